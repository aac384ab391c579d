"""A layer as it is now, for a task to read. It keeps count of the fields that are read."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsGeometry,
    QgsPointXY,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)

from ...core.declare.fields import STATUS
from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...i18n import tr
from ..layers.contents import RowReader, StoredRow
from ..layers.features import count_features, having, site_field_of, value_of, whole
from ..layers.in_use import Use
from ..layers.new_layers import wgs84
from ..output.formats import is_shapefile
from ..output.open_layers import data_file, layer_table
from ..transform_trouble import rule_out_a_lost_grid

Position = tuple[float, float]  # longitude and latitude


@dataclass(frozen=True, eq=False)
class Member:
    """One feature, with what it stores as a gauge."""

    feature: QgsFeature
    row: StoredRow
    _read: set[str]
    _to_degrees: QgsCoordinateTransform | None

    def __getitem__(self, field: str) -> Any:
        self._read.add(field)
        return value_of(self.feature, field)

    @property
    def title(self) -> str:
        return "  ".join(filter(None, (self.row.site, self.row.name)))

    @cached_property
    def position(self) -> Position | None:
        """Of its centroid."""
        shape = self.feature.geometry()
        if shape.isEmpty() or self._to_degrees is None:
            return None
        try:
            west, east = self._corners
            if abs(east.x() - west.x()) > 180:
                point = _centroid_across_180(shape, self._to_degrees)
            else:
                point = self._to_degrees.transform(shape.centroid().asPoint())
        except QgsCsException:
            rule_out_a_lost_grid(self._to_degrees)
            return None
        except ValueError:  # a shape without a centroid
            return None
        return (point.x(), point.y()) if math.isfinite(point.x() + point.y()) else None

    @property
    def degrees_across(self) -> float:
        """About how far it stretches. It must have a position."""
        west, east = self._corners
        return math.hypot((east.x() - west.x() + 180) % 360 - 180, east.y() - west.y())

    @property
    def _corners(self) -> list[QgsPointXY]:
        box, transform = self.feature.geometry().boundingBox(), self._to_degrees
        ends = (box.xMinimum(), box.yMinimum()), (box.xMaximum(), box.yMaximum())
        return [transform.transform(*end) for end in ends] if transform else []


def outline_text(shape: QgsGeometry) -> str:
    """Tells one shape from another, however a format has stored its rings and parts."""
    box = shape.boundingBox()
    corners = [
        round(end, 6) for end in (box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum())
    ]
    return "" if shape.isEmpty() else f"{corners} {shape.area():.6g} {shape.length():.6g}"


def _centroid_across_180(shape: QgsGeometry, to_degrees: QgsCoordinateTransform) -> QgsPointXY:
    """Joins the parts that lie either side of the antimeridian first."""
    joined = QgsGeometry(shape)
    joined.transform(to_degrees)
    for number, vertex in enumerate(list(joined.vertices())):
        if vertex.x() < 0:
            joined.moveVertex(vertex.x() + 360, vertex.y(), number)
    centre = joined.centroid().asPoint()
    return QgsPointXY((centre.x() + 180) % 360 - 180, centre.y())


class Snapshot:
    """Make it on the main thread."""

    def __init__(self, layer: QgsVectorLayer, picked: Collection[Any] | None = None) -> None:
        """`picked` holds feature ids, sites or outlines. Without it, every feature is taken."""
        self.layer_id, self.name, self.fields = layer.id(), layer.name(), QgsFields(layer.fields())
        self.file = file.name if (file := data_file(layer)) else ""
        self.table = layer_table(layer) if file else ""
        self.has_lasting_ids = not is_shapefile(file)  # saving one may number its rows anew
        self.crs, self.shape = layer.crs(), layer.wkbType()
        self.geometry_type, self.transform_context = layer.geometryType(), layer.transformContext()
        self.site_field = site_field_of(layer)
        self.reader, self._use = RowReader(layer, self.site_field), Use(layer)
        self.picked, self.is_part = picked, picked is not None or bool(layer.subsetString())
        self.fields_read: set[str] = set()
        self._members: list[Member] | None = None
        self._source, self._request = QgsVectorLayerFeatureSource(layer), QgsFeatureRequest()
        self._is_edited = layer.isEditable()
        self._count = count_features(layer) if picked is None else 0
        self._sites = {site for site in picked or () if isinstance(site, str)}
        if picked is not None and not self._sites:
            self._request.setFilterFids(list(picked))
        self._to_degrees = (
            QgsCoordinateTransform(self.crs, wgs84(), self.transform_context)
            if self.crs.isValid()
            else None
        )

    def only_those_run(self) -> Snapshot:
        """Passes over the rows that no run has touched. It must not be of picked features."""
        if self.fields.lookupField(STATUS.name) >= 0:
            self._request, self._count = having(self._request, STATUS.name, self._is_edited), 0
        return self

    def require_positions(self) -> None:
        if not self.crs.isValid():
            text = tr(
                "'{0}' has no shapes or no CRS, so it has no place on the globe. Set its CRS."
            )
            raise BaseflowError(text.format(self.name))

    def members(self, monitor: Monitor) -> list[Member]:
        """Every feature, whether or not it is in use, by feature id."""
        if self._members is None:
            found = []
            for feature in whole(self._source.getFeatures(self._request), self._count):
                monitor.checkpoint()
                row = self.reader.row(feature)
                if not self._sites or self._sites & {row.key, outline_text(feature.geometry())}:
                    found.append((feature, row))
            found.sort(key=lambda pair: pair[0].id())
            rows = self._use.marked([row for _, row in found])
            self._members = [
                Member(feature, row, self.fields_read, self._to_degrees)
                for (feature, _), row in zip(found, rows, strict=True)
            ]
        return list(self._members)

    def in_use(self, monitor: Monitor) -> list[Member]:
        return [member for member in self.members(monitor) if member.row.is_in_use]

    def rows(self, monitor: Monitor) -> list[StoredRow]:
        return [member.row for member in self.members(monitor)]
