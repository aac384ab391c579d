"""The form, list and legend say what the layer stores, and a mark says where they differ."""

import pytest
from qgis.core import QgsApplication, QgsRectangle, QgsVectorLayer
from qgis.PyQt.QtCore import QDate, QPoint, Qt
from qgis.PyQt.QtWidgets import QApplication

from baseflow_mapper.core.run.settings import Settings
from baseflow_mapper.gis.maps import styles
from baseflow_mapper.gis.maps.caption import caption_of
from baseflow_mapper.ui.map.backdrop import zoom_to
from scripts.lib.desktop import mouse, place_on
from tests.support.layers import SITES, bfi_of, column, in_layer, make_layer, saved_rows

UKIH = "Smoothed minima (UKIH)"


def type_in(bench, key, text):
    box = bench.control.settings.editor(key)
    box.setText(text)
    box.editingFinished.emit()
    return box


def choose_method(bench, label):
    bench.control.settings.editor("method").setCurrentText(label)


def mark(bench):
    return "" if bench.control.mismatch.isHidden() else bench.control.mismatch.label.text()


def test_a_new_project_starts_from_the_defaults(
    analysed, rivers, bench, iface, project, tmp_path, run_all
):
    bench.control.settings.editor("ukih_block_days").setValue(10)
    type_in(bench, "start", "2002")
    run_all()
    bench.messages.warn("Of the old project.")
    project.clear()
    assert not iface.messages
    make_layer(tmp_path, "memory")
    assert bench.control.config().settings == Settings()
    assert in_layer(run_all())[0]["bfi"] == pytest.approx(bfi_of(rivers[SITES[0]]))


def test_the_demo_does_not_take_over_a_period(analysed, bench, settle):
    type_in(bench, "end", "2002")
    bench.layer_maker.load_demo()
    settle()
    assert bench.control.config().settings == Settings()
    bench.layer_maker.load_demo()
    settle()
    assert bench.control.layer.name() == "Demo gauges 2"


def test_changed_settings_show_while_advanced_is_closed_and_can_be_reset(bench):
    control = bench.control
    choose_method(bench, "EWMA")
    assert control.changes.isHidden()
    control.settings.editor("ukih_block_days").setValue(10)
    assert control.advanced.isCollapsed() and control.changes.isVisible()
    assert control.changes.label.text() == f"Changed: {UKIH}: Block length (days): 10"
    control.changes_button.click()
    assert control.config().settings == Settings(method="ewma")
    assert control.changes.isHidden()


def test_the_mark_stays_while_the_form_differs(analysed, bench, settle):
    choose_method(bench, "EWMA")
    assert mark(bench) == f"The results differ from the form. They were made with Method: {UKIH}."
    assert caption_of(analysed) == [UKIH, "Whole records"]
    bench.control.mismatch.revert_button.click()
    assert (mark(bench), bench.control.config().settings) == ("", Settings())
    choose_method(bench, "EWMA")
    bench.control.mismatch.update_button.click()
    settle()
    assert (mark(bench), caption_of(analysed)[0]) == ("", "EWMA")


def test_a_run_on_a_duplicate_shows_on_the_original(analysed, bench, project, run_all, settle):
    bench.control.gauges.layers.setLayer(project.addMapLayer(analysed.clone()))
    type_in(bench, "start", "2002")
    bench.control.settings.editor("unit").setCurrentText("m³/s")
    run_all()
    bench.control.gauges.layers.setLayer(analysed)
    settle()
    assert (bench.control.config().settings["start"], mark(bench)) == ("2002-01-01", "")
    assert caption_of(analysed) == [UKIH, "From 2002-01-01"]
    assert analysed.attributeAlias(analysed.fields().indexOf("q95")) == "Q95 (m³/s)"


def test_a_project_that_was_closed_unsaved_shows_the_newer_results(
    analysed, bench, project, tmp_path, run_all, settle
):
    project.write(str(tmp_path / "study.qgz"))
    choose_method(bench, "EWMA")
    run_all()
    project.read(str(tmp_path / "study.qgz"))
    settle()
    assert (bench.control.config().settings["method"], mark(bench)) == ("ewma", "")
    assert caption_of(bench.control.layer)[0] == "EWMA"


def test_a_form_that_was_not_run_is_saved_with_its_mark(analysed, bench, project, tmp_path, settle):
    choose_method(bench, "EWMA")
    project.write(str(tmp_path / "study.qgz"))
    project.read(str(tmp_path / "study.qgz"))
    settle()
    assert bench.control.config().settings["method"] == "ewma"
    assert "differ from the form" in mark(bench)


