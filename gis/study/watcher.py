"""Judges the project's products again whenever something that they read may have changed."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import Qgis, QgsPrintLayout, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ...i18n import tr
from ..compat import log
from ..layers.layer_notes import remember
from ..layers.watcher import LayerWatcher
from ..tasks import LatestTask
from .account import account_of, holder_of, key_of
from .judge import Judge, Verdict, products_in
from .layouts import is_edited, withhold_maps


class ProductWatcher(QObject):
    """Works whether or not the panel is open."""

    judged = pyqtSignal()

    def __init__(self, layers: LayerWatcher) -> None:
        super().__init__()
        self.verdicts: dict[str, Verdict] = {}  # as Judge gives them
        self._layers, self._inputs = layers, set[str]()
        self._task = LatestTask(
            tr("Checking the study"), partial(log, level=Qgis.MessageLevel.Warning)
        )
        self.timer = QTimer(self, singleShot=True, interval=0, timeout=self._judge)
        for signal, slot in self._links():
            signal.connect(slot)
        self.look()

    def look(self) -> None:
        self._task.stop()
        self.timer.start()

    def unload(self) -> None:
        self.timer.stop()
        self._task.stop()
        for signal, slot in self._links():
            signal.disconnect(slot)

    def _links(self) -> list[tuple[Any, Any]]:
        project = QgsProject.instance()
        layouts = project.layoutManager()
        return [
            (self._layers.changed, self._layer_changed),
            (project.layersAdded, self.look),
            (project.layersRemoved, self.look),
            (project.readProject, self.look),
            (project.writeProject, self._note_edits),
            (layouts.layoutAdded, self.look),
            (layouts.layoutRemoved, self.look),
            (layouts.layoutRenamed, self.look),
        ]

    def _note_edits(self) -> None:
        """Before the project is saved, since a layout's undo stack is not."""
        for layout in QgsProject.instance().layoutManager().printLayouts():
            if account_of(layout) and is_edited(layout):
                remember(layout, edited=True)

    def _layer_changed(self, layer: QgsVectorLayer) -> None:
        if layer.id() in self._inputs:
            self.look()

    def _judge(self) -> None:
        project = QgsProject.instance()
        holders = products_in(project)
        judge = Judge(project, holders)
        self._inputs = judge.input_ids
        if holders:
            self._task.start(judge.verdicts, partial(self._show, list(map(key_of, holders))))
        elif self.verdicts:
            self._show([], {})

    def _show(self, keys: list[str], verdicts: dict[str, Verdict]) -> None:
        self.verdicts = verdicts
        for key in keys:
            if isinstance(layout := holder_of(key, QgsProject.instance()), QgsPrintLayout):
                verdict = verdicts.get(key)
                withhold_maps(layout, verdict.reason if verdict and verdict.is_stale else "")
        self.judged.emit()
