"""One parameter's summary over a period, and its change between two."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...daily.spells import Array, as_list
from ...daily.statistics import percentiles

LEVELS = (10, 25, 50, 75, 90)
_YEAR = 366
_TIE = 1e-9


@dataclass(frozen=True, eq=False)
class PeriodSummary:
    """NaN where there is no value."""

    years: int
    percentiles: Array  # at LEVELS
    dispersion: float

    @property
    def median(self) -> float:
        return float(self.percentiles[2])


@dataclass(frozen=True, eq=False)
class Change:
    before: PeriodSummary
    after: PeriodSummary
    difference: float  # between the medians
    median_deviation: float
    dispersion_deviation: float
    bounds: tuple[float, float]  # of the range of variability
    expected: Array  # years below, within and above it
    observed: Array

    @property
    def alteration(self) -> Array:
        """Below, within and above the range."""
        expected = np.where(self.expected > 0, self.expected, np.nan)
        alteration: Array = (self.observed - expected) / expected
        return alteration


def summarise(values: Array, is_date: bool = False) -> PeriodSummary:
    known = values[~np.isnan(values)]
    levels = percentiles(unwrapped(known, known) if is_date else known, LEVELS)
    spread = _difference(levels[3], levels[1])
    if is_date:
        return PeriodSummary(len(known), _wrapped(levels), spread / _YEAR)
    return PeriodSummary(len(known), levels, _share(spread, float(levels[2])))


def compare(before: Array, after: Array, is_date: bool = False) -> Change:
    first, second = summarise(before, is_date), summarise(after, is_date)
    difference = _difference(second.median, first.median)
    before, after = before[~np.isnan(before)], after[~np.isnan(after)]
    if is_date:
        difference = (difference + _YEAR / 2) % _YEAR - _YEAR / 2
        before, after = unwrapped(before, before), unwrapped(after, before)
    bounds = percentiles(before, (33, 67))
    expected = _counts(before, bounds) * len(after) / max(len(before), 1)
    lower, upper = _wrapped(bounds) if is_date else bounds
    return Change(
        first,
        second,
        difference,
        abs(_share(difference, _YEAR / 2 if is_date else first.median)),
        abs(_share(_difference(second.dispersion, first.dispersion), first.dispersion)),
        (float(lower), float(upper)),
        expected,
        _counts(after, bounds),
    )


def unwrapped(dates: Array, usual: Array) -> Array:
    """Moves dates by a year, so that those around the fullest quarter of `usual` lie together."""
    quarter = np.bincount(np.searchsorted([91, 183, 274], usual), minlength=4).argmax()
    if quarter == 3:
        return np.where(dates <= 183, dates + _YEAR, dates)
    return np.where(dates > 274, dates - _YEAR, dates) if quarter == 0 else dates


def _wrapped(dates: Array) -> Array:
    return _YEAR - (-dates % _YEAR)


def _difference(one: float, other: float) -> float:
    """0 where it is only the dust that a unit has left, since it may become a divisor."""
    return 0.0 if abs(one - other) <= _TIE * abs(other) else float(one - other)


def _share(part: float, whole: float) -> float:
    return part / whole if whole else np.nan


def _counts(values: Array, bounds: Array) -> Array:
    """A value on a bound is within, whatever dust a unit has left on it."""
    lower, upper = as_list(bounds)
    lower, upper = lower - _TIE * abs(lower), upper + _TIE * abs(upper)
    below, above = np.count_nonzero(values < lower), np.count_nonzero(values > upper)
    return np.array([below, len(values) - below - above, above])
