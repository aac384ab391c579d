"""The one writer: what it keeps, what it refuses, and that nothing goes round it."""

import ast
import os
import re
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from osgeo import gdal
from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsRasterLayer,
    QgsVectorLayer,
)

import baseflow_mapper
from baseflow_mapper.core.errors import BaseflowError
from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.core.topics.catalogue import fields_of, topics_on
from baseflow_mapper.gis.export.results import Export
from baseflow_mapper.gis.layers.storage import add_fields, delete_fields
from baseflow_mapper.gis.output.formats import cut_to_width
from baseflow_mapper.gis.output.scratch import Scratch
from baseflow_mapper.gis.output.writer import write_text
from tests.support.faults import Fault, forked
from tests.support.fixtures import FOR_EVER
from tests.support.layers import column, in_layer, make_layer, on_disk
from tests.support.region_layers import REGION, points_layer

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
SOURCE = Path(baseflow_mapper.__file__).resolve().parent


@pytest.fixture
def windows_rules(monkeypatch):
    """Refuses to move, replace or delete a file that this process has open."""

    def strict(original):
        def call(*paths, **options):
            held = {path.resolve() for path in Path("/proc/self/fd").iterdir()}
            for path in paths:
                if Path(path).resolve() in held and not options.get("dir_fd"):
                    raise PermissionError(13, "In use by another process", str(path))
            return original(*paths, **options)

        return call

    for name in ("replace", "rename", "unlink", "remove"):
        monkeypatch.setattr(os, name, strict(getattr(os, name)))


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "csv", "geojson"])
def test_a_table_that_qgis_has_open_is_replaced_by_windows_rules(
    suffix, region, process, project, tmp_path, windows_rules
):
    path = tmp_path / f"estimates.{suffix}"
    process("estimateungauged", INPUT=region, PLACES=points_layer(REGION[:5]), OUTPUT=str(path))
    shown = project.addMapLayer(QgsVectorLayer(str(path), "mine"))
    shown.setOpacity(0.5)
    assert len(in_layer(shown)) == 5
    process("estimateungauged", INPUT=region, PLACES=points_layer(REGION[:3]), OUTPUT=str(path))
    assert len(in_layer(shown)) == shown.featureCount() == len(on_disk(path)) == 3
    assert shown.opacity() == 0.5


def test_a_raster_that_qgis_has_open_is_replaced_by_windows_rules(
    region, process, project, tmp_path, windows_rules
):
    path = str(tmp_path / "surface.tif")
    process("surface", INPUT=region, CELL_KM=20, OUTPUT=path)
    shown = project.addMapLayer(QgsRasterLayer(path, "mine"))
    width = shown.width()
    process("surface", INPUT=region, CELL_KM=10, OUTPUT=path)
    assert shown.width() == gdal.Open(path).RasterXSize > width


def test_the_toolbox_replaces_an_open_file_from_its_thread(
    region, process, context, project, tmp_path, qtbot, windows_rules
):
    path = str(tmp_path / "estimates.shp")
    process("estimateungauged", INPUT=region, PLACES=points_layer(REGION[:5]), OUTPUT=path)
    shown = project.addMapLayer(QgsVectorLayer(path, "mine"))
    algorithm = QgsApplication.processingRegistry().algorithmById("baseflow:estimateungauged")
    values = {"INPUT": region.id(), "PLACES": points_layer(REGION[:3]).id(), "OUTPUT": path}
    feedback = QgsProcessingFeedback()
    task = QgsProcessingAlgRunnerTask(algorithm, values, context, feedback)
    with qtbot.waitSignal(task.executed, timeout=FOR_EVER) as ending:
        QgsApplication.taskManager().addTask(task)
    assert ending.args[0], feedback.textLog()
    assert len(in_layer(shown)) == 3


def test_a_file_that_is_being_edited_is_not_replaced(region, process, project, tmp_path):
    values = {"INPUT": region, "PLACES": points_layer(REGION), "OUTPUT": str(tmp_path / "e.gpkg")}
    process("estimateungauged", **values)
    project.addMapLayer(QgsVectorLayer(values["OUTPUT"], "mine")).startEditing()
    with pytest.raises(QgsProcessingException, match="'mine' is being edited"):
        process("estimateungauged", **values)


@pytest.mark.parametrize("is_open", [False, True])
def test_a_geopackage_keeps_its_other_tables_and_their_styles(
    is_open, analysed, process, project, tmp_path, windows_rules
):
    (tmp_path / "out").mkdir()
    own = make_layer(tmp_path / "out")
    own.setOpacity(0.5)
    own.saveStyleToDatabase("mine", "", True, "")
    path, rows = Path(own.source()), in_layer(own)
    with closing(sqlite3.connect(path)) as database:
        database.executescript("CREATE TABLE plain (a); INSERT INTO plain VALUES (7)")
    if not is_open:
        project.removeMapLayer(own)
    for _ in range(2):
        Export(analysed, path, ["annual"], False, False).write(Monitor())
        table = f"ogr:dbname='{path}' table=\"again\" (geom)"
        process("analysegauges", INPUT=analysed, SITE_FIELD="gage", OUTPUT=table)

    again = QgsVectorLayer(str(path), "by the file's name alone")
    assert (in_layer(again), again.opacity()) == (rows, 0.5)
    assert not is_open or in_layer(own) == rows
    assert len(on_disk(path, "gauges")) == len(on_disk(path, "again")) == 4
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("SELECT a FROM plain").fetchall() == [(7,)]


