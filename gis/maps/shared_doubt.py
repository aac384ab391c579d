"""A doubt that nearly all gauges share is said once in the legend, and marks no gauge."""

from __future__ import annotations

from qgis.core import QgsExpressionContextUtils, QgsVectorLayer

from ...core.topics.quality.rules import shared_flag
from ..layers.features import having, plain_request, value_of

VARIABLE = "baseflow_shared_doubt"  # of the layer, so that its symbols can read it


def shared_doubt(layer: QgsVectorLayer) -> str:
    """Its code, or nothing."""
    return str(QgsExpressionContextUtils.layerScope(layer).variable(VARIABLE) or "")


def note_shared_doubt(layer: QgsVectorLayer) -> None:
    request = plain_request(layer.fields(), ["bf_quality", "bf_flags"])
    rows = layer.getFeatures(having(request, "bf_quality", layer.isEditable()))
    graded = (one for one in rows if value_of(one, "bf_quality"))
    if (code := shared_flag([value_of(one, "bf_flags") for one in graded])) != shared_doubt(layer):
        QgsExpressionContextUtils.setLayerVariable(layer, VARIABLE, code)
        layer.triggerRepaint()
