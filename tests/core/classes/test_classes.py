import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baseflow_mapper import core
from baseflow_mapper.core.topics.classes.high_days import iha_states
from tests.support.rivers import series, storms
from tests.support.strategies import awkward_flows

FLOW = series(
    [
        30,
        27,
        26,
        24,
        30,
        40,
        38,
        30,
        27,
        26,
        20,
        0,
        22,
        60,
        300,
        90,
        120,
        45,
        30,
        40,
        36,
        25,
        10,
        100,
        15,
    ]
)
SHARED = {"extreme_flow": 10, "small_flood_flow": 100, "large_flood_flow": 300}
BOUNDS = {"upper_flow": 50, "lower_flow": 20}
EXAMPLE = core.Settings(iha_upper_flow=50, iha_lower_flow=20, **SHARED)


def digits(codes):
    return "".join(f"{abs(code):.0f}" for code in codes)


def test_worked_example():
    iha = core.classify(FLOW, "iha", **BOUNDS, **SHARED)
    assert digits(iha["code0"]) == "3311122331112223333223121"
    assert digits(iha["code1"]) == "2211122221112222222222121"
    assert digits(iha["code2"]) == "2211122221102242322222031"
    assert digits(iha["code3"]) == "2211122221104444444444031"
    mbfit = core.classify(FLOW, "mbfit", window=3, **BOUNDS, **SHARED)
    assert digits(mbfit["code1"]) == "2221222222212222222222121"
    assert digits(mbfit["code2"]) == "2221222222202242322222031"
    assert digits(mbfit["code3"]) == "2221222222204444444444031"


@given(
    st.lists(st.integers(0, 60), min_size=1, max_size=300), st.integers(0, 20), st.integers(20, 60)
)
def test_iha_states_equal_the_plain_loop(q, lower, upper):
    state, expected = None, []
    for today, before in zip(q, [None, *q], strict=False):
        if today <= lower:
            state = 0
        elif state is None:
            state = 1 if today > upper else 2
        elif state == 0:
            state = int(today > upper or 4 * today > 5 * before)
        elif state == 1:
            state = 2 if 10 * today < 9 * before else 1
        elif today <= upper:
            state = 1 if 4 * today > 5 * before else 0 if 10 * today > 9 * before else 2
        expected.append(state)
    assert iha_states(np.array(q, dtype=float), upper, lower, 0.25, 0.1).tolist() == expected


@pytest.mark.parametrize("method", ["iha", "mbfit", "single"])
@given(
    flow=awkward_flows(800), scale=st.sampled_from([0.028316846592, 28.316846592, 2.4465755455488])
)
def test_classes_ignore_the_unit_and_skip_gaps(method, flow, scale):
    codes = core.classify(flow, method)
    np.testing.assert_array_equal(codes, core.classify(flow * scale, method))
    assert codes["code3"].isna().tolist() == flow.isna().tolist()
    assert (codes["code3"][(flow == 0).to_numpy()] == 0).all()


def test_a_gap_ends_an_event():
    flow = series([1, 400, np.nan, 60, 1])
    assert (
        digits(core.classify(flow, "single", upper_flow=50, **SHARED)["code3"].dropna()) == "0420"
    )


def test_event_table():
    events = core.analyse(core.FlowRecord("x", FLOW, "ft3/s"), EXAMPLE).events
    assert digits(events["class"]) == "212104031"
    flood = events.iloc[5]
    assert [str(flood[name].date()) for name in ("start", "peak_date", "end")] == [
        "2000-10-13",
        "2000-10-15",
        "2000-10-22",
    ]
    assert flood[["peak", "duration", "volume", "rise_rate", "fall_rate"]].tolist() == [
        300,
        10,
        768 * 86400,
        100,
        -290 / 8,
    ]
    assert np.isnan(events["rise_rate"][0])


def test_iha_and_hefr_tables_by_hand():
    result = core.analyse(core.FlowRecord("x", FLOW, "ft3/s"), EXAMPLE)
    (year,) = result.iha.to_dict("records")
    assert len(year) == 2 + 34
    assert [year[k] for k in ("low_oct", "pk_xlow", "frq_pulse", "dur_pulse", "day_lflood")] == [
        25,
        5,
        2,
        3,
        289,
    ]
    hefr = result.hefr.set_index("period")
    assert len(hefr) == 1 + 4 + 12
    assert hefr.loc[
        "Sep–Nov", ["base_p25", "base_p50", "base_p75", "subsist", "n_pulses"]
    ].tolist() == [18.75, 25, 27, 5, 2]
    assert hefr.loc["Jan"].drop("n_pulses").isna().all()


def test_a_year_without_events_counts():
    flow = series([5] * 1095)
    flow.iloc[[10, 20, 30, 40, 800, 900]] = 60
    settings = core.Settings(class_method="single", single_upper_flow=50, **SHARED)
    assert core.analyse(core.FlowRecord("x", flow, "ft3/s"), settings).attributes["frq_pulse"] == 2


def test_without_a_usable_year_high_days_are_pulses_and_floods_are_null():
    values = core.analyse(core.FlowRecord("x", storms(365, start="2017-01-01"), "ft3/s")).attributes
    assert [values[f"{kind}_sflood"] for kind in ("pct", "thr", "frq", "dur", "pk")] == [None] * 5
    assert values["pct_xlow"] + values["pct_low"] + values["pct_pulse"] == pytest.approx(100)
    assert values["frq_pulse"] > 0
    assert "count as pulses" in values["bf_notes"]


def test_extreme_low_among_low_days_only():
    flow = series(np.arange(1, 100))
    rules = {
        rule: core.classify(flow, "single", extreme_rule=rule) for rule in ("all_days", "low_days")
    }
    assert [codes.attrs["thresholds"]["xlow"] for codes in rules.values()] == pytest.approx(
        [10, 7.6]
    )


@pytest.mark.parametrize(
    ("method", "parameters", "named"),
    [
        ("iha", {"lower_percentile": 80}, "lower_percentile .80. is above upper_percentile"),
        ("iha", {"lower_flow": 9, "upper_flow": 3}, "lower_flow"),
        ("iha", {"lower_flow": 1e6}, "lower threshold lies above"),
        ("mbfit", {"window": 4}, "odd"),
        ("single", {"small_flood_years": 20}, "small_flood_years"),
        ("single", {"small_flood_flow": 1e6}, "small flood lies above"),
    ],
)
def test_contradictions_are_refused_by_name(method, parameters, named):
    with pytest.raises(core.BaseflowError, match=named):
        core.classify(storms(4000), method, **parameters)