def test_runs_that_a_filter_hid_are_marked_and_brought_in_line(analysed, bench, run_all, settle):
    analysed.setSubsetString(f"gage = '{SITES[0]}'")
    choose_method(bench, "EWMA")
    run_all()
    assert not mark(bench)
    analysed.setSubsetString("")
    settle()
    assert (
        mark(bench)
        == f"The layer mixes 2 runs. 2 results differ from the form, and were made with "
        f"Method: {UKIH}."
    )
    assert caption_of(analysed)[0] == f"Mixed methods: {UKIH}, EWMA"
    bench.control.mismatch.update_button.click()
    settle()
    assert (column(saved_rows(analysed), "bfi_method"), mark(bench)) == (["ewma"] * 3, "")


def test_undo_takes_the_legend_and_the_plot_back_too(analysed, bench, run_all, settle):
    analysed.startEditing()
    choose_method(bench, "EWMA")
    run_all()
    assert (mark(bench), caption_of(analysed)[0]) == ("", "EWMA")
    analysed.undoStack().undo()
    settle()
    assert caption_of(analysed)[0] == UKIH
    assert bench.plotter.analysis.settings == Settings()
    assert "differ from the form" in mark(bench)


@pytest.mark.slow_except("<lambda>", "show_trend")
@pytest.mark.parametrize(
    ("show", "method"),
    [
        (lambda layer: styles.show_bfi(layer, "bfi_part"), "PART"),
        (styles.show_disagreement, "Across the headline methods"),
        (styles.show_trend, UKIH),
        (styles.show_class_shares, "Classes by IHA-EFC"),
    ],
)
def test_every_legend_names_its_method_and_period(show, method, analysed, bench, run_all):
    show(analysed)
    type_in(bench, "start", "2001")
    type_in(bench, "end", "2002")
    labels = [item.label() for item in run_all().renderer().legendSymbolItems()]
    assert labels[:2] == [method, "2001 – 2002"]


def test_the_caption_of_an_edited_map_stays_true(analysed, bench, run_all):
    analysed.renderer().updateRangeLabel(2, "Flashy")
    choose_method(bench, "EWMA")
    assert [r.label() for r in run_all().renderer().ranges()[:3]] == [
        "EWMA",
        "Whole records",
        "Flashy",
    ]


@pytest.mark.parametrize("polygons", [False, True])
def test_qgis_s_random_symbol_gives_way_even_in_a_reopened_project(
    polygons, rivers, project, tmp_path, run_all
):
    QgsApplication.colorSchemeRegistry().initStyleScheme()
    make_layer(tmp_path, polygons=polygons)
    project.write(str(tmp_path / "study.qgz"))
    project.read(str(tmp_path / "study.qgz"))
    source = run_all().source()
    assert "bfi" in run_all().renderer().classAttribute()
    project.clear()
    assert "bfi" in project.addMapLayer(QgsVectorLayer(source)).renderer().classAttribute()


def test_report_in_converts_thresholds_that_were_given_as_flows(rivers, tmp_path, bench, run_all):
    make_layer(tmp_path)
    editor = bench.control.settings.editor
    editor("iha_upper_flow").setValue(300)
    before = in_layer(run_all())
    editor("unit").setCurrentText("m³/s")
    assert editor("iha_upper_flow").value() == pytest.approx(8.495054)
    assert column(in_layer(run_all()), "pct_pulse") == column(before, "pct_pulse")
    editor("unit").setCurrentText("ft³/s")
    assert bench.control.config().settings == Settings(iha_upper_flow=300)


def test_the_area_field_offers_own_numbers_and_takes_its_unit_from_the_name(
    rivers, tmp_path, bench, iface, run_all
):
    make_layer(tmp_path, "shp", Area_km2=[258.9988110336] * 3, size=[1, 2, 3])
    run_all()
    box = bench.control.area_field
    assert [box.itemData(index) for index in range(box.count())] == ["", "Area_km2", "size"]

    def choose(name):
        box.setCurrentText(name)
        box.activated.emit(box.currentIndex())
        return column(in_layer(run_all()), "bf_area")

    assert choose("Area_km2") == pytest.approx([100] * 3)
    assert choose("size") == pytest.approx([100] * 3)
    assert "Choose the unit of the area field 'size'" in iface.messages


