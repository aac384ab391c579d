"""A server that cancels large queries still gives every gauge."""

import pytest

from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.core.sources.download.connection import Connection
from tests.support.readers import usgs_reader
from tests.support.rivers import storms

SITES = [f"0100{n:04}" for n in range(90)]


@pytest.fixture
def read(usgs, tmp_path):
    def read(sites, **options):
        usgs.requests.clear()
        reader = usgs_reader(tmp_path, Connection(retries=0), **options)
        return dict(reader.records(sites, None, None, Monitor(warn=pytest.fail)))

    return read


def sizes(usgs):
    return [len(request.sites) for request in usgs.daily_requests]


@pytest.fixture
def ninety(usgs):
    return {
        site: usgs.add(site, storms(30, n).round(1)).flow.tolist() for n, site in enumerate(SITES)
    }


def test_requests_start_small_and_grow(usgs, ninety, read):
    read(SITES)
    assert sizes(usgs) == [10, 20, 40, 20]


def test_every_gauge_arrives_and_the_size_that_worked_is_kept(usgs, ninety, read):
    usgs.most_sites = 6
    records = read(SITES, with_peaks=True)
    assert {site: record.flow.tolist() for site, record in records.items()} == ninety
    assert {(record.area_sqmi, len(record.peaks)) for record in records.values()} == {(50, 1)}
    assert sizes(usgs) == [10] + [5] * 18
    read(SITES, refresh=True)
    assert max(len(request.sites) for request in usgs.requests) == 5


def test_requests_grow_again_once_the_server_recovers(usgs, ninety, read):
    usgs.most_sites = 1
    read(SITES[:4])
    usgs.most_sites = 200
    read(SITES[4:])
    assert sizes(usgs) == [1] * 21 + [2, 4, 8, 16, 32, 3]


def test_a_query_refused_for_its_size_is_narrowed(usgs, ninety, read):
    usgs.fault = lambda request: len(request.sites) > 7 and 403
    assert {site: record.flow.tolist() for site, record in read(SITES).items()} == ninety


def test_one_record_that_is_refused_for_its_length_loses_no_gauge(usgs, read):
    for site, days in zip(SITES, (700, 30, 30), strict=False):
        usgs.add(site, storms(days))
    usgs.fault = lambda request: len(usgs.features(request)) > 400 and 403
    assert [len(record.flow) for record in read(SITES[:3]).values()] == [700, 30, 30]


def test_long_records_come_a_few_years_at_a_time(usgs, read):
    flows = {
        site: usgs.add(site, storms(5000, n).round(1)).flow for n, site in enumerate(SITES[:3])
    }
    usgs.most_rows = 1300
    for site, record in read(SITES[:3]).items():
        assert record.flow.to_dict() == flows[site].to_dict()
    assert sizes(usgs) == [3, 1, 1] + [1] * 12


def test_a_server_that_cancels_everything_is_given_up_and_blames_no_site_number(usgs, read):
    for site in SITES[:20]:
        usgs.add(site, storms(1000))
    usgs.most_rows = 20
    assert all("taking too long" in problem for problem in read(SITES[:20]).values())
    assert len(usgs.requests) < 40
    usgs.most_rows = 10**6
    read(SITES[:20])
    assert sizes(usgs) == [10, 10]
