import json
import sqlite3
import time
from contextlib import closing

import pytest

from baseflow_mapper import core
from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.core.run.batch import Gauge, analyse_gauges
from baseflow_mapper.core.sources.download.cache import FlowCache
from baseflow_mapper.core.sources.download.connection import Connection
from tests.support.readers import usgs_reader
from tests.support.rivers import storms
from tests.support.shared import REFERENCE, needs_shared

SITES = ["01000001", "01000002", "02238500"]


@pytest.fixture
def run(usgs, tmp_path):
    usgs.add(SITES[0], storms(1461), peak_marks={2001: ["ESTIMATED"]})
    usgs.add(SITES[1], storms(1461), peak_marks={2004: ["ESTIMATED", "REGULATED"]})

    def run(sites=SITES[:2], warn=print, **settings):
        reader = usgs_reader(tmp_path, Connection(retries=0), with_peaks=True)
        chosen = core.Settings(quality_regulation=True, **settings)
        results = analyse_gauges(map(Gauge, sites), reader, chosen, Monitor(warn=warn))
        by_site = {gauge.site: values for gauge, values, _ in results}
        return [by_site[site] for site in sites]

    return run


def asked(usgs):
    return [request.sites for request in usgs.requests if request.collection == "peaks"]


def test_regulated_peaks_in_the_period_flag_a_gauge(run, usgs):
    free, dammed = run()
    assert (free["bf_flags"], dammed["bf_flags"], dammed["bf_quality"]) == (
        None,
        "regulated",
        "fair",
    )
    assert "1 of the period's 4 annual peaks" in dammed["bf_notes"]
    assert run(end="2003-09-30")[1]["bf_flags"] is None
    assert asked(usgs) == [SITES[:2]]


def test_old_peaks_are_asked_for_again_and_serve_while_that_fails(run, usgs, monkeypatch, tmp_path):
    run()
    later = time.time() + 31 * 86_400
    monkeypatch.setattr(time, "time", lambda: later)
    usgs.fault = lambda request: request.collection == "peaks" and 503
    assert run()[1]["bf_flags"] == "regulated"
    assert len(asked(usgs)) == 2
    FlowCache(tmp_path).clear()
    assert not FlowCache(tmp_path).peaks(SITES)


@pytest.mark.parametrize("fault", [400, 429, 503, "sign-in", "cut"])
def test_a_failed_check_spoils_no_run_and_is_said(fault, run, usgs):
    usgs.fault, warnings = lambda request: request.collection == "peaks" and fault, []
    for values in run(warn=warnings.append):
        assert (values["bf_status"], values["bf_flags"]) == ("ok", None)
        assert "Regulation was not checked" in values["bf_notes"]
    assert len(warnings) == 1


def test_other_sources_say_that_they_were_not_checked():
    result = core.analyse(
        core.FlowRecord("x", storms(), "m3/s"), core.Settings(quality_regulation=True)
    )
    assert "Only downloaded flows" in result.attributes["bf_notes"]


@needs_shared
def test_a_recorded_reply(run, usgs, monkeypatch):
    usgs.add(SITES[2], storms(1461, start="1952-10-01"))
    rows = json.loads((REFERENCE / "usgs" / "peaks_2rows.json").read_text("utf-8"))["features"]
    features = usgs.features
    monkeypatch.setattr(
        usgs, "features", lambda r: rows[1:] if r.collection == "peaks" else features(r)
    )
    assert run(SITES[2:])[0]["bf_flags"] == "regulated"


def test_an_unknown_degree_is_regulation_and_urban_peaks_are_a_note(run, usgs):
    usgs.series[0].peak_marks = {2002: ["URBAN"], 2003: ["ESTIMATED", "URBAN"]}
    usgs.series[1].peak_marks = {2004: ["UNKNOWNREGULATION"]}
    for _from_the_cache in (False, True):
        urban, dammed = run()
        assert (urban["bf_flags"], urban["bf_quality"]) == (None, "good")
        assert "2 of the period's 4 annual peaks as changed by urban" in urban["bf_notes"]
        assert dammed["bf_flags"] == "regulated"
    assert "urban" not in (run(start="2003-10-01")[0]["bf_notes"] or "")


def test_the_peaks_of_release_1_1_serve_until_all_their_marks_can_be_had(run, usgs, tmp_path):
    run()
    with closing(sqlite3.connect(FlowCache(tmp_path).path)) as db, db:
        db.execute("UPDATE peaks SET peaks = ?", ['[["2002-03-01", true], ["2003-03-01", false]]'])
    usgs.fault, warnings = lambda request: 503, []
    for values in run(SITES, warn=warnings.append)[:2]:
        assert values["bf_flags"] == "regulated"
        assert "unknown degree was not checked" in values["bf_notes"]
    assert "not checked at 1 gauge" in warnings[0] and "peaks in the cache" in warnings[1]
    usgs.fault = lambda request: None
    assert [values["bf_flags"] for values in run()] == [None, "regulated"]


def test_a_view_gets_the_peaks_of_the_gauges_that_it_downloads(run, usgs, tmp_path):
    list(usgs_reader(tmp_path, Connection()).records(SITES[:1], None, None, Monitor()))
    viewer = usgs_reader(tmp_path, Connection(), update=False, with_peaks=True)
    assert dict(viewer.records(SITES[:2], None, None, Monitor()))[SITES[1]].peaks[-1][1]
    assert asked(usgs) == [SITES[1:2]]
