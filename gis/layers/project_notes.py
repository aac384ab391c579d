"""Which layer and gauge the panel showed when the project was saved."""

from __future__ import annotations

from qgis.core import QgsProject, QgsVectorLayer

from .layer_notes import recall
from .schema import has_results

_SCOPE, _LAYER, _GAUGE = "baseflow_mapper", "v1/gauge_layer", "v1/shown_feature"


def note_panel(layer: QgsVectorLayer | None, feature_id: int | None) -> None:
    project = QgsProject.instance()
    project.writeEntry(_SCOPE, _LAYER, "" if layer is None else layer.id())
    project.writeEntry(_SCOPE, _GAUGE, "" if feature_id is None else str(feature_id))


def noted_layer() -> QgsVectorLayer | None:
    """QGIS 3 loses the entries of a project that QGIS 4 saved. The layers then tell."""
    project = QgsProject.instance()
    layer_id, is_noted = project.readEntry(_SCOPE, _LAYER)
    if is_noted:
        return project.mapLayer(layer_id)
    layers = (node.layer() for node in project.layerTreeRoot().findLayers())
    worked_on = [one for one in layers if isinstance(one, QgsVectorLayer) and recall(one, "panel")]
    return max(worked_on, key=lambda layer: has_results(layer.fields()), default=None)


def noted_feature() -> int | None:
    text = QgsProject.instance().readEntry(_SCOPE, _GAUGE)[0]
    return int(text) if text.isdecimal() else None
