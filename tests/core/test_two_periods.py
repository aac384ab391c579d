"""One gauge in two periods, and the rank test."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baseflow_mapper import core
from baseflow_mapper.core.regional.periods import (
    COMPARISON_FIELDS,
    TwoPeriods,
    compare_gauge,
    in_both,
)
from baseflow_mapper.core.regional.rank_test import rank_test
from tests.support.rivers import storms
from tests.support.shared import needs_shared, northeast
from tests.support.strategies import awkward_flows

FLOW = storms(7305, start="1990-10-01")
PERIODS = TwoPeriods.checked("1990-10-01", "2000-09-30", "2000-10-01", "2010-09-30")


def compared(flow, unit="ft3/s", periods=PERIODS, **settings):
    return compare_gauge(
        *in_both(core.FlowRecord("x", flow, unit), core.Settings(**settings), periods)
    )


@given(st.permutations(range(11)), st.integers(2, 8))
def test_the_exact_p_counts_every_way_to_deal_the_ranks(ranks, count):
    middle = count * 5
    ways = [abs(sum(dealt) - middle) for dealt in itertools.combinations(range(11), count)]
    expected = np.mean(np.array(ways) >= abs(sum(ranks[:count]) - middle))
    assert rank_test(np.array(ranks[:count]), np.array(ranks[count:]))[1] == pytest.approx(expected)


def test_with_ties_the_p_is_normal():
    # U = 21 of 25. The variance is 25 / 12 × (11 − 48 / 90), so z = 8 / 4.6696. SciPy agrees.
    found = rank_test(np.array([1, 2, 2, 3, 4]), np.array([2, 4, 4, 5, 6]))
    assert found == pytest.approx((0.84, 0.086677), abs=1e-6)
    assert rank_test(np.ones(6), np.ones(7)) == (0.5, 1)


def test_each_period_is_what_a_run_of_it_gives():
    values = compared(FLOW, method="eckhardt")
    for number, settings in enumerate(PERIODS.each(core.Settings(method="eckhardt")), start=1):
        own = core.analyse(core.FlowRecord("x", FLOW, "ft3/s"), settings).attributes
        for name in ("bfi", "q_mean", "bf_mean", "q95"):
            assert values[f"{name}_{number}"] == own[name]
    assert values["d_bfi"] == values["bfi_2"] - values["bfi_1"]
    assert (values["bfi_change"], values["years_1"], values["cover_2"]) == ("unclear", 10, 100)


@pytest.mark.parametrize("scheme", ["iha", "mbfit", "single"])
def test_a_steady_release_is_a_clear_rise_and_ends_the_extreme_lows(scheme):
    values = compared(FLOW + FLOW.median() * (FLOW.index >= "2000-10-01"), class_method=scheme)
    assert (values["bfi_change"], values["xlow_2"]) == ("rise", 0)
    assert values["xlow_1"] == pytest.approx(10, abs=0.1)
    assert values["pc_q95"] == pytest.approx(100 * (values["q95_2"] / values["q95_1"] - 1))


def test_a_short_or_empty_period_says_so():
    short, empty = compared(FLOW[:"2003"]), compared(FLOW[:"1999"])
    assert "rank_p" not in short and "there are 10 and 3" in short["notes"]
    assert "only 33% of its days" in short["notes"]
    assert empty["bfi_1"] and "d_bfi" not in empty and "Period 2: No daily" in empty["notes"]


@given(awkward_flows(900), st.sampled_from([None, "m3/s"]))
def test_any_record_gives_declared_values_or_a_note(flow, unit):
    values = compared(flow, unit, TwoPeriods.checked(1900, "2001-06-30", "2001-07-01", 2100))
    kinds = {field.name: field.kind for field in COMPARISON_FIELDS}
    assert all(value is None or type(value) is kinds[name] for name, value in values.items())
    assert values["notes"]


@pytest.mark.parametrize(
    "ends",
    [(1990, 2000, 2000, 2010), (2001, 2010, 1990, 2000), (1990, None, 2001, 2010), ("x", 1, 2, 3)],
)
def test_periods_must_be_whole_and_apart(ends):
    with pytest.raises(core.BaseflowError):
        TwoPeriods.checked(*ends)


@pytest.mark.parametrize("gap", [slice("1992", "1997"), slice("2002", "2007")])
def test_each_period_has_its_own_quality_and_the_worse_stands_for_both(gap):
    flow = FLOW.drop(FLOW[gap].index)
    values, record = compared(flow), core.FlowRecord("x", flow, "ft3/s")
    own = [core.analyse(record, one).attributes for one in PERIODS.each(core.Settings())]
    for stem, name in (("quality", "bf_quality"), ("flags", "bf_flags"), ("cover", "pct_cover")):
        assert [values[f"{stem}_{n}"] for n in (1, 2)] == [one[name] for one in own]
        assert own[0][name] != own[1][name]
    assert values["bf_quality"] == next(o["bf_quality"] for o in own if o["bf_quality"] != "good")


@needs_shared
def test_estimating_eckhardts_parameters_twice_makes_no_regional_change():
    gauges, flows = northeast()
    halves = TwoPeriods.checked("1980-10-01", "1997-09-30", "1997-10-01", "2014-09-30")
    changes = [compared(flows[site], periods=halves, method="eckhardt") for site in gauges.index]
    assert sum(one.get("bfi_change") in ("rise", "fall") for one in changes) < len(changes) / 5
