"""Finding, picking, settings, the list and the dialogs."""

from types import SimpleNamespace
from xml.etree import ElementTree

import pytest
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.gui import QgsMapTool
from qgis.PyQt.QtCore import QCoreApplication, QEvent, QLocale, QPoint, Qt
from qgis.PyQt.QtWidgets import QAction, QDockWidget, QMessageBox, QPushButton

import baseflow_mapper
from baseflow_mapper import startup
from baseflow_mapper.core.run.settings import Settings
from baseflow_mapper.core.sources.download.search import Search
from baseflow_mapper.core.topics.baseflow import index
from baseflow_mapper.core.topics.catalogue import PARAMETERS
from baseflow_mapper.gis.export.results import Export
from baseflow_mapper.gis.home import flow_cache
from baseflow_mapper.gis.layers.features import guess_site_field
from baseflow_mapper.gis.tasks import Task
from baseflow_mapper.ui.hydrograph.plots.ticks import linear_ticks
from baseflow_mapper.ui.map.backdrop import zoom_to
from scripts.lib.desktop import NO_KEY, mouse, place_on
from tests.support.fixtures import FOR_EVER
from tests.support.layers import SITES, bfi_of, column, make_layer, on_disk, saved_rows
from tests.support.rivers import storms

SHIFT = Qt.KeyboardModifier.ShiftModifier


def picked(layer):
    return sorted(feature["site_no"] for feature in layer.selectedFeatures())


def trigger(button, text):
    next(action for action in button.menu().actions() if action.text().startswith(text)).trigger()


def test_a_gauge_without_a_position_is_said_to_be_skipped(rivers, usgs, bench, iface, settle):
    usgs.add("09999999", storms(40), position=None)
    bench.layer_maker.find(Search(state="VA"), None, zoom=True)
    settle()
    assert "1 gauge has no coordinates" in iface.messages


def test_three_clicks_from_an_empty_project_to_a_map(rivers, usgs, bench, iface, settle):
    assert "Find gauges" in bench.control.hint.text()
    bench.control.gauges.find_button.click()
    settle()
    assert "Pick gauges" in bench.control.hint.text()
    mouse(iface.canvas.viewport(), QPoint(2, 2), iface.canvas.rect().bottomRight())
    bench.control.run_button.click()
    settle()
    layer = bench.control.layer
    assert column(saved_rows(layer), "bfi") == pytest.approx(
        [bfi_of(flow) for flow in rivers.values()]
    )
    assert "bfi" in layer.renderer().classAttribute()
    assert not layer.selectedFeatureCount()
    assert bench.control.gauges.site_field.chosen() == "site_no"


@pytest.mark.parametrize("polygons", [False, True])
def test_click_shift_click_and_drag_in_a_projected_map(
    polygons, rivers, tmp_path, bench, iface, run_all
):
    make_layer(tmp_path, polygons=polygons)
    layer, canvas = run_all(), iface.canvas
    canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:5070"))
    zoom_to(canvas, QgsRectangle(-80, 37, -76, 39))
    bench.control.gauges.pick_button.click()
    first, second, third = (place_on(canvas, layer, site) for site in SITES)
    for gesture, keys, expected in (
        ([first + QPoint(3, 3)], NO_KEY, SITES[:1]),
        ([third], SHIFT, [SITES[0], SITES[2]]),
        ([first], SHIFT, SITES[2:]),
        ([second - QPoint(20, 20), second + QPoint(20, 20)], SHIFT, SITES[1:]),
        ([first + QPoint(20, 20), first - QPoint(20, 20)], NO_KEY, SITES[:1]),
        ([QPoint(1, 1)], NO_KEY, []),
    ):
        mouse(canvas.viewport(), *gesture, keys=keys)
        assert picked(layer) == expected


def test_search_dialog(rivers, usgs, bench, settle, in_dialog):
    usgs.add("05406500", storms(800), state="Wisconsin", position=(-89.7, 43.1))
    usgs.add("05406501", storms(50), state="Wisconsin", position=(-89.6, 43.1))

    def fill(dialog):
        dialog.accept()
        assert "Fill in" in dialog.problem.text()
        dialog.state.setText("WI")
        dialog.least_years.setValue(2)
        dialog.accept()

    in_dialog(fill)
    trigger(bench.control.gauges.find_button, "By name")
    settle()
    (row,) = saved_rows(bench.control.layer)
    assert (row["site_no"], row["area_sqmi"], row["rec_begin"], row["rec_years"]) == (
        "05406500",
        50,
        "2000-10-01",
        2.19,
    )


