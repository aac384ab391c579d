"""Finds the pattern that a dam's gates or an intake leave. It is no damage."""

from __future__ import annotations

import numpy as np

from ...daily.calendar import DAYS_PER_YEAR
from ...daily.spells import Array

_FALL = 3
_STEADY = 1.25  # the most that the three days before may differ, as a factor
_FEWEST_CLOSINGS, _YEARS_PER_CLOSING = 5, 3
_ORDINARY_STEPS = 20


def gate_closings(flow: Array, order: Array) -> Array:
    """The days on which a steady, ordinary flow falls at once, if the river often does that."""
    days = np.flatnonzero(_FALL * flow[3:] < flow[2:-1]) + 3
    days = days[flow[days] > 0]  # a fall to 0 may as well be a missing day
    if len(days) < _FEWEST_CLOSINGS:
        return days[:0]
    wet = flow[order[flow[order] > 0]]
    low, high = wet[len(wet) // 4], wet[len(wet) * 9 // 10]
    if len(wet) < len(order):  # a trickle may stop from one day to the next
        low = max(low, _ORDINARY_STEPS * wet[0])
    before = flow[days[:, None] - np.arange(1, 4)]
    least = before.min(axis=1)
    days = days[(before.max(axis=1) < _STEADY * least) & (least > low) & (least < high)]
    usual = max(_FEWEST_CLOSINGS, len(order) / DAYS_PER_YEAR / _YEARS_PER_CLOSING)
    return days if len(days) >= usual else days[:0]
