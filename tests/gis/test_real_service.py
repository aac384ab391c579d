"""The plugin asks a real pygeoapi and our stand-in the same things, and gets the same answers."""

import gzip
import json
import urllib.request
from urllib.error import HTTPError
from urllib.parse import urlencode

import numpy as np
import pytest

from baseflow_mapper.core.daily.record import Flag
from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.core.sources.download.connection import Connection
from baseflow_mapper.core.sources.download.search import Search
from tests.support.agencies.base import Station
from tests.support.agencies.world import river
from tests.support.readers import reader_of, record_of, usgs_reader
from tests.support.real_service import real_service
from tests.support.rivers import storms
from tests.support.standin import Series, StandIn

PAGE = 100
MARKS = {2001: ["URBAN"], 2002: ["ESTIMATED", "UNKNOWNREGULATION"]}
ICE = {"2001-01-15": ["ESTIMATED", "ICE"]}
RIVERS = [
    Series("01000001", storms(730, 1).round(1), peak_marks=MARKS, qualifiers=ICE),
    Series("01000002", storms(2 * PAGE, 2).round(1), huc="02080101", position=(-77, 37)),
    Series("01000003", storms(9), site_type="ST-TS"),
    Series("01000004", storms(9), site_type="ST-CA"),
    Series("01000005", storms(9), site_type="SP"),
    Series("01000006", storms(9), parameter="00065"),
    Series("01000007", storms(9), position=None, huc=None),
]
KINDS = ("ST", "ST-TS", "SP")
WISCONSIN = [
    Series(f"05{n:06}", storms(2), "CREEK", (-89, 43), 9, "Wisconsin", "07090002", site_type=kind)
    for n, kind in enumerate(KINDS * 80)
]
STATIONS = [
    Station(
        "05BB001",
        river(730),
        "BOW RIVER AT BANFF",
        (-115.5, 51.2),
        2210.3,
        codes={"2001-01-15": "Ice Conditions"},
    ),
    Station("05BB002", river(2 * PAGE, 2), "FORTY MILE CREEK", (-115.6, 51.3), None),
    *(Station(f"02GA{n:03}", river(1) * np.nan, "LAKE", (-80, 43)) for n in range(2 * PAGE - 2)),
]


@pytest.fixture(scope="module", params=["pygeoapi", "stand-in"])
def address(request, tmp_path_factory):
    series = RIVERS + WISCONSIN
    for one in series:
        one.series_id = f"s{one.site}"
    if request.param == "pygeoapi":
        with real_service(series, STATIONS, PAGE, tmp_path_factory.mktemp("pygeoapi")) as url:
            yield url
    else:
        with StandIn() as server:
            server.series, server.page_size = series, PAGE
            yield server.url


@pytest.fixture
def reader(address, monkeypatch, tmp_path):
    monkeypatch.setenv("BASEFLOW_MAPPER_USGS_URL", address)
    return usgs_reader(tmp_path, Connection(retries=0), with_peaks=True)


@pytest.mark.parametrize(
    ("search", "numbers"),
    [
        (Search(bbox=(-79, 36, -76, 39)), "12"),
        (Search(bbox=(-79, 37.5, -76, 39), with_tidal=True), "134"),
        (Search(state="VA"), "127"),
        (Search(state="VA", with_tidal=True), "12347"),
        (Search(huc="0207"), "1"),
        (Search(huc="02", with_tidal=True), "1234"),
        (Search(huc="02", bbox=(-77.5, 36, -76, 39), state="VA", with_tidal=True), "2"),
        (Search(huc="18"), ""),
        (Search(text="made-up cre", huc="02"), "12"),
        (Search(text="made river"), ""),
        (Search(text="1000002"), "2"),
    ],
)
def test_a_search_finds_the_streams_of_its_place(reader, search, numbers):
    found = reader.find_gauges(search, Monitor())
    assert [gauge.site_no for gauge in found] == [f"0100000{n}" for n in numbers]


@pytest.mark.parametrize("place", [{"state": "WI"}, {"huc": "0709"}])
def test_a_search_keeps_its_filters_from_page_to_page(reader, place):
    found = reader.find_gauges(Search(**place, with_tidal=True), Monitor())
    assert [g.site_no for g in found] == [one.site for one in WISCONSIN if one.site_type != "SP"]
    assert {(g.name, g.position, g.area_sqmi) for g in found} == {("CREEK", (-89, 43), 9)}


