"""What a regional tool makes, and the account of it that its layer keeps."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsMapLayer,
    QgsProject,
    QgsVectorLayer,
)

from ...core.declare.fields import Field
from ..layers.layer_notes import recall, remember
from ..layers.schema import qgs_field, qgs_fields, renamed_aside
from ..output.tables import Row, TableShape

COMPARISON, ESTIMATES, SURFACE, CATCHMENTS = "comparison", "estimates", "surface", "catchments"


@dataclass(frozen=True)
class Account:
    """Stored as the layer's note `product`."""

    kind: str
    title: str
    gauge_layer: str  # its id
    results: str  # a digest of those that it was made from
    paragraphs: list[str]  # the method, the check and the doubts

    def attach_to(self, layer: QgsMapLayer) -> None:
        remember(layer, product=asdict(self))
        metadata = layer.metadata()
        metadata.setTitle(self.title)
        metadata.setAbstract("\n\n".join(self.paragraphs))
        layer.setMetadata(metadata)


def account_of(layer: QgsMapLayer) -> Account | None:
    stored = recall(layer, "product")
    return (
        Account(**{name: stored[name] for name in Account.__dataclass_fields__}) if stored else None
    )


def made_from(gauges: QgsVectorLayer, project: QgsProject) -> list[QgsMapLayer]:
    """The project's layers that were made from these gauges, from the top down."""
    return [
        layer
        for layer in project.layerTreeRoot().layerOrder()
        if (account := account_of(layer)) and account.gauge_layer == gauges.id() and layer.isValid()
    ]


@dataclass
class Product:
    """A vector layer that is yet to be written: the `copied` fields of an input, then ours."""

    account: Account
    shape: Any
    crs: QgsCoordinateReferenceSystem
    declared: Sequence[Field]
    style: Callable[[QgsVectorLayer], None]
    copied: QgsFields = field(default_factory=QgsFields)
    flow_unit: str | None = None
    rows: list[Row] = field(default_factory=list)

    def add(
        self, values: dict[str, Any], shape: QgsGeometry, like: QgsFeature | None = None
    ) -> None:
        own = [] if like is None else [like[name] for name in self.copied.names()]
        self.rows.append(([*own, *(_plain(f, values.get(f.name)) for f in self.declared)], shape))

    def table(self, is_shapefile: bool = False) -> TableShape:
        names = {declared.name for declared in self.declared} | {"geom"}
        ours: list[QgsField] = [qgs_field(f, self.flow_unit, is_shapefile) for f in self.declared]
        fields = qgs_fields([*renamed_aside(self.copied, names, names), *ours])
        return TableShape(fields, self.shape, self.crs)

    def present(self, layer: QgsVectorLayer) -> None:
        """Once it is written and opened."""
        for declared in self.declared:
            index = layer.fields().lookupField(declared.name)
            layer.setFieldAlias(index, declared.alias(self.flow_unit))
        self.account.attach_to(layer)
        self.style(layer)


def _plain(declared: Field, value: Any) -> Any:
    """QGIS would store a numpy number as NULL, and NaN as a number."""
    return None if value is None or value != value or value == "" else declared.kind(value)
