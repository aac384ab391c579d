"""The report, read back as its recipient would get it."""

import dataclasses
import re
import subprocess

import pytest
from qgis.core import (
    Qgis,
    QgsLayoutExporter,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemScaleBar,
    QgsProcessingException,
    QgsRasterLayer,
    QgsVectorLayer,
)

from baseflow_mapper.gis.layers.stored_configs import stored_configs
from baseflow_mapper.gis.maps.styles import show_amount, show_disagreement
from tests.support.layers import in_layer
from tests.support.region_layers import REGION, pdf_text, points_layer


@pytest.fixture
def report(process, tmp_path):
    """Gives the text of each page."""

    def report(layer, feedback=None, **values):
        path = process("report", feedback, INPUT=layer, OUTPUT=str(tmp_path / "r.pdf"), **values)[
            "OUTPUT"
        ]
        text = pdf_text(path)
        return [" ".join(page.split()) for page in text.split("\f")[:-1]]

    return report


def test_the_pdf_says_what_the_layer_stores(report, region, tmp_path):
    pages, rows = report(region, TITLE="Rivers [% 2 + 2 %]", SHEETS=True), in_layer(region)
    whole, sheets = " ".join(pages), pages[-11:]
    assert "Rivers [% 2 + 2 %]" in pages[0] and "11 gauges" in pages[0]
    indices = sorted(row["bfi"] for row in rows[:-1])
    assert f"Baseflow index 11 {indices[0]:.2f} {indices[2]:.2f} {indices[5]:.2f}" in whole
    assert f"{REGION['name'].iloc[-1]}: Below a dam" in whole
    assert "Daily mean flows from" in whole and "Institute of Hydrology (1980)" in whole
    for sheet, row in zip(sheets, rows, strict=False):
        assert sheet.startswith(f"{row['site_no']} {row['name']}")
        assert f"Baseflow index {row['bfi']:.2f}" in sheet
    # Newer QGIS draws the plots' letters as shapes, so the plots are known by baseflow's colour.
    pixels = subprocess.check_output(
        ["pdftoppm", "-r", "30", "-f", str(len(pages)), tmp_path / "r.pdf"]
    )
    assert pixels.count(bytes.fromhex("7fb9de")) > 2000


def test_the_layout_is_ordinary_and_is_saved_with_the_project(report, region, project, tmp_path):
    count = len(report(region, SHEETS=True, PAPER=1))
    report(region)
    project.write(str(tmp_path / "p.qgz"))
    project.read(str(tmp_path / "p.qgz"))
    layout = project.layoutManager().layoutByName("Baseflow: region")
    assert (layout.pageCollection().pageCount(), len(project.layoutManager().layouts())) == (
        count,
        2,
    )
    kinds = {type(item) for item in layout.items()}
    assert {QgsLayoutItemMap, QgsLayoutItemLegend, QgsLayoutItemScaleBar} <= kinds
    assert [layer.name() for layer in layout.referenceMap().layers()] == [
        "region",
        "States",
        "Countries",
    ]


def test_from_a_file_with_no_project(report, region, project, context):
    source = region.source()
    project.clear()
    context.setProject(None)
    assert "BFI 0.50 – 0.60" in report(source)[0]


@pytest.mark.slow
def test_a_surface_brings_its_check_and_says_when_it_is_outdated(
    report, process, region, project, tmp_path
):
    surface = process("surface", INPUT=region, CELL_KM=20, OUTPUT=str(tmp_path / "s.tif"))["OUTPUT"]
    project.addMapLayer(QgsRasterLayer(surface, "surface"))
    page = report(region)[1]
    assert (
        "Estimated, not measured" in page
        and "Plain mean: R²" in page
        and "other gauges" not in page
    )
    region.dataProvider().changeAttributeValues(
        {1: {region.fields().lookupField("bf_exclude"): "Odd"}}
    )
    assert "Out of date" in report(region)[1]


def test_mixed_runs_and_changed_flows_are_said(report, region, run_on, feedback, tmp_path):
    config = stored_configs(region)[0]
    run_on(region, dataclasses.replace(config, settings=config.settings.replace(unit="m3/s")), [2])
    lines = (tmp_path / "flows.csv").read_text("utf-8").splitlines()
    (tmp_path / "flows.csv").write_text("\n".join(lines[:1] + lines[9:]), "utf-8")
    pages = report(region, feedback, SHEETS=True)
    assert "mix results of 2 different runs" in pages[0]
    assert "The flows have changed" in pages[-11] and "Mean flow (ft³/s)" in pages[-10]
    assert "1 sheet has no plots" in feedback.warnings


def test_a_cancelled_report_changes_nothing(report, region, feedback, project, tmp_path):
    (tmp_path / "r.pdf").write_text("earlier", "utf-8")
    feedback.progressChanged.connect(lambda done: done > 80 and feedback.cancel())
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        report(region, feedback, SHEETS=True)
    assert (tmp_path / "r.pdf").read_text("utf-8") == "earlier"
    assert not project.layoutManager().layouts() and not list(tmp_path.glob(".baseflow*"))


