"""The months and water years of a daily series."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from .spells import Array

DAYS_PER_YEAR = 365.25
SECONDS_PER_DAY = 86_400
# A year with fewer days of flow is too thin to stand for that year.
USABLE_YEAR_DAYS = 330


class Calendar:
    """The months and water years of `length` days from `first`."""

    def __init__(self, first: np.datetime64, length: int, water_year_start: int = 10) -> None:
        self.dates = first + np.arange(length, dtype="timedelta64[D]")
        self.water_year_start = water_year_start

    @cached_property
    def months(self) -> Array:
        """Every month that the record touches, as datetime64[M]."""
        if not len(self.dates):
            return np.empty(0, dtype="datetime64[M]")
        first, last = self.dates[[0, -1]].astype("datetime64[M]")
        return first + np.arange(int((last - first).astype(int)) + 1)

    @cached_property
    def month_index(self) -> Array:
        """Each day's position in `months`."""
        starts = np.searchsorted(self.dates, self.months.astype("datetime64[D]"))
        return np.repeat(np.arange(len(starts)), np.diff(starts, append=len(self.dates)))

    @cached_property
    def month(self) -> Array:
        """Each day's month of the year, 1 to 12."""
        return (self.months.astype(np.int64) % 12 + 1)[self.month_index]

    @cached_property
    def water_year(self) -> Array:
        """Each day's water year, named for the calendar year in which it ends."""
        shifted = self.months.astype(np.int64) + self._months_early
        return (shifted // 12 + 1970)[self.month_index]

    @cached_property
    def years(self) -> Array:
        """Every water year that the record touches."""
        if not len(self.dates):
            return np.empty(0, dtype=np.int64)
        return np.arange(self.water_year[0], self.water_year[-1] + 1)

    @cached_property
    def year_index(self) -> Array:
        """Each day's position in `years`."""
        return self.water_year - self.years[:1]

    @cached_property
    def year_first_days(self) -> Array:
        """The position of the record's first day in each of `years`."""
        return np.searchsorted(self.water_year, self.years)

    @cached_property
    def year_starts(self) -> Array:
        months = ((self.years - 1970) * 12 - self._months_early).astype("datetime64[M]")
        return months.astype("datetime64[D]")

    @cached_property
    def year_lengths(self) -> Array:
        """The days in each of `years`, whether or not the record covers them."""
        return _days_from(self.year_starts.astype("datetime64[M]"), 12)

    @property
    def month_lengths(self) -> Array:
        return _days_from(self.months, 1)

    def days_by_year(self, mask: Array) -> Array:
        """How many of the days that `mask` picks fall in each of `years`."""
        if mask.dtype == bool and len(mask):
            return np.add.reduceat(mask, self.year_first_days, dtype=np.intp)
        return np.bincount(self.year_index[mask], minlength=len(self.years))

    @property
    def _months_early(self) -> int:
        """By how many months a water year starts before the calendar year that names it."""
        return (13 - self.water_year_start) % 12


def _days_from(starts: Array, months: int) -> Array:
    stops = starts + np.timedelta64(months, "M")
    return (stops.astype("datetime64[D]") - starts.astype("datetime64[D]")).astype(int)
