"""Keeps the legend and aliases of every layer of results true to what its rows hold."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..maps.caption import update_caption
from ..maps.shared_doubt import note_shared_doubt
from ..maps.styles import redraw_if_outdated
from ..output.open_layers import layer_file
from ..study.kind import kind_of
from .aliases import label_fields
from .arrangement import arrange
from .credit import credit_agencies
from .ownership import forget_deleted_fields
from .schema import has_results
from .stored_configs import stored_configs


def describe_layer(layer: QgsVectorLayer) -> None:
    # A product may carry the results of the places that it copied, but its map is not of those.
    kind = kind_of(layer)
    if has_results(layer.fields()) and not (kind and kind.copies):
        configs = stored_configs(layer)
        label_fields(layer, configs)
        credit_agencies(layer)
        arrange(layer)
        note_shared_doubt(layer)
        redraw_if_outdated(layer)
        update_caption(layer, stored_configs(layer, in_use=True) if configs[1:] else configs)


def show_new_values(layer: QgsVectorLayer) -> None:
    """After writing past the edit buffer: on the layer, and on any duplicate of it."""
    file = layer_file(layer)
    for other in QgsProject.instance().mapLayers().values():
        if other is layer or (
            file and isinstance(other, QgsVectorLayer) and layer_file(other) == file
        ):
            if not other.isEditable():
                other.reload()  # so that an open attribute table shows them
            other.triggerRepaint()


class LayerWatcher(QObject):
    """Works whether or not the panel is open."""

    changed = pyqtSignal(object)  # a layer whose rows or fields may have changed

    def __init__(self) -> None:
        super().__init__()
        self._due: set[str] = set()
        self._links: dict[str, tuple[QgsVectorLayer, list[tuple[Any, Any]]]] = {}
        # Edits come in bursts, and one look serves them all.
        self.timer = QTimer(self, singleShot=True, interval=150, timeout=self._look)
        QgsProject.instance().layersAdded.connect(self._watch)
        QgsProject.instance().layersRemoved.connect(self._forget)
        self._watch(list(QgsProject.instance().mapLayers().values()))

    def look_at(self, layer: QgsVectorLayer) -> None:
        """After a change past the edit buffer, of which a layer gives no signal."""
        self._schedule(layer.id())

    def unload(self) -> None:
        self.timer.stop()
        QgsProject.instance().layersAdded.disconnect(self._watch)
        QgsProject.instance().layersRemoved.disconnect(self._forget)
        self._forget(list(self._links))

    def _watch(self, layers: list[QgsMapLayer]) -> None:
        for layer in layers:
            if isinstance(layer, QgsVectorLayer) and layer.id() not in self._links:
                schedule = partial(self._schedule, layer.id())
                links = [
                    (layer.updatedFields, partial(self._fields_changed, layer.id())),
                    (layer.layerModified, schedule),
                    (layer.afterCommitChanges, schedule),
                    (layer.editingStopped, schedule),
                    (layer.afterRollBack, schedule),
                    (layer.subsetStringChanged, schedule),
                    (layer.dataChanged, schedule),
                    (layer.crsChanged, schedule),
                ]
                for signal, slot in links:
                    signal.connect(slot)
                self._links[layer.id()] = layer, links
                schedule()

    def _forget(self, layer_ids: list[str]) -> None:
        for layer, links in (self._links.pop(id_) for id_ in layer_ids if id_ in self._links):
            for signal, slot in () if sip.isdeleted(layer) else links:
                signal.disconnect(slot)

    def _fields_changed(self, layer_id: str) -> None:
        if (layer := QgsProject.instance().mapLayer(layer_id)) is not None:
            forget_deleted_fields(layer)
            self._schedule(layer_id)

    def _schedule(self, layer_id: str) -> None:
        self._due.add(layer_id)
        self.timer.start()

    def _look(self) -> None:
        due, self._due = self._due, set()
        for layer in map(QgsProject.instance().mapLayer, due):
            if layer is not None and layer.isValid():
                describe_layer(layer)
                self.changed.emit(layer)