def test_estimates_from_a_file_bring_their_check_and_all_their_places(
    report, process, region, project
):
    region.setName("Rivers [% 6 * 7 %]")
    places = points_layer(REGION[["lat", "lon"]][:2].assign(lat=[39.0, 50.0]))
    estimates = project.addMapLayer(
        QgsVectorLayer(process("estimateungauged", INPUT=region, PLACES=places)["OUTPUT"])
    )
    pages = report(region)
    assert "Estimated, not measured" in pages[1] and "Rivers 42" not in pages[0]
    first = in_layer(estimates)[0]
    assert f"{first['est_bfi']:.2f} {first['est_lo']:.2f} to {first['est_hi']:.2f}" in pages[1]
    assert "2* Far: the nearest gauge" in " ".join(pages)
    maps = [
        item
        for item in project.layoutManager().layouts()[0].items()
        if isinstance(item, QgsLayoutItemMap)
    ]
    assert next(one for one in maps if estimates in one.layers()).extent().height() > 1_200_000


@pytest.mark.slow_except("ft3")
@pytest.mark.parametrize(
    ("unit", "heading", "km2"), [("ft3/s", "mi²", 2.589988), ("m3/s", "km²", 1)]
)
def test_areas_are_in_the_unit_of_their_heading(unit, heading, km2, report, region, run_on):
    config = stored_configs(region)[0]
    run_on(region, dataclasses.replace(config, settings=config.settings.replace(unit=unit)))
    listed = " ".join(report(region)).partition("Gauges in use")[2]
    assert f"({heading})" in listed
    for row in REGION[:-1].itertuples():
        area = re.search(rf"{row.site_no} .*? ([\d,.]+) 1[12]\b", listed)[1]
        assert float(area.replace(",", "")) == pytest.approx(row.area_km2 / km2, rel=0.005)


@pytest.mark.slow_except("True")
@pytest.mark.parametrize("has_style", [True, False])
def test_a_surface_given_by_its_path_is_drawn_as_one(has_style, report, region, process, tmp_path):
    path = process("surface", INPUT=region, CELL_KM=20, OUTPUT=str(tmp_path / "s.tif"))["OUTPUT"]
    if not has_style:
        (tmp_path / "s.qml").unlink()
    page = report(region.source(), MAPS=[path])[1]
    assert "Estimate 0.40 – 0.50" in page and "Gaussian process" in page
    assert "Band 1" not in page and "Out of date" not in page


def legends_of(pages):
    return [
        sorted(set(re.findall(r"[\d.]+ – [\d.]+", re.sub(r"\d{4}-[\d-]+", "", page))))
        for page in pages
    ]


@pytest.mark.slow
def test_each_page_keeps_its_own_style_and_legend_even_when_reopened(
    report, region, run_on, project, tmp_path
):
    config = stored_configs(region)[0]
    run_on(region, dataclasses.replace(config, settings=config.settings.replace(recharge=True)))
    show_amount(region, "rch_mm_yr")
    pages, rows = report(region), in_layer(region)
    tenths = {min(max(int(10 * row["bfi"]), 1), 8) for row in rows}
    assert len(legends_of(pages)[0]) == len(tenths) and "BFI 0.50 – 0.60" in pages[0]
    inches = sorted(row["rch_mm_yr"] / 25.4 for row in rows[:-1])
    assert "Recharge (inches a year)" in pages[1] and "BFI" not in pages[1]
    assert min(float(text.split()[0]) for text in legends_of(pages)[1]) == pytest.approx(
        inches[0], abs=0.5
    )
    assert "VIRGINIA" in pages[0] and " km" not in " ".join(pages)

    show_disagreement(region)
    assert project.write(str(tmp_path / "p.qgz")) and project.read(str(tmp_path / "p.qgz"))
    exporter = QgsLayoutExporter(project.layoutManager().layouts()[0])
    settings = QgsLayoutExporter.PdfExportSettings()
    settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText
    exporter.exportToPdf(str(tmp_path / "again.pdf"), settings)
    again = [" ".join(page.split()) for page in pdf_text(tmp_path / "again.pdf").split("\f")]
    assert legends_of(again[:2]) == legends_of(pages[:2])


def test_the_findings_and_the_chosen_columns_are_those_of_the_layer(report, region):
    pages, rows = report(region, COLUMNS=["q95"], LABELS=2, GAUGE_MAPS=[4]), in_layer(region)[:-1]
    ordered = sorted(rows, key=lambda row: row["bfi"])
    assert f"baseflow is {ordered[5]['bfi']:.0%} of the river's flow" in pages[0]
    assert f"The lowest is {ordered[0]['bfi']:.2f} ({ordered[0]['name']})" in pages[0]
    assert "1 gauge was set aside" in pages[0] and rows[0]["site_no"] in pages[0]
    assert "Disagreement between methods" in pages[0]
    listed = " ".join(pages).partition("Gauges in use")[2]
    assert "Q95" in listed and f" {rows[0]['q95']:.3g} " in listed


def test_a_season_and_the_unit_of_the_users_style_stand_beside_their_figures(
    report, region, run_on
):
    config = stored_configs(region)[0]
    settings = config.settings.replace(low_flows=True, low_flows_season="Mar-May")
    run_on(region, dataclasses.replace(config, settings=settings))
    show_amount(region, "q7_10_km2")
    first, own, summary = report(region, GAUGE_MAPS=[1, 5])[:3]
    assert "of the season Mar-May" in first and "7Q10, Mar-May (ft³/s)" in summary
    assert all("7Q10, ft³/s/mi², Mar-May" in page for page in (first, own))
    assert legends_of([first]) == legends_of([own]) != [[]]
