"""Every tool counts the same gauges: those not set aside in the study, and each site once."""

import dataclasses
import re

import pytest
from qgis.core import QgsFeature, QgsGeometry, QgsVectorLayer

from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.gis.export.results import Export
from baseflow_mapper.gis.layers.in_use import reading_rows
from baseflow_mapper.gis.layers.layer_notes import recall
from baseflow_mapper.gis.layers.set_aside import set_aside
from baseflow_mapper.gis.layers.stored_configs import stored_configs
from baseflow_mapper.gis.maps.styles import show_bfi
from baseflow_mapper.gis.study.account import account_of
from baseflow_mapper.gis.study.snapshot import Snapshot
from tests.support.basins import circle
from tests.support.layers import column, in_layer, on_disk
from tests.support.region_layers import REGION, box_layer, pdf_text, points_layer


def add_copies(layer, feature_id, count):
    copies = [QgsFeature(layer.getFeature(feature_id)) for _ in range(count)]
    for copy in copies:
        copy["fid"] = None
    return [added.id() for added in layer.dataProvider().addFeatures(copies)[1]]


@pytest.fixture
def counts(process, tmp_path):
    """How many gauges each tool takes to be in use."""

    def counts(layer):
        summary = on_disk(
            process("summarisebypolygons", INPUT=layer, POLYGONS=box_layer())["OUTPUT"]
        )
        places = points_layer(REGION[["lat", "lon"]][:1])
        estimates = on_disk(process("estimateungauged", INPUT=layer, PLACES=places)["OUTPUT"])
        report = pdf_text(process("report", INPUT=layer, OUTPUT=str(tmp_path / "r.pdf"))["OUTPUT"])
        Export(layer, tmp_path / "export.gpkg", []).write(Monitor())
        about = " ".join(column(on_disk(tmp_path / "export.gpkg", "about"), "value"))
        graded = re.search("the gauges in use: (.*?)\\.", about)[1]
        return {
            summary[0]["n_gauges"],
            int(re.search(r"of (\d+) gauges", estimates[0]["est_basis"])[1]),
            int(re.search(r"(\d+) gauge\S* +·", report)[1]),
            sum(map(int, re.findall(r"\d+", graded))),
            sum(row.is_in_use for row in reading_rows(layer, "")(Monitor())),
        }

    return counts


@pytest.fixture
def catchments(region, process, nldi, project):
    for row in REGION.itertuples():
        nldi.outlines[row.site_no] = circle(row.lon, row.lat, row.area_km2)
    return project.addMapLayer(QgsVectorLayer(process("catchments", INPUT=region)["OUTPUT"], "c"))


@pytest.mark.slow
@pytest.mark.parametrize("subset", ["", "bf_exclude IS NULL"])
def test_catchments_follow_what_is_set_aside_on_their_gauges(subset, region, catchments, counts):
    set_aside(region, {1: "Dam"})
    assert region.setSubsetString(subset)
    assert counts(region) == counts(catchments) == {10}


def test_a_site_counts_once_and_stays_while_any_row_of_it_does(region, catchments, counts):
    copies = add_copies(region, 1, 2)
    assert counts(region) == {11}
    set_aside(region, dict.fromkeys([1, copies[0]], "A copy"))
    assert counts(region) == counts(catchments) == {11}
    set_aside(region, {copies[1]: "Dam"})
    assert counts(region) == counts(catchments) == {10}


def test_quantiles_count_a_site_once(region):
    show_bfi(region, quantiles=True)
    breaks = recall(region, "style")["breaks"]
    add_copies(region, 1, 5)
    show_bfi(region, quantiles=True)
    assert recall(region, "style")["breaks"] == breaks


def test_an_older_run_of_gauges_set_aside_does_not_make_an_export_mixed(region, run_on, tmp_path):
    config = stored_configs(region)[0]
    newer = dataclasses.replace(config, settings=config.settings.replace(low_flows=True))
    run_on(region, newer, list(range(1, 12)))
    for with_set_aside in (False, True):
        warnings = []
        Export(region, tmp_path / "e.gpkg", ["annual"], False, with_set_aside).write(
            Monitor(warn=warnings.append)
        )
        assert ("mixes results" in "".join(warnings)) == with_set_aside


def test_the_index_of_a_season_is_named_so_everywhere(region, process, tmp_path):
    places = points_layer(REGION[["lat", "lon"]][:1])
    for name, values, field in (
        ("estimateungauged", {"PLACES": places}, "est_bfi"),
        ("summarisebypolygons", {"POLYGONS": box_layer()}, "bfi_median"),
    ):
        layer = QgsVectorLayer(process(name, INPUT=region, FIELD="bfi_s3", **values)["OUTPUT"])
        legend = " ".join(item.label() for item in layer.renderer().legendSymbolItems())
        alias = layer.attributeAlias(layer.fields().indexOf(field))
        account = account_of(layer)
        assert all(
            "Jun–Aug BFI" in t for t in (legend, alias, account.title, account.paragraphs[0])
        )


@pytest.mark.parametrize(("degrees_off", "is_same"), [(0.01, True), (0.3, False), (5.5, False)])
def test_a_site_number_names_a_gauge_only_nearby(degrees_off, is_same, region, process):
    place = REGION[["site_no", "lat", "lon"]][:1].assign(lat=REGION["lat"][0] + degrees_off)
    (row,) = on_disk(
        process("estimateungauged", INPUT=region, PLACES=points_layer(place))["OUTPUT"]
    )
    assert row["est_gauge"] == (in_layer(region)[0]["bfi"] if is_same else None)
    assert ("taken for another" in (row["est_warn"] or "")) != is_same


@pytest.mark.parametrize(
    "wkt",
    [
        "MultiPolygon(((179 -17,180 -17,180 -16,179 -16,179 -17)),"
        "((-180 -17,-179.5 -17,-179.5 -16,-180 -16,-180 -17)))",
        "MultiPolygon(((179 -17,-179.5 -17,-179.5 -16,179 -16,179 -17)))",
    ],
)
def test_a_catchment_across_180_degrees_lies_there(wkt, project):
    layer, feature = QgsVectorLayer("MultiPolygon?crs=EPSG:4326", "", "memory"), QgsFeature()
    feature.setGeometry(QgsGeometry.fromWkt(wkt))
    layer.dataProvider().addFeatures([feature])
    assert Snapshot(layer).members(Monitor())[0].position == pytest.approx((179.75, -16.5))


def test_the_tally_tells_rises_from_falls(region, process, feedback):
    ends = {"START_1": "1990-10-01", "END_1": "1996-09-30", "START_2": "1996-10-01", "END_2": 2002}
    changes = column(
        on_disk(process("compareperiods", feedback, INPUT=region, **ends)["OUTPUT"]), "bfi_change"
    )
    rises, falls = changes.count("rise"), changes.count("fall")
    assert rises != falls and f"rose at {rises} and fell at {falls}." in feedback.said
