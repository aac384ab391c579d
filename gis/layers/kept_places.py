"""The layer of places that the user has clicked and kept."""

from __future__ import annotations

from qgis.core import QgsFeature, QgsGeometry, QgsPointXY, QgsProject, QgsVectorLayer, QgsWkbTypes

from ...core.errors import BaseflowError
from ...i18n import tr
from ..compat import new_field
from ..output.tables import TableShape, write_geopackage
from .layer_notes import recall, remember
from .new_layers import free_name, free_path, wgs84
from .schema import qgs_fields


def keep_place(lon: float, lat: float) -> QgsVectorLayer:
    """Adds a point to the project's layer of kept places, unless it is there. Gives that layer."""
    layer = next(
        (one for one in QgsProject.instance().mapLayers().values() if recall(one, "kept_places")),
        None,
    )
    layer = _new_layer() if layer is None else layer
    point = QgsGeometry.fromPointXY(QgsPointXY(lon, lat))
    if not any(feature.geometry().equals(point) for feature in layer.getFeatures()):
        feature = QgsFeature(layer.fields())
        feature.setGeometry(point)
        feature["name"] = tr("Place {0}").format(max(layer.allFeatureIds(), default=0) + 1)
        store = layer if layer.isEditable() else layer.dataProvider()
        if not store.addFeature(feature):
            text = tr("'{0}' takes no new point. See that its file can be written.")
            raise BaseflowError(text.format(layer.name()))
        layer.triggerRepaint()
    return layer


def _new_layer() -> QgsVectorLayer:
    name = free_name(tr("Kept places"))
    path, fields = free_path(name), qgs_fields([new_field("name", str)])
    write_geopackage(path, TableShape(fields, QgsWkbTypes.Type.Point, wgs84()), [])
    layer = QgsVectorLayer(str(path), name, "ogr")
    remember(layer, kept_places=True)
    QgsProject.instance().addMapLayer(layer)
    return layer