@pytest.mark.parametrize("kind", ["gpkg", "shp"])
def test_an_input_that_is_also_the_output_survives_a_full_disk(
    kind, rivers, process, project, tmp_path
):
    (folder := tmp_path / "own").mkdir()
    layer = make_layer(folder, kind)
    path = layer.source()
    project.removeMapLayer(layer)
    process("analysegauges", INPUT=path, SITE_FIELD="gage")  # which fills the cache
    before = on_disk(path)

    def work(run):
        try:
            process("analysegauges", INPUT=path, SITE_FIELD="gage", OUTPUT=path)
        except QgsProcessingException as error:
            run.said = str(error)

    assert "disk is full" in forked(work, folder, Fault(room=6000)).said
    assert on_disk(path) == before
    assert not forked(work, folder).said
    assert column(on_disk(path), "bf_status") == ["ok"] * 3
    assert column(on_disk(path), "name") == column(before, "name")


def test_an_output_may_not_replace_an_input_that_it_does_not_copy(region, process, tmp_path):
    before = on_disk(region.source())
    with pytest.raises(QgsProcessingException, match="input"):
        process(
            "estimateungauged", INPUT=region, PLACES=points_layer(REGION), OUTPUT=region.source()
        )
    assert on_disk(region.source()) == before


def test_two_outputs_may_not_share_a_file_of_one_table(region, process, tmp_path):
    path = str(tmp_path / "both.csv")
    with pytest.raises(QgsProcessingException, match=r"both\.csv"):
        process("estimateungauged", INPUT=region, PLACES=region, OUTPUT=path, CHECK=path)
    assert not Path(path).exists()


def test_a_descriptor_is_no_formula_in_a_csv(project, process, tmp_path):
    table = REGION.rename(columns={"area_km2": "=1+1"})
    gauges, path = points_layer(table), tmp_path / "effects.csv"
    process(
        "estimateungauged", INPUT=gauges, PLACES=gauges, DESCRIPTORS=["=1+1"], EFFECTS=str(path)
    )
    assert "'=1+1" in pd.read_csv(path).iloc[:, 0].tolist()


@pytest.mark.slow
def test_a_kill_while_fields_are_added_leaves_a_shapefile_whole(project, tmp_path):
    (folder := tmp_path / "own").mkdir()
    layer = make_layer(folder, "shp", [f"{n:08}" for n in range(2000)], mine=range(2000))
    path, fields = layer.source(), list(fields_of(topics_on()).values())
    project.removeMapLayer(layer)
    before, size = on_disk(path), (folder / "mine.dbf").stat().st_size

    def work(run):
        add_fields(QgsVectorLayer(path), fields, len(fields))

    for fault in (Fault(room=size * 2, is_fatal=True), Fault(kill_at_move=1)):
        assert forked(work, folder, fault).was_killed
        assert on_disk(path) == before
    assert not forked(work, folder).written_in_place
    assert on_disk(path) == [row | dict.fromkeys(f.name for f in fields) for row in before]
    assert not list(folder.glob(".*"))


@given(st.sets(st.sampled_from(["name", "a", "b", "c"])), st.integers(1, 40))
def test_a_shapefile_keeps_the_fields_that_are_not_removed(
    qgis_app, tmp_path_factory, removed, count
):
    layer = make_layer(tmp_path_factory.mktemp("s"), "shp", a=[1, None, 3], b=[0.5] * 3, c=[-1] * 3)
    before, added = in_layer(layer), list(fields_of(topics_on()).values())[-count:]
    add_fields(layer, added, count)
    layer.updateFields()
    delete_fields(layer, removed)
    kept = [{name: value for name, value in row.items() if name not in removed} for row in before]
    assert on_disk(layer.source()) == [row | dict.fromkeys(f.name for f in added) for row in kept]
    layer.project().removeMapLayer(layer)


@given(st.text("aé€ 1.", max_size=60), st.integers(1, 60))
def test_text_that_is_cut_fits_and_shows_it(text, width):
    fitted = cut_to_width(text, width)
    assert len(fitted.encode()) <= width
    if len(text.encode()) <= width:
        assert fitted == text
    else:
        kept = fitted.removesuffix(" [cut]").removesuffix("~")
        assert kept != fitted and text.startswith(kept)


