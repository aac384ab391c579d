"""Rewrites a grid of days by months with a row for each day, for the usual steps to read."""

from __future__ import annotations

import calendar
import re
from collections.abc import Iterator

from .....i18n import tr
from ....monitor import Checkpoint
from .. import vocabulary as words
from ..cells.dates import looks_like_date, month_number
from ..cells.numbers import MARKS, decimal_mark, looks_like_number
from ..opening.sheet import Row, Sheet
from ..options import AmbiguousFileError, FileError, Options
from .day_grids import DayGrid, find_grid, grid_headed_by, month_begun_by
from .splitting import BLANKS, Splitter, cell_at, fixed_widths, is_comment, short_row_error

_YEAR = r"(?:1[789]|2[01])\d\d"
_YEARS = re.compile(
    rf"(?<![\d.,/-])({_YEAR})(?:\s?[-/]\s?({_YEAR}|\d\d))?(?![.,/-]?\d)(?!\s?(?:km|mi|m\b|ft))"
)
_YEAR_AND_MONTH = re.compile(r"(\d{4})[-/](\d\d?)|(\d\d?)[-/](\d{4})")
_IS_A_FLOW = re.compile(r"(?!9999)0*[.,]?0*[1-9]")
_CARRIED = (words.SITE, words.NAME, words.PARAMETER, words.UNIT, re.compile("^nivel consistencia$"))
Date = tuple[int, int, int]


def unfolded(
    sheet: Sheet, splitter: Splitter, options: Options, checkpoint: Checkpoint
) -> Sheet | None:
    """None if the sheet is no such grid."""
    if not (found := find_grid(sheet, splitter)):
        return None
    numbered = list(_Unfolder(sheet, splitter, *found, options).rows(checkpoint))
    by_day = Sheet.of_rows((row for _, row in numbered), sheet.name, [n for n, _ in numbered])
    by_day.is_encoding_guessed = sheet.is_encoding_guessed
    return by_day


