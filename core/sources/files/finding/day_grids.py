"""Recognises tables with a column for each day of a month, or for each month of a year."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import pairwise

from .. import vocabulary as words
from ..cells.dates import looks_like_date, month_number, read_stamps
from ..cells.numbers import looks_like_number
from ..opening.sheet import Row, Sheet
from .splitting import Splitter, cell_at

_TOP_LINES = 100
_LONGEST_HEADING_LINE = 4000
_NUMBERED = re.compile(r"(\D*?)[ _]?(\d\d?)(\D*)")
_MONTH_NAME = re.compile(r"[^\W\d_]{3,10}\.?")


@dataclass(frozen=True)
class DayGrid:
    heading: Row
    is_by_day: bool  # its columns are days and its rows months, and not the other way round
    values: dict[int, int]  # the column of each day or month, in their order
    codes: dict[int, int]
    quantity: str = ""  # what the columns' headings say beside their number

    def leading(self, row: Row) -> Row:
        """The cells before the values."""
        return row[: min(self.values.values())]

    def named(self, pattern: re.Pattern[str]) -> int | None:
        names = map(words.plain, self.leading(self.heading))
        return next((column for column, name in enumerate(names) if pattern.search(name)), None)

    def day_of(self, row: Row) -> int | None:
        column = self.named(words.DAY)
        cell = cell_at(row, min(self.values.values()) - 1 if column is None else column).rstrip(".")
        return int(cell) if cell.isdecimal() and 1 <= int(cell) <= 31 and len(row) > 1 else None

    def has_numbers(self, row: Row) -> bool:
        return any(looks_like_number(cell_at(row, column)) for column in self.values.values())


def find_grid(sheet: Sheet, splitter: Splitter) -> tuple[DayGrid, int] | None:
    """The grid, and the line of its headings."""
    dated = 0
    for index in range(min(len(sheet), _TOP_LINES)):
        row = splitter.cells(sheet.line(index)[:_LONGEST_HEADING_LINE])
        if (dated := dated + any(map(looks_like_date, row[:3]))) > 20:
            break
        if grid := grid_headed_by(row):
            below = map(splitter.cells, sheet.lines(index + 1, index + 20))
            if _has_its_rows(grid, [row for row in below if len(row) > 1]):
                return grid, index
    return None


def grid_headed_by(row: Row) -> DayGrid | None:
    if len(row) < 3 or any(map(looks_like_date, row[:3])):
        return None
    months = {month_number(cell): c for c, cell in enumerate(row) if _MONTH_NAME.fullmatch(cell)}
    months.pop(-1, None)
    if len(months) > 1 and all(b == a % 12 + 1 for a, b in pairwise(months)):
        return (
            DayGrid(row, False, months, _codes_beside(row, months))
            if min(months.values())
            else None
        )

    families: dict[str, dict[int, int]] = {}
    for column, cell in enumerate(row if len(row) > 31 else []):
        if match := _NUMBERED.fullmatch(cell):
            families.setdefault(f"{match[1]} {match[3]}".strip(), {})[int(match[2])] = column
    whole = {name: days for name, days in families.items() if list(days) == list(range(1, 32))}
    coded = [name for name in whole if words.CODES.search(words.plain(name))]
    for name, days in whole.items():
        if name not in coded and days[1] > 0:
            codes = whole[coded[0]] if coded else _codes_beside(row, days)
            return DayGrid(
                row, True, days, codes, "" if words.DAY.search(words.plain(name)) else name
            )
    return None


def month_begun_by(date: str) -> tuple[int, int] | None:
    """The year and month of a month's first day, whether its day or its month is written first."""
    first, second, third = read_stamps([date])["parts"][0].tolist()
    if first > 31:
        year, month, is_first = first, second, third == 1
    else:
        year, month, is_first = third, max(first, second), min(first, second) == 1
    return (year, month) if is_first and year > 31 and 1 <= month <= 12 else None


def _codes_beside(row: Row, values: dict[int, int]) -> dict[int, int]:
    beside = {
        key: column + 1 for key, column in values.items() if column + 1 not in values.values()
    }
    names = {key: words.plain(cell_at(row, column)) for key, column in beside.items()}
    return {key: beside[key] for key, name in names.items() if not name or words.CODES.search(name)}


def _has_its_rows(grid: DayGrid, rows: list[Row]) -> bool:
    """Thirty-one gauges beside daily dates make no grid, and nor do monthly means beside years."""
    if not grid.is_by_day:
        return any(a and b == a + 1 for a, b in pairwise(map(grid.day_of, rows)))
    dates = [cell for row in rows for cell in grid.leading(row) if looks_like_date(cell)]
    # Ids can look like dates of eight digits, but they do not change from row to row.
    dates = [date for date in dates if not date.isdecimal() or dates.count(date) == 1 < len(rows)]
    is_monthly = all(map(month_begun_by, dates)) and grid.named(words.DAY) is None
    return is_monthly and any(map(grid.has_numbers, rows))
