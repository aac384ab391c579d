"""Keeps the hydrograph dock, and a ring on the map, on the gauge that was clicked."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsWkbTypes
from qgis.gui import QgsRubberBand
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, Qt
from qgis.PyQt.QtGui import QColor

from ..gis.features import value_of
from .control_dock import ControlDock
from .hydrograph_dock import HydrographDock
from .messages import Messages


class Follower(QObject):
    def __init__(self, iface: Any, control: ControlDock, messages: Messages) -> None:
        super().__init__(control)
        self._iface, self._control, self._messages = iface, control, messages
        # Built now, since loading the plots at the end of a run would stall the interface.
        self.dock = HydrographDock(iface.mainWindow(), messages, control.run)
        self.dock.stepped.connect(self._step)
        self.dock.closed.connect(self._remove_ring)
        iface.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, self.dock)
        self.dock.hide()
        self._is_sized = False
        self.feature_id: int | None = None
        self._ring: QgsRubberBand | None = None

    def open(self) -> HydrographDock:
        self.dock.setUserVisible(True)
        if not self._is_sized:
            self._is_sized, window = True, self._iface.mainWindow()
            window.resizeDocks([self.dock], [round(0.4 * window.height())], Qt.Orientation.Vertical)
        return self.dock

    def show(self, feature_id: int) -> None:
        layer = self._control.layer
        if layer is None or not (feature := layer.getFeature(feature_id)).isValid():
            return self.clear()
        self.feature_id = feature_id
        self.open().show_gauge(layer, feature_id)
        self._remove_ring()
        self._ring = QgsRubberBand(self._iface.mapCanvas(), QgsWkbTypes.GeometryType.PointGeometry)
        self._ring.setIcon(QgsRubberBand.IconType.ICON_CIRCLE)
        self._ring.setIconSize(20)
        self._ring.setWidth(2)
        self._ring.setStrokeColor(QColor("#d55e00"))
        self._ring.setFillColor(QColor(0, 0, 0, 0))
        self._ring.setToGeometry(feature.geometry().pointOnSurface(), layer)

    def clicked(self, feature_id: int) -> None:
        """While the dock is closed, picking a gauge that was never run downloads nothing."""
        layer = self._control.layer
        if (
            layer is not None
            and not self.is_open
            and value_of(layer.getFeature(feature_id), "bf_status")
        ):
            self.show(feature_id)

    def selection_changed(self) -> None:
        layer = self._control.layer
        if layer is None or not self.is_open:
            return
        if layer.selectedFeatureCount() == 1 and layer.selectedFeatureIds() != [self.feature_id]:
            self.show(layer.selectedFeatureIds()[0])
        else:
            self.dock.compare_with(layer)

    def clear(self) -> None:
        self.feature_id = None
        self._remove_ring()
        self.dock.clear()

    def unload(self) -> None:
        self.clear()
        self._iface.removeDockWidget(self.dock)
        self.dock.deleteLater()

    @property
    def is_open(self) -> bool:
        return not self.dock.isHidden()

    def _step(self, direction: int) -> None:
        layer = self._control.layer
        order = [entry.feature_id for entry in self._control.results.entries]
        if layer is not None and self.feature_id not in order:
            order = sorted(layer.allFeatureIds())
        if order:
            place = order.index(self.feature_id) + direction if self.feature_id in order else 0
            self.show(order[place % len(order)])
            self._control.results.highlight([order[place % len(order)]])

    def _remove_ring(self) -> None:
        if self._ring is not None and not sip.isdeleted(self._ring):
            sip.delete(self._ring)
        self._ring = None
