"""The panel after a run, the layer's table and form, and the first five minutes."""

import re

import pytest
from qgis.core import (
    QgsEditFormConfig,
    QgsExpression,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize, Qt, QUrl
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QPushButton, QTextBrowser

from baseflow_mapper.core.sources.download.connection import Connection
from baseflow_mapper.core.sources.usgs.example import EXAMPLE_SITES
from baseflow_mapper.gis import flow_sources
from baseflow_mapper.gis.maps import styles
from baseflow_mapper.gis.maps.caption import caption_of
from baseflow_mapper.gis.maps.labels import label_gauges
from baseflow_mapper.ui.dialogs.manual import Manual
from baseflow_mapper.ui.map.caption_rows import CaptionLabel
from tests.support.layers import SITES, column, in_layer, make_layer
from tests.support.region_layers import REGION
from tests.support.rivers import storms


def action_named(menu, text):
    menu.aboutToShow.emit()
    return next(action for action in menu.actions() if action.text() == text)


def press(iface, text):
    next(one for one in iface.bar.findChildren(QPushButton)[::-1] if one.text() == text).click()


def cells(results):
    model = results.model()
    rows, columns = range(model.rowCount()), range(model.columnCount())
    return [[model.index(row, place).data() for place in columns] for row in rows]


def evaluated(layer, text):
    context = layer.createExpressionContext()
    context.setFeature(next(layer.getFeatures()))
    return QgsExpression.replaceExpressionText(text, context)


def test_the_form_folds_and_leaves_the_list_twelve_rows_beside_another_dock(
    gauges, bench, iface, settle
):
    control = bench.control
    iface.window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, QDockWidget("Identify"))
    bench.control.settings.edit({"method": "part"})
    settle()
    assert control.form_area.isHidden() and "PART" in control.form_line.summary
    assert control.results.viewport().height() >= 12 * control.results.rowHeight(0)
    control.form_line.click()
    assert control.form_area.isVisible()


def test_no_dock_of_ours_needs_the_room_of_the_layers_panel(gauges, bench):
    bench.hydrograph.trial_button.click()
    below = max(
        d.minimumSizeHint().width() for d in (bench.hydrograph, bench.records, bench.region)
    )
    assert below + bench.control.minimumSizeHint().width() < 1366 - 350


def test_the_list_shows_the_mapped_figure_and_the_menu_ticks_it(gauges, bench, run_all, settle):
    bench.control.settings.edit({"recharge": True})
    run_all()
    menu, results = bench.control.map_button.menu(), bench.control.results
    bench.maps.labels["figure"].trigger()
    for label, field, digits, per in (("Recharge", "rch_mm_yr", 1, 25.4), ("BFI", "bfi", 2, 1)):
        action_named(menu, label).trigger()
        settle()
        expected = [[row["name"], f"{row[field] / per:.{digits}f}"] for row in in_layer(gauges)]
        assert [[name, figure.replace(",", "")] for name, figure, *_ in cells(results)] == expected
        assert results.model().headerData(1, Qt.Orientation.Horizontal).startswith(label)
        menu.aboutToShow.emit()
        assert [a.text() for a in menu.actions() if a.isChecked()] == [label]
        assert f'"{field}"' in gauges.labeling().settings().fieldName


def test_a_search_narrows_the_list_and_the_copy_but_not_the_run(gauges, bench):
    control = bench.control
    control.search.setText("creek 0100001")
    control.results.copy()
    lines = [line.split("\t") for line in QApplication.clipboard().text().splitlines()]
    assert [line[-1] for line in lines] == ["Site", "01000010", "01000011"]
    control.results.selectRow(1)
    assert gauges.selectedFeatureIds() == [12] and len(control.results.feature_ids()) == 12


def test_the_caption_has_no_tick_box(gauges, iface, settle):
    settle()
    labels = iface.tree.findChildren(CaptionLabel)
    assert {label.text() for label in labels} == set(caption_of(gauges)) != set()


