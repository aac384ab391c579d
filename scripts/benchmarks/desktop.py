"""Fills a cache, and times the built plugin on it in the real QGIS desktop."""

from __future__ import annotations

import tempfile
import time
from pathlib import Path

import numpy as np

from baseflow_mapper.core.sources.gauge import GaugeInfo
from baseflow_mapper.core.sources.usgs.cache import FlowCache
from baseflow_mapper.core.sources.usgs.holdings import EVER, Coverage, Holding, day_of
from scripts.lib.launch import drive
from scripts.lib.package import build
from tests.support.standin import StandIn

from .records import AREA_SQMI, flow_of, print_table

COUNTS = (1000, 10_000)


def fill_cache(home: Path, count: int) -> list[str]:
    """`count` gauges of 30 years, and then one of 100."""
    cache, random, today = FlowCache(home), np.random.default_rng(0), day_of(time.time())
    sites = [f"0{1_000_000 + number}" for number in range(count + 1)]
    for number, site in enumerate(sites):
        flow = flow_of(100 if number == count else 30, number)
        first = int(np.datetime64(flow.index[0].date()).astype(int))
        coverage = Coverage(EVER, today, today + 1, time.time())
        cache.store(
            {site: Holding(coverage, first, flow.to_numpy(), np.zeros(len(flow), np.uint8))}
        )
    places = zip(
        random.uniform(-120, -75, len(sites)), random.uniform(30, 48, len(sites)), strict=True
    )
    cache.store_gauges(
        GaugeInfo(site, f"CREEK {site}", AREA_SQMI, position=place)
        for site, place in zip(sites, places, strict=True)
    )
    return sites


def main() -> None:
    plugin_zip = build()
    with tempfile.TemporaryDirectory() as home, StandIn() as service:
        sites = fill_cache(Path(home), max(COUNTS))
        environment = {"BASEFLOW_MAPPER_HOME": home, "BASEFLOW_MAPPER_USGS_URL": service.url}

        def measure(job: str, chosen: list[str]) -> dict[str, float]:
            arguments = {"job": job, "sites": chosen}
            return dict(
                drive(
                    plugin_zip,
                    "scripts.drivers.timing",
                    arguments,
                    environment=environment,
                    seconds=900,
                )
            )

        regions = [measure("region", sites[:count]) for count in COUNTS]
        print_table(
            ["Cached gauges of 30 years", *(f"{count:,}" for count in COUNTS)],
            [[name, *(f"{region[name]:.1f}" for region in regions)] for name in regions[0]],
        )
        print_table(
            ["A cached century", "Median"],
            [[name, f"{value:.0f}"] for name, value in measure("century", sites[-2:]).items()],
        )
        print(
            f"Requests to the service: {len(service.requests)}. "
            f"Cache: {FlowCache(Path(home)).size_bytes() / len(sites) / 1000:.0f} kB a gauge."
        )


if __name__ == "__main__":
    main()