def test_a_failed_search_says_why_and_frees_the_panel(usgs, bench, iface, settle, in_dialog):
    usgs.fault = lambda request: "sign-in"
    iface.canvas.setFixedWidth(500)  # too narrow for the message, in any font
    bench.control.gauges.find_button.click()
    settle()
    read = []
    in_dialog(lambda box: read.append(box.text()))
    iface.bar.currentItem().findChild(QPushButton).click()
    assert "sign-in page" in read[0]
    assert bench.control.layer is None
    assert bench.control.run_button.isVisible()


def test_the_demo_needs_no_network_and_leaves_the_cache_empty(bench, settle):
    bench.control.demo_button.click()
    settle()
    bench.control.run_button.click()
    settle()
    rows = saved_rows(bench.control.layer)
    assert column(rows, "bf_status") == ["ok"] * 191
    assert rows[-1]["bfi_trend"] is not None
    assert flow_cache().size_bytes() == 0


@pytest.mark.parametrize(
    ("fields", "values", "expected"),
    [
        ("id STAID HUC8", [1, "01013500", "01010003"], "STAID"),
        ("name huc8 code", ["Fish", "01010003", "USGS-01013500"], "code"),
        ("id Station_No", [1, "04JD005"], "Station_No"),
    ],
)
def test_the_site_field_is_guessed(fields, values, expected, project):
    layer = QgsVectorLayer(
        "Point?" + "&".join(f"field={name}:string" for name in fields.split()), "", "memory"
    )
    feature = QgsFeature(layer.fields())
    feature.setAttributes(values)
    layer.dataProvider().addFeatures([feature])
    assert guess_site_field(layer) == expected


def test_the_list_sorts_and_is_linked_both_ways(analysed, rivers, bench, settle):
    results = bench.control.results
    results.horizontalHeader().setSortIndicator(1, Qt.SortOrder.DescendingOrder)
    order = sorted(SITES, key=lambda site: -bfi_of(rivers[site]))
    assert [entry.site for entry in results.entries] == order
    mouse(results.viewport(), results.visualRect(results.model().index(2, 0)).center())
    settle()
    assert picked(analysed) == order[2:] == [bench.plotter.analysis.record.site_no]
    analysed.selectByExpression(f"site_no <> '{order[1]}'")
    assert sorted(row.row() for row in results.selectionModel().selectedRows()) == [0, 2]


def test_every_setting_has_an_editor_with_help_and_survives_a_file(bench, tmp_path, choose_file):
    control, editor = bench.control, bench.control.settings.editor
    assert control.advanced.isCollapsed()
    assert all("Default" in editor(key).toolTip() for key in PARAMETERS)
    assert control.config().settings == Settings()
    editor("ukih_factor").setValue(7)
    editor("eckhardt_alpha").setValue(0.97)
    editor("start").setText("1934-01-01")
    editor("start").editingFinished.emit()
    chosen = Settings(ukih_factor=1, eckhardt_alpha=0.97, start="1934-01-01")
    assert control.config().settings == chosen
    choose_file(tmp_path / "mine.json")
    control.save_button.click()
    editor("eckhardt_alpha").clear()
    control.settings.show_group("ukih")
    control.settings.reset_button.click()
    assert control.config().settings == Settings(start="1934-01-01")
    control.reset_button.click()
    assert control.config().settings == Settings()
    control.load_button.click()
    assert control.config().settings == chosen
    assert editor("eckhardt_alpha").value() == 0.97


@pytest.fixture
def german():
    before = QLocale()
    QLocale.setDefault(QLocale("de_DE"))
    yield
    QLocale.setDefault(before)


def test_results_are_shown_in_the_users_locale(german, analysed, bench):
    assert analysed.renderer().ranges()[2].label() == "BFI 0,00 – 0,20"
    assert bench.control.results.model().index(0, 1).data().startswith("0,")
    assert [text for _, text in linear_ticks(50)(0, 5000, 100)] == ["0", "2.000", "4.000"]


def test_numbers_are_entered_in_the_users_locale(german, iface, plugin, qtbot):
    iface.window.setLocale(QLocale())
    control = plugin.open().control
    box = control.settings.editor("ukih_factor")
    assert box.text() == "0,9"
    box.selectAll()
    qtbot.keyClicks(box, "0,85\r")
    assert '"ukih_factor":0.85' in control.config().to_json()


