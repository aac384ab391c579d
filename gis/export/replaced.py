"""What an export takes the place of: its own names, and the rest of an earlier export there."""

from __future__ import annotations

import csv
from collections.abc import Sequence
from pathlib import Path

from qgis.core import QgsVectorLayer

from ...core.errors import BaseflowError
from ...core.topics.catalogue import TABLES
from ...i18n import tr
from ..output import databases
from ..output.causes import cannot_write
from ..output.new_file import NewFile
from ..output.open_layers import layer_table, layers_on
from .files import MAIN_TABLE, csv_path


class Replaced:
    def __init__(self, path: Path, tables: Sequence[str]) -> None:
        self._path, self._kind = path, path.suffix.lower()
        try:
            is_database = self._kind == ".gpkg" and databases.is_database(path)
            self._held = databases.layers_in(path) if is_database else []
        except OSError as error:
            raise cannot_write(path, error) from None
        names = (MAIN_TABLE, *tables, "fields", "about", *self._exported_before())
        self._tables = list(dict.fromkeys(names))
        is_set = self._kind == ".csv"
        self._files = [csv_path(path, name) for name in self._tables] if is_set else [path]

    def question(self) -> str:
        """What to ask the user first. It is empty if nothing would be replaced."""
        going = [name for name in self._held if name.lower() in self._tables]
        if len(going) < len(self._held):
            text = tr("Replace these tables in {0}: {1}? Its other tables are kept.")
            return text.format(self._path.name, ", ".join(going)) if going else ""
        existing = [path.name for path in self._files if path.exists()]
        if not existing:
            return ""
        text = tr("Replace {0}? Tables that are not ticked this time will be gone.")
        return text.format(", ".join(existing))

    def check_spares(self, layer: QgsVectorLayer) -> None:
        """An export may hold less than its layer, so it must not take that layer's place."""
        if layers_on(self._files, [layer]) and (
            not self._held or layer_table(layer).lower() in self._tables
        ):
            text = tr("The export would replace '{0}' itself. Choose another name.")
            raise BaseflowError(text.format(layer.name()))

    def mark_on(self, new: NewFile) -> None:
        if self._kind == ".gpkg":
            new.outdated_tables += self._tables
        elif self._kind == ".csv":
            new.outdated_files += [path.name for path in self._files]
            new.outdated_files += [path.with_suffix(".csvt").name for path in self._files]

    def _exported_before(self) -> list[str]:
        """The tables that the earlier export's own dictionary lists."""
        listed = set()
        try:
            if self._kind == ".csv":
                with csv_path(self._path, "fields").open(encoding="utf-8-sig", newline="") as file:
                    listed = {row[0] for row in csv.reader(file) if row}
            elif "fields" in self._held:
                with databases.connected(self._path) as db:
                    listed = {name for (name,) in db.execute("SELECT table_name FROM fields")}
        except (OSError, ValueError, csv.Error):
            return []
        return [name for name in TABLES if name in listed]
