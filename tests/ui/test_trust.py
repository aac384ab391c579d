"""Doubts show in the map, list, plot and Records view, and gauges can be set aside."""

import numpy as np
import pytest
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsRectangle,
    QgsVectorLayer,
    QgsVectorLayerJoinInfo,
)
from qgis.PyQt.QtCore import QPoint, QSize, Qt
from qgis.PyQt.QtWidgets import QPushButton

from baseflow_mapper.core.errors import BaseflowError
from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.core.regional.records import RecordSpans
from baseflow_mapper.core.run.settings import Settings
from baseflow_mapper.gis.compat import new_field
from baseflow_mapper.gis.export.results import Export
from baseflow_mapper.gis.layers.ownership import our_fields
from baseflow_mapper.gis.layers.set_aside import SetAsideRule, matching, set_aside
from baseflow_mapper.gis.maps import styles
from baseflow_mapper.gis.maps.caption import caption_of
from baseflow_mapper.palette import QUALITY_COLOURS
from baseflow_mapper.ui.region.record_bars import Bar, RecordBars
from scripts.lib.desktop import mouse
from tests.support.layers import SITES, column, id_of, in_layer, make_layer, on_disk, saved_rows
from tests.support.rivers import storms

GOOD, FAIR, POOR = SITES
MAPS = [styles.show_bfi, styles.show_disagreement, styles.show_trend, styles.show_class_shares]


@pytest.fixture
def region(usgs, tmp_path, run_all):
    """Twelve water years at a sound gauge, with two of them missing, and with a mistyped day."""
    usgs.add(GOOD, storms(4383, 1))
    usgs.add(FAIR, storms(4383, 2), peak_marks={2001: ["REGULATED"]}).flow.iloc[1461:2191] = np.nan
    usgs.add(POOR, storms(4383, 3)).flow.iloc[700] = 1e6

    def region(kind="gpkg", **options):
        make_layer(tmp_path, kind, **options)
        return run_all()

    return region


