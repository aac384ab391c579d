"""baseflow:findgauges."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsGeometry,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from ...core.sources.usgs.service import Search
from ...core.sources.usgs.source import UsgsReader
from ...i18n import tr
from ..home import home_folder
from ..layers.aliases import label_gauge_fields
from ..layers.new_layers import gauge_features, gauge_fields, gauge_table, skipped_note, wgs84
from ..network import usgs_connection
from ..output.tables import rows_of
from ..search import Region, find_gauges
from .base import Algorithm, Values, monitor_of


class FindGauges(Algorithm):
    def name(self) -> str:
        return "findgauges"

    def displayName(self) -> str:
        return tr("Find USGS gauges")

    def shortHelpString(self) -> str:
        return tr(
            "Finds USGS stream gauges with daily mean discharge, as points with their site number, "
            "name, drainage area and period of record.\n\nGive an extent or polygons, a state, or "
            "a hydrologic unit code; several narrow the search. Record length runs from the first "
            "day to the last, gaps included. A gauge is active if it has a flow in the past year."
        )

    def initAlgorithm(self, config: Any = None) -> None:
        polygons, points = (
            QgsProcessing.SourceType.TypeVectorPolygon,
            QgsProcessing.SourceType.TypeVectorPoint,
        )
        for parameter in (
            QgsProcessingParameterExtent("EXTENT", tr("Extent"), optional=True),
            QgsProcessingParameterFeatureSource(
                "POLYGONS", tr("Polygons"), [polygons], optional=True
            ),
            QgsProcessingParameterString("STATE", tr("State (name or code)"), optional=True),
            QgsProcessingParameterString("HUC", tr("Hydrologic unit code"), optional=True),
            QgsProcessingParameterNumber(
                "MIN_YEARS",
                tr("Least record length (years)"),
                QgsProcessingParameterNumber.Type.Double,
                0,
                True,
                0,
            ),
            QgsProcessingParameterBoolean("ACTIVE_ONLY", tr("Active gauges only"), False),
            QgsProcessingParameterBoolean("WITH_TIDAL", tr("Also tidal streams and canals"), False),
            QgsProcessingParameterFeatureSink("OUTPUT", tr("USGS gauges"), points),
        ):
            self.addParameter(parameter)

    def read_inputs(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        self._source = UsgsReader(home_folder(), usgs_connection())
        self.outputs.plan("OUTPUT", gauge_fields().names())

    def make(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        search = Search(
            state=self.parameterAsString(values, "STATE", context).strip() or None,
            huc=self.parameterAsString(values, "HUC", context).strip() or None,
            least_years=self.parameterAsDouble(values, "MIN_YEARS", context),
            active_only=self.parameterAsBoolean(values, "ACTIVE_ONLY", context),
            with_tidal=self.parameterAsBoolean(values, "WITH_TIDAL", context),
        )
        regions = self._regions(values, context)
        first = regions[0] if regions else None
        gauges = find_gauges(self._source, search, first, monitor_of(feedback))
        for region in regions[1:]:
            gauges = region.holding(gauges)

        features = gauge_features(gauges)
        if len(features) < len(gauges):
            feedback.pushWarning(skipped_note(len(gauges) - len(features)))
        feedback.pushInfo(tr("Found {0} gauge(s).").format(len(features)))
        self.outputs.write("OUTPUT", gauge_table(), rows_of(features), label_gauge_fields)
        return {}

    def _regions(self, values: Values, context: QgsProcessingContext) -> list[Region]:
        regions = []
        if (polygons := self.parameterAsSource(values, "POLYGONS", context)) is not None:
            regions.append(
                Region.of_features(
                    polygons.getFeatures(), polygons.sourceCrs(), context.transformContext()
                )
            )
        if (
            values.get("EXTENT") is not None
            and not (extent := self.parameterAsExtent(values, "EXTENT", context)).isNull()
        ):
            crs = self.parameterAsExtentCrs(values, "EXTENT", context)
            regions.append(
                Region(
                    QgsGeometry.fromRect(extent),
                    crs if crs.isValid() else wgs84(),
                    context.transformContext(),
                )
            )
        return regions
