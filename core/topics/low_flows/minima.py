"""Each year's lowest mean flow over some days, and the means that need no fit."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ....i18n import tr
from ...daily.calendar import Calendar
from ...daily.spells import Array, days_in_spells, window_means
from ...daily.yearly import Yearly
from ...errors import SettingsError

_DAY_OF_YEAR = re.compile(r"\s*(\d\d?)?\s*([^\W\d_]{3,})\.?\s*(\d\d?)?\s*")
# Settings store them, so they are never translated.
_MONTH_NAMES = (
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
)
_MONTH_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


@dataclass(frozen=True)
class Season:
    """A part of each year, or all of it. It is named for the year in which it ends."""

    first_month: int
    first_day: int
    last_month: int
    last_day: int | None  # None for the month's last

    @classmethod
    def whole_year(cls, first_month: int) -> Season:
        return cls(first_month, 1, (first_month - 2) % 12 + 1, None)

    def bounds(self, years: Array) -> tuple[Array, Array]:
        """Its first day in each year, and the day after its last."""
        wraps = (self.first_month, self.first_day) > (self.last_month, self.last_day or 31)

        def day(year: Array, month: int, days_on: int) -> Array:
            months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
            return months.astype("datetime64[D]") + np.timedelta64(days_on, "D")

        stops = day(years, self.last_month + (self.last_day is None), self.last_day or 0)
        return day(years - int(wraps), self.first_month, self.first_day - 1), stops

    @property
    def fewest_days(self) -> int:
        return _fewest_days(self)


@lru_cache
def _fewest_days(season: Season) -> int:
    starts, stops = season.bounds(np.array([2002]))
    return int((stops - starts).astype(int)[0])


def _month_named(word: str) -> int:
    """0 for January; -1 unless the word is how a month's name starts."""
    return next((n for n, name in enumerate(_MONTH_NAMES) if name.startswith(word.lower())), -1)


def parse_season(text: str) -> Season:
    """From "Jun-Sep", "15 Jun - 15 Sep" or "Jun 15 - Sep 15"."""
    ends: list[tuple[int, int | None] | None] = []
    for part in re.split(r"[-–]| to ", text):
        match = _DAY_OF_YEAR.fullmatch(part)
        month = _month_named(match[2]) if match and not (match[1] and match[3]) else -1
        day = int(match[1] or match[3]) if match and (match[1] or match[3]) else None
        if ends and (month, day) == (1, 29):
            day = None  # to the end of February
        ends.append(
            (month + 1, day)
            if month >= 0 and (day is None or 1 <= day <= _MONTH_DAYS[month])
            else None
        )
    first, last = ends[0], ends[-1]
    if len(ends) > 2 or first is None or last is None:
        text = tr(
            "The low-flow season must be such as 'Jun-Sep' or '15 Jun - 15 Sep', not '{0}'."
        ).format(text)
        raise SettingsError(text)
    return Season(first[0], first[1] or 1, *last)


@dataclass(frozen=True, eq=False)
class Minima:
    """A value for each year of which the record has any day."""

    years: Array
    days_with_flow: Array
    flow: Array  # NaN unless every day of the year has a flow
    first_day: Array  # of the lowest window, as a position in the record

    @property
    def is_complete(self) -> Array:
        return ~np.isnan(self.flow)

    @property
    def known(self) -> Array:
        return self.flow[self.is_complete]

    @property
    def series(self) -> Yearly:
        return Yearly(self.years[self.is_complete], self.known)


def annual_minima(flow: Array, first: np.datetime64, days: int, season: Season) -> Minima:
    """No window reaches out of its year."""
    first_year = int(first.astype("datetime64[Y]").astype(int)) + 1970
    years: Array = np.arange(first_year, first_year + len(flow) // 365 + 3)
    starts, stops = ((dates - first).astype(int) for dates in season.bounds(years))
    is_touched = (stops > 0) & (starts < len(flow))
    years, starts, stops = years[is_touched], starts[is_touched], stops[is_touched]
    counted = np.append(0, np.cumsum(~np.isnan(flow)))
    with_flow = counted[np.minimum(stops, len(flow))] - counted[np.maximum(starts, 0)]

    means = window_means(flow, days)
    lowest, first_days = np.full(len(years), np.nan), np.zeros(len(years), int)
    if len(whole := np.flatnonzero(with_flow == stops - starts)):
        windows, year = days_in_spells(starts[whole], stops[whole] - days + 1)
        own, firsts = means[windows], np.searchsorted(year, np.arange(len(whole)))
        lowest[whole] = np.minimum.reduceat(own, firsts)
        ties = np.flatnonzero(own <= (lowest[whole] * (1 + 1e-12))[year])
        first_days[whole] = windows[ties[np.searchsorted(ties, firsts)]]
    return Minima(years, with_flow, lowest, first_days)


def centred_minima(flow: Array, first: np.datetime64, days: int, first_month: int) -> Array:
    """As lfstat takes them: centred windows across year ends, in every year that has one."""
    means = window_means(flow, days)
    years = Calendar(first, len(flow), first_month).water_year[(days - 1) // 2 :][: len(means)]
    if not len(means):
        return means
    lowest = np.fmin.reduceat(means, np.flatnonzero(np.diff(years, prepend=0)))
    return lowest[~np.isnan(lowest)]


def harmonic_mean(flow: Array) -> float:
    """Of the positive flows, times their share of the days with a flow."""
    positive = flow[flow > 0]
    if not len(positive):
        return 0.0
    return float(len(positive) ** 2 / np.count_nonzero(flow >= 0) / (1 / positive).sum())
