"""What a product is to be made from: its layers, and plain values that can be stored."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsProject,
    QgsRectangle,
    QgsReferencedRectangle,
    QgsVectorLayer,
)

from ...core.declare.topic import Values
from .account import GAUGES, Reading
from .snapshot import Snapshot


@dataclass
class Order:
    """By the names of the kind's parameters. It belongs to the main thread."""

    values: Values = field(default_factory=dict)
    layers: dict[str, QgsVectorLayer] = field(default_factory=dict)
    picked: dict[str, Collection[Any]] = field(default_factory=dict)  # feature ids or sites
    maps: Sequence[QgsMapLayer] = ()  # layers that it only shows
    project: QgsProject = field(default_factory=QgsProject.instance)
    name: str = ""  # for its layer, if not the usual one
    is_update: bool = False
    # Of inputs that are gone, whose rows the product's earlier version stands in for.
    kept_readings: dict[str, Reading] = field(default_factory=dict)
    # What the kind has asked for, each with its `having`. A snapshot may be put here beforehand.
    taken: dict[str, tuple[Snapshot, Sequence[str] | None]] = field(default_factory=dict)

    def gauges(self, having: Sequence[str] = ()) -> Snapshot:
        """For a product of the gauges in use; with `having`, of those that have such a field."""
        return self._snapshot(GAUGES, having)

    def features(self, name: str) -> Snapshot:
        """For a product that reads every feature of a layer."""
        return self._snapshot(name, None)

    def extent(self, name: str) -> QgsReferencedRectangle | None:
        if not (stored := self.values.get(name)):
            return None
        return QgsReferencedRectangle(
            QgsRectangle(*stored[:4]), QgsCoordinateReferenceSystem(stored[4])
        )

    def _snapshot(self, name: str, having: Sequence[str] | None) -> Snapshot:
        if name not in self.taken:
            self.taken[name] = Snapshot(self.layers[name], self.picked.get(name)), having
        return self.taken[name][0]


def extent_value(box: QgsReferencedRectangle | None) -> list[Any] | None:
    if box is None:
        return None
    return [box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum(), crs_value(box.crs())]


def crs_value(crs: QgsCoordinateReferenceSystem) -> str:
    """A code where it has one that any computer knows."""
    return str(crs.authid() if crs.authid().startswith("EPSG:") else crs.toWkt())
