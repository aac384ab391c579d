"""Puts products among the project's layers, and chooses which of them show."""

from __future__ import annotations

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer

from ..maps.styles import open_legend
from .account import account_of, layer_read, made_from, origins_of
from .kind import kind_of


def put_under_gauges(layer: QgsMapLayer) -> None:
    """Adds a product to the project, or moves it there. A surface goes under the other products."""
    project, kind = QgsProject.instance(), kind_of(layer)
    root, gauges = project.layerTreeRoot(), next(origins_of(layer, project), None)
    earlier = root.findLayer(layer.id())
    group, place = root, 0
    if gauges is not None and (node := root.findLayer(gauges.id())) is not None:
        made = made_from(gauges, project) if kind and kind.lies_lowest else []
        above = [other for other in made if isinstance(other, QgsVectorLayer)]
        node = root.findLayer(above[-1].id()) if above else node
        group, place = node.parent(), node.parent().children().index(node) + 1
    elif earlier is not None:
        return
    project.addMapLayer(layer, False)
    group.insertLayer(place, layer)
    if earlier is not None:
        earlier.parent().removeChildNode(earlier)
    open_legend(layer)


def bring_to_view(layer: QgsMapLayer) -> None:
    """Shows a product, and hides the layers that would cover it or be mistaken for it."""
    project, kind, account = QgsProject.instance(), kind_of(layer), account_of(layer)
    gauges = next(origins_of(layer, project), None)
    if not (kind and account) or gauges is None:
        return
    if kind.stands_for_gauges and not kind.covers_gauges:
        return _set_shown(layer, True)
    reading = account.readings.get(kind.copies)
    if reading and (copied := layer_read(reading, layer, project)) is not None:
        _set_shown(copied, False)
    show_gauges(gauges)
    _set_shown(gauges, not kind.covers_gauges)
    for other in made_from(gauges, project):
        if version_key(other) == version_key(layer):
            _set_shown(other, other is layer)


def version_key(layer: QgsMapLayer) -> tuple[str, str]:
    """The same for products that would cover each other: of one kind, and at the same places."""
    kind, account = kind_of(layer), account_of(layer)
    copied = account.readings.get(kind.copies) if kind and account else None
    return kind.name if kind else "", copied.layer_id if copied else ""


def show_gauges(gauges: QgsVectorLayer) -> None:
    """Shows the gauges, and hides the products that have dots at the same places."""
    _set_shown(gauges, True)
    for layer in made_from(gauges, QgsProject.instance()):
        if (kind := kind_of(layer)) and kind.covers_gauges:
            _set_shown(layer, False)


def _set_shown(layer: QgsMapLayer, is_shown: bool) -> None:
    if (node := QgsProject.instance().layerTreeRoot().findLayer(layer.id())) is not None:
        node.setItemVisibilityChecked(is_shown)
        node.setExpanded(is_shown)
