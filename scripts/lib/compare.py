"""Compare this checkout's results with a commit's, bit for bit. New fields are passed over."""

from __future__ import annotations

import importlib
import io
import subprocess
import sys
import tarfile
import tempfile
import timeit
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from baseflow_mapper import core
from tests.support.shared import REFERENCE, northeast

from .package import ROOT

TABLES = ("daily", "monthly", "annual", "events", "iha", "hefr", "antecedent")
# Each is tried on every tenth gauge; the defaults and the optional topics on all.
OTHER_SETTINGS: tuple[dict[str, Any], ...] = (
    {"method": "eckhardt", "uncertainty": True, "unit": "m3/s", "start": "2005-03-01"},
    {"method": "part", "class_method": "mbfit", "unit": "ML/day", "water_year_start": 4},
    {"method": "chapman", "class_method": "single", "fill_gap_days": 5, "end": "1981-06-30"},
    {"low_flows": True, "recharge": True, "alteration": True, "alteration_before_to": 1997},
)


def core_of(commit: str, folder: Path) -> Any:
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, capture_output=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder / "released")
    sys.path.append(str(folder))
    return importlib.import_module("released.core")


def records_of(version: Any) -> list[Any]:
    records = version.demo_records()[-40:]
    if REFERENCE.is_dir():
        gauges, flows = northeast()
        areas = gauges["area_sqmi"].items()
        records += [version.FlowRecord(site, flows[site], "ft3/s", area) for site, area in areas]
    return list(records)


def _compared(name: str, value: Any) -> Any:
    """The sentences of the notes may come in another order."""
    return sorted(f"{value} ".split(". ")) if name == "bf_notes" else value


def differences(old: Any, new: Any, tables: Iterable[str]) -> Iterator[str]:
    if list(new.attributes)[: len(old.attributes)] != list(old.attributes):
        yield "the order of the attributes"
    for name, value in old.attributes.items():
        if _compared(name, new.attributes[name]) != _compared(name, value):
            yield name
    for table in tables:
        before, after = getattr(old, table), getattr(new, table)
        if not after.iloc[:, : before.shape[1]].equals(before):
            yield f"the table {table}"


def main(commit: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        released = core_of(commit, Path(folder))
        old, new = records_of(released), records_of(core)
    found: Counter[str] = Counter()
    for settings in ({}, *OTHER_SETTINGS):
        try:
            then, now = released.Settings(**settings), core.Settings(**settings)
        except released.BaseflowError:  # it did not have these topics yet
            continue
        has_all = "low_flows" in settings
        tables = released.topics.catalogue.TABLES if has_all else TABLES
        for number in range(0, len(old), 10 if settings and not has_all else 1):
            before, after = released.analyse(old[number], then), core.analyse(new[number], now)
            found.update(differences(before, after, tables))
    for what, count in found.items():
        print(f"{count} analyses differ in {what}")
    print(f"{len(old)} gauges compared: {len(found)} kinds of difference")

    timers = {
        commit: timeit.Timer(lambda: list(map(released.analyse, old))),
        "this checkout": timeit.Timer(lambda: list(map(core.analyse, new))),
    }
    rounds = [[timer.timeit(1) for timer in timers.values()] for _ in range(9)]
    for name, seconds in zip(timers, zip(*rounds, strict=True), strict=True):
        print(f"{name}: {1000 * sorted(seconds)[4] / len(old):.2f} ms a gauge, median of nine")
    sys.exit(bool(found))


if __name__ == "__main__":
    main(sys.argv[1])
