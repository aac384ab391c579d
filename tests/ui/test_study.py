"""The regional tools in the panel, and the Region view."""

from types import SimpleNamespace

import pytest
from qgis.core import QgsMapRendererSequentialJob, QgsMapSettings, QgsRectangle, QgsRenderContext
from qgis.gui import QgsLayoutView
from qgis.PyQt.QtCore import QPoint, QSize, Qt, QTimer

from baseflow_mapper import core
from baseflow_mapper.gis.layers.features import value_of
from baseflow_mapper.gis.maps.caption import caption_of
from tests.support.basins import circle
from tests.support.fixtures import FOR_EVER
from tests.support.layers import column, in_layer
from tests.support.region_layers import REGION, points_layer


@pytest.fixture
def layer(gauges):
    return gauges


@pytest.fixture
def choose(choose, gauges):
    return choose


def labels_drawn(layer):
    """Of the legend, for each feature."""
    renderer, context = layer.renderer().clone(), QgsRenderContext()
    names = {item.ruleKey(): item.label() for item in renderer.legendSymbolItems()}
    renderer.startRender(context, layer.fields())
    found = []
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        found += [
            names[key] for key in renderer.legendKeysForFeature(feature, context) if key in names
        ]
    renderer.stopRender(context)
    return found


def colours_at(layer, lon, lat):
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setOutputSize(QSize(40, 40))
    settings.setExtent(QgsRectangle(lon - 0.001, lat - 0.001, lon + 0.001, lat + 0.001))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return {job.renderedImage().pixel(x, 20) for x in range(40)}


def test_comparing_maps_the_change_and_plots_both_periods(choose, bench, project):
    choose("Compare periods…")
    (change,) = project.mapLayersByName("Change in BFI")
    first, labels = in_layer(change)[0], labels_drawn(change)
    assert (first["period_1"], len(labels), labels[0]) == (
        "1990-10-01 – 1996-09-30",
        12,
        "Clear rise, by 0.05 or more",
    )
    legend = " ".join(key.label for key in bench.hydrograph.plots.view.legend.keys)
    assert all(f"{first[f'period_{n}']}: BFI {first[f'bfi_{n}']:.3f}" in legend for n in (1, 2))
    assert "A clear change, p = 0.002" in legend and "100% of days" in legend
    root = project.layerTreeRoot()
    assert root.checkedLayers() == [change]
    bench.control.map_button.menu().actions()[0].trigger()
    assert root.checkedLayers() == [bench.control.layer]


def test_the_region_view_and_the_map_share_their_selection(choose, bench, layer, qtbot, settle):
    choose("Look at the region")
    plot, data = bench.region.plot, bench.region.data
    assert list(data.y.places) == column(in_layer(layer), "bfi")
    x, y = plot.pixels_of(data.x.places, data.y.places)
    qtbot.mouseClick(
        plot.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(round(x[3]), round(y[3]))
    )
    assert layer.selectedFeatureIds() == [data.ids[3]]
    layer.selectByIds([1, 2])
    assert sorted(plot.pane.marks[0].y) == sorted(data.y.places[:2])


def test_every_field_can_be_plotted_or_says_why_not(choose, bench):
    choose("Look at the region")
    dock = bench.region
    for index in range(dock.field.count()):
        dock.field.setCurrentIndex(index)
        bench.region_link.redraw()
        assert dock.plot.grab().width() if dock.data else "No gauge" in dock.message.text()


def test_a_click_is_estimated_from_the_gauges_in_use_now(choose, bench, layer, settle, iface):
    choose("Estimate at a click")
    assert iface.canvas.mapTool() is bench.region_link.tool
    bench.region_link.tool.clicked.emit((-77.0, 39.0))
    for count in (12, 11):
        gauges = REGION.assign(bfi=column(in_layer(layer), "bfi"))[:count]
        expected = core.regional_model(gauges).predict(REGION[:1].assign(lon=-77, lat=39))
        assert f"Estimated BFI {expected['estimate'][0]:.2f}, 90%" in bench.region.headline.text()
        assert f"only {count} gauges" in bench.region.headline.text()
        layer.startEditing()
        layer.changeAttributeValue(12, layer.fields().lookupField("bf_exclude"), "Dam")
        layer.commitChanges()
        settle()
    bench.region.close()
    assert iface.canvas.mapTool() is not bench.region_link.tool


