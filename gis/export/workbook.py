"""A set of tables as one Excel workbook. GDAL's writer cannot format a heading or a date."""

from __future__ import annotations

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, count
from pathlib import Path
from typing import Any

from ...bundled import library
from ...core.declare.fields import Field
from ...core.errors import BaseflowError
from ...i18n import tr
from .files import Rows
from .readable import ReadableSheet, SheetColumn

SHEET_ROWS = 1_048_575
_EARLIEST_DATE = "1900-03-01"  # Excel has no dates before 1900, and miscounts that February
_LEAST_WIDTH = 11  # characters, so that a date shows
_MOST_WIDTH, _NOTE_WIDTH = 48, 100
_HEADING = {"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#dcebf5", "bottom": 1}
_FADED = {"italic": True, "font_color": "#6b747c", "bg_color": "#eeeeee"}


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
        self._formats: dict[str, Any] = {}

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

    def add_readable(self, sheet: ReadableSheet, is_opened: bool = False) -> None:
        """Adds a sheet after the others, whose places people's scripts may count on."""
        taken = {one.get_name().lower() for one in self._book.worksheets()}
        names = chain([sheet.name], (f"{sheet.name[:28]} {number}" for number in count(2)))
        cells = self._book.add_worksheet(next(n for n in names if n and n.lower() not in taken))
        top, rows = int(bool(sheet.warning)), max((len(c.values) for c in sheet.columns), default=0)
        if sheet.warning:
            cells.write_string(0, 0, sheet.warning, self._looks(bold=True, font_color="#b3400c"))
        cells.set_row(top, 48)
        for place, column in enumerate(sheet.columns):
            cells.set_column(place, place, _width_of(column))
            cells.write_string(top, place, column.heading, self._looks(**_HEADING))
        numbers = [
            f"#,##0{'.' * bool(n)}{'0' * n}" for n in (c.shown_decimals for c in sheet.columns)
        ]
        for row in range(rows):
            looks = _FADED if sheet.faded and sheet.faded[row] else {}
            for place, column in enumerate(sheet.columns):
                self._write(cells, top + 1 + row, place, column.values[row], numbers[place], looks)
        for number, note in enumerate(sheet.notes):
            row = top + rows + 2 + number
            cells.set_row(row, 15 * (len(note) // _NOTE_WIDTH + 2))
            cells.merge_range(row, 0, row, 7, "", self._looks(text_wrap=True, valign="top"))
            cells.write_string(row, 0, note, self._looks(text_wrap=True, valign="top"))
        cells.freeze_panes(top + 1, min(2, len(sheet.columns)))
        cells.autofilter(top, 0, top + rows, max(len(sheet.columns) - 1, 0))
        cells.set_landscape()
        cells.fit_to_pages(1, 0)
        cells.repeat_rows(top)
        cells.set_tab_color("#2468ae")
        cells.ignore_errors({"number_stored_as_text": "A:B"})  # site numbers
        if is_opened:
            cells.activate()
            cells.set_first_sheet()

    def _write(
        self, cells: Any, row: int, place: int, value: Any, number: str, looks: dict[str, Any]
    ) -> None:
        if isinstance(value, datetime.date) and value.isoformat() >= _EARLIEST_DATE:
            cells.write_datetime(row, place, value, self._looks(num_format="yyyy-mm-dd", **looks))
        elif isinstance(value, int | float) and math.isfinite(value):
            number = "0" if isinstance(value, int) else number
            cells.write_number(row, place, value, self._looks(num_format=number, **looks))
        elif isinstance(value, str | datetime.date) and value:
            _write_text(cells, row, place, str(value), self._looks(**looks))
        elif looks:
            cells.write_blank(row, place, None, self._looks(**looks))

    def _looks(self, **properties: Any) -> Any:
        key = str(properties)
        if key not in self._formats:
            self._formats[key] = self._book.add_format(properties)
        return self._formats[key]

    def close(self) -> None:
        for sheet in self._sheets.values():
            sheet.cells.autofilter(0, 0, sheet.rows, len(sheet.fields) - 1)
        try:
            self._book.close()
        except library("xlsxwriter.exceptions").XlsxFileError as error:
            raise OSError(str(error)) from None


def _write_text(cells: Any, row: int, column: int, text: str, looks: Any = None) -> None:
    # The library would take text between these tags for markup of its own.
    cells.write_string(row, column, f"{text} " if text.startswith("<r>") else text, looks)


def _width_of(column: SheetColumn) -> int:
    """In characters: room for the heading's longest word and its filter's button, and the text."""
    word = max(map(len, column.heading.split()), default=0) + 3
    text = max((len(value) for value in column.values if isinstance(value, str)), default=0) + 2
    return min(max(_LEAST_WIDTH, word, len(column.heading) // 3 + 3, text), _MOST_WIDTH)
