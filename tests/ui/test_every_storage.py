"""The whole job on every kind of storage: it takes the results, or a copy does."""

import pytest
from osgeo import gdal, ogr
from qgis.core import QgsDataSourceUri, QgsField, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QVariant

from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.core.run.settings import Settings
from baseflow_mapper.gis.export.results import Export
from baseflow_mapper.gis.layers import storage
from baseflow_mapper.gis.maps import styles
from baseflow_mapper.gis.output.formats import CUT_MARK
from tests.support.layers import GAUGES, SITES, bfi_of, column, id_of, in_layer, make_layer, on_disk
from tests.support.postgres import private_cluster

CANNOT_BE_WRITTEN = {
    "fgb": "FlatGeobuf file cannot be changed",
    "postgis view": "It is a view",
    "postgis without a key": "no primary key",
    "postgis, update only": "only its owner can add fields",
    "postgis, read only": "may not update it",
}
WRITTEN = ["gpkg", "shp", "spatialite", "sqlite", "memory", "gdb", "postgis"]


@pytest.fixture(scope="module")
def cluster():
    with private_cluster() as cluster:
        cluster.sql("CREATE ROLE clerk LOGIN; CREATE ROLE reader LOGIN")
        yield cluster


@pytest.fixture
def layer_in(request, tmp_path):
    def layer_in(kind):
        if kind.startswith("postgis"):
            return postgis_layer(request.getfixturevalue("cluster"), kind, tmp_path.name)
        if kind not in ("spatialite", "gdb"):
            return make_layer(tmp_path, kind)
        source = make_layer(tmp_path)
        path, project = source.source(), QgsProject.instance()
        project.removeMapLayer(source)
        layer = spatialite_copy(path) if kind == "spatialite" else geodatabase_copy(path)
        return project.addMapLayer(layer)

    return layer_in


def spatialite_copy(path):
    gdal.VectorTranslate(f"{path}.sqlite", path, options="-f SQLite -dsco SPATIALITE=YES")
    uri = QgsDataSourceUri()
    uri.setDatabase(f"{path}.sqlite")
    uri.setDataSource("", "mine", "geom")
    return QgsVectorLayer(uri.uri(), "mine", "spatialite")


def geodatabase_copy(path):
    if not ogr.GetDriverByName("OpenFileGDB").TestCapability(ogr.ODrCCreateDataSource):
        pytest.skip("This GDAL cannot write a file geodatabase")
    gdal.VectorTranslate(f"{path}.gdb", path, format="OpenFileGDB")
    return QgsVectorLayer(f"{path}.gdb|layername=mine", "mine", "ogr")


def postgis_layer(cluster, kind, table):
    key = "" if "without a key" in kind else "id serial PRIMARY KEY,"
    rows = ", ".join(
        f"('{site}', '{name}', ST_SetSRID(ST_Point({x}, {y}), 4326))"
        for site, name, (x, y) in GAUGES
    )
    cluster.sql(
        f"CREATE TABLE {table} ({key} gage text, name text, geom geometry(Point, 4326));"
        f"INSERT INTO {table} (gage, name, geom) VALUES {rows};"
        f"CREATE VIEW v_{table} AS SELECT * FROM {table};"
        f"GRANT SELECT, UPDATE ON {table} TO clerk; GRANT SELECT ON {table} TO reader"
    )
    if "view" in kind:
        return cluster.layer(f"v_{table}", "id")
    roles = {"postgis, update only": "clerk", "postgis, read only": "reader"}
    return cluster.layer(table, role=roles.get(kind, "owner"))


def by_site(layer):
    return sorted(in_layer(layer), key=lambda row: row["gage"])


def afresh(layer):
    if layer.providerType() == "memory":
        return layer
    return QgsVectorLayer(layer.source(), "again", layer.providerType())


