"""baseflow:summarisebypolygons."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProject,
    QgsSpatialIndex,
    QgsVectorLayer,
)

from ...core.daily.record import positive_number
from ...core.declare.fields import FLOW
from ...core.errors import BaseflowError
from ...core.regional.summary import SUMMARY_FIELDS, summarise
from ...core.run.config import RunConfig
from ...core.topics.catalogue import FIELDS
from ...i18n import tr
from ..layers.aliases import shared_unit
from ..layers.contents import RowReader, rows_by_run
from ..layers.features import set_aside_for, value_of
from ..layers.schema import qgs_field, qgs_fields, renamed_aside
from ..maps.styles import show_summary
from ..output.formats import reserved_names
from ..output.tables import Row, TableShape
from .base import Algorithm, Values, monitor_of
from .regional_base import bfi_parameter, gauges_parameter


class SummariseByPolygons(Algorithm):
    def name(self) -> str:
        return "summarisebypolygons"

    def displayName(self) -> str:
        return tr("Summarise gauges by polygons")

    def shortHelpString(self) -> str:
        return tr(
            "Gives each polygon the count, median, quartiles and area-weighted mean of the BFI of "
            "the gauges in it. Gauges without a value, or set aside, are counted "
            "apart.\n\nThe weights are "
            "drainage areas, so nested gauges count their shared area more than once. A gauge "
            "drawn as a catchment belongs to the polygon that holds a point inside it."
        )

    def initAlgorithm(self, config: Any = None) -> None:
        kinds, numeric = QgsProcessing.SourceType, QgsProcessingParameterField.DataType.Numeric
        for parameter in (
            gauges_parameter(),
            QgsProcessingParameterFeatureSource(
                "POLYGONS", tr("Polygons"), [kinds.TypeVectorPolygon]
            ),
            bfi_parameter(),
            QgsProcessingParameterField(
                "AREA_FIELD", tr("Drainage area field"), "bf_area", "INPUT", numeric, optional=True
            ),
            QgsProcessingParameterFeatureSink(
                "OUTPUT", tr("BFI by polygon"), kinds.TypeVectorPolygon
            ),
        ):
            self.addParameter(parameter)

    def read_inputs(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        layer = self.layer_behind(values, "INPUT", context)
        self._gauge_layer_id, self._rows = layer.id(), RowReader(layer)
        self.outputs.plan("OUTPUT", [field.name for field in SUMMARY_FIELDS], copied="POLYGONS")

    def make(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        gauges, polygons = (
            self.parameterAsSource(values, name, context) for name in ("INPUT", "POLYGONS")
        )
        field = self.parameterAsString(values, "FIELD", context) or "bfi"
        area_field = self.parameterAsString(values, "AREA_FIELD", context) or "bf_area"
        if gauges.fields().lookupField(field) < 0:
            raise BaseflowError(
                tr("The gauges have no field '{0}'. Analyse them first.").format(field)
            )

        index, rows, aside = QgsSpatialIndex(), [], set()
        points: list[tuple[QgsGeometry, float | None, float | None]] = []
        request = QgsFeatureRequest().setDestinationCrs(
            polygons.sourceCrs(), context.transformContext()
        )
        for gauge in gauges.getFeatures(request):
            if gauge.hasGeometry():
                if set_aside_for(gauge):
                    aside.add(len(points))
                else:
                    rows.append(self._rows.row(gauge))
                point = gauge.geometry().pointOnSurface()
                index.addFeature(len(points), point.boundingBox())
                points.append(
                    (point, value_of(gauge, field), positive_number(value_of(gauge, area_field)))
                )

        configs = [same[0].config for same in rows_by_run(rows) if same[0].config]
        declared = FIELDS.get(field)
        if declared and declared.unit == FLOW and configs and not shared_unit(configs):
            text = tr("The gauges give '{0}' in different units. Run them alike first.")
            raise QgsProcessingException(text.format(field))
        if len(configs) > 1:
            text = tr("The gauges mix results of {0} different runs ({1}). Run them alike first.")
            feedback.pushWarning(
                text.format(len(configs), "; ".join(configs[1].differences_from(configs[0])))
            )
        if outdated := sum(bool(row.outdated) for row in rows):
            text = tr(
                "{0} gauge(s) have another site id or area than their result. Run them again."
            )
            feedback.pushWarning(text.format(outdated))

        names = {s.name for s in SUMMARY_FIELDS} | reserved_names(self.outputs.file_of("OUTPUT"))
        fields = qgs_fields(
            [*renamed_aside(polygons.fields(), names, names), *map(qgs_field, SUMMARY_FIELDS)]
        )
        monitor, summaries = monitor_of(feedback), list[Row]()
        for polygon in polygons.getFeatures():
            monitor.checkpoint()
            shape: QgsGeometry = polygon.geometry()
            near = index.intersects(shape.boundingBox())
            inside = [number for number in near if shape.intersects(points[number][0])]
            in_use = [points[number][1:] for number in inside if number not in aside]
            summary = summarise(in_use, len(inside) - len(in_use))
            summaries.append((polygon.attributes() + summary, shape))
            monitor.progress(100 * len(summaries) / max(polygons.featureCount(), 1))
        self.outputs.write(
            "OUTPUT",
            TableShape(fields, polygons.wkbType(), polygons.sourceCrs()),
            summaries,
            partial(_present, self._gauge_layer_id, configs, field),
        )
        return {}


def _present(
    gauge_layer_id: str, configs: list[RunConfig], field: str, layer: QgsVectorLayer
) -> None:
    """Styles the summary, and moves it to just under the gauges."""
    label = FIELDS[field].alias(shared_unit(configs)) if field in FIELDS else field
    for summary in SUMMARY_FIELDS:
        alias = summary.label if field == "bfi" else summary.label.replace("BFI", label)
        layer.setFieldAlias(layer.fields().lookupField(summary.name), alias)
    show_summary(layer, configs, field, label)
    root = QgsProject.instance().layerTreeRoot()
    gauges, summary = root.findLayer(gauge_layer_id), root.findLayer(layer.id())
    if gauges is not None and summary is not None:
        group = gauges.parent()
        group.insertChildNode(group.children().index(gauges) + 1, summary.clone())
        summary.parent().removeChildNode(summary)
