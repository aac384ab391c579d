"""Numbers that fell apart into two cells, at a comma or blank that also parts the columns."""

from __future__ import annotations

import re
from collections.abc import Callable

from .....i18n import tr
from .. import vocabulary as words
from ..cells.numbers import looks_like_number
from ..finding.splitting import BLANKS
from ..finding.table import FileTable
from ..options import FileError

_EVERY_ROW = slice(None)


def refuse_split_numbers(table: FileTable, flow_columns: list[int]) -> None:
    splitter = table.dialect.splitter
    if not table.is_headed or splitter.delimiter not in (",", BLANKS):
        return
    beyond = table.heading_count
    # Between fixed widths, the thousands would make a column without a heading.
    unheaded = [c for c in range(1, beyond) if splitter.spans and not table.headings[c].text]
    for column in (beyond, *unheaded):
        if (row := _first_row(table, column, looks_like_number)) is not None:
            raise _error(table, row)
    # The rest of a number can also slip into a column of flags, and push the flag out.
    beside = flow_columns[-1] + 1
    if beside < beyond and beside in table.named(words.CODES):
        row = _first_row(table, beside, re.compile(r"\d{3}(\.\d+)?").fullmatch)
        if row is not None and len(table.cells(row)) > beyond:
            raise _error(table, row)


def _first_row(table: FileTable, column: int, is_meant: Callable[[str], object]) -> int | None:
    if column >= len(table.columns):
        return None
    texts = table.texts(column)
    rows = texts.where(_EVERY_ROW, set(filter(is_meant, texts.distinct)))
    return int(rows.argmax()) if rows.any() else None


def _error(table: FileTable, row: int) -> FileError:
    text = tr(
        "Line {0} has more values than there are headings. If numbers hold commas or blanks, save "
        "the file with semicolons or tabs between the columns."
    )
    return FileError(text.format(table.line_number(row)))
