"""Whatever is asked for, a silence is told of at once, and little time is lost to it."""

import random
import time

import pytest

from baseflow_mapper.core.errors import BaseflowError
from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.core.regional.basins import Basins
from baseflow_mapper.core.sources.download import watch
from baseflow_mapper.core.sources.download.cache import FlowCache
from baseflow_mapper.core.sources.download.connection import Connection
from baseflow_mapper.core.sources.download.search import Search
from baseflow_mapper.core.sources.usgs import batches, service
from tests.support.basins import circle
from tests.support.readers import usgs_reader
from tests.support.rivers import storms

SITES = [f"0100000{n}" for n in range(1, 9)]


@pytest.fixture
def said():
    return []


@pytest.fixture
def read(usgs, tmp_path, said):
    for seed, site in enumerate(SITES):
        usgs.add(site, storms(30, seed))

    def read(sites=SITES):
        reader = usgs_reader(tmp_path, Connection(timeout=2), with_peaks=True)
        records = dict(reader.records(sites, None, None, Monitor(waiting=said.append)))
        return [records[site] if isinstance(records[site], str) else "ok" for site in sites]

    return read


def test_the_user_is_told_within_a_minute_and_waits_less_than_five():
    timeout = Connection().timeout
    assert timeout * watch.NOTICE < 60 < timeout * (watch.MOST_LOST - 1)
    assert timeout * watch.MOST_LOST < 300


@pytest.mark.parametrize("fault", ["hang", "stall"])
def test_a_silent_service_is_asked_twice(usgs, read, said, fault):
    usgs.fault = lambda request: fault
    assert all("did not answer" in status for status in read())
    assert len(usgs.requests) == 2
    assert "not answering" in said[0] and said[-1] == ""


def test_what_came_before_the_silence_is_kept(usgs, read, tmp_path, monkeypatch):
    monkeypatch.setattr(batches, "SITES_PER_REQUEST", 1)
    usgs.fault = lambda request: len(usgs.daily_requests) > 3 and "hang"
    assert [status == "ok" for status in read()] == [True] * 3 + [False] * 5
    assert len(usgs.daily_requests) == 5
    assert list(FlowCache(tmp_path).coverages(SITES)) == SITES[:3]


def test_a_silence_on_every_second_page_ends_too(usgs, read):
    usgs.page_size = 20
    usgs.fault = lambda request: request.page == 2 and "hang"
    assert all("did not answer" in status for status in read())
    assert len(usgs.daily_requests) == 4


def test_one_silence_loses_no_gauge(usgs, read):
    usgs.fault = lambda request: len(usgs.requests) == 3 and "hang"
    assert read() == ["ok"] * 8


def test_answers_in_between_do_not_renew_the_patience(usgs, read):
    usgs.fault = lambda request: request.collection != "combined-metadata" and "hang"
    assert all("did not answer" in status for status in read())
    assert len(usgs.requests) == 3


@pytest.mark.parametrize("ending", ["drop", 504])
def test_silences_that_end_in_a_failure_count_too(usgs, read, said, ending):
    usgs.fault = lambda request: time.sleep(1.2) or ending
    assert all("did not answer" in status for status in read())
    assert len(usgs.requests) <= 3 and "not answering" in said[0]


def test_a_gauge_that_is_never_answered_does_not_hold_up_the_rest_for_ever(usgs, read, monkeypatch):
    monkeypatch.setattr(service, "_chance", random.Random(1))
    usgs.fault = lambda r: r.collection == "daily" and SITES[0] in r.sites and "hang"
    assert any(read(SITES[:3])[1:] == ["ok", "ok"] for _ in range(6))


def test_a_slow_reply_that_keeps_coming_is_no_silence(usgs, tmp_path):
    usgs.fault = lambda request: "trickle"
    reader = usgs_reader(tmp_path, Connection(timeout=2))
    assert reader.find_gauges(Search(state="VA"), Monitor()) == []


def test_outlines_give_up_in_the_same_way(nldi, tmp_path, said):
    nldi.outlines[SITES[0]] = circle(-78, 38, 100)
    Basins(tmp_path, Connection()).of_gauge(SITES[0], Monitor())
    nldi.fault = lambda route: route.endswith("basin") and "hang"
    basins, monitor = Basins(tmp_path, Connection(timeout=2)), Monitor(waiting=said.append)
    for lat in range(35, 42):
        with pytest.raises(BaseflowError, match="did not answer"):
            basins.above(-78, lat, monitor)
    assert basins.of_gauge(SITES[0], monitor)["type"] == "Polygon"
    assert len(nldi.requests) == 5 and "not answering" in said[0]
