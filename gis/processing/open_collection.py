"""baseflow:opencollection."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFile,
    QgsWkbTypes,
)

from ...core.errors import BaseflowError
from ...core.sources.collections.layouts import LAYOUTS
from ...core.sources.collections.source import open_collection
from ...core.sources.credits import terms_warnings
from ...core.sources.gauge import COLLECTION_PATH
from ...i18n import tr
from ..collection_layers import CollectionLayers
from .base import Algorithm, Values, monitor_of


class OpenCollection(Algorithm):
    def name(self) -> str:
        return "opencollection"

    def displayName(self) -> str:
        return tr("Open a collection")

    def shortHelpString(self) -> str:
        return tr(
            "Makes a gauge layer from a collection on disk, with names, areas and descriptors; and "
            "catchments, if it has outlines. 'Analyse gauges' then takes the flows from it.\n\n"
            "Known: {0}."
        ).format(", ".join(LAYOUTS))

    def initAlgorithm(self, config: Any = None) -> None:
        kinds, folder = QgsProcessing.SourceType, QgsProcessingParameterFile.Behavior.Folder
        for parameter in (
            QgsProcessingParameterFile(
                "INPUT", tr("The collection's folder"), folder, optional=True
            ),
            QgsProcessingParameterFile("FILE", tr("Or its one file, as of HYDAT"), optional=True),
            QgsProcessingParameterFeatureSink("OUTPUT", tr("Gauges"), kinds.TypeVectorPoint),
            QgsProcessingParameterFeatureSink(
                "CATCHMENTS", tr("Catchments"), kinds.TypeVectorPolygon, None, True, False
            ),
        ):
            self.addParameter(parameter)

    def read_inputs(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        paths = {self.parameterAsFile(values, name, context) for name in ("INPUT", "FILE")} - {""}
        if len(paths) != 1:
            raise BaseflowError(tr("Give either the collection's folder or its one file."))
        self._path = str(Path(paths.pop()).absolute())
        for name in filter(values.get, ("OUTPUT", "CATCHMENTS")):
            self.outputs.plan(name, ["site_no", COLLECTION_PATH.name])

    def make(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        monitor, shapes = monitor_of(feedback), QgsWkbTypes.Type
        collection = open_collection(self._path, monitor.checkpoint)
        layers = CollectionLayers(collection, self._path)
        self.outputs.write(
            "OUTPUT", layers.table(shapes.Point), layers.gauges(monitor), layers.describe
        )
        feedback.pushInfo(layers.news)
        if values.get("CATCHMENTS"):
            table = layers.table(shapes.MultiPolygon)
            self.outputs.write(
                "CATCHMENTS", table, layers.catchments(monitor), layers.present_catchments
            )
            if not collection.outlines:
                feedback.pushWarning(tr("This copy has no outlines, so the catchments are empty."))
        self.outputs.credit(feedback, [collection.layout])
        for warning in terms_warnings([collection.layout]):
            feedback.pushWarning(warning)
        return {}
