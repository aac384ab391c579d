"""The map tool: click a gauge, shift-click to add or drop one, or drag a box."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import (
    Qgis,
    QgsCsException,
    QgsFeatureRequest,
    QgsGeometry,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.gui import QgsMapCanvas, QgsMapTool, QgsRubberBand
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QPoint, QRect, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QAbstractButton, QToolTip

from ...i18n import tr

_CLICK_PIXELS = 4
_REACH_PIXELS = 9
_SAME_SPOT_PIXELS = 3


class PickTool(QgsMapTool):
    clicked = pyqtSignal("qlonglong")  # a gauge's feature id, on a plain click
    picked = pyqtSignal()  # after a shift-click or a box, which are meant for a run

    def __init__(
        self,
        canvas: QgsMapCanvas,
        layer: Callable[[], QgsVectorLayer | None],
        button: QAbstractButton,
    ) -> None:
        super().__init__(canvas)
        self._layer = layer
        self._pressed: QPoint | None = None
        self._band: QgsRubberBand | None = None
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setButton(button)
        button.clicked.connect(self._switch)

    def canvasPressEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed = event.pixelPoint()

    def canvasMoveEvent(self, event: Any) -> None:
        if self._pressed is None or not self._is_drag(event.pixelPoint()):
            return
        if self._band is None:
            self._band = QgsRubberBand(self.canvas(), QgsWkbTypes.GeometryType.PolygonGeometry)
            self._band.setStrokeColor(QColor(0, 114, 178))
            self._band.setFillColor(QColor(0, 114, 178, 40))
        self._band.setToGeometry(self._on_map(QRect(self._pressed, event.pixelPoint())), None)

    def canvasReleaseEvent(self, event: Any) -> None:
        layer, pressed, position = self._layer(), self._pressed, event.pixelPoint()
        is_drag = self._is_drag(position)
        self._reset()
        if layer is None or pressed is None:
            return
        adds = bool(
            event.modifiers()
            & (Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.ControlModifier)
        )
        selected = set(layer.selectedFeatureIds())
        if is_drag:
            boxed = set(self._within(layer, QRect(pressed, position)))
            layer.selectByIds(list(boxed | selected if adds else boxed))
        elif adds:
            here = self._at(layer, position)
            more = [id_ for id_ in here if id_ not in selected][:1]
            layer.selectByIds([*selected, *more] if more else list(selected - set(here)))
        else:
            return self._look(layer, position, selected)
        if layer.selectedFeatureCount():
            self.picked.emit()

    def _look(self, layer: QgsVectorLayer, position: QPoint, selected: set[int]) -> None:
        """Where gauges share a spot, each click moves on to the next."""
        here = self._at(layer, position)
        if not here:
            return layer.removeSelection()
        last = next((n for n, id_ in enumerate(here) if selected == {id_}), -1)
        number = (last + 1) % len(here)
        layer.selectByIds([here[number]])
        self.clicked.emit(here[number])
        if len(here) > 1:
            text = tr("Gauge {0} of {1} here. Click again for the next.").format(
                number + 1, len(here)
            )
            QToolTip.showText(self.canvas().mapToGlobal(position), text, self.canvas())

    def _at(self, layer: QgsVectorLayer, position: QPoint) -> list[int]:
        """The nearest gauge, and those that its symbol covers."""
        reach = QPoint(_REACH_PIXELS, _REACH_PIXELS)
        near = self._within(layer, QRect(position - reach, position + reach))
        if not near:
            return []
        point, beside = (
            QgsGeometry.fromPointXY(self.toLayerCoordinates(layer, place))
            for place in (position, position + QPoint(_SAME_SPOT_PIXELS, 0))
        )
        # Of nested catchments, the smallest is the one meant first.
        order = sorted(near, key=lambda id_: (near[id_].distance(point), near[id_].area(), id_))
        nearest = near[order[0]]
        if nearest.area():
            return [id_ for id_ in order if near[id_].distance(point) == nearest.distance(point)]
        return [id_ for id_ in order if near[id_].distance(nearest) <= point.distance(beside)]

    def deactivate(self) -> None:
        self._reset()
        super().deactivate()

    def _switch(self, is_on: bool) -> None:
        if is_on:
            self.canvas().setMapTool(self)
        else:
            self.canvas().unsetMapTool(self)

    def _is_drag(self, position: QPoint) -> bool:
        return (
            self._pressed is not None
            and (position - self._pressed).manhattanLength() > _CLICK_PIXELS
        )

    def _on_map(self, box: QRect) -> QgsGeometry:
        corners = (box.topLeft(), box.topRight(), box.bottomRight(), box.bottomLeft())
        return QgsGeometry.fromPolygonXY([[self.toMapCoordinates(corner) for corner in corners]])

    def _within(self, layer: QgsVectorLayer, box: QRect) -> dict[int, QgsGeometry]:
        shape = self._on_map(box).densifyByCount(20)
        transform = self.canvas().mapSettings().layerTransform(layer)
        try:
            shape.transform(transform, Qgis.TransformDirection.Reverse)
        except QgsCsException:
            return {}
        request = QgsFeatureRequest(shape.boundingBox()).setNoAttributes()
        return {
            f.id(): f.geometry()
            for f in layer.getFeatures(request)
            if shape.intersects(f.geometry())
        }

    def _reset(self) -> None:
        self._pressed = None
        if self._band is not None:
            sip.delete(self._band)
            self._band = None