def drawn(layer, site, degrees=0.8, pixels=60):
    """The pixels around one gauge."""
    centre = layer.getFeature(id_of(layer, site)).geometry().centroid().asPoint()
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(layer.crs())
    settings.setExtent(QgsRectangle.fromCenterAndSize(centre, degrees, degrees))
    settings.setOutputSize(QSize(pixels, pixels))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image, middle = job.renderedImage(), range(pixels // 2 - 30, pixels // 2 + 30)
    return [image.pixelColor(x, y) for x in middle for y in middle]


@pytest.mark.slow_except("show_bfi-True", "show_trend-False", "show_class_shares-True")
@pytest.mark.parametrize("polygons", [False, True])
@pytest.mark.parametrize("show", MAPS)
def test_every_map_marks_doubts_and_fades_what_is_set_aside(show, polygons, region, settle):
    layer = region(polygons=polygons)
    show(layer)
    red = [QUALITY_COLOURS["poor"] in {c.name() for c in drawn(layer, site)} for site in SITES]
    assert red == [False, False, True]
    labels = [item.label() for item in layer.renderer().legendSymbolItems()]
    assert labels[-3:] == ["Fair quality", "Poor quality", "Set aside"]
    as_fair = drawn(layer, FAIR)
    layer.dataProvider().changeAttributeValues({2: {layer.fields().indexOf("bf_quality"): "good"}})
    assert drawn(layer, FAIR) != as_fair
    set_aside(layer, {3: "typing error"})
    assert 150 < min(colour.lightness() for colour in drawn(layer, POOR)) < 250


@pytest.mark.parametrize("doubt", ["fair", "poor"])
def test_a_good_gauge_does_not_take_the_marks_of_the_one_drawn_before_it(doubt, region):
    layer = region()
    bfi, quality = (layer.fields().indexOf(name) for name in ("bfi", "bf_quality"))
    pictures = []
    for others in ("good", doubt):
        changes = {n: {bfi: 0.55, quality: others if n < 3 else "good"} for n in (1, 2, 3)}
        layer.dataProvider().changeAttributeValues(changes)
        pictures.append(drawn(layer, SITES[2], degrees=8, pixels=800))
    assert pictures[0] == pictures[1]


def test_the_list_shows_and_sorts_quality_and_years(region, bench):
    region()
    results = bench.control.results
    results.horizontalHeader().setSortIndicator(2, Qt.SortOrder.DescendingOrder)
    assert [row.site for row in results.entries] == [POOR, FAIR, GOOD]
    assert [results.model().index(1, n).data() for n in (2, 3, 4)] == ["fair", "10", FAIR]
    assert "83% of the days" in results.model().index(1, 0).data(Qt.ItemDataRole.ToolTipRole)


def test_the_plot_opens_on_the_suspect_day_under_the_notes(region, bench, settle):
    layer, dock = region(), bench.hydrograph
    assert dock.notes.chip.text() == "good"
    layer.selectByIds([3])
    settle()
    assert (dock.notes.isVisible(), dock.notes.chip.text()) == (True, "poor")
    assert "2002-09-01 towers" in dock.notes.text.text()
    view = dock.plots.view
    assert view.period[0] < view.days[700] < view.period[1]
    assert "Suspect" in [key.label for key in view.legend.keys]
    assert view.readout(view.panes[0], view.days[700])[1].endswith("suspect")


@pytest.mark.slow_except("gpkg-True", "shp-False")
@pytest.mark.parametrize("editing", [False, True])
@pytest.mark.parametrize("kind", ["gpkg", "shp", "memory"])
def test_set_aside_by_hand_survives_runs_until_one_step_brings_all_back(
    kind, editing, region, bench, in_dialog, run_all, settle
):
    layer = region(kind)
    if editing:
        layer.startEditing()
    bench.control.results.selectRow(2)
    in_dialog(lambda dialog: (dialog.setTextValue("Río <dammed>"), dialog.accept()))
    bench.set_aside.by_hand.trigger()
    bench.control.settings.show_settings(Settings(method="ewma"))
    rows = in_layer(run_all())
    assert column(rows, "bf_exclude") == [None, None, "Río <dammed>"]
    assert rows[2]["bfi_method"] == "ewma"
    assert bench.control.results.model().index(2, 2).data() == "aside"
    assert bench.hydrograph.notes.text.text().startswith("Set aside: Río <dammed>.")
    bench.set_aside.all_back.trigger()
    settle()
    assert not editing or layer.commitChanges()
    assert column(saved_rows(layer), "bf_exclude") == [None] * 3
    assert not any(row.set_aside for row in bench.control.results.entries)


@pytest.mark.parametrize(
    ("fill", "expected"),
    [
        (lambda d: d.quality.setCurrentText("Poor"), [None, None, "poor quality"]),
        (
            lambda d: d.quality.setCurrentText("Poor or fair"),
            [None, "fair quality", "poor quality"],
        ),
        (lambda d: d.years.setValue(11), [None, "fewer than 11 complete years", None]),
        (lambda d: d.regulated.click(), [None, "regulated", None]),
        (
            lambda d: (d.cover.setValue(90), d.expression.setExpression("gages_reference = 0")),
            ["gages_reference = 0", "coverage under 90%; gages_reference = 0", None],
        ),
    ],
)
def test_set_aside_by_rule(fill, expected, region, bench, project, in_dialog):
    bench.control.settings.editor("quality_regulation").click()
    layer = region()
    table = project.addMapLayer(
        QgsVectorLayer("None?field=id:string&field=reference:integer", "gages", "memory")
    )
    for site in (GOOD, FAIR):
        (feature := QgsFeature()).setAttributes([site, 0])
        table.dataProvider().addFeatures([feature])
    join = QgsVectorLayerJoinInfo()
    join.setJoinLayer(table)
    join.setJoinFieldName("id")
    join.setTargetFieldName("gage")
    layer.addJoin(join)

    def act(dialog):
        dialog.quality.setCurrentIndex(0)
        dialog.expression.setExpression("no_such_field = 1")
        dialog.accept()
        assert "no field 'no_such_field'" in dialog.count.text()
        dialog.expression.setExpression("")
        fill(dialog)
        dialog.accept()

    in_dialog(act)
    bench.set_aside.by_rule.trigger()
    assert column(saved_rows(layer), "bf_exclude") == expected


def test_what_is_set_aside_stays_out_of_breaks_and_summaries_and_is_reported(
    region, tmp_path, settle
):
    layer = region()
    styles.show_bfi(layer, quantiles=True)
    set_aside(layer, {3: "typing error"})
    settle()
    good, fair, poor = column(in_layer(layer), "bfi")
    assert poor < layer.renderer().ranges()[2].lowerValue() == min(good, fair)
    assert len({colour.name() for colour in drawn(layer, POOR)}) > 1

    def process(name, **values):
        algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"baseflow:{name}")
        values |= {"INPUT": layer, "OUTPUT": str(tmp_path / f"{name}.gpkg")}
        return on_disk(
            algorithm.run(values, QgsProcessingContext(), QgsProcessingFeedback())[0]["OUTPUT"]
        )

    summary = process("summarisebypolygons", POLYGONS=make_layer(tmp_path, "memory", polygons=True))
    assert [(row["bfi_median"], row["n_gauges"], row["n_aside"]) for row in summary] == [
        (good, 1, 0),
        (fair, 1, 0),
        (None, 0, 1),
    ]
    assert column(process("analysegauges", SITE_FIELD="gage"), "bf_exclude") == [
        None,
        None,
        "typing error",
    ]

    Export(layer, tmp_path / "out.gpkg", []).write(Monitor())
    (methods,) = (
        row["value"] for row in on_disk(tmp_path / "out.gpkg", "about") if row["item"] == "methods"
    )
    assert "1 of 3 gauges were set aside" in methods
    assert "typing error (1)" in methods and "1 good, 1 fair." in methods


