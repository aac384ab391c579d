"""A column's cells as flows and flags."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .....i18n import tr
from ....daily.record import Flag
from ....daily.spells import Array
from ..cells.numbers import ESTIMATE, MARKS, blank_out_markers, decimal_mark, markers, read_cells
from ..finding.table import FileTable, Rows
from ..options import Options
from ..stating.statements import Statements


@dataclass(frozen=True, eq=False)
class Values:
    flow: Array
    flags: Array
    notes: list[str]


class ValueReader:
    def __init__(self, stated: Statements, options: Options) -> None:
        self._stated, self._table, self._options = stated, stated.table, options
        self._missing = markers(options) | set(filter(None, [stated.above.missing]))
        self._held: tuple[int, Array] | None = None  # a long table's one column serves every gauge
        self._flags_of: dict[int, Array] = {}

    def read(self, column: int, rows: Rows, code_columns: list[int]) -> Values:
        flow, notes = self._flows(column, rows)
        for name in () if self._options["flow_column"] else self._stated.agency.flow_headings:
            if (other := self._stated.column_named(name)) not in (None, column):
                fallback = self._flows(other or 0, rows)[0]
                flow = np.where(~(flow >= 0) & (fallback >= 0), fallback, flow)
        notes += blank_out_markers(flow, self._missing)

        flags = np.zeros(len(flow), np.uint8)
        for coded in code_columns:
            flags |= self._flags(coded)[self._table.texts(coded).codes[rows]]
        flow[flags & Flag.INVALID.value > 0] = np.nan
        cells = self._table.columns[column]
        if ice := {text for text in cells.code_of if text.lower() == "ice"}:
            flags[cells.others.where(rows, ice)] |= Flag.ICE.value
        if estimates := set(filter(ESTIMATE.match, cells.code_of)):
            flags[cells.others.where(rows, estimates)] |= Flag.ESTIMATED.value
        return Values(flow, flags, notes)

    def _flags(self, column: int) -> Array:
        if column not in self._flags_of:
            flags = map(self._stated.agency.flags, self._table.texts(column).distinct)
            self._flags_of[column] = np.fromiter(flags, np.uint8)
        return self._flags_of[column]

    def _flows(self, number: int, rows: Rows) -> tuple[Array, list[str]]:
        table, column = self._table, self._table.columns[number]
        if self._held is None or self._held[0] != number:
            self._held = number, column.numbers()
        flow = np.array(self._held[1][rows])
        if len(column.code_of) == 1:
            return flow, []
        used = column.others.used(rows)
        cells = list(used.values())

        def place(cell: str) -> str:
            row = table.row_numbers(rows)[column.others.where(rows, {cell}).argmax()]
            return tr("Line {0}: '{1}'").format(table.line_number(row), cell[:40])

        decimal = MARKS.get(self._options["decimal"]) or _decimal_mark(
            table, flow, set(cells) - self._missing
        )
        values, notes = read_cells(cells, decimal, self._missing, place)
        by_code = np.full(len(column.code_of), np.nan)
        by_code[list(used)] = values
        return np.where(np.isnan(flow), by_code[column.others.codes[rows]], flow), notes


def _decimal_mark(table: FileTable, numbers: Array, cells: set[str]) -> str | None:
    """The numbers that pandas has read are evidence too."""
    known = numbers[np.isfinite(numbers)]
    if (known != np.rint(known)).any():
        return table.decimal or "."
    whole = {"100"} if ((known >= 100) & (known < 1000)).any() else {"1"} if len(known) else set()
    return decimal_mark(cells | whole, table.dialect.splitter.delimiter)
