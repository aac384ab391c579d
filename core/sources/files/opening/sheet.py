"""Lines of UTF-8, which is what every kind of file is turned into first."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ....daily.spells import Array, as_list

Row = list[str]

# Stands between cells that never were text between separators, such as a workbook's.
CELL_BREAK = "\x01"
_BYTES_AT_ONCE = 1 << 20


class Sheet:
    """Holds the bytes and where each line starts, so that only the lines looked at become text."""

    def __init__(
        self, data: bytes, name: str = "", delimiter: str = "", is_encoding_guessed: bool = False
    ) -> None:
        """`data` ends each line with a line feed. `delimiter` is empty unless it is known."""
        self.name, self.delimiter = name, delimiter
        self.notes: list[str] = []  # for each of its gauges
        self.is_encoding_guessed = is_encoding_guessed
        self._data: bytes | bytearray = data
        self._starts = _line_starts(data)
        self._numbers: Array | None = None  # in the file, where that is not the order here

    @classmethod
    def of_rows(
        cls, rows: Iterable[Row], name: str = "", numbers: Sequence[int] | None = None
    ) -> Sheet:
        lines = (CELL_BREAK.join(row).replace("\r", " ").replace("\n", " ") for row in rows)
        text = normalised("".join(f"{line}\n" for line in lines))
        sheet = cls(text.encode(errors="replace"), name, CELL_BREAK)
        sheet._numbers = None if numbers is None else np.array(numbers)
        return sheet

    @classmethod
    def of_fields(cls, rows: Sequence[Mapping[str, Any]]) -> Sheet:
        """With a column for each name that any row has."""
        header = list(dict.fromkeys(name for row in rows for name in row))
        cells = (
            ["" if (v := row.get(name)) is None else str(v) for name in header] for row in rows
        )
        return cls.of_rows([header, *cells])

    def __len__(self) -> int:
        return len(self._starts) - 1

    def line(self, index: int) -> str:
        return self.chunk(index, index + 1)[:-1].decode()

    def lines(self, start: int, stop: int) -> list[str]:
        return self.chunk(start, min(stop, len(self))).decode().split("\n")[:-1]

    def chunk(self, start: int, stop: int) -> bytes | bytearray:
        return self._data[self._starts[start] : self._starts[stop]]

    def number(self, index: int) -> int:
        """The line's number as an editor shows it."""
        return int(index + 1 if self._numbers is None else self._numbers[index])

    def line_after(self, start: int, size: int) -> int:
        """The first line that starts at least `size` bytes after this one, or the end."""
        position = np.int32(min(int(self._starts[start]) + size, len(self._data)))
        return int(np.searchsorted(self._starts, position))

    def comments(self, start: int, stop: int) -> Array:
        is_comment: Array = np.frombuffer(self._data, np.uint8)[self._starts[start:stop]] == ord(
            "#"
        )
        return is_comment

    def odd_quotes(self) -> list[int]:
        """The lines that hold an odd number of quotation marks."""
        found: list[int] = []
        start = 0 if b'"' in self._data else len(self)
        while start < len(self):
            stop = self.line_after(start, _BYTES_AT_ONCE)
            is_quote = np.frombuffer(self.chunk(start, stop), np.uint8) == ord('"')
            is_odd = np.logical_xor.reduceat(
                is_quote, self._starts[start:stop] - self._starts[start]
            )
            found += as_list(start + np.flatnonzero(is_odd))
            start = stop
        return found

    def comment_out(self, indices: list[int]) -> None:
        self._data = self._data if isinstance(self._data, bytearray) else bytearray(self._data)
        for index in indices:
            start, stop = self._starts[index], self._starts[index + 1] - 1
            self._data[start:stop] = b"#" * (stop - start)

    def join_to_previous(self, indices: list[int]) -> None:
        self._data = bytearray(self._data)
        for index in indices:
            self._data[self._starts[index] - 1] = ord(" ")
        self._numbers = np.delete(np.arange(1, len(self) + 1, dtype=np.int32), indices)
        self._starts = np.delete(self._starts, indices)


def normalised(text: str) -> str:
    """With ordinary blanks, digits and letters in place of their typographic forms."""
    if text.isascii():
        return text
    for power in "²³⁴⁵⁶⁹⁻":
        text = text.replace(f"10{power}", f"10^{power}")  # or 10³ would become 103
    # Most texts need nothing after these, and then the last call is quick.
    text = text.replace("³", "3").replace("²", "2").replace("\ufeff", "")
    return unicodedata.normalize("NFKC", text)


def _line_starts(data: bytes) -> Array:
    view = np.frombuffer(data, np.uint8)
    starts: list[Array] = [np.zeros(1, np.int32)]
    for start in range(0, len(data), _BYTES_AT_ONCE):
        ends = np.flatnonzero(view[start : start + _BYTES_AT_ONCE] == ord("\n"))
        starts.append((ends + start + 1).astype(np.int32))
    return np.concatenate(starts)
