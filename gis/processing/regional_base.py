"""What the regional algorithms share."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsReferencedRectangle,
)

from ...core.declare.fields import Field
from ...i18n import tr
from ..layers.new_layers import wgs84
from ..layers.schema import qgs_field, qgs_fields
from ..output.formats import is_shapefile
from ..output.tables import TableShape
from ..regional.gauge_model import GaugeModel
from ..regional.products import Product
from ..regional.snapshot import Snapshot
from .base import Algorithm, Values, is_part

SCORES = {
    "R2": tr("Leave-one-out R²"),
    "RMSE": tr("Leave-one-out RMSE"),
    "COVERAGE": tr("Share of gauges inside their 90% interval"),
    "R2_POSITION": tr("R² from position only"),
    "R2_MEAN": tr("R² of the plain mean"),
}


def scores_of(fitted: GaugeModel) -> Values:
    check = fitted.model.check
    values = check.r2, check.rmse, check.coverage, check.position_only.r2, check.mean_only.r2
    return dict(zip(SCORES, values, strict=True))


def gauges_parameter() -> QgsProcessingParameterFeatureSource:
    any_shape = QgsProcessing.SourceType.TypeVectorAnyGeometry
    return QgsProcessingParameterFeatureSource("INPUT", tr("Gauges with results"), [any_shape])


def bfi_parameter() -> QgsProcessingParameterField:
    numeric = QgsProcessingParameterField.DataType.Numeric
    return QgsProcessingParameterField(
        "FIELD", tr("BFI field"), "bfi", "INPUT", numeric, optional=True
    )


class RegionalAlgorithm(Algorithm):
    def group(self) -> str:
        return tr("Regional study")

    def groupId(self) -> str:
        return "regional"

    def chosen_ids(
        self, values: Values, name: str, context: QgsProcessingContext
    ) -> list[int] | None:
        """None where the source is its whole layer."""
        if not is_part(values.get(name)):
            return None
        source = self.parameterAsSource(values, name, context)  # it must outlive its iterator
        return [feature.id() for feature in source.getFeatures()]

    def snapshot(self, values: Values, name: str, context: QgsProcessingContext) -> Snapshot:
        return Snapshot(
            self.layer_behind(values, name, context), self.chosen_ids(values, name, context)
        )

    def extent(
        self, values: Values, context: QgsProcessingContext
    ) -> QgsReferencedRectangle | None:
        """One that names no CRS is in the project's, or else in degrees."""
        box = self.parameterAsExtent(values, "EXTENT", context)
        crs = self.parameterAsExtentCrs(values, "EXTENT", context)
        return (
            None
            if box.isEmpty()
            else QgsReferencedRectangle(box, crs if crs.isValid() else wgs84())
        )

    def write(self, product: Product) -> None:
        """Its file keeps the style and the account, for whoever opens it later."""
        table = product.table(is_shapefile(self.outputs.file_of("OUTPUT")))
        self.outputs.write("OUTPUT", table, product.rows, product.present, stores_style=True)

    def plan_output(self, name: str, declared: Iterable[Field], copied: str = "") -> None:
        self.outputs.plan(name, [field.name for field in declared], copied)

    def write_table(
        self, name: str, declared: Sequence[Field], rows: Iterable[Sequence[Any]]
    ) -> None:
        typed = [[f.kind(value) for f, value in zip(declared, row, strict=True)] for row in rows]
        shape = TableShape(qgs_fields(map(qgs_field, declared)))
        self.outputs.write(name, shape, [(row, None) for row in typed])
