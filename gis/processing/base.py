"""What our algorithms share."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QIcon

from ...core.errors import BaseflowError, CancelledError
from ...core.monitor import Monitor
from ...i18n import tr
from ..icons import icon
from .outputs import InputLayer, Outputs

Values = dict[str, Any]


class Algorithm(QgsProcessingAlgorithm):
    """`read_inputs` runs on the main thread, and `make` perhaps on another."""

    outputs: Outputs

    def createInstance(self) -> Algorithm:
        return type(self)()

    def icon(self) -> QIcon:
        return icon("baseflow")

    def read_inputs(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        """Takes what `make` needs from the layers, and plans the outputs."""

    def make(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        """Writes its tables to `outputs`, and gives its other results."""
        raise NotImplementedError

    def prepareAlgorithm(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        self._problem: BaseflowError | None = None
        try:
            self.outputs = Outputs(self, values, context, self._input_layers(values, context))
            self.read_inputs(values, context, feedback)
        except BaseflowError as error:
            self._problem = error  # QGIS would reduce an error raised here to "could not prepare"
        return True

    def processAlgorithm(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        try:
            if self._problem:
                raise self._problem
            with self.outputs.writing(context, feedback):
                results = self.make(values, context, feedback)
            return results | self.outputs.results
        except CancelledError:
            raise QgsProcessingException(tr("Cancelled. Nothing was written.")) from None
        except BaseflowError as error:
            raise QgsProcessingException(str(error)) from None
        finally:
            # It holds the context, whose layers would otherwise wait for the garbage collector.
            with suppress(AttributeError):
                del self.outputs

    def layer_behind(
        self, values: Values, name: str, context: QgsProcessingContext
    ) -> QgsVectorLayer:
        """The whole layer of a feature source, which may be only its selection."""
        if (layer := self._layer_if_given(values, name, context)) is None:
            raise BaseflowError(self.invalidSourceError(values, name))
        return layer

    def _layer_if_given(
        self, values: Values, name: str, context: QgsProcessingContext
    ) -> QgsVectorLayer | None:
        given = values.get(name)
        if isinstance(given, QgsProcessingFeatureSourceDefinition):
            given = given.source
        return self.parameterAsVectorLayer({name: given}, name, context)

    def _input_layers(self, values: Values, context: QgsProcessingContext) -> dict[str, InputLayer]:
        names = [p.name() for p in self.parameterDefinitions() if p.type() in ("source", "vector")]
        return {
            name: InputLayer(layer, not (is_part(values[name]) or layer.subsetString()))
            for name in names
            if (layer := self._layer_if_given(values, name, context)) is not None
        }


def is_part(source: Any) -> bool:
    """Whether a parameter's value stands for only some features of its layer."""
    return isinstance(source, QgsProcessingFeatureSourceDefinition) and bool(
        source.selectedFeaturesOnly
        or source.featureLimit >= 0
        or getattr(source, "filterExpression", "")
    )


def monitor_of(feedback: QgsProcessingFeedback) -> Monitor:
    def waiting(text: str) -> None:
        if text:
            feedback.pushInfo(text)

    return Monitor(feedback.isCanceled, feedback.pushWarning, feedback.setProgress, waiting)
