"""Marks each product that is out of date in the Layers panel. A click offers to update it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsLayerTreeLayer, QgsProject
from qgis.gui import QgsLayerTreeView, QgsLayerTreeViewIndicator
from qgis.PyQt.QtCore import QModelIndex, QObject, Qt, QTimer
from qgis.PyQt.QtGui import QCursor
from qgis.PyQt.QtWidgets import QMenu

from ...gis.study.account import gauge_layer_of
from ...gis.study.judge import stale_in_study
from ...gis.study.watcher import ProductWatcher
from ...i18n import tr
from ..common.widgets import add_action, qgis_icon, tooltip


class StaleMarks(QObject):
    def __init__(
        self, view: QgsLayerTreeView, products: ProductWatcher, update: Callable[[list[str]], Any]
    ) -> None:
        super().__init__(view)
        self._view, self._products, self._update = view, products, update
        # QGIS makes a new node when a layer is dragged, and removes the old one afterwards.
        self._timer = QTimer(self, singleShot=True, interval=0, timeout=self._mark)
        products.judged.connect(self._mark)
        QgsProject.instance().layerTreeRoot().addedChildren.connect(self._mark_soon)

    def unload(self) -> None:
        self._timer.stop()
        self._products.judged.disconnect(self._mark)
        QgsProject.instance().layerTreeRoot().addedChildren.disconnect(self._mark_soon)
        self._clear()  # the marks stay the view's, which never forgets those of a deleted node

    def _mark_soon(self) -> None:
        self._timer.start()

    def _clear(self) -> None:
        marks = self.findChildren(QgsLayerTreeViewIndicator)
        for node in QgsProject.instance().layerTreeRoot().findLayers():
            for mark in (one for one in self._view.indicators(node) if one in marks):
                self._view.removeIndicator(node, mark)

    def _mark(self) -> None:
        self._clear()
        for node in QgsProject.instance().layerTreeRoot().findLayers():
            if verdict := self._products.verdicts.get(node.layerId()):
                mark = self._mark_for(node)
                mark.setIcon(qgis_icon("mIconWarning" if verdict.is_stale else "mIndicatorNotes"))
                text = tr("Out of date. {0} Click to update it.") if verdict.is_stale else "{0}"
                mark.setToolTip(tooltip(text.format(verdict.reason)))
                self._view.addIndicator(node, mark)

    def _mark_for(self, node: QgsLayerTreeLayer) -> QgsLayerTreeViewIndicator:
        mark = self.findChild(QgsLayerTreeViewIndicator, node.layerId())
        if mark is None:
            mark = QgsLayerTreeViewIndicator(self)
            mark.setObjectName(node.layerId())
            mark.clicked.connect(self._offer)
        return mark

    def _offer(self, index: QModelIndex) -> None:
        key, project = self.sender().objectName(), QgsProject.instance()
        verdict, layer = self._products.verdicts.get(key), project.mapLayer(key)
        if layer is None or not (verdict and verdict.is_stale):
            return
        stale = list(
            stale_in_study(self._products.verdicts, gauge_layer_of(layer, project), project)
        )
        menu = QMenu(self._view)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction(verdict.reason.replace("&", "&&")).setEnabled(False)
        add_action(menu, tr("Update"), lambda: self._update([key]))
        add_action(menu, tr("Update all ({0:,})").format(len(stale)), lambda: self._update(stale))
        menu.popup(QCursor.pos())
