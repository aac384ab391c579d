"""What a later run asks of USGS, on a clock that the test sets."""

import time

import pandas as pd
import pytest

from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.core.sources.download.connection import Connection
from tests.support.readers import usgs_reader
from tests.support.rivers import series

SITE = "01000001"
JANUARY = series(range(1, 32), "2020-01-01")


@pytest.fixture
def read_at(usgs, tmp_path, monkeypatch):
    """Reads the site at a moment in UTC. Gives its record, and the periods that were asked for."""

    def read_at(moment, start=None, end=None, **options):
        seconds = pd.Timestamp(moment, tz="UTC").timestamp()
        monkeypatch.setattr(time, "time", lambda: seconds)
        usgs.requests.clear()
        source = usgs_reader(tmp_path, Connection(retries=0), **options)
        ((_, record),) = source.records([SITE], start, end, Monitor())
        return record, [request.query.get("time") for request in usgs.daily_requests]

    return read_at


def test_days_that_arrive_late_are_asked_for_again(usgs, read_at):
    gauge = usgs.add(SITE, JANUARY[:20])
    read_at("2020-01-28")
    gauge.flow = JANUARY
    record, asked = read_at("2020-02-02")
    assert asked == ["2020-01-21/.."]
    assert record.flow.tolist() == JANUARY.tolist()


@pytest.mark.parametrize(
    ("first_read", "resumed"), [("2021-01-30", "2020-02-01"), ("2021-01-31", "2021-02-01")]
)
def test_late_days_are_awaited_for_a_year(first_read, resumed, usgs, read_at):
    usgs.add(SITE, JANUARY)
    read_at(first_read)
    assert read_at("2021-03-01")[1] == [f"{resumed}/.."]


@pytest.mark.parametrize(
    ("moment", "asked", "retrieved"),
    [
        ("2020-02-05 12:00", [], "2020-02-05"),
        ("2020-02-06 11:59:59", [], "2020-02-05"),
        ("2020-02-06 12:00", ["2020-02-01/.."], "2020-02-06"),
        ("2020-02-04 12:00", [None], "2020-02-04"),  # the clock was put back
    ],
)
def test_cached_flows_are_fresh_for_a_day(moment, asked, retrieved, usgs, read_at):
    usgs.add(SITE, JANUARY)
    read_at("2020-02-05 12:00")
    record, periods = read_at(moment)
    assert (periods, record.retrieved) == (asked, retrieved)


def test_viewing_asks_for_nothing_new(usgs, read_at):
    usgs.add(SITE, JANUARY)
    read_at("2020-02-05")
    record, asked = read_at("2020-06-01", update=False)
    assert (asked, record.retrieved) == ([], "2020-02-05")


def test_a_period_that_ends_on_the_first_provisional_day_is_updated(usgs, read_at):
    gauge = usgs.add(SITE, JANUARY, provisional_from="2020-01-20")
    read_at("2020-02-05")
    gauge.flow = JANUARY.where(JANUARY < 20, 99)
    assert read_at("2020-03-01", end="2020-01-19")[1] == []
    record, asked = read_at("2020-03-01", end="2020-01-20")
    assert asked == ["2020-01-20/.."]
    assert record.flow.tolist() == gauge.flow.tolist()


def test_widening_by_a_day_at_each_end_loses_no_day(usgs, read_at):
    usgs.add(SITE, JANUARY)
    read_at("2023-01-01", "2020-01-10", "2020-01-12")
    record, asked = read_at("2023-01-01", "2020-01-09", "2020-01-13")
    assert asked == ["2020-01-09/2020-01-09", "2020-01-13/2020-01-13"]
    assert record.flow.tolist() == [9, 10, 11, 12, 13]
    assert read_at("2023-01-01", "2020-01-09", "2020-01-13")[1] == []


def test_earlier_days_leave_the_retrieval_date_of_the_end(usgs, read_at):
    usgs.add(SITE, JANUARY)
    read_at("2023-01-01", "2020-01-10")
    record, asked = read_at("2023-02-01", end="2020-01-20")
    assert (asked, record.retrieved) == (["../2020-01-09"], "2023-01-01")


def test_in_an_outage_cached_flows_are_given_with_their_age(usgs, read_at):
    usgs.add(SITE, JANUARY)
    read_at("2020-02-05")
    usgs.fault = lambda request: 429
    record, _ = read_at("2020-02-12")
    assert record.flow.tolist() == JANUARY.tolist()
    assert "cached flows, 7 days old" in record.notes[0]


def test_an_update_keeps_the_earlier_days_covered(usgs, read_at):
    usgs.add(SITE, JANUARY)
    read_at("2020-02-05")
    read_at("2020-02-07")
    assert read_at("2020-02-07")[1] == []


def test_gauges_that_share_an_update_each_get_all_their_days(usgs, tmp_path, read_at):
    late = [usgs.add(SITE, JANUARY[:10]), usgs.add("01000002", JANUARY[:20])]
    source, sites = usgs_reader(tmp_path, Connection(retries=0)), [gauge.site for gauge in late]
    read_at("2020-01-25")
    list(source.records(sites, None, None, Monitor()))
    for gauge in late:
        gauge.flow = JANUARY
    read_at("2020-02-05", update=False)
    records = dict(source.records(sites, None, None, Monitor()))
    assert [request.query["time"] for request in usgs.daily_requests] == ["2020-01-11/.."]
    assert [records[site].flow.tolist() for site in sites] == [JANUARY.tolist()] * 2
