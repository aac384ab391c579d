"""Reads .xlsx through the GDAL that QGIS has."""

from __future__ import annotations

from pathlib import Path

from ....i18n import tr
from .grid import Grid
from .options import AmbiguousFileError, FileError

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
        return [
            Grid.of(
                [[row.GetFieldAsString(i) for i in range(row.GetFieldCount())] for row in layer],
                name,
            )
            for layer, name in zip(sheets, names, strict=True)
            if sheet in (None, name)
        ]
    finally:
        for name in _EVERY_CELL_AS_TEXT:
            gdal.SetThreadLocalConfigOption(name, None)
