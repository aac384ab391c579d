"""An output while it is being written, out of sight."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsLayerMetadata, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtXml import QDomDocument

from ...core.monitor import Monitor
from ...i18n import tr
from ..tasks import on_main_thread
from .causes import WriteError, cannot_write
from .read_back import count_rows, read_back
from .scratch import Scratch

# Files beside an output that describe the earlier one, and would misdescribe the new.
_COMPANIONS = {
    ".csv": (".csvt",),  # a .prj may be that of a shapefile with the same name
    ".gml": (".gfs", ".xsd"),
    ".shp": (
        ".cpg",
        ".idm",
        ".ind",
        ".prj",
        ".qix",
        ".qmd",
        ".qpj",
        ".sbn",
        ".sbx",
        ".shp",
        ".shx",
    ),
    ".tif": (".tif.aux.xml", ".tif.ovr"),
    ".tiff": (".tiff.aux.xml", ".tiff.ovr"),
}
_RASTERS = (".tif", ".tiff")


class NewFile:
    """Write it at `path`. Whatever else is written in that folder goes with it."""

    def __init__(self, target: Path, monitor: Monitor) -> None:
        self.target, self._monitor = target, monitor
        self.rows: dict[str, int] = {}  # by table, to be found when it is read back
        self.outdated_files = [
            target.with_suffix(suffix).name for suffix in _COMPANIONS.get(target.suffix.lower(), ())
        ]
        self.outdated_tables: list[str] = []
        self.styles: dict[str, str] = {}  # QML, by table of a GeoPackage
        self.metadata: dict[str, str] = {}  # likewise, for those that credit someone
        self.scratch = Scratch(target.parent)
        self.path = self.scratch.new / target.name

    def dress(self, present: Callable[[Any], Any], table: str = "") -> None:
        """Stores with the file the style that `present` gives its layer. Close the file first."""
        suffix = self.path.suffix.lower()
        if suffix not in (".gpkg", ".shp", *_RASTERS):
            return
        self.check()
        qml, metadata = on_main_thread(partial(self._style_of, present, table), self._monitor)
        if suffix == ".gpkg":
            self.styles[table] = qml
        else:
            self.path.with_suffix(".qml").write_text(qml, encoding="utf-8")
        self.credit(metadata, table)

    def credit(self, metadata: QgsLayerMetadata, table: str) -> None:
        """Stores them with a GeoPackage or a shapefile, if they credit anyone."""
        document = QDomDocument()
        root = document.appendChild(document.createElement("qgis")).toElement()
        if not (metadata.rights() and metadata.writeMetadataXml(root, document)):
            return
        if self.path.suffix.lower() == ".gpkg":
            self.metadata[table] = document.toString()
        elif self.path.suffix.lower() == ".shp":
            self.path.with_suffix(".qmd").write_text(document.toString(), encoding="utf-8")

    def check(self) -> None:
        self.scratch.check_room()
        for path in self.scratch.new.iterdir():
            read_back(path)
        if self.rows:
            is_bare_table = self.path.suffix.lower() == ".shp" and not self.path.exists()
            count_rows(self.path.with_suffix(".dbf") if is_bare_table else self.path, self.rows)

    def _style_of(self, present: Callable[[Any], Any], table: str) -> tuple[str, QgsLayerMetadata]:
        suffix = self.path.suffix.lower()
        source = f"{self.path}|layername={table}" if suffix == ".gpkg" else str(self.path)
        layer = (QgsRasterLayer if suffix in _RASTERS else QgsVectorLayer)(source, table)
        try:
            if not layer.isValid():
                raise OSError(tr("QGIS cannot open it"))
            present(layer)
            document = QDomDocument()
            layer.exportNamedStyle(document)
            return str(document.toString()), QgsLayerMetadata(layer.metadata())
        finally:
            layer.dataProvider().reloadData()  # which closes the connections kept for reading
            sip.delete(layer)


@contextmanager
def failures_explained(new: NewFile) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise explained_failure(new, error) from None


def explained_failure(new: NewFile, error: OSError) -> WriteError:
    """A library's own words seldom name a full disk, so that is looked for first."""
    try:
        new.scratch.check_room()
    except OSError as no_room:
        error = no_room
    named = Path(error.filename or new.target)
    is_of_the_set = named.parent == new.target.parent
    return cannot_write(named if is_of_the_set else new.target, error)
