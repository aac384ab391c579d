"""The demo gauges, read from the plugin's own file. They never enter the cache."""

from __future__ import annotations

import gzip
import json
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ...i18n import tr
from ..daily.record import FlowRecord, daily_series
from ..daily.units import CFS
from ..monitor import Monitor
from .kind import Outcome, SourceKind
from .site_ids import usgs_site
from .usgs_codes import usgs_citations

DEMO_FILE = Path(__file__).parents[2] / "resources" / "demo_flows.json.gz"


def demo_records() -> list[FlowRecord]:
    """Read the demo's gauges, whose flows are public-domain data by the U.S. Geological Survey.

    Returns
    -------
    list of FlowRecord
        190 Virginia gauges for 2017, and then Black Earth Creek, Wisconsin, for 1954 to 2007.

    Examples
    --------
    >>> from baseflow_mapper import core
    >>> records = core.demo_records()
    >>> len(records), records[-1].site_no, records[-1].unit
    (191, '05406500', 'ft3/s')
    """
    records = []
    for gauge in json.loads(gzip.decompress(DEMO_FILE.read_bytes()))["gauges"]:
        records.append(
            FlowRecord(
                gauge["site_no"],
                daily_series(np.datetime64(gauge["first"]), np.array(gauge["flow"], dtype=float)),
                CFS,
                gauge["area_sqmi"],
                name=gauge["name"],
                position=tuple(gauge["position"]),
                flags=np.frombuffer(gauge["flags"].encode(), dtype=np.uint8) - ord("0"),
                source="Demo (USGS)",
            )
        )
    return records


class DemoReader:
    def site_key(self, site: str, agency: str = "") -> str:
        return usgs_site(site)

    def records(
        self, keys: Sequence[str], start: str | None, end: str | None, monitor: Monitor
    ) -> Iterator[tuple[str, Outcome]]:
        held = {record.site_no: record for record in demo_records()}
        for key in keys:
            yield key, held.get(key) or tr("This is not a demo gauge. Take its flows from USGS.")


DEMO = SourceKind(
    "demo",
    tr("Demo data"),
    open=lambda request: DemoReader(),
    origin=lambda path: tr("the USGS records in the plugin's demo"),
    citations=usgs_citations,
    serves_any_layer=False,
)