def test_a_users_own_quality_field_on_an_older_layer_is_not_taken_for_ours(region):
    layer = region()
    provider = layer.dataProvider()
    provider.deleteAttributes(
        list(range(layer.fields().indexOf("bf_run") + 1, layer.fields().count()))
    )
    provider.addAttributes([new_field("bf_quality", str), new_field("bf_flags", str)])
    assert not {"bf_quality", "bf_flags"} & our_fields(QgsVectorLayer(layer.source()))


def test_records_are_drawn_with_their_gaps_and_a_dragged_period_is_counted(region, bench, settle):
    layer, dock = region(), bench.records
    bench.control.records_button.click()
    settle()
    assert [record.row.site for record in dock.records] == [POOR, FAIR, GOOD]
    bars = dock.bars

    def at(date, number):
        return QPoint(
            round(bars.x_of(np.datetime64(date).astype(int))), round(bars.y_of(number)) + 5
        )

    picture = bars.viewport().grab().toImage()
    assert [picture.pixelColor(at("2005-08-15", n)).name() for n in range(3)] == [
        QUALITY_COLOURS["poor"],
        "#ffffff",
        QUALITY_COLOURS["good"],
    ]
    mouse(bars.viewport(), at("2009-11-01", 0), at("2003-08-20", 2))
    assert dock.summary.text().startswith("2 of 3 gauges cover 2003-10-01 to 2009-09-30")
    dock.pick_button.click()
    assert sorted(layer.selectedFeatureIds()) == [1, 3]
    dock.least_cover.setValue(66)
    assert dock.summary.text().startswith("3 of 3")
    dock.use_button.click()
    assert bench.control.config().settings == Settings(start="2003-10-01", end="2009-09-30")
    mouse(bars.viewport(), at("2002-01-01", 1))
    assert layer.selectedFeatureIds() == [2]


def test_records_come_from_the_run_itself_and_later_from_the_source(region, bench, settle):
    layer = region()
    bench.control.records_button.click()
    drawn_at_once = [record.stretches.tolist() for record in bench.records.records]
    assert [len(stretches) for stretches in drawn_at_once] == [1, 2, 1]
    bench.records.show_rows(None, [])
    bench.records.show_rows(layer, bench.control.results.entries)
    assert not bench.records.records
    settle()
    assert [record.stretches.tolist() for record in bench.records.records] == drawn_at_once


def test_doubtful_records_stay_tall_among_a_thousand(qtbot):
    bars = RecordBars()
    qtbot.addWidget(bars)
    bars.resize(600, 300)
    bars.show()
    entries = [Bar(str(n), "#000000", is_doubtful=n < 5) for n in range(1000)]
    bars.show_bars(entries, RecordSpans([np.array([[0, 4000]])] * 1000))
    heights = np.diff([bars.y_of(n) for n in range(1001)])
    assert heights[:5].min() >= 10 and set(heights[5:]) == {1}
    bars.verticalScrollBar().setValue(bars.verticalScrollBar().maximum())
    with qtbot.waitSignal(bars.clicked) as click:
        mouse(bars.viewport(), QPoint(300, int(bars.y_of(999))))
    assert click.args == [999]


