"""Shows a legend's caption as plain text in the Layers panel.

A caption is made of classes that nothing falls in, so that it travels with the style. QGIS would
give each a tick box that does nothing, so a label is laid over its row.
"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.gui import QgsLayerTreeView
from qgis.PyQt.QtCore import QEvent, QModelIndex, QObject, QPersistentModelIndex, Qt, QTimer
from qgis.PyQt.QtGui import QPainter

from ...gis.layers.layer_notes import has_notes
from ...gis.maps.caption import caption_of
from ...gis.study.account import account_of
from ..common.widgets import ElidedLabel


class CaptionLabel(ElidedLabel):
    def __init__(self, text: str, view: QgsLayerTreeView, index: QModelIndex) -> None:
        super().__init__()
        self._view, self._index = view, QPersistentModelIndex(index)
        self.setText(text)
        font = self.font()
        font.setItalic(True)
        self.setFont(font)

    def leave(self) -> None:
        """The view must do the deleting, or it goes on placing the label and crashes."""
        self._view.setIndexWidget(QModelIndex(self._index), None)

    def paintEvent(self, event: Any) -> None:
        """Fills itself, since a theme's style sheet would leave it clear."""
        viewport, painter = self._view.viewport(), QPainter(self)
        painter.fillRect(self.rect(), viewport.palette().color(viewport.backgroundRole()))
        painter.end()
        super().paintEvent(event)

    def event(self, event: Any) -> bool:
        """The view puts it beside the tick box, so it moves over."""
        if event.type() in (QEvent.Type.Move, QEvent.Type.Resize) and self._index.isValid():
            row = self._view.visualRect(QModelIndex(self._index))
            if not row.isEmpty() and self.geometry() != row:
                self.setGeometry(row)
        return bool(super().event(event))


class CaptionRows(QObject):
    def __init__(self, view: QgsLayerTreeView) -> None:
        super().__init__(view)
        self._view = view
        self._timer = QTimer(self, singleShot=True, interval=0, timeout=self._cover)
        for signal in (view.model().rowsInserted, view.model().modelReset):
            signal.connect(self._cover_soon)
        self._cover_soon()

    def unload(self) -> None:
        self._timer.stop()
        for signal in (self._view.model().rowsInserted, self._view.model().modelReset):
            signal.disconnect(self._cover_soon)
        for label in self._view.findChildren(CaptionLabel):
            label.leave()
        self.deleteLater()

    def _cover_soon(self) -> None:
        self._timer.start()

    def _cover(self) -> None:
        view, model = self._view, self._view.model()
        for node in QgsProject.instance().layerTreeRoot().findLayers():
            lines, parent = _caption(node.layer()), view.node2index(node)
            for row in range(model.rowCount(parent) if lines and parent.isValid() else 0):
                index = model.index(row, 0, parent)
                text = index.data(Qt.ItemDataRole.DisplayRole)
                if text in lines and view.indexWidget(index) is None:
                    view.setIndexWidget(index, CaptionLabel(text, view, index))


def _caption(layer: QgsMapLayer | None) -> list[str]:
    if layer is None or not has_notes(layer):
        return []
    if isinstance(layer, QgsVectorLayer):
        return caption_of(layer)
    return account.caption if (account := account_of(layer)) else []
