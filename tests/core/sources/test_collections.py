"""A collection gives its observed flows and nothing else, however much of it was kept."""

import json
import re
import shutil

import numpy as np
import pandas as pd
import pytest

from baseflow_mapper import core
from baseflow_mapper.core.daily.record import Flag
from baseflow_mapper.core.daily.units import KM2_PER_SQMI, factor
from tests.support import collections as made
from tests.support.shared import SHARED, needs_shared

pytest.importorskip("osgeo.gdal", reason="netCDF and grids need GDAL")
REAL = SHARED / "collections"
TRUTH = json.loads((REAL / "truth.json").read_text("utf-8")) if REAL.is_dir() else {"": {}}
FROM_FLOW = re.compile(
    r"(?i)bfi|base_?flow|runoff|fdc|hfd|^q_?\d|(^|_)q(_|$)|stream_elas|^(dis|run)_|nse|^sig_|^hyd_"
)


@needs_shared
@pytest.mark.parametrize("name", TRUTH)
def test_a_real_extract_is_read_rightly(name):
    collection = core.read_collection(REAL / name)
    assert sorted(collection.gauges.index) == sorted(g["id"] for g in TRUTH[name]["gauges"])
    for right in TRUTH[name]["gauges"]:
        about, record = collection.gauges.loc[right["id"]], collection.record(right["id"])
        assert (about["name"], about.get("river")) == (right["name"], right.get("river"))
        for key in ("lat", "lon", "area_km2"):
            assert about[key] == pytest.approx(right[key] or np.nan, nan_ok=True)
        flow = record.flow[record.flow >= 0]
        assert len(flow) == right["n_days"]
        if not len(flow):
            continue
        assert [f"{day:%F}" for day in flow.index[[0, -1]]] == [right["first"], right["last"]]
        is_depth = "sum_m3s" in right
        assert record.unit == ("m3/s" if is_depth else right["unit"])
        assert flow.sum() == pytest.approx(right["sum_m3s" if is_depth else "sum"], rel=1e-6)
        assert ("depths" in " ".join(record.notes)) == is_depth
        for key, flag in (("n_ice", Flag.ICE), ("n_estimated", Flag.ESTIMATED)):
            if key in right:
                assert np.count_nonzero(record.flags & flag) == right[key]


@needs_shared
@pytest.mark.parametrize("name", TRUTH)
def test_real_descriptors_are_numbers_and_none_is_made_from_flow(name):
    descriptors = core.read_collection(REAL / name).descriptors
    assert (descriptors.shape[1] > 10) == (name != "hydat")
    assert (descriptors.dtypes == "float64").all()
    assert not [column for column in descriptors if FROM_FLOW.search(column)]


@pytest.mark.parametrize("make", made.MAKERS)
def test_each_layout_gives_its_flows_at_any_depth(make, tmp_path):
    series = made.flows()
    sites = make(tmp_path / "renamed (1)" / "doubled", series)
    collection = core.read_collection(tmp_path)
    assert sorted(collection.gauges.index) == sorted(sites)
    assert collection.gauges[["lat", "lon"]].notna().all(axis=None)
    assert not (collection.descriptors == made.DECOY).any(axis=None)
    assert not [column for column in collection.descriptors if FROM_FLOW.search(column)]
    for site, flow in zip(sites, series, strict=True):
        record = collection.record(site)
        assert record.flow.index.equals(flow.index)
        np.testing.assert_allclose(record.flow * factor(record.unit, "m3/s"), flow)
        assert record.area_sqmi * KM2_PER_SQMI == pytest.approx(made.AREA)
        assert (record.site_no, record.source) == (site, collection.layout.label)


def test_a_grid_is_never_taken_for_degrees(tmp_path):
    made.lamah(tmp_path, made.flows())
    place = core.read_collection(tmp_path).gauges.loc["1", ["lon", "lat"]]
    assert place.tolist() == pytest.approx([8.68, 47.92], abs=0.02)


