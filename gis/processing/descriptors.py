"""baseflow:descriptors."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterVectorLayer,
    QgsVectorLayer,
)

from ...core.declare.fields import Field
from ...core.regional.fields import DESCRIPTOR_NOTE
from ...i18n import tr
from ..compat import kind_of, python_value
from ..layers.descriptor_writer import describe_descriptors
from ..layers.layer_notes import remember
from ..layers.schema import has_results, qgs_field, qgs_fields, renamed_aside
from ..layers.watcher import describe_layer
from ..maps.styles import style_after_run
from ..output.formats import is_shapefile
from ..output.tables import TableShape
from ..regional.describing import Describing, Subject
from .base import Algorithm, Values, is_part, monitor_of


class AddDescriptors(Algorithm):
    def name(self) -> str:
        return "descriptors"

    def displayName(self) -> str:
        return tr("Add catchment descriptors")

    def group(self) -> str:
        return tr("Regional study")

    def groupId(self) -> str:
        return "regional"

    def shortHelpString(self) -> str:
        return tr(
            "Copies gauges or places, with descriptors for the estimates: EPA's StreamCat in the "
            "contiguous United States, and the mean of each raster over the catchment anywhere. "
            "Run it on both layers alike.\n\nA polygon is its own catchment. A point takes the "
            "one with its site number among the catchments, or else the USGS NLDI's. StreamCat is "
            "used unless you give rasters; tick it to have both."
        )

    def initAlgorithm(self, config: Any = None) -> None:
        kinds = QgsProcessing.SourceType
        for parameter in (
            QgsProcessingParameterFeatureSource(
                "INPUT", tr("Gauges or places"), [kinds.TypeVectorAnyGeometry]
            ),
            QgsProcessingParameterMultipleLayers(
                "RASTERS", tr("Rasters"), kinds.TypeRaster, optional=True
            ),
            QgsProcessingParameterBoolean(
                "STREAMCAT", tr("StreamCat beside the rasters"), False, True
            ),
            QgsProcessingParameterVectorLayer(
                "CATCHMENTS", tr("Catchments of the points"), [kinds.TypeVectorPolygon], None, True
            ),
            QgsProcessingParameterBoolean("REFRESH", tr("Download again"), False, True),
            QgsProcessingParameterFeatureSink("OUTPUT", tr("With descriptors")),
        ):
            self.addParameter(parameter)

    def read_inputs(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        layer, picked = self.layer_behind(values, "INPUT", context), None
        if is_part(values["INPUT"]):
            source = self.parameterAsSource(values, "INPUT", context)  # outlives its iterator
            picked = [feature.id() for feature in source.getFeatures()]
        rasters = self.parameterAsLayerList(values, "RASTERS", context)
        self._describing = Describing(
            not rasters or self.parameterAsBoolean(values, "STREAMCAT", context),
            rasters,
            self.parameterAsVectorLayer(values, "CATCHMENTS", context),
            self.parameterAsBoolean(values, "REFRESH", context),
        )
        self._subject = Subject(layer, layer, picked)
        self._fields = self._describing.fields_for(self._subject)
        self.outputs.plan("OUTPUT", [field.name for field in self._fields], "INPUT")

    def make(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        monitor, layer, fields = monitor_of(feedback), self._subject.rows, self._fields
        described, names = (
            self._describing.of(self._subject, monitor),
            {field.name for field in fields},
        )
        ours = {*self._subject.written, DESCRIPTOR_NOTE.name}
        kinds = {field.name: field.kind for field in fields if field.name in ours}
        renewed = {f.name() for f in layer.fields if kinds.get(f.name()) is kind_of(f)}
        copied = qgs_fields(field for field in layer.fields if field.name() not in renewed)
        is_cut = is_shapefile(self.outputs.file_of("OUTPUT"))
        own = [qgs_field(field, None, is_cut) for field in fields]
        table = qgs_fields([*renamed_aside(copied, names, names), *own])
        rows = []
        for feature in (member.feature for member in layer.members(monitor)):
            found = {name: python_value(feature[name]) for name in renewed}
            found |= described.values[feature.id()]
            cells = [*(feature[n] for n in copied.names()), *(found.get(f.name) for f in fields)]
            rows.append((cells, feature.geometry()))
        credit = self._describing.credit
        shape = TableShape(table, layer.shape, layer.crs)
        self.outputs.write("OUTPUT", shape, rows, partial(_present, fields, credit))
        feedback.pushInfo(f"{described.news} {credit}".strip())
        return {}


def _present(fields: list[Field], credit: str, layer: QgsVectorLayer) -> None:
    if has_results(layer.fields()):
        describe_layer(layer)
        style_after_run(layer)
    remember(layer, descriptor_fields=[field.name for field in fields])
    describe_descriptors(layer, fields, credit)
