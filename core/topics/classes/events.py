"""Events: spells of days in one class."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...analysis.analysis import Analysis, computed_once
from ...daily.spells import Array, days_in_spells, first_maximum
from .codes import EXTREME_LOW, PULSE, classes_of


@dataclass(frozen=True, eq=False)
class Events:
    """One element an event, in date order. Days are positions in the record."""

    flow_class: Array
    start: Array
    duration: Array
    peak_day: Array
    peak: Array  # the least flow, for an extreme low
    flow_days: Array  # the sum of its daily flows
    rise_rate: Array
    fall_rate: Array


@computed_once
def events_of(analysis: Analysis) -> Events:
    return find_events(analysis.flow, classes_of(analysis).final)


def find_events(flow: Array, code3: Array) -> Events:
    bounded = np.concatenate(([np.nan], code3, [np.nan]))  # NaN differs even from itself
    edges = np.flatnonzero(bounded[1:] != bounded[:-1])
    known = ~np.isnan(code3[edges[:-1]])
    starts, stops = edges[:-1][known], edges[1:][known]
    flow_class = code3[starts].astype(int)

    days, owner = days_in_spells(starts, stops)
    signed = np.where(code3 == EXTREME_LOW, -flow, flow)
    peak_day = days[first_maximum(signed[days], owner)]
    peak = flow[peak_day]
    # The day before the record (−1) and the day after it both fall on this NaN, so an event that
    # the record cuts off has no rate there.
    padded = np.append(flow, np.nan)
    high = flow_class >= PULSE
    return Events(
        flow_class,
        starts,
        stops - starts,
        peak_day,
        peak,
        np.bincount(owner, flow[days], len(starts)),
        np.where(high, (peak - padded[starts - 1]) / (peak_day - starts + 1), np.nan),
        np.where(high, (padded[stops] - peak) / (stops - peak_day), np.nan),
    )
