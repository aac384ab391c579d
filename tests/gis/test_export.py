import xml.etree.ElementTree as ElementTree
import zipfile
from collections import Counter
from pathlib import Path

import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsFeatureRequest, QgsVectorLayer

from baseflow_mapper import core
from baseflow_mapper.core.errors import CancelledError
from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.core.run.config import RunConfig
from baseflow_mapper.core.topics.catalogue import tables_of, topics_on
from baseflow_mapper.gis.export import files, workbook
from baseflow_mapper.gis.export.results import Export
from baseflow_mapper.gis.home import flow_cache
from baseflow_mapper.gis.maps import styles
from tests.support.layers import GAUGES, SITES, bfi_of, column, make_layer, on_disk
from tests.support.rivers import storms

USUAL_TABLES = tables_of(topics_on())


def export(layer, path, tables=(), monitor=None):
    exporting = Export(layer, path, tables)
    exporting.write(monitor or Monitor())
    return lambda table: (
        on_disk(files.csv_path(path, table)) if path.suffix == ".csv" else on_disk(path, table)
    )


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "gpkg"])
def test_every_table_with_its_dictionary_and_methods(suffix, analysed, rivers, usgs, tmp_path):
    usgs.requests.clear()
    read = export(analysed, tmp_path / f"out.{suffix}", list(USUAL_TABLES))
    assert not usgs.requests
    assert column(read("gauges"), "site_no") == [*SITES, "nowhere"]
    assert column(read("gauges"), "bfi") == pytest.approx([*map(bfi_of, rivers.values()), None])
    assert read("gauges")[2]["name"] == "RÍO CLINCH"

    result = core.analyse(core.FlowRecord("x", rivers[SITES[0]], "ft3/s", 50))
    described = {(row["table_name"], row["field"]) for row in read("fields") if row["meaning"]}
    for table in USUAL_TABLES:
        rows = [row for row in read(table) if row["site_no"] == SITES[0]]
        assert len(rows) == len(getattr(result, table))
        assert {(table, name) for name in rows[0]} <= described
    assert column(read("annual")[:4], "bfi") == pytest.approx(result.annual["bfi"].tolist())
    about = {row["item"]: row["value"] for row in read("about")}
    assert (
        "Smoothed minima (UKIH) (Block length (days): 5; Turning factor: 0.9)" in about["methods"]
    )
    assert {
        "citation",
        "retrieved",
        "plugin_version",
        "ukih_factor",
        "export_format",
    } <= about.keys()
    assert core.Settings.from_json(about["bf_run"]) == core.Settings()


def test_no_text_becomes_a_formula(analysed, tmp_path):
    assert export(analysed, tmp_path / "out.csv")("gauges")[1]["name"] == "'=MAURY RIVER"
    assert export(analysed, tmp_path / "out.xlsx")("gauges")[1]["name"] == "=MAURY RIVER"
    with zipfile.ZipFile(tmp_path / "out.xlsx") as book:
        assert b"<f>" not in book.read("xl/worksheets/sheet1.xml")


def test_a_geopackage_opens_with_its_style_and_aliases(analysed, tmp_path):
    styles.show_disagreement(analysed)
    export(analysed, tmp_path / "out.gpkg")
    layer = QgsVectorLayer(f"{tmp_path / 'out.gpkg'}|layername=gauges")
    assert "bfi_spread" in layer.renderer().classAttribute()
    assert layer.attributeAlias(layer.fields().indexOf("q95")) == "Q95 (ft³/s)"
    assert (layer.crs(), layer.extent()) == (analysed.crs(), analysed.extent())


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "gpkg"])
@pytest.mark.parametrize("year", [1934, 1880])
def test_early_dates(suffix, year, usgs, tmp_path, run_on):
    usgs.add(SITES[0], storms(40, start=f"{year}-01-01"))
    read = export(
        run_on(make_layer(tmp_path, sites=SITES[:1])), tmp_path / f"out.{suffix}", ["daily"]
    )
    assert read("daily")[0]["date"].replace("/", "-") == f"{year}-01-01"


def test_each_gauge_is_exported_with_its_own_settings(analysed, run_on, rivers, tmp_path):
    run_on(analysed, RunConfig(core.Settings(unit="m3/s"), "gage"), [2])
    assert analysed.attributeAlias(analysed.fields().indexOf("q95")) == "Q95"
    read = export(analysed, tmp_path / "out.gpkg", ["annual"])
    assert {(row["site_no"], row["flow_unit"]) for row in read("annual")} == set(
        zip(SITES, ["ft3/s", "m3/s", "ft3/s"], strict=True)
    )
    assert column(read("about"), "item").count("methods") == 2


