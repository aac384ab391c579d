"""A layer as it is now, for a task to read."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsProject,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)

from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...core.sources.site_ids import plain_id
from ...i18n import tr
from ..layers.contents import RowReader, StoredRow
from ..layers.features import (
    count_features,
    guess_site_field,
    looks_like_gauges,
    set_aside_for,
    value_of,
    whole,
)
from ..layers.new_layers import wgs84
from ..layers.stored_configs import digest
from .products import CATCHMENTS, account_of

Position = tuple[float, float]  # longitude and latitude


@dataclass(frozen=True, eq=False)
class Member:
    """One feature, with what it stores as a gauge."""

    feature: QgsFeature
    row: StoredRow
    position: Position | None

    def __getitem__(self, field: str) -> Any:
        return value_of(self.feature, field)

    @property
    def is_in_use(self) -> bool:
        return not (self.row.set_aside or self.row.outdated)

    @property
    def title(self) -> str:
        return "  ".join(filter(None, (self.row.site, self.row.name)))


class Snapshot:
    def __init__(self, layer: QgsVectorLayer, ids: Collection[int] | None = None) -> None:
        """Of the features with these `ids`, or else of all."""
        self.layer_id, self.name, self.fields = layer.id(), layer.name(), QgsFields(layer.fields())
        self.crs, self.shape, self.geometry_type = (
            layer.crs(),
            layer.wkbType(),
            layer.geometryType(),
        )
        self.transform_context = layer.transformContext()
        self.site_field = (guess_site_field(layer) or "") if looks_like_gauges(layer) else ""
        self.reader = RowReader(layer, self.site_field)
        self._source, self._request = QgsVectorLayerFeatureSource(layer), QgsFeatureRequest()
        self._count = count_features(layer) if ids is None else 0
        self.is_part = ids is not None or bool(layer.subsetString())
        if ids is not None:
            self._request.setFilterFids(list(ids))
        self._aside_at_origin = _set_aside_at_origin(layer)
        self._to_degrees = QgsCoordinateTransform(self.crs, wgs84(), self.transform_context)

    def require_positions(self) -> None:
        if not self.crs.isValid():
            text = tr(
                "'{0}' has no shapes or no CRS, so it has no place on the globe. Set its CRS."
            )
            raise BaseflowError(text.format(self.name))

    def members(self, monitor: Monitor) -> list[Member]:
        members = []
        for feature in whole(self._source.getFeatures(self._request), self._count):
            monitor.checkpoint()
            row = self.reader.row(feature)
            if reason := self._aside_at_origin.get(plain_id(row.site)):
                row = dataclasses.replace(row, set_aside=row.set_aside or reason)
            members.append(Member(feature, row, self._position(feature)))
        return sorted(members, key=lambda member: member.feature.id())

    def _position(self, feature: QgsFeature) -> Position | None:
        centre = feature.geometry().centroid()
        if centre.isEmpty() or not self.crs.isValid():
            return None
        try:
            point = self._to_degrees.transform(centre.asPoint())
        except QgsCsException:
            return None
        return (point.x(), point.y()) if math.isfinite(point.x() + point.y()) else None


def _set_aside_at_origin(layer: QgsVectorLayer) -> dict[str, str]:
    """Catchments are a copy of their gauges, of which more may have been set aside since."""
    account = account_of(layer)
    origin = (
        QgsProject.instance().mapLayer(account.gauge_layer)
        if account and account.kind == CATCHMENTS
        else None
    )
    if origin is None:
        return {}
    reader = RowReader(origin)
    rows = [reader.row(feature) for feature in origin.getFeatures() if set_aside_for(feature)]
    return {plain_id(row.site): row.set_aside for row in rows if row.site}


def repeat_notes(members: Collection[Member]) -> list[str]:
    sites = [plain_id(member.row.site) for member in members if member.row.site]
    text = tr("{0:,} row(s) repeat another's site number, and count again. Set them aside.")
    return [text.format(repeats)] if (repeats := len(sites) - len(set(sites))) else []


def left_out_notes(members: Collection[Member]) -> list[str]:
    aside = sum(bool(member.row.set_aside) for member in members)
    outdated = sum(not member.is_in_use for member in members) - aside
    texts = (
        (aside, tr("{0:,} gauge(s) are set aside, and left out.")),
        (
            outdated,
            tr("{0:,} gauge(s) have another site id or area than their result, and are left out."),
        ),
    )
    return [text.format(count) for count, text in texts if count]


def results_digest(members: Iterable[Member]) -> str:
    """Tells whether something was made from these gauges and results."""
    in_use = (member.row for member in members if member.is_in_use and member.row.has_result)
    return digest(*sorted(f"{row.site} {row.bfi or 0:.9f} " for row in in_use))
