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

from ...core.sources.catalogue import AGENCIES
from ...core.sources.credits import terms_warnings
from ...core.sources.download.search import Box, Search
from ...core.sources.finding import no_agency_there
from ...i18n import tr
from ..flow_sources import reader_for_finding
from ..layers.new_layers import (
    describe_gauges,
    gauge_features,
    gauge_fields,
    gauge_table,
    skipped_note,
    wgs84,
)
from ..output.tables import rows_of
from ..search import Region, find_gauges
from .agencies import agency_parameters, check_terms
from .base import Algorithm, Values, monitor_of


class FindGauges(Algorithm):
    def name(self) -> str:
        return "findgauges"

    def displayName(self) -> str:
        return tr("Find gauges")

    def shortHelpString(self) -> str:
        return tr(
            "Finds an agency's stream gauges, as points with their id, name, drainage area and "
            "period of record, as far as the agency lists them.\n\nGive an extent or polygons, an "
            "id or words of a name, or for USGS a state or a hydrologic unit code; several narrow "
            "the search. Record length runs from the first day to the last, gaps included. A "
            "gauge is active if its agency says so, or else if it has a flow in the past year."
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
            QgsProcessingParameterString("STATE", tr("State (USGS only)"), optional=True),
            QgsProcessingParameterString(
                "HUC", tr("Hydrologic unit code (USGS only)"), optional=True
            ),
            QgsProcessingParameterNumber(
                "MIN_YEARS",
                tr("Least record length (years)"),
                QgsProcessingParameterNumber.Type.Double,
                0,
                True,
                0,
            ),
            QgsProcessingParameterBoolean("ACTIVE_ONLY", tr("Active gauges only"), False),
            QgsProcessingParameterBoolean(
                "WITH_TIDAL", tr("Also tidal streams and canals (USGS only)"), False
            ),
            *agency_parameters(tr("Agency")),
            QgsProcessingParameterString("NAME", tr("Id, or words of the name"), optional=True),
            QgsProcessingParameterFeatureSink("OUTPUT", tr("Gauges"), points),
        ):
            self.addParameter(parameter)

    def read_inputs(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        agency = list(AGENCIES.values())[self.parameterAsEnum(values, "AGENCY", context)]
        accepts_terms = self.parameterAsBoolean(values, "ACCEPT_TERMS", context)
        check_terms([agency], accepts_terms)
        self._reader = reader_for_finding(agency, accepts_terms)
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
            text=self.parameterAsString(values, "NAME", context).strip(),
        )
        regions, agency = self._regions(values, context), self._reader.agency
        gauges = find_gauges([self._reader], search, regions, monitor_of(feedback))
        for advice in self._other_agencies(regions[0].boxes(), bool(gauges)) if regions else ():
            feedback.pushWarning(advice)
        for remark in filter(None, (agency.remark, agency.area_advice)) if gauges else ():
            feedback.pushInfo(remark)
        for warning in terms_warnings([agency]):
            feedback.pushWarning(warning)

        features = gauge_features(gauges)
        if len(features) < len(gauges):
            feedback.pushWarning(skipped_note(len(gauges) - len(features)))
        feedback.pushInfo(tr("Found {0} gauge(s).").format(len(features)))
        self.outputs.write("OUTPUT", gauge_table(), rows_of(features), describe_gauges)
        self.outputs.credit(feedback, [agency])
        return {}

    def _other_agencies(self, boxes: list[Box], has_found: bool) -> list[str]:
        """Why nothing was found, if the agency does not reach there."""
        near = [agency for agency in AGENCIES.values() if any(map(agency.reaches, boxes))]
        if has_found or self._reader.agency in near:
            return []
        text = tr("{0} does not reach there. Set Agency (AGENCY) to {1}.")
        others = f" {tr('or')} ".join(agency.label for agency in near)
        return [text.format(self._reader.agency.label, others) if near else no_agency_there()]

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
