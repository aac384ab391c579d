import zipfile

import pytest
from qgis.core import QgsVectorLayer

from baseflow_mapper import core
from baseflow_mapper.core.errors import CancelledError
from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.core.run.config import RunConfig
from baseflow_mapper.core.topics.catalogue import TABLES
from baseflow_mapper.gis import styles
from baseflow_mapper.gis.export import files
from baseflow_mapper.gis.export.results import Export
from baseflow_mapper.gis.home import flow_cache
from tests.support.layers import SITES, bfi_of, column, make_layer, on_disk
from tests.support.rivers import storms


def export(layer, path, tables=(), monitor=None):
    exporting = Export(layer, path, tables)
    exporting.write(monitor or Monitor())
    exporting.add_style()
    return lambda table: (
        on_disk(files.csv_path(path, table)) if path.suffix == ".csv" else on_disk(path, table)
    )


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "gpkg"])
def test_every_table_with_its_dictionary_and_methods(suffix, analysed, rivers, usgs, tmp_path):
    usgs.requests.clear()
    read = export(analysed, tmp_path / f"out.{suffix}", list(TABLES))
    assert not usgs.requests
    assert column(read("gauges"), "site_no") == [*SITES, "nowhere"]
    assert column(read("gauges"), "bfi") == pytest.approx([*map(bfi_of, rivers.values()), None])
    assert read("gauges")[2]["name"] == "RÍO CLINCH"

    result = core.analyse(core.FlowRecord("x", rivers[SITES[0]], "ft3/s", 50))
    described = {(row["table_name"], row["field"]) for row in read("fields") if row["meaning"]}
    for table in TABLES:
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
    assert len(warnings) == 3


def test_flows_that_changed_since_the_run_are_reported(analysed, usgs, tmp_path):
    flow_cache().clear()
    usgs.series[1].flow, warnings = storms(1200, seed=9), []
    export(analysed, tmp_path / "out.gpkg", ["annual"], Monitor(warn=warnings.append))
    assert warnings == [f"The flows of site {SITES[1]} have changed since the run. Run again."]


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
    monkeypatch.setattr(files, "SHEET_ROWS", 2000)
    with pytest.raises(core.BaseflowError, match="CSV or GeoPackage"):
        export(analysed, folder / "out.xlsx", ["daily"])
    with pytest.raises(CancelledError):
        export(analysed, folder / "out.gpkg", ["daily"], Monitor(lambda: True))
    with pytest.raises(core.BaseflowError, match="cannot be written"):
        export(analysed, folder / "absent" / "out.csv")
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == {"out.xlsx": b"earlier"}