def test_import_previews_asks_and_makes_a_layer(bench, tmp_path, settle, run_all, in_dialog):
    folder = tmp_path / "flows"
    folder.mkdir()
    heading = "station,id,{}\nstation,gridReference,SP50000500\ndata,last,2001-01-01\n"
    (folder / "a.csv").write_text(heading.format(7) + storms(200).to_csv(header=False), "utf-8")
    (folder / "b.csv").write_text(heading.format(8) + "01/02/2020,5\n02/02/2020,6", "utf-8")

    def fill(dialog):
        dialog.set_path(str(folder))
        settle()
        assert "day or the month" in dialog.details.text()
        assert "state no unit" in dialog.summary.text()
        dialog.form.editors["date_order"].setCurrentText("Day first")
        dialog.form.editors["unit"].setCurrentText("m³/s")
        settle()
        assert [(row.days, row.unit) for row in dialog.rows] == [(200, "m³/s"), (2, "m³/s")]
        dialog.accept()

    in_dialog(fill)
    trigger(bench.control.gauges.find_button, "From flow files")
    settle()
    layer = run_all()
    assert column(saved_rows(layer), "bfi") == pytest.approx([bfi_of(storms(200)), None])
    point = next(layer.getFeatures()).geometry().asPoint()
    assert (point.x(), point.y()) == pytest.approx((-1.277, 51.741), abs=0.01)


def test_find_gauges_from_files_makes_a_layer_beside_one_that_they_match(
    analysed, bench, tmp_path, settle, in_dialog
):
    heading = f"station,id,{SITES[0]}\nstation,gridReference,SP50000500\ndata,last,2001-01-01\n"
    (tmp_path / "a.csv").write_text(heading + storms(200).to_csv(header=False), "utf-8")
    in_dialog(lambda dialog: (dialog.set_path(str(tmp_path / "a.csv")), settle(), dialog.accept()))
    trigger(bench.control.gauges.find_button, "From flow files")
    settle()
    assert bench.control.layer is not analysed and bench.control.layer.featureCount() == 1


def test_docks_become_tabs_while_hidden(plugin, iface, monkeypatch):
    """Or Qt 6 leaves an empty tab bar over the window."""
    hidden = []
    monkeypatch.setattr(
        iface.window, "tabifyDockWidget", lambda *docks: hidden.extend(d.isHidden() for d in docks)
    )
    plugin.open()
    assert hidden and all(hidden)


def test_flows_from_a_table_in_the_project(bench, tmp_path, project, settle, run_all, in_dialog):
    make_layer(tmp_path)
    storms(200).rename("flow").rename_axis("day").to_frame().assign(site=SITES[1]).to_csv(
        tmp_path / "t.csv"
    )
    project.addMapLayer(
        QgsVectorLayer((tmp_path / "t.csv").as_uri() + "?geomType=none", "t", "delimitedtext")
    )

    def fill(dialog):
        settle()
        assert "2 gauges of the layer have no flows here" in dialog.summary.text()
        dialog.accept()

    in_dialog(fill)
    kinds = bench.control.source.kinds
    kinds.setCurrentIndex(kinds.findData("table"))
    kinds.activated.emit(kinds.currentIndex())
    assert column(saved_rows(run_all()), "bfi") == pytest.approx([None, bfi_of(storms(200)), None])


def test_export_dialog(analysed, bench, tmp_path, settle, in_dialog):
    def fill(dialog):
        dialog.file.setFilePath("out")
        dialog.accept()
        assert "Choose the folder" in dialog.problem.text()
        dialog.file.setFilePath(str(tmp_path / "out"))
        dialog.tables["events"].setChecked(True)
        dialog.picked_only.setChecked(True)
        dialog.accept()

    analysed.selectByIds([2])
    in_dialog(fill)
    bench.control.export_button.click()
    settle()
    assert set(column(on_disk(tmp_path / "out.gpkg", "events"), "site_no")) == {SITES[1]}


@pytest.mark.parametrize("answer", ["Yes", "No"])
def test_options_show_the_cache_and_ask_before_clearing_it(answer, analysed, bench, in_dialog):
    def act(dialog):
        assert "KiB" in dialog.cache_size.text()
        in_dialog(lambda box: box.button(getattr(QMessageBox.StandardButton, answer)).click())
        dialog.clear_button.click()

    in_dialog(act)
    trigger(bench.control.more_button, "Options")
    assert (flow_cache().load(SITES[0]) is None) == (answer == "Yes")


