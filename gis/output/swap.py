"""Puts a new file in the place of the earlier one, which QGIS may have open."""

from __future__ import annotations

import time
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import QgsMapLayer, QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QThread

from ...core.monitor import Monitor
from ...i18n import tr
from ..tasks import is_main_thread, on_main_thread
from . import databases
from .causes import WriteError
from .metadata import add_metadata
from .new_file import NewFile
from .open_layers import check_not_edited, layer_table, layers_on, let_go, reopened
from .read_back import count_rows, gdal_errors

# A map that is being drawn, or a virus scanner, holds a file for a moment.
_SECONDS_BETWEEN_TRIES = (0.05, 0.25, 0.7)


class Swap:
    """Takes one target from its earlier file to the new."""

    def __init__(self, parts: Sequence[NewFile], connections: ExitStack) -> None:
        self.new, self._parts, self._connections = parts[0], parts, connections
        self._tables = [name for part in parts for name in (*part.rows, *part.outdated_tables)]
        self._earlier: Any = None  # a connection, if the target is a database
        self._version = 0
        self._other_layers: list[QgsMapLayer] = []

    def prepare(self) -> None:
        new = self.new
        for part in self._parts:
            part.check()
        if new.path.suffix.lower() in databases.SUFFIXES:
            self._gather_tables()
        new.scratch.flush()

    def make(self, other_layers: Sequence[QgsMapLayer], monitor: Monitor) -> None:
        """Each layer that has the file open is dealt with on its own thread."""
        here = None if is_main_thread() else QThread.currentThread()
        own = self._holders(layer for layer in other_layers if layer.thread() == here)
        self._other_layers = [layer for layer in other_layers if layer.thread() != here]
        if self._earlier is None:
            with let_go(own):
                return on_main_thread(self._rename, monitor)
        with reopened(self._replaced(own)):
            on_main_thread(partial(self._replace_database, bool(own)), monitor)

    def _gather_tables(self) -> None:
        """Makes the new file hold the tables of all parts, and the others of the earlier file."""
        new, sources = self.new, [(part.path, part) for part in self._parts[1:]]
        if databases.is_database(new.target):
            self._check_no_raster_goes()
            self._earlier = self._connections.enter_context(databases.connected(new.target))
            self._version = databases.version_of(self._earlier)
            if databases.holds_more_than(new.target, self._tables):
                sources.insert(0, (new.path.replace(new.scratch.work / new.path.name), new))
                with databases.connected(new.path) as copy:
                    databases.copy(self._earlier, copy)
                    copy.execute("PRAGMA journal_mode = DELETE")
        if sources:
            with databases.order_kept(new.path):
                _add_tables(new.path, sources)
        for part in self._parts if new.path.suffix.lower() == ".gpkg" else ():
            for table in (*part.outdated_tables, *part.rows):
                databases.set_style(new.path, table, part.styles.get(table))
                if xml := part.metadata.get(table):
                    add_metadata(new.path, table, xml)
        new.scratch.check_room()
        databases.check(new.path)
        for path, part in sources:
            count_rows(new.path, part.rows)
            path.unlink()  # the swap may need its room

    def _check_no_raster_goes(self) -> None:
        for name in databases.rasters_in(self.new.target):
            if name.lower() in map(str.lower, self._tables):
                text = tr("{0} holds a raster named '{1}'. Choose another file or table name.")
                raise WriteError(text.format(self.new.target, name))

    def _holders(self, layers: Iterable[QgsMapLayer]) -> list[QgsMapLayer]:
        names = (*(path.name for path in self.new.scratch.new.iterdir()), *self.new.outdated_files)
        return layers_on([self.new.target.with_name(name) for name in names], layers)

    def _main_thread_holders(self) -> list[QgsMapLayer]:
        layers = [*QgsProject.instance().mapLayers().values(), *self._other_layers]
        return self._holders({id(one): one for one in layers if not sip.isdeleted(one)}.values())

    def _replaced(self, holders: list[QgsMapLayer]) -> list[QgsMapLayer]:
        """Those whose own table changes."""
        tables = {"", *(name.lower() for name in self._tables)}
        return [h for h in holders if self._earlier is None or layer_table(h).lower() in tables]

    def _rename(self) -> None:
        holders = self._main_thread_holders()
        check_not_edited(holders)
        swap = partial(self.new.scratch.swap, self.new.target.name, self.new.outdated_files)
        with let_go(holders):
            for seconds in _SECONDS_BETWEEN_TRIES:
                try:
                    return swap()
                except PermissionError:
                    time.sleep(seconds)
            swap()

    def _replace_database(self, is_held_by_the_task: bool) -> None:
        """One that is open is overwritten by SQLite, so that its other layers need not let go."""
        new, holders = self.new, self._main_thread_holders()
        check_not_edited(self._replaced(holders))
        if databases.version_of(self._earlier) != self._version:
            text = tr("{0} was changed while it was being written, and is left so. Try again.")
            raise WriteError(text.format(new.target))
        if not (holders or is_held_by_the_task):
            self._earlier.close()  # which removes its log, unless another program has it open
            has_other_names = new.target.stat().st_nlink > 1
            if not (databases.is_in_use(new.target) or has_other_names):
                try:
                    return new.scratch.swap(new.target.name)
                except PermissionError:  # on Windows, a reader without a log
                    pass
        with (
            reopened(self._replaced(holders)),
            databases.connected(new.path) as source,
            databases.connected(new.target) as destination,
        ):
            databases.copy(source, destination)
        for other in holders:
            if other.isValid() and not other.isEditable():
                other.reload()


def _add_tables(path: Path, sources: Sequence[tuple[Path, NewFile]]) -> None:
    """Copies each part's tables into the database at `path`, in place of any of their names."""
    outdated = {name.lower() for _, part in sources for name in part.outdated_tables}
    with gdal_errors():
        file = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_UPDATE)
        try:
            if file is None:
                raise OSError(tr("the earlier file is of another format"))
            for number in reversed(range(file.GetLayerCount())):
                if file.GetLayer(number).GetName().lower() in outdated:
                    file.DeleteLayer(number)
            for source, part in sources:
                gdal.VectorTranslate(
                    file, str(source), layers=list(part.rows), accessMode="overwrite"
                )
        finally:
            del file  # which closes it
