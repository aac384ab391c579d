"""Intervals and tests that rest on a record's years hold what they say, in seeded simulations."""

import math

import numpy as np
import pytest
from hypothesis import given

from baseflow_mapper import core
from baseflow_mapper.core.daily.distributions import normal_quantile
from baseflow_mapper.core.daily.trends import trend
from baseflow_mapper.core.daily.yearly import Yearly, serial_widening
from baseflow_mapper.core.topics.low_flows.frequency import Frequency
from tests.support.rivers import series, storms, years_in_runs
from tests.support.shared import needs_shared, northeast
from tests.support.strategies import awkward_flows

YEARS = np.arange(1981, 2011)
T_OF_NINE = 2.262157163  # Student's t at 97.5%, from tables


def analyse(flow, **settings):
    return core.analyse(core.FlowRecord("x", flow, "ft3/s", 50), core.Settings(**settings))


def test_the_interval_is_the_jackknife_of_the_complete_years():
    flow = storms(4200)  # eleven water years and a half
    flow.iloc[2000] = np.nan
    result = analyse(flow, method="lyne_hollick")
    daily, values = result.daily.dropna(subset="baseflow"), result.attributes
    year = daily["date"].dt.year + (daily["date"].dt.month > 9)
    complete = result.annual.query("complete == 1")["water_year"]
    sums = daily.groupby(year)[["baseflow", "flow"]].sum().loc[complete]
    left_out = (sums["baseflow"].sum() - sums["baseflow"]) / (sums["flow"].sum() - sums["flow"])
    reach = T_OF_NINE * math.sqrt(9 / 10 * ((left_out - left_out.mean()) ** 2).sum())
    assert len(sums) == 10
    assert values["bfi_lo"] == pytest.approx(values["bfi"] - reach, abs=1e-9)
    assert values["bfi_hi"] == pytest.approx(values["bfi"] + reach, abs=1e-9)


@pytest.mark.parametrize(("days", "has_one"), [(1460, False), (1461, True)])
def test_an_interval_needs_four_complete_years(days, has_one):
    values = analyse(storms(days), method="lyne_hollick").attributes
    assert (values["bfi_lo"] is not None) == (values["bfi_hi"] is not None) == has_one
    assert ("the BFI's interval 4" in values["bf_notes"]) != has_one


@given(awkward_flows(2200))
def test_an_interval_holds_its_index_and_lies_within_0_and_1(flow):
    values = analyse(flow, year_missing_days=30).attributes
    assert (values["bfi_lo"] is not None) == ((values["n_years"] or 0) >= 4)
    if values["bfi_lo"] is not None:
        assert 0 <= values["bfi_lo"] <= values["bfi"] <= values["bfi_hi"] <= 1


def test_the_interval_of_five_years_holds_the_long_term_index():
    held = []
    for seed in (1, 2, 3):
        flow = storms(91_311, seed, "1750-10-01")
        truth = core.baseflow_index(flow, core.separate(flow))
        for year in range(1750, 2000, 5):
            values = analyse(flow[f"{year}-10" : f"{year + 5}-09"]).attributes
            held.append(values["bfi_lo"] <= truth <= values["bfi_hi"])
    assert 0.9 <= np.mean(held) <= 0.99


@needs_shared
def test_the_interval_of_34_years_is_as_wide_as_in_the_reference():
    _, flows = northeast()
    found = [analyse(flow).attributes for _, flow in flows.dropna(axis=1).items()]
    assert len(found) == 75  # those without a gap
    reach = np.median([(values["bfi_hi"] - values["bfi_lo"]) / 2 for values in found])
    assert reach == pytest.approx(0.022, abs=0.0005)


@pytest.mark.parametrize(
    ("correlation", "plain", "serial"), [(0, 0.05, 0.04), (0.35, 0.16, 0.06), (0.6, 0.29, 0.07)]
)
def test_runs_of_years_raise_no_false_trends(correlation, plain, serial):
    found = [trend(YEARS, values) for values in years_in_runs(2000, 30, correlation)]
    assert np.mean([one.p < 0.05 for one in found]) == pytest.approx(plain, abs=0.025)
    assert np.mean([one.p_serial < 0.05 for one in found]) == pytest.approx(serial, abs=0.015)
    assert all(one.p <= one.p_serial <= 1 for one in found)


def test_a_real_trend_is_still_found():
    rising = years_in_runs(1000, 30, 0) + np.linspace(0, 2, 30)
    assert 0.72 < np.mean([trend(YEARS, values).p_serial < 0.05 for values in rising]) < 0.82


def test_only_consecutive_years_count_as_a_run():
    values = np.array([1.0, 1, 1, 1, 1, -1, -1, -1, -1, -1])
    apart = serial_widening(np.arange(0, 20, 2), values, 1)
    assert apart == pytest.approx(math.sqrt((1 + 1 / 6) / (1 - 1 / 6)))
    assert serial_widening(np.arange(10), values, 1) == pytest.approx(math.sqrt(19))


def test_the_widened_interval_holds_the_true_low_flow():
    truth, held = math.exp(0.5 * normal_quantile(0.1)), {False: [], True: []}
    for logs in years_in_runs(250, 30, 0.6):
        frequency = Frequency(Yearly(YEARS, np.exp(0.5 * logs)), 7)
        for frequency.is_serial, found in held.items():
            low, high = frequency.limits(10)
            found.append(low <= truth <= high)
    assert np.mean(held[False]) == pytest.approx(0.72, abs=0.06)
    assert 0.92 <= np.mean(held[True]) <= 0.99


def river_with_minima(logs):
    """Each climatic year's flow is steady."""
    flow = series(np.zeros(10_957), "1980-04-01")
    return flow + np.exp(logs)[flow.index.year - 1980 - (flow.index.month < 4)]


def test_widening_is_a_setting_and_a_note_says_where_it_matters():
    flow = river_with_minima(years_in_runs(1, 30, 0.7)[0])
    plain, wide = core.low_flow(flow), core.low_flow(flow, serial=True)
    assert wide.lower < plain.lower < plain.flow == wide.flow < plain.upper < wide.upper
    times = math.log(wide.upper / wide.lower) / math.log(plain.upper / plain.lower)
    assert (
        f"too narrow. 'Allow for runs of dry years' makes them {times:.1f} times" in plain.notes[0]
    )
    for serial, expected in ((False, plain), (True, wide)):
        values = analyse(flow, low_flows=True, low_flows_serial=serial).attributes
        assert (values["q7_10_lo"], values["q_nt_hi"]) == pytest.approx(
            (expected.lower, expected.upper)
        )
        assert expected.notes[0] in values["bf_notes"]
    assert not core.low_flow(river_with_minima(years_in_runs(1, 30, -0.3)[0])).notes
