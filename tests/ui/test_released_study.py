"""A study that the 1.0 zip made in QGIS 3.22 opens whole. The archive is never edited.

It holds a project with a GeoPackage of USGS gauges and a shapefile that reads flow files, the
cache, a settings file, and an export in each format. Its rivers are made up.
"""

import zipfile

import pytest
from qgis.core import QgsVectorLayer

from baseflow_mapper import core
from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.gis.export.results import Export
from baseflow_mapper.gis.layers.ownership import our_fields
from tests.support.layers import SITES, on_disk
from tests.support.shared import ROOT

USGS_SETTINGS = core.Settings(ukih_block_days=7, start="2001-01-01", uncertainty=True)


@pytest.fixture
def folder(tmp_path, usgs):
    """The archive, whose `home` is the cache's folder in every test. USGS cannot be reached."""
    with zipfile.ZipFile(ROOT / "tests" / "release" / "stored" / "study-1.0.zip") as archive:
        archive.extractall(tmp_path)
    usgs.stop()
    return tmp_path


@pytest.fixture
def layers(folder, project, bench, settle):
    assert project.read(str(folder / "study.qgz"))
    settle()
    return {layer.name(): layer for layer in project.mapLayers().values()}


def numbers(rows):
    """But for floods: release 1.0 took the largest flow of three years for the 10-year flood."""
    return [
        {
            name: value
            for name, value in row.items()
            if isinstance(value, int | float) and "flood" not in name
        }
        for row in rows
    ]


def assert_holds(rows, released):
    assert len(rows) == len(released)
    for row, old in zip(rows, released, strict=True):
        assert {name: row[name] for name in old} == pytest.approx(old, rel=1e-9, abs=1e-9)


def test_the_project_opens_on_its_layer_gauge_and_maps(layers, bench):
    assert bench.control.layer is layers["USGS gauges"]
    assert bench.control.config().settings == USGS_SETTINGS
    assert [entry.site for entry in bench.control.results.entries] == SITES
    assert bench.hydrograph.title.text() == "MAURY RIVER (02024000)"
    assert bench.hydrograph.badge.text() == "Stored settings"
    assert "BFI 0.64" in bench.hydrograph.plots.view.legend.keys[1].label
    assert "bfi_spread" in layers["Own gauges"].renderer().classAttribute()


def test_the_geopackage_runs_again_from_the_cache_to_the_same_numbers(layers, run_all):
    released = on_disk(layers["USGS gauges"].source())
    rows = on_disk(run_all().source())
    assert list(rows[0])[: len(released[0])] == list(released[0])
    assert_holds(rows, numbers(released))
    assert "The 10-year flood needs 9 water years" in rows[0]["bf_notes"]


def test_the_shapefile_finds_its_settings_and_its_moved_flows(layers, bench, settle):
    bench.control.gauges.layers.setLayer(layers["Own gauges"])
    settle()
    bench.control.results.selectRow(2)
    settle()
    ray, dock = on_disk(layers["Own gauges"].source())[0], bench.hydrograph
    assert f"Eckhardt baseflow: BFI {ray['bfi']:.2f}" == dock.plots.view.legend.keys[1].label
    assert dock.trial.editor.settings()["seasons"] == "Nov-Apr, May-Oct"
    assert "differ" not in dock.readout.text()


def test_the_settings_file_loads(folder):
    assert core.Settings.load(folder / "settings.json") == USGS_SETTINGS


@pytest.mark.parametrize("table", ["gauges", "annual", "hefr"])
def test_exporting_again_gives_all_that_the_old_export_holds(table, layers, folder):
    Export(layers["USGS gauges"], folder / "again.gpkg", ["annual", "hefr"]).write(Monitor())
    released = on_disk(folder / "exports" / "results.gpkg", table)
    assert_holds(on_disk(folder / "again.gpkg", table), released)


def test_the_exported_geopackage_is_a_layer_of_results(folder, project, bench, settle):
    source = f"{folder / 'exports' / 'results.gpkg'}|layername=gauges"
    layer = project.addMapLayer(QgsVectorLayer(source, "export", "ogr"))
    settle()
    assert "bfi" in layer.renderer().classAttribute()
    assert bench.control.config().settings == USGS_SETTINGS
    assert [entry.site for entry in bench.control.results.entries] == SITES


@pytest.mark.parametrize("file", ["results_about.csv", "results.xlsx", "results.gpkg"])
def test_an_exports_settings_can_be_read_back(file, folder):
    rows = on_disk(folder / "exports" / file, 0 if file.endswith("csv") else "about")
    about = {row["item"]: row["value"] for row in rows}
    assert core.Settings.from_json(about["bf_run"]) == USGS_SETTINGS


def test_our_site_no_stays_ours_when_the_layer_gains_newer_fields(folder, project, run_all):
    project.setFileName(str(folder / "other.qgz"))
    layer = project.addMapLayer(QgsVectorLayer(str(folder / "mine.shp")))
    assert run_all() is layer
    assert {"site_no", "bf_hash"} <= our_fields(layer)
