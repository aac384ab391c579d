"""baseflow:estimateungauged."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
)

from ...core.regional.fields import CHECK_FIELDS, EFFECT_FIELDS, ESTIMATE_FIELDS
from ...i18n import tr
from ..compat import chosen_fields
from ..regional.estimates import estimate_at
from .base import Values, monitor_of
from .regional_base import (
    SCORES,
    RegionalAlgorithm,
    bfi_parameter,
    gauges_parameter,
    scores_of,
)


class EstimateUngauged(RegionalAlgorithm):
    def name(self) -> str:
        return "estimateungauged"

    def displayName(self) -> str:
        return tr("Estimate BFI where there is no gauge")

    def shortHelpString(self) -> str:
        return tr(
            "Gives each place an estimate, its 90% interval and any warning, from its position and "
            "from the descriptor fields that both layers have. The log gives the check at gauges "
            "that are left out in turn.\n\nUnless you choose descriptors, it takes every numeric "
            "field in both layers whose name is not that of an id, a coordinate or something "
            "computed from flow. Give a category as the share of the catchment in each class."
        )

    def initAlgorithm(self, config: Any = None) -> None:
        kinds = QgsProcessing.SourceType
        for parameter in (
            gauges_parameter(),
            QgsProcessingParameterFeatureSource(
                "PLACES", tr("Points or catchments to estimate"), [kinds.TypeVectorAnyGeometry]
            ),
            bfi_parameter(),
            QgsProcessingParameterField(
                "DESCRIPTORS",
                tr("Descriptors (unless all shared ones)"),
                None,
                "INPUT",
                allowMultiple=True,
                optional=True,
            ),
            QgsProcessingParameterBoolean("POSITION_ONLY", tr("From position only"), False, True),
            QgsProcessingParameterField(
                "NEST_FIELD", tr("Field that nested gauges share"), None, "INPUT", optional=True
            ),
            QgsProcessingParameterFeatureSink("OUTPUT", tr("Estimated BFI")),
            QgsProcessingParameterFeatureSink(
                "CHECK", tr("Each gauge, left out"), kinds.TypeVector, None, True, False
            ),
            QgsProcessingParameterFeatureSink(
                "EFFECTS", tr("Effects of the descriptors"), kinds.TypeVector, None, True, False
            ),
        ):
            self.addParameter(parameter)
        for name, label in SCORES.items():
            self.addOutput(QgsProcessingOutputNumber(name, label))

    def read_inputs(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        self._layers = (
            self.snapshot(values, "INPUT", context),
            self.snapshot(values, "PLACES", context),
        )
        self.plan_output("OUTPUT", ESTIMATE_FIELDS, copied="PLACES")
        for name, declared in (("CHECK", CHECK_FIELDS), ("EFFECTS", EFFECT_FIELDS)):
            if values.get(name):
                self.plan_output(name, declared)

    def make(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        descriptors = chosen_fields(self, values, "DESCRIPTORS", context) or None
        product, fitted = estimate_at(
            *self._layers,
            monitor_of(feedback),
            self.parameterAsString(values, "FIELD", context) or "bfi",
            [] if self.parameterAsBoolean(values, "POSITION_ONLY", context) else descriptors,
            self.parameterAsString(values, "NEST_FIELD", context),
        )
        for paragraph in product.account.paragraphs:
            feedback.pushInfo(paragraph)
        self.write(product)
        if values.get("CHECK"):
            columns = ["observed", "estimate", "lower", "upper", "sd", "surprising"]
            left_out = fitted.model.check.gauges[columns].rename(index=fitted.titles)
            self.write_table("CHECK", CHECK_FIELDS, left_out.itertuples())
        if values.get("EFFECTS"):
            effects = fitted.model.effects[["effect", "lower", "upper", "clear"]]
            self.write_table("EFFECTS", EFFECT_FIELDS, effects.itertuples())
        return scores_of(fitted)
