"""Canada's HYDAT database, which is only ever opened for reading."""

from __future__ import annotations

import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from ....i18n import tr
from ..files.cells.dates import NO_DAY, day_numbers
from ..replies import CANADIAN_CODES
from .layout import CollectionError
from .series import GaugeDays

_DAYS = range(1, 32)
_STATIONS = """
    SELECT STATION_NUMBER AS id, STATION_NAME AS name, LATITUDE AS lat, LONGITUDE AS lon,
        DRAINAGE_AREA_GROSS AS area_km2 FROM STATIONS
"""
_MONTHS = "SELECT YEAR, MONTH, {}, {} FROM DLY_FLOWS WHERE STATION_NUMBER = ?".format(  # nosec B608
    ", ".join(f"FLOW{day}" for day in _DAYS), ", ".join(f"FLOW_SYMBOL{day}" for day in _DAYS)
)
_SPANS = "SELECT STATION_NUMBER, min(rowid), max(rowid) FROM DLY_FLOWS GROUP BY STATION_NUMBER"
_HAS_FLOWS = "SELECT 1 FROM DLY_FLOWS WHERE STATION_NUMBER = ? LIMIT 1"
_REGULATION = "SELECT REGULATED FROM STN_REGULATION WHERE STATION_NUMBER = ?"


def is_hydat(path: Path) -> bool:
    with suppress(CollectionError), _connected(path) as db:
        tables = {name.upper() for (name,) in db.execute("SELECT name FROM sqlite_master")}
        return tables >= {"STATIONS", "DLY_FLOWS"}
    return False


def hydat_stations(path: Path) -> pd.DataFrame:
    with _connected(path) as db:
        rows = db.execute(_STATIONS)
        return pd.DataFrame(rows.fetchall(), columns=[name for name, *_ in rows.description])


def hydat_gauged(path: Path, stations: list[str]) -> set[str]:
    """Those with daily flows."""
    with _connected(path) as db:
        if _is_indexed(db):
            return {one for one in stations if db.execute(_HAS_FLOWS, [one]).fetchone()}
    return set(_spans(path, path.stat().st_mtime_ns))


def hydat_days(path: Path, station: str) -> GaugeDays:
    with _connected(path) as db:
        if _is_indexed(db):
            rows = db.execute(_MONTHS, [station]).fetchall()
        else:
            span = _spans(path, path.stat().st_mtime_ns).get(station, (0, 0))
            rows = db.execute(_MONTHS + " AND rowid BETWEEN ? AND ?", [station, *span]).fetchall()
        marks = []
        with suppress(sqlite3.OperationalError):  # an extract may lack the table
            marks = [mark for (mark,) in db.execute(_REGULATION, [station])]
    cells = np.array([row for row in rows if row[0] and row[1]], object).reshape(
        -1, 2 + 2 * len(_DAYS)
    )
    year, month = cells[:, :2].astype(int).T[:, :, None]
    days = day_numbers(year, month, np.array(_DAYS)).ravel()
    flow = pd.to_numeric(cells[:, 2:33].ravel(), errors="coerce").astype(float)
    flags = np.array([CANADIAN_CODES.get(code, 0) for code in cells[:, 33:].ravel()], np.uint8)
    said = tr("HYDAT marks the river as regulated. Releases count as baseflow.")
    regulation = (any(marks), said * any(marks)) if marks else None
    is_day = days != NO_DAY
    return GaugeDays(days[is_day], flow[is_day], flags[is_day], regulation)


def _is_indexed(db: sqlite3.Connection) -> bool:
    return any(
        "SEARCH" in step[-1] for step in db.execute(f"EXPLAIN QUERY PLAN {_HAS_FLOWS}", [""])
    )


@lru_cache(maxsize=1)
def _spans(path: Path, modified: int) -> dict[str, tuple[int, int]]:
    """Each station's first and last row. In a copy without an index, it spares a search each."""
    with _connected(path) as db:
        return {station: (first, last) for station, first, last in db.execute(_SPANS)}


@contextmanager
def _connected(path: Path) -> Iterator[sqlite3.Connection]:
    # SQLite takes no host, so a Windows share's goes into the path.
    address = re.sub("^file://(?!/)", "file:////", path.absolute().as_uri())
    try:
        with closing(sqlite3.connect(f"{address}?mode=ro&immutable=1", uri=True)) as db:
            yield db
    except sqlite3.Error as error:
        text = tr("{0} cannot be read as HYDAT ({1}). Download it again.")
        raise CollectionError(text.format(path.name, error)) from None
