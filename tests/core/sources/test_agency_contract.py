"""What every agency must do. One that joins the catalogue fails here until it has a stand-in."""

import dataclasses
import threading
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from baseflow_mapper import __version__
from baseflow_mapper.core.daily.record import FlowRecord
from baseflow_mapper.core.errors import BaseflowError, CancelledError
from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.core.sources.catalogue import AGENCIES
from baseflow_mapper.core.sources.download import connection
from baseflow_mapper.core.sources.download.background import THREAD_NAME
from baseflow_mapper.core.sources.download.router import Router
from baseflow_mapper.core.sources.download.search import Search
from tests.support.agencies.world import STAND_INS, river, site_of
from tests.support.readers import in_cumecs, reader_of, record_of

FLOW = river(400)
PACES = {name: agency.server.pace.seconds for name, agency in AGENCIES.items()}


@pytest.fixture(params=AGENCIES)
def name(request):
    return request.param


@pytest.fixture
def server(world, name):
    world.add(name, site_of(name), FLOW, name="Rivière Claire at Mill")
    return world[name]


@pytest.fixture
def read(server, name, tmp_path):
    def read(start=None, end=None, site=None, monitor=None, **options):
        reader = reader_of(name, tmp_path, **options)
        return record_of(reader, site or site_of(name), start, end, monitor)

    return read


def assert_flows(record, expected):
    assert isinstance(record, FlowRecord), record
    flow, expected = in_cumecs(record), expected.dropna()
    assert list(flow.index) == list(expected.index)
    np.testing.assert_allclose(flow, expected, rtol=1e-11)


def only_flows(fault):
    return lambda request: request.collection == "daily" and fault


def test_a_record_of_120_years_arrives_whole(server, read, world, name):
    flow = river(43_830, start="1905-01-01")
    flow = flow.drop(flow["1950-11-01":"1951-02-28"].index)
    flow["1960-05-05"], flow["1960-05-06"] = np.nan, 0
    world.add(name, site_of(name, 2), flow)
    assert_flows(read(site=site_of(name, 2)), flow)
    assert len(server.daily_requests) <= 5


@pytest.mark.parametrize("days", [199, 200, 201])
def test_no_day_is_lost_or_repeated_at_the_end_of_a_page(server, read, days):
    server.page_size = 100
    assert_flows(read(end=f"{FLOW.index[days - 1]:%Y-%m-%d}"), FLOW[:days])


def test_a_record_comes_with_its_name_area_and_source(read, name):
    record, agency = read(), AGENCIES[name]
    assert (record.site_no, record.name) == (site_of(name), "Rivière Claire at Mill")
    assert record.source == agency.server.name
    assert record.area_sqmi == (None if agency.area_advice else pytest.approx(50.19328))


def test_both_ends_of_a_period_count_and_a_wider_one_asks_only_for_the_rest(server, read):
    assert_flows(read("2001-01-01", "2001-03-31"), FLOW["2001-01-01":"2001-03-31"])
    assert_flows(read("2001-01-01", "2001-06-30"), FLOW["2001-01-01":"2001-06-30"])
    assert "2001-04-01" in server.daily_requests[-1].target
    assert_flows(read(), FLOW)


def test_what_is_cached_is_not_asked_for_again_and_works_offline(server, read, go_on):
    read()
    count = len(server.requests)
    assert_flows(read(), FLOW)
    assert len(server.requests) == count
    server.stop()
    go_on(3)
    record = read()
    assert_flows(record, FLOW)
    assert "cached flows, 3 days old" in record.notes[0]
    assert read(update=False).notes == ()


def test_days_that_are_published_late_arrive_with_the_next_update(server, read, world, name, go_on):
    longer = river(900, start=f"{pd.Timestamp.today() - pd.Timedelta(days=1400):%Y-%m-%d}")
    world.add(name, site_of(name, 2), longer[:500])
    read(site=site_of(name, 2))
    server.series.pop()
    world.add(name, site_of(name, 2), longer)
    go_on(2)
    assert_flows(read(site=site_of(name, 2)), longer)
    assert f"{longer.index[500]:%Y-%m-%d}" in server.daily_requests[-1].target


def test_a_refresh_brings_revised_days(server, read):
    read()
    server.series[0].flow = server.series[0].flow * 2
    assert_flows(read(), FLOW)
    assert_flows(read(refresh=True), FLOW * 2)