def test_the_table_form_and_tip_lead_with_the_answer(gauges, project, tmp_path, bench, run_all):
    assert project.write(str(tmp_path / "p.qgz")) and project.read(str(tmp_path / "p.qgz"))
    bench.control.settings.edit({"low_flows": True})
    layer = run_all()
    shown = [one.name for one in layer.attributeTableConfig().columns() if one.name]
    assert shown[:5] == ["site_no", "name", "bfi", "bf_quality", "n_years"]
    assert layer.fields().names() == QgsVectorLayer(layer.source()).dataProvider().fields().names()
    tabs = {
        tab.name(): [one.name() for one in tab.children()] for tab in layer.editFormConfig().tabs()
    }
    assert sorted(name for names in tabs.values() for name in names) == sorted(shown)
    assert "q7_10" in tabs["Low flows"]
    answer = f"BFI {in_layer(layer)[0]['bfi']:.2f}, "
    assert answer in evaluated(layer, f"[% {layer.displayExpression()} %]")
    assert re.fullmatch(
        f"<b>Creek 0 .* &lt;b><br></b>{answer}.*<br>Complete years: 12<br>",
        evaluated(layer, layer.mapTipTemplate()),
    )


def test_the_users_own_table_form_and_tip_stay(rivers, tmp_path, run_all):
    layer = make_layer(tmp_path)
    table, form = layer.attributeTableConfig(), layer.editFormConfig()
    table.setColumns(table.columns()[::-1])
    layer.setAttributeTableConfig(table)
    form.setLayout(QgsEditFormConfig.EditorLayout.TabLayout)
    layer.setEditFormConfig(form)
    layer.setMapTipTemplate("Mine")
    layer.setDisplayExpression("upper(name)")
    run_all()
    assert [one.name for one in layer.attributeTableConfig().columns() if one.name][:2] == [
        "name",
        "gage",
    ]
    assert "Summary" not in [tab.name() for tab in layer.editFormConfig().tabs()]
    assert (layer.mapTipTemplate(), layer.displayExpression()) == ("Mine", "upper(name)")


def test_later_changes_of_the_users_outlast_new_fields(gauges, bench, run_all):
    form = gauges.editFormConfig()
    form.setLayout(QgsEditFormConfig.EditorLayout.GeneratedLayout)
    gauges.setEditFormConfig(form)
    gauges.setDisplayExpression('"site_no"')
    gauges.setMapTipTemplate("")
    for topic in ("low_flows", "recharge"):
        bench.control.settings.edit({topic: True})
        run_all()
    assert gauges.editFormConfig().layout() == QgsEditFormConfig.EditorLayout.GeneratedLayout
    assert (gauges.displayExpression(), gauges.mapTipTemplate()) == ('"site_no"', "")


def test_a_long_message_stays_on_one_line_and_can_be_read(bench, iface):
    bench.messages.warn("A long warning. " * 30)
    (browser,) = iface.bar.currentItem().findChildren(QTextBrowser)
    assert browser.toPlainText().endswith("…") and "A long warning. " * 30 in iface.messages
    assert "Read" in [one.text() for one in iface.bar.findChildren(QPushButton)]


def test_with_nothing_picked_run_offers_all(rivers, tmp_path, bench, iface, settle):
    layer = make_layer(tmp_path)
    bench.control.run_button.click()
    press(iface, "Run all 3")
    settle()
    assert all(column(in_layer(layer), "bfi"))


def test_pasted_sites_are_found_and_then_picked(rivers, bench, in_dialog, settle, iface):
    def paste(text):
        in_dialog(lambda dialog: (dialog.text.setPlainText(text), dialog.accept()))
        action_named(bench.control.gauges.find_button.menu(), "By site number…").trigger()
        settle()

    paste(f"site_no\nUSGS-{SITES[0]}, {SITES[1].lstrip('0')};\t09999999")
    layer = bench.control.layer
    assert column(in_layer(layer), "site_no") == SITES[:2] and "09999999" in iface.messages
    assert bench.control.config().area_field == "area_sqmi"
    paste(SITES[1])
    assert bench.control.layer is layer and layer.selectedFeatureIds() == [2]


