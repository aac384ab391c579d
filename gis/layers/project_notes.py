"""Which layer and gauge the panel showed when the project was saved."""

from __future__ import annotations

from qgis.core import QgsProject, QgsVectorLayer

_SCOPE, _LAYER, _GAUGE = "baseflow_mapper", "v1/gauge_layer", "v1/shown_feature"


def note_panel(layer: QgsVectorLayer | None, feature_id: int | None) -> None:
    project = QgsProject.instance()
    project.writeEntry(_SCOPE, _LAYER, "" if layer is None else layer.id())
    project.writeEntry(_SCOPE, _GAUGE, "" if feature_id is None else str(feature_id))


def noted_layer() -> QgsVectorLayer | None:
    return QgsProject.instance().mapLayer(QgsProject.instance().readEntry(_SCOPE, _LAYER)[0])


def noted_feature() -> int | None:
    text = QgsProject.instance().readEntry(_SCOPE, _GAUGE)[0]
    return int(text) if text.isdecimal() else None
