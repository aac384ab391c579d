"""Records of any length, cut from the demo's 54 real years at Black Earth Creek."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from baseflow_mapper import core

AREA_SQMI = 46
RUNS = 3  # a figure is the median of this many


@cache
def _creek() -> np.ndarray:
    return core.demo_records()[-1].flow.to_numpy()


def flow_of(years: float, variant: int = 0) -> pd.Series:
    """The creek's days from a start that depends on `variant`, repeated as needed."""
    days = round(years * 365.25)
    values = np.resize(np.roll(_creek(), -37 * variant), days)
    return pd.Series(values, index=pd.date_range(end="2020-09-30", periods=days))


def print_table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    names = list(header)
    for row in (names, ["---"] * len(names), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()


def megabytes(field: str) -> float:
    """Of this process, as Linux names it."""
    lines = Path("/proc/self/status").read_text("ascii").splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) / 1000
