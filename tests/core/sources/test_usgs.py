"""The real dataretrieval against the loopback stand-in."""

import shutil
import ssl
import subprocess
import sys
import threading
import time

import numpy as np
import pandas as pd
import pytest

from baseflow_mapper import __version__, core
from baseflow_mapper.bundled import library
from baseflow_mapper.core.errors import CancelledError
from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.core.run.batch import Gauge, analyse_gauges
from baseflow_mapper.core.sources.download.cache import FlowCache
from baseflow_mapper.core.sources.download.client import Client
from baseflow_mapper.core.sources.download.connection import Connection
from baseflow_mapper.core.sources.download.failures import explained
from baseflow_mapper.core.sources.download.reader import AgencyReader
from baseflow_mapper.core.sources.download.search import Search
from baseflow_mapper.core.sources.site_ids import site_text, usgs_site
from baseflow_mapper.core.sources.usgs import batches
from baseflow_mapper.core.sources.usgs.agency import USGS
from baseflow_mapper.core.sources.usgs.library import call
from tests.support.certificates import private_tls
from tests.support.readers import usgs_reader
from tests.support.rivers import attributes, storms
from tests.support.standin import StandIn

SITES = [f"0100000{n}" for n in range(1, 6)]
TODAY = pd.Timestamp.today().normalize()


@pytest.fixture
def warnings():
    return []


@pytest.fixture
def run(usgs, tmp_path, warnings):
    def run(*sites, connection=None, refresh=False, **settings):
        source = usgs_reader(tmp_path, connection or Connection(retries=0), refresh)
        results = analyse_gauges(
            map(Gauge, sites), source, core.Settings(**settings), Monitor(warn=warnings.append)
        )
        by_site = {gauge.site: attributes(outcome) for gauge, outcome, _ in results}
        return [by_site[site] for site in sites]

    return run


@pytest.fixture
def five(usgs):
    return [usgs.add(site, storms(300, seed)) for seed, site in enumerate(SITES)]


@pytest.fixture
def days_pass(monkeypatch):
    now = time.time
    return lambda days: monkeypatch.setattr(time, "time", lambda: now() + days * 86_400)


def statuses(results):
    return [values["bf_status"] for values in results]


def expected_bfi(flow):
    return core.baseflow_index(flow, core.separate(flow))


def test_many_sites_share_a_request_and_a_repeat_makes_none(usgs, five, run):
    usgs.page_size = 400
    results = run(*SITES)
    assert [values["bfi"] for values in results] == pytest.approx(
        [expected_bfi(s.flow) for s in five]
    )
    assert [(request.page, len(request.sites)) for request in usgs.daily_requests] == [
        (n, 5) for n in (1, 2, 3, 4)
    ]
    assert (results[0]["bf_area"], results[0]["bf_source"]) == (50, "USGS")
    usgs.requests.clear()
    assert run(*SITES) == results
    assert run(SITES[0], start="2001-01-01", end="2001-05-01")[0]["n_days"] == 121
    assert not usgs.requests


def test_batches_fill_their_pages():
    jobs = [batches.SiteWindow(str(n), (0, 10**6), False, 10_958) for n in range(1000)]
    assert sum(batch.requests for batch in batches.pack(jobs)) <= 1.02 * 1000 * 10_958 / 50_000


def test_a_later_run_asks_only_for_new_and_provisional_days(usgs, run, days_pass):
    flow = storms(400, start=TODAY - pd.Timedelta(days=399))
    unsettled = str(flow.index[350].date())
    gauge = usgs.add(SITES[0], flow[:390], provisional_from=unsettled)
    assert run(SITES[0])[0]["n_prov"] == 40
    days_pass(2)
    gauge.flow, gauge.provisional_from = flow.where(flow.index < unsettled, 2 * flow), "9999"
    usgs.requests.clear()
    (values,) = run(SITES[0])
    assert [request.query["time"] for request in usgs.daily_requests] == [f"{unsettled}/.."]
    assert (values["n_prov"], values["q_mean"]) == (0, pytest.approx(gauge.flow.mean()))


def test_a_wider_period_asks_only_for_its_ends(usgs, five, run, days_pass):
    run(SITES[0], start="2001-01-01", end="2001-01-31")
    days_pass(30)
    run(SITES[0], start="2001-01-01", end="2001-01-31")
    assert run(SITES[0])[0]["bfi"] == pytest.approx(expected_bfi(five[0].flow))
    assert [r.query["time"] for r in usgs.daily_requests] == [
        "2001-01-01/2001-01-31",
        "../2000-12-31",
        "2001-02-01/..",
    ]


