"""The tables of a sheet: one, or a block for each gauge or year."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any

from .....i18n import tr
from ....monitor import Checkpoint
from .. import vocabulary as words
from ..cells.dates import NO_DAY, ORDERS, day_numbers, read_stamps, year_month_day
from ..cells.numbers import looks_like_number
from ..opening.sheet import CELL_BREAK, Row, Sheet
from ..options import AmbiguousFileError, Options
from ..stating.preamble import read_preamble
from .body import BodyReader
from .dialect import Dialect, find_dialects, find_splitter, no_dates, sample_lines
from .headings import Heading, chosen_column, names_dates, split_top
from .splitting import BLANKS, Splitter, cell_at, fixed_widths
from .table import FileTable
from .top import Top, find_top
from .unfolding import unfolded

_MOST_QUOTED_LINES = 30
_FOOT_LINES, _MOST_TOTALS = 40, 6


def find_tables(sheet: Sheet, options: Options, checkpoint: Checkpoint) -> Iterator[FileTable]:
    splitter = find_splitter(sheet)
    if by_day := unfolded(sheet, splitter, options, checkpoint):
        sheet, splitter = by_day, find_splitter(by_day)
    dialects = find_dialects(sheet, splitter)
    _join_quoted_lines(sheet, dialects[0], checkpoint)
    _pass_over_totals(sheet, dialects[0])
    top = find_top(sheet, dialects[0], 0, checkpoint)
    if top and (fixed := _fixed_columns(sheet, dialects[0], top)):
        dialects = find_dialects(sheet, fixed)
        top = find_top(sheet, dialects[0], 0, checkpoint)
    if top is None:
        raise no_dates([])
    dialect = _with_the_right_dates(sheet, dialects, top, options)
    if dialect != dialects[0]:
        top = find_top(sheet, dialect, 0, checkpoint)
    likely_bytes = None
    while top:
        body = BodyReader(sheet, dialect, top, options)
        table = body.read(partial(_starts_block, top, dialect), likely_bytes, checkpoint)
        # Berlin's files state the site and the unit to the right of their headings.
        surplus = top.headings[max(map(len, top.rows)) :]
        table.preamble = [*top.preamble, *(h.text for h in surplus if " " in h.text)]
        yield table
        likely_bytes = (
            len(sheet.chunk(top.first_row, body.end)) + 1000 if body.end < len(sheet) else None
        )
        top = _next_top(sheet, dialect, top, body.end, checkpoint)


def _pass_over_totals(sheet: Sheet, dialect: Dialect) -> None:
    """Dated rows at the foot that call themselves a total or a mean, as the rows above do not."""
    totals = []
    for index in reversed(range(max(len(sheet) - _FOOT_LINES, 0), len(sheet))):
        if not dialect.is_row(line := sheet.line(index)):
            continue
        if not any(
            words.SUMMARY.search(words.plain(cell)) for cell in dialect.splitter.cells(line)
        ):
            break
        totals.append(index)
    if 0 < len(totals) <= min(_MOST_TOTALS, len(sheet) / 4):
        sheet.comment_out(totals)
        text = tr("Line {0} and any below it hold totals or means, and were left out.")
        sheet.notes.append(text.format(sheet.number(totals[-1])))


def _fixed_columns(sheet: Sheet, dialect: Dialect, top: Top) -> Splitter | None:
    if dialect.splitter.delimiter != BLANKS:
        return None
    rows = filter(dialect.is_row, sample_lines(sheet, top.first_row))
    # A dated footer would blur the columns.
    return fixed_widths([line for line in rows if any(map(looks_like_number, line.split()[1:]))])


def _next_top(
    sheet: Sheet, dialect: Dialect, last: Top, start: int, checkpoint: Checkpoint
) -> Top | None:
    top = find_top(sheet, dialect, start, checkpoint)
    if top is None or not top.headings:
        return top and dataclasses.replace(top, headings=last.headings)
    is_alike = top.headings[:2] == last.headings[:2]
    return top if top.is_series or is_alike else None


def _starts_block(top: Top, dialect: Dialect, lines: list[str]) -> bool:
    """Lines among the rows start a block if they head it anew, or say whose or what it is."""
    if not any(re.search(r"\w", line) for line in lines):
        return False
    width, delimiter = max(map(len, top.rows)), dialect.splitter.delimiter
    has_headings = any(names_dates(line, dialect, width) for line in lines[-4:])
    preamble, headings = split_top(lines, dialect, width) if has_headings else (lines, top.headings)
    if headings != top.headings:
        return True
    said, before = (read_preamble(lines, delimiter, None) for lines in (preamble, top.preamble))
    telling = ["site", "unit", "parameter"]
    telling += [fact for fact in ("name", "title") if getattr(before, fact) and not before.site]
    return any(getattr(said, fact) not in (None, "", getattr(before, fact)) for fact in telling)


def _join_quoted_lines(sheet: Sheet, dialect: Dialect, checkpoint: Checkpoint) -> None:
    """A quotation may run over line breaks. One that would swallow a row is a stray mark."""
    delimiter = dialect.splitter.delimiter
    if delimiter in (BLANKS, CELL_BREAK):
        return
    left_open = re.compile(rf'(?:^|{re.escape(delimiter)}) *"(?:[^"]|"")*$')
    odd, continued = sheet.odd_quotes(), [-1]
    for opening, closing in pairwise(odd):
        checkpoint()
        if opening > continued[-1] and closing - opening <= _MOST_QUOTED_LINES:
            first, *others = sheet.lines(opening, closing + 1)
            if left_open.search(first) and not any(map(dialect.is_row, others)):
                continued += range(opening + 1, closing + 1)
    if len(continued) > 1:
        sheet.join_to_previous(continued[1:])


def _with_the_right_dates(
    sheet: Sheet, dialects: list[Dialect], top: Top, options: Options
) -> Dialect:
    """Among several columns of dates, the one that says which day a flow belongs to."""
    best = dialects[0]
    headings = top.headings or [Heading()] * max(map(len, top.rows))
    plain = [d for d in dialects if len(d.date_columns) == 1 and not d.day_count]
    lines = sample_lines(sheet, top.first_row) if len(plain) > 1 else []
    rows = [row for row in map(best.splitter.cells, lines) if best.has_date(row)]
    days = _days_by_dialect(plain, rows)
    if options["date_column"]:
        chosen = (chosen_column(headings, options, "date_column"),)
        for dialect in dialects:
            if dialect.date_columns == chosen:
                return _with_own_columns(dialect, days, rows)
        problem = tr("Column '{0}' holds no dates.").format(options["date_column"])
        raise AmbiguousFileError(problem, "date_column")

    rivals = [dialect for dialect in days if len(set(days[dialect])) > 1] or list(days)
    if len(days) < 2 or all(days[dialect] == days[rivals[0]] for dialect in rivals):
        return rivals[0] if len(days) > 1 else best
    labels = [heading.text for heading in headings]
    columns = [dialect.date_columns[0] for dialect in rivals]
    names = [cell_at(labels, column) for column in columns]
    if len(set(filter(None, names))) < len(names):
        names = [str(column + 1) for column in columns]
    raise AmbiguousFileError(
        tr("Several columns hold dates: {0}.").format(", ".join(names)), "date_column"
    )


def _days_by_dialect(dialects: list[Dialect], rows: list[Row]) -> dict[Dialect, list[Any]]:
    """Columns that can be read as the same days are read so. One with the year first leads."""
    readings = {}
    for dialect in sorted(dialects, key=lambda dialect: dialect.date_columns):
        stamps = read_stamps([dialect.date_text(row) for row in rows])
        if stamps["is_date"].sum() > len(rows) / 5:
            ways = {tuple(day_numbers(*year_month_day(stamps, order))) for order in ORDERS}
            readings[dialect] = sorted(ways, key=lambda days: (days.count(NO_DAY), days))
    shared = set.intersection(*map(set, readings.values())) if readings else set()
    if agreed := [days for days in shared if days.count(NO_DAY) < len(days) / 2]:
        return {one: list(agreed[0]) for one in sorted(readings, key=lambda d: len(readings[d]))}
    return {dialect: list(ways[0]) for dialect, ways in readings.items()}


def _with_own_columns(chosen: Dialect, days: dict[Dialect, list[Any]], rows: list[Row]) -> Dialect:
    """Where tables stand side by side, each has its own dates, with its values to their right."""
    starts = [dialect.date_columns[0] for dialect in days if len(set(days[dialect])) > 1]
    if len(starts) < 2 or chosen not in days or all(own == days[chosen] for own in days.values()):
        return chosen
    spans = [range(start, stop) for start, stop in pairwise([*starts, max(map(len, rows))])]
    if not all(
        any(looks_like_number(cell_at(row, c)) for row in rows for c in span[1:]) for span in spans
    ):
        return chosen
    own = next((span for span in spans if span[0] == chosen.date_columns[0]), None)
    return dataclasses.replace(chosen, own_columns=own)
