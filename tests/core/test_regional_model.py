"""The Gaussian process against its reference, and each edge case of the method."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from baseflow_mapper import core
from baseflow_mapper.core.errors import CancelledError
from baseflow_mapper.core.regional.estimates import descriptors, kriging
from baseflow_mapper.core.regional.estimates.model import RegionalModel
from tests.support.regions import made_up_region
from tests.support.shared import REFERENCE, needs_shared, northeast

FOLDER = REFERENCE / "regional"
GAUGES = made_up_region(80)
TRAITS = ["clay", "slope"]
PLACES = made_up_region(6, seed=1).drop(columns=["bfi", "site_no"]).set_axis(list("abcdef"))


def camels(name):
    table = pd.read_csv(FOLDER / f"camels_{name}.csv", dtype={"site_no": str})
    table["area_km2"] = np.log(table["area_km2"])
    return table, list(table.loc[:, "area_km2":])


@pytest.mark.slow_except("us")
@needs_shared
@pytest.mark.parametrize(
    ("name", "numbers", "r2", "surprising", "effects"),
    [
        (
            "us",
            (0.4679, 262.65, 1.1051, 6.0461, 0.0434),
            0.717,
            8,
            {"elev_mean": (0.080, 0.035), "clay_frac": (-0.048, 0.025), "area_km2": (0.039, 0.012)},
        ),
        (
            "gb",
            (0.1441, 140.22, 1.0188, 6.8677, 0.0480),
            0.837,
            13,
            {"frac_high_perc": (0.093, 0.021), "no_gw_perc": (-0.088, 0.031)},
        ),
    ],
)
def test_the_fit_its_check_and_its_effects_match_the_reference(
    name, numbers, r2, surprising, effects
):
    model = core.regional_model(*camels(name))
    expected = pd.read_csv(FOLDER / "expected_loo.csv").query("table == @name")
    fitted = vars(model.fit(model.descriptors).kriging.covariance).values()
    assert tuple(map(round, fitted, (4, 2, 4, 4, 4))) == numbers
    left_out = model.check.gauges
    np.testing.assert_allclose(left_out["estimate"], expected["loo_bfi"].clip(0, 1), 0, 6e-6)
    np.testing.assert_allclose(left_out["sd"], expected["loo_sd"], 0, 6e-6)
    assert (round(model.check.r2, 3), left_out["surprising"].sum()) == (r2, surprising)
    assert not model.check.verdict
    for descriptor, effect in effects.items():
        assert tuple(model.effects[["effect", "sd"]].round(3).loc[descriptor]) == effect


def scores_by_folds(table, names, design):
    found = pd.concat(
        core.regional_model(table.drop(own.index), names).predict(own.drop(columns="bfi"))
        for _, own in table.groupby(design)
    ).sort_index()
    r2 = 1 - ((found["estimate"] - table["bfi"]) ** 2).mean() / table["bfi"].var(ddof=0)
    return r2, table["bfi"].between(found["lower"], found["upper"]).mean()


@needs_shared
@pytest.mark.parametrize(("name", "design"), [("us", "fold"), ("gb", "block")])
@pytest.mark.slow
def test_held_out_gauges_reach_the_reference_scores(name, design):
    scores = pd.read_csv(FOLDER / "scores.csv", index_col=[0, 1, 2]).loc[name, design, "gp"]
    r2, coverage = scores_by_folds(*camels(name), design)
    # The reference filled in the descriptors that 27 places lack, and we fit without them.
    assert (r2, coverage) == pytest.approx((scores["r2"], scores["coverage90"]), abs=0.005)


@needs_shared
def test_descriptors_are_said_to_add_nothing_in_the_north_east():
    gauges, flows = northeast()
    traits = pd.read_csv(REFERENCE / "northeast/northeast_descriptors.csv.gz").drop(
        columns="site_no"
    )
    traits["area_km2"] = np.log(traits["area_km2"])
    bfi = [core.baseflow_index(flows[s], core.separate(flows[s], "ukih")) for s in gauges.index]
    table = gauges[["lat", "lon"]].reset_index().join(traits).assign(bfi=bfi)
    check = core.regional_model(table, list(traits)).check
    assert round(check.r2, 2) == 0.43
    assert "descriptors add nothing" in check.verdict


def test_leaving_out_agrees_with_solving_without_the_gauge_or_its_nest():
    nests = np.where(GAUGES.index < 3, "upper", "")
    model = core.regional_model(GAUGES.assign(nest=nests), TRAITS, nest="nest")
    fit = model.fit(model.descriptors).kriging
    matrix, y = fit.covariance.among(fit.gauges), GAUGES["bfi"].to_numpy()
    for gauge, out in ((1, [0, 1, 2]), (9, [9])):
        kept = np.setdiff1d(range(len(y)), out)
        shares = np.linalg.solve(matrix[np.ix_(kept, kept)], matrix[kept, gauge])
        sd = y.std() * np.sqrt(matrix[gauge, gauge] - shares @ matrix[kept, gauge])
        assert model.check.gauges.loc[gauge, ["estimate", "sd"]].tolist() == pytest.approx(
            [y.mean() + shares @ (y[kept] - y.mean()), sd], abs=1e-10
        )


@pytest.mark.parametrize(
    ("gauges", "names", "reason"),
    [
        (GAUGES[:9], [], "need 10 gauges"),
        (pd.concat([GAUGES[:6]] * 2), [], "there are 6"),
        (GAUGES.assign(bfi=0.5), [], "no pattern"),
        (GAUGES.assign(bfi=100 * GAUGES["bfi"]), [], "between 0 and 1"),
        (GAUGES.assign(lat=4e6), [], "in degrees"),
        (GAUGES.assign(rock="chalk"), ["rock"], "share of the catchment"),
        (GAUGES, ["absent"], "no column 'absent'"),
        (GAUGES, ["bfi"], "its own descriptor"),
    ],
)
def test_what_cannot_be_fitted_is_refused(gauges, names, reason):
    with pytest.raises(core.BaseflowError, match=reason):
        core.regional_model(gauges, names)


def test_few_gauges_and_useless_descriptors_are_noted():
    gauges = GAUGES[:20].assign(flat=1.0, rare=[1.0, 2.0] + [None] * 18)
    gauges.loc[0, "bfi"] = None
    model = core.regional_model(gauges, ["clay", "flat", "rare"])
    assert model.descriptors == ("clay",)
    for said in ("1 gauge without", "only 19 gauges", "flat, rare"):
        assert said in " ".join(model.notes)


def test_no_skill_and_irrelevant_descriptors_are_said():
    random = np.random.default_rng(3)
    assert "no skill" in str(core.regional_model(GAUGES.assign(bfi=random.random(80))).check)
    noise = {f"noise{n}": random.random(80) for n in range(5)}
    model = core.regional_model(GAUGES.assign(**noise), list(noise))
    assert "add nothing" in model.check.verdict and not model.effects["clear"].any()
    real = core.regional_model(GAUGES, TRAITS)
    assert real.check.descriptors_help and real.effects.loc["clay", "upper"] < 0


@pytest.mark.parametrize(
    "again",
    [
        GAUGES.assign(site_no="USGS-" + GAUGES["site_no"], lat=GAUGES["lat"] + 0.001),
        GAUGES.assign(site_no="", clay=np.nan),
    ],
)
def test_a_record_that_is_entered_twice_counts_once(again):
    twice = core.regional_model(pd.concat([GAUGES, again]), TRAITS)
    assert twice.check.r2 == pytest.approx(core.regional_model(GAUGES, TRAITS).check.r2)
    assert "80 gauges repeat" in twice.notes[0]


def test_different_catchments_at_one_position_are_both_kept():
    other = GAUGES[:1].assign(site_no="other", area_km2=1.0, bfi=0.9)
    model = core.regional_model(pd.concat([GAUGES, other]))
    assert len(model.check.gauges) == 81
    assert model.predict(other)["measured"][0] == 0.9
    assert np.isnan(model.predict(other.drop(columns="site_no"))["measured"][0])


def test_at_a_gauge_the_measured_value_stands_beside_the_estimate():
    found = core.regional_model(GAUGES).predict(pd.concat([GAUGES[:1], PLACES[:1]]))
    assert found["measured"].iloc[0] == GAUGES["bfi"][0] != found["estimate"].iloc[0]
    assert np.isnan(found["measured"].iloc[1])


def test_a_place_that_lacks_descriptors_gets_a_fit_without_them():
    places = PLACES.copy()
    places.loc["a", "clay"] = places.loc["b", TRAITS] = places.loc["c", "lat"] = np.nan
    found = core.regional_model(GAUGES, TRAITS).predict(places)
    for place, names, said in (("a", ["slope"], "without clay"), ("b", [], "position only")):
        expected = core.regional_model(GAUGES, names).predict(places).loc[place]
        assert found.loc[place, "sd"] == pytest.approx(expected["sd"])
        assert said in found.loc[place, "warning"]
    assert np.isnan(found.loc["c", "estimate"]) and "no position" in found.loc["c", "warning"]


def test_each_kind_of_extrapolation_is_warned_of():
    places = pd.concat([GAUGES[:1]] * 3, ignore_index=True)
    places.loc[1, "lat"], places.loc[2, "clay"] = 10, 1000
    plain, far, odd = core.regional_model(GAUGES, TRAITS).predict(places)["warning"]
    assert (plain, far[:3]) == ("", "Far")
    assert "Unlike" in odd and "range of clay" in odd


@settings(max_examples=15)
@given(st.floats(-180, 180), st.integers(0, 99))
def test_neither_the_date_line_nor_the_order_of_gauges_matters(turn, seed):
    def turned(table):
        return table.assign(lon=(table["lon"] + turn + 180) % 360 - 180)

    shuffled = turned(GAUGES).sample(frac=1, random_state=seed)
    found = core.regional_model(shuffled, TRAITS).predict(turned(PLACES))
    expected = core.regional_model(GAUGES, TRAITS).predict(PLACES)
    pd.testing.assert_frame_equal(found, expected, atol=1e-6)
    assert ((found["lower"] >= 0) & (found["lower"] < found["upper"]) & (found["upper"] <= 1)).all()


def test_beyond_the_exact_limit_neighbours_give_nearly_the_same(monkeypatch):
    gauges = made_up_region(400)
    exact = core.regional_model(gauges, TRAITS)
    lat, lon = np.linspace(39, 39.2, 30), np.full(30, -77.0)
    expected = exact.check, exact.surface(lat, lon, 500), exact.effects["effect"]
    monkeypatch.setattr(kriging, "_MOST_EXACT", 200)
    local = core.regional_model(gauges, TRAITS)
    assert local.check.r2 == pytest.approx(expected[0].r2, abs=0.005)
    np.testing.assert_allclose(local.surface(lat, lon, 500), expected[1], atol=0.01)
    np.testing.assert_allclose(local.effects["effect"], expected[2])


def test_the_weights_at_a_place_make_its_estimate():
    model, mean = core.regional_model(GAUGES), GAUGES["bfi"].mean()
    weights = model.weights_at(*PLACES.loc["a", ["lat", "lon"]])
    estimate = mean + weights["weight"] @ (weights["bfi"] - mean)
    assert estimate == pytest.approx(model.predict(PLACES).loc["a", "estimate"])
    assert weights["km"].iloc[0] == weights["km"].min()


def test_a_fit_can_be_cancelled():
    def cancel():
        raise CancelledError

    with pytest.raises(CancelledError):
        RegionalModel(GAUGES, checkpoint=cancel)


def test_names_tell_areas_flows_and_ids_from_descriptors():
    areas = ["area_km2", "DRAIN_SQKM", "bf_area", "basin_km2", "area_sqmi", "drain_area_va"]
    assert all(map(descriptors.is_area, areas)) and not descriptors.is_area("urban_area")
    assert all(map(descriptors.may_describe, [*areas, "elev_mean", "clay_frac", "_mean", "humid"]))
    others = [
        "BFI_AVE",
        "BFIHOST",
        "runoff_ratio",
        "q95",
        "k_days",
        "fid",
        "gauge_lat",
        "huc02",
        "g_bf_mm_yr",
        "k_days_1",
        "fid_1",
    ]
    assert not any(map(descriptors.may_describe, others))


def test_a_surface_of_many_gauges_has_exact_estimates_and_nearly_exact_deviations():
    model = core.regional_model(made_up_region(600))
    cells = pd.DataFrame({"lat": np.linspace(39, 39.1, 30), "lon": -77.0})
    estimate, sd = model.surface(cells["lat"].to_numpy(), cells["lon"].to_numpy(), 500)
    expected = model.predict(cells)
    np.testing.assert_allclose(estimate, expected["estimate"])
    assert ((expected["sd"] < sd) & (sd < 1.01 * expected["sd"])).all()
