"""Every output, through a full disk, a cancel and a kill.

The outputs are found, not listed: each destination of each algorithm, and each control of the
panel that writes a file.
"""

import re
import shutil
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from osgeo import gdal, ogr
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import QCoreApplication
from qgis.PyQt.QtWidgets import (
    QAbstractButton,
    QAction,
    QDialog,
    QDockWidget,
    QFileDialog,
    QGraphicsScene,
    QMessageBox,
    QPushButton,
    QToolButton,
)

from baseflow_mapper import core
from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.gis.export.results import Export
from baseflow_mapper.gis.home import flow_cache
from baseflow_mapper.gis.processing.provider import Provider
from baseflow_mapper.gis.tasks import Task, stop_all_tasks
from tests.support import collections
from tests.support.basins import circle
from tests.support.faults import Fault, files_in, forked, survives_every_fault
from tests.support.region_layers import REGION, points_layer, region_layer, write_raster

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")


def destinations():
    """An algorithm's main output in each kind of file, and its others in one."""
    provider = Provider()
    provider.refreshAlgorithms()
    for algorithm in provider.algorithms():
        for parameter in algorithm.destinationParameterDefinitions():
            is_main = parameter.name() == "OUTPUT"
            tables = ("gpkg", "shp", "csv") if is_main else ("csv",)
            own = [parameter.defaultFileExtension()]
            for suffix in tables if parameter.type() == "sink" else own:
                yield algorithm.name(), parameter.name(), suffix


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "outputs").mkdir()
    return tmp_path / "outputs"


@pytest.fixture
def gauges(tmp_path, bench, run_all, rivers, nldi, project):
    """In memory, since a file that is open must not be shared with a forked process."""
    on_disk, config = region_layer(tmp_path)
    project.removeMapLayer(on_disk)
    layer = points_layer(REGION.drop(columns="bfi"), name="gauges")
    for site, lon, lat, area in REGION[["site_no", "lon", "lat", "area_km2"]].itertuples(False):
        nldi.outlines[site] = circle(lon, lat, area)
    bench.binding.adopt_new(layer, config)
    run_all()
    stop_all_tasks()
    return layer


def change_the_study(gauges, usgs):
    """So that every output differs from the one before."""
    gauges.dataProvider().deleteFeatures([min(gauges.allFeatureIds())])
    usgs.series.pop()
    flow_cache().clear()  # which holds the answer to the search


@pytest.mark.slow_except("analysegauges-OUTPUT-gpkg", "analysegauges-OUTPUT-shp")
@pytest.mark.parametrize("name, output, suffix", sorted(destinations()))
def test_an_output_of_processing(name, output, suffix, gauges, usgs, folder, project, tmp_path):
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"baseflow:{name}")
    inputs = {
        "INPUT": gauges,
        "PLACES": gauges,
        "DESCRIPTORS": ["area_km2"],
        "FLOW_FILE": str(tmp_path / "flows.csv"),
        "AREA_FIELD": "area_km2",
        "CELL_KM": 10,
        "ALTERATION_AFTER_FROM": 1997,
        "STATE": "Virginia",
        "START_1": "1991",
        "END_1": "1996",
        "START_2": "1997",
        "END_2": "2002",
    }
    if name != "findgauges":
        inputs["POLYGONS"] = everywhere()
    if name == "opencollection":
        collections.caravan(tmp_path / "caravan", collections.flows(6, 1))
        inputs["INPUT"] = str(tmp_path / "caravan")
    elif name == "descriptors":
        inputs["RASTERS"] = [write_raster(tmp_path / "sand.tif", np.ones((400, 400)))]
    elif name == "adjustperiod":
        flows = pd.read_csv(tmp_path / "flows.csv", dtype=str)
        is_cut = flows["site_no"].isin(REGION["site_no"][:3]) & (flows["date"] > "1994")
        flows[~is_cut].to_csv(tmp_path / "flows.csv", index=False)
    if output != "OUTPUT":
        inputs["OUTPUT"] = "memory:"
    values = {key: value for key, value in inputs.items() if algorithm.parameterDefinition(key)}
    values[output] = str(folder / f"out.{suffix}")

    def work(run):
        context, feedback = QgsProcessingContext(), QgsProcessingFeedback()
        context.setProject(project)
        run.cancel = feedback.cancel
        feedback.progressChanged.connect(run.progress)
        try:
            algorithm.run(values, context, feedback, {}, False)
            run.said = feedback.textLog()
        except QgsProcessingException as error:
            run.said = str(error)

    forked(work, folder)
    change_the_study(gauges, usgs)
    if name == "opencollection":
        collections.caravan(tmp_path / "caravan", collections.flows(7, 1))
    survives_every_fault(work, folder)


