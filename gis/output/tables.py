"""A table with or without shapes, in any format that QGIS writes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsVectorFileWriter,
    QgsWkbTypes,
)
from qgis.PyQt import sip

from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...i18n import tr
from .formats import SHAPEFILE_TEXT_BYTES, cut_to_width, geopackage_options, guarded, is_shapefile
from .new_file import NewFile, explained_failure, failures_explained
from .read_back import gdal_errors
from .writer import replacing

Row = tuple[list[Any], Any]  # the attributes, and a QgsGeometry or None
Closable = TypeVar("Closable", bound=Any)


@dataclass(frozen=True)
class TableShape:
    fields: QgsFields
    geometry: Any = QgsWkbTypes.Type.NoGeometry
    crs: QgsCoordinateReferenceSystem = field(default_factory=QgsCoordinateReferenceSystem)
    keeps_fid: bool = False  # whether its field `fid` numbers the rows of a GeoPackage
    is_users_own: bool = False  # it replaces the user's only copy, whose text must stay as it is


class TableRows:
    """Takes the rows of a table for a sink: a layer in memory, or a table of a database server."""

    def __init__(self, sink: Any, fields: QgsFields, name: str) -> None:
        self._sink, self._fields, self.name, self.count = sink, fields, name, 0

    def add(self, attributes: Iterable[Any], shape: QgsGeometry | None = None) -> None:
        feature = QgsFeature(self._fields)
        feature.setAttributes(list(attributes))
        if shape is not None and not shape.isNull():
            feature.setGeometry(shape)
        if not self._sink.addFeature(feature):
            raise self._failure(self._sink.lastError())
        self.count += 1

    def close(self) -> None:
        """Harmless a second time."""
        sink, self._sink = self._sink, None
        if sink is None:
            return
        is_flushed, problem = sink.flushBuffer(), sink.lastError()
        # Left to Python, a traceback that holds the sink would keep its file open.
        if sip.ispyowned(sink):
            sip.delete(sink)
        if not is_flushed:
            raise self._failure(problem)

    def _failure(self, problem: str) -> Exception:
        return BaseflowError(tr("'{0}' could not be written: {1}").format(self.name, problem))


class FileRows(TableRows):
    """Takes the rows of a table in a new file, and fits their text to its format."""

    def __init__(self, new: NewFile, table: str, shape: TableShape, encoding: str = "") -> None:
        self.new, suffix = new, new.path.suffix.lower()
        self._fit: Callable[[str], str] = str
        fields = shape.fields
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName = QgsVectorFileWriter.driverForExtension(suffix) or "GPKG"
        options.fileEncoding, options.layerName = encoding or "UTF-8", table
        options.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(options.driverName)
        options.layerOptions = QgsVectorFileWriter.defaultLayerOptions(options.driverName)
        if new.path.exists():  # a copy of a file with other tables
            actions = QgsVectorFileWriter.ActionOnExistingFile
            options.actionOnExistingFile = actions.CreateOrOverwriteLayer
        if suffix in (".csv", ".tsv") and not shape.is_users_own:
            self._fit, fields = guarded, _with_guarded_names(fields)
        elif is_shapefile(new.path):
            self._fit = lambda text: cut_to_width(text, SHAPEFILE_TEXT_BYTES)
        else:
            fields = _unrounded(fields)
        super().__init__(None, fields, table)
        try:
            # QGIS overlooks some failures here, and the ones that follow them hide their cause.
            with failures_explained(new), gdal_errors():
                self._sink = self._open(fields, shape, options)
        except BaseflowError:
            if self._sink is not None:
                sip.delete(self._sink)
            raise

    def add(self, attributes: Iterable[Any], shape: QgsGeometry | None = None) -> None:
        fitted = (self._fit(value) if isinstance(value, str) else value for value in attributes)
        super().add(fitted, shape)

    def close(self) -> None:
        with failures_explained(self.new), gdal_errors():
            super().close()
        self.new.rows[self.name] = self.count

    def _failure(self, problem: str) -> Exception:
        return explained_failure(self.new, OSError(problem))

    def _open(self, fields: QgsFields, shape: TableShape, options: Any) -> QgsVectorFileWriter:
        if options.driverName == "GPKG":
            options.layerOptions = geopackage_options(fields.names(), shape.keeps_fid)
        sink = QgsVectorFileWriter.create(
            str(self.new.path),
            fields,
            shape.geometry,
            shape.crs,
            QgsCoordinateTransformContext(),
            options,
        )
        if sink.hasError():
            problem = sink.errorMessage() or tr("QGIS cannot make it")
            sip.delete(sink)
            raise OSError(problem)
        return sink


@contextmanager
def closed(file: Closable) -> Iterator[Closable]:
    """As `closing`, but a failure to close does not hide the error that came before it."""
    try:
        yield file
    except BaseException:
        with suppress(OSError, RuntimeError, BaseflowError):
            file.close()
        raise
    file.close()


def write_geopackage(
    path: Path,
    shape: TableShape,
    rows: Iterable[Row],
    present: Callable[[Any], Any] | None = None,
    monitor: Monitor | None = None,
) -> None:
    """As a table with the file's name, and with the style that `present` gives."""
    with replacing(path, monitor) as new:
        with closed(FileRows(new, path.stem, shape)) as table:
            for row in rows:
                table.add(*row)
        if present:
            new.dress(present, path.stem)


def rows_of(features: Iterable[QgsFeature]) -> list[Row]:
    return [(feature.attributes(), feature.geometry()) for feature in features]


def _unrounded(fields: QgsFields) -> QgsFields:
    """QGIS would round each number to its field's precision, which a scratch layer never does."""
    copies = QgsFields()
    for copy in map(QgsField, fields):
        if copy.isNumeric() and copy.precision() > 0:
            copy.setLength(0)
            copy.setPrecision(0)
        copies.append(copy)
    return copies


def _with_guarded_names(fields: QgsFields) -> QgsFields:
    copies = QgsFields()
    for copy in map(QgsField, fields):
        copy.setName(guarded(copy.name()))
        copies.append(copy)
    return copies
