"""Comparisons, estimates and surfaces, through Processing and read back from disk."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
from osgeo import gdal, osr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsRasterLayer,
    QgsVectorLayer,
)

from baseflow_mapper import core
from baseflow_mapper.core.sources.gauge import GaugeInfo
from baseflow_mapper.gis.compat import new_field
from baseflow_mapper.gis.layers.new_layers import gauge_features
from baseflow_mapper.gis.layers.stored_configs import stored_configs
from baseflow_mapper.gis.layers.watcher import describe_layer
from baseflow_mapper.gis.maps.caption import caption_of
from baseflow_mapper.gis.study.account import account_of
from tests.support.layers import column, on_disk
from tests.support.region_layers import FLOWS, REGION, points_layer
from tests.support.regions import made_up_region

PERIODS = {"START_1": "1990-10-01", "END_1": "1996-09-30", "START_2": "1996-10-01", "END_2": 2002}
GAUGES, PLACES = made_up_region(60), made_up_region(5, seed=1).drop(columns=["bfi", "site_no"])


def rerun(run_on, layer, count, **settings):
    config = stored_configs(layer)[0]
    changed = dataclasses.replace(config, settings=config.settings.replace(**settings))
    return run_on(layer, changed, sorted(layer.allFeatureIds())[:count])


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_two_periods_of_the_gauges_in_use(suffix, process, region, feedback, tmp_path):
    made = process(
        "compareperiods", feedback, INPUT=region, OUTPUT=str(tmp_path / f"o.{suffix}"), **PERIODS
    )
    rows = on_disk(made["OUTPUT"])
    assert column(rows, "site_no") == list(REGION["site_no"][:-1])
    late = [
        core.analyse(core.FlowRecord("x", flow["1996-10":], "ft3/s")).attributes["bfi"]
        for flow in FLOWS.values()
    ]
    assert column(rows, "bfi_2") == pytest.approx(late[:-1])
    assert (rows[0]["bfi_change"], rows[0]["rank_p"]) == ("rise", pytest.approx(2 / 924))
    assert "1 gauge is set aside" in feedback.said


def test_a_comparison_without_flows_keeps_each_row_with_its_reason(
    process, region, feedback, tmp_path
):
    flows = pd.read_csv(tmp_path / "flows.csv", dtype=str)
    flows[flows["site_no"] != REGION["site_no"][1]].to_csv(tmp_path / "flows.csv", index=False)
    rows = on_disk(process("compareperiods", feedback, INPUT=region, **PERIODS)["OUTPUT"])
    assert rows[0]["d_bfi"] and rows[1]["d_bfi"] is None
    assert rows[1]["notes"] in feedback.warnings


def test_estimates_are_those_of_the_core_on_the_shared_descriptors(process, feedback, tmp_path):
    places = points_layer(PLACES.assign(est_bfi=7.0, runoff=1.0))
    tables = {name: str(tmp_path / f"{name}.csv") for name in ("CHECK", "EFFECTS")}
    made = process(
        "estimateungauged",
        feedback,
        INPUT=points_layer(GAUGES.assign(runoff=GAUGES["bfi"])),
        PLACES=places,
        **tables,
    )

    def logged(table):
        return table.assign(area_km2=np.log(table["area_km2"]))

    model = core.regional_model(logged(GAUGES), ["area_km2", "clay", "slope"])
    expected, rows = model.predict(logged(PLACES)), on_disk(made["OUTPUT"])
    assert column(rows, "est_bfi") == pytest.approx(list(expected["estimate"]))
    assert column(rows, "est_hi") == pytest.approx(list(expected["upper"]))
    assert column(rows, "est_warn") == [text or None for text in expected["warning"]]
    assert (rows[0]["est_bfi_1"], "bfi" in rows[0]) == (7, False)
    assert "not measured" in rows[0]["est_basis"] and rows[0]["est_check"] in feedback.said
    assert (made["R2"], made["R2_POSITION"]) == pytest.approx(
        (model.check.r2, model.check.position_only.r2)
    )
    assert (len(on_disk(made["CHECK"])), on_disk(made["EFFECTS"])[0]["descriptor"]) == (60, "clay")


def test_gauges_that_are_set_aside_or_not_selected_have_no_say(process, region):
    places = points_layer(PLACES)
    expected = column(
        on_disk(process("estimateungauged", INPUT=region, PLACES=places)["OUTPUT"]), "est_bfi"
    )
    bfi, last = region.fields().lookupField("bfi"), max(region.allFeatureIds())
    region.dataProvider().changeAttributeValues({last: {bfi: 0.01}})
    again = process("estimateungauged", INPUT=region, PLACES=places)
    assert column(on_disk(again["OUTPUT"]), "est_bfi") == expected
    region.selectByIds(sorted(region.allFeatureIds())[:5])
    with pytest.raises(QgsProcessingException, match="there are 5"):
        process(
            "surface",
            INPUT=QgsProcessingFeatureSourceDefinition(region.id(), True),
            OUTPUT="TEMPORARY_OUTPUT",
        )


@pytest.mark.parametrize("change", [{"method": "eckhardt"}, {"ukih_block_days": 7}])
def test_a_mix_of_methods_is_refused(change, process, region, run_on):
    rerun(run_on, region, 3, **change)
    with pytest.raises(QgsProcessingException, match="mix methods"):
        process("estimateungauged", INPUT=region, PLACES=points_layer(PLACES))
    assert process("estimateungauged", INPUT=region, PLACES=points_layer(PLACES), FIELD="bfi_lh")[
        "R2"
    ]


def test_a_mix_of_periods_is_warned_of(process, region, run_on, feedback):
    rerun(run_on, region, 3, start="1995")
    made = process("estimateungauged", feedback, INPUT=region, PLACES=points_layer(PLACES))
    assert "mix periods" in feedback.warnings
    assert "mix periods" in on_disk(made["OUTPUT"])[0]["est_basis"]


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ({"DESCRIPTORS": ["q_mean"]}, "computed from flow"),
        ({"DESCRIPTORS": ["clay", "name"]}, "does not hold numbers"),
        ({"DESCRIPTORS": ["bf_area"]}, "has no field bf_area"),
        ({"FIELD": "pct_dry"}, "not a BFI"),
    ],
)
def test_what_is_no_descriptor_or_no_bfi_is_refused(given, reason, process, region):
    places = points_layer(PLACES.assign(q_mean=1.0, name="x"))
    with pytest.raises(QgsProcessingException, match=reason):
        process("estimateungauged", INPUT=region, PLACES=places, **given)


def cells_of(path):
    """Each cell's longitude, latitude, estimate and σ."""
    raster, degrees = gdal.Open(str(path)), osr.SpatialReference()
    degrees.SetFromUserInput("OGC:CRS84")
    left, size, _, top, _, _ = raster.GetGeoTransform()
    rows, columns = np.indices((raster.RasterYSize, raster.RasterXSize)).reshape(2, -1) + 0.5
    to_degrees = osr.CoordinateTransformation(raster.GetSpatialRef(), degrees)
    lon, lat, _ = np.array(
        to_degrees.TransformPoints(np.c_[left + size * columns, top - size * rows].tolist())
    ).T
    estimate, sd = np.frombuffer(raster.ReadRaster(), np.float32).reshape(2, -1)
    return pd.DataFrame({"lon": lon, "lat": lat, "estimate": estimate, "sd": sd})


