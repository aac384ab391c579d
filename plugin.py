"""Wiring: the actions, the Processing provider, and taking them away again."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import qgis.utils
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QAction

from .gis.compat import close_files_before_gdal_ends
from .gis.home import delete_expired_flows
from .gis.icons import icon
from .gis.layers.project_notes import noted_layer
from .gis.layers.watcher import LayerWatcher
from .gis.output.scratch import clear_leavings
from .gis.processing.provider import Provider
from .gis.study.watcher import ProductWatcher
from .gis.tasks import stop_all_tasks
from .i18n import tr

if TYPE_CHECKING:
    from .ui.map.redraw import Redrawer
    from .ui.workbench import Workbench

_MENU = "&Baseflow Mapper"


class BaseflowMapper:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Provider | None = None
        self._actions: list[QAction] = []
        self._watchers: tuple[LayerWatcher, ProductWatcher] | None = None
        self._helpers: list[Any] = []  # which work while the panel is closed
        self._redrawer: Redrawer | None = None
        self.workbench: Workbench | None = None

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)
            close_files_before_gdal_ends()
            delete_expired_flows()

    def initGui(self) -> None:
        # Imported here, since qgis_process loads no widgets.
        from .ui.map.caption_rows import CaptionRows
        from .ui.map.redraw import Redrawer
        from .ui.map.stale_marks import StaleMarks
        from .ui.moving_offer import MovingOffer
        from .ui.wait_notice import WaitNotice

        self.initProcessing()
        self._redrawer = Redrawer(self._iface.mapCanvas())
        marks = StaleMarks(
            self._iface.layerTreeView(),
            self._watching()[1],
            lambda keys: self.open().maker.update(keys),
        )
        self._helpers = [
            marks,
            MovingOffer(self._iface),
            CaptionRows(self._iface.layerTreeView()),
            WaitNotice(self._iface),
        ]
        for name, text, command in (
            ("Open", "Baseflow Mapper", self.open),
            ("Example", tr("Example study"), lambda: self.open().layer_maker.load_example()),
            ("Demo", tr("Load demo"), lambda: self.open().layer_maker.load_demo()),
            ("Options", tr("Options…"), lambda: self.open().commands.edit_options()),
            ("Help", tr("Help"), lambda: self.open().commands.show_help()),
        ):
            action = QAction(text, self._iface.mainWindow(), objectName=f"BaseflowMapper{name}")
            action.triggered.connect(lambda _, command=command: command())
            self._iface.addPluginToMenu(_MENU, action)
            self._actions.append(action)
        self._actions[0].setIcon(icon("baseflow"))
        self._iface.addToolBarIcon(self._actions[0])
        QgsProject.instance().readProject.connect(self._project_read)

    def open(self) -> Workbench:
        if self.workbench is None:
            from .ui.workbench import Workbench  # qgis_process loads no widgets

            self.workbench = Workbench(self._iface, *self._watching())
        self.workbench.control.setUserVisible(True)
        return self.workbench

    def unload(self) -> None:
        if self.workbench:
            self.workbench.unload()
            self.workbench = None
        for part in (*self._helpers, *reversed(self._watchers or ())):
            part.unload()
        self._helpers, self._watchers = [], None
        stop_all_tasks()
        if self._redrawer:
            sip.delete(self._redrawer)
            self._redrawer = None
        if self._actions:
            QgsProject.instance().readProject.disconnect(self._project_read)
        while self._actions:
            action = self._actions.pop()
            self._iface.removePluginMenu(_MENU, action)
            self._iface.removeToolBarIcon(action)
            action.deleteLater()
        if self._provider:
            QgsApplication.processingRegistry().removeProvider("baseflow")
            self._provider = None
        _have_qgis_drop_our_modules()

    def _watching(self) -> tuple[LayerWatcher, ProductWatcher]:
        if self._watchers is None:
            layers = LayerWatcher()
            self._watchers = layers, ProductWatcher(layers)
        return self._watchers

    def _project_read(self) -> None:
        if folder := QgsProject.instance().absolutePath():
            clear_leavings(Path(folder))
        if noted_layer() is not None:
            self.open()


def _have_qgis_drop_our_modules() -> None:
    """Lists them for when QGIS unloads us. It misses those imported by name or on a thread."""
    tracked = getattr(qgis.utils, "_plugin_modules", {}).get(__package__)
    if tracked is not None:
        tracked.update(name for name in list(sys.modules) if name.startswith(f"{__package__}."))
