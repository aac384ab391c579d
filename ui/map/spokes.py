"""Lines on the map from a clicked place to the gauges behind its estimate."""

from __future__ import annotations

import pandas as pd
from qgis.core import QgsGeometry, QgsPointXY, QgsWkbTypes
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt import sip
from qgis.PyQt.QtGui import QColor

from ...gis.layers.new_layers import wgs84
from ...gis.study.snapshot import Position


class Spokes:
    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._canvas = canvas
        self._bands: list[QgsRubberBand] = []

    def put(self, place: Position, gauges: pd.DataFrame, outline: QgsGeometry) -> None:
        """A heavier gauge gets a wider line. The outline of the catchment may be empty."""
        self.remove()
        hub, kinds = QgsPointXY(*place), QgsWkbTypes.GeometryType
        if not outline.isEmpty():
            self._add(kinds.PolygonGeometry, outline).setFillColor(QColor(213, 94, 0, 50))
        for lon, lat, weight in gauges[["lon", "lat", "weight"]].itertuples(index=False):
            line = QgsGeometry.fromPolylineXY([hub, QgsPointXY(lon, lat)])
            self._add(kinds.LineGeometry, line).setWidth(1 + round(5 * max(weight, 0)))
        square = self._add(kinds.PointGeometry, QgsGeometry.fromPointXY(hub))
        square.setIcon(QgsRubberBand.IconType.ICON_FULL_BOX)
        square.setIconSize(9)

    def remove(self) -> None:
        while self._bands:
            if not sip.isdeleted(band := self._bands.pop()):
                sip.delete(band)

    def _add(self, kind: QgsWkbTypes.GeometryType, shape: QgsGeometry) -> QgsRubberBand:
        band = QgsRubberBand(self._canvas, kind)
        band.setColor(QColor("#d55e00"))
        band.setToGeometry(shape, wgs84())
        self._bands.append(band)
        return band
