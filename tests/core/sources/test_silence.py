"""Whatever is asked for, a silence is told of at once, and is waited out no more than twice."""

import pytest

from baseflow_mapper.core.errors import BaseflowError
from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.core.regional.basins import Basins
from baseflow_mapper.core.sources.usgs import batches, connection
from baseflow_mapper.core.sources.usgs.cache import FlowCache
from baseflow_mapper.core.sources.usgs.connection import Connection
from baseflow_mapper.core.sources.usgs.service import Search
from baseflow_mapper.core.sources.usgs.source import UsgsReader
from tests.support.basins import circle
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
        reader = UsgsReader(tmp_path, Connection(timeout=2), with_peaks=True)
        records = dict(reader.records(sites, None, None, Monitor(waiting=said.append)))
        return [records[site] if isinstance(records[site], str) else "ok" for site in sites]

    return read


def test_the_user_is_told_within_a_minute_and_waits_less_than_five():
    timeout = Connection().timeout
    assert timeout * connection.NOTICE < 60 < timeout * min(connection.PATIENCE)
    assert timeout * sum(connection.PATIENCE) < 300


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


def test_single_silences_lose_no_gauge(usgs, read):
    usgs.fault = lambda request: len(usgs.requests) in (1, 3) and "hang"
    assert read() == ["ok"] * 8


def test_a_slow_reply_that_keeps_coming_is_no_silence(usgs, tmp_path):
    usgs.fault = lambda request: "trickle"
    reader = UsgsReader(tmp_path, Connection(timeout=2))
    assert reader.find_gauges(Search(state="VA"), Monitor()) == []


def test_outlines_give_up_in_the_same_way(nldi, tmp_path, said):
    nldi.outlines[SITES[0]] = circle(-78, 38, 100)
    Basins(tmp_path, Connection()).of_gauge(SITES[0], Monitor())
    nldi.fault = lambda route: "hang"
    basins, monitor = Basins(tmp_path, Connection(timeout=1)), Monitor(waiting=said.append)
    for site in SITES[1:]:
        with pytest.raises(BaseflowError, match="did not answer"):
            basins.of_gauge(site, monitor)
    assert basins.of_gauge(SITES[0], monitor)["type"] == "Polygon"
    assert len(nldi.requests) == 3 and "not answering" in said[0]