def test_a_full_refresh_takes_up_revisions(usgs, five, run):
    before = run(SITES[0])[0]["q_mean"]
    five[0].flow = 2 * five[0].flow
    assert run(SITES[0], refresh=True, end="2000-12-01")[0]["n_days"] == 62
    assert run(SITES[0])[0]["q_mean"] == pytest.approx(2 * before)


def test_a_refused_refresh_is_announced_and_the_next_run_finishes_it(usgs, five, run, warnings):
    before = run(SITES[0])[0]["q_mean"]
    five[0].flow, usgs.fault = 2 * five[0].flow, lambda request: 429
    assert run(SITES[0], refresh=True)[0]["q_mean"] == before
    assert "1 gauge could not be updated" in warnings[0]
    usgs.fault = lambda request: None
    assert run(SITES[0])[0]["q_mean"] == pytest.approx(2 * before)


def test_flags_nulls_and_absent_days_are_counted(usgs, run):
    flow = storms(100)
    flow.iloc[[10, 11]] = np.nan, -999999
    qualifiers = {"2000-10-02": ["ESTIMATED", "ICE"], "2000-10-03": ["ESTIMATED"]}
    usgs.add(
        SITES[0], flow.drop(flow.index[20]), provisional_from="2001-01-01", qualifiers=qualifiers
    )
    (values,) = run(SITES[0])
    assert [values[name] for name in ("n_missing", "n_invalid", "n_prov", "n_estim", "n_ice")] == [
        3,
        1,
        8,
        2,
        1,
    ]
    assert run(SITES[0], approved_only=True)[0]["n_days"] == 89


def test_only_mean_discharge_is_used_and_its_absence_is_named(usgs, run):
    usgs.add(SITES[0], 9 * storms(99), statistic="00001", series_id="max")
    usgs.add(SITES[0], storms(99))
    usgs.add(SITES[1], storms(99), parameter="00010")
    first, second = run(*SITES[:2])
    assert first["q_mean"] == pytest.approx(storms(99).mean())
    assert second["bf_status"] == "No daily discharge in this period."


@pytest.mark.parametrize(
    ("has_primary", "days", "rule"), [(True, 100, "primary"), (False, 200, "longest")]
)
def test_one_of_two_series_is_chosen_and_noted(usgs, run, has_primary, days, rule):
    usgs.add(SITES[0], storms(200, 1), series_id="long", primary=False)
    usgs.add(SITES[0], storms(100, 2), series_id="short", primary=has_primary)
    (values,) = run(SITES[0])
    assert values["n_days"] == days
    assert rule in values["bf_notes"]


def test_spellings_of_one_site_share_a_download(usgs, five, run):
    results = run("USGS-01000001", "01000001", site_text(1000001.0))
    assert {(values["site_no"], values["bf_status"]) for values in results} == {("01000001", "ok")}
    assert ["zero was restored" in values["bf_notes"] for values in results] == [False, False, True]
    assert [request.sites for request in usgs.daily_requests] == [["01000001"]]
    assert [usgs_site(site_text(n)) for n in (410252073314801, 204288771)] == [
        "410252073314801",
        "0204288771",
    ]


def test_no_usable_id_makes_no_request(usgs, run):
    assert run() == []
    empty, word = statuses(run(None, "Ray'; --"))
    assert "empty" in empty
    assert "not a USGS site number" in word
    assert not usgs.requests


@pytest.mark.slow_except("2-")
@pytest.mark.parametrize(
    ("fault", "named"),
    [
        (500, "HTTP 500.*Run again"),
        (429, "limit.*25 minute.*API key"),
        (403, "403.*by USGS or by your network"),
        ("cut", "was cut"),
        ("hang", "did not answer"),
        ("stall", "did not answer"),
        ("sign-in", "sign-in page"),
        ("json", "sign-in page"),
    ],
)
@pytest.mark.parametrize("page", [1, 2])
def test_a_fault_on_any_page_is_explained_and_stores_nothing(
    usgs, five, run, tmp_path, fault, named, page
):
    usgs.page_size = 200
    usgs.fault = lambda request: request.collection == "daily" and request.page == page and fault
    (values,) = run(
        SITES[0], connection=Connection(retries=0, timeout=1.5 if "answer" in named else 60)
    )
    assert pd.Series(values["bf_status"]).str.contains(named).all(), values["bf_status"]
    assert values["bfi"] is None
    assert FlowCache(tmp_path).load(SITES[0]) is None
    usgs.fault = lambda request: None
    assert statuses(run(SITES[0])) == ["ok"]


def test_a_passing_fault_is_retried(usgs, five, run):
    usgs.fault = lambda request: len(usgs.daily_requests) == 1 and 503
    assert statuses(run(SITES[0], connection=Connection())) == ["ok"]


