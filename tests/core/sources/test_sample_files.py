"""Agencies' real files."""

import json

import pytest

from baseflow_mapper import core
from baseflow_mapper.core.daily.record import Flag
from tests.support.shared import SAMPLES, needs_shared

pytestmark = needs_shared
TRUTH = json.loads((SAMPLES / "truth.json").read_text("utf-8")) if SAMPLES.is_dir() else [{}]


@pytest.mark.parametrize("truth", TRUTH, ids=lambda truth: truth.get("file"))
def test_reads_as_the_truth_says_whatever_its_name(truth, tmp_path):
    anonymous = tmp_path / "not in file.dat"
    anonymous.write_bytes((SAMPLES / truth["file"]).read_bytes())
    records = {record.site_no: record for record in core.read_flows(anonymous)}
    assert len(records) == sum(other["file"] == truth["file"] for other in TRUTH)
    flow = records[truth["site"]].flow
    assert [str(day.date()) for day in flow.index[[0, -1]]] == [truth["first"], truth["last"]]
    assert (len(flow), flow.isna().sum(), (flow == 0).sum()) == (
        truth["span_days"],
        truth["missing"],
        truth["zeros"],
    )
    assert round(flow.mean(), 4) == truth["mean"]
    assert records[truth["site"]].unit == truth["unit"]


def test_every_other_file_is_refused_by_name():
    others = {p.name for p in SAMPLES.glob("usgs_*")} - {truth["file"] for truth in TRUTH}
    assert len(others) == 7
    for name in others:
        with pytest.raises(core.BaseflowError, match=f"{name}: .*(describes sites|00065)"):
            core.read_flows(SAMPLES / name)


@pytest.mark.parametrize(
    ("name", "km2", "position"),
    [
        ("bom_hrs_410730_daily.csv", 130, (148.8212, -35.5917)),
        ("grdc_lookalike_old_layout.day", 512, (9.25, 48.5)),
        ("nrfa_lookalike_gdf.csv", None, (450_000, 205_000)),
    ],
)
def test_area_and_position(name, km2, position):
    (record,) = core.read_flows(SAMPLES / name)
    assert record.position == position
    assert record.area_sqmi == (km2 and pytest.approx(km2 / 2.589988))


@pytest.mark.parametrize(
    ("name", "flag", "days"),
    [
        ("wsc_04JD005_daily_flow.csv", Flag.ICE, 7741),
        ("usgs_rdb_13010065_ice.txt", Flag.ICE, 24),
        ("usgs_rdb_03335000_eqp_gaps.txt", Flag.PROVISIONAL, 52),
        ("bom_hrs_410730_daily.csv", Flag.ESTIMATED, 33),
    ],
)
def test_flags(name, flag, days):
    assert (core.read_flows(SAMPLES / name)[0].flags & flag > 0).sum() == days
