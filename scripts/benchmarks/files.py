"""The file reader beside pandas.read_csv. Each reading runs in a process of its own."""

from __future__ import annotations

import json
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from baseflow_mapper import core
from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.core.sources.files.options import checked_options
from baseflow_mapper.core.sources.files.source import FileReader, file_documents

from .records import RUNS, flow_of, megabytes, print_table

_CAP_MB = 1500


def write_table(path: Path, shape: str, gauges: int, years: float) -> None:
    flows = {
        f"{1_013_500 + n:08}": (flow_of(years, n % 50) * (1 + n / 7)).round(2)
        for n in range(gauges)
    }
    if shape == "wide":
        pd.DataFrame(flows).to_csv(path, index_label="date")
        return
    with path.open("w", encoding="ascii") as file:
        file.write("site_no,date,discharge_cfs,code\n")
        dates = next(iter(flows.values())).index.strftime("%Y-%m-%d")
        for site, flow in flows.items():
            file.writelines(f"{site},{day},{q},A\n" for day, q in zip(dates, flow, strict=True))


def _click(path: Path, monitor: Monitor) -> None:
    reader = FileReader(lambda: file_documents(path, checked_options({})))
    ((_, record),) = reader.records(["01013500"], None, None, monitor)
    if isinstance(record, str):
        raise SystemExit(record)


def _longest_wait(path: Path) -> float:
    """The longest time between two looks at Cancel."""
    looks = [time.perf_counter()]

    def is_cancelled() -> bool:
        looks.append(time.perf_counter())
        return False

    _click(path, Monitor(is_cancelled))
    return float(np.diff([*looks, time.perf_counter()]).max())


def measure(what: str, path: Path) -> list[float]:
    """Seconds, and peak megabytes above the idle process."""
    if what == "cancel":
        return [_longest_wait(path), 0]
    if what == "again":
        _click(path, Monitor())
    if what == "capped":
        cap = int((megabytes("VmSize") + _CAP_MB) * 1e6)
        resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
    calls: dict[str, Callable[[], object]] = {
        "pandas": lambda: pd.read_csv(path),
        "again": lambda: _click(path, Monitor()),
    }
    idle, start = megabytes("VmRSS"), time.perf_counter()
    calls.get(what, lambda: core.read_flows(path))()
    return [time.perf_counter() - start, megabytes("VmHWM") - idle]


def median_of(what: str, path: Path) -> list[float]:
    command = [sys.executable, "-m", __spec__.name, what, str(path)]
    runs = [json.loads(subprocess.check_output(command)) for _ in range(RUNS)]
    return [statistics.median(figures) for figures in zip(*runs, strict=True)]


def main() -> None:
    cases = [
        ("long", 80, 30),
        ("long", 320, 30),
        ("wide", 330, 30),
        ("wide", 1250, 30),
        ("wide", 2400, 4),
        ("long", 760, 30),
    ]
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "flows.csv")
        for shape, gauges, years in cases:
            write_table(path, shape, gauges, years)
            size = path.stat().st_size / 1e6
            is_capped = size > 200
            (seconds, memory), (its_seconds, its_memory) = (
                median_of("capped" if is_capped else "ours", path),
                median_of("pandas", path),
            )
            rows.append(
                [
                    f"{size:.0f} MB, {shape}: {gauges:,} gauges of {years} years"
                    + f", with memory capped at {_CAP_MB:,} MB" * is_capped,
                    f"{seconds:.2f} ({seconds / its_seconds:.1f}×)",
                    f"{memory:.0f} ({memory / its_memory:.1f}×)",
                    f"{median_of('again', path)[0]:.2f}",
                    f"{median_of('cancel', path)[0]:.2f}",
                ]
            )
    print_table(
        [
            "File",
            "Reading, s",
            "Peak memory, MB",
            "A second click, s",
            "Longest wait for Cancel, s",
        ],
        rows,
    )


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(json.dumps(measure(sys.argv[1], Path(sys.argv[2]))))
    else:
        main()
