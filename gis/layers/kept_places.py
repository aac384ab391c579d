"""The layer of places that the user has clicked and kept."""

from __future__ import annotations

from qgis.core import QgsFeature, QgsGeometry, QgsPointXY, QgsProject, QgsVectorLayer, QgsWkbTypes

from ...core.declare.fields import Field
from ...core.errors import BaseflowError
from ...i18n import tr
from ..compat import new_field
from ..output.tables import TableShape, write_geopackage
from . import storage
from .layer_notes import recall, remember
from .new_layers import free_name, free_path, wgs84
from .schema import qgs_fields

_AREA = Field("area_km2", float, tr("Area"), tr("Of its catchment."), "km²")


def keep_place(lon: float, lat: float, km2: float | None = None) -> QgsVectorLayer:
    """Adds a point to the project's layer of kept places, or gives it this area."""
    layer = next(
        (one for one in QgsProject.instance().mapLayers().values() if recall(one, "kept_places")),
        None,
    )
    layer = _new_layer() if layer is None else layer
    point = QgsGeometry.fromPointXY(QgsPointXY(lon, lat))
    if layer.fields().lookupField(_AREA.name) < 0:  # as in one of release 1.1
        storage.add_fields(layer, [_AREA], 1)
        layer.updateFields()
    same = [feature.id() for feature in layer.getFeatures() if feature.geometry().equals(point)]
    if same and km2:
        place = storage.stored_fields(layer).lookupField(_AREA.name)
        storage.change_values(layer, {same[0]: {place: km2}})
    elif not same:
        feature = QgsFeature(layer.fields())
        feature[_AREA.name] = km2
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
