"""Calendar and run arithmetic on arrays that hold one value a day."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeAlias, cast

import numpy as np

Array: TypeAlias = "np.ndarray[Any, Any]"

SHORTEST_STRETCH = 31
DAYS_PER_YEAR = 365.25
SECONDS_PER_DAY = 86_400
# A year with fewer days of flow is too thin to stand for that year.
USABLE_YEAR_DAYS = 330


def as_list(values: Array) -> list[Any]:
    """`tolist`, which some numpy releases type as a union of every nesting."""
    return cast("list[Any]", values.tolist())


def runs(mask: Array) -> tuple[Array, Array]:
    """The starts and (exclusive) stops of each run of True."""
    padded = np.concatenate(([False], mask, [False]))
    edges = np.flatnonzero(padded[1:] != padded[:-1])
    return edges[::2], edges[1::2]


def spans(starts: Array, stops: Array) -> tuple[Array, Array]:
    """Every position in the given spans, and the number of the span that each belongs to."""
    lengths = stops - starts
    owner = np.repeat(np.arange(len(starts)), lengths)
    return np.arange(len(owner)) + (stops - np.cumsum(lengths))[owner], owner


def first_maximum(values: Array, owner: Array) -> Array:
    """Where each span of `spans` first reaches its largest value."""
    if not len(values):
        return np.empty(0, dtype=np.intp)
    starts = np.flatnonzero(np.concatenate(([True], owner[1:] != owner[:-1])))
    at_top = np.flatnonzero(values == np.maximum.reduceat(values, starts)[owner])
    return at_top[np.searchsorted(at_top, starts)]


def window_minimum(values: Array, width: int) -> Array:
    """The least value in each full window, found by doubling the width."""
    covered = 1
    while covered < width:
        step = min(covered, width - covered)
        values = np.minimum(values[:-step], values[step:])
        covered += step
    return values


def stretches(flow: Array, shortest: int = SHORTEST_STRETCH) -> list[slice]:
    """The unbroken stretches of flow that last at least `shortest` days."""
    starts, stops = runs(~np.isnan(flow))
    long_enough = stops - starts >= shortest
    return list(map(slice, starts[long_enough].tolist(), stops[long_enough].tolist()))


def by_stretch(
    flow: Array, compute: Callable[[Array], Array], shortest: int = SHORTEST_STRETCH
) -> Array:
    """`compute` on each stretch as a record of its own; NaN elsewhere."""
    result = np.full(len(flow), np.nan)
    for stretch in stretches(flow, shortest):
        result[stretch] = compute(flow[stretch])
    return result


class Calendar:
    """The months and water years of `length` days from `first`."""

    def __init__(self, first: np.datetime64, length: int, water_year_start: int = 10) -> None:
        self.dates = first + np.arange(length)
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

    @property
    def year_starts(self) -> Array:
        months = ((self.years - 1970) * 12 - self._months_early).astype("datetime64[M]")
        return months.astype("datetime64[D]")

    @property
    def year_lengths(self) -> Array:
        """The days in each of `years`, whether or not the record covers them."""
        return _days_from(self.year_starts.astype("datetime64[M]"), 12)

    @property
    def month_lengths(self) -> Array:
        return _days_from(self.months, 1)

    def days_by_year(self, mask: Array) -> Array:
        return np.bincount(self.year_index[mask], minlength=len(self.years))

    @property
    def _months_early(self) -> int:
        return (13 - self.water_year_start) % 12


def _days_from(starts: Array, months: int) -> Array:
    return ((starts + months).astype("datetime64[D]") - starts.astype("datetime64[D]")).astype(int)
