"""Cuts a line into cells: at a delimiter, at blanks, or by the places of fixed-width columns."""

from __future__ import annotations

import bisect
import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass

from .....i18n import tr
from ..cells.dates import looks_like_date
from ..cells.numbers import looks_like_number
from ..opening.sheet import CELL_BREAK, Row
from ..options import FileError
from ..vocabulary import CODES, plain

BLANKS = " "
DELIMITERS = ("\t", ";", "|", ",", BLANKS)
# Between blanks, a time belongs to the date before it and a bracketed unit to its heading.
_WORD = re.compile(
    r'"([^"]*)"|(\S+(?:(?<=\d)\s+\d\d?:\d\d\S*(?:\s[AP]M\b)?|\s+[(\[][^)\]]*[)\]])?)'
)
Span = tuple[int, int]


@dataclass(frozen=True)
class Splitter:
    delimiter: str
    spans: tuple[Span, ...] = ()  # of fixed-width columns

    def cells(self, line: str) -> Row:
        if self.delimiter == BLANKS:
            return self.placed(line) or words_of(line)
        if self.delimiter == CELL_BREAK or '"' not in line:
            return [cell.strip() for cell in line.split(self.delimiter)]
        try:
            row = next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
        except csv.Error:
            row = line.split(self.delimiter)
        return [cell.strip() for cell in row]

    def placed(self, line: str) -> Row | None:
        """Each word in the fixed-width column under which it stands; None if one fits none."""
        row = [""] * len(self.spans)
        for word in _WORD.finditer(line) if self.spans else ():
            start, stop = word.span()
            near = bisect.bisect_left(self.spans, (start, 0))
            fitting = [
                column
                for column in range(max(near - 1, 0), min(near + 1, len(self.spans)))
                for left, right in [self.spans[column]]
                if start == left or stop == right or left < start < stop < right
            ]
            if len(fitting) != 1 or (row[fitting[0]] and _is_value(row[fitting[0]], word[0])):
                return None
            row[fitting[0]] = f"{row[fitting[0]]} {_text(word)}".strip()
        return row or None

    def headings(self, line: str, width: int) -> Row:
        """Headings may hold blanks, and be wider than their columns."""
        if self.delimiter != BLANKS:
            return self.cells(line)
        line = re.sub(r"^#+", lambda marks: " " * len(marks[0]), line)
        words = words_of(line)
        if not self.spans or not words:
            ways = (words, re.split(r"\s{2,}", line.strip()), at_each_blank(line))
            return next((row for row in ways if len(row) == width), words)
        phrases = list(re.finditer(r"\S+(?: \S+)*", line))
        unflagged = list(words)  # a last column of flags may be empty in every row that was sampled
        while len(unflagged) > width and CODES.search(plain(unflagged[-1])):
            unflagged.pop()
        is_unaligned = len(phrases) == 1 and not line[0].isspace()
        if is_unaligned or len(unflagged) == width < len(words):
            return words
        if len(phrases) == width:
            return [phrase[0].strip('"') for phrase in phrases]
        if len(words) == width and self._nearest(phrases[0].start(), phrases[0].start() + 1) == 0:
            return words
        row = [""] * len(self.spans)
        for phrase in phrases:
            if phrase.start() >= self.spans[-1][1] and row[-1]:  # over a column that is empty
                row.append(phrase[0])
            else:
                column = self._nearest(*phrase.span())
                row[column] = f"{row[column]} {phrase[0]}".strip()
        return row

    def _nearest(self, start: int, stop: int) -> int:
        overlaps = [min(stop, right) - max(start, left) for left, right in self.spans]
        return overlaps.index(max(overlaps))


def at_each_blank(line: str) -> Row:
    """An empty cell may still have its blank."""
    return next(csv.reader([line], delimiter=BLANKS), [])


def words_of(line: str) -> Row:
    return [_text(word) for word in _WORD.finditer(line)]


def _text(word: re.Match[str]) -> str:
    return word[2] or word[1]


def _is_value(*cells: str) -> bool:
    return all(looks_like_number(cell) or looks_like_date(cell) for cell in cells)


def fixed_widths(lines: Sequence[str]) -> Splitter | None:
    """If these rows are padded into columns, with a gutter between any two values."""
    if not any("  " in line.strip() for line in lines):
        return None
    spans: list[Span] = []
    for start, stop in sorted({word.span() for line in lines for word in _WORD.finditer(line)}):
        if spans and start <= spans[-1][1]:
            spans[-1] = (spans[-1][0], max(stop, spans[-1][1]))
        else:
            spans.append((start, stop))
    splitter = Splitter(BLANKS, tuple(spans))
    return splitter if all(map(splitter.placed, lines)) else None


def short_row_error(line: int) -> FileError:
    text = tr(
        "Line {0} has fewer values than the others, and nothing shows which is missing. Fill the "
        "gap with NA, or save the file with commas."
    )
    return FileError(text.format(line))


def cell_at(row: Row, column: int) -> str:
    return row[column] if column < len(row) else ""


def is_comment(line: str) -> bool:
    return line.lstrip(' "').startswith("#")