@pytest.mark.parametrize(("crs", "turn"), [("EPSG:5070", 0), ("EPSG:3857", 0), ("EPSG:4326", 257)])
def test_a_surface_holds_each_cells_estimate_and_is_blank_far_off(
    crs, turn, process, project, tmp_path
):
    project.setCrs(QgsCoordinateReferenceSystem(crs))
    gauges = GAUGES.assign(lon=(GAUGES["lon"] + turn + 180) % 360 - 180)
    path = process(
        "surface",
        INPUT=points_layer(gauges),
        CELL_KM=20,
        WITH_SEA=True,
        OUTPUT=str(tmp_path / "s.tif"),
    )["OUTPUT"]
    cells = cells_of(path)
    expected, is_blank = core.regional_model(gauges).predict(cells), cells["estimate"] == -9999
    assert 0.1 < is_blank.mean() < 0.6 and len(cells) < 2000
    assert list(is_blank) == list(expected["warning"].str.startswith("Far"))
    columns = ["estimate", "sd"]
    np.testing.assert_allclose(cells[columns][~is_blank], expected[columns][~is_blank], atol=1e-6)

    reopened = QgsRasterLayer(path)
    assert "Estimated, not measured" in dict(reopened.renderer().legendSymbologyItems())
    assert "Position only: R²" in gdal.Open(path).GetMetadataItem("TIFFTAG_IMAGEDESCRIPTION")
    assert account_of(reopened).kind == "surface"


