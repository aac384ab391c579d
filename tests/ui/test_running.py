"""Runs from the panel, on every kind of layer."""

import gc
import threading

import pytest
from qgis.core import QgsApplication, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QMessageBox

from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.core.run.settings import Settings
from baseflow_mapper.core.sources.download import watch
from baseflow_mapper.core.sources.download.search import Search
from baseflow_mapper.core.sources.usgs import batches
from baseflow_mapper.core.topics.catalogue import fields_of, topics_on
from baseflow_mapper.gis.home import flow_cache
from baseflow_mapper.gis.layers.stored_configs import stored_configs
from baseflow_mapper.gis.study.snapshot import Snapshot
from tests.support.fixtures import FOR_EVER
from tests.support.layers import SITES, bfi_of, column, in_layer, make_layer, on_disk, saved_rows


@pytest.mark.slow_except("gpkg-False", "shp-True")
@pytest.mark.parametrize("editing", [False, True])
@pytest.mark.parametrize("kind", ["gpkg", "shp", "memory"])
def test_a_second_run_updates_the_same_fields(kind, editing, rivers, tmp_path, bench, run_all):
    layer = make_layer(tmp_path, kind, [1013500, 2024000, 99, None], "integer")
    own = layer.fields().names()
    if editing:
        layer.startEditing()
        layer.changeAttributeValue(min(layer.allFeatureIds()), own.index("name"), "my edit")
    run_all()
    bench.control.settings.show_settings(Settings(method="lyne_hollick", unit="m3/s"))
    assert run_all() is layer
    assert layer.isEditable() == editing
    assert [config.settings["method"] for config in stored_configs(layer)] == ["lyne_hollick"]
    assert len(Snapshot(layer).only_those_run().rows(Monitor())) == 4
    if editing:
        assert layer.dataProvider().fields().names() == own
        assert layer.commitChanges(), layer.commitErrors()

    rows = saved_rows(layer)
    assert layer.fields().names() == [*own, *fields_of(topics_on()), "bf_exclude"]
    assert column(rows, "bfi") == pytest.approx(
        [*(bfi_of(rivers[site], "lyne_hollick") for site in SITES[:2]), None, None]
    )
    assert column(rows, "site_no") == [*SITES[:2], "99", None]
    assert column(rows, "gage") == [1013500, 2024000, 99, None]
    assert (rows[0]["name"] == "my edit") == editing
    assert "zero was restored" in rows[0]["bf_notes"]
    assert "not a USGS site number" in rows[2]["bf_status"]
    assert layer.attributeAlias(layer.fields().indexOf("q_mean")) == "Mean flow (m³/s)"


def test_rolling_back_the_edit_session_undoes_the_run(rivers, tmp_path, run_all):
    layer = make_layer(tmp_path)
    layer.startEditing()
    run_all()
    layer.rollBack()
    assert list(saved_rows(layer)[0]) == ["gage", "name"]
    assert None not in column(saved_rows(run_all()), "bfi")


@pytest.mark.parametrize("kind", ["csv", "ogr-csv", "geojson", "read-only"])
def test_a_layer_that_cannot_take_fields_gets_a_copy(kind, rivers, tmp_path, bench, iface, settle):
    layer = make_layer(tmp_path, kind.replace("read-only", "gpkg"))
    layer.setReadOnly(kind == "read-only")
    before = in_layer(layer)
    layer.selectByIds(sorted(layer.allFeatureIds())[1:2])
    bench.control.run_button.click()
    settle()
    assert in_layer(layer) == before
    assert column(saved_rows(bench.control.layer), "bfi") == pytest.approx(
        [None, bfi_of(rivers[SITES[1]]), None]
    )
    assert "results go to a copy" in iface.messages


@pytest.mark.slow_except("Accept-gpkg", "Destructive-shp", "Reject-memory")
@pytest.mark.parametrize("kind", ["gpkg", "shp", "memory"])
@pytest.mark.parametrize("answer", ["Reject", "Accept", "Destructive"])
def test_a_field_of_the_users_is_never_overwritten_unasked(
    kind, answer, rivers, tmp_path, run_all, in_dialog
):
    layer = make_layer(tmp_path, kind, BFI=[7, 8, 9])
    role = getattr(QMessageBox.ButtonRole, f"{answer}Role")
    in_dialog(lambda box: next(b for b in box.buttons() if box.buttonRole(b) == role).click())
    result = run_all()
    if answer != "Destructive":
        assert column(saved_rows(layer), "BFI") == [7, 8, 9]
    if answer == "Accept":
        assert column(saved_rows(result), "BFI_1") == [7, 8, 9]
    if answer != "Reject":
        assert column(saved_rows(result), "bfi") == pytest.approx(
            [bfi_of(flow) for flow in rivers.values()]
        )


def test_a_result_file_is_recognised_in_another_project(analysed, project, bench, run_all):
    bench.control.settings.show_settings(Settings(method="ewma"))
    path = run_all().source()
    project.clear()
    bench.commands.reset_settings()
    layer = project.addMapLayer(QgsVectorLayer(path, "again", "ogr"))
    assert (bench.control.config().settings["method"], bench.control.config().site_field) == (
        "ewma",
        "gage",
    )
    assert run_all() is layer
    assert list(on_disk(path)[0]) == ["gage", "name", *fields_of(topics_on()), "bf_exclude"]


def test_long_settings_survive_in_a_shapefile(rivers, tmp_path, bench, run_all):
    make_layer(tmp_path, "shp")
    rates = {
        f"{name}_alpha": 0.912345
        for name in (
            "chapman",
            "chapman_maxwell",
            "boughton",
            "furey",
            "willems",
            "eckhardt",
            "lyne_hollick",
        )
    }
    bench.control.settings.show_settings(Settings(**rates))
    assert stored_configs(QgsVectorLayer(run_all().source()))[0].settings == Settings(**rates)
    assert on_disk(tmp_path / "mine.shp")[0]["bf_run"].startswith("#")