def test_flows_marks_and_peaks_arrive_whole(reader):
    sites = [one.site for one in RIVERS[:2]]
    records = dict(reader.records(sites, None, None, Monitor(warn=pytest.fail)))
    for one in RIVERS[:2]:
        assert records[one.site].flow.to_dict() == one.flow.to_dict()
    first = records[sites[0]]
    assert first.flow.index[first.flags == Flag.ESTIMATED | Flag.ICE].astype(str).tolist() == [*ICE]
    assert [is_regulated for _, is_regulated in first.peaks] == [False, True]
    assert first.urban_peaks == (first.peaks[0][0],)


@pytest.mark.parametrize("period", [(None, None), ("2000-11-01", None), (None, "2001-01-08")])
def test_a_period_that_may_end_with_a_full_page(reader, period):
    ((_, record),) = reader.records([RIVERS[1].site], *period, Monitor(warn=pytest.fail))
    assert record.flow.to_dict() == RIVERS[1].flow[slice(*period)].to_dict()


def ask(address, body=None, **query):
    query = {"properties": "site_type_code", "state_name": "Wisconsin"} | query
    url = f"{address}/ogcapi/v1/collections/combined-metadata/items?{urlencode(query)}"
    headers = {"Accept-Encoding": "gzip", "Content-Type": "application/query-cql-json"}
    request = urllib.request.Request(url, body and json.dumps(body).encode(), headers)
    with urllib.request.build_opener().open(request) as reply:
        return json.loads(gzip.decompress(reply.read()))


def test_the_stand_in_is_no_kinder(address):
    def kinds(reply):
        return {feature["properties"]["site_type_code"] for feature in reply["features"]}

    only = {
        "op": "and",
        "args": [{"op": "in", "args": [{"property": "site_type_code"}, ["ST"]]}] * 2,
    }
    assert kinds(ask(address, only, limit=99)) == {"ST"}
    assert kinds(ask(address, only, limit=99, filter="hydrologic_unit_code LIKE '07%'")) == {*KINDS}
    assert [len(ask(address, **limit)["features"]) for limit in ({}, {"limit": 999})] == [10, PAGE]
    (following,) = [k["href"] for k in ask(address, only, limit=5)["links"] if k["rel"] == "next"]
    assert "site_type_code=" not in following
    for wrong in (
        {"properties": "no_such_column", "state_name": "Nowhere"},
        {"filter": "what is this", "state_name": "Nowhere"},
        {"filter": "(hydrologic_unit_code LIKE '07%'"},
        {"filter": "hydrologic_unit_code LIKE 07%"},
        {"filter-lang": "sql"},
        {"bbox": "-90,44,-88,42"},
        {"limit": 0},
        {"f": "text"},
    ):
        with pytest.raises(HTTPError, match="400"):
            ask(address, **wrong)


@pytest.fixture
def canada(address, request, world, monkeypatch, tmp_path):
    world["canada"].series, world["canada"].page_size = STATIONS, PAGE
    if request.node.callspec.params["address"] == "pygeoapi":
        monkeypatch.setenv("BASEFLOW_MAPPER_CANADA_URL", f"{address}/ogcapi/v1")
    return reader_of("canada", tmp_path)


def test_canadas_stations_come_over_several_pages(canada):
    assert len(canada.find_gauges(Search(bbox=(-141, 41, -52, 84)), Monitor())) == len(STATIONS)
    (bow,) = canada.find_gauges(Search(text="bow river"), Monitor())
    assert (bow.site_no, bow.area_km2, bow.position) == ("05BB001", 2210.3, (-115.5, 51.2))


def test_canadas_flows_come_whole(canada):
    first, second = (station.flow for station in STATIONS[:2])
    record = record_of(canada, "05BB001", "2001-01-15", "2001-06-30")
    assert record.flow.to_dict() == first["2001-01-15":"2001-06-30"].to_dict()
    assert record.flags[:2].tolist() == [Flag.ICE, 0]
    assert record_of(canada, "05BB001").flow.to_dict() == first.to_dict()
    assert record_of(canada, "05BB002").flow.to_dict() == second.to_dict()
    assert "may record only levels" in record_of(canada, "02GA001")
