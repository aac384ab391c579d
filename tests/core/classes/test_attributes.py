"""Events counted and measured on rivers simple enough to work out by hand."""

import numpy as np
import pytest

from baseflow_mapper import core
from tests.support.rivers import series

THRESHOLDS = {
    "class_method": "single",
    "single_upper_flow": 50,
    "extreme_flow": 2,
    "small_flood_flow": 500,
    "large_flood_flow": 900,
}


def river(days, pulses, start="2000-10-01"):
    """A flow of 10, with a pulse of 100 on each of the days `pulses`."""
    flow = series([10] * days, start)
    flow.iloc[pulses] = 100
    return flow


def analyse(flow, unit="ft3/s"):
    return core.analyse(core.FlowRecord("x", flow, unit), core.Settings(unit=unit, **THRESHOLDS))


def test_event_frequency_leaves_out_incomplete_years():
    two, four, one_in_a_month = [50, 60], [400, 410, 420, 430], [740]
    assert analyse(river(760, two + four + one_in_a_month)).attributes["frq_pulse"] == 3


@pytest.mark.parametrize(("days", "frequency"), [(329, 2), (330, 3)])
def test_a_year_counts_for_event_frequency_from_330_days(days, frequency):
    flow = river(365 + days, [50, 60, 400, 410, 420, 430])
    assert analyse(flow).attributes["frq_pulse"] == frequency


@pytest.mark.parametrize(("days", "frequency"), [(329, None), (330, 3 * 365.25 / 330)])
def test_a_year_of_flow_across_two_water_years_gives_a_yearly_rate(days, frequency):
    flow = river(days, [50, 60, 300], "2001-04-01")
    assert analyse(flow).attributes["frq_pulse"] == pytest.approx(frequency)


@pytest.mark.parametrize(
    ("unit", "volume"),
    [("ML/day", 200), ("m3/s", 17_280_000), ("ft3/s", 17_280_000), ("L/s", 17_280_000)],
)
def test_a_volume_is_the_flow_times_the_time_in_its_unit(unit, volume):
    result = analyse(river(40, [20, 21]), unit)
    assert result.events.query("duration == 2")["volume"].tolist() == [volume]
    assert result.hefr.set_index("period").loc["Year", "vol_p50"] == volume


def test_shares_durations_and_peaks_by_class():
    flow = series([10, 60, 80, 10, 2, 1, 2, 12, 600, 70, 60, 60, 14, np.nan, 1000, 10, 100])
    values = analyse(flow).attributes

    def by_class(prefix):
        return [values[f"{prefix}_{key}"] for key in ("xlow", "low", "pulse", "sflood", "lflood")]

    assert by_class("pct") == [100 * days / 16 for days in (3, 5, 3, 4, 1)]
    assert by_class("dur") == [3, 1, 1.5, 4, 1]
    assert by_class("pk") == [1, 10, 90, 600, 1000]


def test_base_flow_quartiles_are_of_low_days_by_season():
    values = analyse(series([3, 100, 4, 5, 20, 1, 30, 40], "2000-11-27")).attributes

    def quartiles(prefix):
        return [values[f"{prefix}_p{level}"] for level in (25, 50, 75)]

    assert quartiles("s4") == [3, 4, 5]
    assert quartiles("s1") == [20, 30, 40]
    assert quartiles("s2") == quartiles("s3") == [None] * 3
    assert quartiles("low") == [3.75, 12.5, 32.5]


def test_an_event_is_dated_by_its_days_and_belongs_to_the_year_of_its_peak():
    events = analyse(series([10, 60, 90, 70, 60, 15], "2000-09-29")).events
    pulse = events.iloc[1]
    assert [str(pulse[name].date()) for name in ("start", "peak_date", "end")] == [
        "2000-09-30",
        "2000-10-01",
        "2000-10-03",
    ]
    assert (pulse["water_year"], pulse["rise_rate"], pulse["fall_rate"]) == (2001, 40, -25)


def test_hefr_puts_each_day_and_pulse_in_its_own_month():
    hefr = analyse(series([4, 100, 4, 7, 100, 7, 100, 7], "2001-01-29")).hefr.set_index("period")
    columns = ["base_p50", "n_pulses"]
    assert hefr.loc[["Jan", "Feb"], columns].to_numpy().tolist() == [[4, 1], [7, 2]]
    assert hefr.loc[["Dec", "Mar"], "n_pulses"].tolist() == [0, 0]


@pytest.mark.parametrize(
    ("peaks", "day"),
    [
        (["2000-12-20", "2001-01-05", "2001-01-09"], 5),
        (["2000-12-10", "2000-12-20", "2001-01-09"], 355),
        (["2000-12-10", "2000-12-20", "2000-12-22", "2001-06-01", "2001-07-01"], 357),
        (["2001-03-01"], 61),
        (["2000-12-31"], 366),
    ],
)
def test_the_median_timing_runs_round_the_new_year_in_a_366_day_year(peaks, day):
    flow = river(365, [])
    flow[peaks] = 100
    assert analyse(flow).iha["day_pulse"].tolist() == [day]