def test_catchments_with_an_area_field(rivers, tmp_path, bench, run_all):
    make_layer(tmp_path, polygons=True, size=[2589.988110336, None, 0])
    bench.control.area_field.choose("size")
    bench.control.area_unit.setCurrentText("km²")
    rows = saved_rows(run_all())
    assert column(rows, "bf_area") == pytest.approx([1000, 50, 50])
    assert "gives 1,000.0 mi², and the source 50.0" in rows[0]["bf_notes"]
    assert rows[0]["bfi_part"] == pytest.approx(bfi_of(rivers[SITES[0]], "part", area_sqmi=1000))


def test_nothing_picked_or_contradictory_settings_make_no_request(
    rivers, usgs, tmp_path, bench, iface, run_all
):
    bench.control.run_button.click()
    assert "no gauge layer" in iface.messages
    make_layer(tmp_path)
    bench.control.run_button.click()
    assert "No gauge is picked" in iface.messages
    bench.control.settings.editor("iha_lower_percentile").setValue(90)
    run_all()
    assert "lower_percentile" in iface.messages
    assert not usgs.requests


def test_failed_gauges_can_be_retried(rivers, usgs, tmp_path, bench, run_all, settle):
    layer = make_layer(tmp_path)
    usgs.fault = lambda request: request.collection == "daily" and SITES[1] in request.sites and 400
    run_all()
    assert [bool(entry.problem) for entry in bench.control.results.entries] == [False, True, False]
    usgs.fault = lambda request: None
    usgs.requests.clear()
    bench.control.retry_button.click()
    settle()
    assert [request.sites for request in usgs.requests] == [[SITES[1]]]
    assert column(saved_rows(layer), "bf_status") == ["ok"] * 3
    assert not bench.control.retry_button.isEnabled()


@pytest.fixture
def held_run(rivers, usgs, tmp_path, bench, iface, qtbot, monkeypatch):
    """Starts a run that has written two gauges and waits for the third until the event is set."""

    def start(kind="gpkg", editing=False):
        monkeypatch.setattr(batches, "SITES_PER_REQUEST", 1)
        release = threading.Event()
        usgs.fault = lambda r: (
            r.collection == "daily"
            and SITES[2] in r.sites
            and not release.wait(FOR_EVER / 1000)
            and "hang"
        )
        layer = make_layer(tmp_path, kind)
        if editing:
            layer.startEditing()
        bench.control.gauges.set_scope("all")
        bench.control.run_button.click()
        qtbot.waitUntil(
            lambda: bench.control.progress.value() == 2 or not bench.runs.current, timeout=FOR_EVER
        )
        assert bench.runs.current, iface.messages
        return release

    return start


@pytest.mark.slow_except("answer-run", "cancel-search", "cancel-catchments")
@pytest.mark.parametrize("work", ["run", "search", "catchments"])
@pytest.mark.parametrize("ending", ["answer", "cancel"])
def test_a_silence_is_shown_while_it_lasts(
    work, ending, request, choose, usgs, nldi, bench, iface, qtbot, settle, monkeypatch
):
    request.getfixturevalue("gauges" if work == "catchments" else "analysed")
    answer, seen = threading.Event(), []
    usgs.fault = nldi.fault = lambda asked: not answer.wait(FOR_EVER / 1000)
    monkeypatch.setattr(watch, "NOTICE", 0.001)

    def end_it():
        if "not answering" in iface.messages and not seen:
            seen.append(work)
            answer.set() if ending == "answer" else QgsApplication.taskManager().cancelAll()

    timer = QTimer(interval=10, timeout=end_it)
    timer.start()
    if work == "run":
        flow_cache().clear()
        bench.control.run_button.click()
    elif work == "search":
        bench.layer_maker.find(Search(state="VA"), None, zoom=False)
    else:
        choose("Catchments…")
    settle()
    timer.stop()
    answer.set()
    assert seen and "not answering" not in iface.messages


def test_cancel_keeps_what_is_finished_while_a_request_hangs(held_run, bench, iface, settle):
    held_run()
    bench.control.cancel_button.click()
    settle()
    assert column(saved_rows(bench.control.layer), "bf_status") == ["ok", "ok", None]
    assert "2 of 3" in iface.messages
    assert bench.control.run_button.isVisible()


@pytest.mark.slow_except(
    "collected-gpkg-True", "project closed-csv", "layer removed-gpkg", "unloaded-shp"
)
@pytest.mark.parametrize("editing", [False, True])
@pytest.mark.parametrize("kind", ["gpkg", "shp", "memory", "csv"])
@pytest.mark.parametrize("event", ["collected", "layer removed", "project closed", "unloaded"])
def test_whatever_happens_during_a_run_it_ends_once(
    event, kind, editing, held_run, bench, plugin, project, settle
):
    release, endings = held_run(kind, editing), []
    bench.runs.current.ended.connect(lambda: endings.append(1))
    {
        "collected": gc.collect,
        "layer removed": lambda: project.removeMapLayer(bench.control.layer),
        "project closed": project.clear,
        "unloaded": plugin.unload,
    }[event]()
    release.set()
    settle()
    assert len(endings) == (event in ("collected", "layer removed"))
    if event == "collected":
        assert column(in_layer(bench.control.layer), "bf_status") == ["ok"] * 3
    elif event != "unloaded":
        assert bench.control.run_button.isVisible()
