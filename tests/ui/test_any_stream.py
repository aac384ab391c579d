"""From a click, or a layer of places, to flows that can be handed over."""

import re

import pandas as pd
import pytest
from qgis.core import QgsGeometry

from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.gis.export.results import Export
from baseflow_mapper.gis.figures import figure
from baseflow_mapper.gis.layers.set_aside import set_aside
from tests.support.layers import column, in_layer, on_disk
from tests.support.region_layers import REGION, pdf_text, points_layer, short_records_layer
from tests.support.streamcat import metric


@pytest.fixture
def click(gauges, choose, bench, settle):
    choose("Estimate at a click")

    def click(*place):
        bench.region_link.tool.clicked.emit(place)
        settle()
        return bench.region.card.toPlainText()

    return click


def report_text(choose, path):
    choose("Report…", lambda dialog: dialog.file.setFilePath(str(path)))
    return re.sub(r"\s+", " ", pdf_text(path))


def test_a_card_is_kept_and_handed_over(
    click, nldi, gauges, bench, project, settle, choose, tmp_path
):
    card = click(-77.0, 39.0)
    assert bench.region.area.km2 == pytest.approx(150, rel=0.01)
    assert re.search(
        "58 mi².*weigh most.*Area ratio from 0100", bench.region.notes.toPlainText(), re.DOTALL
    )
    bench.region.keep_button.click()
    settle()
    (kept,) = project.mapLayersByName("Estimates at kept places")
    (row,) = in_layer(kept)
    q95, low, high, ratio = (figure(row[f"est_q95{end}"]) for end in ("", "_lo", "_hi", "_ar"))
    assert f"Q95 (ft³/s)\n{q95}\n{low} to {high}\n{ratio}" in card
    assert f"Q95 (ft³/s) {q95} {low} to {high} {ratio}" in report_text(choose, tmp_path / "r.pdf")
    Export(gauges, tmp_path / "w.xlsx", [], products=[kept]).write(Monitor())
    sheet = on_disk(tmp_path / "w.xlsx", "Estimates at kept places")
    assert float(sheet[0]["Q95, estimated (ft³/s)"]) == pytest.approx(row["est_q95"])


def test_without_an_outline_the_area_is_asked_for_each_place(click, nldi, bench, settle):
    nldi.fault = lambda route: 404
    card = click(-77.0, 39.0)
    assert "Enter the catchment's area" in bench.region.headline.text()
    assert "Baseflow index" in card and "Q95" not in card
    bench.region.area.setValue(40)
    assert "Q95" in bench.region.card.toPlainText()
    assert "Q95" not in click(2.0, 48.0) and bench.region.area.km2 is None
    assert len(nldi.requests) == 1


def test_descriptors_reach_both_layers_and_then_the_estimates(
    gauges, choose, nldi, streamcat, project, iface
):
    nldi.comids = {site: 50 + n for n, site in enumerate(REGION["site_no"])}
    places = points_layer(pd.DataFrame({"lat": [39.0, 38], "lon": -77.0, "name": ["A", "B"]}))
    choose("Descriptors…")
    fields = gauges.fields().names()
    assert column(in_layer(places), "sand_pct") == [metric(n, "sand") for n in (1000, 1001)]
    assert on_disk(gauges.source())[0]["sand_pct"] == metric(50, "sand")
    assert "another stream's" in iface.messages

    choose("Descriptors…")
    assert gauges.fields().names() == fields and len(streamcat.requests) == 2
    choose("Estimate at points or catchments…")
    row = in_layer(project.mapLayersByName("Estimated BFI and flows")[0])[0]
    assert "sand_pct" in row["est_basis"] and "desc_km2" not in row["est_basis"]
    assert row["est_km2"] == 150 and row["est_qm"] > 0


def test_adjusted_records_are_reported_and_kept_in_step(bench, run_all, choose, project, tmp_path):
    layer, config, _ = short_records_layer(tmp_path)
    bench.binding.adopt_new(layer, config)
    run_all()
    choose("Adjust short records…")
    (adjusted,) = project.mapLayersByName("Adjusted short records")
    row, text = in_layer(adjusted)[0], report_text(choose, tmp_path / "r.pdf")
    assert f"{figure(row['obs_qm'])} {figure(row['adj_qm'])}" in text and "Donors: " in text
    bench.control.settings.edit({"method": "eckhardt"})
    run_all()
    assert adjusted in [holder for holder, _ in bench.study.stale_products()]


def test_a_moved_place_gets_its_new_reach_and_a_stated_area_stays(gauges, choose, nldi, streamcat):
    nldi.comids = {site: 50 + n for n, site in enumerate(REGION["site_no"])}
    places = points_layer(pd.DataFrame({"lat": [39.0, 38], "lon": -77.0, "name": ["A", "B"]}))
    choose("Descriptors…")
    moves = {1: QgsGeometry.fromWkt("POINT(-78 40)"), 2: QgsGeometry.fromWkt("POINT(2 48)")}
    places.dataProvider().changeGeometryValues(moves)
    streamcat.areas[1002] = 900
    choose("Descriptors…")
    assert column(in_layer(places), "area_km2") == [900, None]
    assert column(in_layer(gauges), "area_km2") == pytest.approx(list(REGION["area_km2"]))


def test_the_card_is_in_the_unit_that_it_names(click, nldi, gauges, bench, settle):
    def mean_flow():
        return re.search(r"Mean flow \((.*)\)\n(.*)", click(-77.0, 39.0)).groups()

    unit, before = mean_flow()
    bench.control.settings.edit({"unit": "m3/s"})
    bench.runs.run_on(list(range(1, 8)))
    settle()
    set_aside(gauges, {1: "dam", 2: "dam"})
    settle()
    unit, after = mean_flow()
    assert float(after) * {"m³/s": 35.3, "ft³/s": 1}[unit] == pytest.approx(float(before), rel=0.2)


def test_an_area_that_is_still_being_typed_is_kept(click, nldi, bench, project, qtbot, settle):
    click(-77.0, 39.0)
    bench.region.area.selectAll()
    qtbot.keyClicks(bench.region.area, "20")
    bench.region.keep_button.click()
    settle()
    (row,) = in_layer(project.mapLayersByName("Estimates at kept places")[0])
    assert row["est_km2"] == pytest.approx(51.8, abs=0.01) and row["est_by"].startswith("0100")
