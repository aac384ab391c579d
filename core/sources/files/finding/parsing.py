"""Has pandas parse a body's lines, a part at a time so that Cancel is heard."""

from __future__ import annotations

import csv
import io
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ....daily.spells import Array
from .. import vocabulary as words
from ..cells.numbers import MARKS, NO_VALUE, PLAIN, decimal_mark, looks_like_number
from ..opening.sheet import CELL_BREAK, Row, Sheet
from ..options import Options
from .dialect import Dialect, sample_lines
from .headings import Heading
from .splitting import BLANKS, at_each_blank, cell_at, is_comment, short_row_error
from .top import Top

# Since 3.1 pandas reads every number exactly, and no longer wants to be asked to.
_IS_EXACT = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
EXACT_FLOATS = {} if _IS_EXACT else {"float_precision": "round_trip"}
_CELLS_SAMPLED = 20_000
_WIDE_COLUMNS = 40
_NO_MARK = "\x02"  # as the decimal mark, it leaves every number with a mark as text
_EXACT_LETTERS = 16  # pandas' quick reading of a longer number can be off in the last bit
_ABOUT_ROWS = (words.SITE, words.NAME, words.SERIES, words.PARAMETER, words.CODES, words.CLOCK)


@dataclass(frozen=True)
class Plan:
    """How to parse a body, decided on a sample."""

    width: int  # with one column more than the sample has, for whatever else rows hold
    text_columns: frozenset[int]  # pandas reads the others as numbers where it can
    repetitive: frozenset[int]  # the text columns with few distinct cells
    decimal: str
    has_long_numbers: bool
    is_plainly_split: bool  # pandas cuts the lines as the dialect does
    least_cells: int  # between blanks, a row with fewer cannot be told into its columns


