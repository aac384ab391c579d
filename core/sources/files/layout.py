"""Finds where a grid keeps its dates and its headings."""

from __future__ import annotations

import dataclasses
import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import zip_longest

from ....i18n import tr
from . import words
from .dates import Parts, date_parts, from_serial, is_serial, looks_like_date, looks_like_month
from .flow_units import find_unit
from .grid import Row, is_comment, sample
from .numbers import looks_like_number
from .options import AmbiguousFileError, NoFlowsError, Options

_LONGEST_PREAMBLE = 2000
_CATALOGUE_HEADINGS = {"site type code", "site tp cd", "computation identifier"}
_YEAR = r"(1[789]|2[012])\d\d"
_THREE_NUMBERS = re.compile(rf"{_YEAR}-\d\d?-\d\d?|\d\d?-\d\d?-{_YEAR}")


@dataclass(frozen=True)
class Layout:
    date_columns: tuple[int, ...]  # one, or those of year, month and day
    header_row: int | None = None
    header: Row = field(default_factory=list)
    first_row: int = 0
    has_day_numbers: bool = False

    @property
    def notes(self) -> tuple[str, ...]:
        return (tr("Dates were read as spreadsheet day numbers."),) if self.has_day_numbers else ()

    def date_text(self, row: Row) -> str:
        if len(self.date_columns) > 1:
            return "-".join(
                _cell(row, column).removesuffix(".0") for column in self.date_columns
            ).strip("-")
        cell = _cell(row, self.date_columns[0])
        return from_serial(cell) if self.has_day_numbers else cell

    def read_date(self, row: Row) -> Parts | None:
        return None if is_comment(row) else date_parts(self.date_text(row))


def chosen_column(header: Row, options: Options, option: str) -> int:
    wanted = options[option].strip()
    for column, heading in enumerate(header):
        if heading.casefold() == wanted.casefold():
            return column
    if wanted.isdecimal() and 1 <= int(wanted) <= len(header):
        return int(wanted) - 1
    problem = tr("There is no column '{0}'. The headings are: {1}.")
    raise AmbiguousFileError(problem.format(wanted, ", ".join(header[:20])), option)


def monthly_error() -> NoFlowsError:
    return NoFlowsError(
        tr("These are monthly values, and baseflow needs daily flows. Get the daily series.")
    )


def find_layout(rows: list[Row], options: Options) -> Layout:
    top = rows[:_LONGEST_PREAMBLE]
    _refuse_catalogue(top)
    some = [row for row in sample(rows) if sum(map(bool, row)) > 1 and not is_comment(row)]
    candidates = [*_date_columns(some, top), *_named_layouts(top), *_three_numbers(some)]
    dated = [sum(bool(layout.read_date(row)) for row in some) for layout in candidates]
    if not any(dated):
        raise _no_dates(some)
    # Among equals, the last rows decide: dates above the table belong to its title.
    usual = [
        layout for layout, count in zip(candidates, dated, strict=True) if count >= 0.8 * max(dated)
    ]
    last_row = next(row for row in reversed(some) if any(layout.read_date(row) for layout in usual))
    layout = _with_headings(next(layout for layout in usual if layout.read_date(last_row)), top)
    if options["date_column"]:
        return _as_chosen(layout, candidates, len(last_row), options)

    body = [row for row in some if layout.read_date(row)]
    rivals = [
        other.date_columns[0]
        for other in candidates
        if len(other.date_columns) == 1
        and not other.has_day_numbers
        and sum(bool(other.read_date(row)) for row in body) > len(body) / 5
    ]
    if len(rivals) > 1:
        return dataclasses.replace(layout, date_columns=(_day_column(rivals, layout, body),))
    return layout


def _as_chosen(layout: Layout, candidates: list[Layout], width: int, options: Options) -> Layout:
    chosen = (chosen_column(layout.header or [""] * width, options, "date_column"),)
    for other in candidates:
        if other.date_columns == chosen:
            return dataclasses.replace(
                layout, date_columns=chosen, has_day_numbers=other.has_day_numbers
            )
    raise AmbiguousFileError(
        tr("Column '{0}' holds no dates.").format(options["date_column"]), "date_column"
    )


def _refuse_catalogue(top: list[Row]) -> None:
    for names in ({words.plain(cell) for cell in row} for row in top[:100]):
        if names & _CATALOGUE_HEADINGS and not any(map(words.VALUE.search, names)):
            raise NoFlowsError(
                tr(
                    "This file describes sites or series, and holds no flows. Choose the file of "
                    "daily values."
                )
            )


def _cell(row: Row, column: int) -> str:
    return row[column] if column < len(row) else ""