def test_a_search_by_place_name_or_id(server, world, name, tmp_path):
    x, y = server.series[0].position
    world.add(name, site_of(name, 2), FLOW, name="Mill Beck", position=(x + 1, y))
    reader, around = reader_of(name, tmp_path), (x - 0.1, y - 0.1, x + 2, y + 0.1)

    def found(**search):
        gauges = reader.find_gauges(Search(**search), Monitor())
        assert {gauge.agency for gauge in gauges} <= {name}
        return [gauge.site_no for gauge in gauges]

    one, two = site_of(name), site_of(name, 2)
    assert found(bbox=around) == found(text="MILL") == [one, two]
    assert found(bbox=(x - 0.1, y - 0.1, x + 0.1, y + 0.1)) == found(text="mill claire") == [one]
    assert found(text=two.lower()) == [two]
    assert found(text="beck", bbox=(x - 1, y - 1, x + 0.5, y + 1)) == found(text="ill") == []
    assert [gauge.site_no for gauge in reader.describe([two, site_of(name, 3)], Monitor())] == [two]


def test_an_unknown_id_gets_no_other_gauges_flows(read, name):
    record = read(site=site_of(name, 9))
    assert "lists no daily flows" in record if isinstance(record, str) else record.flow.empty


@pytest.mark.parametrize("site", ["", "a b c", "1*", "1,2", "../x", "05BB001|05BB002", "'; --"])
def test_what_cannot_be_an_id_is_refused_before_any_request(name, tmp_path, site):
    with pytest.raises(BaseflowError, match="is not a"):
        reader_of(name, tmp_path).site_key(site)


def test_its_own_ids_are_taken_for_its_own(name):
    assert AGENCIES[name].may_have(site_of(name))
    assert AGENCIES[name].reaches(getattr(STAND_INS[name], "somewhere", (-78, 38)) * 2)


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (503, "HTTP 503"),
        (403, "HTTP 403"),
        (429, "25 minutes"),
        ("cut", "was cut"),
        ("half", "cut short"),
        ("sign-in", "sign-in page"),
        ("json", "sign-in page|not laid out as expected"),
        ("huge", "larger than 64 MB"),
    ],
)
def test_a_fault_is_named_and_nothing_of_it_is_cached(server, read, name, tmp_path, fault, cause):
    server.fault = only_flows(fault)
    assert pd.Series([read()]).str.contains(cause).all()
    assert AGENCIES[name].cache(tmp_path).load(site_of(name)) is None
    server.fault = lambda request: None
    assert_flows(read(), FLOW)


def _each_day(reply):
    return [row.get("properties", row) for row in reply.get("features") or reply["data"]]


WRONG = {
    "usgs": {
        "quantity": lambda r: [day.update(parameter_code="00065") for day in _each_day(r)],
        "unit": lambda r: [day.update(unit_of_measure="m^3/s") for day in _each_day(r)],
        "cut short": lambda r: r["features"].pop(),
    },
    "canada": {
        "station": lambda r: r["features"][9].update(id="05BB009.2000-10-10"),
        "DISCHARGE": lambda r: [day.pop("DISCHARGE") for day in _each_day(r)],
        "cut short, at 399 of 400": lambda r: r["features"].pop(),
        "cut short, at 400 of 500": lambda r: r.update(numberMatched=500),
        "not a number": lambda r: _each_day(r)[3].update(DISCHARGE="1,5"),
    },
    "france": {
        "station": lambda r: r["data"][9].update(code_station=None),
        "quantity": lambda r: r["data"][9].update(grandeur_hydro_elab="HIXnJ"),
        "cut short": lambda r: r["data"].pop(5),
        "several flows": lambda r: r["data"].append(r["data"][0]),
    },
    "uk": {
        "station": lambda r: r["station"].update(id=39009),
        "quantity": lambda r: r["data-type"].update(id="cdr"),
        "unit": lambda r: r["data-type"].update(units="mm"),
        "not laid out": lambda r: r["data-stream"].pop(),
        "cut short": lambda r: r.update({"data-stream": r["data-stream"][:20]}),
    },
    "australia": {
        "station": lambda r: r[0].update(station_no="410009"),
        "quantity": lambda r: r[0].update(parametertype_name="Water Course Level"),
        "series": lambda r: r[0].update(ts_name="DMQaQc.Merged.DailyMax.24HR"),
        "unit": lambda r: r[0].update(ts_unitsymbol="m"),
        "cut short": lambda r: r[0]["data"].pop(),
    },
}