def test_leavings_are_cleared_but_not_the_folder_of_a_living_writer(qgis_app, tmp_path):
    (tmp_path / ".baseflow-0123abcd" / "new").mkdir(parents=True)
    (tmp_path / ".baseflow-mine").mkdir()
    living = Scratch(tmp_path)
    write_text(tmp_path / "a.txt", "a")
    assert {path.name for path in tmp_path.glob(".*")} == {".baseflow-mine", living.folder.name}
    living.remove()


def test_a_missing_folder_is_named(qgis_app, tmp_path):
    with pytest.raises(BaseflowError, match="folder does not exist"):
        write_text(tmp_path / "none" / "a.txt", "a")


WRITING = re.compile(
    r".*\.(write_text|write_bytes|to_csv|to_excel|save|saveNamedStyle|copyfile|copy2|move|rmtree"
    r"|Create|CreateCopy|CreateDataSource|Translate|VectorTranslate|Workbook|parameterAsSink"
    r"|createFeatureSink|exportToPdf|exportToImage|setFileName|setOutputFileName)\)?"
    r"|QPdfWriter|QgsVectorFileWriter(\.create|\.write.*)?"
)


def writes(call):
    called = ast.unparse(call.func)
    modes = {argument.value for argument in call.args if isinstance(argument, ast.Constant)}
    if called.endswith("open"):
        return bool(modes & {"w", "wb", "a", "ab", "x", "xb"})
    return bool(WRITING.fullmatch(called) and call.args)


def test_nothing_else_opens_an_output():
    """That these are given the writer's paths is held by `test_nothing_is_lost.py`."""
    found = {
        path.relative_to(SOURCE).as_posix()
        for folder in ("gis", "ui")
        for path in (SOURCE / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and writes(node) and "new.path" not in ast.unparse(node)
    }
    assert {name for name in found if not name.startswith("gis/output/")} == {
        "gis/export/files.py",
        "gis/export/workbook.py",
        "gis/processing/outputs.py",  # for a sink in memory or on a database server
        "gis/processing/make_product.py",  # these two have a product save itself
        "gis/study/making.py",
        "gis/regional/grid.py",
        "ui/hydrograph/plots/pictures.py",
    }


def analyse_to(process, layer, output, **more):
    return process("analysegauges", INPUT=layer, SITE_FIELD="gage", OUTPUT=str(output), **more)


def test_a_csv_leaves_the_shapefile_of_its_name_alone(rivers, process, tmp_path):
    layer = make_layer(tmp_path, "shp")
    before = {path: path.read_bytes() for path in tmp_path.glob("mine.*")}
    analyse_to(process, layer, tmp_path / "mine.csv")
    assert tmp_path / "mine.prj" in before
    assert {path: path.read_bytes() for path in before} == before


def test_a_raster_is_never_replaced_by_a_table(rivers, process, tmp_path):
    raster = gdal.GetDriverByName("MEM").Create("", 8, 8, 1)
    raster.SetGeoTransform([0, 1, 0, 0, 0, -1])
    gdal.GetDriverByName("GPKG").CreateCopy(str(path := tmp_path / "dem.gpkg"), raster)
    with pytest.raises(QgsProcessingException, match="holds a raster named 'dem'"):
        analyse_to(process, make_layer(tmp_path), path)
    assert gdal.Open(str(path)).RasterXSize == 8


def test_a_csv_that_replaces_itself_keeps_the_users_text(rivers, process, tmp_path):
    (path := tmp_path / "own.csv").write_text("gage,phone\n01000000,+44 20\n", "utf-8")
    analyse_to(process, str(path), path)
    assert column(on_disk(path), "phone") == ["+44 20"]


@pytest.mark.parametrize("name", ["a.json", "a.db", "a.dbf", "a.mif", "a.txt", "my-data.sqlite"])
def test_a_name_that_qgis_changes_is_written_twice(name, rivers, process, tmp_path):
    layer, annual = make_layer(tmp_path), tmp_path / "annual.shp"
    if name.endswith(".sqlite"):
        analyse_to(process, layer, f"{tmp_path / name}|layername=other")
    for _ in range(2):
        made = analyse_to(process, layer, tmp_path / name, ANNUAL=str(annual))
        assert QgsVectorLayer(made["OUTPUT"]).featureCount() == layer.featureCount()
    assert on_disk(annual.with_suffix(".dbf"))


def test_a_geopackage_keeps_its_other_names_and_its_group(rivers, process, tmp_path):
    layer, path = make_layer(tmp_path), tmp_path / "shared.gpkg"
    analyse_to(process, layer, f"{path}|layername=a")
    group = 4321 if os.geteuid() == 0 else os.getgroups()[-1]
    os.chown(path, -1, group)
    analyse_to(process, layer, f"{path}|layername=b")
    assert path.stat().st_gid == group
    os.link(path, tmp_path / "blob")
    (link := tmp_path / "link.gpkg").symlink_to(tmp_path / "blob")
    analyse_to(process, layer, f"{link}|layername=c")
    assert all(on_disk(link, table) for table in "abc") and on_disk(path, "c")