def test_cover_and_shares_count_days():
    spans = RecordSpans(
        [np.array([[0, 10], [15, 20]]), np.empty((0, 2), dtype=int), np.array([[18, 40]])]
    )
    assert spans.extent == (0, 40)
    assert spans.cover(5, 25).tolist() == [50, 0, 35]
    assert spans.shares(0, np.array([-10, 0, 12, 20, 40])).tolist() == [0, 10 / 12, 5 / 8, 0]


@pytest.mark.slow
def test_the_demos_trend_map_says_why_and_leads_to_the_long_record(bench, iface, settle, run_all):
    bench.control.demo_button.click()
    settle()
    layer = run_all()
    next(a for a in bench.control.map_button.menu().actions() if "Trend" in a.text()).trigger()
    assert "A trend needs 10 complete water years" in iface.messages
    assert "bfi" in layer.renderer().classAttribute()
    next(b for b in iface.bar.currentItem().findChildren(QPushButton) if "Show" in b.text()).click()
    settle()
    assert "Trend" in bench.hydrograph.plots.view.legend.keys[-1].label
    assert bench.plotter.analysis.record.site_no == "05406500"
    assert "BFI rising (p < 0.05)" in [
        item.label() for item in layer.renderer().legendSymbolItems()
    ]


def test_an_expression_is_true_where_qgis_takes_it_for_true(region):
    layer = region()
    rule = SetAsideRule(
        expression=f"if(site_no = '{FAIR}', '1', '0') -- text", expression_reason="dam"
    )
    assert matching(layer, rule) == {2: "dam"}


@pytest.mark.parametrize("rule", [SetAsideRule(least_cover=50), SetAsideRule(qualities=("poor",))])
def test_no_rule_judges_results_that_have_no_quality(rule, region):
    layer = region()
    blank = {layer.fields().indexOf(name): None for name in ("bf_quality", "pct_cover")}
    layer.dataProvider().changeAttributeValues({3: blank})
    with pytest.raises(BaseflowError, match=r"1 gauge.* without a quality"):
        matching(layer, rule)


def test_processing_keeps_the_reasons_of_the_output_that_it_replaces(region, tmp_path):
    layer, output = region(), str(tmp_path / "output.gpkg")

    def analyse():
        algorithm = QgsApplication.processingRegistry().createAlgorithmById(
            "baseflow:analysegauges"
        )
        given = {"INPUT": layer, "SITE_FIELD": "site_no", "OUTPUT": output}
        assert algorithm.run(given, QgsProcessingContext(), QgsProcessingFeedback())[1]

    analyse()
    set_aside(QgsVectorLayer(output), {3: "typing error"})
    analyse()
    assert column(on_disk(output), "bf_exclude") == [None, None, "typing error"]


def test_a_common_period_ends_in_one_caption_and_no_warning(region, bench, settle, iface):
    layer, records = region(), bench.records
    bench.control.records_button.click()
    settle()
    records.bars.dragged.emit(*np.array(["2003-10-01", "2009-10-01"], "M8[D]").astype(float))
    for button in (records.use_button, records.pick_button, bench.control.run_button):
        button.click()
        settle()
    assert bench.control.mismatch.behind == [2], iface.messages
    assert "Mixed periods" in caption_of(layer)
    records.aside_button.click()
    settle()
    reasons = [None, "under 95% of 2003-10-01 to 2009-09-30", None]
    assert column(in_layer(layer), "bf_exclude") == reasons
    assert "2003" in caption_of(layer)[1] and not bench.control.mismatch.behind

    bench.set_aside.all_back.trigger()
    assert column(in_layer(layer), "bf_exclude") == [None] * 3
    next(b for b in iface.bar.currentItem().findChildren(QPushButton) if b.text() == "Undo").click()
    assert column(in_layer(layer), "bf_exclude") == reasons


@pytest.mark.parametrize(("asked", "sites"), [(False, {GOOD, FAIR}), (True, set(SITES))])
def test_the_tables_of_an_export_leave_out_what_is_set_aside(asked, sites, region, tmp_path):
    layer, path = region(), tmp_path / "export.gpkg"
    set_aside(layer, {3: "typing error"})
    Export(layer, path, ["annual"], tables_of_set_aside=asked).write(Monitor())
    assert set(column(on_disk(path, "annual"), "site_no")) == sites
    assert ("gauges alone" in str(on_disk(path, "about"))) != asked
