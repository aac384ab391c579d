import math
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baseflow_mapper import core
from baseflow_mapper.core.daily import units
from baseflow_mapper.core.daily.trends import trend
from baseflow_mapper.core.declare.fields import FLOW
from baseflow_mapper.core.topics.baseflow.methods import HEADLINE, METHODS
from baseflow_mapper.core.topics.catalogue import FIELDS, TABLES
from tests.support.rivers import series, storms
from tests.support.strategies import awkward_flows

EVERY_TOPIC = {"low_flows": True, "recharge": True, "alteration": True}


def analyse(flow, unit="ft3/s", area=50, **settings):
    return core.analyse(core.FlowRecord("01234567", flow, unit, area), core.Settings(**settings))


@given(
    awkward_flows(900), st.sampled_from(list(units.FLOW_UNITS)), st.sampled_from(["ft3/s", "m3/s"])
)
def test_the_same_answer_in_any_unit(flow, unit, published):
    expected = analyse(flow, published).attributes
    assert analyse(flow * units.factor(published, unit), unit).attributes == pytest.approx(
        expected, rel=1e-9, abs=1e-9
    )


def test_the_reporting_unit_scales_flows_only():
    cfs, cms = (
        core.analyse(
            core.FlowRecord("x", storms(4500), "ft3/s", 50), core.Settings(unit=unit, **EVERY_TOPIC)
        ).attributes
        for unit in ("ft3/s", "m3/s")
    )
    for name, field in FIELDS.items():
        if field.kind is float and cfs[name] is not None:
            assert cms[name] == pytest.approx(
                cfs[name] * (0.028316846592 if field.unit == FLOW else 1)
            )


@given(awkward_flows(), st.sampled_from(list(METHODS)), st.sampled_from([None, 30]))
def test_any_record_gives_plain_values_or_null_with_a_reason(flow, method, area):
    result = analyse(flow, area=area, method=method, uncertainty=True, **EVERY_TOPIC)
    values = result.attributes
    assert list(values) == list(FIELDS)
    for name, value in values.items():
        assert value is None or type(value) is FIELDS[name].kind
        assert not isinstance(value, float) or math.isfinite(value)
    assert (values["bf_status"] == "ok") == (values["bfi"] is not None)
    assert values["bfi"] is None or 0 <= values["bfi"] <= 1
    for name in TABLES.keys() - {"antecedent"}:
        assert list(getattr(result, name)) == [field.name for field in TABLES[name].fields]


@pytest.mark.parametrize(
    ("flow", "reason"),
    [
        ([], "No daily discharge"),
        ([np.nan] * 50, "No daily discharge"),
        ([0] * 400, "zero"),
        ([3, 2, 1], "too few turning points"),
    ],
)
def test_hopeless_records(flow, reason):
    values = analyse(series(flow)).attributes
    assert reason in values["bf_status"]
    assert [values[name] for name in ("bfi", *HEADLINE)] == [None] * 9


def test_a_constant_river_is_all_baseflow():
    values = analyse(series([10] * 800), "m3/s", 1000 / units.KM2_PER_SQMI).attributes
    assert [values[name] for name in ("bfi", "bfi_usgs", "bfi_part", "bfi_hyloc")] == pytest.approx(
        [1] * 4
    )
    assert values["bf_mm_yr"] == pytest.approx(315.576)
    assert values["bfi_eck"] is None
    assert "enter the recession constant" in values["bf_notes"]


def test_one_failure_spoils_no_other_statistic():
    values = analyse(storms(), area=None, method="part").attributes
    assert "drainage area" in values["bf_status"]
    assert None not in (values["bfi_ukih"], values["pct_low"], values["q50"], values["bfi_spread"])


def test_without_a_unit_shares_are_given_and_flows_are_not():
    values = analyse(storms(), None).attributes
    assert values["bfi"] == analyse(storms()).attributes["bfi"]
    assert values["pct_low"] > 0
    assert values["q_mean"] is values["bf_mm_yr"] is values["thr_upper"] is None
    assert "unit is unknown" in values["bf_notes"]


def test_negative_flows_are_missing_and_counted():
    values = analyse(series([5, -999999, -12, 6])).attributes
    assert [values[name] for name in ("n_days", "n_missing", "n_invalid", "q_mean")] == [
        2,
        2,
        2,
        5.5,
    ]