def test_flows_that_are_gone_are_reported(analysed, usgs, tmp_path):
    flow_cache().clear()
    usgs.fault, warnings = lambda request: 429, []
    assert (
        export(analysed, tmp_path / "out.gpkg", ["annual"], Monitor(warn=warnings.append))("annual")
        == []
    )
    assert "3 gauges are left out" in warnings[0]


@pytest.mark.slow_except("True")
@pytest.mark.parametrize("is_from_1_0", [False, True])
def test_a_gauge_whose_flows_changed_is_left_out_of_the_tables_and_named(
    is_from_1_0, analysed, usgs, tmp_path
):
    if is_from_1_0:
        analysed.dataProvider().deleteAttributes([analysed.fields().indexOf("bf_hash")])
        analysed.updateFields()
    flow_cache().clear()
    usgs.series[1].flow, warnings = 2 * usgs.series[1].flow, []  # which leaves the BFI as it is
    read = export(analysed, tmp_path / "out.gpkg", ["daily"], Monitor(warn=warnings.append))
    assert set(column(read("daily"), "site_no")) == {SITES[0], SITES[2]}
    said = f"{SITES[1]}: The flows or the drainage area have changed since the run. Run again."
    assert [row["value"] for row in read("about") if row["item"] == "left_out"] == [said]
    assert [said in warning for warning in warnings] == [True]


@pytest.mark.parametrize(
    ("unit", "expected"),
    [("m3/s", ["m³/s", "m³", "m³/s per day"]), ("ML/day", ["ML/day", "ML", "ML/day per day"])],
)
def test_the_dictionary_gives_the_units_of_the_run(unit, expected, rivers, run_on, tmp_path):
    layer = run_on(
        make_layer(tmp_path, sites=SITES[:1]), RunConfig(core.Settings(unit=unit), "gage")
    )
    read = export(layer, tmp_path / "out.gpkg", ["events"])
    units = {row["field"]: row["unit"] for row in read("fields")}
    assert [units[name] for name in ("q_mean", "volume", "rise_rate")] == expected


def test_a_failed_export_spoils_no_earlier_file(analysed, tmp_path, monkeypatch):
    folder = tmp_path / "exports"
    folder.mkdir()
    (folder / "out.xlsx").write_bytes(b"earlier")
    monkeypatch.setattr(workbook, "SHEET_ROWS", 2000)
    with pytest.raises(core.BaseflowError, match="CSV or GeoPackage"):
        export(analysed, folder / "out.xlsx", ["daily"])
    with pytest.raises(CancelledError):
        export(analysed, folder / "out.gpkg", ["daily"], Monitor(lambda: True))
    with pytest.raises(core.BaseflowError, match="cannot be written"):
        export(analysed, folder / "absent" / "out.csv")
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == {"out.xlsx": b"earlier"}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_csv_export_removes_the_tables_of_the_one_before(analysed, tmp_path):
    (folder := tmp_path / "exports").mkdir()
    (folder / "out_events.csv").write_text("my own file", "utf-8")
    export(analysed, folder / "out.csv", ["daily", "annual"])
    assert "out_daily.csv" in Export(analysed, folder / "out.csv", ["annual"]).replaced.question()
    export(analysed, folder / "out.csv", ["annual"])
    tables = ("out", "out_annual", "out_fields", "out_about")
    expected = {f"{name}.{suffix}" for name in tables for suffix in ("csv", "csvt")}
    assert contents(folder).keys() == expected | {"out_events.csv"}


@pytest.mark.slow_except("out_daily.csvt")
@pytest.mark.parametrize("locked", ["out.csv", "out_daily.csv", "out_daily.csvt"])
def test_one_locked_file_leaves_the_whole_set_and_is_named(
    locked, analysed, run_on, tmp_path, monkeypatch
):
    (folder := tmp_path / "exports").mkdir()
    export(analysed, folder / "out.csv", ["daily", "annual"])
    earlier, replace = contents(folder), Path.replace

    def as_on_windows(path, target):
        if folder / locked in (path, target):
            raise PermissionError(13, "The file is open in another program")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    run_on(analysed, RunConfig(core.Settings(method="ewma"), "gage"))
    with pytest.raises(core.BaseflowError, match=f"{locked} cannot be written"):
        export(analysed, folder / "out.csv", ["annual", "events"])
    assert contents(folder) == earlier


