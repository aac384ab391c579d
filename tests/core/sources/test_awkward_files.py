"""Layouts that people really have, each with its right reading."""

import json
import re

import pytest

from baseflow_mapper import core
from baseflow_mapper.core.daily.units import factor
from tests.support.shared import SHARED, needs_shared

pytestmark = needs_shared
TRUTH = {
    f"{folder.name}/{name}": truth
    for folder in sorted(SHARED.glob("awkward-files*"))
    for name, truth in json.loads((folder / "truth.json").read_text("utf-8")).items()
} or {"": {}}


@pytest.mark.parametrize("name", TRUTH)
def test_is_read_rightly_or_refused_for_its_true_cause(name):
    truth = TRUTH[name]
    if name.endswith((".xlsx", ".nc")):
        pytest.importorskip("osgeo.gdal", reason="these need GDAL")
    if "must_mention" in truth:
        with pytest.raises(core.BaseflowError) as refusal:
            core.read_flows(SHARED / name, **truth.get("options", {}))
        cause = str(refusal.value).removeprefix(name.partition("/")[2])
        assert all(re.search(word, cause, re.IGNORECASE) for word in truth["must_mention"]), cause
        return

    records = core.read_flows(SHARED / name, **truth.get("options", {}))
    assert len(records) == len(truth["records"])
    for record, right in zip(records, truth["records"], strict=True):
        flow = record.flow.dropna()
        assert right["site_no"] in (None, record.site_no)
        assert [str(day.date()) for day in flow.index[[0, -1]]] == [right["first"], right["last"]]
        assert (len(flow), record.unit is None) == (right["n_days"], right["unit"] is None)
        scale = factor(record.unit, right["unit"]) if record.unit else 1
        assert flow.sum() * scale == pytest.approx(right["sum"])
    for fact, value in truth.get("also", {}).items():
        found = record.position if fact == "position" else core.analyse(record).attributes[fact]
        assert found == pytest.approx(value)
