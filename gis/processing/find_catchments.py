"""baseflow:catchments."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterPoint,
)

from ...core.errors import BaseflowError
from ...core.regional.fields import CATCHMENT_FIELDS
from ...i18n import tr
from ..layers.new_layers import wgs84
from ..regional.catchments import Catchments
from .base import Values, monitor_of
from .regional_base import (
    RegionalAlgorithm,
)


class FindCatchments(RegionalAlgorithm):
    def name(self) -> str:
        return "catchments"

    def displayName(self) -> str:
        return tr("Catchments from the USGS NLDI")

    def shortHelpString(self) -> str:
        return tr(
            "Gives each gauge in use its catchment, with all its fields. An outline is flagged if "
            "its area is over 10% off the stated one. By position, or for a single point, it is "
            "the catchment of the stream there.\n\nThe NLDI covers the contiguous United States. "
            "Outlines are cached."
        )

    def initAlgorithm(self, config: Any = None) -> None:
        kinds = QgsProcessing.SourceType
        for parameter in (
            QgsProcessingParameterFeatureSource(
                "INPUT", tr("Gauges, or other points"), [kinds.TypeVectorAnyGeometry], optional=True
            ),
            QgsProcessingParameterField(
                "SITE_FIELD",
                tr("Site field (unless that of the run)"),
                None,
                "INPUT",
                optional=True,
            ),
            QgsProcessingParameterBoolean(
                "BY_POSITION", tr("By position, not by site number"), False, True
            ),
            QgsProcessingParameterPoint("POINT", tr("Or one point on a stream"), optional=True),
            QgsProcessingParameterBoolean("REFRESH", tr("Download again"), False, True),
            QgsProcessingParameterFeatureSink("OUTPUT", tr("Catchments"), kinds.TypeVectorPolygon),
        ):
            self.addParameter(parameter)

    def read_inputs(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        has_layer, has_point = (values.get(name) not in (None, "") for name in ("INPUT", "POINT"))
        if has_layer == has_point:
            raise BaseflowError(tr("Give either a layer or a point."))
        self._points = self.snapshot(values, "INPUT", context) if has_layer else None
        self._catchments = Catchments(self.parameterAsBoolean(values, "REFRESH", context))
        self.plan_output("OUTPUT", CATCHMENT_FIELDS)

    def make(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        if self._points is None:
            point = self.parameterAsPoint(values, "POINT", context, wgs84())
            product = self._catchments.above((point.x(), point.y()), monitor_of(feedback))
        else:
            product = self._catchments.of_layer(
                self._points,
                monitor_of(feedback),
                self.parameterAsBoolean(values, "BY_POSITION", context),
                self.parameterAsString(values, "SITE_FIELD", context),
            )
        self.write(product)
        return {}
