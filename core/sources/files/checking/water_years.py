"""Columns of year, month and day in which the year, or the months too, are hydrological."""

from __future__ import annotations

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


def calendar_days(table: FileTable, options: Options) -> tuple[Array, list[str]] | None:
    """Each row's day and a note; None if these are calendar years and months."""
    if not (table.stamps["digits"][:, 0] == 4).all():
        return None
    year, month, day = year_month_day(table.stamps, "ymd")
    written, start = day_numbers(year, month, day), options["year_start"]
    is_real = (written != NO_DAY).all()
    counted_from = _counted_from(table, month)
    if start == 1 or not (month.min() >= 1 and month.max() <= 12):
        return None

    def months_counted(start: int) -> Array:
        true = (month + start - 2) % 12 + 1
        return day_numbers(np.where(true >= start, year - 1, year), true, day)

    def named_for(start: int, is_end: bool) -> Array:
        return day_numbers(np.where(month >= start, year - 1, year) + int(not is_end), month, day)

    def fits(days: Array) -> bool:
        return bool((days != NO_DAY).all())

    if not is_real and not start:
        starts = [counted_from] if counted_from else _STARTS
        likely = next(
            (
                n
                for n in starts
                if fits(days := months_counted(n)) and _breaks(days) < max(1, _breaks(written) / 2)
            ),
            None,
        )
        if likely and (counted_from or (written == NO_DAY).sum() > 1):
            row = int((written == NO_DAY)[table.stamp_of].argmax())
            problem = tr(
                "Line {0}: {1} is no calendar date. The months seem to be hydrological ones, "
                "counted from {2}."
            )
            raise AmbiguousFileError(
                problem.format(table.line_number(row), table.date_text(row), MONTHS[likely]),
                "year_start",
            )

    turns_in = _year_turns_in(year, month, day)
    readings = []
    if counted_from or (start and not turns_in and not fits(named_for(start, True))):
        start = counted_from or start
        note = tr("Years and months were read as hydrological ones, counted from {0}.")
        readings = [months_counted(start)]
    elif start or turns_in:
        note = tr("The years were read as water years that start in {0}.")
        readings = [
            named_for(turns_in or start, is_end) for is_end in (True, False)[: 1 if start else 2]
        ]
        start = turns_in or start
    elif not table.headings[table.dialect.date_columns[0]].matches(words.WATER_YEAR):
        return None
    # A 29 February tells whether a water year is named for its end or for its beginning.
    fitting = list(filter(fits, readings))
    if len(fitting) == 1:
        return fitting[0][table.stamp_of], [note.format(MONTHS[start])]
    if readings and not fitting:
        return None
    problem = tr(
        "The years are hydrological ones. If each is named for the calendar year in which it ends, "
        "say in which month it starts."
    )
    raise AmbiguousFileError(problem, "year_start")


def _breaks(days: Array) -> int:
    return int((np.abs(np.diff(days.astype(np.int64))) > 1).sum())


def _year_turns_in(year: Array, month: Array, day: Array) -> int | None:
    """The month in which the year's number changes, if that is not January."""
    for order in (slice(None), slice(None, None, -1)):
        y, m, d = year[order], month[order], day[order]
        is_next_month = (m[1:] == m[:-1] % 12 + 1) & (d[1:] == 1) & (d[:-1] >= 28)
        turns = m[1:][is_next_month & (np.diff(y) == 1)]
        passes_new_year = (is_next_month & (np.diff(y) == 0) & (m[1:] == 1)).any()
        if passes_new_year and 1 not in turns:
            return int(turns[0]) if len(turns) else int(m[0]) if d[0] == 1 and m[0] > 1 else None
    return None


def _counted_from(table: FileTable, month: Array) -> int | None:
    """The first month of the year, if another column gives each row's calendar month."""
    by_row = month[table.stamp_of]
    if len(np.unique(month)) < 2:  # any constant would fit
        return None
    for number, column in enumerate(table.columns):
        if number in table.dialect.date_columns or (
            table.is_headed and not table.headings[number].matches(words.MONTH)
        ):
            continue
        texts = column.texts
        other = pd.to_numeric(pd.Series(texts.distinct), errors="coerce").to_numpy()[texts.codes]
        shifts = (other - by_row) % 12
        if np.isin(other, range(1, 13)).all() and shifts[0] and (shifts == shifts[0]).all():
            return int(shifts[0]) + 1
    return None