@pytest.mark.parametrize("field", ["site_no", "gage"])
def test_tables_join_on_site_no_however_the_layer_spells_it(field, rivers, run_on, tmp_path):
    layer = make_layer(tmp_path, sites=[f"USGS-{SITES[0]}", SITES[1][1:], SITES[0]])
    layer.dataProvider().renameAttributes({layer.fields().indexOf("gage"): field})
    layer.updateFields()
    read = export(run_on(layer, RunConfig(site_field=field)), tmp_path / "out.gpkg", ["annual"])
    joined = Counter(column(read("annual"), "site_no"))
    assert joined == dict.fromkeys(column(read("gauges"), "site_no"), 4)


def test_fields_named_as_a_geopackages_own_columns(rivers, run_on, tmp_path):
    layer = run_on(make_layer(tmp_path, "memory", geom=[1, 2, 3], fid=[7, 7, 7], lon=[4, 5, 6]))
    rows = export(layer, tmp_path / "out.gpkg")("gauges")
    assert (column(rows, "geom"), column(rows, "fid")) == ([1, 2, 3], [7, 7, 7])
    rows = export(layer, tmp_path / "out.csv")("gauges")
    assert (column(rows, "lon"), column(rows, "bf_lon")) == ([4, 5, 6], [-79, -78, -77])


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_tables_without_shapes_carry_degrees(suffix, rivers, run_on, tmp_path, project):
    mercator = QgsFeatureRequest().setDestinationCrs(
        QgsCoordinateReferenceSystem("EPSG:3857"), project.transformContext()
    )
    layer = project.addMapLayer(make_layer(tmp_path, "memory").materialize(mercator))
    rows = export(run_on(layer), tmp_path / f"out.{suffix}")("gauges")
    assert [(row["lon"], row["lat"]) for row in rows] == [position for _, _, position in GAUGES]


def test_a_workbook_has_iso_dates_under_a_bold_frozen_heading(analysed, tmp_path):
    export(analysed, tmp_path / "out.xlsx", ["daily"])
    with zipfile.ZipFile(tmp_path / "out.xlsx") as book:
        styles_part, sheet = (
            ElementTree.fromstring(book.read(f"xl/{name}.xml"))
            for name in ("styles", "worksheets/sheet2")
        )

    def style(cell):
        return styles_part.find("{*}cellXfs")[int(sheet.find(f".//{{*}}c[@r='{cell}']").get("s"))]

    pane = sheet.find(".//{*}pane")
    assert (pane.get("state"), pane.get("ySplit")) == ("frozen", "1")
    assert styles_part.find("{*}fonts")[int(style("B1").get("fontId"))].find("{*}b") is not None
    date_format = styles_part.find(f".//{{*}}numFmt[@numFmtId='{style('B2').get('numFmtId')}']")
    assert date_format.get("formatCode") == "yyyy-mm-dd"


def test_a_mixed_export_says_so_and_numbers_its_rows(analysed, run_on, tmp_path):
    run_on(analysed, RunConfig(core.Settings(method="ewma"), "gage"), [2])
    warnings = []
    read = export(analysed, tmp_path / "out.gpkg", ["annual"], Monitor(warn=warnings.append))
    assert column(read("gauges"), "run") == [1, 2, 1, None]
    assert {(row["site_no"], row["run"]) for row in read("annual")} == set(
        zip(SITES, [1, 2, 1], strict=True)
    )
    assert "Method: EWMA" in warnings[0]
    assert warnings[0] in column(read("about"), "value")


def test_another_export_with_the_name_of_a_table_is_left_alone(analysed, tmp_path):
    export(analysed, tmp_path / "study_annual.csv")
    export(analysed, tmp_path / "study.csv")
    assert len(on_disk(tmp_path / "study_annual.csv")) == 4


def test_a_row_whose_id_was_changed_is_not_exported_as_ok(analysed, tmp_path):
    analysed.dataProvider().changeAttributeValues(
        {1: {analysed.fields().indexOf("gage"): SITES[1]}}
    )
    assert (
        f"that of site {SITES[0]}" in export(analysed, tmp_path / "o.csv")("gauges")[0]["bf_status"]
    )
