"""The attribute table of an export: the layer's own columns, and where each gauge is."""

from __future__ import annotations

import dataclasses
from typing import Any

from qgis.core import QgsCoordinateTransform, QgsCsException, QgsFeature, QgsProject, QgsVectorLayer

from ...core.declare.fields import AGENCY, EXCLUDE, Field
from ...core.sources.gauge import GAUGE_FIELDS
from ...core.topics.catalogue import FIELDS
from ...i18n import tr
from ..compat import kind_of, python_value
from ..layers.features import as_number
from ..layers.new_layers import wgs84
from ..layers.obstacles import numbers_stored_as_text
from ..output.formats import unused_name
from ..transform_trouble import rule_out_a_lost_grid

_POSITION = tr("In WGS 84. For a catchment, of a point inside it.")


class GaugeTable:
    """Make it on the main thread; a task can then use it."""

    def __init__(
        self, layer: QgsVectorLayer, ours: set[str], holds_geometry: bool, names_agency: bool
    ) -> None:
        is_our_layer = layer.fields().lookupField("rec_years") >= 0
        known = {f.name: f for f in GAUGE_FIELDS if f.name == "site_no" or is_our_layer}
        known |= {name: FIELDS[name] for name in ours} | {EXCLUDE.name: EXCLUDE}
        self._as_text = numbers_stored_as_text(layer)
        kinds = {field.name(): kind_of(field) for field in layer.fields()}
        kinds |= {name: FIELDS[name].kind for name in self._as_text}
        self._own = [
            dataclasses.replace(known[field.name()], kind=kinds[field.name()])
            if field.name() in known
            else Field(
                field.name(), kind_of(field), field.displayName(), tr("From the gauge layer.")
            )
            for field in layer.fields()
        ]
        self._adds_agency = names_agency and layer.fields().lookupField(AGENCY.name) < 0
        self.fields = [*self._own, *[AGENCY] * self._adds_agency]
        self._to_degrees: QgsCoordinateTransform | None = None
        if not holds_geometry and layer.isSpatial() and layer.crs().isValid():
            self._to_degrees = QgsCoordinateTransform(layer.crs(), wgs84(), QgsProject.instance())
            self.fields += [
                Field(unused_name(name, layer.fields().names()), float, label, _POSITION, "°")
                for name, label in (("lon", tr("Longitude")), ("lat", tr("Latitude")))
            ]

    def row(self, feature: QgsFeature, agency: str) -> list[Any]:
        values = zip(self._own, map(python_value, feature.attributes()), strict=True)
        row = [self._typed(field, value) for field, value in values]
        row += [agency or None] * self._adds_agency
        return row if self._to_degrees is None else [*row, *self._position(feature)]

    def _typed(self, field: Field, value: Any) -> Any:
        if field.name in self._as_text:
            return as_number(value, field.kind)
        return None if value is None else field.kind(value)

    def _position(self, feature: QgsFeature) -> tuple[float | None, float | None]:
        point = feature.geometry().pointOnSurface()
        if point.isEmpty():
            return None, None
        try:
            point.transform(self._to_degrees)
        except QgsCsException:
            rule_out_a_lost_grid(self._to_degrees)
            return None, None
        return round(point.asPoint().x(), 7), round(point.asPoint().y(), 7)
