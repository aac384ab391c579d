"""From a collection's folder to results and estimates, in the panel and in Processing."""

import pytest
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtWidgets import QDialogButtonBox

from tests.support import collections as made
from tests.support.fixtures import FOR_EVER
from tests.support.layers import bfi_of, column, saved_rows
from tests.support.shared import SHARED, needs_shared


@pytest.fixture
def open_in_panel(bench, in_dialog, qtbot, settle):
    def open_in_panel(path):
        def choose(dialog):
            dialog.box.set_path(str(path))
            ok = dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Ok)
            qtbot.waitUntil(ok.isEnabled, timeout=FOR_EVER)
            ok.click()

        in_dialog(choose)
        actions = bench.control.gauges.find_button.menu().actions()
        next(action for action in actions if "collection" in action.text()).trigger()
        settle()
        return bench.control.layer

    return open_in_panel


def run(name, **values):
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"baseflow:{name}")
    algorithm.run(values, context, QgsProcessingFeedback(), {}, False)


def test_a_folder_gives_gauges_and_catchments_ready_to_run(open_in_panel, run_all, tmp_path):
    series = made.flows(3)
    sites = made.caravan(tmp_path / "caravan", series)
    assert open_in_panel(tmp_path / "caravan").name() == "Caravan gauges"
    (catchments,) = QgsProject.instance().mapLayersByName("Caravan catchments")
    assert [feature["site_no"] for feature in catchments.getFeatures()] == sites
    rows = saved_rows(layer := run_all())
    assert column(rows, "bfi") == pytest.approx(list(map(bfi_of, series)))
    assert column(rows, "q_mean") == pytest.approx([flow.mean() for flow in series])
    assert column(rows, "slp_dg_sav") == [0, 3, 6] and "dis_m3_pyr" not in rows[0]
    assert "Kratzert" in " ".join(layer.metadata().rights())


def test_an_area_that_is_no_number_is_mentioned(open_in_panel, iface, tmp_path):
    made.caravan(tmp_path / "caravan", made.flows(3, 1))
    table = tmp_path / "caravan/attributes/lamah/attributes_other_lamah.csv"
    table.write_text(table.read_text("utf-8").replace(f",{made.AREA},", ",1.234.5,", 1), "utf-8")
    open_in_panel(tmp_path / "caravan")
    assert "1 has no area that can be read" in str(iface.messages)


def test_processing_takes_the_flows_from_the_layers_collection(plugin, tmp_path):
    series = made.flows()
    made.hydat(tmp_path, series)
    gauges, results = str(tmp_path / "gauges.shp"), str(tmp_path / "results.gpkg")
    run("opencollection", FILE=str(tmp_path / "Hydat.sqlite3"), OUTPUT=gauges)
    run("analysegauges", INPUT=gauges, SITE_FIELD="site_no", OUTPUT=results)
    rows = saved_rows(QgsVectorLayer(results))
    assert column(rows, "bfi") == pytest.approx(list(map(bfi_of, series)))
    assert column(rows, "bf_source") == ["HYDAT"] * 2


@needs_shared
def test_a_gauge_stands_on_the_finer_grid(plugin, tmp_path):
    folder, gauges = SHARED / "collections" / "camels_ch", str(tmp_path / "gauges.gpkg")
    run("opencollection", INPUT=str(folder), OUTPUT=gauges)
    places = {f["site_no"]: f.geometry().asPoint() for f in QgsVectorLayer(gauges).getFeatures()}
    assert [round(part, 2) for part in places["2009"]] == [6.89, 46.35] != list(places["2009"])
