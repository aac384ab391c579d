"""Rows of text cells, which is what every kind of file is turned into first."""

from __future__ import annotations

import csv
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from .dates import looks_like_date
from .numbers import looks_like_number

Row = list[str]
T = TypeVar("T")

BLANKS = " "
_DELIMITERS = ("\t", ";", "|", ",", BLANKS)
# Between blanks, a time belongs to the date before it and a bracketed unit to its heading.
_BLANK_SEPARATED = re.compile(r'"([^"]*)"|(\S+(?:\s+(?:\d\d?:\d\d\S*|[(\[][^)\]]*[)\]]))?)')


@dataclass(frozen=True)
class Grid:
    rows: list[Row]
    lines: Sequence[int]  # where each row stands in the file
    delimiter: str = ""  # empty where cells were never text between separators
    sheet: str = ""
    is_encoding_guessed: bool = False

    @classmethod
    def of(cls, rows: list[Row], sheet: str = "") -> Grid:
        return cls(
            [[unicodedata.normalize("NFKC", cell).strip() for cell in row] for row in rows],
            range(1, len(rows) + 1),
            "",
            sheet,
        )


def is_comment(row: Row) -> bool:
    return bool(row) and row[0].startswith("#")


def sample(items: Sequence[T], size: int = 200) -> Sequence[T]:
    """The first items, and others from all along."""
    return [*items[:size], *items[size :: max(1, len(items) // size)]]


def split_text(text: str) -> Grid:
    lines = re.split(r"\r\r\n|\r\n|\r|\n", text.rstrip("\x1a"))
    if stated := re.fullmatch(r'"?sep=(.)"?\s*', lines[0]):
        return _split(["", *lines[1:]], stated[1])
    some = [line for line in sample(lines) if not line.startswith("#")]
    scores = {mark: sum(_is_data(_split_line(line, mark)) for line in some) for mark in _DELIMITERS}
    best = max(scores.values())
    if not best:
        return _split(lines, max(_DELIMITERS[:-1], key="".join(some).count))
    # Commas and blanks also occur inside cells, so an earlier mark wins if it comes close.
    return _split(lines, next(mark for mark in _DELIMITERS if scores[mark] >= 0.7 * best))


def _is_data(row: Row) -> bool:
    return len(row) > 1 and (
        any(map(looks_like_date, row)) or sum(map(looks_like_number, row)) >= 3
    )


def _split(lines: list[str], delimiter: str) -> Grid:
    if delimiter != BLANKS and (grid := _split_with_quoted_breaks(lines, delimiter)):
        return grid
    return Grid(
        [_split_line(line, delimiter) for line in lines], range(1, len(lines) + 1), delimiter
    )


def _split_with_quoted_breaks(lines: list[str], delimiter: str) -> Grid | None:
    """None if a stray quote would swallow rows of data."""
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    rows, starts = [], [1]
    try:
        for row in reader:
            swallowed = lines[starts[-1] : reader.line_num]
            if any(any(map(looks_like_date, _split_line(line, delimiter))) for line in swallowed):
                return None
            rows.append([cell.strip() for cell in row])
            starts.append(reader.line_num + 1)
    except csv.Error:
        return None
    return Grid(rows, starts[:-1], delimiter)


def _split_line(line: str, delimiter: str) -> Row:
    if delimiter == BLANKS:
        return [quoted or plain for quoted, plain in _BLANK_SEPARATED.findall(line)]
    try:
        row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        row = line.split(delimiter)
    return [cell.strip() for cell in row]
