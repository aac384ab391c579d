"""The rows of headings above a body, which may be several or none."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property

from .....i18n import tr
from .. import vocabulary as words
from ..cells.dates import looks_like_date
from ..cells.numbers import looks_like_number
from ..cells.units import find_unit
from ..opening.sheet import Row
from ..options import AmbiguousFileError, Options
from .dialect import Dialect
from .splitting import BLANKS, cell_at, is_comment

_MOST_ROWS = 8
_COLUMN_TYPE = re.compile(r"\d+[sdn]")  # USGS's RDB has a row of these
_OF_GAUGES = (words.SITE, words.NAME, words.AREA, words.LONGITUDE, words.LATITUDE)
_ROW_LABELS = (*_OF_GAUGES, words.UNIT, words.PARAMETER)


@dataclass(frozen=True)
class Heading:
    label: str = ""
    more: tuple[str, ...] = ()  # what further rows of headings say of the column
    stated: tuple[tuple[str, str], ...] = ()  # from rows that begin with a label, such as Site

    @cached_property
    def text(self) -> str:
        return " ".join(filter(None, (self.label, *self.more)))

    @cached_property
    def name(self) -> str:
        return words.plain(self.text)

    def matches(self, pattern: re.Pattern[str]) -> bool:
        return bool(
            pattern.search(self.name) or (self.more and pattern.search(words.plain(self.label)))
        )


def chosen_column(headings: list[Heading], options: Options, option: str) -> int:
    wanted = options[option].strip()
    for column, heading in enumerate(headings):
        if wanted.casefold() in (heading.label.casefold(), heading.text.casefold()):
            return column
    if wanted.isdecimal() and 1 <= int(wanted) <= len(headings):
        return int(wanted) - 1
    problem = tr("There is no column '{0}'. The headings are: {1}.")
    listed = ", ".join(heading.text for heading in headings[:20] if heading.text)
    raise AmbiguousFileError(problem.format(wanted, listed), option)


def names_dates(line: str, dialect: Dialect, width: int) -> bool:
    """Whether this is a row of headings that calls the dates dates."""
    row = _cells(line, dialect, width)
    if sum(map(bool, row)) < 2 or _has_dates(row) or looks_like_number(row[0]):
        return False
    last = words.plain(cell_at(row, dialect.date_columns[-1]))
    if len(dialect.date_columns) > 1:
        return any(words.DAY.search(words.plain(cell_at(row, c))) for c in dialect.date_columns)
    return bool(words.DATE.search(last))


def split_top(lines: list[str], dialect: Dialect, width: int) -> tuple[list[str], list[Heading]]:
    """The preamble and the headings, from the lines above a body whose rows have `width` cells."""
    filled = [n for n, line in enumerate(lines) if any(dialect.splitter.cells(line.lstrip("#")))]
    near = filled[-_MOST_ROWS:]
    rows = {n: _cells(lines[n], dialect, width) for n in near}
    main = _main_row(lines, rows, dialect, width)
    if main is None:
        return lines, []
    upper = _upper_rows(main, rows, dialect, width)
    lower = [n for n in near if n > main and _continues_headings(lines[n], rows[n], dialect)]
    if dialect.splitter.delimiter == BLANKS:  # where cells are missing, nothing shows which
        lower = [n for n in lower if len(rows[n]) == len(rows[main])]
    headings = _headings(rows[main], [rows[n] for n in upper], [rows[n] for n in lower], dialect)
    # A last line of the preamble can pass for headings, so it is read as both.
    used = {*upper, *lower, *([main] if names_dates(lines[main], dialect, width) else [])}
    return [line for n, line in enumerate(lines) if n not in used], headings


def _cells(line: str, dialect: Dialect, width: int) -> Row:
    row = [cell.lstrip("# ") for cell in dialect.splitter.headings(line, width)] or [""]
    is_from_r = dialect.date_columns[0] >= 1 and len(row) == width - 1
    if is_from_r and words.DATE.search(words.plain(cell_at(row, dialect.date_columns[0] - 1))):
        return ["index", *row]  # R writes no heading over its row names
    is_units = len(row) == width - len(dialect.date_columns) and all(map(find_unit, row))
    if is_units and dialect.splitter.delimiter == BLANKS:
        for column in sorted(dialect.date_columns):
            row.insert(column, "")
    return row


def _main_row(lines: list[str], rows: dict[int, Row], dialect: Dialect, width: int) -> int | None:
    near = sorted(rows)
    for n in reversed(near):
        if is_comment(lines[n]):
            is_near = n == near[-1] and len(rows[n]) <= width + 1
        elif _has_dates(rows[n]):
            break  # a list of properties, or another table
        else:
            is_near = all(any(rows[below][1:]) for below in near[:-2] if below > n)
        if is_near and names_dates(lines[n], dialect, width):
            return _above_units(n, rows, dialect)
    uncommented = [n for n in near if not is_comment(lines[n])]
    if uncommented and _could_head(rows[uncommented[-1]], dialect, width):
        return _above_units(uncommented[-1], rows, dialect)
    return None


def _has_dates(row: Row) -> bool:
    """Ids that look like dates may head the columns of a wide table, so those are let pass."""
    return any(looks_like_date(cell) and not cell.isdecimal() for cell in row[:20])


def _could_head(row: Row, dialect: Dialect, width: int) -> bool:
    over_dates = cell_at(row, dialect.date_columns[0])
    is_prose = dialect.splitter.delimiter == BLANKS and len(row) > width + 1
    return any(row[1:]) and not (is_prose or _has_dates(row) or re.match(r"\d|.*:$", over_dates))


def _above_units(n: int, rows: dict[int, Row], dialect: Dialect) -> int:
    """A row of nothing but units belongs to the headings above it."""
    over_dates = words.plain(cell_at(rows[n], dialect.date_columns[0]))
    columns = [c for c, cell in enumerate(rows[n]) if cell and c not in dialect.date_columns]
    units = sum(_is_bare_unit(rows[n][column]) for column in columns)
    above = rows.get(n - 1, [])
    is_headed = all(cell_at(above, column) for column in columns) and not _has_dates(above)
    is_units = units > len(columns) / 2 and not words.DATE_ONLY.search(over_dates)
    return n - 1 if is_units and is_headed else n


def _is_bare_unit(cell: str) -> bool:
    return " " not in cell and "_" not in cell and find_unit(cell) is not None


def _upper_rows(main: int, rows: dict[int, Row], dialect: Dialect, width: int) -> list[int]:
    """Rows just above that say something of each column, and not of the whole file."""
    upper: list[int] = []
    waiting: list[int] = []  # as is Hydstra's "and", between "Time" and "Date"
    for n in range(main - 1, -1, -1):
        row = rows.get(n, [])
        if not any(row[1:]) or any(row[width + 1 :]) or _has_dates(row):
            break
        first, filled = words.plain(dialect.date_text(row)), sum(map(bool, row[1:]))
        is_labelled = any(label.search(first) for label in _ROW_LABELS)
        is_of_columns = filled > 1 and not any(
            label.search(words.plain(cell)) for label in _ROW_LABELS for cell in row[1:4]
        )
        is_alike = len(row) == len(rows[main]) and not any(cell.endswith(":") for cell in row)
        is_above_dates = is_alike and bool(words.DATE_ONLY.search(first))
        if (
            (not first and ":" not in "".join(row))
            or is_above_dates
            or (is_labelled and is_of_columns)
        ):
            upper += [*waiting, n]
            waiting = []
        elif len(first) <= len("and"):
            waiting.append(n)
        else:
            break
    return sorted(upper)


def _continues_headings(line: str, row: Row, dialect: Dialect) -> bool:
    if all(_COLUMN_TYPE.fullmatch(cell) or not cell.strip("-=_ ") for cell in row):
        return False
    return any(map(find_unit, row[1:])) or (any(row[1:]) and not is_comment(line))


def _headings(main: Row, upper: list[Row], lower: list[Row], dialect: Dialect) -> list[Heading]:
    labelled, further = [], []
    for row in [*(_spread(row, main) for row in upper), *lower]:
        first = words.plain(label := dialect.date_text(row))
        is_of_gauges = any(pattern.search(first) for pattern in _OF_GAUGES)
        if is_of_gauges:
            labelled.append((label, row))
        else:
            further.append(row)
    width = max(map(len, [main, *further]))
    return [
        Heading(
            cell_at(main, column),
            tuple(cell for row in further if (cell := cell_at(row, column))),
            tuple((label, cell) for label, row in labelled if (cell := cell_at(row, column))),
        )
        for column in range(width)
    ]


def _spread(row: Row, main: Row) -> Row:
    """A cell merged over several columns is saved in the first of them."""
    spread = [cell_at(row, column) for column in range(max(len(row), len(main)))]
    if sum(map(bool, row[1:])) > 1:
        for column in range(2, len(spread)):
            spread[column] = spread[column] or (spread[column - 1] if cell_at(main, column) else "")
    return spread
