import pandas as pd
import pytest

from baseflow_mapper import core


def record(dates, unit="m3/s", **zone):
    return core.FlowRecord(
        "x", pd.Series(range(len(dates)), index=pd.DatetimeIndex(dates, **zone)), unit
    )


def test_rows_are_laid_on_the_full_calendar():
    assert record(["2020-01-04", "2020-01-01"]).flow.fillna(-1).tolist() == [1, -1, -1, 0]


@pytest.mark.parametrize("time", ["00:00", "09:00", "23:30"])
def test_the_local_day_is_kept(time):
    assert record([f"1934-01-01 {time}"], tz="Australia/Brisbane").flow.index[0] == pd.Timestamp(
        "1934-01-01"
    )


@pytest.mark.parametrize(
    ("dates", "unit", "named"),
    [
        (["2020-01-01", "2020-01-01 12:00"], "m3/s", "more than one flow"),
        (["1701-01-01", "2202-01-01"], "m3/s", "mistyped year"),
        (["2020-01-01", None], "m3/s", "no date"),
        (["2020-01-01"], "gallons", "ft3/s, m3/s"),
    ],
)
def test_bad_records_are_refused(dates, unit, named):
    with pytest.raises(core.BaseflowError, match=named):
        record([pd.Timestamp(date) for date in dates], unit)


def test_the_demo_holds_virginia_and_black_earth_creek():
    *virginia, creek = core.demo_records()
    assert {len(gauge.flow) for gauge in virginia} == {365}
    assert (len(virginia), creek.site_no, creek.area_sqmi, creek.flow.index[-1].year) == (
        190,
        "05406500",
        46,
        2007,
    )