@pytest.mark.parametrize("scope", ["all", "picked"])
def test_looking_at_a_gauge_does_not_narrow_the_next_run(
    scope, rivers, tmp_path, bench, iface, settle
):
    layer, control = make_layer(tmp_path), bench.control
    layer.selectAll()
    control.gauges.set_scope(scope)
    control.run_button.click()
    settle()
    zoom_to(iface.canvas, QgsRectangle(-80, 37, -76, 39))
    control.gauges.pick_button.click()
    mouse(iface.canvas.viewport(), place_on(iface.canvas, layer, SITES[1]))
    assert control.run_button.text() == "Run on 3 gauges"
    control.results.selectRow(2)
    choose_method(bench, "EWMA")
    control.run_button.click()
    settle()
    assert column(in_layer(layer), "bfi_method") == ["ewma"] * 3
    mouse(
        iface.canvas.viewport(),
        place_on(iface.canvas, layer, SITES[1]),
        keys=Qt.KeyboardModifier.ShiftModifier,
    )
    assert control.run_button.text() == "Run on 1 gauge"


@pytest.mark.parametrize("polygons", [False, True])
def test_each_click_reaches_the_next_gauge_at_one_spot(
    polygons, rivers, tmp_path, bench, iface, run_all
):
    layer = make_layer(
        tmp_path, sites=[*SITES, SITES[1]], polygons=polygons
    )  # the last is on the first
    run_all()
    zoom_to(iface.canvas, QgsRectangle(-80, 37, -76, 39))
    bench.control.gauges.pick_button.click()
    seen = []
    for _ in range(3):
        mouse(iface.canvas.viewport(), place_on(iface.canvas, layer, SITES[0]) + QPoint(1, 1))
        seen.append(bench.navigator.feature_id)
    assert seen == [1, 4, 1]


def test_the_period_takes_years_and_a_calendar_and_shows_whole_dates(bench, settle):
    start, end = type_in(bench, "start", "1990"), type_in(bench, "end", " 2009")
    assert (start.text(), end.text()) == ("1990-01-01", "2009-12-31")
    settle()
    assert start.width() > start.fontMetrics().horizontalAdvance(start.text()) + 30
    end.calendar_action.trigger()
    assert end.calendar.selectedDate() == QDate(2009, 12, 31)
    end.calendar.clicked.emit(QDate(2009, 9, 30))
    assert bench.control.config().settings == Settings(start="1990-01-01", end="2009-09-30")
    type_in(bench, "end", "30.9.2009")
    assert "or a year" in bench.control.settings.problem.text()


def test_tab_runs_down_the_panel(analysed, bench, iface):
    control, editor = bench.control, bench.control.settings.editor
    wanted = [
        control.gauges.find_button,
        control.gauges.layers,
        control.gauges.scope,
        control.source.kinds,
        *map(editor, ("start", "end", "method", "unit", "uncertainty")),
        control.area_field,
        editor("seasons"),
        control.save_button,
        control.run_button,
        control.results,
        control.export_button,
    ]
    reached, widget = [], wanted[0]
    for _ in range(len(QApplication.allWidgets())):
        if widget in wanted and widget not in reached:
            reached.append(widget)
        widget = widget.nextInFocusChain()
    assert reached == wanted


def test_the_panel_takes_up_no_unrelated_layer(bench, project, tmp_path):
    roads = QgsVectorLayer("LineString?field=id:integer&field=state:string", "roads", "memory")
    project.addMapLayer(roads)
    assert bench.control.layer is None
    gauges = make_layer(tmp_path)
    assert bench.control.layer is gauges
    project.removeMapLayer(gauges)
    assert bench.control.layer is None
    bench.control.gauges.layers.setLayer(roads)
    assert bench.control.layer is roads


def test_the_export_dialog_remembers_its_ticks(analysed, bench, tmp_path, settle, in_dialog):
    def fill(dialog):
        dialog.format.setCurrentText("CSV")
        dialog.file.setFilePath(str(tmp_path / "out.csv"))
        dialog.tables["annual"].setChecked(False)
        dialog.tables["hefr"].setChecked(True)
        dialog.accept()

    seen = []
    for act in (
        fill,
        lambda d: seen.extend(
            [d.format.currentText(), *(n for n, box in d.tables.items() if box.isChecked())]
        ),
    ):
        in_dialog(act)
        bench.control.export_button.click()
        settle()
    assert seen == ["CSV", "hefr"]


def test_the_backdrop_can_be_removed(rivers, bench, project, settle):
    bench.control.gauges.find_button.click()
    settle()
    for name in ("States", "Countries"):
        project.removeMapLayer(project.mapLayersByName(name)[0])
    assert bench.control.gauges.layers.count() == 2
    assert bench.control.layer.name() == "USGS gauges"
