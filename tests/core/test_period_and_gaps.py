"""The period, gaps, flags and notes that a result gives for its record."""

import numpy as np
import pytest

from baseflow_mapper import core
from tests.support.rivers import series, storms
from tests.support.shared import assert_matches

GAP = np.nan


def analyse(flow, flags=None, **settings):
    record = core.FlowRecord("x", flow, "ft3/s", 50, flags=flags)
    return core.analyse(record, core.Settings(**settings))


def test_q10_is_a_high_flow_and_q95_a_low_one():
    values = analyse(series(range(99, 0, -1))).attributes
    assert [values[name] for name in ("q10", "q50", "q95", "q_mean")] == [90, 50, 5, 50]


@pytest.mark.parametrize(
    ("period", "dates"),
    [
        ({}, ("2000-10-01", "2000-10-07")),
        ({"start": "2000-10-02", "end": "2000-10-04"}, ("2000-10-02", "2000-10-04")),
        ({"start": "2000-10-03", "end": "2000-10-06"}, ("2000-10-04", "2000-10-05")),
        ({"start": "2000-10-04", "end": "2000-10-04"}, ("2000-10-04", "2000-10-04")),
        ({"start": "1990-01-01", "end": "2030-01-01"}, ("2000-10-01", "2000-10-07")),
        ({"end": "2000-09-30"}, (None, None)),
    ],
)
def test_a_period_runs_from_its_first_flow_to_its_last(period, dates):
    values = analyse(series([1, 2, GAP, 4, 5, GAP, 7]), **period).attributes
    assert (values["date_first"], values["date_last"]) == dates


def test_only_short_gaps_between_two_flows_are_filled():
    result = analyse(series([GAP, 1, GAP, GAP, 7, GAP, GAP, GAP, 3, GAP]), fill_gap_days=2)
    assert_matches(result.daily["flow"], [GAP, 1, 3, 5, 7, GAP, GAP, GAP, 3, GAP])
    assert np.flatnonzero(result.daily["filled"]).tolist() == [2, 3]
    assert "2 days in short gaps were filled." in result.attributes["bf_notes"]


def test_a_gap_after_the_very_first_day_is_filled():
    assert analyse(series([1, GAP, 5]), fill_gap_days=1).daily["flow"].tolist() == [1, 3, 5]


def test_each_flag_has_its_daily_column():
    daily = analyse(series([1] * 5), [0, 1, 2, 4, 7]).daily
    assert daily[["provision", "estimated", "ice"]].to_numpy().T.tolist() == [
        [0, 1, 0, 0, 1],
        [0, 0, 1, 0, 1],
        [0, 0, 0, 1, 1],
    ]


def test_negative_flows_are_noted():
    assert "2 negative or marked" in analyse(series([5, -1, -2, 0])).attributes["bf_notes"]


@pytest.mark.parametrize(("days", "noted"), [(0, False), (1, True), (329, True), (330, False)])
def test_less_than_a_year_of_flow_is_noted(days, noted):
    notes = analyse(series([*storms(days), GAP, GAP])).attributes["bf_notes"] or ""
    assert ("Less than a year of flow" in notes) == noted


@pytest.mark.parametrize("area", [0, -3, np.inf, np.nan, "large"])
def test_an_impossible_area_is_no_area(area):
    assert core.FlowRecord("x", series([1]), "ft3/s", area).area_sqmi is None


@pytest.mark.parametrize(
    "seasons", ["Nov-Apr, May, Jun-Oct", "11-4; 5; 6-10", "november–april,5,6-oct"]
)
def test_seasons_are_read_by_name_or_number(seasons):
    result = analyse(storms(730), seasons=seasons, method="ewma")
    assert result.hefr["period"][1:4].tolist() == ["Nov–Apr", "May", "Jun–Oct"]
    may = result.daily[result.daily["date"].dt.month == 5]
    assert result.attributes["bfi_s2"] == pytest.approx(may["baseflow"].sum() / may["flow"].sum())
    assert result.attributes["bfi_s4"] is None


def test_months_by_number_run_from_1_to_12():
    assert analyse(series([1]), seasons="1-12").hefr["period"][1] == "Jan–Dec"
    for seasons in ("0-11", "2-13", "Jan-Jun-Dec", "Jan-Dec, Smarch", "1, 2, 3, 4, 5-12"):
        with pytest.raises(core.BaseflowError, match="month ranges"):
            core.Settings(seasons=seasons)


def test_flows_without_dates_are_refused():
    with pytest.raises(core.BaseflowError, match="dates as its index"):
        core.FlowRecord("x", series([1, 2]).reset_index(drop=True), "ft3/s")


def test_the_callers_flows_are_left_as_they_were():
    flow = series([1, -2, 3])
    core.FlowRecord("x", flow, "ft3/s")
    assert flow.tolist() == [1, -2, 3]
