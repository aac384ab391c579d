"""After any history, an update gives what an empty cache would."""

import sqlite3
import tempfile
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.core.sources.download.connection import Connection
from tests.support.readers import usgs_reader
from tests.support.rivers import series

SITE = "01000001"
TRUTH = series(np.arange(1.0, 1500), "2018-01-01")
OLD, NEW = TRUTH[:"2018-12-31"], TRUTH["2019-01-01":"2020-01-31"]


class Clock:
    def __init__(self, monkeypatch):
        self.today = pd.Timestamp("2020-02-01")
        monkeypatch.setattr(time, "time", lambda: self.today.timestamp() + 3600)

    def go_on(self, days):
        self.today += pd.Timedelta(days=days)


@pytest.fixture
def clock(monkeypatch):
    return Clock(monkeypatch)


@pytest.fixture
def read(usgs, tmp_path, clock):
    connection = Connection(retries=0)

    def read(start=None, end=None, home=tmp_path):
        ((_, record),) = usgs_reader(Path(home), connection).records([SITE], start, end, Monitor())
        return record

    return read


def flows(record, start=None, end=None):
    return record.flow.loc[start:end].dropna().to_dict()


@pytest.mark.parametrize("first", [(None, None), (None, "2018-06-30"), ("2019-06-01", None)])
def test_consecutive_series_are_joined_whatever_was_cached(first, usgs, read):
    usgs.add(SITE, OLD, series_id="old")
    usgs.add(SITE, NEW, series_id="new")
    usgs.add(SITE, 9 * TRUTH["2018-12-01":"2019-02-01"], series_id="trial", primary=False)
    read(*first)
    record = read()
    assert flows(record) == TRUTH[:"2020-01-31"].to_dict()
    assert "joins new, old" in record.notes[0]


def test_where_primary_series_overlap_the_longer_stands(usgs, read):
    usgs.add(SITE, 10 * TRUTH["2018-12-01":"2019-02-01"], series_id="brief")
    usgs.add(SITE, NEW, series_id="new")
    assert flows(read("2018-12-31", "2019-01-01"), "2018-12-31") == {
        pd.Timestamp("2018-12-31"): 3650,
        pd.Timestamp("2019-01-01"): 366,
    }


def test_an_outage_before_the_provisional_days_is_asked_for_again(usgs, read, clock):
    gauge = usgs.add(
        SITE, NEW.drop(NEW["2019-01-10":"2019-01-19"].index), provisional_from="2019-01-15"
    )
    read()
    gauge.flow = NEW
    clock.go_on(2)
    assert flows(read()) == NEW.to_dict()
    assert usgs.daily_requests[-1].query["time"] == "2019-01-10/.."


def test_an_empty_reply_is_not_believed(usgs, read, clock):
    usgs.add(SITE, NEW, provisional_from="2020-01-01")
    for expected in ({}, NEW.to_dict()):
        usgs.fault = lambda request: request.collection == "daily" and "empty"
        record = read()
        assert flows(record) == expected and bool(record.notes) == bool(expected)
        usgs.fault = lambda request: None
        assert flows(read()) == NEW.to_dict()
        clock.go_on(2)


def test_a_closed_gauge_that_gains_days_and_another_area_is_updated(usgs, read, clock):
    gauge = usgs.add(SITE, OLD[:100])
    read()
    gauge.flow, gauge.area = OLD, 77
    clock.go_on(2)
    record = read()
    assert (flows(record), record.area_sqmi) == (OLD.to_dict(), 77)


def test_revised_approved_days_arrive_within_90_days(usgs, read, clock):
    gauge = usgs.add(SITE, OLD)
    read()
    gauge.flow = 2 * OLD
    for days, expected in ((89, OLD), (1, 2 * OLD)):
        clock.go_on(days)
        assert flows(read()) == expected.to_dict()


def test_a_cache_of_release_1_works_offline_and_heals_online(usgs, read, tmp_path):
    usgs.add(SITE, NEW, series_id="new")
    read()
    with closing(sqlite3.connect(tmp_path / "flows.sqlite")) as db:
        db.executescript(
            "DROP TABLE checks; DROP TABLE sizes; DROP TABLE peaks; UPDATE gauges SET about = "
            """'{"site_no": "01000001", "area_sqmi": 50, "primary_series": ["old", "new"]}'"""
        )
    usgs.add(SITE, OLD, series_id="old")
    usgs.fault = lambda request: 429
    assert flows(read()) == NEW.to_dict()
    usgs.fault = lambda request: None
    assert flows(read()) == TRUTH[:"2020-01-31"].to_dict()


