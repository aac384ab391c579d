"""Times the built plugin in the real QGIS desktop, on cached and on downloaded gauges."""

from __future__ import annotations

import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

from baseflow_mapper.core.sources.download.cache import FlowCache
from baseflow_mapper.core.sources.download.holdings import EVER, Coverage, Holding, basis_of, day_of
from baseflow_mapper.core.sources.gauge import GaugeInfo
from scripts.lib.launch import drive
from scripts.lib.package import build
from tests.support.basins import BasinStandIn
from tests.support.standin import Request, StandIn

from .records import AREA_SQMI, RUNS, flow_of, print_table

# The number of gauges, the years of each, and whether they are cached.
REGIONS = ((1000, 30, True), (10_000, 30, True), (1000, 300, True), (100, 30, False))


class QuickStandIn(StandIn):
    """Makes a reply's rows once for all its pages, so that less of the time is the server's."""

    _rows: list[Any]

    def features(self, request: Request) -> list[Any]:
        if request.page == 1:
            self._rows = super().features(request)
        return self._rows


def add_gauges(
    cache: FlowCache, count: int, years: int, service: StandIn | None, short_every: int = 0
) -> list[str]:
    """Their flows go to `service`, or without one into the cache. Some may have five years."""
    random, today = np.random.default_rng(years), day_of(time.time())
    gauges, now = [], time.time()
    for number in range(count):
        site, flow = f"{years:03}{number:05}", flow_of(years, number)
        if short_every:  # the gauges share their weather, so that they correlate
            flow = flow_of(years) * (1 + number % 7) + flow / 5
            flow = flow[number * 7 :][:1826] if number % short_every == 0 else flow
        first, last = (str(day.date()) for day in flow.index[[0, -1]])
        place = random.uniform(-120, -75), random.uniform(30, 48)
        gauges.append(
            GaugeInfo(site, f"CREEK {site}", AREA_SQMI, None, first, last, place, described=now)
        )
        if service:
            service.add(site, flow)
            continue
        coverage = Coverage(EVER, today, today + 1, now, now, basis_of(gauges[-1]))
        start, flags = int(np.datetime64(first).astype(int)), np.zeros(len(flow), np.uint8)
        cache.store({site: Holding(coverage, start, flow.to_numpy(), flags)})
    cache.store_gauges(gauges)
    return [gauge.site_no for gauge in gauges]


def measure(plugin_zip: Path, job: str, *groups: tuple[int, int, bool]) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as home, QuickStandIn() as service, BasinStandIn() as nldi:
        cache = FlowCache(Path(home))
        sites = [
            site
            for count, years, is_cached in groups
            for site in add_gauges(
                cache, count, years, None if is_cached else service, 2 * (job == "ungauged")
            )
        ]
        return drive(
            plugin_zip,
            "scripts.drivers.timing",
            {"job": job, "sites": sites},
            environment={
                "BASEFLOW_MAPPER_HOME": home,
                "BASEFLOW_MAPPER_USGS_URL": service.url,
                "BASEFLOW_MAPPER_NLDI_URL": nldi.url,
            },
            seconds=900,
        )


def median_of(plugin_zip: Path, job: str, *groups: tuple[int, int, bool]) -> dict[str, float]:
    runs = [measure(plugin_zip, job, *groups) for _ in range(RUNS)]
    return {name: statistics.median(run[name] for run in runs) for name in runs[0]}


def main() -> None:
    plugin_zip = build()
    cases = [
        ("region", REGIONS[0]),
        ("every topic", REGIONS[0]),
        *(("region", r) for r in REGIONS[1:]),
    ]
    regions = [median_of(plugin_zip, job, region) for job, region in cases]
    headings = (
        f"{count:,} of {years} years, {'cached' if is_cached else 'downloaded'}"
        + ", with low flows, recharge and alteration" * (job == "every topic")
        for job, (count, years, is_cached) in cases
    )
    print_table(
        ["Gauges", *headings],
        [[name, *(f"{round(region[name], 1):g}" for region in regions)] for name in regions[0]],
    )
    century = median_of(plugin_zip, "century", (1, 30, True), (1, 100, True))
    print_table(
        ["A cached century", "Median"], [[name, f"{value:.0f}"] for name, value in century.items()]
    )


if __name__ == "__main__":
    main()
