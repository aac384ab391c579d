"""Cuts a record to the period, and applies the rules for provisional days and short gaps."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..daily.record import Flag, FlowRecord, first_day
from ..daily.spells import Array, days_in_spells, spells
from .settings import SettingValues


@dataclass(frozen=True, eq=False)
class PreparedFlow:
    first: np.datetime64
    flow: Array  # in the record's own unit
    flags: Array


def prepare(record: FlowRecord, settings: SettingValues) -> PreparedFlow:
    first = first_day(record.flow.index)

    def days_to(date: str, extra: int) -> int:
        return max(0, int((np.datetime64(date) - first).astype(int)) + extra)

    start = days_to(settings["start"], 0) if settings["start"] else 0
    stop = days_to(settings["end"], 1) if settings["end"] else len(record.flow)
    # A period that ends inside a gap must give the same record as a download of just that period.
    known = start + np.flatnonzero(~np.isnan(record.flow.to_numpy()[start:stop]))
    if len(known):
        start = int(known[0]) if settings["start"] else start
        stop = int(known[-1]) + 1 if settings["end"] else stop
    flow, flags = record.flow.to_numpy()[start:stop].copy(), record.flags[start:stop].copy()
    left_out = (flags & Flag.PROVISIONAL > 0) & settings["approved_only"]
    flow[left_out] = np.nan
    if settings["fill_gap_days"]:
        flags[_fill_short_gaps(flow, settings["fill_gap_days"])] |= Flag.FILLED.value
    return PreparedFlow(first + np.timedelta64(start, "D"), flow, flags)


def _fill_short_gaps(flow: Array, longest: int) -> Array:
    """Fills `flow` in place, and gives the days filled."""
    missing = np.isnan(flow)
    starts, stops = spells(missing)
    short = (stops - starts <= longest) & (starts > 0) & (stops < len(flow))
    days, _ = days_in_spells(starts[short], stops[short])
    if len(days):
        flow[days] = np.interp(days, np.flatnonzero(~missing), flow[~missing])
    return days
