"""The regional tools: the model in a process of its own, and the rest in the QGIS desktop."""

from __future__ import annotations

import json
import statistics
import subprocess
import sys
import time

import numpy as np

from baseflow_mapper import core
from scripts.lib.package import build
from tests.support.regions import made_up_region

from .desktop import median_of
from .records import RUNS, megabytes, print_table

_DESCRIPTORS = 30


def fit_and_check(count: int) -> list[float]:
    """Seconds, and peak megabytes above the idle process."""
    random = np.random.default_rng(0)
    noise = {f"noise{n}": random.normal(size=count) for n in range(_DESCRIPTORS - 2)}
    gauges = made_up_region(count).assign(**noise)
    idle, start = megabytes("VmRSS"), time.perf_counter()
    if core.regional_model(gauges, ["clay", "slope", *noise]).check.r2 < 0.5:
        raise SystemExit("The model found no pattern.")
    return [time.perf_counter() - start, megabytes("VmHWM") - idle]


def main() -> None:
    rows = []
    for count in (1000, 10_000):
        command = [sys.executable, "-m", __spec__.name, str(count)]
        runs = [json.loads(subprocess.check_output(command)) for _ in range(RUNS)]
        seconds, memory = map(statistics.median, zip(*runs, strict=True))
        what = f"A fit and check of {count:,} gauges, with {_DESCRIPTORS} descriptors"
        rows.append([what, f"{seconds:.1f}", f"{memory:.0f}", "–"])
    plugin_zip = build()
    for job, what, gauges in (
        ("surface", "A surface of 500 × 500 cells, none blank, from 1,000 gauges", (1000, 2, True)),
        ("report", "A PDF report with a sheet for each of 100 gauges of 30 years", (100, 30, True)),
        ("comparison", "Two periods of 100 gauges of 30 years", (100, 30, True)),
    ):
        seconds, memory, stall = median_of(plugin_zip, job, gauges).values()
        rows.append([what, f"{seconds:.1f}", f"{memory:.0f}", f"{stall:.0f}"])
    print_table(
        ["Regional tool", "Time, s", "Peak memory above idle, MB", "Longest stall, ms"], rows
    )
    measured = median_of(plugin_zip, "ungauged", (1000, 30, True))
    print_table(
        ["1,000 gauges of 30 years, half of them cut to 5", "Measured"],
        [[name, f"{value:.1f}"] for name, value in measured.items()],
    )


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(json.dumps(fit_and_check(int(sys.argv[1]))))
    else:
        main()
