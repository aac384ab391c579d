"""Sen's slope and the Mann-Kendall test."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .spells import Array
from .yearly import serial_widening


@dataclass(frozen=True)
class Trend:
    slope: float  # per year
    intercept: float
    p: float
    p_serial: float  # allowing for runs of wet and dry years


def trend(years: Array, values: Array) -> Trend:
    """Sen's slope, and the two-sided Mann-Kendall p with tie and continuity corrections."""
    values = without_dust(values)
    earlier, later = pairs_of(len(values))
    excess = max(abs(float(np.sign(values[later] - values[earlier]).sum())) - 1, 0)
    scaled = excess / math.sqrt(2 * score_variance(values))
    slope = float(sen_slope(years, values))
    level = values - slope * years
    widening = float(serial_widening(years, level, 2))
    return Trend(slope, float(np.median(level)), math.erfc(scaled), math.erfc(scaled / widening))


def without_dust(values: Array) -> Array:
    """Rounding keeps equal years tied, whatever dust their sums picked up."""
    return np.round(values, 11)


@lru_cache(maxsize=64)
def pairs_of(count: int) -> tuple[Array, ...]:
    """The positions of the earlier and the later of every two values."""
    return np.triu_indices(count, 1)


def sen_slope(years: Array, values: Array) -> Array:
    """`values` may hold a series in each row."""
    earlier, later = pairs_of(len(years))
    slopes = (values[..., later] - values[..., earlier]) / (years[later] - years[earlier])
    return np.median(slopes, axis=-1)


def score_variance(values: Array) -> float:
    """Of Mann-Kendall's S, over all orders of `values`. It is 1 where all are equal, and S is 0."""
    count, (_, tied) = len(values), np.unique(values, return_counts=True)
    ties = (tied * (tied - 1) * (2 * tied + 5)).sum()
    return float((count * (count - 1) * (2 * count + 5) - ties) / 18) or 1.0
