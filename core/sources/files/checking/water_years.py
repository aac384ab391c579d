"""Columns of year, month and day in which the year, or the months too, are hydrological."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .....i18n import tr
from ....daily.spells import Array
from ....declare.parameters import MONTHS
from .. import vocabulary as words
from ..cells.dates import NO_DAY, day_numbers, year_month_day
from ..finding.table import FileTable
from ..options import AmbiguousFileError, Options

_STARTS = (10, 11, 9, 7, 4, 3, 5, 6, 8, 12, 2)  # the likeliest first


@dataclass(frozen=True, eq=False)
class _Written:
    """The dates as written, and the days that they are under each way of counting."""

    year: Array
    month: Array
    day: Array

    def by_calendar(self) -> Array:
        return day_numbers(self.year, self.month, self.day)

    def by_water_year(self, start: int, is_named_for_its_end: bool = True) -> Array:
        year = self.year if is_named_for_its_end else self.year + 1
        return day_numbers(np.where(self.month >= start, year - 1, year), self.month, self.day)

    def by_months_from(self, start: int) -> Array:
        return _Written(self.year, (self.month + start - 2) % 12 + 1, self.day).by_water_year(start)

    def year_turns_in(self) -> int | None:
        """The month in which the year's number changes; None if the rows do not show it."""
        for order in (slice(None), slice(None, None, -1)):
            year, month, day = self.year[order], self.month[order], self.day[order]
            starts_month = (month[1:] == month[:-1] % 12 + 1) & (day[1:] == 1) & (day[:-1] >= 28)
            if len(turns := month[1:][starts_month & (np.diff(year) == 1)]):
                return int(turns.min())
            if (starts_month & (month[1:] == 1)).any():  # one year's number runs through New Year
                return int(month[0]) if month[0] > 1 else None
        return None


def calendar_days(table: FileTable, options: Options) -> tuple[Array, list[str]] | None:
    """Each row's day and a note; None if these are calendar years and months."""
    written, answer = _Written(*year_month_day(table.stamps, "ymd")), options["year_start"]
    is_year_first = (table.stamps["digits"][:, 0] == 4).all()
    if answer == 1 or not is_year_first or not np.isin(written.month, range(1, 13)).all():
        return None
    counted_from, is_real = _counted_from(table, written.month), _are_real(written.by_calendar())
    if not is_real and not answer:
        _ask_about_months(table, written, counted_from)
    start = counted_from or (None if is_real else answer)
    if start and _are_real(days := written.by_months_from(start)):
        note = tr("Years and months were read as hydrological ones, counted from {0}.")
        return days[table.stamp_of], [note.format(MONTHS[start])]

    turns_in = written.year_turns_in()
    is_so_headed = table.headings[table.dialect.date_columns[0]].matches(words.WATER_YEAR)
    if not is_so_headed and turns_in in (None, 1):
        return None
    if start := (turns_in if turns_in != 1 else None) or answer:
        # Unasked, only a 29 February tells whether a year is named for its end or its beginning.
        ways = [written.by_water_year(start, is_end) for is_end in (True, False)]
        real = list(filter(_are_real, ways))
        if len(real) == 1 or (real and answer):
            note = tr("The years were read as water years that start in {0}.")
            return real[0][table.stamp_of], [note.format(MONTHS[start])]
        if not real:
            return None
    problem = tr(
        "The years are hydrological ones. If each is named for the calendar year in which it ends, "
        "say in which month it starts."
    )
    raise AmbiguousFileError(problem, "year_start")


def _ask_about_months(table: FileTable, written: _Written, counted_from: int | None) -> None:
    """Where counting the months from another than January would make every date real."""
    is_unreal = written.by_calendar() == NO_DAY
    for start in [counted_from] if counted_from else _STARTS if is_unreal.sum() > 1 else ():
        days = written.by_months_from(start)
        if _are_real(days) and _breaks(days) < max(1, _breaks(written.by_calendar()) / 2):
            row = int(is_unreal[table.stamp_of].argmax())
            problem = tr(
                "Line {0}: {1} is no calendar date. The months seem to be hydrological ones, "
                "counted from {2}."
            )
            raise AmbiguousFileError(
                problem.format(table.line_number(row), table.date_text(row), MONTHS[start]),
                "year_start",
            )


def _are_real(days: Array) -> bool:
    return bool((days != NO_DAY).all())


def _breaks(days: Array) -> int:
    return int((np.abs(np.diff(days.astype(np.int64))) > 1).sum())


def _counted_from(table: FileTable, month: Array) -> int | None:
    """The first month of the year, if another column gives each row's calendar month."""
    if len(np.unique(month)) < 2:  # any constant would fit
        return None
    by_row = month[table.stamp_of]
    others = (
        table.named(words.MONTH)
        if table.is_headed
        else range(max(table.dialect.date_columns) + 1, len(table.columns))
    )
    for texts in map(table.texts, others):
        other = pd.to_numeric(pd.Series(texts.distinct), errors="coerce").to_numpy()[texts.codes]
        shifts = (other - by_row) % 12
        if np.isin(other, range(1, 13)).all() and shifts[0] and (shifts == shifts[0]).all():
            return int(shifts[0]) + 1
    return None
