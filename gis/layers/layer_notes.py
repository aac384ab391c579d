"""What we remember about a layer, saved with the project as one custom property."""

from __future__ import annotations

import json
from typing import Any

from qgis.core import QgsVectorLayer

FORMAT_VERSION = 1
_PROPERTY = "baseflow_mapper"


def recall(layer: QgsVectorLayer, name: str) -> Any:
    """`fields` (those that we made), `panel` (the form as last set), `style` or `backdrop`."""
    return _notes(layer).get(name)


def remember(layer: QgsVectorLayer, **notes: Any) -> None:
    layer.setCustomProperty(
        _PROPERTY, json.dumps({"format": FORMAT_VERSION} | _notes(layer) | notes)
    )


def _notes(layer: QgsVectorLayer) -> dict[str, Any]:
    try:
        return dict(json.loads(layer.customProperty(_PROPERTY) or "{}"))
    except (ValueError, TypeError):
        return {}
