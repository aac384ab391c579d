"""QGIS's own world map, to give an empty project something to find its way by."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QLocale

from ...core.sources.catalogue import AGENCIES, DEFAULT_AGENCY
from ...gis.layers.new_layers import wgs84
from ...gis.maps.backdrop import backdrop_layers

VIRGINIA = QgsRectangle(-83.4, 36.45, -75.4, 39.45)
_PROJECTION = "EPSG:3857"


def home_country() -> QgsRectangle:
    """The user's own, if an agency serves it; or else the contiguous United States."""
    country = QLocale.system().name().partition("_")[2]
    agency = next((one for one in AGENCIES.values() if one.country == country), DEFAULT_AGENCY)
    return QgsRectangle(*agency.first_view)


def is_project_empty() -> bool:
    return not any(layer.isSpatial() for layer in QgsProject.instance().mapLayers().values())


def add_backdrop(iface: Any, degrees: QgsRectangle) -> None:
    canvas = iface.mapCanvas()
    project, crs = QgsProject.instance(), QgsCoordinateReferenceSystem(_PROJECTION)
    for layer in backdrop_layers():
        add_on_top(layer)
    # QGIS fits the map and its CRS to a project's first layers. Let it, and then set our own.
    iface.layerTreeCanvasBridge().setCanvasLayers()
    project.setCrs(crs)
    canvas.setDestinationCrs(crs)
    zoom_to(canvas, degrees)


def add_on_top(layer: QgsVectorLayer) -> None:
    QgsProject.instance().addMapLayer(layer, False)
    QgsProject.instance().layerTreeRoot().insertLayer(0, layer)


def add_under(layer: QgsVectorLayer, other_id: str) -> None:
    """Or on top, if the other has left the project."""
    other = QgsProject.instance().layerTreeRoot().findLayer(other_id)
    if other is None:
        return add_on_top(layer)
    QgsProject.instance().addMapLayer(layer, False)
    other.parent().insertLayer(other.parent().children().index(other) + 1, layer)


def zoom_to(canvas: QgsMapCanvas, degrees: QgsRectangle) -> None:
    to_map = QgsCoordinateTransform(
        wgs84(), canvas.mapSettings().destinationCrs(), QgsProject.instance()
    )
    with suppress(QgsCsException):  # the project's CRS may not reach there
        canvas.setExtent(to_map.transformBoundingBox(degrees))
    canvas.refresh()