def test_a_wrong_reply_is_refused_with_its_cause_and_not_cached(server, read, name, tmp_path):
    for cause, spoil in WRONG[name].items():
        server.tamper = lambda request, reply, spoil=spoil: (
            only_flows(True)(request) and spoil(reply)
        )
        assert cause in str(read())
        assert AGENCIES[name].cache(tmp_path).load(site_of(name)) is None


def test_a_failure_on_a_later_page_or_of_a_refresh_loses_nothing(server, read):
    read()
    server.page_size = 100
    asked = len(server.daily_requests)
    is_paged = read(refresh=True) and len(server.daily_requests) > asked + 1
    asked = len(server.daily_requests) + is_paged
    server.fault = lambda request: len(server.daily_requests) > asked and 500
    record = read(refresh=True)
    assert_flows(record, FLOW)
    assert "Not updated" in record.notes[0]


def test_a_passing_fault_is_tried_again(server, read):
    server.fault = lambda request: len(server.daily_requests) == 1 and only_flows(503)(request)
    assert_flows(read(retries=1), FLOW)


def test_one_gauge_that_fails_stops_no_other_but_an_outage_ends_the_asking(
    server, world, name, tmp_path
):
    sites = [site_of(name, number) for number in range(1, 21)]
    for site in sites[1:]:
        world.add(name, site, FLOW[:40])
    reader = reader_of(name, tmp_path)
    server.fault = only_flows(503)
    assert all("503" in why for _, why in reader.records(sites, None, None, Monitor()))
    assert len(server.daily_requests) == 5
    server.fault = lambda request: sites[3] in request.sites and only_flows(503)(request)
    outcomes = dict(reader.records(sites, None, None, Monitor()))
    assert [site for site in sites if isinstance(outcomes[site], str)] == [sites[3]]


def test_cancelling_drops_a_request_that_hangs(server, read):
    server.fault = only_flows("hang")
    with pytest.raises(CancelledError):
        read(monitor=Monitor(is_cancelled=lambda: bool(server.daily_requests)))
    for thread in threading.enumerate():
        if thread.name == THREAD_NAME:
            thread.join()
    server.fault = lambda request: None
    assert_flows(read(), FLOW)


def test_silence_is_given_up_on(server, read, name):
    read(end="2000-12-31")
    server.fault = only_flows("hang")
    assert f"{AGENCIES[name].server.name} did not answer in time" in read(timeout=0.3)


def test_requests_name_the_plugin_and_keep_their_pace(server, read, name, monkeypatch):
    assert PACES == {"usgs": 0, "canada": 1, "france": 0.1, "uk": 0.5, "australia": 1}
    pause = PACES[name] / 10
    monkeypatch.setattr(AGENCIES[name].server.pace, "seconds", pause)
    readers = [threading.Thread(target=read, kwargs={"refresh": True}) for _ in range(2)]
    for step in (threading.Thread.start, threading.Thread.join):
        list(map(step, readers))
    assert all(b.arrived - a.arrived >= pause for a, b in pairwise(server.requests)) or not pause
    agents = {request.headers["User-Agent"] for request in server.requests}
    assert agents == {f"BaseflowMapper/{__version__} (QGIS plugin)"} == {connection.USER_AGENT}


def test_the_proxy_is_used(server, name, tmp_path):
    with STAND_INS[name]() as proxy:
        proxy.series = server.series
        reader = reader_of(name, tmp_path)
        through = dataclasses.replace(reader.connection, proxy=proxy.url)
        assert_flows(
            record_of(dataclasses.replace(reader, connection=through), site_of(name)), FLOW
        )
    assert not server.requests


def test_its_silence_holds_up_no_other_agency(server, world, name, tmp_path):
    server.fault = lambda request: "hang"
    for other in AGENCIES.keys() - {name}:
        world.add(other, site_of(other), FLOW)
    readers = {one: reader_of(one, tmp_path, with_peaks=True) for one in AGENCIES}
    router = Router(readers, AGENCIES, name, True)
    keys = [router.site_key(site_of(one), one) for one in AGENCIES]
    arriving = router.records(keys, None, None, Monitor())
    for _ in range(len(keys) - 1):
        assert_flows(next(arriving)[1], FLOW)
    arriving.close()
