"""What a release offered, and what it stored, keep working. Add to stored/; never edit it."""

import inspect
import json
import sqlite3
from contextlib import closing
from pathlib import Path

from qgis.core import QgsVectorLayer

from baseflow_mapper import core
from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.core.regional.summary import SUMMARY_FIELDS
from baseflow_mapper.core.run.config import RunConfig
from baseflow_mapper.core.sources.download.connection import Connection
from baseflow_mapper.core.sources.gauge import GAUGE_FIELDS
from baseflow_mapper.core.topics.catalogue import FIELDS, PARAMETERS, TABLES
from baseflow_mapper.gis.layers.ownership import our_fields
from baseflow_mapper.gis.processing.provider import Provider
from tests.support.readers import usgs_reader

STORED = Path(__file__).parent / "stored"


def public_surface():
    """Lists that a later release may only extend."""
    provider = Provider()
    provider.refreshAlgorithms()
    fields = {"results": FIELDS.values(), "gauges": GAUGE_FIELDS, "summary": SUMMARY_FIELDS}
    fields |= {name: table.fields for name, table in TABLES.items()}
    return {
        **{
            f"core.{name}": list(inspect.signature(getattr(core, name)).parameters)
            for name in core.__all__
            if name != "BaseflowError"
        },
        **{f"fields {name}": [field.name for field in listed] for name, listed in fields.items()},
        **{f"setting {key}": [p.default, *p.choices] for key, p in PARAMETERS.items()},
        **{
            a.id(): [
                p.name() for p in a.parameterDefinitions() if p.name().lower() not in PARAMETERS
            ]
            for a in provider.algorithms()
        },
    }


def test_names_defaults_and_the_order_of_choices_stay(qgis_app):
    now = public_surface()
    for line in (STORED / "surface-1.0.jsonl").read_text("utf-8").splitlines():
        name, released = json.loads(line)
        if name.startswith(("setting", "core")):
            assert now[name][: len(released)] == released, name
        else:
            assert set(released) <= set(now[name]), name


def test_a_cache_of_format_1(usgs, tmp_path):
    with closing(sqlite3.connect(tmp_path / "flows.sqlite")) as db:
        db.executescript((STORED / "cache-1.sql").read_text("utf-8"))
    source = usgs_reader(tmp_path, Connection(), update=False)
    ((_, record),) = source.records(["01013500"], None, None, Monitor())
    assert (record.flow.fillna(-1).tolist(), record.flags.tolist()) == ([1.5, -1, 0], [1, 0, 4])
    assert (str(record.flow.index[0].date()), record.name, record.area_sqmi) == (
        "1934-01-01",
        "FISH RIVER",
        873,
    )
    assert not usgs.requests


def test_a_run_and_settings_of_format_1():
    text = (
        '{"area_field":"km","area_unit":"km2","file_options":{"unit":"L/s"},"format":1,"path":"C:\\\\flows",'
        '"settings":{"method":"part"},"site_field":"id","source":"files","version":"1.0.0"}'
    )
    settings = core.Settings(method="part")
    assert RunConfig.from_json(text) == RunConfig(
        settings, "id", "files", "C:\\flows", {"unit": "L/s"}, "km", "km2", "1.0.0"
    )
    assert core.Settings.from_json(text) == settings


def test_layer_notes_of_format_1(qgis_app):
    layer = QgsVectorLayer(
        "Point?field=bf_status:string&field=bfi:double&field=q10:double", "", "memory"
    )
    layer.setCustomProperty("baseflow_mapper", '{"format": 1, "fields": ["bf_status", "bfi"]}')
    assert our_fields(layer) == {"bf_status", "bfi"}