def test_one_gauge_that_breaks_the_service_does_not_stop_the_others(usgs, five, run):
    usgs.fault = lambda request: SITES[0] in request.sites and 500
    assert [status == "ok" for status in statuses(run(*SITES))] == [False, True, True, True, True]


def test_an_outage_does_not_drain_the_quota(usgs, run):
    usgs.fault = lambda request: 503
    assert all("503" in status for status in statuses(run(*(f"0100{n:04}" for n in range(150)))))
    assert len(usgs.requests) <= 6


def test_after_the_quota_running_again_carries_on(usgs, five, run, monkeypatch):
    monkeypatch.setattr(batches, "SITES_PER_REQUEST", 1)
    usgs.fault = lambda request: request.collection == "daily" and SITES[2] in request.sites and 429
    assert [status == "ok" for status in statuses(run(*SITES))] == [True, True, False, False, False]
    assert len(usgs.daily_requests) == 3
    usgs.fault = lambda request: None
    usgs.requests.clear()
    assert statuses(run(*SITES)) == ["ok"] * 5
    assert [request.sites for request in usgs.requests] == [[site] for site in SITES[2:]]


def test_a_run_beyond_the_quota_is_announced_before_it_downloads(
    usgs, five, run, warnings, monkeypatch
):
    monkeypatch.setattr(batches, "PAGE_ROWS", 20)
    run(*SITES)
    assert not warnings  # no limit is assumed
    usgs.requests_left = 74
    warned_by_then = []
    usgs.fault = lambda request: warned_by_then.append(len(warnings))
    run(*SITES, refresh=True)
    assert warned_by_then[:2] == [0, 1]
    assert len(warnings) == 1 and "75 more requests, and USGS says that 74" in warnings[0]


def test_offline_cached_gauges_work_with_their_age(usgs, five, run, days_pass):
    (online,) = run(SITES[0])
    run(SITES[2], end="2000-12-31")
    usgs.stop()
    days_pass(12)
    cached, never_seen, partly_cached = run(*SITES[:3])
    assert cached["bfi"] == online["bfi"]
    assert "12 days old" in cached["bf_notes"]
    assert "could not be reached" in never_seen["bf_status"] == partly_cached["bf_status"]


def test_cancel_does_not_wait_for_a_hanging_request(usgs, five, tmp_path):
    asked = threading.Event()
    usgs.fault = lambda request: asked.set() or "hang"
    with pytest.raises(CancelledError):
        list(usgs_reader(tmp_path, Connection()).records(SITES, None, None, Monitor(asked.is_set)))
    assert len(usgs.requests) == 1


def test_cached_gauges_are_handed_out_while_others_download(usgs, five, run, tmp_path):
    run(SITES[1])
    usgs.fault = lambda request: "hang"
    records = usgs_reader(tmp_path, Connection()).records(SITES[:2], None, None, Monitor())
    assert next(records)[0] == SITES[1]
    records.close()


def test_search_by_box_state_and_huc_with_filters(usgs, tmp_path):
    usgs.page_size = 2
    usgs.add(SITES[0], storms(4000), name="OLD CREEK")
    usgs.add(SITES[0], storms(10), series_id="b", primary=False)
    usgs.add(SITES[1], storms(50, start=TODAY - pd.Timedelta(days=60)), huc="05010001", area=None)
    usgs.add(SITES[2], storms(50), position=(-89, 43), state="Wisconsin", huc="07090002")

    def find(**search):
        return usgs_reader(tmp_path, Connection()).find_gauges(Search(**search), Monitor())

    old, active = find(bbox=(-80, 37, -77, 39))
    assert (old.name, old.area_sqmi, old.rec_begin, old.rec_years, active.area_sqmi) == (
        "OLD CREEK",
        50,
        "2000-10-01",
        10.95,
        None,
    )
    usgs.requests.clear()
    assert find(bbox=(-80, 37, -77, 39), least_years=10) == [old]
    assert find(bbox=(-80, 37, -77, 39), active_only=True) == [active]
    assert not usgs.requests
    assert [gauge.site_no for gauge in find(state="wi") + find(huc="0501")] == [SITES[2], SITES[1]]
    for bad, named in (
        ({}, "Say where"),
        ({"state": "Atlantis"}, "not a US state"),
        ({"huc": "1' OR"}, "digits"),
    ):
        with pytest.raises(core.BaseflowError, match=named):
            find(**bad)


