"""Recharge from how far each rise displaces the recession: Rutledge's RORA, on one stretch."""

from __future__ import annotations

import math
from itertools import pairwise
from math import sqrt
from typing import NamedTuple

import numpy as np

from ...daily.spells import Array, as_list, spells

CRITICAL_TIME = 0.2144  # times K
_DRY_CFS = 0.01
INCHES = 0.0371901  # one ft³/s for a day, on a square mile
_LN_10 = 2.3025851


class Event(NamedTuple):
    peak: int  # a position in the stretch
    last_day: int  # of the fit, counted from the peak
    baseline: float  # the flow at the critical time, had there been no rise
    displacement: float
    inches: float


class _Recession(NamedTuple):
    """The groundwater flow that a rise leaves behind."""

    day: float  # from which it falls at the rate of K
    flow: float
    # Until then it is the recession before it, and a part that falls as the root of time.
    earlier_day: float = 0
    earlier_flow: float = 0
    peak: int = 0
    strength: float = 0


def _strength(q: list[float], days: range, peak: int, k: float, under: _Recession) -> float:
    """The mean of the flow above a recession, times the root of the days since the peak."""
    day, flow, earlier_day, earlier_flow, earlier_peak, strength = under
    total = 0.0
    for t in days:
        if t > day:
            below = flow * 10.0 ** ((day - t) / k)
        else:
            below = earlier_flow * 10.0 ** ((earlier_day - t) / k) + strength / sqrt(
                t - earlier_peak
            )
        total += (q[t] - below) * sqrt(t - peak)
    return total / len(days)


def required_days(area_sqmi: float) -> int:
    """Of recession, after which all flow is groundwater."""
    return math.floor(round(area_sqmi**0.2, 9)) + 1


def groundwater_runs(q: Array, required: int) -> list[tuple[int, int]]:
    """The start and stop of each run of days that follow `required` days without a rise."""
    starts, stops = spells(np.diff(q) <= 0)
    is_long = stops - starts >= required
    return list(zip(as_list(starts[is_long] + required), as_list(stops[is_long] + 1), strict=True))


def recharge_events(flow_cfs: Array, area_sqmi: float, k: float, required: int) -> list[Event]:
    flow = np.where(flow_cfs == 0, _DRY_CFS, flow_cfs)
    q, runs = as_list(flow), groundwater_runs(flow, required)
    if not runs:
        return []
    critical = CRITICAL_TIME * k
    longest = max(math.floor(critical), required)
    under, events = _Recession(runs[0][1] - 1, q[runs[0][1] - 1]), []
    for (_, after_last), (start, stop) in pairwise(runs):
        if stop > len(q) - 2:
            break
        backwards = q[after_last:start][::-1]  # since a tie goes to the later day
        peak = start - 1 - backwards.index(max(backwards))
        days = range(start, max(min(stop, peak + longest + 1), start + 1))
        strength = _strength(q, days, peak, k, under)
        displacement = strength / sqrt(critical)
        baseline = under.flow * 10.0 ** ((under.day - (peak + critical)) / k)
        inches = 2 * INCHES * displacement * k / (_LN_10 * area_sqmi)
        events.append(Event(peak, days[-1] - peak, baseline, displacement, inches))
        under = _Recession(
            peak + critical, baseline + displacement, under.day, under.flow, peak, strength
        )
    return events
