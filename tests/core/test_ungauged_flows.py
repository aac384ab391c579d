"""Flows where there is no gauge, and short records adjusted to a period."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from baseflow_mapper import core
from baseflow_mapper.core.regional.estimates.flows import ENDS, put_in_order
from tests.support.regions import made_up_region
from tests.support.rivers import storms
from tests.support.shared import needs_shared, northeast

REGION = made_up_region(40).rename(columns={"area_km2": "area"})
REGION["q95"] = REGION["area"] * REGION["bfi"] ** 3
PLACES = REGION[["lat", "lon", "area", "clay"]][:3].assign(lon=-77.0)
northeast = cache(northeast)


def statistics(flow):
    baseflow = core.separate(flow, "ukih")
    q50, q95 = np.percentile(flow.dropna(), [50, 5], method="weibull")
    return np.array([core.baseflow_index(flow, baseflow), flow.mean(), q50, q95])


@needs_shared
@pytest.mark.parametrize(("field", "error", "by_ratio"), [("q_mean", 7, 10), ("q95", 34, 42)])
def test_the_north_east_scores_as_the_method_says(field, error, by_ratio):
    gauges, flows = northeast()
    own = flows.mean() if field == "q_mean" else flows.quantile(0.05)
    table = gauges[["lat", "lon"]].assign(area=gauges["area_sqmi"], **{field: own})
    check = core.regional_flow_model(table, field).check
    assert round(100 * check.median_error) <= error
    assert 100 * check.area_ratio_error == pytest.approx(by_ratio, abs=2)
    assert 0.85 <= check.coverage <= 0.95


@settings(max_examples=8)
@given(st.floats(1e-3, 1e3), st.floats(1e-3, 1e3))
def test_units_do_not_change_an_estimate(flow_unit, area_unit):
    usual = core.regional_flow_model(REGION, "q95", ["clay"]).predict(PLACES)
    gauges = REGION.assign(q95=REGION["q95"] * flow_unit, area=REGION["area"] * area_unit)
    model = core.regional_flow_model(gauges, "q95", ["clay"])
    found = model.predict(PLACES.assign(area=PLACES["area"] * area_unit))
    columns = [*ENDS, "area_ratio"]
    np.testing.assert_allclose(found[columns] / flow_unit, usual[columns], rtol=1e-6)


def test_a_gauge_is_its_own_measurement_and_ratio():
    found = core.regional_flow_model(REGION, "q95").predict(REGION)
    np.testing.assert_allclose(found[["measured", "area_ratio"]].T, [REGION["q95"]] * 2)


def test_a_depth_does_not_grow_with_the_area():
    model = core.regional_flow_model(REGION.assign(rch_mm_yr=400 * REGION["bfi"]), "rch_mm_yr")
    found = model.predict(PLACES.assign(area=[20, 200, 1000]))
    assert found["estimate"].between(100, 350).all()


def test_a_place_without_an_area_or_a_position_gets_nothing():
    places = PLACES.assign(area=[0, None, 5e6], lat=[39, 39, 39])
    model = core.regional_flow_model(REGION, "q95")
    found = model.predict(places)
    assert found[[*ENDS, "area_ratio"]][:2].isna().all(axis=None)
    assert ["no area" in said for said in found["warning"]] == [True, True, False]
    assert "Outside the gauges' range of area" in found["warning"][2]
    assert model.predict(places.assign(lat=None))["estimate"].isna().all()


def test_rivers_that_dry_are_said_and_never_go_below_zero():
    model = core.regional_flow_model(REGION.assign(q95=REGION["q95"] * (REGION["lat"] > 39)), "q95")
    assert "not made for streams that dry" in " ".join(model.notes)
    assert model.predict(REGION)["lower"].min() == 0


@pytest.mark.parametrize(
    ("gauges", "cause"),
    [
        (REGION[:9], "need 10 gauges"),
        (REGION.assign(area=None), "drainage area"),
        (REGION.drop(columns="area"), "column 'area'"),
        (REGION.assign(q95=0), "these rivers dry"),
        (REGION.assign(q95=-1), "negative"),
    ],
)
def test_what_cannot_be_fitted_is_refused(gauges, cause):
    with pytest.raises(core.BaseflowError, match=cause):
        core.regional_flow_model(gauges, "q95")


def test_flows_that_cross_are_put_in_order():
    crossed = {"q95": 5.0, "q50": 4.0, "q10": 3.0, "bf_mean": 7.0, "q_mean": 6.0}
    found = {name: pd.DataFrame(value, [0], ENDS) for name, value in crossed.items()}
    put_in_order(found)
    assert [table["upper"][0] for table in found.values()] == [4, 4, 4, 6, 6]


@pytest.mark.slow
@needs_shared
def test_adjusting_cuts_the_errors_and_its_intervals_hold():
    flows, random, errors, inside = northeast()[1]["1980-10":], np.random.default_rng(0), [], []
    flows = flows.dropna(axis=1).iloc[:, :45]
    for site in flows:
        first = random.integers(0, len(flows) - 1096)
        short = flows[site].iloc[first : first + 1096]
        table = core.adjust_to_period(short, flows.drop(columns=site)).table
        truth = statistics(flows[site])
        np.testing.assert_allclose(table["measured"], statistics(short))
        if table["estimate"].min() > 0:
            errors.append(np.log(table[["measured", "estimate"]].div(truth, axis=0)))
            inside.append((table["lower"] <= truth) & (truth <= table["upper"]))
    before, after = np.sqrt(np.mean(np.square(errors), axis=0)).T
    assert after[1] < before[1] / 2 and after[3] < 0.75 * before[3]
    assert 0.85 <= np.mean(inside) <= 0.95


LONG = storms(3653, 1, "1990-01-01")
DONORS = pd.DataFrame({f"d{n}": LONG * n + storms(3653, n, "1990-01-01") / 9 for n in range(2, 8)})


def test_only_donors_that_cover_both_spans_serve():
    donors = DONORS.assign(gappy=LONG.mask(LONG.index.year == 1992), late=LONG["1992":])
    adjusted = core.adjust_to_period(LONG["1992":"1993"], donors)
    assert len(adjusted.donors) == 3 and set(adjusted.donors) <= set(DONORS)
    assert adjusted.table["estimate"]["q_mean"] == pytest.approx(LONG.mean(), rel=0.02)


def test_without_a_like_donor_only_the_measurement_is_given():
    noise = pd.Series(np.random.default_rng(0).lognormal(size=800), LONG.index[:800])
    adjusted = core.adjust_to_period(noise, DONORS)
    assert adjusted.table.notna().sum().tolist() == [4, 0, 0, 0]
    assert not adjusted.donors and "No donor is like it" in adjusted.notes[0]


def test_few_donors_give_no_interval_and_days_outside_are_named():
    adjusted = core.adjust_to_period(LONG[:"1992"], DONORS.iloc[365:, :2])
    assert adjusted.table.notna().sum().tolist() == [4, 4, 0, 0]
    assert "365 days outside" in adjusted.notes[0] and "only 2 donors" in adjusted.notes[1]


@pytest.mark.parametrize(
    ("flow", "donors", "cause"),
    [
        (LONG[:100], DONORS, "needs 180"),
        (LONG[:800] * 0, DONORS, "Every flow is zero"),
        (LONG[:800], DONORS.mask(DONORS > 0), "No gauge covers"),
        (LONG[:800], LONG, "DataFrame"),
    ],
)
def test_what_cannot_be_adjusted_is_refused(flow, donors, cause):
    with pytest.raises(core.BaseflowError, match=cause):
        core.adjust_to_period(flow, donors)
