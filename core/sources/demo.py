"""The demo gauges, read from the plugin's own file. They never enter the cache."""

from __future__ import annotations

import gzip
import json
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ...i18n import tr
from ..record import FlowRecord, daily_series
from ..units import CFS
from . import Monitor, Outcome
from .site_ids import usgs_site

DEMO_FILE = Path(__file__).parents[2] / "resources" / "demo_flows.json.gz"


def demo_records() -> list[FlowRecord]:
    """Public-domain USGS flows: 190 Virginia gauges for 2017, then Black Earth Creek, 1954–2007."""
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


class DemoSource:
    def site_key(self, site: str) -> str:
        return usgs_site(site)

    def records(
        self, keys: Sequence[str], start: str | None, end: str | None, monitor: Monitor
    ) -> Iterator[tuple[str, Outcome]]:
        held = {record.site_no: record for record in demo_records()}
        for key in keys:
            yield key, held.get(key) or tr("This is not a demo gauge. Take its flows from USGS.")
