"""Where a body starts. Dated lines above it make no long run, and so belong to the preamble."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ....monitor import Checkpoint
from ..cells.dates import NO_DAY, ORDERS, day_numbers, read_stamps, year_month_day
from ..opening.sheet import Row, Sheet
from ..stating.preamble import read_preamble
from .dialect import Dialect
from .headings import Heading, names_dates, split_top
from .splitting import is_comment

_LONG_RUN = 25  # rows
_SHORTEST_BLOCK = 5
_NEAR_DAYS = 31
_BROKEN_DATE = re.compile(r"\d+[-/.]\w+[-/.]\w*$")


@dataclass(frozen=True)
class Top:
    preamble: list[str]
    headings: list[Heading]
    start: int  # in the sheet
    first_row: int
    rows: list[Row]  # the first few
    is_series: bool  # False for a few scattered dates, as in a footer
    lines: list[Row]  # the last above the body

    def repeats(self, row: Row) -> bool:
        """Whether a row among the flows only repeats the headings, as on a new page."""
        return row in self.lines


@dataclass
class _Run:
    """Dated rows with nothing but blank lines and comments among them."""

    above: list[str]  # the lines since the last run
    start: int
    rows: list[Row]


def find_top(sheet: Sheet, dialect: Dialect, start: int, checkpoint: Checkpoint) -> Top | None:
    runs = list(_runs(sheet, dialect, start, checkpoint))
    if not runs:
        return None
    first = len(runs) - 1
    if len(runs[-1].rows) < _LONG_RUN:
        first = max(
            range(len(runs)), key=lambda n: (_is_daily(runs[n], dialect), len(runs[n].rows), n)
        )
    while first and _belongs(runs[first - 1], runs[first], dialect):
        first -= 1
    run = runs[first]
    first_row = run.start
    while first_row > start and is_broken_row(sheet.line(first_row - 1), dialect):
        first_row -= 1
    width = max(map(len, run.rows))
    lines = sheet.lines(start, first_row)
    preamble, headings = split_top(lines, dialect, width)
    is_series = len(run.rows) >= _LONG_RUN or _is_daily(run, dialect)
    return Top(
        preamble,
        headings,
        start,
        first_row,
        run.rows,
        is_series,
        list(map(dialect.splitter.cells, lines[-4:])),
    )


def is_broken_row(line: str, dialect: Dialect) -> bool:
    """A day's flow with a mistyped date."""
    row = dialect.splitter.cells(line)
    is_mistyped = _BROKEN_DATE.match(dialect.date_text(row)) and not dialect.has_date(row)
    return bool(is_mistyped) and sum(map(bool, row)) > 1 and not is_comment(line)


def _runs(sheet: Sheet, dialect: Dialect, start: int, checkpoint: Checkpoint) -> Iterator[_Run]:
    """Up to the first long one."""
    run, above, is_broken_off = None, [], True
    for index in range(start, len(sheet)):
        checkpoint()
        line = sheet.line(index)
        row = [] if is_comment(line) else dialect.splitter.cells(line)
        if not dialect.has_date(row) or (run is None and len(row) < 2):
            above.append(line)
            is_broken_off |= any(row)
            continue
        if is_broken_off or run is None:
            yield from filter(None, [run])
            run = _Run(above, index, [])
        above, is_broken_off = [], False
        run.rows.append(row)
        if len(run.rows) >= _LONG_RUN:
            break
    yield from filter(None, [run])


def _belongs(run: _Run, later: _Run, dialect: Dialect) -> bool:
    """Whether a short run is a part of the body that follows, or a table like it."""
    own, next_one = _dated_headings(run, dialect), _dated_headings(later, dialect)
    if next_one:
        sites = (
            read_preamble(r.above, dialect.splitter.delimiter, None).site for r in (run, later)
        )
        is_block = len(run.rows) >= _SHORTEST_BLOCK or all(sites)
        return own[:3] == next_one[:3] or (is_block and _is_daily(run, dialect))
    width = max(map(len, later.rows))
    gap = _steps([run.rows[-1], later.rows[0]], dialect)[0]
    is_alike = len(run.rows[-1]) == len(later.rows[0])
    if split_top(later.above, dialect, width)[1] and not own:
        return is_alike and (
            gap == 1 or (len(run.rows) >= _SHORTEST_BLOCK and _is_daily(run, dialect))
        )
    return _is_daily(run, dialect) or (
        is_alike and (gap <= _NEAR_DAYS or ((bool(own) or gap <= 366) and len(later.above) < 3))
    )


def _dated_headings(run: _Run, dialect: Dialect) -> Row:
    width = max(map(len, run.rows))
    lines = [line for line in run.above[-4:] if names_dates(line, dialect, width)]
    return list(filter(None, dialect.splitter.headings(lines[-1], width))) if lines else []


def _is_daily(run: _Run, dialect: Dialect) -> bool:
    return len(run.rows) > 1 and bool(np.median(_steps(run.rows, dialect)) <= 1)


def _steps(rows: list[Row], dialect: Dialect) -> list[float]:
    """Days from each row to the next, in the order of day and month that makes them fewest."""
    stamps = read_stamps([dialect.date_text(row) for row in rows])
    days = np.array([day_numbers(*year_month_day(stamps, order)) for order in ORDERS], float)
    steps = np.abs(np.diff(np.where(days == NO_DAY, np.nan, days)))
    return list(np.nan_to_num(steps, nan=np.inf).min(axis=0))