def test_a_saved_project_reopens_offline(
    analysed, usgs, rivers, bench, plugin, project, tmp_path, run_all, settle
):
    bench.control.settings.editor("ukih_block_days").setValue(7)
    run_all()
    trigger(bench.control.map_button, "Disagreement")
    bench.control.results.selectRow(1)
    assert project.write(str(tmp_path / "study.qgz"))
    project.clear()
    plugin.unload()
    plugin.initGui()
    usgs.stop()
    assert project.read(str(tmp_path / "study.qgz"))
    bench = plugin.workbench
    settle()
    assert bench.control.config().settings == Settings(ukih_block_days=7)
    assert "bfi_spread" in bench.control.layer.renderer().classAttribute()
    assert index.bfi_of(bench.plotter.analysis) == pytest.approx(
        bfi_of(rivers[SITES[1]], block_days=7)
    )
    assert bench.hydrograph.badge.text() == "Stored settings"


def test_a_study_saved_by_qgis_4_opens_from_its_layers(
    analysed, bench, plugin, project, tmp_path, run_all, settle
):
    bench.control.settings.editor("ukih_block_days").setValue(7)
    run_all()
    path, layer_id = tmp_path / "study.qgs", analysed.id()
    make_layer(tmp_path, "shp")  # other gauges, which lie on top
    assert project.write(str(path))
    project.clear()
    plugin.unload()
    plugin.initGui()
    saved = ElementTree.parse(path)
    for entry in saved.find("properties").iter():
        entry.attrib["name"], entry.tag = entry.tag, "properties"
    saved.write(path)

    assert project.read(str(path)) and not project.entryList("baseflow_mapper", "v1")
    control = plugin.workbench.control
    settle()
    assert (control.layer.id(), control.config().settings) == (
        layer_id,
        Settings(ukih_block_days=7),
    )
    assert control.results.model().rowCount() == 3


def test_a_project_without_a_study_leaves_the_panel_closed(plugin, project, tmp_path):
    make_layer(tmp_path)
    assert project.write(str(tmp_path / "p.qgz")) and project.read(str(tmp_path / "p.qgz"))
    assert plugin.workbench is None


def test_loading_and_unloading_leaves_nothing(iface, project, tmp_path):
    layer = make_layer(tmp_path)

    def traces():
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        return (
            [len(iface.window.findChildren(kind)) for kind in (QDockWidget, QAction, QgsMapTool)],
            [
                project.receivers(signal)
                for signal in (project.cleared, project.readProject, project.layersAdded)
            ],
            layer.receivers(layer.editCommandEnded),
            len(iface.canvas.scene().items()),
            iface.canvas.mapTool(),
            QgsApplication.processingRegistry().providerById("baseflow"),
        )

    QCoreApplication.processEvents()
    before = traces()
    for _ in range(3):
        plugin = baseflow_mapper.classFactory(iface)
        plugin.initGui()
        plugin.open().control.gauges.pick_button.click()
        plugin.workbench.navigator.open()
        assert traces() != before
        plugin.unload()
        assert traces() == before


@pytest.mark.parametrize(
    ("system", "remedy"),
    [
        ("old Python", "Install a current QGIS"),
        ("linux", "package manager, where it is often python3-pandas"),
        ("win32", "OSGeo4W Setup"),
        ("darwin", "newest QGIS for macOS"),
        ("conda", "conda install pandas"),
    ],
)
def test_an_unfit_qgis_gets_a_remedy(system, remedy, iface, monkeypatch, tmp_path):
    if system == "conda":
        (tmp_path / "conda-meta").mkdir()
    version = (3, 9, 5) if system == "old Python" else (3, 12, 0)
    python = SimpleNamespace(version_info=version, platform=system, prefix=tmp_path)
    monkeypatch.setattr(startup, "sys", python)
    monkeypatch.setattr(
        startup.importlib.util, "find_spec", lambda name: None if name == "pandas" else name
    )
    plugin = baseflow_mapper.classFactory(iface)
    plugin.initGui()
    plugin.unload()
    assert remedy in iface.messages


@pytest.mark.parametrize("is_open", [False, True])
def test_an_export_replaces_the_one_before(is_open, analysed, tmp_path, project, qtbot):
    path = tmp_path / "out.gpkg"
    for tables in (["events"], ["annual"]):
        task = Task("", Export(analysed, path, tables).write)
        problems = []
        task.failed.connect(problems.append)
        task.start()
        qtbot.waitUntil(lambda: not Task.running, timeout=FOR_EVER)
        assert not problems and on_disk(path, tables[0])
        if is_open:
            project.addMapLayer(QgsVectorLayer(f"{path}|layername=gauges"))


def test_a_cancelled_run_keeps_the_pick(rivers, tmp_path, bench, start_and_hold, gate, settle):
    layer = make_layer(tmp_path)
    layer.selectAll()
    start_and_hold(1)
    bench.control.cancel_button.click()
    gate.open()
    settle()
    assert layer.selectedFeatureCount() == len(SITES)
