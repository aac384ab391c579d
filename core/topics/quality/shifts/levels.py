"""What the searches for a shift share. A level is ln(flow): −∞ if dry, and NaN if missing."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ....daily.calendar import DAYS_PER_YEAR
from ....daily.spells import Array

YEAR = 365
CLEAN_JUMP = 10  # times the unrest around it
_FEWEST_WET_DAYS = 10  # of a year that is to count
_USUAL_SCATTER = 0.4  # of a yearly level. It stands in for two years, so few years prove little
_AROUND = np.arange(-4, 4)[:, None]
_CERTAIN_PROOF = 1.7
# Twelfths of a year, counted from the record's start. They repeat every four years.
_MONTH_OF_DAY = (np.arange(4 * DAYS_PER_YEAR) % DAYS_PER_YEAR * 12 / DAYS_PER_YEAR).astype(int)


@dataclass(frozen=True)
class Shift:
    """The days from `start` to before `stop` are about `factor` times the level of the others."""

    start: int
    stop: int
    step: float  # in level
    proof: float  # 1 is about the most that sound rivers show

    @property
    def factor(self) -> float:
        return math.exp(max(min(self.step, 100), -100))

    @property
    def is_certain(self) -> bool:
        return self.proof >= _CERTAIN_PROOF


def levels_of(flow: Array) -> Array:
    with np.errstate(divide="ignore"):
        return np.log(flow)


def daily_changes(level: Array) -> Array:
    """From each day to the next; NaN where either is dry or missing."""
    wet = np.where(level > -np.inf, level, np.nan)
    return wet[1:] - wet[:-1]


def yearly_levels(level: Array, length: int = YEAR) -> tuple[Array, Array]:
    """The years that count, from the first day on; and rows of their highs, means and lows."""
    years = level[: len(level) // length * length].reshape(-1, length)
    is_wet = years > -np.inf
    wet_days = np.count_nonzero(is_wet, axis=1)
    means = years.sum(axis=1, where=is_wet) / np.maximum(wet_days, 1)
    lows = years.min(axis=1, where=is_wet, initial=np.inf)
    seen = length - np.count_nonzero(np.isnan(years), axis=1)
    is_seen = 2 * seen >= seen.max(initial=0)  # some gauges run only in the summer
    counted = np.flatnonzero(is_seen & (wet_days >= min(_FEWEST_WET_DAYS, length)))
    return counted, np.array([np.fmax.reduce(years, axis=1), means, lows])[:, counted]


def steps_between(inside: Array, outside: Array) -> tuple[Array, Array]:
    """From two sets of yearly levels, the step in each row; and the same in standard errors."""
    n, m = inside.shape[1], outside.shape[1]
    steps = inside.mean(axis=1) - outside.mean(axis=1)
    squares = n * inside.var(axis=1) + m * outside.var(axis=1) + 2 * _USUAL_SCATTER**2
    return steps, steps / np.sqrt(squares / (n + m) * (1 / n + 1 / m))


def usual_for_season(levels: Array, days: Array) -> Array:
    """For each of `days`, the mean of the `levels` of its month in all years."""
    month = _MONTH_OF_DAY[days % len(_MONTH_OF_DAY)]
    return (np.bincount(month, levels, 12) / np.maximum(np.bincount(month, None, 12), 1))[month]


def changes_on(level: Array, days: Array) -> tuple[Array, Array]:
    """Each day's change of level; and its unrest, the mean change on the six days around it."""
    if not len(days):
        return np.empty(0), np.empty(0)
    changes = daily_changes(level.take(days + _AROUND, mode="clip"))
    sizes = np.abs(changes)
    sizes[np.isnan(sizes)] = 0.5
    return changes[3], (sizes.sum(axis=0) - sizes[3]) / 6 + 0.05
