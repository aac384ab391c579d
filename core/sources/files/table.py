"""Cuts the table out of a grid: what stands above it, its headings, and its dated rows."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from ....i18n import tr
from . import words
from .dates import Parts
from .grid import BLANKS, Grid, Row, is_comment
from .layout import Layout, find_layout
from .numbers import looks_like_number
from .options import FileError, NoFlowsError, Options

_BROKEN_DATE = re.compile(r"\d+[-/.]\w+[-/.]\w*$")


@dataclass
class FileTable:
    preamble: list[Row]
    header: Row  # blank where there are no headings
    date_columns: tuple[int, ...]
    delimiter: str
    rows: list[Row] = field(default_factory=list)  # each at least as wide as the header
    lines: list[int] = field(default_factory=list)
    dates: list[Parts] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    is_encoding_guessed: bool = False

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def named(self, pattern: re.Pattern[str]) -> list[int]:
        return [
            column
            for column, heading in enumerate(self.header)
            if pattern.search(words.plain(heading)) and column not in self.date_columns
        ]

    def label(self, column: int) -> str:
        return self.header[column] or str(column + 1)


def find_tables(grid: Grid, options: Options) -> Iterator[FileTable]:
    """One table, or one for each site of a USGS RDB file."""
    starts = [number for number, row in enumerate(grid.rows) if row and row[0] == "agency_cd"]
    comments = [row for row in grid.rows if is_comment(row)] if len(starts) > 1 else []
    for start, stop in pairwise([0, *starts[1:], len(grid.rows)]):
        try:
            table = _find_table(
                grid.rows[start:stop], grid.lines[start:stop], grid.delimiter, options
            )
        except NoFlowsError:
            if len(starts) < 2:
                raise
            continue  # a site without rows
        table.preamble += comments
        table.is_encoding_guessed = grid.is_encoding_guessed
        yield table


def _find_table(
    rows: list[Row], lines: Sequence[int], delimiter: str, options: Options
) -> FileTable:
    layout = find_layout(rows, options)
    start = layout.first_row if layout.header_row is None else layout.header_row + 1
    table = FileTable(
        rows[:start], layout.header, layout.date_columns, delimiter, notes=list(layout.notes)
    )
    if layout.header_row is not None:
        del table.preamble[-1]
    repeated = rows[start - 1] if layout.header_row is not None else None

    strays: list[tuple[int, Row]] = []
    skipped: list[int] = []
    for row, line in zip(rows[start:], lines[start:], strict=True):
        if is_comment(row) or not any(row) or row == repeated:
            continue
        if parts := layout.read_date(row):
            skipped += [
                _pass_over(layout, *stray)
                for stray in strays
                if table.rows or _is_numbered(layout, stray[1])
            ]
            strays.clear()
            table.rows.append(row)
            table.lines.append(line)
            table.dates.append(parts)
        else:
            strays.append((line, row))
    for line, row in strays:  # the footer
        if _BROKEN_DATE.match(layout.date_text(row)) and sum(map(bool, row)) > 1:
            _pass_over(layout, line, row)
    if skipped:
        table.notes.append(
            tr("{0} line(s) of text among the flows were skipped, from line {1} on.").format(
                len(skipped), skipped[0]
            )
        )
    _square(table)
    return table


def _is_numbered(layout: Layout, row: Row) -> bool:
    """Tells a first row with a broken date from a row of units or RDB column types."""
    return bool(_BROKEN_DATE.match(layout.date_text(row)))


def _pass_over(layout: Layout, line: int, row: Row) -> int:
    """Skips a line of text. A row that seems to hold a day's flow must not be lost."""
    date = layout.date_text(row)
    has_label = any(cell and not looks_like_number(cell) for cell in row[: layout.date_columns[0]])
    if re.match(r"\d", date) or (not date and not has_label and any(map(looks_like_number, row))):
        raise FileError(
            tr("Line {0}: '{1}' is not a date. Correct or remove the line.").format(line, date[:40])
        )
    return line


def _square(table: FileTable) -> None:
    """Pads rows and headings to one width."""
    headed = len(table.header) if any(table.header) else None
    width = max(len(table.header), *map(len, table.rows))
    for row, line in zip(table.rows, table.lines, strict=True):
        if (
            headed
            and table.delimiter in (",", BLANKS)
            and any(map(looks_like_number, row[headed:]))
        ):
            raise FileError(
                tr(
                    "Line {0} has more values than there are headings. If numbers hold commas or "
                    "blanks, save the file with semicolons or tabs between the columns."
                ).format(line)
            )
        row += [""] * (width - len(row))
    table.header = table.header + [""] * (width - len(table.header))