class _Unfolder:
    def __init__(
        self, sheet: Sheet, splitter: Splitter, grid: DayGrid, heading: int, options: Options
    ) -> None:
        self._sheet, self._grid, self._heading, self._options = sheet, grid, heading, options
        self._heading_splitter, self._splitter = (
            splitter,
            _by_position(sheet, splitter, grid, heading),
        )
        self._years: tuple[int, ...] = ()
        self._named_years: list[tuple[bool, tuple[int, ...]]] = []  # since the last row of flows
        self._last_month = 0

    def rows(self, checkpoint: Checkpoint) -> Iterator[tuple[int, Row]]:
        """Each with its line in the file. Lines of text are passed on as comments."""
        lines, is_headed = self._sheet.lines(0, len(self._sheet)), False
        self._note_years(self._sheet.name)
        mark = self._decimal_mark(lines[self._heading + 1 :])
        for index, line in enumerate(lines):
            checkpoint()
            row, number = self._splitter.cells(line), self._sheet.number(index)
            is_below = index >= self._heading
            if is_below and (grid := grid_headed_by(self._heading_splitter.cells(line))):
                self._grid, is_headed = grid, False
                self._note_years(" ".join(grid.leading(grid.heading)))
                yield number, ["# " + " ".join(cell for cell in grid.heading if "_" in cell)[:200]]
            elif is_below and not is_comment(line) and (dates := self._dates(row, number)):
                carried = sorted({c for c in map(self._grid.named, _CARRIED) if c is not None})
                if not is_headed:
                    headings = [self._grid.heading[column] for column in carried]
                    yield number, [*headings, "date", self._grid.quantity or "value", "flag"]
                is_headed, about = True, [cell_at(row, column) for column in carried]
                for date, value, code in self._days(row, dates, number):
                    # The rewritten table has no delimiter to tell its decimal mark by.
                    yield (
                        number,
                        [
                            *about,
                            date,
                            value.replace(".", "").replace(",", ".") if mark == "," else value,
                            code,
                        ],
                    )
            elif not is_below or sum(map(looks_like_number, row)) < 2:  # not a row of means
                self._note_years(line)
                yield (
                    number,
                    ["# " + (line if self._splitter.delimiter == BLANKS else "\t".join(row))],
                )

    def _decimal_mark(self, lines: list[str]) -> str | None:
        """None if it is left to the later steps."""
        if self._options["decimal"] in MARKS:
            return None
        rows = map(self._splitter.cells, lines[:: max(1, len(lines) // 500)])
        cells = {cell_at(row, column) for row in rows for column in self._grid.values.values()}
        return decimal_mark(cells, self._splitter.delimiter)

    def _note_years(self, line: str) -> None:
        """Of the lines above a grid, a title of the flows or their year says most."""
        label = words.plain(re.split(r"[:;,\t\x01=\d]", line.lstrip('# "'), maxsplit=1)[0])
        if words.SITE.search(label) or words.AREA.search(label):  # its first number is no year
            line = re.sub(r"\d+", "", line, count=1)
        named, name = (
            [year for pair in _YEARS.findall(line) for year in pair if year],
            words.plain(line),
        )
        if not named or words.OTHER_TIME.search(name):
            return
        first = int(named[0])
        if {int(year) % 100 for year in named} <= {first % 100, (first + 1) % 100}:
            is_title = any(w.search(name) for w in (words.DAILY, words.FLOW, words.YEAR_TITLE))
            is_title = is_title or not re.search(r"[^\W\d_]{3}", name)
            years = (first, first + 1) if named[-1][-2:] != named[0][-2:] else (first,)
            self._named_years.append((is_title, years))

    def _title_years(self) -> tuple[int, ...]:
        """One year, or the two of a water year; nothing unless the titles agree."""
        if self._named_years:
            # The footer of the grid before may still speak of that grid's year.
            new = [named for named in self._named_years if named[1] != self._years]
            best = {years for is_title, years in new if is_title} or {years for _, years in new}
            self._years = self._years if not best else best.pop() if len(best) == 1 else ()
            self._named_years, self._last_month = [], 0
        return self._years

    def _dates(self, row: Row, number: int) -> dict[int, Date]:
        """The date of each value, by its day or month. Empty for a row of something else."""
        grid = self._grid
        if grid.is_by_day:
            month = self._month(row, number) if grid.has_numbers(row) else None
            return {day: (*month, day) for day in grid.values} if month else {}
        day = grid.day_of(row)
        return {month: (self._year(row, month), month, day) for month in grid.values if day}

    def _days(
        self, row: Row, dates: dict[int, Date], number: int
    ) -> Iterator[tuple[str, str, str]]:
        grid, places = self._grid, self._grid.values
        real = [key for key, (y, m, d) in dates.items() if d <= calendar.monthrange(y, m)[1]]
        if self._splitter.delimiter == BLANKS and len(row) < len(grid.heading):
            first = len(grid.leading(row))
            if len(row) - first != len(real):
                raise short_row_error(number)
            places = {key: first + place for place, key in enumerate(real)}
        for key, date in dates.items():
            value = cell_at(row, places.get(key, len(row)))
            # A flow on a day that does not exist is passed on, to be refused with its line.
            if key in real or _IS_A_FLOW.match(value):
                yield (
                    "{:04}-{:02}-{:02}".format(*date),
                    value,
                    cell_at(row, grid.codes.get(key, len(row))),
                )

    def _month(self, row: Row, number: int) -> tuple[int, int] | None:
        leading, column = self._grid.leading(row), self._grid.named(words.MONTH)
        for cell in leading if column is None else [cell_at(row, column)]:
            if match := _YEAR_AND_MONTH.fullmatch(cell):
                return int(match[1] or match[4]), int(match[2] or match[3])
            if looks_like_date(cell) and not cell.isdecimal():
                if begun := month_begun_by(cell):
                    return begun
                raise FileError(
                    tr("Line {0}: {1} is not the first day of a month. Correct it.").format(
                        number, cell
                    )
                )
        name = leading[-1] if column is None else cell_at(row, column)
        month = month_number(name.removesuffix("月").removesuffix(".0"))
        if month < 0 and self._sheet.is_encoding_guessed and name[:1].isdigit():
            problem = tr(
                "The table has a column for each day, but its months cannot be read in the "
                "encoding that was guessed."
            )
            raise AmbiguousFileError(problem, "encoding")
        if not 1 <= month <= 12:
            return None
        year = self._year(row, month)
        if self._grid.named(words.YEAR) is None and month < self._last_month:
            raise self._no_year()
        self._last_month = month
        return year, month

    def _year(self, row: Row, month: int) -> int:
        grid = self._grid
        column = grid.named(words.YEAR)
        column = grid.named(words.WATER_YEAR) if column is None and not grid.is_by_day else column
        cell = "" if column is None else cell_at(row, column).removesuffix(".0")
        years = (int(cell),) if re.fullmatch(_YEAR, cell) else self._title_years()
        first_month = 1 if grid.is_by_day else next(iter(grid.values))
        is_water_year = not grid.is_by_day and min(grid.values) < first_month
        if not years or (len(years) > 1 and not is_water_year):
            raise self._no_year()
        if is_water_year and len(years) == 1 and self._options["year_start"] != first_month:
            problem = tr(
                "The table has a column for each month of a water year. Is {0} the year in which "
                "it ends?"
            )
            raise AmbiguousFileError(problem.format(years[0]), "year_start")
        return years[-1] - (is_water_year and month >= first_month)

    def _no_year(self) -> FileError:
        shape = (
            tr("a column for each day") if self._grid.is_by_day else tr("a column for each month")
        )
        text = tr(
            "The table has {0}, but does not clearly say which year each row is of. Add a column "
            "'year'."
        )
        return FileError(text.format(shape))


def _by_position(sheet: Sheet, splitter: Splitter, grid: DayGrid, heading: int) -> Splitter:
    """Between blanks, only its place tells which month a flow of the 31st belongs to."""
    if splitter.delimiter != BLANKS:
        return splitter
    rows = [line for line in sheet.lines(heading + 1, len(sheet)) if re.match(r"\s*\d+\s+\S", line)]
    fixed = fixed_widths(rows)
    return fixed if fixed and len(fixed.spans) == len(grid.heading) else splitter
