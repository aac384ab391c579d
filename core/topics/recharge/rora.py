"""Recharge from how far each rise displaces the recession: Rutledge's RORA, on one stretch."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise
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


@dataclass(frozen=True)
class _Recession:
    """The groundwater flow that a rise leaves behind."""

    day: float  # from which it falls at the rate of K
    flow: float
    k: float
    # Until then it is the recession before it, and a part that falls as the root of time.
    earlier: tuple[float, float] = (0, 0)
    peak: int = 0
    strength: float = 0

    def extrapolated(self, day: float) -> float:
        return float(self.flow * 10 ** ((self.day - day) / self.k))

    def at(self, day: int) -> float:
        if day > self.day:
            return self.extrapolated(day)
        before = self.earlier[1] * 10 ** ((self.earlier[0] - day) / self.k)
        return float(before + self.strength / math.sqrt(day - self.peak))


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
    recession, events = _Recession(runs[0][1] - 1, q[runs[0][1] - 1], k), []
    for (_, after_last), (start, stop) in pairwise(runs):
        if stop > len(q) - 2:
            break
        peak = max(reversed(range(after_last, start)), key=q.__getitem__)
        days = range(start, max(min(stop, peak + longest + 1), start + 1))
        strength = sum((q[t] - recession.at(t)) * math.sqrt(t - peak) for t in days) / len(days)
        displacement, baseline = (
            strength / math.sqrt(critical),
            recession.extrapolated(peak + critical),
        )
        inches = 2 * INCHES * displacement * k / (_LN_10 * area_sqmi)
        events.append(Event(peak, days[-1] - peak, baseline, displacement, inches))
        earlier = recession.day, recession.flow
        recession = _Recession(peak + critical, baseline + displacement, k, earlier, peak, strength)
    return events