def test_a_surface_keeps_inside_its_mask(process, tmp_path):
    mask = QgsVectorLayer("Polygon?crs=EPSG:4326", "west", "memory")
    west = QgsFeature()
    west.setGeometry(QgsGeometry.fromWkt("POLYGON((-170 0, -78 0, -78 80, -170 80, -170 0))"))
    mask.dataProvider().addFeature(west)
    made = process(
        "surface", INPUT=points_layer(GAUGES), MASK=mask, CELL_KM=10, OUTPUT=str(tmp_path / "s.tif")
    )
    assert cells_of(made["OUTPUT"]).query("estimate >= 0")["lon"].max() == pytest.approx(
        -78, abs=0.1
    )


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ({"CELL_KM": 0.01}, "larger cells"),
        ({"EXTENT": "0,1,0,1 [EPSG:4326]"}, "No cell lies"),
        ({}, "Cancelled"),
    ],
)
def test_a_surface_that_fails_leaves_the_earlier_file(given, reason, process, feedback, tmp_path):
    (path := tmp_path / "s.tif").write_text("earlier", "utf-8")
    if not given:
        feedback.progressChanged.connect(lambda done: done > 50 and feedback.cancel())
    with pytest.raises(QgsProcessingException, match=reason):
        process("surface", feedback, INPUT=points_layer(GAUGES), OUTPUT=str(path), **given)
    assert path.read_text("utf-8") == "earlier"


@pytest.mark.parametrize("field", ["bfi_spread", "BFI_P", "est_bfi"])
def test_only_a_measured_bfi_makes_a_model(field, process, region):
    estimates = process("estimateungauged", INPUT=region, PLACES=region)["OUTPUT"]
    with pytest.raises(QgsProcessingException, match=r"not a BFI|holds estimates"):
        process("surface", INPUT=estimates, FIELD=field, OUTPUT="TEMPORARY_OUTPUT")


def test_the_runs_say_nothing_of_the_users_own_bfi(process, region, feedback):
    region.addExpressionField('"bfi" * 0.9', new_field("bfi_old", float))
    made = process("estimateungauged", feedback, INPUT=region, PLACES=region, FIELD="bfi_old")
    assert "Method: unstated. Period: unstated" in on_disk(made["OUTPUT"])[0]["est_basis"]
    assert "your own field" in feedback.warnings


def test_a_code_for_no_data_is_no_descriptor(process):
    gauges = points_layer(GAUGES.assign(clay=GAUGES["clay"].mask(GAUGES.index < 3, -9999)))
    with pytest.raises(QgsProcessingException, match="code for no data"):
        process("estimateungauged", INPUT=gauges, PLACES=points_layer(PLACES))


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_estimates_open_as_estimates_even_if_their_places_have_results(
    suffix, process, region, tmp_path
):
    path = process(
        "estimateungauged", INPUT=region, PLACES=region, OUTPUT=str(tmp_path / f"e.{suffix}")
    )["OUTPUT"]
    reopened = QgsVectorLayer(path)
    describe_layer(reopened)
    assert (caption_of(reopened)[0], account_of(reopened).kind) == (
        "Estimated, not measured",
        "estimates",
    )


def test_a_site_that_comes_twice_is_said_to_count_twice(process, region, feedback):
    again = region.getFeature(1)
    again["fid"] = None
    region.dataProvider().addFeature(again)
    process("compareperiods", feedback, INPUT=region, **PERIODS)
    assert "1 row repeats" in feedback.warnings


def test_a_surface_stays_off_the_sea_unless_asked(region, process, tmp_path):
    def at_sea(**values):
        path = str(tmp_path / f"{len(values)}.tif")
        process("surface", INPUT=region, CELL_KM=10, REACH_KM=400, OUTPUT=path, **values)
        layer = QgsRasterLayer(path)
        to_grid = QgsCoordinateTransform(region.crs(), layer.crs(), layer.transformContext())
        return [layer.dataProvider().sample(to_grid.transform(x, 38), 1)[1] for x in (-78, -74)]

    assert (at_sea(), at_sea(WITH_SEA=True)) == ([True, False], [True, True])


def test_a_position_outside_its_crs_is_explained(project):
    with pytest.raises(core.BaseflowError, match="of 1 lies outside EPSG:27700"):
        gauge_features([GaugeInfo("1", position=(1e30, 1e30), position_crs="EPSG:27700")])


def test_cells_off_the_globe_are_blank_even_if_gdal_raises(process, project, tmp_path, monkeypatch):
    usual = osr.CoordinateTransformation.TransformPoints

    def raising(transformation, points):
        if not np.isfinite(moved := usual(transformation, points)).all():
            raise RuntimeError("Point outside of projection domain")
        return moved

    monkeypatch.setattr(osr.CoordinateTransformation, "TransformPoints", raising)
    project.setCrs(QgsCoordinateReferenceSystem("ESRI:54009"))
    values = {"REACH_KM": 7000, "CELL_KM": 500, "WITH_SEA": True, "OUTPUT": str(tmp_path / "s.tif")}
    raster = gdal.Open(process("surface", INPUT=points_layer(GAUGES), **values)["OUTPUT"])
    assert (
        0.1
        < np.mean(np.frombuffer(raster.GetRasterBand(1).ReadRaster(), np.float32) == -9999)
        < 0.9
    )