def test_the_fingerprint_tells_flows_apart_and_never_changes():
    def fingerprint(values, start="2000-10-01", flags=None, **settings):
        record = core.FlowRecord("x", series(values, start), "ft3/s", flags=flags)
        return core.analyse(record, core.Settings(**settings)).attributes["bf_hash"]

    flows = [5, np.nan, 0, 7.25]
    assert (
        fingerprint(flows)
        == fingerprint([*flows, 9], end="2000-10-04", unit="L/s")
        == "8ea07429539e347d"
    )
    others = [
        fingerprint([5, np.nan, 0, 7.251]),
        fingerprint([5, 0, 0, 7.25]),
        fingerprint(flows, "2000-10-02"),
        fingerprint(flows, flags=[0, 0, 0, 1]),
    ]
    assert len({fingerprint(flows), *others}) == 5


def test_water_years():
    assert analyse(series([1, 1], "2019-09-30")).annual["water_year"].tolist() == [2019, 2020]
    (year,) = analyse(
        storms(366, start="2019-04-01"), water_year_start=4, method="ewma"
    ).annual.to_dict("records")
    assert (year["water_year"], year["complete"], year["n_days"]) == (2020, 1, 366)


def test_tables_and_attributes_agree_with_pandas():
    flow = storms(4383)
    flow.iloc[400] = np.nan
    result, baseflow = analyse(flow, method="lyne_hollick"), core.separate(flow, "lyne_hollick")

    def index_by(key):
        return (baseflow.groupby(key).sum() / flow.groupby(key).sum()).to_numpy()

    yearly = index_by(flow.index.year + (flow.index.month >= 10))
    np.testing.assert_allclose(result.annual["bfi"], yearly)
    np.testing.assert_allclose(result.monthly["bfi"], index_by(flow.index.to_period("M")))
    values, complete = result.attributes, np.delete(yearly, 1)
    np.testing.assert_allclose(
        [values[f"bfi_s{n}"] for n in (1, 2, 3, 4)], index_by(flow.index.month % 12 // 3)
    )
    assert (values["n_years"], values["bfi_sd"]) == (11, pytest.approx(complete.std(ddof=1)))
    assert values["bfi_trend"] == pytest.approx(
        10 * trend(np.delete(np.arange(12), 1), complete).slope
    )
    assert values["q95"] == pytest.approx(np.percentile(flow.dropna(), 5, method="weibull"))
    np.testing.assert_allclose(result.antecedent["fa_mid"], core.flow_anomaly(flow, "mid"))


def test_trend_with_ties_by_hand():
    # S = 8, and Var(S) = (5·4·15 − 2·(2·1·9)) / 18 for two tied pairs.
    result = trend(np.arange(5), np.array([1.0, 1, 2, 3, 3]))
    assert result.slope == pytest.approx(7 / 12)
    assert result.p == pytest.approx(math.erfc(7 / math.sqrt(2 * 264 / 18)))
    assert trend(np.arange(10), np.ones(10)).p == 1


def test_period_gap_filling_and_provisional_days():
    flow = storms(100)
    flow.iloc[[20, 21, 40, 41, 42]] = np.nan
    record = core.FlowRecord("x", flow, "ft3/s", flags=[0] * 90 + [1] * 10)

    def counts(**settings):
        values = core.analyse(record, core.Settings(**settings)).attributes
        return [values[name] for name in ("n_days", "n_missing", "n_filled", "n_prov")]

    assert counts() == [95, 5, 0, 10]
    assert counts(fill_gap_days=2) == [97, 3, 2, 10]
    assert counts(approved_only=True, fill_gap_days=30) == [90, 10, 5, 10]
    assert counts(start="2000-10-21", end="2000-10-31") == [9, 0, 0, 0]
    assert counts(start="2030-01-01") == counts(end="1990-01-01") == [0, 0, 0, 0]


def test_analyse_is_pure_and_picklable():
    flow = storms()
    result = analyse(flow, fill_gap_days=3)
    pd.testing.assert_series_equal(flow, storms())
    copy = pickle.loads(pickle.dumps(result))
    assert copy.attributes == result.attributes
    pd.testing.assert_frame_equal(copy.daily, result.daily)