def _date_columns(some: list[Row], top: list[Row]) -> list[Layout]:
    columns = {column for row in some for column, cell in enumerate(row) if looks_like_date(cell)}
    # When a row was last changed says nothing about the day of its flow.
    stamps = {
        column
        for row in top[:100]
        if len(row) > 2 and not any(map(looks_like_date, row)) and not is_comment(row)
        for column, cell in enumerate(row)
        if words.STAMP.search(words.plain(cell))
    }
    return [Layout((column,)) for column in sorted(columns - stamps)]


def _named_layouts(top: list[Row]) -> list[Layout]:
    """Dates that only their headings give away: three columns, or a spreadsheet's day numbers."""
    for number, row in enumerate(top[:200]):
        names = [words.plain(cell) for cell in row]
        found = [
            next((column for column, name in enumerate(names) if pattern.search(name)), -1)
            for pattern in (words.YEAR, words.MONTH, words.DAY, words.DATE_ONLY)
        ]
        if min(found[:3]) >= 0:
            return [Layout(tuple(found[:3]), number)]
        below = [_cell(row, found[3]) for row in top[number + 1 : number + 8] if any(row)]
        if found[3] >= 0 and below and sum(map(is_serial, below)) > len(below) / 2:
            return [Layout((found[3],), number, has_day_numbers=True)]
    return []


def _three_numbers(some: list[Row]) -> list[Layout]:
    starts = Counter(
        column
        for row in some
        for column in range(min(len(row) - 3, 5))
        if _THREE_NUMBERS.fullmatch("-".join(row[column : column + 3]))
    )
    return [Layout((column, column + 1, column + 2)) for column, _ in starts.most_common(1)]


def _no_dates(some: list[Row]) -> NoFlowsError:
    names = {words.plain(cell) for row in some[:20] for cell in row}
    by_month = any(map(words.MONTH.search, names)) or {"jan", "feb"} <= {name[:3] for name in names}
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


def _with_headings(layout: Layout, top: list[Row]) -> Layout:
    dated = [number for number, row in enumerate(top) if layout.read_date(row)] or [len(top)]
    header_row = (
        layout.header_row if layout.header_row is not None else _header_row(layout, top, dated)
    )
    if header_row is None:
        # A title can hold a date too, but no flow.
        first = next(
            (number for number in dated[:3] if number < len(top) and len(top[number]) > 1), dated[0]
        )
        return dataclasses.replace(layout, first_row=first)
    first = next((number for number in dated if number > header_row), header_row + 1)
    header = [cell.lstrip("# ") for cell in top[header_row]]
    for row in top[header_row + 1 : first]:
        if not is_comment(row) and any(map(find_unit, row)):
            header = [" ".join(pair).strip() for pair in zip_longest(header, row, fillvalue="")]
    if (
        layout.date_columns[0] == 1
        and words.DATE.search(words.plain(header[0]))
        and first < len(top)
        and len(header) == len(top[first]) - 1
    ):
        header.insert(0, "index")  # R writes no heading over its row names
    return dataclasses.replace(layout, header_row=header_row, header=header, first_row=first)


def _header_row(layout: Layout, top: list[Row], dated: list[int]) -> int | None:
    def is_headings(row: Row) -> bool:
        date = layout.date_text(row)
        return (
            len(row) > 1
            and any(row[1:])
            and not re.match(r"\d", date)
            and not any(map(looks_like_date, row))
        )

    # A title above the headings may hold a date or two, so look above each of the first dated rows.
    for first in dated[:3]:
        above = [number for number in range(first) if any(top[number]) and number not in dated[:3]][
            -3:
        ]
        for number in reversed(above):
            row = top[number]
            if any(map(looks_like_date, row)) and not is_comment(row):
                break  # NRFA's list of properties, which has no headings
            if not is_headings(row) or (is_comment(row) and number != above[-1]):
                continue
            if words.DATE.search(words.plain(layout.date_text(row))) and not any(
                map(looks_like_number, row[:1])
            ):
                return number
    above = [
        number for number in range(dated[0]) if any(top[number]) and not is_comment(top[number])
    ]
    if not above or not is_headings(top[above[-1]]):
        return None
    has_units = (
        len(above) > 1 and is_headings(top[above[-2]]) and not layout.date_text(top[above[-1]])
    )
    return above[-2] if has_units and any(map(find_unit, top[above[-1]])) else above[-1]


def _day_column(columns: list[int], layout: Layout, rows: list[Row]) -> int:
    """Among several columns of dates, the one that says which day a flow belongs to."""
    days = {column: [date_parts(_cell(row, column)) for row in rows] for column in columns}
    columns = [column for column in columns if len(set(days[column])) > 1] or columns
    if all(days[column] == days[columns[0]] for column in columns):
        return columns[0]

    listed = ", ".join(_cell(layout.header, column) or str(column + 1) for column in columns)
    raise AmbiguousFileError(tr("Several columns hold dates: {0}.").format(listed), "date_column")
