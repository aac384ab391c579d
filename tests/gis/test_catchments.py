"""Catchments from a stand-in for the NLDI."""

import json
import threading

import pytest
from qgis.core import QgsProcessingException, QgsVectorLayer

from baseflow_mapper.core.errors import CancelledError
from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.gis.home import home_folder
from baseflow_mapper.gis.layers.ownership import our_fields
from baseflow_mapper.gis.products.catchments import Catchments
from tests.support.basins import circle
from tests.support.layers import column, in_layer, on_disk
from tests.support.region_layers import REGION, points_layer
from tests.support.shared import REFERENCE, needs_shared

SITES = list(REGION["site_no"])


@pytest.fixture
def basins(nldi):
    for row in REGION.itertuples():
        nldi.outlines[row.site_no] = circle(row.lon, row.lat, row.area_km2)
    return nldi


def by_site(made):
    return {row["site_no"]: row for row in on_disk(made["OUTPUT"])}


def test_outlines_carry_the_results_large_first_and_say_what_is_doubtful(
    process, region, basins, feedback, monkeypatch
):
    monkeypatch.setenv("API_USGS_PAT", "my-key")
    first, second = REGION.iloc[0], REGION.iloc[1]
    basins.outlines[SITES[0]] = circle(first["lon"], first["lat"], 2 * first["area_km2"])
    basins.outlines[SITES[1]] = circle(second["lon"] + 3, second["lat"], second["area_km2"])
    del basins.outlines[SITES[2]]
    made = process("catchments", feedback, INPUT=region)
    rows = by_site(made)
    assert {site: row["bfi"] for site, row in rows.items()} == {
        row["site_no"]: row["bfi"] for row in in_layer(region)[:-1]
    }
    areas = column(rows.values(), "basin_km2")[:-1]
    assert areas == sorted(areas, reverse=True)
    assert [rows[site]["basin_flag"] for site in SITES[:4]] == ["area", "position", None, None]
    assert [rows[site]["area_ratio"] for site in (SITES[0], SITES[3])] == pytest.approx(
        [2, 1], rel=0.01
    )
    assert rows[SITES[2]]["basin_note"] in feedback.warnings and "2 outlines" in feedback.warnings
    assert "bfi" in our_fields(QgsVectorLayer(made["OUTPUT"]))
    assert "my-key" not in str(basins.requests)


@pytest.mark.parametrize(
    ("fault", "said", "requests"),
    [
        (429, "hourly limit", 1),
        (403, "hourly limit", 1),
        ("sign-in", "sign-in page", 1),
        (503, "HTTP 503", 5),
        (500, "HTTP 500", 10),
        ("empty", "no catchment", 9),
    ],
)
def test_a_failure_keeps_what_came_and_the_next_run_carries_on(
    fault, said, requests, process, basins, project
):
    layer = points_layer(REGION.drop(columns="bfi"))
    basins.fault = lambda route: fault if len(basins.requests) > 3 else None
    rows = by_site(process("catchments", INPUT=layer))
    assert (len(basins.requests), sum(bool(row["basin_km2"]) for row in rows.values())) == (
        3 + requests,
        3,
    )
    assert said in rows[SITES[-1]]["basin_note"]
    basins.fault = lambda route: None
    basins.requests.clear()
    assert all(column(by_site(process("catchments", INPUT=layer)).values(), "basin_km2"))
    assert len(basins.requests) == 9


def test_the_cache_heals_and_outlasts_a_failed_refresh(process, basins, feedback):
    layer = points_layer(REGION[:3])
    expected = by_site(process("catchments", INPUT=layer))
    for path, text in zip(
        (home_folder() / "basins").iterdir(), ("{", '{"format": 1, "feature": {}}'), strict=False
    ):
        path.write_text(text, "utf-8")
    assert (by_site(process("catchments", INPUT=layer)), len(basins.requests)) == (expected, 5)
    basins.fault = lambda route: 503
    assert by_site(process("catchments", feedback, INPUT=layer, REFRESH=True)) == expected
    assert "Cached outlines" in feedback.warnings


def test_by_position_and_at_a_point(process, basins):
    places = points_layer(REGION[["lat", "lon", "clay"]][:2])
    with pytest.raises(QgsProcessingException, match="by position"):
        process("catchments", INPUT=places)
    assert set(
        column(on_disk(process("catchments", INPUT=places, BY_POSITION=True)["OUTPUT"]), "comid")
    ) == {"1000", "1001"}
    (row,) = on_disk(process("catchments", POINT="-8700000,4600000 [EPSG:3857]")["OUTPUT"])
    assert (row["basin_km2"], row["basin_flag"]) == (pytest.approx(150, rel=0.01), None)
    with pytest.raises(QgsProcessingException, match="contiguous"):
        process("catchments", POINT="10,50 [EPSG:4326]")


def test_an_outline_that_crosses_itself_is_repaired(process, basins):
    bow = [[-78, 38], [-77, 39], [-77, 38], [-78, 39], [-78, 38]]
    basins.outlines[SITES[0]] = {"type": "Polygon", "coordinates": [bow]}
    layer = QgsVectorLayer(process("catchments", INPUT=points_layer(REGION[:1]))["OUTPUT"])
    shape = next(layer.getFeatures()).geometry()
    assert (shape.isGeosValid(), shape.area()) == (True, 0.5)


@needs_shared
def test_the_recorded_replies(process, basins, monkeypatch):
    def recorded(route, query):
        name = "comid_position" if route == "comid/position" else "basin_USGS-054279485"
        return json.loads((REFERENCE / "nldi" / f"{name}.json").read_bytes())["features"][0]

    monkeypatch.setattr(basins, "feature", recorded)
    (row,) = on_disk(process("catchments", POINT="-89.509,43.087 [EPSG:4326]")["OUTPUT"])
    assert (round(row["basin_km2"]), row["comid"]) == (93, "13294314")


def test_a_request_that_hangs_can_be_cancelled(project, basins):
    asked = threading.Event()
    basins.fault = lambda route: asked.set() or "hang"
    with pytest.raises(CancelledError):
        Catchments().above((-78, 38), Monitor(asked.is_set))


def test_a_gauge_that_is_set_aside_later_stays_out_of_its_catchments_model(
    process, region, basins, project, feedback
):
    basins.outlines[SITES[3]] = circle(-70, 44, 10)
    catchments = project.addMapLayer(QgsVectorLayer(process("catchments", INPUT=region)["OUTPUT"]))
    region.dataProvider().changeAttributeValues(
        {1: {region.fields().lookupField("bf_exclude"): "Odd"}}
    )
    rows = on_disk(process("estimateungauged", feedback, INPUT=catchments, PLACES=region)["OUTPUT"])
    assert "of 10 gauges" in rows[0]["est_basis"] and "doubtful outline" in feedback.warnings
    assert column(rows[:2], "est_gauge") == [None, rows[1]["bfi"]]