def plan_for(sheet: Sheet, dialect: Dialect, top: Top, options: Options) -> Plan:
    width = max(len(top.headings), *map(len, top.rows))
    size = min(60, max(4, _CELLS_SAMPLED // width // 2))
    lines = list(filter(dialect.is_row, sample_lines(sheet, top.first_row, size)))
    rows = [row for row in map(dialect.splitter.cells, lines) if len(row) <= width]
    rows = rows or top.rows
    cells = [{cell_at(row, column) for row in rows}.difference(NO_VALUE) for column in range(width)]
    marks = {
        column: _mark_of(cells[column], dialect, options)
        for column in range(width)
        if column not in dialect.date_columns and not _describes_rows(column, top.headings, options)
    }
    stated = [mark for mark in marks.values() if mark]
    decimal = MARKS.get(options["decimal"]) or max(
        sorted(set(stated)), key=stated.count, default=""
    )
    numeric = [column for column, mark in marks.items() if mark in ("", decimal)]
    is_blanks = dialect.splitter.delimiter == BLANKS
    return Plan(
        width + 1,
        frozenset(range(width + 1)).difference(numeric),
        frozenset(
            c for c in range(width + 1) if c == width or len(cells[c]) < len(rows) * 0.6
        ).difference(dialect.date_columns),
        decimal,
        any(len(cell) > _EXACT_LETTERS for column in numeric for cell in cells[column]),
        not is_blanks
        or all(len(line.split()) == width == len(dialect.splitter.cells(line)) for line in lines),
        _least_cells(rows, dialect) if is_blanks else 0,
    )


def _mark_of(cells: set[str], dialect: Dialect, options: Options) -> str | None:
    """The decimal mark of a column of plain numbers; None for any other column."""
    numbers = [cell for cell in cells if cell[-1].isdigit() or cell[0].isdigit()]
    joined = "\n".join(numbers)
    if (cells and not numbers) or re.search(r"(?m)^0\d", joined):  # an id keeps its zeros
        return None
    if not re.search("[.,]", joined):
        return "" if all(map(PLAIN["."].fullmatch, numbers)) else None
    mark = MARKS.get(options["decimal"]) or decimal_mark(numbers, dialect.splitter.delimiter)
    mark = "." if mark == "" and "," not in joined else mark
    is_plain = (
        mark and mark != dialect.splitter.delimiter and all(map(PLAIN[mark].fullmatch, numbers))
    )
    return mark if is_plain else None


def _describes_rows(column: int, headings: list[Heading], options: Options) -> bool:
    """Ids and codes stay text: the sites 3.1 and 3.10 are two."""
    heading = headings[column] if column < len(headings) else Heading()
    is_chosen = options["site_column"] and options["site_column"].strip().casefold() in (
        heading.label.casefold(),
        str(column + 1),
    )
    return bool(column == 0 or is_chosen or any(map(heading.matches, _ABOUT_ROWS)))


def _least_cells(rows: list[Row], dialect: Dialect) -> int:
    counts = pd.Series([len(row) for row in rows]).value_counts()
    width = max(counts.index[counts >= min(counts.max(), max(2, len(rows) / 10))])
    full = [row for row in rows if len(row) == width]
    numeric = [
        column
        for column in range(width)
        if column not in dialect.date_columns
        and any(looks_like_number(row[column]) for row in full)
    ]
    later = [column for column in numeric if column > max(dialect.date_columns)]
    return later[-1] + 1 if len(later) > 1 else 0


def parse(sheet: Sheet, start: int, stop: int, dialect: Dialect, plan: Plan) -> pd.DataFrame:
    """A row for each of these lines."""
    if plan.is_plainly_split:
        try:
            frame = _read(sheet.chunk(start, stop), dialect.splitter.delimiter, plan)
        except pd.errors.ParserError:  # a row is too long, or a quotation has no end
            pass
        else:
            if len(frame) == stop - start and not _may_have_slid(frame, dialect, plan):
                return frame
    rows = (_cells(sheet, index, dialect, plan) for index in range(start, stop))
    return _read("".join(f"{CELL_BREAK.join(row)}\n" for row in rows).encode(), CELL_BREAK, plan)


def _may_have_slid(frame: pd.DataFrame, dialect: Dialect, plan: Plan) -> bool:
    """Between blanks, an empty cell lets the next one take its place."""
    if dialect.splitter.delimiter != BLANKS:
        return False
    is_short = frame[plan.width - 2].isna() & frame[0].notna()
    return bool((is_short | frame[plan.width - 1].notna()).any())


def _cells(sheet: Sheet, index: int, dialect: Dialect, plan: Plan) -> Row:
    line = (
        sheet.line(index).replace(CELL_BREAK, "")
        if dialect.splitter.delimiter != CELL_BREAK
        else sheet.line(index)
    )
    row = dialect.splitter.cells(line)
    is_short = len(row) < plan.least_cells and dialect.has_date(row) and not is_comment(line)
    if is_short and any(map(looks_like_number, row[max(dialect.date_columns) + 1 :])):
        row = at_each_blank(line)
        if not plan.least_cells <= len(row) <= plan.width or not dialect.has_date(row):
            raise short_row_error(sheet.number(index))
    return [*row[: plan.width - 1], next(filter(None, row[plan.width - 1 :]), "")]


def _read(data: bytes | bytearray, delimiter: str, plan: Plan) -> pd.DataFrame:
    # A first row of the full width tells pandas how many columns there are.
    first = delimiter.join(["NA"] * plan.width).encode() + b"\n"
    settings: dict[str, Any] = {"sep": r"\s+" if delimiter == BLANKS else delimiter}
    if plan.has_long_numbers:
        settings |= EXACT_FLOATS
    frame = pd.read_csv(
        io.BytesIO(first + data),
        header=None,
        dtype={c: "category" if c in plan.repetitive else object for c in plan.text_columns},
        decimal=plan.decimal or _NO_MARK,
        na_values=_no_values(plan),
        keep_default_na=False,
        quoting=csv.QUOTE_NONE if delimiter == CELL_BREAK else csv.QUOTE_MINIMAL,
        skipinitialspace=True,
        skip_blank_lines=False,
        low_memory=False,
        **settings,
    )
    return frame.iloc[1:]


def _no_values(plan: Plan) -> Any:
    """A site may be called NA. But in a wide table, a list for each column slows pandas."""
    if plan.width > _WIDE_COLUMNS:
        return NO_VALUE
    return {
        column: [""] if column in plan.text_columns else NO_VALUE for column in range(plan.width)
    }


def factorized(cells: pd.Series) -> tuple[Array, list[str]]:
    """Codes and distinct texts. An empty cell has the code −1, and so the last text, a blank."""
    if cells.dtype == "category":
        codes, distinct = cells.cat.codes.to_numpy(), cells.cat.categories
    else:
        codes, distinct = pd.factorize(cells.to_numpy())
    return codes, [*map(str, distinct.tolist()), ""]


def dates_of(frame: pd.DataFrame, dialect: Dialect) -> tuple[Array, list[str]]:
    """Each row's date as a code, and the distinct dates."""
    parts = [factorized(frame[column]) for column in dialect.date_columns]
    if len(parts) == 1 and not dialect.day_count:
        codes, distinct = parts[0]
        return (codes % len(distinct), distinct) if codes.min() < 0 else (codes, distinct[:-1])
    sizes = [len(distinct) for _, distinct in parts]
    codes, combined = pd.factorize(np.ravel_multi_index([c for c, _ in parts], sizes, mode="wrap"))
    columns = [
        np.array(distinct, object)[places]
        for (_, distinct), places in zip(parts, np.unravel_index(combined, sizes), strict=True)
    ]
    return codes, [dialect.joined(list(cells)) for cells in zip(*columns, strict=True)]
