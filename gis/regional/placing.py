"""Writes what a tool made into a file of its own, and puts it among the project's layers."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer

from ...core.monitor import Monitor
from ..layers.new_layers import free_name
from ..maps.styles import open_legend
from ..output.tables import write_geopackage
from .products import COMPARISON, SURFACE, Product, account_of, made_from


def write_product(product: Product, path: Path, monitor: Monitor) -> Product:
    """Safe in a task."""
    write_geopackage(path, product.table(), product.rows, product.present, monitor)
    return product


def add_product(product: Product, path: Path, name: str) -> QgsVectorLayer:
    layer = QgsVectorLayer(str(path), free_name(name), "ogr")
    product.present(layer)
    add_under_gauges(layer)
    return layer


def add_under_gauges(layer: QgsMapLayer) -> None:
    """A surface goes under all else that was made from them."""
    project, account = QgsProject.instance(), account_of(layer)
    root = project.layerTreeRoot()
    group, place = root, 0
    if account and (node := root.findLayer(account.gauge_layer)) is not None:
        made = made_from(node.layer(), project) if account.kind == SURFACE else []
        above = [other for other in made if isinstance(other, QgsVectorLayer)]
        node = root.findLayer(above[-1].id()) if above else node
        group, place = node.parent(), node.parent().children().index(node) + 1
    project.addMapLayer(layer, False)
    group.insertLayer(place, layer)
    open_legend(layer)


def show_gauges(layer_id: str, are_gauges_shown: bool = True) -> None:
    """Or else their newest comparison. Both have dots at the same places, so only one can show."""
    if (gauges := QgsProject.instance().mapLayer(layer_id)) is not None:
        set_shown(layer_id, are_gauges_shown)
        made = made_from(gauges, QgsProject.instance())
        changes = [
            one for one in made if (account := account_of(one)) and account.kind == COMPARISON
        ]
        for layer in changes if are_gauges_shown else changes[1:]:
            set_shown(layer.id(), False)


def set_shown(layer_id: str, is_shown: bool) -> None:
    if (node := QgsProject.instance().layerTreeRoot().findLayer(layer_id)) is not None:
        node.setItemVisibilityChecked(is_shown)
        node.setExpanded(is_shown)
