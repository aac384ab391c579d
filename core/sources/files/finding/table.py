"""A table as found: what stands above it, its headings, its dates and its columns."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import Union

import numpy as np
import pandas as pd

from ....daily.spells import Array
from ..opening.sheet import Sheet
from .dialect import Dialect
from .headings import Heading

# Some rows of a table, in order: all of them, a run of them, or their numbers.
Rows = Union[slice, Array]  # noqa: UP007


@dataclass(frozen=True, eq=False)
class Texts:
    """A column's cells, with each distinct text held once."""

    codes: Array  # for each row, its place in `distinct`
    distinct: list[str]

    def at(self, row: int) -> str:
        return self.distinct[self.codes[row]]

    def used(self, rows: Rows) -> dict[int, str]:
        """The texts of these rows by their codes, in the order in which they first stand."""
        return {code: self.distinct[code] for code in pd.unique(self.codes[rows]).tolist()}

    def where(self, rows: Rows, wanted: set[str]) -> Array:
        is_wanted: Array = np.array([text in wanted for text in self.distinct])[self.codes[rows]]
        return is_wanted


@dataclass(eq=False)
class Column:
    """Plain numbers as pandas read them, and whatever else as text."""

    length: int
    # Each part is a first row, and numbers or codes from there on. Code 0 is a blank.
    number_parts: list[tuple[int, Array]] = field(default_factory=list)
    code_parts: list[tuple[int, Array]] = field(default_factory=list)
    code_of: dict[str, int] = field(default_factory=lambda: {"": 0})

    def numbers(self) -> Array:
        return self._whole(self.number_parts, np.full(self.length, np.nan))

    @cached_property
    def others(self) -> Texts:
        """The cells that are not among `numbers`."""
        codes = self._whole(self.code_parts, np.zeros(self.length, np.int32))
        self.code_parts = [(0, codes)] if self.code_parts else []
        return Texts(codes, list(self.code_of))

    @cached_property
    def texts(self) -> Texts:
        if not self.number_parts:
            return self.others
        codes, numbers = pd.factorize(self.numbers())
        distinct = [*self.others.distinct, *(f"{number:.15g}" for number in numbers)]
        return Texts(np.where(codes < 0, self.others.codes, codes + len(self.code_of)), distinct)

    @staticmethod
    def _whole(parts: list[tuple[int, Array]], whole: Array) -> Array:
        for start, part in parts:
            whole[start : start + len(part)] = part
        return whole


@dataclass(eq=False)
class FileTable:
    sheet: Sheet
    dialect: Dialect
    preamble: list[str]
    footer: list[str]
    headings: list[Heading]  # one for each column, blank where there is none
    heading_count: int
    columns: list[Column]
    decimal: str  # the mark that the columns' numbers were read with; empty if none has one
    stamps: Array  # the distinct dates, as written
    stamp_of: Array  # for each row, its place among those
    indices: Array  # for each row, its line in the sheet
    notes: list[str]
    _named: dict[re.Pattern[str], list[int]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.indices)

    @property
    def is_headed(self) -> bool:
        return self.heading_count > 0

    def head_with(self, labels: tuple[str, ...]) -> None:
        """For an agency that writes no headings."""
        self.headings, self.heading_count = list(map(Heading, labels)), len(labels)

    def named(self, pattern: re.Pattern[str]) -> list[int]:
        if pattern not in self._named:
            self._named[pattern] = [
                column
                for column, heading in enumerate(self.headings)
                if heading.matches(pattern) and column not in self.dialect.date_columns
            ]
        return self._named[pattern]

    def label(self, column: int) -> str:
        return self.headings[column].text or str(column + 1)

    def texts(self, column: int) -> Texts:
        return self.columns[column].texts

    def line_number(self, row: int) -> int:
        return self.sheet.number(self.indices[row])

    def date_text(self, row: int) -> str:
        return self.dialect.date_text(self.cells(row))

    def cells(self, row: int) -> list[str]:
        return self.dialect.splitter.cells(self.sheet.line(self.indices[row]))

    def row_numbers(self, rows: Rows) -> Array:
        return np.arange(*rows.indices(len(self))) if isinstance(rows, slice) else rows

    def first(self, rows: Rows) -> int:
        return int(rows.start or 0) if isinstance(rows, slice) else int(rows[0])
