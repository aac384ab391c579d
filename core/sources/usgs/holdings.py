"""What we hold of one gauge, and what is left to ask for. Days count from 1970-01-01."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....i18n import tr
from ...daily.calendar import SECONDS_PER_DAY
from ...daily.record import Flag, check_span
from ...daily.spells import Array
from ..usgs_codes import choose_series
from .service import ACTIVE_WITHIN_DAYS, Rows

# The ends of a period that is open.
EVER, NOW = -(10**6), 10**6
FRESH_SECONDS = SECONDS_PER_DAY

Window = tuple[int, int]  # first and last day


def day_number(date: str | None, open_end: int) -> int:
    return int(np.datetime64(date, "D").astype(int)) if date else open_end


def iso_date(day: int) -> str | None:
    return None if day in (EVER, NOW) else str(np.datetime64(day, "D"))


def day_of(seconds: float) -> int:
    return int(seconds // SECONDS_PER_DAY)


@dataclass(frozen=True)
class Coverage:
    """The one unbroken period that USGS has been asked about."""

    start: int
    end: int
    unsettled_from: int  # the first day that is provisional or may yet arrive
    fetched: float  # when the end was last asked about, in Unix time

    def spans(self, wanted: Window) -> bool:
        """Whether `wanted` is covered, as far as it had happened when we asked."""
        return self.start <= wanted[0] and self.end >= min(wanted[1], day_of(self.fetched))

    def lacking(self, wanted: Window, now: float) -> list[Window]:
        windows = [(wanted[0], self.start - 1)] if wanted[0] < self.start else []
        is_stale = not 0 <= now - self.fetched < FRESH_SECONDS
        if is_stale and self.unsettled_from <= wanted[1]:
            windows.append((self.unsettled_from, max(wanted[1], self.end)))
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
    series: str | None = None
    note: str | None = None


def updated(
    held: Holding | None,
    window: Window,
    offered: dict[str, Rows],
    primary: tuple[str, ...],
    now: float,
) -> Holding:
    """`held` with the days of `window` replaced by a reply."""
    series, note = (held.series, held.note) if held else (None, None)
    if offered and series is None:
        counts = {name: int(np.isfinite(rows.flow).sum()) for name, rows in offered.items()}
        series, note = choose_series(counts, primary)
    elif offered.keys() - {series}:
        note = tr(
            "The site has several discharge series; the cached one ({0}) was kept. A full refresh "
            "chooses afresh."
        ).format(series)

    parts: list[tuple[Array, Array, Array]] = [
        (np.empty(0, dtype=np.int64), np.empty(0), np.empty(0, dtype=np.uint8))
    ]
    if held:
        days = held.first + np.arange(len(held.flow))
        kept = (days < window[0]) | (days > window[1])
        parts.append((days[kept], held.flow[kept], held.flags[kept]))
    if series is not None and (rows := offered.get(series)):
        days = rows.days.astype(np.int64)
        asked = (days >= window[0]) & (days <= window[1])
        parts.append((days[asked], rows.flow[asked], rows.flags[asked]))
    first, flow, flags = _on_calendar(*map(np.concatenate, zip(*parts, strict=True)))

    today = day_of(now)
    start, end, fetched = window[0], min(window[1], today), now
    if held:
        start, end = min(start, held.coverage.start), max(end, held.coverage.end)
        if not window[0] <= held.coverage.unsettled_from <= window[1]:
            fetched = held.coverage.fetched
    unsettled = [end + 1, *(first + np.flatnonzero(flags & Flag.PROVISIONAL)[:1])]
    if len(flow) and today - (first + len(flow)) < ACTIVE_WITHIN_DAYS:
        unsettled.append(first + len(flow))
    return Holding(
        Coverage(start, end, int(min(unsettled)), fetched), first, flow, flags, series, note
    )


def _on_calendar(days: Array, flow: Array, flags: Array) -> tuple[int, Array, Array]:
    if not len(days):
        return 0, flow, flags
    first, last = int(days.min()), int(days.max())
    check_span(np.datetime64(first, "D"), np.datetime64(last, "D"))
    all_flow, all_flags = np.full(last - first + 1, np.nan), np.zeros(last - first + 1, np.uint8)
    all_flow[days - first], all_flags[days - first] = flow, flags
    return first, all_flow, all_flags
