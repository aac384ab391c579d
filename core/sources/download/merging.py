"""What a reply does to the flows that are held. An empty one is not believed at once."""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np

from ....i18n import tr
from ...daily.record import Flag, check_span
from ...daily.spells import Array, as_list
from ...errors import BaseflowError
from ..gauge import GaugeInfo
from .holdings import (
    ACTIVE_WITHIN_DAYS,
    EVER,
    NOW,
    Coverage,
    Holding,
    Window,
    basis_of,
    day_number,
    day_of,
)
from .service import Reply, Rows


def updated(
    earlier: Holding | None,
    extends: bool,
    reply: Reply,
    choice: tuple[tuple[str, ...], str | None],
    gauge: GaugeInfo,
    name: str,
) -> Holding:
    """`earlier` with the days of the reply's window replaced; without `extends`, those alone.

    `choice` holds the series to use and a note on them. `name` is the service's.
    """
    window, held, now = reply.window, earlier if extends else None, time.time()
    listed = day_number(gauge.rec_begin, EVER), day_number(gauge.rec_end, NOW)
    expected = max(window[0], listed[0]), min(window[1], listed[1], day_of(now))
    if not reply.offered and _count_flows(earlier, expected):
        text = tr("{0} sent no flows for days that it had before. Run again later.")
        raise BaseflowError(text.format(name))

    used, note = choice
    first, flow, flags = _joined(
        held, window, [reply.offered[s] for s in used if s in reply.offered]
    )
    start, end = window[0], min(window[1], day_of(now))
    coverage = Coverage(start, end, end + 1, now, now, basis_of(gauge), listed[1])
    if held:
        coverage, note = _extended(held.coverage, coverage, window), note or held.note
    unsettled = _unsettled_from(
        first, flow, flags, (coverage.start, coverage.end), listed[0], day_of(now)
    )
    if gauge.is_open and not gauge.rec_end:
        # Its flows may come years late, and its description will not tell when they have.
        known = first + np.flatnonzero(np.isfinite(flow))
        unsettled = min(unsettled, int(known[-1]) + 1 if len(known) else coverage.start)
    recent = day_of(now) - reply.revised_days
    if reply.revised_days and Holding(coverage, first, flow, flags).count_flows((recent, NOW)):
        unsettled = min(unsettled, max(recent, coverage.start))
    coverage = replace(coverage, unsettled_from=unsettled)
    holding = Holding(coverage, first, flow, flags, next(iter(used), None), note)

    if earlier and _has_lost_its_series(earlier, holding, gauge, used, window):
        text = tr("{0} sent too few flows of the series that it had before. Run again later.")
        raise BaseflowError(text.format(name))

    if not reply.offered:
        is_in_doubt = _is_news(expected, held) and bool(gauge.rec_end or not gauge.described)
    else:
        # A real gap can fill a request, so the same days a second time are believed.
        days = _count_flows(holding, window)
        is_in_doubt = reply.had_empty_page and days != _count_flows(earlier, window)
        if is_in_doubt:
            text = tr("Part of the reply from {0} was empty, so days may be missing. Run again.")
            holding = replace(holding, note=" ".join(filter(None, (text.format(name), note))))
    return replace(holding, coverage=replace(coverage, checked=0)) if is_in_doubt else holding


def _has_lost_its_series(
    earlier: Holding, new: Holding, gauge: GaugeInfo, used: tuple[str, ...], window: Window
) -> bool:
    """Whether a lesser series would take the place of one that is still listed."""
    is_passed_over = earlier.series in gauge.used_series and earlier.series not in used
    return is_passed_over and new.count_flows(window) < earlier.count_flows(window)


def _count_flows(held: Holding | None, window: Window) -> int:
    return held.count_flows(window) if held else 0


def _is_news(days: Window, held: Holding | None) -> bool:
    """Whether any of these days has not been answered for yet."""
    if days[0] > days[1] or held is None:
        return days[0] <= days[1]
    return days[0] < held.coverage.start or days[1] > min(
        held.coverage.end, held.coverage.listed_end
    )


def _extended(before: Coverage, new: Coverage, window: Window) -> Coverage:
    both = replace(before, start=min(new.start, before.start), end=max(new.end, before.end))
    is_update = window[0] <= before.unsettled_from and window[1] >= before.end
    return replace(both, fetched=new.fetched, listed_end=new.listed_end) if is_update else both


def _joined(held: Holding | None, window: Window, series: list[Rows]) -> tuple[int, Array, Array]:
    """The first day, the flows and the flags. Of `series`, the first with a value stands."""
    parts: list[tuple[Array, Array, Array]] = [
        (np.empty(0, dtype=np.int64), np.empty(0), np.empty(0, dtype=np.uint8))
    ]
    for rows in reversed(series):
        asked = (rows.days >= window[0]) & (rows.days <= window[1])
        parts.append((rows.days[asked], rows.flow[asked], rows.flags[asked]))
    if held:
        days = held.first + np.arange(len(held.flow))
        kept = (days < window[0]) | (days > window[1])
        parts.append((days[kept], held.flow[kept], held.flags[kept]))
    return _on_calendar(*map(np.concatenate, zip(*parts, strict=True)))


def _unsettled_from(
    first: int, flow: Array, flags: Array, covered: Window, begin: int, today: int
) -> int:
    """The day after the last approved value that comes before any day still open to change.

    Open are provisional days, and the missing days of the past year at a gauge that is active.
    """
    days = first + np.arange(len(flow))
    known = days[np.isfinite(flow)]
    open_days = as_list(days[(flags & Flag.PROVISIONAL) > 0][:1])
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
