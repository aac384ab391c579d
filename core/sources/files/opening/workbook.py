"""Reads .xlsx, .xls and .ods through the GDAL that QGIS has, and mends the dates it gets wrong."""

from __future__ import annotations

import contextlib
import io
import re
import uuid
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from .....i18n import tr
from ....monitor import Checkpoint
from ..options import AmbiguousFileError, FileError
from .sheet import Row, Sheet

_GDAL_DATE = re.compile(r"\d{4}/\d\d/\d\d")
_DAYS_TO_1904 = 1462
_ONE_DIGIT_HOUR = re.compile(rb'(formatCode="[^"]*?)(?<![hH\[])[hH](?=\\?:m)')
_EVERY_CELL_AS_TEXT = {
    f"OGR_{driver}_{name}": value
    for driver in ("XLSX", "XLS", "ODS")
    for name, value in (("HEADERS", "DISABLE"), ("FIELD_TYPES", "STRING"))
}


def workbook_sheets(
    path: Path, driver: str, only: str | None, checkpoint: Checkpoint
) -> list[Sheet]:
    with _opened(path, driver) as book:
        layers = [book.GetLayer(number) for number in range(book.GetLayerCount())]
        names = [layer.GetName() for layer in layers]
        if only and only not in names:
            problem = tr("There is no sheet '{0}'. The sheets are: {1}.")
            raise AmbiguousFileError(problem.format(only, ", ".join(names)), "sheet")
        sheets = []
        for layer, name in zip(layers, names, strict=True):
            if only in (None, name):
                rows = _rows(layer, checkpoint)
                sheets.append(
                    Sheet.of_rows(_true_dates(rows, path) if driver == "XLSX" else rows, name)
                )
        return sheets


@contextlib.contextmanager
def _opened(path: Path, driver: str) -> Iterator[Any]:
    try:
        from osgeo import gdal
    except ImportError:
        raise FileError(
            tr("Workbooks need GDAL, which this Python lacks. Save the sheet as CSV.")
        ) from None

    # GDAL goes by the name's ending, and the library behind .xls reads only real files.
    copy = f"/vsimem/{uuid.uuid4().hex}.{driver.lower()}" if driver != "XLS" else None
    if copy:
        gdal.FileFromMemBuffer(copy, _with_times_shown(path))
    for name, value in _EVERY_CELL_AS_TEXT.items():
        gdal.SetThreadLocalConfigOption(name, value)
    try:
        book = None
        with contextlib.suppress(RuntimeError):
            book = gdal.OpenEx(copy or str(path), gdal.OF_VECTOR, allowed_drivers=[driver])
        if book is None:
            raise FileError(
                tr("The workbook is damaged, encrypted or too old. Save it again as .xlsx or CSV.")
            )
        yield book
    finally:
        for name in _EVERY_CELL_AS_TEXT:
            gdal.SetThreadLocalConfigOption(name, None)
        if copy:
            gdal.Unlink(copy)


def _with_times_shown(path: Path) -> bytes:
    """GDAL drops the time of a cell whose format spells the hour "h" and not "hh"."""
    styles, copy = "xl/styles.xml", io.BytesIO()
    with zipfile.ZipFile(path) as book:
        if styles not in book.namelist() or not _ONE_DIGIT_HOUR.search(book.read(styles)):
            return path.read_bytes()
        with zipfile.ZipFile(copy, "w") as mended:
            for name in book.namelist():
                part = book.read(name)
                mended.writestr(
                    name, _ONE_DIGIT_HOUR.sub(rb"\1hh", part) if name == styles else part
                )
    return copy.getvalue()


def _rows(layer: Any, checkpoint: Checkpoint) -> list[Row]:
    rows = []
    for feature in layer:
        checkpoint()
        rows.append([feature.GetFieldAsString(i) for i in range(feature.GetFieldCount())])
    return rows


def _true_dates(rows: list[Row], path: Path) -> list[Row]:
    """GDAL counts days from 30 December 1899, whatever the workbook counts them from."""
    with zipfile.ZipFile(path) as book:
        is_from_1904 = re.search(rb"date1904=.(1|true)", book.read("xl/workbook.xml"))
        dates = {cell[:10] for row in rows for cell in row if _GDAL_DATE.match(cell)}
        if not is_from_1904:
            dates = {date for date in dates if date < "1900/03/01"}
        if not dates:
            return rows
        parts = (book.read(name) for name in book.namelist() if name.endswith(".xml"))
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
