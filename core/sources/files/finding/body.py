"""Reads a body to its end: the footer, or the top of another gauge's block."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from .....i18n import tr
from ....daily.spells import Array, as_list
from ....monitor import Checkpoint
from ..cells.dates import MATLAB, looks_like_date, read_stamps
from ..cells.numbers import NO_VALUE, PLAIN, looks_like_number
from ..opening.sheet import Sheet
from ..options import FileError, Options
from .dialect import Dialect
from .headings import Heading
from .parsing import dates_of, factorized, parse, plan_for
from .splitting import is_comment
from .table import Column, FileTable
from .top import Top, is_broken_row

_FOOTER_LINES = 20
_PART_BYTES = 3_000_000
_PART_BYTES_PER_COLUMN = 3_000  # pandas spends time on each column of each part
_LARGEST_PART_BYTES = 12_000_000


class BodyReader:
    def __init__(self, sheet: Sheet, dialect: Dialect, top: Top, options: Options) -> None:
        self._sheet, self._dialect, self._top = sheet, dialect, top
        self._plan = plan_for(sheet, dialect, top, options)
        self._columns = [Column(0) for _ in range(self._plan.width)]
        self._stamps: list[Array] = []
        self._stamp_of: list[Array] = []
        self._indices: list[Array] = []
        self._skipped: list[int] = []
        self._footer: list[str] = []
        self._notes: list[str] = []
        self._row_count = self._stamp_count = 0
        self._checked_up_to = top.first_row
        self.end = len(sheet)  # where the next block starts

    def read(
        self,
        starts_block: Callable[[list[str]], bool],
        likely_bytes: int | None,
        checkpoint: Checkpoint,
    ) -> FileTable:
        """`starts_block` is asked about any lines that interrupt the rows."""
        largest = min(
            max(_PART_BYTES, _PART_BYTES_PER_COLUMN * self._plan.width), _LARGEST_PART_BYTES
        )
        start, size = self._top.first_row, min(likely_bytes or largest, largest)
        while start < self.end:
            checkpoint()
            stop = self._sheet.line_after(start, size)
            frame = parse(self._sheet, start, stop, self._dialect, self._plan)
            codes, dates = dates_of(frame, self._dialect)
            stamps = read_stamps(dates)
            is_row = stamps["is_date"][codes] & ~self._sheet.comments(start, stop)
            for index in as_list(start + np.flatnonzero(~is_row)):
                if self._checked_up_to <= index < self.end:
                    self._pass_interruption(index, starts_block, checkpoint)
            is_row[max(self.end - start, 0) :] = False
            if not is_row.all():
                frame = frame[is_row]
                codes, used = pd.factorize(codes[is_row])
                stamps = stamps[used]
            self._keep(frame, codes, stamps, start + np.flatnonzero(is_row))
            start, size = stop, min(2 * size, largest)
        return self._table()

    def _pass_interruption(
        self, start: int, starts_block: Callable[[list[str]], bool], checkpoint: Checkpoint
    ) -> None:
        sheet, stop = self._sheet, start + 1
        while stop < len(sheet) and not self._dialect.is_row(sheet.line(stop)):
            checkpoint()
            stop += 1
        self._checked_up_to = stop
        lines = sheet.lines(start, stop)
        is_footer = stop == len(sheet)
        self._footer = lines[-_FOOTER_LINES:] if is_footer else []
        if not is_footer and start > self._top.first_row and starts_block(lines):
            self.end = start
        if is_footer:
            self._note_other_table(lines, start)
        for index, line in enumerate(lines, start):
            row = self._dialect.splitter.cells(line)
            if is_comment(line) or not any(row):
                continue
            is_inside = not is_footer and self.end != start
            if is_broken_row(line, self._dialect) or (is_inside and self._holds_a_flow(row)):
                text = tr("Line {0}: '{1}' is not a date. Correct or remove the line.")
                raise FileError(text.format(sheet.number(index), self._dialect.date_text(row)[:40]))
            if is_inside and not self._top.repeats(row):
                self._skipped.append(sheet.number(index))

    def _note_other_table(self, lines: list[str], start: int) -> None:
        """Rows with their dates in another column must not be lost in silence."""
        rows = (self._dialect.splitter.cells(line) for line in lines[:1000] if not is_comment(line))
        if sum(any(map(looks_like_date, row)) for row in rows) > _FOOTER_LINES:
            text = tr("Lines {0} to {1} hold another table, which was not read.")
            self._notes.append(
                text.format(self._sheet.number(start), self._sheet.number(start + len(lines) - 1))
            )

    def _holds_a_flow(self, row: list[str]) -> bool:
        """A line of text can be skipped, but a day's flow must not be lost."""
        date, before = self._dialect.date_text(row), row[: self._dialect.date_columns[0]]
        has_label = any(cell and not looks_like_number(cell) for cell in before)
        if re.match(r"\d", date) and not self._top.repeats(row):
            return True
        return (not date or date in NO_VALUE) and not has_label and any(map(looks_like_number, row))

    def _keep(self, frame: pd.DataFrame, codes: Array, stamps: Array, indices: Array) -> None:
        self._stamp_of.append((codes + self._stamp_count).astype(np.int32))
        self._stamps.append(stamps)
        self._indices.append(indices.astype(np.int32))
        is_numeric = np.array([dtype.kind in "fiu" for dtype in frame.dtypes])
        numeric = as_list(np.flatnonzero(is_numeric))
        for number, values in zip(numeric, frame.iloc[:, numeric].to_numpy(float).T, strict=True):
            self._columns[number].number_parts.append((self._row_count, values))
        for number in as_list(np.flatnonzero(~is_numeric)):
            if number not in self._dialect.date_columns:
                self._keep_texts(number, frame[number])
        self._row_count += len(frame)
        self._stamp_count += len(stamps)

    def _keep_texts(self, number: int, cells: pd.Series) -> None:
        column, (codes, distinct) = self._columns[number], factorized(cells)
        if codes.max(initial=-1) < 0:
            return
        # The lines that are no rows have left their texts behind.
        is_used = np.bincount(codes.astype(np.intp) + 1, minlength=len(distinct))[1:] > 0
        distinct = [
            text.strip() if used else ""
            for text, used in zip(distinct, [*is_used, True], strict=True)
        ]
        if number not in self._plan.text_columns:  # a word kept pandas from reading its numbers
            mark = self._plan.decimal
            is_plain = PLAIN[mark].fullmatch if mark else str.isdecimal
            numbers = [
                float(text.replace(",", ".")) if is_plain(text) else np.nan for text in distinct
            ]
            column.number_parts.append((self._row_count, np.array(numbers)[codes]))
            distinct = [
                text if np.isnan(n) else "" for text, n in zip(distinct, numbers, strict=True)
            ]
        known = column.code_of
        places = np.array([known.setdefault(text, len(known)) for text in distinct], np.int32)
        column.code_parts.append((self._row_count, places[codes]))

    def _table(self) -> FileTable:
        for column in self._columns:
            column.length = self._row_count
        self._note_other_table(self._top.preamble, self._top.start)
        notes = self._notes
        if count := self._dialect.day_count:
            program = "MATLAB" if count == MATLAB else tr("spreadsheet")
            python = " " + tr("If they are Python's, add 366 to each.")
            text = tr("Dates were read as {0} day numbers.").format(program)
            notes.append(text + python * (count == MATLAB))
        if own := self._dialect.own_columns:
            text = tr(
                "Only columns {0} to {1} were read, since the others have dates of their own."
            )
            notes.append(text.format(own[0] + 1, own[-1] + 1))
        if self._skipped:
            text = tr("{0} line(s) of text among the flows (was|were) skipped, from line {1} on.")
            notes.append(text.format(len(self._skipped), self._skipped[0]))
        headings = self._top.headings
        table = FileTable(
            self._sheet,
            self._dialect,
            self._top.preamble,
            self._footer,
            [*headings, *[Heading()] * (self._plan.width - len(headings))],
            len(headings),
            self._columns,
            self._plan.decimal,
            np.concatenate(self._stamps),
            np.concatenate(self._stamp_of),
            np.concatenate(self._indices),
            notes,
        )
        if not self._columns[-1].code_parts:
            del table.headings[-1], table.columns[-1]
        return table