def test_estimates_come_with_their_check_and_look_like_no_gauge(
    choose, bench, project, choose_file, tmp_path
):
    points_layer(REGION[["lat", "lon", "clay"]][:3].assign(lon=-77.0))
    choose("Estimate at points or catchments…")
    (found,) = project.mapLayersByName("Estimated BFI")
    assert caption_of(found)[0] == "Estimated, not measured"
    assert [label[:8] for label in labels_drawn(found)] == ["Estimate"] * 3
    assert bench.region.descriptors.ticked() == ["clay"] and bench.region.data.has_diagonal
    bench.region_link.show_view("effects")
    assert [row.label for row in bench.region.data.rows] == ["clay"]
    path = choose_file(tmp_path / "effects.svg")
    bench.region.save_button.click()
    assert "clay" in path.read_text("utf-8")


def test_small_catchments_are_drawn_over_large_ones_whatever_the_map(
    choose, bench, nldi, project, iface
):
    for row in REGION.itertuples():
        nldi.outlines[row.site_no] = circle(-77, 39, 100 * (1 + row.Index) ** 2)
    choose("Catchments…")
    (basins,) = project.mapLayersByName("Catchments of region")
    bench.control.gauges.layers.setLayer(basins)
    smallest = max(basins.allFeatureIds())
    for label in ("BFI", "Trend in annual BFI"):
        next(a for a in bench.control.map_button.menu().actions() if a.text() == label).trigger()
        on_top = colours_at(basins, -77, 39.05)
        basins.setSubsetString(f"fid = {smallest}")
        assert on_top == colours_at(basins, -77, 39.05)
        basins.setSubsetString("")
        assert "Doubtful outline" in [
            item.label() for item in basins.renderer().legendSymbolItems()
        ]


def test_a_clicked_stream_gets_its_catchment(choose, bench, nldi, project, settle):
    choose("Catchment of a clicked stream")
    bench.study_menu.stream_tool.clicked.emit((-77.0, 39.0))
    settle()
    assert (
        value_of(next(project.mapLayersByName("Clicked catchment")[0].getFeatures()), "comid")
        == "1000"
    )


@pytest.mark.slow
def test_a_report_takes_in_the_surface(choose, project, tmp_path, iface):
    choose("Surface of estimated BFI…", lambda dialog: dialog.cell.setValue(20))
    choose("Report…", lambda dialog: dialog.file.setFilePath(str(tmp_path / "out")))
    assert f"Saved {tmp_path / 'out.pdf'}" in iface.messages
    (layout,) = project.layoutManager().layouts()
    maps = [item.layers() for item in layout.items() if hasattr(item, "keepLayerSet")]
    assert sorted([one.name() for one in own[:-2]] for own in maps) == [
        ["region"],
        ["region", "Surface of estimated BFI"],
    ]


@pytest.mark.slow_except("cancel-60", "close-0")
@pytest.mark.parametrize("at", [0, 60])
@pytest.mark.parametrize("how", ["cancel", "close"])
def test_a_report_that_is_stopped_leaves_nothing(how, at, choose, bench, project, tmp_path, settle):
    def answer(dialog):
        dialog.sheets.setCurrentIndex(1)
        dialog.file.setFilePath(str(tmp_path / "out.pdf"))

    stop = bench.control.cancel_button.click if how == "cancel" else project.clear
    bench.study.jobs.progressed.connect(lambda done: done >= at and stop())
    choose("Report…", answer)
    assert not (
        project.layoutManager().layouts()
        or list(tmp_path.glob("*.pdf"))
        or list(tmp_path.glob(".base*"))
    )
    assert bench.control.progress.isHidden()


@pytest.mark.slow
def test_gauges_without_areas_open_against_longitude_and_are_counted(bench, settle, run_all):
    bench.layer_maker.load_demo()
    settle()
    run_all()
    bench.study.view_requested.emit("fields")
    settle()
    dock = bench.region
    assert (dock.data.x.caption, len(dock.data.ids)) == ("Longitude", 191)
    dock.field.setCurrentIndex(dock.field.findData("bf_area"))
    bench.region_link.redraw()
    assert "190 lack a value" in dock.data.remarks


def test_the_designer_ends_on_the_first_page_though_qgis_zooms_out_late(
    choose, bench, iface, project, qtbot
):
    view = QgsLayoutView(iface.window)

    def open_designer(layout):
        view.setCurrentLayout(layout)
        view.resize(600, 400)
        view.show()
        QTimer.singleShot(100, view.zoomFull)
        return SimpleNamespace(view=lambda: view)

    iface.openLayoutDesigner, zooms = open_designer, []
    view.zoomLevelChanged.connect(lambda: zooms.append(view.transform().m11()))
    choose("Report…", lambda dialog: dialog.as_pdf.setChecked(False))
    (layout,) = project.layoutManager().printLayouts()
    qtbot.waitUntil(lambda: len(set(zooms)) > 1 and zooms[-1] > min(zooms), timeout=FOR_EVER)
    assert zooms[-1] * layout.pageCollection().page(0).rect().height() > 300
