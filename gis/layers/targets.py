"""Finds again, when its result is ready, the features that a gauge was picked as.

Feature ids do not last. Saving a shapefile renumbers it, and a new feature gets its id on saving.
So an id is only a hint, and a result goes only to a feature that has its gauge at that moment.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from qgis.core import QgsFeature, QgsFeatureRequest, QgsFields, QgsVectorLayer

from ...core.declare.fields import RUN
from ...core.run.batch import Gauge
from ...core.run.config import RunConfig
from ...core.topics.catalogue import FIELDS
from .features import count_features, fields_of_gauge, gauge_of, plain_request, value_of, whole

_MOST_TELLING = 20  # fields; a collection has hundreds, and reading them all takes long


@dataclass(slots=True)
class Target:
    """The features of one gauge when the run began. Their looks tell twins apart."""

    gauge: Gauge
    picked: dict[int, int] = field(default_factory=dict)  # looks, by feature id
    not_picked: set[int] = field(default_factory=set)  # looks


class TargetFinder:
    def __init__(self, layer: QgsVectorLayer, config: RunConfig) -> None:
        self._config, self._fields = config, layer.fields()
        stored = (QgsFields.FieldOrigin.OriginProvider, QgsFields.FieldOrigin.OriginEdit)
        own = [
            name
            for index, name in enumerate(self._fields.names())
            if self._fields.fieldOrigin(index) in stored
            and index not in layer.primaryKeyAttributes()
            and name.lower() not in FIELDS
        ]
        self._telling = [*own[:_MOST_TELLING], RUN.name]
        self.count = count_features(layer)
        self._ids_by_gauge: dict[Gauge, list[int]] = {}
        self._is_index_fresh = False

    def read(self, source: Any, feature_ids: Collection[int] | None) -> dict[Gauge, Target]:
        """From a feature source, which a task can use. `feature_ids` of None picks all."""
        names = (*self._telling, *fields_of_gauge(self._config))
        request = QgsFeatureRequest().setSubsetOfAttributes(
            plain_request(self._fields, names).subsetOfAttributes()
        )
        picked = None if feature_ids is None else set(feature_ids)
        targets: dict[Gauge, Target] = {}
        for feature in whole(source.getFeatures(request), self.count):
            gauge = gauge_of(feature, self._config)
            target = targets.setdefault(gauge, Target(gauge))
            if picked is None or feature.id() in picked:
                target.picked[feature.id()] = self._looks(feature)
            else:
                target.not_picked.add(self._looks(feature))
        return {gauge: target for gauge, target in targets.items() if target.picked}

    def find(self, layer: QgsVectorLayer, targets: list[Target]) -> list[list[QgsFeature]]:
        """Each target's picked features as they are now, less those that are gone."""
        self._is_index_fresh = False
        hinted = _by_id(layer, [id_ for target in targets for id_ in target.picked])
        found = []
        for target in targets:
            unchanged = [
                feature
                for id_, looks in target.picked.items()
                if (feature := hinted.get(id_)) is not None
                and gauge_of(feature, self._config) == target.gauge
                and self._looks(feature) == looks
            ]
            is_whole = len(unchanged) == len(target.picked)
            found.append(unchanged if is_whole else self._search(layer, target))
        return found

    def _search(self, layer: QgsVectorLayer, target: Target) -> list[QgsFeature]:
        """Those that look as they did, and then those that have been edited since."""
        unfound, alike, edited = list(target.picked.values()), [], []
        for feature in self._features_of(layer, target):
            looks = self._looks(feature)
            if looks in unfound:
                unfound.remove(looks)
                alike.append(feature)
            elif looks not in target.not_picked:
                edited.append(feature)
        edited.sort(key=lambda feature: feature.id() not in target.picked)
        return alike + edited[: len(unfound)]

    def _features_of(self, layer: QgsVectorLayer, target: Target) -> list[QgsFeature]:
        def look_up() -> list[QgsFeature]:
            listed = _by_id(layer, self._ids_by_gauge.get(target.gauge, [])).values()
            return [f for f in listed if gauge_of(f, self._config) == target.gauge]

        features = look_up()
        if len(features) < len(target.picked) + len(target.not_picked) and not self._is_index_fresh:
            self._ids_by_gauge, self._is_index_fresh = {}, True
            reopen(layer)
            names = fields_of_gauge(self._config)
            for feature in layer.getFeatures(plain_request(layer.fields(), names)):
                self._ids_by_gauge.setdefault(gauge_of(feature, self._config), []).append(
                    feature.id()
                )
            features = look_up()
        return features

    def _looks(self, feature: QgsFeature) -> int:
        box = feature.geometry().boundingBox()
        place = (
            f"{box.xMinimum():.6f} {box.yMinimum():.6f} {box.xMaximum():.6f} {box.yMaximum():.6f}"
        )
        return hash((place, *(repr(value_of(feature, name)) for name in self._telling)))


def reopen(layer: QgsVectorLayer) -> None:
    """Drops QGIS's connections to the layer's file, which another writer may have left behind."""
    if not layer.isEditable():
        layer.dataProvider().reloadData()
        if layer.dataProvider().fields().names() != layer.fields().names():
            layer.updateFields()


def _by_id(layer: QgsVectorLayer, ids: list[int]) -> dict[int, QgsFeature]:
    request = QgsFeatureRequest().setFilterFids(ids)
    return {feature.id(): feature for feature in layer.getFeatures(request)} if ids else {}
