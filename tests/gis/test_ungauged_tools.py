"""Flows, descriptors and adjusted records, in Processing."""

import numpy as np
import pandas as pd
import pytest
from qgis.core import QgsProcessingException

from baseflow_mapper import core
from baseflow_mapper.core.daily.units import KM2_PER_SQMI
from baseflow_mapper.core.run.config import RunConfig
from tests.support.layers import column, in_layer, on_disk
from tests.support.region_layers import (
    REGION,
    box_layer,
    points_layer,
    short_records_layer,
    write_raster,
)
from tests.support.streamcat import metric

PLACES = REGION[["lat", "lon", "area_km2"]][:3].assign(lon=-77.0)


def test_field_takes_a_flow_and_agrees_with_the_core(region, process, tmp_path):
    places = points_layer(PLACES)
    values = {"FIELD": "q95", "POSITION_ONLY": True, "CHECK": str(tmp_path / "check.gpkg")}
    rows = on_disk(process("estimateungauged", INPUT=region, PLACES=places, **values)["OUTPUT"])
    gauges = pd.DataFrame(in_layer(region)).assign(lat=REGION["lat"], lon=REGION["lon"])[:-1]
    model = core.regional_flow_model(gauges.rename(columns={"area_km2": "area"}), "q95")
    found = model.predict(PLACES.rename(columns={"area_km2": "area"}))
    for field, end in (("est_flow", "estimate"), ("est_hi", "upper"), ("est_ratio", "area_ratio")):
        assert column(rows, field) == pytest.approx(list(found[end]))
    assert "est_bfi" not in rows[0] and "area ratio" in rows[0]["est_check"]
    assert column(on_disk(values["CHECK"]), "observed") == pytest.approx(list(gauges["q95"]))


def test_an_area_is_the_same_in_any_unit_and_is_never_guessed(region, process):
    def estimates(places, **values):
        values |= {"INPUT": region, "PLACES": points_layer(places), "POSITION_ONLY": True}
        rows = on_disk(process("estimateungauged", FIELD="q_mean", **values)["OUTPUT"])
        return column(rows, "est_flow")

    unnamed = PLACES.drop(columns="area_km2").assign(size=PLACES["area_km2"] / KM2_PER_SQMI)
    assert estimates(unnamed, AREA_FIELD="size", AREA_UNIT=2) == pytest.approx(estimates(PLACES))
    with pytest.raises(QgsProcessingException, match="gives no unit"):
        estimates(unnamed, AREA_FIELD="size")
    with pytest.raises(QgsProcessingException, match="needs each catchment's area"):
        estimates(unnamed)


def test_mixed_units_are_converted_and_said(region, process, run_on, feedback):
    values = {"INPUT": region, "PLACES": points_layer(PLACES), "FLOWS": True}
    before = on_disk(process("estimateungauged", **values)["OUTPUT"])
    config = RunConfig.from_json(in_layer(region)[0]["bf_run"])
    run_on(region, RunConfig(**vars(config) | {"settings": core.Settings(unit="m3/s")}), [1, 2])
    after = on_disk(process("estimateungauged", feedback, **values)["OUTPUT"])
    assert column(after, "est_q95") == pytest.approx(column(before, "est_q95"))
    assert "mix units" in feedback.warnings
    assert all(r["est_q95_lo"] < r["est_q95"] <= r["est_q50"] <= r["est_q10"] for r in after)


def test_streamcat_fills_gauges_and_places_alike(region, process, nldi, streamcat, feedback):
    nldi.comids = {site: 50 + n for n, site in enumerate(REGION["site_no"])}
    streamcat.areas = {50 + n: km2 * (1 + (n == 4)) for n, km2 in enumerate(REGION["area_km2"])}
    rows = on_disk(process("descriptors", feedback, INPUT=region)["OUTPUT"])
    assert column(rows, "elev_m") == [metric(50 + n, "elev") for n in range(12)]
    assert column(rows, "area_km2") == pytest.approx(list(REGION["area_km2"]))
    assert [n for n, row in enumerate(rows) if row["desc_note"]] == [4]
    assert "another stream's" in feedback.warnings and "Hill and others" in feedback.said

    places = points_layer(pd.DataFrame({"lat": [39, 48], "lon": [-77, 2], "elev_m": 5.0}))
    here, abroad = on_disk(process("descriptors", INPUT=places)["OUTPUT"])
    assert (here["elev_m"], here["area_km2"]) == (metric(1000, "elev"), 150)
    assert 5 in here.values() and "only the contiguous" in abroad["desc_note"]
    assert len(nldi.requests) == 13


def test_rasters_give_their_means_over_catchments(process, nldi, tmp_path, feedback):
    east = np.tile(np.arange(400) / 20, (400, 1))
    rasters = [
        write_raster(tmp_path / "Soil depth.tif", east),
        write_raster(tmp_path / "clay.tif", np.where(east > 9, 7, -1), no_data=-1),
    ]
    (row,) = on_disk(process("descriptors", feedback, INPUT=box_layer(), RASTERS=rasters)["OUTPUT"])
    assert (row["soil_depth"], row["clay"]) == (pytest.approx(east.mean()), None)
    assert "'clay' does not cover it" in feedback.warnings and not nldi.requests

    rows = on_disk(process("descriptors", INPUT=points_layer(PLACES), RASTERS=rasters)["OUTPUT"])
    assert column(rows, "soil_depth") == pytest.approx([13] * 3, abs=0.06)
    assert column(rows, "clay") == [7] * 3


@pytest.mark.parametrize(
    ("name", "value", "cause"), [("bfi48grd", 1, "made from flow"), ("sand", -9999, "no data")]
)
def test_a_raster_that_would_mislead_is_refused(process, tmp_path, name, value, cause):
    raster = write_raster(tmp_path / f"{name}.tif", np.full((40, 40), value))
    with pytest.raises(QgsProcessingException, match=cause):
        process("descriptors", INPUT=box_layer(), RASTERS=[raster])


def test_short_records_are_adjusted_as_in_the_core(run_on, process, tmp_path):
    layer, config, flows = short_records_layer(tmp_path)
    before = in_layer(run_on(layer, config))
    rows = on_disk(process("adjustperiod", INPUT=layer)["OUTPUT"])
    assert column(rows, "site_no") == list(flows)[:2] and in_layer(layer) == before
    for row, measured in zip(rows, before, strict=False):
        adjusted = core.adjust_to_period(flows[row["site_no"]].dropna(), flows.iloc[:, 2:])
        for name, stem in (("bfi", "bfi"), ("q_mean", "qm"), ("q95", "q95")):
            own = [row[f"obs_{stem}"], *(row[f"adj_{stem}{end}"] for end in ("", "_lo", "_hi"))]
            assert own == pytest.approx(list(adjusted.table.loc[name]), rel=1e-4)
            assert own[0] == pytest.approx(measured[name])
        assert row["donors"].startswith(adjusted.donors[0])
    with pytest.raises(QgsProcessingException, match="No gauge in use covers 90%"):
        process("adjustperiod", INPUT=layer, START="1950", END="2000")


def test_a_rasters_field_does_not_depend_on_the_others(process, tmp_path):
    rasters = [
        write_raster(tmp_path / f"precipitation_{n}.tif", np.full((9, 9), n)) for n in (1, 2)
    ]
    rows = [
        on_disk(process("descriptors", INPUT=box_layer(), RASTERS=own)["OUTPUT"])[0]
        for own in (rasters, rasters[::-1])
    ]
    assert rows[0] == rows[1] and {1, 2} <= set(rows[0].values())