def test_clicked_estimates_are_kept_in_one_layer(gauges, choose, bench, project, settle):
    choose("Estimate at a click")
    said = []
    for place in ((-77.0, 39.0), (-78.0, 38.0), (-78.0, 38.0)):
        bench.region_link.tool.clicked.emit(place)
        settle()
        said.append(re.search(r"BFI ([\d.]+)", bench.region.headline.text())[1])
        bench.region.keep_button.click()
        settle()
    (kept,) = project.mapLayersByName("Estimates at kept places")
    assert [f"{bfi:.2f}" for bfi in column(in_layer(kept), "est_bfi")] == said[:2]
    assert bench.region.view == "click"


def test_a_list_of_fields_is_grouped_and_searched(gauges, choose, bench, qtbot):
    choose("Look at the region")
    box = bench.region.field
    assert [box.itemText(n) for n in range(box.count()) if box.itemData(n) is None][:3] == [
        "The layer's own",
        "Position",
        "Baseflow",
    ]
    box.completer().setCompletionPrefix("lay")
    assert "clay" in [box.completer().completionModel().index(n, 0).data() for n in range(3)]
    assert len(bench.region.data.ids) == len(REGION)


@pytest.mark.slow
def test_the_demo_says_its_shared_doubt_once(bench, settle, run_all):
    bench.layer_maker.load_demo()
    settle()
    layer, control = run_all(), bench.control
    assert "190 of 191 gauges share one doubt: short record" in control.shared_doubt.label.text()
    assert "Nearly all: short record" in caption_of(layer)
    assert column(in_layer(layer), "bf_quality").count("fair") > 180
    assert not bench.hydrograph.notes.text.text().startswith("The record has")
    control.longest_button.click()
    settle()
    assert "05406500" in bench.hydrograph.title.text()


def test_the_example_study_runs_by_itself(usgs, bench, settle):
    for seed, site in enumerate(EXAMPLE_SITES[:3]):
        usgs.add(site, storms(800, seed))
    bench.control.example_button.click()
    settle()
    rows = in_layer(bench.control.layer)
    assert len(rows) == 3 and all(row["bfi"] and "q7_10" in row for row in rows)


def test_offline_the_example_offers_the_demo(usgs, bench, settle, iface, monkeypatch):
    usgs.stop()
    monkeypatch.setattr(flow_sources, "agency_connection", lambda *_: Connection(retries=0))
    bench.control.example_button.click()
    settle()
    assert "the demo works offline" in iface.messages
    press(iface, "Load demo")
    settle()
    assert bench.control.layer.name() == "Demo gauges"


def test_help_opens_every_page_and_follows_links(bench):
    bench.control.help_button.click()
    manual = bench.control.findChild(Manual)
    for number, path in enumerate(manual.paths):
        manual.pages.setCurrentRow(number)
        last_word = re.findall(r"[a-z]{4,}", path.read_text("utf-8").rpartition("## ")[2])[0]
        assert last_word in manual.page.toPlainText(), path.name
    manual.follow(QUrl("quality.md#set-aside"))
    assert manual.pages.currentItem().text().startswith("Quality")
    assert manual.page.verticalScrollBar().value() > 0


def test_every_pie_keeps_its_label(analysed, bench, iface):
    label_gauges(analysed, "site")
    styles.show_class_shares(analysed)
    view = QgsMapSettings()
    view.setLayers([analysed])
    view.setDestinationCrs(analysed.crs())
    view.setExtent(analysed.extent().buffered(1))
    view.setOutputSize(QSize(800, 600))
    job = QgsMapRendererSequentialJob(view)
    job.start()
    job.waitForFinished()
    placed = job.takeLabelingResults()
    labels = {one.labelText for one in placed.labelsWithinRect(view.extent()) if not one.isDiagram}
    assert labels == set(SITES)


def test_quantiles_are_offered_for_a_map_of_the_bfi_alone(analysed, bench):
    menu, offered = bench.control.map_button.menu(), []
    for show in (styles.show_disagreement, styles.show_bfi):
        show(analysed)
        menu.aboutToShow.emit()
        offered += [one.isEnabled() for one in menu.actions() if "Quantiles" in one.text()]
    assert offered == [False, True]
