"""How a sheet's rows are written, decided on a sample: its delimiter, and where its dates are."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from statistics import median_low

from .....i18n import tr
from .. import vocabulary as words
from ..cells.dates import MATLAB, count_of_days, from_serial, looks_like_date, looks_like_month
from ..cells.numbers import looks_like_number
from ..opening.sheet import Row, Sheet
from ..options import NoFlowsError
from .splitting import DELIMITERS, Splitter, cell_at, is_comment

_LINES_SAMPLED = 60  # from the top, and as many from all along
_TOP_LINES = 200  # searched for headings
# Dates stand near the left, so the sample of a wide table is cut to this many letters a line.
_LETTERS_SAMPLED = 1000
_CATALOGUE_HEADINGS = {"site type code", "site tp cd", "computation identifier"}
_YEAR = r"(1[789]|2[012])\d\d"
_THREE_NUMBERS = re.compile(rf"{_YEAR}-\d\d?-\d\d?|\d\d?-\d\d?-{_YEAR}")


@dataclass(frozen=True)
class Dialect:
    splitter: Splitter
    date_columns: tuple[int, ...]  # one, or those of year, month and day
    day_count: int = 0  # where dates are day numbers, that of 1 January 1970
    own_columns: range | None = None  # where other columns have dates of their own

    def date_text(self, row: Row) -> str:
        return self.joined([cell_at(row, column) for column in self.date_columns])

    def joined(self, cells: Row) -> str:
        """One date from the cells of the date columns."""
        if len(cells) > 1:
            return "-".join(cell.strip().removesuffix(".0") for cell in cells).strip("-")
        return from_serial(cells[0].strip(), self.day_count) if self.day_count else cells[0]

    def has_date(self, row: Row) -> bool:
        return looks_like_date(self.date_text(row))

    def is_row(self, line: str) -> bool:
        return not is_comment(line) and self.has_date(self.splitter.cells(line))


def sample_lines(sheet: Sheet, start: int = 0, size: int = _LINES_SAMPLED) -> list[str]:
    """The first lines, others from all along, and the last, without comments."""
    step = max(1, (len(sheet) - start) // size)
    later = {
        *range(start + size, len(sheet), step),
        *range(max(start + size, len(sheet) - 4), len(sheet)),
    }
    lines = [*sheet.lines(start, start + size), *map(sheet.line, sorted(later))]
    return [line for line in lines if line.strip() and not is_comment(line)]


def find_splitter(sheet: Sheet) -> Splitter:
    if sheet.delimiter:
        return Splitter(sheet.delimiter)
    some = [line[:_LETTERS_SAMPLED] for line in sample_lines(sheet)]
    scores = {
        mark: sum(_is_data(Splitter(mark).cells(line)) for line in some if mark in line)
        for mark in DELIMITERS
    }
    best = max(scores.values())
    if not best:
        return Splitter(max(DELIMITERS[:-1], key="".join(some).count))
    # Commas and blanks also occur inside cells, so an earlier mark wins if it comes close.
    return Splitter(next(mark for mark in DELIMITERS if scores[mark] >= 0.7 * best))


def _is_data(row: Row) -> bool:
    if len(row) < 2:
        return False
    return any(map(looks_like_date, row)) or sum(map(looks_like_number, row[:20])) >= 3


def find_dialects(sheet: Sheet, splitter: Splitter) -> list[Dialect]:
    """Each way of finding dates in the rows, the likeliest first."""
    lines = sample_lines(sheet)
    top = _top_rows(sheet, splitter)
    _refuse_catalogue(top)
    rows = [splitter.cells(line[:_LETTERS_SAMPLED]) for line in lines]
    if not any(looks_like_date(cell) for row in rows[-10:] for cell in row):
        rows = list(map(splitter.cells, lines))
    some = [row for row in rows if sum(map(bool, row)) > 1]
    found = [
        *(Dialect(splitter, (column,)) for column in _date_columns(some, top)),
        *_named_dialects(splitter, top),
        *(Dialect(splitter, columns) for columns in _three_numbers(some)),
    ]
    dated = [sum(map(dialect.has_date, some)) for dialect in found]
    if not any(dated) or _has_dates_across(some):
        raise no_dates(some)
    # Among equals, the last rows decide: dates above the table belong to its title.
    usual = [
        dialect for dialect, count in zip(found, dated, strict=True) if count >= 0.8 * max(dated)
    ]
    best = next(dialect for row in reversed(some) for dialect in usual if dialect.has_date(row))
    if max(dated) < 3 and sum(sum(map(looks_like_number, row)) >= 3 for row in some) > 10 * max(
        dated
    ):
        raise no_dates(some)
    return [best, *(dialect for dialect in found if dialect != best)]


def _top_rows(sheet: Sheet, splitter: Splitter) -> list[Row]:
    """The rows near the top, among which are the headings."""
    rows: list[Row] = []
    run = 0
    for index in range(min(len(sheet), _TOP_LINES)):
        rows.append(splitter.cells(sheet.line(index)[: 4 * _LETTERS_SAMPLED].lstrip("#")))
        run = run + 1 if _is_data(rows[-1]) else 0
        if run > 25:
            break
    return rows


def _refuse_catalogue(top: list[Row]) -> None:
    for row in top:
        names = set() if _is_data(row) else set(map(words.plain, row))
        if names & _CATALOGUE_HEADINGS and not any(words.VALUE.search(name) for name in names):
            raise NoFlowsError(
                tr(
                    "This file describes sites or series, and holds no flows. Choose the file of "
                    "daily values."
                )
            )


def _date_columns(some: list[Row], top: list[Row]) -> list[int]:
    columns = {column for row in some for column, cell in enumerate(row) if looks_like_date(cell)}
    # When a row was last changed says nothing about the day of its flow, and nor does an id.
    others = {
        column
        for row in top
        if len(row) > 2 and not any(map(looks_like_date, row))
        for column in columns
        for name in [words.plain(cell_at(row, column))]
        if words.STAMP.search(name) or (words.SITE.search(name) and _names_dates(row))
    }
    return sorted(columns - others)


def _names_dates(row: Row) -> bool:
    return any(words.DATE.search(words.plain(cell)) for cell in row)


def _named_dialects(splitter: Splitter, top: list[Row]) -> list[Dialect]:
    """Dates that only their headings give away: three columns, or day numbers."""
    for number, row in enumerate(top):
        names = [] if _is_data(row) else [words.plain(cell) for cell in row[:50]]
        year, water_year, month, day, date = (
            next((column for column, name in enumerate(names) if pattern.search(name)), -1)
            for pattern in (words.YEAR, words.WATER_YEAR, words.MONTH, words.DAY, words.DATE_ONLY)
        )
        if min(parts := (year if year >= 0 else water_year, month, day)) >= 0:
            return [Dialect(splitter, parts)]
        below = [
            cell_at(row, date) for row in top[number + 1 : number + 8] if date >= 0 and any(row)
        ]
        count = median_low(map(count_of_days, below)) if below else 0
        if count and (count != MATLAB or "num" in names[date] or _is_matlab(top, date)):
            return [Dialect(splitter, (date,), count)]
    return [Dialect(splitter, (0,), MATLAB)] if _is_matlab(top, 0) else []


def _is_matlab(rows: list[Row], column: int) -> bool:
    """Numbers such as 730101 may be a year, month and day, but those could not count on past 31."""
    cells = (cell_at(row, column) for row in rows if len(row) > 1)
    days = [int(float(cell.replace(",", "."))) for cell in cells if count_of_days(cell) == MATLAB]
    is_daily = sum(later - day == 1 for day, later in pairwise(days)) > len(set(days)) / 2
    return is_daily and any(not (0 < day % 100 < 32 and 0 < day // 100 % 100 < 13) for day in days)


def _three_numbers(some: list[Row]) -> list[tuple[int, ...]]:
    found: dict[int, list[str]] = {}
    for row in some:
        for column in range(min(len(row) - 3, 6)):
            if _THREE_NUMBERS.fullmatch(date := "-".join(row[column : column + 3])):
                found.setdefault(column, []).append(date)
    counts = Counter({column: len(set(dates)) for column, dates in sorted(found.items())})
    return [(column, column + 1, column + 2) for column, _ in counts.most_common(1)]


def _has_dates_across(some: list[Row]) -> bool:
    return any(sum(map(looks_like_date, row)) > max(6, len(row) / 2) for row in some[:10])


def no_dates(some: list[Row]) -> NoFlowsError:
    if _has_dates_across(some):
        return NoFlowsError(
            tr("The dates run along a row. Transpose the table, to one row for each day.")
        )
    names = {words.plain(cell) for row in some[:20] for cell in row}
    if any(map(words.YEAR.search, names)) and names & {"doy", "day of year", "jday", "julian day"}:
        return NoFlowsError(tr("The days are counted through the year. Add a column of dates."))
    by_month = {"jan", "feb"} <= {name[:3] for name in names} or (
        any(map(words.YEAR.search, names)) and any(map(words.MONTH.search, names))
    )
    if by_month or sum(any(map(looks_like_month, row[:3])) for row in some) > len(some) / 2:
        return NoFlowsError(
            tr(
                "The rows are months or years, and baseflow needs daily flows. Give one row for "
                "each day."
            )
        )
    return NoFlowsError(
        tr(
            "No column of dates with flows beside it was found. Give a table such as: "
            "2020-01-31,12.5"
        )
    )
