"""A result is its own gauge's, survives failures, and costs the user nothing of theirs."""

import shutil
import threading

import pytest
from qgis.core import QgsVectorLayer
from qgis.gui import QgsMessageLogViewer
from qgis.PyQt.QtWidgets import QMessageBox, QPlainTextEdit

from baseflow_mapper.core.run.config import RunConfig
from baseflow_mapper.core.run.settings import Settings
from baseflow_mapper.core.sources.download.background import THREAD_NAME
from baseflow_mapper.gis.compat import new_field
from baseflow_mapper.gis.home import flow_cache
from baseflow_mapper.gis.layers.result_writer import ResultWriter
from baseflow_mapper.gis.layers.stored_configs import stored_configs
from tests.support.fixtures import FOR_EVER
from tests.support.layers import (
    SITES,
    add_gauge,
    bfi_of,
    column,
    id_of,
    in_layer,
    make_layer,
    on_disk,
    saved_rows,
)
from tests.support.rivers import storms

KINDS = ["gpkg", "shp", "memory"]


def bfi_by_site(rows):
    return {row["gage"]: row["bfi"] for row in rows}


def expected(rivers, *sites):
    return pytest.approx({site: bfi_of(rivers[site]) for site in sites})


def answer(in_dialog, role):
    role = getattr(QMessageBox.ButtonRole, f"{role}Role")
    in_dialog(lambda box: next(b for b in box.buttons() if box.buttonRole(b) == role).click())


@pytest.mark.parametrize("kind", KINDS)
def test_deleting_and_saving_during_a_run_moves_no_result(
    kind, rivers, tmp_path, bench, iface, start_and_hold, gate, settle
):
    layer = make_layer(tmp_path, kind)
    bench.control.gauges.set_scope("all")
    start_and_hold(0)
    layer.startEditing()
    layer.deleteFeature(id_of(layer, SITES[0]))
    assert layer.commitChanges()
    gate.open()
    settle()
    assert bfi_by_site(saved_rows(layer)) == expected(rivers, *SITES[1:])
    assert "1 gauge was deleted" in iface.messages


@pytest.mark.parametrize("kind", KINDS)
def test_a_new_feature_that_is_saved_during_the_run_gets_its_result(
    kind, rivers, tmp_path, bench, start_and_hold, gate, settle
):
    layer = make_layer(tmp_path, kind, SITES[:2])
    layer.startEditing()
    add_gauge(layer, SITES[2])
    bench.control.gauges.set_scope("all")
    start_and_hold(1)
    assert layer.commitChanges()
    gate.open()
    settle()
    assert bfi_by_site(saved_rows(layer)) == expected(rivers, *SITES)


def test_of_two_features_with_one_site_only_the_picked_is_written(
    rivers, tmp_path, start_and_hold, gate, settle
):
    layer = make_layer(tmp_path, "shp", [SITES[0], SITES[1], SITES[1]])
    layer.selectByIds([1])
    start_and_hold(0)
    layer.startEditing()
    layer.deleteFeature(0)  # the twin now takes the picked one's id
    layer.commitChanges()
    gate.open()
    settle()
    assert column(saved_rows(layer), "bf_status") == ["ok", None]


def test_a_site_id_that_is_changed_afterwards_is_marked(analysed, rivers, bench, settle):
    analysed.startEditing()
    analysed.changeAttributeValue(1, analysed.fields().indexOf("gage"), SITES[2])
    settle()
    assert f"that of site {SITES[0]}" in "".join(
        row.problem for row in bench.control.results.entries
    )
    assert bench.hydrograph.badge.text() == "Not the stored result"
    assert "1 gauge has another site id" in bench.control.mismatch.label.text()
    bench.control.mismatch.update_button.click()
    settle()
    assert in_layer(analysed)[0]["bfi"] == pytest.approx(bfi_of(rivers[SITES[2]]))
    assert bench.control.mismatch.isHidden()


@pytest.mark.slow_except("429-gpkg", "no rows-shp", "sign-in-memory")
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("fault", [400, 429, "sign-in", "no rows"])
def test_an_outage_leaves_every_row_whole_and_retry_takes_it_up(
    kind, fault, rivers, usgs, tmp_path, bench, iface, run_all, settle
):
    make_layer(tmp_path, kind)
    before, series = saved_rows(run_all()), usgs.series
    flow_cache().clear()
    usgs.fault = lambda request: fault != "no rows" and fault
    usgs.series = []
    bench.control.settings.editor("method").setCurrentText("EWMA")
    assert saved_rows(run_all()) == before
    assert "3 of 3 gauges were not updated" in iface.messages
    listed = bench.control.results.entries
    assert [(row.bfi, row.problem[:12]) for row in listed] == [
        (row["bfi"], "Not updated:") for row in before
    ]

    flow_cache().clear()
    usgs.fault, usgs.series = lambda request: None, series
    bench.control.retry_button.click()
    settle()
    assert column(saved_rows(bench.control.layer), "bfi_method") == ["ewma"] * 3
    assert not bench.control.retry_button.isEnabled()


