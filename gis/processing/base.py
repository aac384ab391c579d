"""What our algorithms share."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsFeature,
    QgsFields,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtGui import QIcon

from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ..icons import icon

Values = dict[str, Any]


class Algorithm(QgsProcessingAlgorithm):
    def createInstance(self) -> Algorithm:
        return type(self)()

    def icon(self) -> QIcon:
        return icon("baseflow")

    def layer_behind(
        self, values: Values, name: str, context: QgsProcessingContext
    ) -> QgsVectorLayer:
        """The whole layer of a feature source, which may be only its selection."""
        given = values.get(name)
        if isinstance(given, QgsProcessingFeatureSourceDefinition):
            given = given.source
        layer = self.parameterAsVectorLayer({name: given}, name, context)
        if layer is None:
            raise BaseflowError(self.invalidSourceError(values, name))
        return layer

    def file_of(self, values: Values, name: str, context: QgsProcessingContext) -> Path:
        """Where an output will go. Asking the real context would have QGIS try to load it too."""
        scratch = QgsProcessingContext()
        scratch.copyThreadSafeSettings(context)
        destination = self.parameterAsOutputLayer(values, name, scratch)
        in_a_geopackage = re.match(r"ogr:dbname='(.+?)' table=", destination)
        return Path(in_a_geopackage[1] if in_a_geopackage else destination)

    @contextmanager
    def output(
        self,
        values: Values,
        name: str,
        context: QgsProcessingContext,
        fields: QgsFields,
        *shape_and_crs: Any,
    ) -> Iterator[Output]:
        sink, destination = self.parameterAsSink(values, name, context, fields, *shape_and_crs)
        if sink is None:
            raise QgsProcessingException(self.invalidSinkError(values, name))
        try:
            yield Output(sink, destination, fields)
        finally:
            # Left to Python, a traceback that holds this frame would keep the file open and empty.
            sink.flushBuffer()
            if sip.ispyowned(sink):
                sip.delete(sink)


class Output:
    def __init__(self, sink: Any, destination: str, fields: QgsFields) -> None:
        self._sink, self.destination, self._fields = sink, destination, fields

    def add(self, attributes: list[Any], like: QgsFeature | None = None) -> None:
        """Adds a row, with the geometry of `like`."""
        feature = QgsFeature(self._fields)
        feature.setAttributes(attributes)
        if like is not None and like.hasGeometry():
            feature.setGeometry(like.geometry())
        if not self._sink.addFeature(feature):
            raise QgsProcessingException(f"{self.destination}: {self._sink.lastError()}")

    def when_loaded(
        self, context: QgsProcessingContext, finish: Callable[[QgsVectorLayer], Any]
    ) -> None:
        when_loaded(context, self.destination, finish)


def when_loaded(
    context: QgsProcessingContext, destination: str, finish: Callable[[Any], Any]
) -> None:
    if context.willLoadLayerOnCompletion(destination):
        context.layerToLoadOnCompletionDetails(destination).setPostProcessor(_Finisher(finish))


class _Finisher(QgsProcessingLayerPostProcessorInterface):
    _waiting: ClassVar[list[_Finisher]] = []  # QGIS does not keep the Python half alive

    def __init__(self, finish: Callable[[QgsVectorLayer], Any]) -> None:
        super().__init__()
        self._finish = finish
        self._waiting[:] = [*(other for other in self._waiting if not sip.isdeleted(other)), self]

    def postProcessLayer(
        self, layer: QgsVectorLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        self._finish(layer)


def monitor_of(feedback: QgsProcessingFeedback) -> Monitor:
    return Monitor(feedback.isCanceled, feedback.pushWarning, feedback.setProgress)


@contextmanager
def plain_errors() -> Iterator[None]:
    """Shows our messages without a traceback."""
    try:
        yield
    except BaseflowError as error:
        raise QgsProcessingException(str(error)) from None
