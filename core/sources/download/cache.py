"""The SQLite cache. A gauge is one row, so a record is stored whole or not at all.

Each agency has a file of its own, since ids repeat between agencies.
"""

from __future__ import annotations

import json
import sqlite3
import time
import zlib
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing, suppress
from dataclasses import astuple
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ....i18n import tr
from ...daily.calendar import SECONDS_PER_DAY
from ...errors import BaseflowError
from ..gauge import GaugeInfo
from .holdings import Coverage, Holding

FORMAT_VERSION = 1
_FIRST_AGENCY = "usgs"  # whose file keeps the name that release 1.0 gave it
ONLY_ONE_MARK_KEPT = "?"  # stands for the other marks of a peak that release 1.1 stored
_BUSY_SECONDS = 20
_SCHEMA = """
    BEGIN IMMEDIATE;
    CREATE TABLE IF NOT EXISTS flows (
        site TEXT PRIMARY KEY, covered_from INTEGER, covered_to INTEGER, unsettled_from INTEGER,
        fetched REAL, first_day INTEGER, series TEXT, note TEXT, days BLOB);
    CREATE TABLE IF NOT EXISTS gauges (site TEXT PRIMARY KEY, about TEXT);
    CREATE TABLE IF NOT EXISTS searches (place TEXT PRIMARY KEY, fetched REAL, sites TEXT);
    CREATE TABLE IF NOT EXISTS requests (made REAL);
    PRAGMA user_version = 1;
    COMMIT;
"""
# Release 1.0 passes these over, so the format is still the same. A check holds only for the flows
# that were fetched with it.
_LATER_TABLES = """
    CREATE TABLE IF NOT EXISTS peaks (site TEXT PRIMARY KEY, fetched REAL, peaks TEXT);
    CREATE TABLE IF NOT EXISTS checks (
        site TEXT PRIMARY KEY, fetched REAL, checked REAL, basis TEXT, listed_end INTEGER);
    CREATE TABLE IF NOT EXISTS sizes (
        name TEXT PRIMARY KEY, found REAL, sites INTEGER, days INTEGER);
    CREATE TABLE IF NOT EXISTS stations (one INTEGER PRIMARY KEY, fetched REAL, listed BLOB);
    CREATE TABLE IF NOT EXISTS ages (site TEXT PRIMARY KEY, oldest REAL);
"""
_COVERAGE = """
    SELECT site, covered_from, covered_to, unsettled_from, fetched, checked, basis, listed_end
    FROM flows LEFT JOIN checks USING (site, fetched) WHERE site = ?
"""
_HOLDING = """
    SELECT first_day, series, note, days,
        covered_from, covered_to, unsettled_from, fetched, checked, basis, listed_end
    FROM flows LEFT JOIN checks USING (site, fetched) WHERE site = ?
"""
_BYTES_PER_DAY = 9  # a little-endian double, and a byte of flags

T = TypeVar("T")
# Each annual peak's date, and the words with which the agency marks it.
MarkedPeaks = tuple[tuple[str, tuple[str, ...]], ...]


class CacheError(BaseflowError):
    pass


