"""A set of tables as one Excel workbook. GDAL's writer cannot format a heading or a date."""

from __future__ import annotations

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...bundled import library
from ...core.declare.fields import Field
from ...core.errors import BaseflowError
from ...i18n import tr
from .files import Rows

SHEET_ROWS = 1_048_575
_EARLIEST_DATE = "1900-03-01"  # Excel has no dates before 1900, and miscounts that February
_LEAST_WIDTH = 11  # characters, so that a date shows


@dataclass
class _Sheet:
    cells: Any
    fields: Sequence[Field]
    rows: int = 0


class Workbook:
    """Text is stored as text, which a spreadsheet never runs."""

    def __init__(self, path: Path) -> None:
        # Rows go to scratch files as they come, so that a full sheet takes little memory.
        options = {"constant_memory": True, "tmpdir": str(path.parent)}
        self._book = library("xlsxwriter").Workbook(str(path), options)
        self._heading = self._book.add_format({"bold": True})
        self._date = self._book.add_format({"num_format": "yyyy-mm-dd"})
        self._sheets: dict[str, _Sheet] = {}

    def create(self, table: str, fields: Sequence[Field]) -> None:
        cells = self._book.add_worksheet(table)
        cells.freeze_panes(1, 0)
        for column, field in enumerate(fields):
            cells.set_column(column, column, max(_LEAST_WIDTH, len(field.name) + 2))
            cells.write_string(0, column, field.name, self._heading)
        self._sheets[table] = _Sheet(cells, fields)

    def append(self, table: str, rows: Rows) -> None:
        sheet = self._sheets[table]
        if sheet.rows + len(rows) > SHEET_ROWS:
            text = tr(
                "The table '{0}' has more rows than a sheet holds ({1:,}). Export as CSV or "
                "GeoPackage."
            )
            raise BaseflowError(text.format(table, SHEET_ROWS))
        for row in rows:
            sheet.rows += 1
            for column, (field, value) in enumerate(zip(sheet.fields, row, strict=True)):
                if value is None:
                    continue
                if field.kind is datetime.date and value >= _EARLIEST_DATE:
                    day = datetime.date.fromisoformat(value)
                    sheet.cells.write_datetime(sheet.rows, column, day, self._date)
                elif isinstance(value, str):
                    _write_text(sheet.cells, sheet.rows, column, value)
                elif math.isfinite(value):
                    sheet.cells.write_number(sheet.rows, column, value)

    def close(self) -> None:
        try:
            self._book.close()
        except library("xlsxwriter.exceptions").XlsxFileError as error:
            raise OSError(str(error)) from None


def _write_text(cells: Any, row: int, column: int, text: str) -> None:
    # The library would take text between these tags for markup of its own.
    cells.write_string(row, column, f"{text} " if text.startswith("<r>") else text)
