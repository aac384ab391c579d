"""What we hold of one gauge, and what is left to ask for. Days count from 1970-01-01."""

from __future__ import annotations

import time
from dataclasses import dataclass

import numpy as np

from ...daily.calendar import SECONDS_PER_DAY
from ...daily.spells import Array
from ..gauge import GaugeInfo

# The ends of a period that is open.
EVER, NOW = -(10**6), 10**6
FRESH_SECONDS = SECONDS_PER_DAY
# Approved days are seldom revised, and only a whole download shows it.
_WHOLE_SECONDS = 90 * SECONDS_PER_DAY
# Seasonal gauges pause for months, and days under ice are estimated in spring.
ACTIVE_WITHIN_DAYS = 365

Window = tuple[int, int]  # first and last day


def day_number(date: str | None, open_end: int) -> int:
    return int(np.datetime64(date, "D").astype(int)) if date else open_end


def iso_date(day: int) -> str | None:
    return None if day in (EVER, NOW) else str(np.datetime64(int(day), "D"))


def day_of(seconds: float) -> int:
    return int(seconds // SECONDS_PER_DAY)


def is_fresh(then: float, now: float, seconds: float = FRESH_SECONDS) -> bool:
    """False also after the clock was put back."""
    return 0 <= now - then < seconds


def basis_of(gauge: GaugeInfo) -> str:
    return " ".join((gauge.rec_begin or "", *gauge.used_series, "/", *gauge.unused_series))


@dataclass(frozen=True)
class Coverage:
    """The one unbroken period that the agency has been asked about."""

    start: int
    end: int
    unsettled_from: int  # the first day that is provisional or may yet arrive
    fetched: float  # when the end was last asked about, in Unix time
    checked: float = 0  # when all of it was downloaded; 0 if it is in doubt, as release 1.0's is
    basis: str = ""  # what the site's description then said of its beginning and its series
    listed_end: int = NOW  # the record's last day by that description, at the last update

    @property
    def reach(self) -> int:
        """The end for an update, which keeps a record that went up to its day going up to now."""
        return NOW if self.end >= day_of(self.fetched) else self.end

    def spans(self, wanted: Window) -> bool:
        """Whether `wanted` is covered, as far as it had happened when we asked."""
        return self.start <= wanted[0] and self.end >= min(wanted[1], day_of(self.fetched))

    def is_outdated(self, gauge: GaugeInfo | None, now: float) -> bool:
        """Whether all of it must be downloaded again."""
        has_changed = gauge is not None and basis_of(gauge) != self.basis
        return has_changed or not is_fresh(self.checked, now, _WHOLE_SECONDS)

    def lacking(self, wanted: Window, gauge: GaugeInfo | None, now: float) -> list[Window]:
        windows = [(wanted[0], self.start - 1)] if wanted[0] < self.start else []
        unsettled = self.unsettled_from
        if gauge and day_number(gauge.rec_end, EVER) > self.listed_end:  # it may have been closed
            unsettled = max(min(unsettled, self.listed_end + 1), self.start)
        if not is_fresh(self.fetched, now) and unsettled <= wanted[1]:
            windows.append((unsettled, max(wanted[1], self.reach)))
        elif not self.spans((self.start, wanted[1])):
            windows.append((self.end + 1, wanted[1]))
        return windows


@dataclass(frozen=True, eq=False)
class Holding:
    """The cached flows of one gauge, from the day `first`."""

    coverage: Coverage
    first: int
    flow: Array
    flags: Array
    series: str | None = None  # the first of those used
    note: str | None = None

    def count_flows(self, window: Window) -> int:
        days = self.first + np.flatnonzero(np.isfinite(self.flow))
        return int(np.count_nonzero((days >= window[0]) & (days <= window[1])))


@dataclass(frozen=True)
class Need:
    """What a run wants of the cache."""

    wanted: Window
    refresh: bool  # everything again
    update: bool  # whatever may have changed; without it, only days that were never asked for

    def describes(self, gauge: GaugeInfo | None) -> bool:
        return self.refresh or gauge is None or not is_fresh(gauge.described, time.time())

    def windows(
        self, coverage: Coverage | None, gauge: GaugeInfo | None
    ) -> tuple[list[Window], bool]:
        """The days to ask for, and whether they extend the cached record or replace it."""
        if coverage is None:
            return [self.wanted], False
        lacking = coverage.lacking(
            self.wanted, gauge, time.time() if self.update else coverage.fetched
        )
        if self.refresh or ((self.update or lacking) and coverage.is_outdated(gauge, time.time())):
            return [
                (min(self.wanted[0], coverage.start), max(self.wanted[1], coverage.reach))
            ], False
        return lacking, True
