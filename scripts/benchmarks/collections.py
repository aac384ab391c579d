"""Made-up collections of full size: a Caravan in the QGIS desktop, and a HYDAT."""

from __future__ import annotations

import os
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np

from baseflow_mapper import core
from scripts.lib.launch import drive
from scripts.lib.package import build
from tests.support import collections as made

from .records import flow_of, print_table

_GAUGES, _ATLAS_COLUMNS, _WEATHER_COLUMNS, _DIFFERENT_FILES = 20_000, 196, 38, 20


def write_caravan(root: Path) -> None:
    """Its files of 40 years are links to twenty, which spares 50 GB."""
    random, sites = np.random.default_rng(0), [f"lamah_{n}" for n in range(_GAUGES)]
    atlas = {f"soil_{n}": random.normal(size=_GAUGES) for n in range(_ATLAS_COLUMNS)}
    made.caravan_attributes(root, sites, **atlas)
    folder = root / "timeseries/csv/lamah"
    for number, site in enumerate(sites):
        if number >= _DIFFERENT_FILES:
            os.link(folder / f"{sites[number % _DIFFERENT_FILES]}.csv", folder / f"{site}.csv")
            continue
        flow = flow_of(40, number)
        weather = {
            f"weather_{n}": random.normal(size=len(flow)).round(2) for n in range(_WEATHER_COLUMNS)
        }
        made.put(folder / f"{site}.csv", {"date": flow.index, **weather, "streamflow": flow})


def hydat_rows(path: Path) -> list[list[object]]:
    rows, sites = list(made.hydat_rows(flow_of(36) / 7)), [f"05BB{n:04}" for n in range(6800)]
    made.write_hydat(path, ((site, rows) for site in sites))
    times = []
    for site in sites[::1000]:
        start = time.perf_counter()
        core.read_collection(path).record(site)
        times.append(time.perf_counter() - start)
    what = f"Opening a HYDAT of {path.stat().st_size / 1e9:.1f} GB and reading one gauge, s"
    return [[what, f"{statistics.median(times):.2f}"]]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder, "Caravan")
        write_caravan(root)
        measured = drive(
            build(),
            "scripts.drivers.collection",
            {"path": str(root)},
            environment={"BASEFLOW_MAPPER_HOME": str(Path(folder, "home"))},
            seconds=900,
        )
        rows: list[list[object]] = [[name, f"{value:.1f}"] for name, value in measured.items()]
        print_table(["Collection", "Measured"], rows + hydat_rows(Path(folder, "Hydat.sqlite3")))


if __name__ == "__main__":
    main()