def test_a_period_without_flows_is_a_result_and_no_failure(analysed, bench, run_all):
    bench.control.settings.show_settings(Settings(end="1950"))
    assert set(column(saved_rows(run_all()), "bf_status")) == {"No daily discharge in this period."}


@pytest.mark.slow_except("gpkg")
@pytest.mark.parametrize("kind", KINDS)
def test_a_run_is_one_undo_step(kind, rivers, tmp_path, bench, run_all, settle):
    layer = make_layer(tmp_path, kind, SITES * 8)
    layer.startEditing()
    states = [in_layer(layer), in_layer(run_all())]
    bench.control.settings.editor("method").setCurrentText("EWMA")
    run_all()
    assert bench.control.mismatch.isHidden()
    for state in reversed(states):
        layer.undoStack().undo()
        assert in_layer(layer) == state
    assert not layer.isModified()


def replace_q95(layer, name):
    layer.startEditing()
    layer.deleteAttribute(layer.fields().indexOf("q95"))
    assert layer.commitChanges(False)
    layer.addAttribute(new_field(name, float))
    layer.changeAttributeValue(min(layer.allFeatureIds()), layer.fields().indexOf(name), 7.0)
    assert layer.commitChanges()


@pytest.mark.slow_except("q95-gpkg", "Q95-shp")
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", ["Q95", "q95"])
def test_a_field_that_the_user_made_in_place_of_ours_is_asked_about(
    kind, name, rivers, tmp_path, run_all, in_dialog
):
    layer = make_layer(tmp_path, kind)
    run_all()
    for _ in range(2):  # the second time, in place of one that we have put at the end
        replace_q95(layer, name)
        answer(in_dialog, "Reject")
        assert column(saved_rows(run_all()), name) == [7, None, None]
        answer(in_dialog, "Destructive")
        run_all()
        assert 7 not in column(saved_rows(run_all()), "q95")


@pytest.mark.parametrize("editing", [False, True])
def test_the_users_field_goes_only_when_there_is_a_result_for_its_place(
    editing, rivers, usgs, tmp_path, bench, run_all, in_dialog
):
    layer = make_layer(tmp_path, bfi=[7, 8, 9])
    if editing:
        layer.startEditing()
    before = in_layer(layer)
    usgs.fault = lambda request: 429
    answer(in_dialog, "Destructive")
    assert in_layer(run_all()) == before
    assert bench.control.retry_button.text() == "Retry 3"
    assert not layer.undoStack().count()


