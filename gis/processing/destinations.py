"""Where a Processing output is to go."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsDataSourceUri, QgsMapLayer, QgsVectorFileWriter

from ..output import databases
from ..output.open_layers import layer_table, layers_on

_PROVIDER = re.compile(r"[a-z_]{2,}:", re.IGNORECASE)  # one letter is a Windows drive


@dataclass(frozen=True)
class Destination:
    """A table in a file."""

    file: Path
    table: str
    is_table_named: bool = False  # by the user

    @staticmethod
    def parsed(text: str) -> Destination | None:
        """Reads it as QGIS does. Gives None for a layer in memory or on a database server."""
        if text.startswith("ogr:"):
            uri = QgsDataSourceUri(text[4:])
            name, table = (uri.database(), uri.table()) if uri.database() else (text[4:], "")
        elif not text or _PROVIDER.match(text):
            return None
        else:
            name, _, table = text.partition("|layername=")
        if name.startswith("/vsi"):  # GDAL's own, such as a file in memory
            return None
        file = _with_its_ending(name)
        own = table or file.stem
        if file.suffix.lower() == ".sqlite":
            own = re.sub("['#-]", "_", own.lower())  # as GDAL will spell it
        return Destination(file, own, bool(table))

    def in_place_of(self, copied: Iterable[QgsMapLayer], columns: Collection[str]) -> Destination:
        """Finds the table that the user means by naming only a GeoPackage that exists.

        That is the input which the output copies; or else the file's only table, if it has these
        `columns` and so is an earlier output; or else one with the file's name.
        """
        if self.is_table_named or not databases.is_database(self.file):
            return self
        for layer in layers_on([self.file], copied):
            return Destination(self.file, layer_table(layer) or self.table)
        tables = databases.layers_in(self.file)
        if len(tables) == 1 and {*columns} <= {*databases.columns_of(self.file, tables[0])}:
            return Destination(self.file, tables[0])
        return self

    @property
    def is_in_database(self) -> bool:
        return self.file.suffix.lower() in databases.SUFFIXES

    def exists(self) -> bool:
        if not databases.is_database(self.file):
            return self.file.exists()
        return self.table.lower() in map(str.lower, databases.tables_in(self.file))

    def is_source_of(self, layer: QgsMapLayer) -> bool:
        is_whole_file = not (self.is_in_database or self.is_table_named)
        return bool(layers_on([self.file], [layer])) and (
            is_whole_file or layer_table(layer).lower() == self.table.lower()
        )

    def clashes_with(self, other: Destination) -> bool:
        may_share = self.is_in_database or (self.is_table_named and other.is_table_named)
        return self.file.resolve() == other.file.resolve() and (
            not may_share or self.table.lower() == other.table.lower()
        )

    def source(self) -> str:
        """The text that opens it as a layer."""
        is_one_of_several = self.is_table_named or (
            databases.is_database(self.file) and len(databases.layers_in(self.file)) > 1
        )
        return f"{self.file}|layername={self.table}" if is_one_of_several else str(self.file)


def _with_its_ending(name: str) -> Path:
    """QGIS writes a.json as a.json.geojson, and what it does not know as a GeoPackage."""
    driver = QgsVectorFileWriter.driverForExtension(Path(name).suffix) or "GPKG"
    about = QgsVectorFileWriter.MetaData()
    QgsVectorFileWriter.driverMetadata(driver, about)
    endings = tuple(f".{ending}" for ending in about.ext.split())
    return Path(name if not endings or name.lower().endswith(endings) else name + endings[0])
