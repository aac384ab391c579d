"""Reads .xlsx and .ods through the GDAL that QGIS has, mending what it gets wrong; and .xls."""

from __future__ import annotations

import contextlib
import io
import re
import uuid
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np

from .....bundled import library
from .....i18n import tr
from ....monitor import Checkpoint
from ..options import AmbiguousFileError, FileError
from .archives import member_bytes
from .sheet import Row, Sheet
from .xml_tree import refuse_entities

_GDAL_DATE = re.compile(r"\d{4}/\d\d/\d\d")
_DAYS_TO_1904 = 1462
_ONE_DIGIT_HOUR = re.compile(rb'(formatCode="[^"]*?)(?<![hH\[])[hH](?=\\?:m)')
_PREFIX = re.compile(rb"""xmlns:(\w+)=["'][^"']*spreadsheetml/(?:2006/)?main["']""")
_LINK_PREFIX = re.compile(rb"(<sheet [^>]*?)\b\w+:id=")
_EVERY_CELL_AS_TEXT = {
    f"OGR_{driver}_{name}": value
    for driver in ("XLSX", "ODS")
    for name, value in (("HEADERS", "DISABLE"), ("FIELD_TYPES", "STRING"))
}
_DAMAGED = tr("The workbook is damaged, encrypted or too old. Save it again as .xlsx or CSV.")


def workbook_sheets(
    archive: zipfile.ZipFile, driver: str, only: str | None, checkpoint: Checkpoint
) -> list[Sheet]:
    with _opened(archive, driver) as book:
        layers = {
            layer.GetName(): layer for layer in map(book.GetLayer, range(book.GetLayerCount()))
        }
        tables = ((name, _rows(layers[name], checkpoint)) for name in _chosen(list(layers), only))
        return [
            Sheet.of_rows(_true_dates(rows, archive) if driver == "XLSX" else rows, name)
            for name, rows in tables
        ]


def old_workbook_sheets(data: bytes, only: str | None, checkpoint: Checkpoint) -> list[Sheet]:
    xlrd = library("xlrd")
    try:
        book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)
    except Exception:  # it raises whatever the damage happens to cause
        raise FileError(_DAMAGED) from None

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 1e6:
            moment = xlrd.xldate_as_datetime(cell.value + 0.5 / 86_400, book.datemode)
            return f"{moment:%H:%M}" if cell.value < 1 else f"{moment:%Y-%m-%d %H:%M}"
        if cell.ctype == xlrd.XL_CELL_ERROR:  # whose value is a number
            return "#N/A"
        return f"{cell.value:.15g}" if isinstance(cell.value, float) else str(cell.value)

    sheets = []
    for name in _chosen(book.sheet_names(), only):
        checkpoint()
        table = book.sheet_by_name(name)
        rows = ([*map(text, row), *[""] * (table.ncols - len(row))] for row in table.get_rows())
        sheets.append(Sheet.of_rows(rows, name))
    return sheets


def _chosen(names: list[str], only: str | None) -> list[str]:
    if only and only not in names:
        problem = tr("There is no sheet '{0}'. The sheets are: {1}.")
        raise AmbiguousFileError(problem.format(only, ", ".join(names)), "sheet")
    return [only] if only else names


@contextlib.contextmanager
def _opened(archive: zipfile.ZipFile, driver: str) -> Iterator[Any]:
    try:
        from osgeo import gdal
    except ImportError:
        raise FileError(
            tr("Workbooks need GDAL, which this Python lacks. Save the sheet as CSV.")
        ) from None

    copy = f"/vsimem/{uuid.uuid4().hex}.{driver.lower()}"  # GDAL goes by the name's ending
    gdal.FileFromMemBuffer(copy, _mended(archive))
    for name, value in _EVERY_CELL_AS_TEXT.items():
        gdal.SetThreadLocalConfigOption(name, value)
    try:
        book = None
        with contextlib.suppress(RuntimeError):
            book = gdal.OpenEx(copy, gdal.OF_VECTOR, allowed_drivers=[driver])
        if book is None:
            raise FileError(_DAMAGED)
        yield book
    finally:
        for name in _EVERY_CELL_AS_TEXT:
            gdal.SetThreadLocalConfigOption(name, None)
        gdal.Unlink(copy)


def _mended(archive: zipfile.ZipFile) -> bytes:
    """GDAL sees no element that has a prefix, and no time whose format spells the hour "h"."""
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as mended:
        for name in dict.fromkeys(archive.namelist()):
            refuse_entities(part := member_bytes(archive, name))
            for prefix in _PREFIX.findall(part[:2000]):
                part = part.replace(b"<%s:" % prefix, b"<").replace(b"</%s:" % prefix, b"</")
            if name == "xl/workbook.xml":
                part = _LINK_PREFIX.sub(rb"\1r:id=", part)
            elif name == "xl/styles.xml":
                part = _ONE_DIGIT_HOUR.sub(rb"\1hh", part)
            mended.writestr(name, part)
    return copy.getvalue()


def _rows(layer: Any, checkpoint: Checkpoint) -> list[Row]:
    rows = []
    for feature in layer:
        checkpoint()
        rows.append([feature.GetFieldAsString(i) for i in range(feature.GetFieldCount())])
    return rows


def _true_dates(rows: list[Row], book: zipfile.ZipFile) -> list[Row]:
    """GDAL counts days from 30 December 1899, whatever the workbook counts them from."""
    is_from_1904 = re.search(rb"date1904=.(1|true)", member_bytes(book, "xl/workbook.xml"))
    dates = {cell[:10] for row in rows for cell in row if _GDAL_DATE.match(cell)}
    if not is_from_1904:
        dates = {date for date in dates if date < "1900/03/01"}
    if not dates:
        return rows
    parts = (member_bytes(book, name) for name in book.namelist() if name.endswith(".xml"))
    dates -= set(_GDAL_DATE.findall(b"".join(parts).decode(errors="replace")))  # typed as text
    true = (
        {date: _later(date, _DAYS_TO_1904) for date in dates} if is_from_1904 else _in_1900(dates)
    )
    return [[true.get(cell[:10], cell[:10]) + cell[10:] for cell in row] for row in rows]


def _in_1900(early: set[str]) -> dict[str, str]:
    """Excel counts a 29 February 1900, so GDAL gives the days before it a day early.

    Other programs count as GDAL does. They give themselves away by dates before Excel's first, or
    by using that day's number for the 28th.
    """
    first, leap_day = "1899/12/31", "1900/02/28"
    if min(early, default=first) < first or (leap_day in early and first not in early):
        return {}
    return {date: "1900/02/29" if date == leap_day else _later(date, 1) for date in early}


def _later(date: str, days: int) -> str:
    return str(np.datetime64(date.replace("/", "-")) + np.timedelta64(days, "D"))
