"""A map tool that tells where on the globe the map is clicked."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from qgis.core import QgsCoordinateTransform, QgsCsException, QgsProject
from qgis.gui import QgsMapCanvas, QgsMapTool
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, pyqtSignal

from ...gis.layers.new_layers import wgs84


class PointTool(QgsMapTool):
    clicked = pyqtSignal(object)  # longitude and latitude

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self._before: QgsMapTool | None = None
        self.setCursor(Qt.CursorShape.CrossCursor)

    def take_over(self) -> None:
        if self.canvas().mapTool() is not self:
            self._before = self.canvas().mapTool()
            self.canvas().setMapTool(self)

    def give_way(self) -> None:
        """To the tool that it took over from."""
        if self.canvas().mapTool() is self:
            self.canvas().unsetMapTool(self)
            if not (
                self._before is None
                or sip.isdeleted(self._before)
                or isinstance(self._before, PointTool)
            ):
                self.canvas().setMapTool(self._before)

    def canvasReleaseEvent(self, event: Any) -> None:
        crs = self.canvas().mapSettings().destinationCrs()
        if event.button() == Qt.MouseButton.LeftButton and crs.isValid():
            with suppress(QgsCsException):  # beyond the edge of the world
                point = QgsCoordinateTransform(crs, wgs84(), QgsProject.instance()).transform(
                    event.mapPoint()
                )
                self.clicked.emit((point.x(), point.y()))
