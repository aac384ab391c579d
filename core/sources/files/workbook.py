"""Reads .xlsx through the GDAL that QGIS has."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from ....i18n import tr
from .grid import Grid
from .options import AmbiguousFileError, FileError

_GDAL_DATE = re.compile(r"\d{4}/\d\d/\d\d")
_DAYS_TO_1904 = np.timedelta64(1462, "D")
_EVERY_CELL_AS_TEXT = {"OGR_XLSX_HEADERS": "DISABLE", "OGR_XLSX_FIELD_TYPES": "STRING"}


def workbook_grids(path: Path, sheet: str | None) -> list[Grid]:
    try:
        from osgeo import gdal
    except ImportError:
        raise FileError(
            tr("Workbooks need GDAL, which this Python lacks. Save the sheet as CSV.")
        ) from None

    for name, value in _EVERY_CELL_AS_TEXT.items():
        gdal.SetThreadLocalConfigOption(name, value)
    try:
        book = gdal.OpenEx(str(path), gdal.OF_VECTOR, allowed_drivers=["XLSX"])
        if book is None:
            raise FileError(tr("The workbook cannot be opened. Save it again as .xlsx or CSV."))
        sheets = [book.GetLayer(number) for number in range(book.GetLayerCount())]
        names = [layer.GetName() for layer in sheets]
        if sheet and sheet not in names:
            problem = tr("There is no sheet '{0}'. The sheets are: {1}.").format(
                sheet, ", ".join(names)
            )
            raise AmbiguousFileError(problem, "sheet")
        mend = _date_mender(path)
        return [
            Grid.of(
                [
                    [mend(row.GetFieldAsString(i)) for i in range(row.GetFieldCount())]
                    for row in layer
                ],
                name,
            )
            for layer, name in zip(sheets, names, strict=True)
            if sheet in (None, name)
        ]
    finally:
        for name in _EVERY_CELL_AS_TEXT:
            gdal.SetThreadLocalConfigOption(name, None)


def _date_mender(path: Path) -> Callable[[str], str]:
    """Old Mac workbooks count days from 1904, and GDAL reads them as counting from 1900."""
    with zipfile.ZipFile(path) as book:
        if not re.search(rb"date1904=.(1|true)", book.read("xl/workbook.xml")):
            return str
        parts = (book.read(name) for name in book.namelist() if name.endswith(".xml"))
        typed_as_text = set(_GDAL_DATE.findall(b"".join(parts).decode(errors="replace")))

    def mend(cell: str) -> str:
        match = _GDAL_DATE.match(cell)
        if not match or match[0] in typed_as_text:
            return cell
        return str(np.datetime64(match[0].replace("/", "-")) + _DAYS_TO_1904) + cell[match.end() :]

    return mend