def test_an_error_while_writing_loses_no_gauge_in_silence(
    rivers, tmp_path, bench, iface, run_all, settle, monkeypatch
):
    layer = make_layer(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(ResultWriter, "_change", lambda *_: 1 / 0)
        run_all()
    assert "ZeroDivisionError" in iface.messages
    listed = [row.site for row in bench.control.results.entries if "ZeroDivision" in row.failure]
    assert listed
    bench.control.retry_button.click()
    settle()
    done = {site: bfi for site, bfi in bfi_by_site(saved_rows(layer)).items() if bfi}
    assert done == expected(rivers, *listed)


def test_no_download_thread_outlives_unloading(rivers, usgs, tmp_path, bench, plugin, qtbot):
    make_layer(tmp_path)
    usgs.fault = lambda request: "hang"
    bench.control.gauges.set_scope("all")
    bench.control.run_button.click()
    qtbot.waitUntil(lambda: bool(usgs.requests), timeout=FOR_EVER)
    ours = [t for t in threading.enumerate() if t.name == THREAD_NAME or "portal" in t.name]
    plugin.unload()
    assert ours
    assert not [thread for thread in ours if thread.is_alive()]


@pytest.fixture
def study(tmp_path, project, bench, run_all):
    """A saved project that reads the flows in a folder which the test names."""

    def study(flows):
        for folder in (tmp_path / "original", flows):
            folder.mkdir(exist_ok=True)
        storms(400).rename("flow (cfs)").to_csv(flows / "ray.csv")
        make_layer(tmp_path / "original", sites=["ray"])
        project.write(str(tmp_path / "original" / "study.qgz"))
        bench.control.show_config(RunConfig(site_field="gage", source="files", path=str(flows)))
        run_all()
        project.write()
        project.clear()
        shutil.copytree(tmp_path / "original", tmp_path / "copy")
        (tmp_path / "copy" / "flows").mkdir(exist_ok=True)
        storms(300).rename("flow (cfs)").to_csv(tmp_path / "copy" / "flows" / "ray.csv")
        project.read(str(tmp_path / "copy" / "study.qgz"))
        return run_all()

    return study


def test_a_copied_project_reads_and_records_the_flows_beside_it(study, tmp_path):
    layer = study(tmp_path / "original" / "flows")
    assert in_layer(layer)[0]["n_days"] == 300
    assert stored_configs(layer)[0].path == str(tmp_path / "copy" / "flows")
    assert on_disk(tmp_path / "original" / "mine.gpkg")[0]["n_days"] == 400


def test_flows_that_were_never_beside_the_project_stay_where_they_are(study, tmp_path):
    assert in_layer(study(tmp_path / "flows"))[0]["n_days"] == 400


def test_another_projects_flows_can_still_be_chosen(study, tmp_path, bench, run_all):
    study(flows := tmp_path / "original" / "flows")
    bench.control.show_config(RunConfig(site_field="gage", source="files", path=str(flows)))
    assert in_layer(run_all())[0]["n_days"] == 400
    assert bench.hydrograph.badge.text() == "Stored settings"
    assert bench.control.mismatch.isHidden()


def test_a_copy_keeps_a_field_named_geom_and_gets_a_name_of_its_own(
    rivers, tmp_path, bench, run_all
):
    layer = make_layer(tmp_path, "geojson", geom=[1, 2, 3])
    first = run_all()
    bench.control.gauges.layers.setLayer(layer)
    assert (first.name(), run_all().name()) == ("mine (baseflow)", "mine (baseflow) 2")
    assert column(in_layer(QgsVectorLayer(first.source())), "geom") == [1, 2, 3]


def test_angle_brackets_reach_the_log(bench, qtbot):
    qtbot.addWidget(viewer := QgsMessageLogViewer())
    bench.messages.warn("Not read: <a>.csv has 1 < 2 & more")
    shown = " ".join(page.toPlainText() for page in viewer.findChildren(QPlainTextEdit))
    assert "Not read: <a>.csv has 1 < 2 & more" in shown


def test_an_empty_answer_for_a_period_inside_the_record_is_a_failure(
    analysed, usgs, bench, run_all
):
    before = saved_rows(analysed)
    flow_cache().clear()
    usgs.series = []
    bench.control.settings.show_settings(Settings(start="2001", end="2002"))
    assert saved_rows(run_all()) == before


def test_discarding_the_edits_discards_the_run(
    rivers, tmp_path, bench, iface, start_and_hold, gate, settle
):
    layer = make_layer(tmp_path)
    layer.startEditing()
    add_gauge(layer, SITES[0])
    bench.control.gauges.set_scope("all")
    start_and_hold(1)
    layer.rollBack()
    gate.open()
    settle()
    assert list(saved_rows(layer)[0]) == ["gage", "name"]
    assert "edits that it was to join were discarded" in iface.messages


def test_a_renamed_index_is_kept_and_the_new_one_is_known_in_any_project(
    analysed, project, bench, run_all
):
    analysed.dataProvider().renameAttributes({analysed.fields().indexOf("bfi"): "bfi_old"})
    analysed.updateFields()
    bench.control.settings.show_settings(Settings(start="2002"))
    path = run_all().source()
    project.clear()
    project.addMapLayer(QgsVectorLayer(path))
    before = on_disk(path)
    assert saved_rows(run_all()) == before
    assert [row.bfi for row in bench.control.results.entries] == column(before, "bfi")


def test_a_field_is_asked_about_even_after_bf_run_was_deleted(analysed, run_all, in_dialog):
    analysed.dataProvider().deleteAttributes([analysed.fields().indexOf("bf_run")])
    analysed.updateFields()
    replace_q95(analysed, "q95")
    answer(in_dialog, "Reject")
    assert column(saved_rows(run_all()), "q95") == [7, None, None]


def test_a_field_that_was_deleted_through_a_duplicate_stops_no_run(
    analysed, bench, project, run_all
):
    duplicate = project.addMapLayer(analysed.clone())
    duplicate.dataProvider().deleteAttributes([duplicate.fields().indexOf("name")])
    duplicate.updateFields()
    bench.control.settings.show_settings(Settings(method="ewma"))
    assert column(saved_rows(run_all()), "bfi_method") == ["ewma"] * 3


def test_a_filter_hides_no_other_gauges_claim_to_a_file(tmp_path, bench, run_all):
    (tmp_path / "flows").mkdir()
    storms(200).rename("flow").to_csv(tmp_path / "flows" / "black_ray.csv")
    layer = make_layer(tmp_path, sites=["ray", "black_ray"])
    layer.setSubsetString("gage = 'ray'")
    bench.control.show_config(
        RunConfig(site_field="gage", source="files", path=str(tmp_path / "flows"))
    )
    assert "may be another gauge's" in in_layer(run_all())[0]["bf_status"]
