"""baseflow:surface."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterDestination,
)

from ...i18n import tr
from ..regional.surface import Surface
from .base import Values, monitor_of
from .outputs import when_loaded
from .regional_base import (
    SCORES,
    RegionalAlgorithm,
    bfi_parameter,
    gauges_parameter,
    scores_of,
)


class BfiSurface(RegionalAlgorithm):
    def name(self) -> str:
        return "surface"

    def displayName(self) -> str:
        return tr("Surface of estimated BFI")

    def shortHelpString(self) -> str:
        return tr(
            "Writes a GeoTIFF with the BFI estimated from position in band 1, and its σ in band 2. "
            "A cell stands for a stream there that is like those gauged. Cells beyond reach of a "
            "gauge are blank.\n\nUnless you set them, the longer side has 500 cells, and the reach "
            "is the distance within which 95% of the gauges have their nearest neighbour."
        )

    def initAlgorithm(self, config: Any = None) -> None:
        real = QgsProcessingParameterNumber.Type.Double
        for parameter in (
            gauges_parameter(),
            bfi_parameter(),
            QgsProcessingParameterExtent("EXTENT", tr("Extent"), optional=True),
            QgsProcessingParameterFeatureSource(
                "MASK",
                tr("Only inside these polygons"),
                [QgsProcessing.SourceType.TypeVectorPolygon],
                optional=True,
            ),
            QgsProcessingParameterNumber("CELL_KM", tr("Cell size (km)"), real, None, True, 0.001),
            QgsProcessingParameterNumber(
                "REACH_KM", tr("Blank beyond (km from a gauge)"), real, None, True, 0.001
            ),
            QgsProcessingParameterRasterDestination("OUTPUT", tr("Estimated BFI")),
        ):
            self.addParameter(parameter)
        for name, label in SCORES.items():
            self.addOutput(QgsProcessingOutputNumber(name, label))

    def read_inputs(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        gauges = self.snapshot(values, "INPUT", context)
        project = context.project()
        self._surface = Surface(
            gauges,
            Path(self.parameterAsOutputLayer(values, "OUTPUT", context)),
            self.parameterAsString(values, "FIELD", context) or "bfi",
            project.crs() if project and project.crs().isValid() else gauges.crs,
            self.extent(values, context),
            self.parameterAsDouble(values, "CELL_KM", context) or None,
            self.parameterAsDouble(values, "REACH_KM", context) or None,
            self.snapshot(values, "MASK", context) if values.get("MASK") is not None else None,
        )

    def make(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        self._written = self._surface.write(monitor_of(feedback))
        for paragraph in self._written.account.paragraphs:
            feedback.pushInfo(paragraph)
        return {"OUTPUT": str(self._written.path)} | scores_of(self._written.fitted)

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        for destination in context.layersToLoadOnCompletion():
            if Path(destination) == self._written.path:
                when_loaded(context, destination, self._written.present)
        return {"OUTPUT": str(self._written.path)} | scores_of(self._written.fitted)