def test_the_key_is_for_usgs_alone(usgs, five, run, monkeypatch, tmp_path):
    monkeypatch.setenv("API_USGS_PAT", "made-up-key")
    headers, http = {}, library("dataretrieval.transport.http")
    call(
        Client(USGS.server, Connection(), Monitor()),
        "get_peaks",
        lambda reply: headers.update(http.default_headers(USGS.server.root)),
        monitoring_location_id=f"USGS-{SITES[0]}",
        properties=["time"],
    )
    assert headers["X-Api-Key"] == "made-up-key"
    traces = [
        run(SITES[0]),
        usgs.requests,
        Connection("made-up-key"),
        FlowCache(tmp_path).path.read_bytes(),
    ]
    assert "made-up-key" not in repr(traces)


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs the openssl command")
def test_a_private_authority_is_trusted_only_when_given(run, tmp_path, monkeypatch):
    """Python 3.13 holds it against an authority that it states no key usage."""
    usual = ssl.create_default_context

    def as_in_python_313():
        context = usual()
        context.verify_flags |= ssl.VERIFY_X509_STRICT
        return context

    monkeypatch.setattr(ssl, "create_default_context", as_in_python_313)
    with StandIn(private_tls(tmp_path)) as server:
        server.add(SITES[0], storms(99))
        monkeypatch.setenv("BASEFLOW_MAPPER_USGS_URL", server.url)
        assert "certificate is not trusted" in statuses(run(SITES[0]))[0]
        trusting = Connection(certificates=((tmp_path / "ca.pem").read_text("ascii"),))
        assert statuses(run(SITES[0], connection=trusting)) == ["ok"]


def test_tidal_streams_and_canals_are_found_when_asked_for(usgs, tmp_path):
    for site, kind in zip(SITES, ("ST", "ST-TS", "ST-CA", "SP"), strict=False):
        usgs.add(site, storms(9), site_type=kind)
    reader = usgs_reader(tmp_path, Connection())
    for with_tidal, count in ((False, 1), (True, 3)):
        found = reader.find_gauges(Search(state="VA", with_tidal=with_tidal), Monitor())
        assert [gauge.site_no for gauge in found] == SITES[:count]


@pytest.mark.parametrize("text", ['[waterdata]\napi_version = "v0"', "retries = [broken"])
def test_the_users_own_dataretrieval_settings_do_not_apply(
    text, usgs, five, run, tmp_path, monkeypatch
):
    (tmp_path / "config.toml").write_text(text, "ascii")
    monkeypatch.setenv("DATARETRIEVAL_CONFIG", str(tmp_path / "config.toml"))
    for name in ("API_USGS_CONCURRENT", "API_USGS_BASE_URL", "API_USGS_API_VERSION"):
        monkeypatch.setenv(name, "broken")
    assert statuses(run(SITES[0])) == ["ok"]
    assert all("/v1/" in request.target for request in usgs.requests)


def test_a_damaged_geopandas_is_never_imported(usgs, five, tmp_path):
    for name in ("geopandas", "pyproj"):
        (tmp_path / f"{name}.py").write_text("raise OSError('damaged')", "ascii")
    code = f"""
import pathlib, sys
sys.path.insert(0, sys.argv[1])
from baseflow_mapper.core.sources.usgs.agency import USGS
from {AgencyReader.__module__} import *
reader = AgencyReader(USGS, pathlib.Path(sys.argv[1]), Connection())
assert reader.find_gauges(Search(state="VA"), Monitor())[0].position == (-78, 38)
"""
    assert subprocess.run([sys.executable, "-c", code, tmp_path], timeout=300).returncode == 0


@pytest.mark.parametrize(
    ("error", "named"),
    [
        (ImportError("cannot import name 'x'"), "could not be loaded"),
        (ImportError("'socksio'"), "SOCKS"),
    ],
)
def test_socks_is_blamed_only_where_the_error_names_it(error, named):
    assert named in str(explained(error, "USGS"))


def test_every_request_names_the_plugin_and_its_version(usgs, nldi, five, run):
    run(SITES[0])
    Connection().get("USGS", f"{nldi.url}/comid/1/basin", {}, Monitor())
    headers = [request.headers for request in usgs.requests] + [nldi.requests[0][1]]
    assert {one["User-Agent"] for one in headers} == {f"BaseflowMapper/{__version__} (QGIS plugin)"}


def test_the_key_does_not_follow_a_redirect(usgs, five, run, monkeypatch):
    for module in ("credentials", "transport.http"):
        is_home = lambda url: str(url).startswith(usgs.url + "/")  # noqa: E731
        monkeypatch.setattr(library(f"dataretrieval.{module}"), "accepts_api_key", is_home)
    with StandIn() as elsewhere:
        elsewhere.series, usgs.fault = usgs.series, lambda request: elsewhere.url
        assert statuses(run(SITES[0], connection=Connection("made-up-key"))) == ["ok"]
    assert "made-up-key" in repr(usgs.requests) and "made-up-key" not in repr(elsewhere.requests)