class FlowCache:
    """Opens the file for each operation, so that threads and QGIS windows can share it."""

    def __init__(
        self,
        folder: Path,
        warn: Callable[[str], None] = lambda text: None,
        agency: str = _FIRST_AGENCY,
        keep_days: int | None = None,
    ) -> None:
        name = "flows" if agency == _FIRST_AGENCY else f"flows-{agency}"
        self.path = folder / f"{name}.sqlite"
        self._warn, self._keep_days = warn, keep_days

    def coverages(self, sites: Sequence[str]) -> dict[str, Coverage]:
        return {site: _coverage(rest) for site, *rest in self._rows(_COVERAGE, sites)}

    def load(self, site: str) -> Holding | None:
        """None if the gauge is not held. A row that fails its checksum is dropped."""
        for first, series, note, compressed, *coverage in self._rows(_HOLDING, [site]):
            try:
                packed = zlib.decompress(compressed)
            except (zlib.error, TypeError):
                self._use(lambda db: db.execute("DELETE FROM flows WHERE site = ?", (site,)))
                return None
            days = len(packed) // _BYTES_PER_DAY
            flow, flags = (
                np.frombuffer(packed, "<f8", days),
                np.frombuffer(packed, "u1", offset=8 * days),
            )
            return Holding(_coverage(coverage), first, flow, flags, series, note)
        return None

    def store(self, holdings: dict[str, Holding]) -> None:
        rows = [
            (
                site,
                *astuple(held.coverage)[:4],
                held.first,
                held.series,
                held.note,
                zlib.compress(held.flow.astype("<f8").tobytes() + held.flags.tobytes(), 1),
            )
            for site, held in holdings.items()
        ]
        checks = [(site, *astuple(held.coverage)[3:]) for site, held in holdings.items()]
        # Days that are added leave the earlier ones as old as they were.
        ages = [(site, held.coverage.checked) for site, held in holdings.items()]

        def write(db: sqlite3.Connection) -> None:
            db.executemany("REPLACE INTO flows VALUES (?,?,?,?,?,?,?,?,?)", rows)
            db.executemany("REPLACE INTO checks VALUES (?,?,?,?,?)", checks)
            if self._keep_days:
                db.executemany("REPLACE INTO ages VALUES (?, ?)", [a for a in ages if a[1]])
                db.executemany(
                    "INSERT OR IGNORE INTO ages VALUES (?, ?)", [(s, time.time()) for s, _ in ages]
                )

        self._use(write)

    def doubt(self, sites: Iterable[str]) -> None:
        """They stay at hand, and are due for a whole download. So is the list of stations."""
        rows = [(site,) for site in sites]
        self._use(lambda db: db.execute("DELETE FROM stations"))
        self._use(lambda db: db.executemany("UPDATE checks SET checked = 0 WHERE site = ?", rows))

    def gauges(self, sites: Sequence[str]) -> dict[str, GaugeInfo]:
        found = {}
        for site, about in self._rows("SELECT site, about FROM gauges WHERE site = ?", sites):
            with suppress(
                ValueError, TypeError, AttributeError
            ):  # a damaged row is asked for again
                found[site] = _gauge(json.loads(about))
        return found

    def store_gauges(self, gauges: Iterable[GaugeInfo]) -> None:
        rows = [(gauge.site_no, json.dumps(_stated(gauge))) for gauge in gauges]
        self._use(lambda db: db.executemany("REPLACE INTO gauges VALUES (?, ?)", rows))

    def stations(self, since: float) -> list[GaugeInfo] | None:
        """The agency's whole list."""
        for fetched, listed in self._rows(
            "SELECT fetched, listed FROM stations WHERE one = ?", [1]
        ):
            if since <= fetched <= time.time():
                with suppress(zlib.error, ValueError, TypeError):
                    return [_gauge(one) for one in json.loads(zlib.decompress(listed))]
        return None

    def store_stations(self, gauges: Sequence[GaugeInfo]) -> None:
        row = time.time(), zlib.compress(json.dumps(list(map(_stated, gauges))).encode(), 1)
        self._use(lambda db: db.execute("REPLACE INTO stations VALUES (1, ?, ?)", row))

    def searched(self, place: str, since: float) -> list[GaugeInfo] | None:
        for fetched, listed in self._rows(
            "SELECT fetched, sites FROM searches WHERE place = ?", [place]
        ):
            sites = listed.split()
            if fetched >= since and len(found := self.gauges(sites)) == len(sites):
                return list(found.values())
        return None

    def store_search(self, place: str, gauges: Sequence[GaugeInfo]) -> None:
        self.store_gauges(gauges)
        row = place, time.time(), " ".join(gauge.site_no for gauge in gauges)
        self._use(lambda db: db.execute("REPLACE INTO searches VALUES (?, ?, ?)", row))

    def peaks(self, sites: Sequence[str]) -> dict[str, tuple[float, MarkedPeaks]]:
        """With the time at which each site's were fetched."""
        found = {}
        for site, fetched, listed in self._rows("SELECT * FROM peaks WHERE site = ?", sites):
            with suppress(ValueError, TypeError, KeyError):  # a damaged row is asked for again
                found[site] = _peaks(fetched, json.loads(listed))
        return found

    def store_peaks(self, peaks: dict[str, MarkedPeaks]) -> None:
        rows = [(site, time.time(), json.dumps({"marked": own})) for site, own in peaks.items()]
        self._use(lambda db: db.executemany("REPLACE INTO peaks VALUES (?, ?, ?)", rows))

    def size_that_worked(self, name: str, since: float) -> tuple[int, int] | None:
        """The most sites and days in a request, if a larger one was too much for the server."""
        rows = self._rows("SELECT found, sites, days FROM sizes WHERE name = ?", [name])
        return next(((sites, days) for found, sites, days in rows if found >= since), None)

    def store_size(self, name: str, size: tuple[int, int]) -> None:
        row = name, time.time(), *size
        self._use(lambda db: db.execute("REPLACE INTO sizes VALUES (?, ?, ?, ?)", row))

    def size_bytes(self) -> int:
        return sum(path.stat().st_size for path in self.path.parent.glob(self.path.name + "*"))

    def clear(self) -> None:
        tables = "flows gauges searches peaks checks sizes stations ages"
        deletions = "".join(f"DELETE FROM {table}; " for table in tables.split())  # nosec B608
        if self.path.exists():
            self._use(lambda db: db.executescript(f"BEGIN; {deletions} COMMIT; VACUUM;"))
        for path in self.path.parent.glob(self.path.name + ".damaged-*"):
            path.unlink()

    def delete_expired(self) -> None:
        """Whatever the agency's terms do not let us keep any longer."""
        if not (self._keep_days and self.path.exists()):
            return
        oldest = time.time() - self._keep_days * SECONDS_PER_DAY

        def delete(db: sqlite3.Connection) -> None:
            db.execute("DELETE FROM ages WHERE oldest < ?", [oldest])
            db.execute("DELETE FROM flows WHERE site NOT IN (SELECT site FROM ages)")
            db.execute("DELETE FROM checks WHERE site NOT IN (SELECT site FROM ages)")
            db.execute("DELETE FROM stations WHERE fetched < ?", [oldest])
            db.execute("DELETE FROM searches WHERE fetched < ?", [oldest])
            described = db.execute("SELECT site, about FROM gauges").fetchall()
            expired = [(site,) for site, about in described if _described(about) < oldest]
            db.executemany("DELETE FROM gauges WHERE site = ?", expired)

        self._use(delete)

    def _rows(self, query: str, keys: Iterable[Any]) -> list[Any]:
        def read(db: sqlite3.Connection) -> list[Any]:
            db.execute("BEGIN")  # one lock for all the keys
            return [row for key in keys for row in db.execute(query, (key,))]

        return self._use(read)

    def _use(self, action: Callable[[sqlite3.Connection], T]) -> T:
        try:
            try:
                return self._transact(action)
            except sqlite3.DatabaseError as error:
                # A lock or a full disk is no damage.
                if isinstance(error, sqlite3.OperationalError) and "no such" not in str(error):
                    raise
            self._set_aside()
            return self._transact(action)
        except (sqlite3.Error, OSError) as error:
            raise CacheError(
                tr(
                    "The cache {path} cannot be used: {error}. Free some disk space, or set "
                    "BASEFLOW_MAPPER_HOME to a folder that you can write to."
                ).format(path=self.path, error=error)
            ) from None

    def _transact(self, action: Callable[[sqlite3.Connection], T]) -> T:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(self.path, timeout=_BUSY_SECONDS)) as db, db:
            version = db.execute("PRAGMA user_version").fetchone()[0]
            if version > FORMAT_VERSION:
                text = tr(
                    "The cache {0} was written by a newer Baseflow Mapper. Update the plugin."
                )
                raise CacheError(text.format(self.path))
            if self._keep_days:
                db.execute("PRAGMA secure_delete = ON")  # or deleted rows would stay in the file
            if version == 0:
                db.executescript(_SCHEMA)
            db.executescript(_LATER_TABLES)
            return action(db)

    def _set_aside(self) -> None:
        if self._keep_days:  # a copy would outlast the terms
            self.path.unlink(missing_ok=True)
            return self._warn(tr("The cache was damaged. It was deleted, and starts afresh."))
        aside = self.path.with_name(f"{self.path.name}.damaged-{time.time_ns()}")
        with suppress(FileNotFoundError):  # another window got there first
            self.path.replace(aside)
        self._warn(
            tr("The cache was damaged. It was set aside as {0}, and starts afresh.").format(
                aside.name
            )
        )


def _stated(gauge: GaugeInfo) -> dict[str, Any]:
    """Without what is blank, so that earlier releases can still read USGS's."""
    return {name: value for name, value in vars(gauge).items() if value not in (None, ())}


def _gauge(stored: dict[str, Any]) -> GaugeInfo:
    plain: dict[str, Any] = {k: tuple(v) if isinstance(v, list) else v for k, v in stored.items()}
    return GaugeInfo(**plain)


def _described(about: str) -> float:
    with suppress(ValueError, TypeError, KeyError):
        return float(json.loads(about)["described"])
    return 0


def _coverage(values: list[Any]) -> Coverage:
    """A row of release 1.0 has no check."""
    return Coverage(*values[:4]) if values[4] is None else Coverage(*values)


def _peaks(fetched: float, stored: Any) -> tuple[float, MarkedPeaks]:
    """Release 1.1 kept a list with one mark alone. Such a row is due to be asked for again."""
    if isinstance(stored, list):
        return 0, tuple(
            (date, ("REGULATED" if mark else ONLY_ONE_MARK_KEPT,)) for date, mark in stored
        )
    return fetched, tuple((date, tuple(marks)) for date, marks in stored["marked"])
