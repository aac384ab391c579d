"""The ring on the map around the gauge that is plotted."""

from __future__ import annotations

from qgis.core import QgsFeature, QgsVectorLayer, QgsWkbTypes
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt import sip
from qgis.PyQt.QtGui import QColor


class Ring:
    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._canvas = canvas
        self._band: QgsRubberBand | None = None

    def put_on(self, layer: QgsVectorLayer, feature: QgsFeature) -> None:
        self.remove()
        self._band = band = QgsRubberBand(self._canvas, QgsWkbTypes.GeometryType.PointGeometry)
        band.setIcon(QgsRubberBand.IconType.ICON_CIRCLE)
        band.setIconSize(20)
        band.setWidth(2)
        band.setStrokeColor(QColor("#d55e00"))
        band.setFillColor(QColor(0, 0, 0, 0))
        band.setToGeometry(feature.geometry().pointOnSurface(), layer)

    def remove(self) -> None:
        if self._band is not None and not sip.isdeleted(self._band):
            sip.delete(self._band)
        self._band = None
