"""Draws a layer of ours again if it changed while the map was being drawn.

The canvas keeps a picture of each layer, and drops it when the layer asks to be repainted. If the
request comes during a drawing, there is no picture to drop yet. The one that is then kept shows
the layer as it was before, and every later drawing reuses it.
"""

from __future__ import annotations

from qgis.core import QgsMapLayer, QgsProject
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QObject, pyqtSlot

from ...gis.layers.layer_notes import has_notes


class Redrawer(QObject):
    """Its connections end when it is deleted."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self._canvas, self._overtaken = canvas, set[str]()
        canvas.mapCanvasRefreshed.connect(self._draw_again)
        QgsProject.instance().layerWasAdded.connect(self._watch)
        for layer in QgsProject.instance().mapLayers().values():
            self._watch(layer)

    @pyqtSlot("QgsMapLayer*")
    def _watch(self, layer: QgsMapLayer) -> None:
        layer.repaintRequested.connect(self._note_request)

    @pyqtSlot()
    def _note_request(self) -> None:
        # Some layers of others ask during every drawing, and would be drawn for ever.
        if self._canvas.isDrawing() and has_notes(layer := self.sender()):
            self._overtaken.add(layer.id())

    @pyqtSlot()
    def _draw_again(self) -> None:
        overtaken, self._overtaken = self._overtaken, set()
        for layer_id in overtaken:
            if (layer := QgsProject.instance().mapLayer(layer_id)) is not None:
                layer.triggerRepaint()
