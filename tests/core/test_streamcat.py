"""StreamCat's descriptors: the whole watershed's, never a guess, and asked for once."""

import json
import math

import pytest

from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.core.regional.estimates.descriptors import may_describe
from baseflow_mapper.core.regional.streamcat import STREAMCAT_FIELDS, StreamCat
from baseflow_mapper.core.sources.download.connection import Connection
from tests.support.shared import SHARED, needs_shared
from tests.support.streamcat import metric


@pytest.fixture
def describe(streamcat, tmp_path):
    def describe(comids, refresh=False):
        return StreamCat(tmp_path, Connection(), refresh).describe(map(str, comids), Monitor())

    return describe


def test_reaches_come_in_batches_and_then_from_the_cache(describe, streamcat):
    streamcat.fault = lambda form: 201
    found = describe(range(450, 0, -1))
    assert [len(form["comid"].split(",")) for form in streamcat.requests] == [200, 200, 50]
    assert found["7"]["elev_m"] == metric(7, "elev")
    assert found["7"]["ln_perm"] == math.log(metric(7, "perm"))
    assert describe([7]) == {"7": found["7"]} and not describe([])
    assert len(streamcat.requests) == 3


def test_nothing_from_flow_is_asked_for_and_all_is_offered(describe, streamcat):
    describe([1])
    assert not {"bfi", "runoff"} & set(streamcat.requests[0]["name"].split(","))
    assert [field.name for field in STREAMCAT_FIELDS if not may_describe(field.name)] == [
        "desc_km2"
    ]


def test_what_is_missing_is_not_zero(describe, streamcat):
    streamcat.unknown, streamcat.nulls = {3}, {(1, "pctconif2019ws"), (1, "sandws"), (2, "sandws")}
    found = describe([1, 2, 3])
    assert found["1"]["forest_pct"] is found["2"]["sand_pct"] is None
    assert found["2"]["forest_pct"] > 0 and "gave nothing" in found["3"]


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (404, "HTTP 404"),
        (429, "limit"),
        (555, "HTTP 555"),
        ("<html>", "sign-in"),
        ('{"items": []}', "gave nothing"),
        ('{"items": [{"comid": 2}]}', "gave nothing"),
        ('{"items": [{"name_options": []}]}', "lists no reaches"),
    ],
)
def test_a_failure_is_named_and_never_cached(describe, streamcat, fault, cause):
    known = describe([1])["1"]
    streamcat.fault = lambda form: fault
    found = describe([1, 2], refresh=True)
    assert found["1"] == known and cause in found["2"]
    streamcat.fault = lambda form: None
    assert describe([2])["2"]["elev_m"] == metric(2, "elev")


@needs_shared
def test_the_recorded_reply_is_read_rightly(describe, streamcat):
    folder, name = SHARED / "services/recorded/descriptors", "streamcat_four_rivers.json"
    streamcat.fault = lambda form: (folder / name).read_text("utf-8")
    readings = json.loads((folder / "index.json").read_text("utf-8"))["files"][name]["reading"]
    ours = {
        "elev": "elev_m",
        "pctimp2019": "imperv_pct",
        "forest": "forest_pct",
        "wetland": "wet_pct",
    }
    for comid, found in describe(readings).items():
        for theirs, field in ours.items():
            assert found[field] == pytest.approx(readings[comid][theirs], abs=1e-3)