def everywhere():
    layer = QgsVectorLayer("Polygon?crs=EPSG:4326&field=name:string", "areas", "memory")
    for number in range(40):
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromRect(QgsRectangle(-100, 20, -60 + number / 10, 50)))
        layer.dataProvider().addFeature(feature)
    return layer


def controls(iface):
    """Every button and menu entry of our docks."""
    for dock in iface.window.findChildren(QDockWidget):
        for action in dock.findChildren(QAction):
            is_pyqtgraphs = isinstance(action.parent(), QGraphicsScene)  # in no menu of ours
            is_command = not (action.menu() or action is dock.toggleViewAction())
            if action.text() and is_command and not is_pyqtgraphs:
                yield action.text(), action.trigger
        for button in dock.findChildren(QAbstractButton):
            only_opens_a_menu = (
                button.popupMode() == QToolButton.ToolButtonPopupMode.InstantPopup
                if isinstance(button, QToolButton)
                else isinstance(button, QPushButton) and button.menu()
            )
            if not (only_opens_a_menu or button.isCheckable()):
                yield button.text() or button.toolTip(), button.click


def use(control, choice, bench, iface, folder, run):
    """Says yes to every dialog, with the format of that number. Only for a forked process."""

    def file_name(parent, title, path, filters):
        suffixes = re.findall(r"\*(\.\w+)", filters)
        return str(folder / f"out{suffixes[choice % len(suffixes)]}"), ""

    def answer(dialog):
        if isinstance(dialog, QMessageBox):
            if yes := dialog.button(QMessageBox.StandardButton.Yes):
                yes.click()
            return dialog.result()
        if formats := getattr(dialog, "format", None):
            formats.setCurrentIndex(choice % formats.count())
        for widget in dialog.findChildren(QgsFileWidget):
            widget.setFilePath(str(folder / "out"))
        dialog.accept()
        return dialog.result()

    def cancel():
        bench.control.cancel_button.clicked.emit()
        for task in Task.running:
            task.cancel()

    QFileDialog.getSaveFileName, QFileDialog.getOpenFileName = file_name, lambda *_: ("", "")
    QDialog.exec = QMessageBox.exec = answer
    errors = []
    sys.excepthook = lambda *error: errors.append(error[1])
    bench.study.jobs.progressed.connect(run.progress)
    bench.messages.clear()
    run.cancel = cancel
    control()
    while Task.running or bench.study.jobs.is_busy or bench.runs.current:
        QCoreApplication.processEvents()
    if errors:
        raise errors[0]
    run.said = iface.messages


@pytest.mark.slow
def test_every_output_of_the_panel(gauges, bench, iface, usgs, folder, project, settle):
    project.setFileName(str(folder / "study.qgz"))  # new layers go beside it
    iface.canvas.setExtent(QgsRectangle(-81, 36, -75, 40))
    bench.study.view_requested.emit("fields")
    settle()
    earlier = {}  # a folder of what it wrote, for each control and format
    for label, control in controls(iface):
        made = set()
        for choice in range(10):
            work = partial(use, control, choice, bench, iface, folder)
            forked(work, folder)
            names = tuple(path.name for path in files_in(folder))
            if names and names not in made:
                earlier[label, names, work] = folder.rename(folder.with_name(str(len(earlier))))
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            if not names or names in made:
                break
            made.add(names)
    found = {Path(name).suffix for _, names, _ in earlier for name in names}
    assert found >= {".gpkg", ".xlsx", ".csv", ".json", ".png", ".svg", ".tif", ".pdf"}

    change_the_study(gauges, usgs)
    bench.control.settings.show_settings(core.Settings(method="eckhardt"))
    bench.control.run_button.click()
    settle()
    bench.navigator.show(max(gauges.allFeatureIds()))
    settle()
    for (label, names, work), files in earlier.items():
        print(label, names)  # pytest shows it on a failure
        shutil.rmtree(folder)
        files.rename(folder)
        survives_every_fault(work, folder)


def test_an_export_names_a_full_disk_even_if_gdal_raises(analysed, folder):
    def work(run):
        for module in (gdal, ogr):
            module.UseExceptions()
        try:
            Export(analysed, folder / "out.gpkg", ["annual"]).write(Monitor())
        except core.BaseflowError as error:
            run.said = str(error)

    for room in (0, 50_000):
        assert "disk is full" in forked(work, folder, Fault(room=room)).said
        assert not files_in(folder)