PERIODS = st.sampled_from(
    [(None, None), ("2019-06-01", None), (None, "2019-12-31"), ("2020-01-20", "2020-03-01")]
)
STEPS = st.tuples(
    st.sampled_from([1, 9, 40]),  # days that pass
    st.sampled_from(["nothing", "outage", "fill", "approve", "revise", "replace", "older"]),
    st.sampled_from([None, None, 503, "empty", "cut"]),
    st.sampled_from(["daily", "combined-metadata"]),
    PERIODS,
)


@pytest.mark.slow
@settings(max_examples=30)
@given(st.lists(STEPS, min_size=2, max_size=5), PERIODS)
def test_after_any_history_an_update_equals_a_first_download(usgs, read, clock, steps, period):
    usgs.series.clear()
    clock.today = pd.Timestamp("2020-02-01")
    gauge = usgs.add(SITE, NEW["2019-05-01":].copy(), provisional_from="2020-01-01")
    with tempfile.TemporaryDirectory() as used, tempfile.TemporaryDirectory() as empty:
        for number, (days, change, fault, failing, asked) in enumerate(steps):
            yesterday = clock.today
            clock.go_on(days)
            news = TRUTH[yesterday : clock.today][:-1]
            if change == "replace":
                gauge = usgs.add(SITE, news, series_id=f"s{number}", provisional_from="2020")
            elif change != "outage":
                gauge.flow = pd.concat([gauge.flow, news])
            if change == "fill":
                gauge.flow = gauge.flow.asfreq("D").fillna(7)
            elif change == "approve":
                gauge.provisional_from = str(clock.today.date())
            elif change == "revise":
                gauge.flow = gauge.flow + (gauge.flow.index >= gauge.provisional_from)
            elif change == "older":
                usgs.series[0].flow = usgs.series[0].flow.combine_first(
                    NEW["2019-04-01":"2019-04-30"]
                )
            usgs.fault = lambda request, f=fault, c=failing: request.collection == c and f
            read(*asked, home=used)
        usgs.fault = lambda request: None
        clock.go_on(1)
        updated, first = read(*period, home=used), read(*period, home=empty)
    assert flows(updated, *period) == flows(first, *period)
    assert updated.notes == first.notes


def test_an_empty_whole_download_erases_nothing(usgs, read, clock):
    usgs.add(SITE, NEW)
    read()
    clock.go_on(90)
    usgs.fault = lambda request: "empty"
    record = read()
    assert (flows(record), record.area_sqmi) == (NEW.to_dict(), 50)
    assert "Not updated" in record.notes[0]


def test_an_empty_page_is_noted_and_asked_for_again(usgs, read):
    usgs.add(SITE, OLD)
    usgs.page_size, usgs.fault = 200, lambda request: request.page == 2 and "empty"
    assert "days may be missing" in read().notes[0]
    usgs.fault = lambda request: None
    record = read()
    assert (flows(record), record.notes) == (OLD.to_dict(), ())


def test_an_empty_description_is_asked_for_again(usgs, read):
    usgs.add(SITE, OLD)
    usgs.fault = lambda request: request.collection != "daily" and "empty"
    assert read().area_sqmi is None
    usgs.fault = lambda request: None
    assert read().area_sqmi == 50


def test_a_series_that_is_not_listed_yet_is_never_spliced_in(usgs, read, clock, monkeypatch):
    usgs.add(SITE, NEW)
    read()
    usgs.add(SITE, 9 * TRUTH["2020-02-01":"2020-02-09"], series_id="trial", primary=False)
    monkeypatch.setattr(usgs.series[1], "metadata", usgs.series[0].metadata)
    clock.go_on(10)
    record = read()
    assert flows(record) == NEW.to_dict() and "does not list" in record.notes[0]


def test_an_update_for_a_period_keeps_the_whole_record_at_hand(usgs, read, clock):
    usgs.add(SITE, NEW, provisional_from="2019-12-01")
    read()
    clock.go_on(5)
    read(end="2019-12-31")
    usgs.fault = lambda request: 429
    assert flows(read()) == NEW.to_dict()


def test_a_period_that_ends_in_a_gap_is_not_downloaded_again_and_again(usgs, read, clock):
    usgs.add(SITE, NEW.drop(NEW["2019-11-01":"2020-01-15"].index))
    for _ in range(4):
        read(end="2019-12-31")
        clock.go_on(1)
    assert [r.query["time"] for r in usgs.daily_requests[1:]] == ["2019-11-01/2019-12-31"] * 3
