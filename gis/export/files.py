"""Sets of tables as CSV files or one GeoPackage."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Protocol

from osgeo import gdal, ogr, osr

from ...core.declare.fields import Field
from ..output.formats import geopackage_options, guarded
from ..output.new_file import NewFile
from ..output.read_back import gdal_errors

MAIN_TABLE = "gauges"
_OGR_TYPES = {
    str: ogr.OFTString,
    int: ogr.OFTInteger64,
    float: ogr.OFTReal,
    datetime.date: ogr.OFTDate,
}
_CSVT_TYPES = {str: "String", int: "Integer", float: "Real", datetime.date: "Date"}

Rows = Sequence[Sequence[Any]]  # dates as YYYY-MM-DD


class TableFiles(Protocol):
    def create(self, table: str, fields: Sequence[Field]) -> None: ...

    def append(self, table: str, rows: Rows) -> None: ...

    def close(self) -> None: ...


def csv_path(main: Path, table: str) -> Path:
    return main if table == MAIN_TABLE else main.with_name(f"{main.stem}_{table}.csv")


class CsvFiles:
    """Text is quoted, and a .csvt file tells QGIS the types, so site numbers keep their zeros."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def create(self, table: str, fields: Sequence[Field]) -> None:
        path = csv_path(self._path, table)
        path.write_bytes(b"\xef\xbb\xbf")  # without this mark Excel does not expect UTF-8
        path.with_suffix(".csvt").write_text(
            ",".join(_CSVT_TYPES[f.kind] for f in fields), encoding="ascii"
        )
        self.append(table, [[field.name for field in fields]])

    def append(self, table: str, rows: Rows) -> None:
        with csv_path(self._path, table).open("a", encoding="utf-8", newline="") as file:
            file.writelines(",".join(map(_csv_cell, row)) + "\r\n" for row in rows)

    def close(self) -> None:
        """Each call closes its own file."""


def _csv_cell(value: Any) -> str:
    if not isinstance(value, str):
        return "" if value is None else repr(value)
    return '"' + guarded(value).replace('"', '""') + '"'


class GeoPackage:
    """The main table's rows end with their geometry as WKB, if `shape` is given."""

    @gdal_errors()
    def __init__(self, new: NewFile, shape: int | None = None, crs: str = "") -> None:
        self._file = ogr.GetDriverByName("GPKG").CreateDataSource(str(new.path))
        if self._file is None:
            raise OSError(gdal.GetLastErrorMsg())
        self._shape, self._crs, self._counts = shape, crs, new.rows
        self._tables: dict[str, Any] = {}
        self._file.StartTransaction()

    @gdal_errors()
    def create(self, table: str, fields: Sequence[Field]) -> None:
        is_spatial = table == MAIN_TABLE and self._shape is not None
        crs = osr.SpatialReference(self._crs) if is_spatial and self._crs else None
        options = geopackage_options(field.name for field in fields)
        layer = self._file.CreateLayer(
            table, crs, self._shape if is_spatial else ogr.wkbNone, options
        )
        if layer is None:
            raise OSError(gdal.GetLastErrorMsg())
        self._counts[table] = 0
        self._tables[table] = _with_fields(layer, [(field.name, field.kind) for field in fields])

    @gdal_errors()
    def append(self, table: str, rows: Rows) -> None:
        _append(self._tables[table], rows)
        self._counts[table] += len(rows)

    def close(self) -> None:
        self._tables.clear()
        file, self._file = self._file, None
        with gdal_errors():
            file.CommitTransaction()
            del file  # which closes it


def _with_fields(layer: Any, columns: list[tuple[str, type]]) -> Any:
    for name, kind in columns:
        if layer.CreateField(ogr.FieldDefn(name, _OGR_TYPES[kind])) != ogr.OGRERR_NONE:
            raise OSError(gdal.GetLastErrorMsg())
    return layer


def _append(layer: Any, rows: Rows) -> None:
    definition = layer.GetLayerDefn()
    count = definition.GetFieldCount()
    for row in rows:
        feature = ogr.Feature(definition)
        for index, value in enumerate(row[:count]):
            if value is not None:
                feature.SetField(index, value)
        if len(row) > count and row[count]:
            feature.SetGeometry(ogr.CreateGeometryFromWkb(row[count]))
        if layer.CreateFeature(feature) != ogr.OGRERR_NONE:
            raise OSError(gdal.GetLastErrorMsg())