@pytest.mark.parametrize(
    ("make", "column"),
    [
        (made.caravan, "streamflow"),
        (made.camels_gb, "discharge_vol"),
        (made.camels_br, "streamflow_m3s"),
        (made.lamah, "qobs"),
        (made.camels_aus, "month"),
    ],
)
def test_another_layout_is_refused_with_the_column_that_it_lacks(make, column, tmp_path):
    site, _ = make(tmp_path, made.flows())
    for path in (*tmp_path.rglob("*.csv"), *tmp_path.rglob("*.txt")):
        path.write_text(path.read_text("utf-8").replace(column, "other"), "utf-8")
    with pytest.raises(core.BaseflowError, match=f"no column '{column}'"):
        core.read_collection(tmp_path).record(site)


def test_a_part_of_a_collection_gives_what_it_has(tmp_path):
    first, second = made.caravan(tmp_path, made.flows())
    (tmp_path / f"timeseries/csv/lamah/{second}.csv").unlink()
    collection = core.read_collection(tmp_path)
    assert (list(collection.gauges.index), collection.gauged) == ([first, second], {first})
    with pytest.raises(core.BaseflowError, match="no flows for the gauge"):
        collection.record(second)

    shutil.rmtree(tmp_path / "attributes")
    record = core.read_collection(tmp_path).record(first)
    assert record.unit is None and "mm/day" in record.notes[0]


def test_low_flows_near_the_rounding_of_depths_get_a_note(tmp_path):
    low, high = made.flows()
    sites = made.caravan(tmp_path, [(low / 50).round(1), high + 5])
    notes = [" ".join(core.read_collection(tmp_path).record(site).notes) for site in sites]
    assert ["steps of 0.05 m³/s" in said for said in notes] == [True, False]


def test_flows_are_read_only_when_they_are_wanted(tmp_path):
    first, second = made.caravan(tmp_path, made.flows())
    (tmp_path / f"timeseries/csv/lamah/{first}.csv").write_bytes(b"\0damaged")
    outcomes = dict(core.read_collection(tmp_path).records([first, second]))
    assert f"{first}.csv" in str(outcomes[first]) and len(outcomes[second].flow) == 1096


def test_two_copies_of_a_gauge_must_agree(tmp_path):
    first, second = made.flows()
    sites = made.camels_gb(tmp_path / "a", [first, second])
    made.camels_gb(tmp_path / "b", [first, second * 2])
    collection = core.read_collection(tmp_path)
    assert len(collection.gauges) == 2 and len(collection.record(sites[0]).flow) == 1096
    with pytest.raises(core.BaseflowError, match="Two different files"):
        collection.record(sites[1])


def test_what_is_no_single_collection_is_refused(tmp_path):
    with pytest.raises(core.BaseflowError, match="no collection that we know"):
        core.read_collection(tmp_path)
    made.camels_gb(tmp_path / "a", made.flows())
    made.hydat(tmp_path / "b", made.flows())
    with pytest.raises(core.BaseflowError, match=r"several collections \(HYDAT, CAMELS-GB"):
        core.read_collection(tmp_path)


def test_monthly_values_are_not_taken_for_days(tmp_path):
    site, _ = made.camels_gb(tmp_path, [flow[flow.index.day == 1] for flow in made.flows()])
    with pytest.raises(core.BaseflowError, match="not daily"):
        core.read_collection(tmp_path).record(site)


def test_a_marker_and_the_padding_are_missing_days(tmp_path):
    series = made.flows()
    series[0].iloc[[0, 1, 50, -1]] = -999
    site, _ = made.lamah(tmp_path, series)
    flow = core.read_collection(tmp_path).record(site).flow
    assert (flow.index[0], flow.count()) == (pd.Timestamp("1990-01-03"), 1092)


def test_hydat_is_left_as_it_was(tmp_path):
    site, _ = made.hydat(tmp_path / "a #1 100%?", made.flows())
    (path,) = tmp_path.rglob("*.sqlite3")
    before = path.read_bytes()
    assert len(core.read_collection(path).record(site).flow) == 1096
    assert list(path.parent.iterdir()) == [path] and path.read_bytes() == before
