"""What the regional algorithms share."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsReferencedRectangle,
    QgsVectorLayer,
)

from ...core.declare.fields import Field
from ...core.errors import CancelledError
from ...i18n import tr
from ..compat import save_default_style
from ..layers.new_layers import wgs84
from ..layers.schema import qgs_field, qgs_fields
from ..regional.gauge_model import GaugeModel
from ..regional.products import Product
from ..regional.snapshot import Snapshot
from .base import Algorithm, Values, plain_errors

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


@contextmanager
def plain_endings() -> Iterator[None]:
    """Neither our messages nor a cancel show a traceback."""
    try:
        with plain_errors():
            yield
    except CancelledError:
        raise QgsProcessingException(tr("Cancelled. Nothing was written.")) from None


class RegionalAlgorithm(Algorithm):
    _written_product: tuple[Product, str] | None = None

    def group(self) -> str:
        return tr("Regional study")

    def groupId(self) -> str:
        return "regional"

    def chosen_ids(
        self, values: Values, name: str, context: QgsProcessingContext
    ) -> list[int] | None:
        """None where the source is its whole layer."""
        given = values.get(name)
        if not isinstance(given, QgsProcessingFeatureSourceDefinition):
            return None
        is_part = (
            given.selectedFeaturesOnly
            or given.featureLimit >= 0
            or getattr(given, "filterExpression", "")
        )
        if not is_part:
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

    def write(self, product: Product, values: Values, context: QgsProcessingContext) -> Values:
        is_shapefile = self.file_of(values, "OUTPUT", context).suffix.lower() in (".shp", ".dbf")
        fields = product.fields(is_shapefile)
        with self.output(values, "OUTPUT", context, fields, product.shape, product.crs) as output:
            for feature in product.features(is_shapefile):
                output.add(feature.attributes(), feature)
            output.when_loaded(context, product.present)
        self._written_product = product, output.destination
        return {"OUTPUT": output.destination}

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        """Saves the style and the account with the file, for whoever opens it later."""
        if self._written_product:
            product, destination = self._written_product
            kind = Path(destination.split("|")[0]).suffix.lower()
            if (
                kind in (".gpkg", ".shp")
                and (layer := QgsVectorLayer(destination, "Baseflow Mapper")).isValid()
            ):
                product.present(layer)
                if kind == ".gpkg":
                    save_default_style(layer)
                else:
                    layer.saveNamedStyle(str(Path(destination).with_suffix(".qml")))
        return {}

    def write_table(
        self,
        name: str,
        declared: Sequence[Field],
        rows: Iterable[Sequence[Any]],
        values: Values,
        context: QgsProcessingContext,
    ) -> Values:
        """An optional output."""
        if not values.get(name):
            return {}
        with self.output(values, name, context, qgs_fields(map(qgs_field, declared))) as output:
            for row in rows:
                output.add([field.kind(value) for field, value in zip(declared, row, strict=True)])
            return {name: output.destination}
