"""What we remember about a layer, saved with the project as one custom property.

The layer's own rows stand over all of it, since the project may be older than they are.

    fields, late_fields   the fields that we made; and those of them that `ownership` cannot tell
    panel                 the form as last set, as a RunConfig
    panel_over            a digest of the layer's runs at that time
    failures              by reason, the rows that a run left as they were
    style, caption        the map that we made, and the lines that we put in its legend
    arranged              what we set of its table, form, title and map tip
    labels, report        what its labels show; the last choices for its report
    backdrop, kept_places true for the world map; and for the places that were clicked and kept
    chance                by a digest of the gauges' trends: how many are marked, are tested, and
                          how many shuffles of the years marked as many
    periods               the four ends of the two periods that were last compared
    descriptors           the fields that were last chosen for a regional model
    product               of a layer or layout that a regional tool made, its Account
    edited, superseded    of a layout: that the user changed it; that a newer one was made
"""

from __future__ import annotations

import json
from typing import Any

from qgis.core import QgsMapLayer

FORMAT_VERSION = 1
_PROPERTY = "baseflow_mapper"


def recall(layer: QgsMapLayer, name: str) -> Any:
    return _notes(layer).get(name)


def has_notes(layer: QgsMapLayer) -> bool:
    """Whether we made the layer, or have worked on it."""
    return bool(_notes(layer))


def remember(layer: QgsMapLayer, **notes: Any) -> None:
    held = _notes(layer)
    if any(held.get(name) != value for name, value in notes.items()):
        layer.setCustomProperty(_PROPERTY, json.dumps({"format": FORMAT_VERSION} | held | notes))


def _notes(layer: QgsMapLayer) -> dict[str, Any]:
    try:
        return dict(json.loads(layer.customProperty(_PROPERTY) or "{}"))
    except (ValueError, TypeError):
        return {}
