"""baseflow:compareperiods."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterString,
)

from ...core.regional.periods import COMPARISON_FIELDS, TwoPeriods
from ...core.topics.catalogue import PARAMETERS
from ...i18n import tr
from ..regional.comparison import Comparison, note_periods
from . import parameters
from .base import Values, monitor_of
from .regional_base import (
    RegionalAlgorithm,
    gauges_parameter,
)

_ENDS = {
    "START_1": tr("First period, from"),
    "END_1": tr("First period, to"),
    "START_2": tr("Second period, from"),
    "END_2": tr("Second period, to"),
}


class ComparePeriods(RegionalAlgorithm):
    def name(self) -> str:
        return "compareperiods"

    def displayName(self) -> str:
        return tr("Compare two periods")

    def shortHelpString(self) -> str:
        return tr(
            "Analyses each gauge in use for two periods, with the layer's own source and settings. "
            "Gives each period's BFI, flows, class shares and coverage, their change, and a rank "
            "test on the annual BFIs.\n\nAn end is a date such as 1990-10-01, or a year. The first "
            "period's thresholds class the days of both."
        )

    def initAlgorithm(self, config: Any = None) -> None:
        self.addParameter(gauges_parameter())
        for name, label in _ENDS.items():
            self.addParameter(QgsProcessingParameterString(name, label))
        self.addParameter(QgsProcessingParameterFeatureSink("OUTPUT", tr("Two periods")))

    def read_inputs(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        ends = (
            parameters.value(self, values, name, PARAMETERS["start"], context) for name in _ENDS
        )
        self._periods = TwoPeriods.checked(*ends)
        layer = self.layer_behind(values, "INPUT", context)
        self._layer_id = layer.id()
        self.plan_output("OUTPUT", COMPARISON_FIELDS)
        self._comparison = Comparison(
            layer, self._periods, self.chosen_ids(values, "INPUT", context)
        )

    def make(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        product = self._comparison.run(monitor_of(feedback))
        for paragraph in product.account.paragraphs:
            feedback.pushInfo(paragraph)
        self.write(product)
        return {}

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        if context.project() and (layer := context.project().mapLayer(self._layer_id)) is not None:
            note_periods(layer, self._periods)  # for the hydrograph dock
        return {}