@pytest.mark.slow_except("gpkg", "postgis without", "gdb")
@pytest.mark.parametrize("kind", [*WRITTEN, *CANNOT_BE_WRITTEN])
def test_the_whole_job(kind, layer_in, rivers, bench, iface, run_all, settle, project, tmp_path):
    own = layer_in(kind)
    before = by_site(own)
    layer = run_all()
    assert (layer is own) == (kind in WRITTEN), iface.messages
    assert CANNOT_BE_WRITTEN.get(kind, "analysed") in iface.messages

    bench.control.settings.show_settings(Settings(method="lyne_hollick", recharge=True))
    assert run_all() is layer
    bench.set_aside.set_aside({id_of(layer, SITES[1]): "Below a dam"})
    settle()
    styles.show_disagreement(layer)
    styles.show_bfi(layer)
    Export(layer, tmp_path / "results.gpkg", ["annual"], False, False).write(Monitor())
    project.write(str(tmp_path / "study.qgz"))
    if kind != "memory":
        own_id, layer_id = own.id(), layer.id()
        project.read(str(tmp_path / "study.qgz"))
        settle()
        own, layer = project.mapLayer(own_id), project.mapLayer(layer_id)

    expected = [bfi_of(flow, "lyne_hollick") for flow in rivers.values()]
    exported = sorted(on_disk(tmp_path / "results.gpkg", "gauges"), key=lambda row: row["gage"])
    for rows in (by_site(afresh(layer)), exported):
        assert column(rows, "bfi") == pytest.approx(expected)
        assert column(rows, "q_mean") == pytest.approx([flow.mean() for flow in rivers.values()])
        assert column(rows, "bf_exclude") == [None, "Below a dam", None]
        assert column(rows, "name") == column(before, "name")
    assert layer.maximumValue(layer.fields().lookupField("bfi")) == pytest.approx(max(expected))
    assert bench.control.layer is layer
    assert bench.control.config().settings["recharge"]
    assert len(bench.control.results.entries) == 3
    if own is not layer:
        assert by_site(afresh(own)) == before


@pytest.mark.slow_except("gpkg", "shp")
@pytest.mark.parametrize("kind", WRITTEN)
def test_results_in_an_edit_session_can_be_saved(kind, layer_in, rivers, run_all):
    layer = layer_in(kind)
    assert layer.startEditing()
    assert run_all() is layer
    assert layer.commitChanges(), layer.commitErrors()
    assert column(by_site(afresh(layer)), "bfi") == pytest.approx(
        list(map(bfi_of, rivers.values()))
    )


def test_a_role_that_may_only_update_writes_to_fields_that_the_owner_made(
    layer_in, rivers, cluster, bench, run_all, project, tmp_path
):
    layer_in("postgis")
    project.removeMapLayer(run_all())
    layer = cluster.layer(tmp_path.name, role="clerk")
    bench.control.settings.show_settings(Settings(method="eckhardt"))
    assert run_all() is layer
    stored = cluster.sql(f"SELECT bfi FROM {tmp_path.name} ORDER BY gage").split()
    assert list(map(float, stored)) == pytest.approx(
        [bfi_of(f, "eckhardt") for f in rivers.values()]
    )


@pytest.mark.slow
def test_numbers_that_release_1_1_stored_as_text_go_to_a_copy_as_numbers(
    layer_in, rivers, bench, iface, run_all, settle, monkeypatch, project
):
    layer = layer_in("spatialite")
    with monkeypatch.context() as earlier:
        earlier.setattr(storage, "_native_field", lambda f, _: QgsField(f.name, QVariant.String))
        earlier.setattr(storage, "_is_kept", lambda *_: True)
        run_all()
    assert isinstance(by_site(afresh(layer))[0]["q_mean"], str)

    bench.runs.run_on([id_of(layer, SITES[0])])
    settle()
    assert "as text" in iface.messages
    assert column(by_site(bench.control.layer), "q_mean") == pytest.approx(
        [flow.mean() for flow in rivers.values()]
    )


def test_a_shapefile_keeps_the_gravest_note_and_shows_the_cut(
    rivers, usgs, tmp_path, bench, run_all
):
    usgs.series[0].flow.iloc[300] = 1e7
    bench.control.settings.show_settings(Settings(low_flows=True, recharge=True, alteration=True))
    notes = {}
    for kind in ("gpkg", "shp"):
        bench.control.gauges.layers.setLayer(make_layer(tmp_path, kind))
        notes[kind] = by_site(run_all())[0]["bf_notes"]
    assert len(notes["shp"].encode()) <= 254 < len(notes["gpkg"])
    assert notes["shp"].endswith(CUT_MARK)
    assert notes["gpkg"].startswith(notes["shp"].removesuffix(CUT_MARK))
    assert f"{usgs.series[0].flow.index[300]:%Y-%m-%d}" in notes["shp"].partition(". ")[0]
