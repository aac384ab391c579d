"""What we hold of one gauge, and what is left to ask for. Days count from 1970-01-01."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ....i18n import tr
from ...daily.calendar import SECONDS_PER_DAY
from ...daily.record import Flag, check_span
from ...daily.spells import Array
from ...errors import BaseflowError
from ..gauge import GaugeInfo
from .daily_rows import Rows
from .series import choose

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
    return None if day in (EVER, NOW) else str(np.datetime64(day, "D"))


def day_of(seconds: float) -> int:
    return int(seconds // SECONDS_PER_DAY)


def is_fresh(then: float, now: float, seconds: float = FRESH_SECONDS) -> bool:
    """False also after the clock was put back."""
    return 0 <= now - then < seconds


def basis_of(gauge: GaugeInfo) -> str:
    return " ".join((gauge.rec_begin or "", *gauge.used_series, "/", *gauge.unused_series))


@dataclass(frozen=True)
class Coverage:
    """The one unbroken period that USGS has been asked about."""

    start: int
    end: int
    unsettled_from: int  # the first day that is provisional or may yet arrive
    fetched: float  # when the end was last asked about, in Unix time
    checked: float = 0  # when all of it was downloaded; 0 if it is in doubt, as release 1.0's is
    basis: str = ""  # what the site's description then said of its beginning and its series
    listed_end: int = NOW  # the record's last day by that description, at the last update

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
            windows.append((unsettled, max(wanted[1], self.end)))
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


def updated(
    held: Holding | None, window: Window, offered: dict[str, Rows], gauge: GaugeInfo, now: float
) -> Holding:
    """`held` with the days of `window` replaced by a reply."""
    used, note = choose(gauge, offered)
    parts: list[tuple[Array, Array, Array]] = [
        (np.empty(0, dtype=np.int64), np.empty(0), np.empty(0, dtype=np.uint8))
    ]
    for rows in (offered[name] for name in reversed(used) if name in offered):
        asked = (rows.days >= window[0]) & (rows.days <= window[1])
        parts.append((rows.days[asked], rows.flow[asked], rows.flags[asked]))
    listed = day_number(gauge.rec_begin, EVER), day_number(gauge.rec_end, NOW)
    is_listed = bool(gauge.rec_end) and window[0] <= listed[1] and listed[0] <= window[1]
    is_in_doubt = not offered and (is_listed or not (gauge.described or held))
    if held:
        days = held.first + np.arange(len(held.flow))
        kept = (days < window[0]) | (days > window[1])
        if is_in_doubt and np.isfinite(held.flow[~kept]).any():
            raise BaseflowError(tr("USGS sent no flows for days that it lists. Run again later."))
        parts.append((days[kept], held.flow[kept], held.flags[kept]))
    first, flow, flags = _on_calendar(*map(np.concatenate, zip(*parts, strict=True)))

    today = day_of(now)
    start, end = window[0], min(window[1], today)
    coverage = Coverage(start, end, end + 1, now, now, basis_of(gauge), listed[1])
    if held:
        before, note = held.coverage, note or held.note
        start, end = min(start, before.start), max(end, before.end)
        coverage = replace(coverage, checked=before.checked, basis=before.basis)
        if not window[0] <= before.unsettled_from <= window[1]:
            coverage = replace(coverage, fetched=before.fetched, listed_end=before.listed_end)
    coverage = replace(
        coverage,
        start=start,
        end=end,
        unsettled_from=_unsettled_from(first, flow, flags, (start, end), listed[0], today),
        checked=0 if is_in_doubt else coverage.checked,
    )
    return Holding(coverage, first, flow, flags, next(iter(used), None), note)


def _unsettled_from(
    first: int, flow: Array, flags: Array, covered: Window, begin: int, today: int
) -> int:
    """The day after the last approved value that comes before any day still open to change.

    Open are provisional days, and the missing days of the past year at a gauge that is active.
    """
    days = first + np.arange(len(flow))
    known = days[np.isfinite(flow)]
    open_days = days[(flags & Flag.PROVISIONAL) > 0][:1].tolist()
    recent = np.arange(max(today - ACTIVE_WITHIN_DAYS, covered[0], begin), covered[1] + 1)
    if len(known) and known[-1] >= today - ACTIVE_WITHIN_DAYS:
        open_days += [*np.setdiff1d(recent, known, assume_unique=True)[:1], covered[1] + 1]
    if not open_days:
        return covered[1] + 1
    settled = known[known < min(open_days)]
    return int(settled[-1]) + 1 if len(settled) else max(covered[0], min(begin, *open_days))


def _on_calendar(days: Array, flow: Array, flags: Array) -> tuple[int, Array, Array]:
    if not len(days):
        return 0, flow, flags
    first, last = int(days.min()), int(days.max())
    check_span(np.datetime64(first, "D"), np.datetime64(last, "D"))
    all_flow, all_flags = np.full(last - first + 1, np.nan), np.zeros(last - first + 1, np.uint8)
    # Of the rows of one day, the last with a value stands.
    order = np.lexsort((np.isfinite(flow), days))
    standing = order[np.append(np.diff(days[order]) > 0, True)]
    places = days[standing] - first
    all_flow[places], all_flags[places] = flow[standing], flags[standing]
    return first, all_flow, all_flags
