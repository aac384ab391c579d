"""Shows a legend's caption as plain text in the Layers panel.

A caption is made of classes that nothing falls in, so that it travels with the style. QGIS would
give each a tick box that does nothing, so a label is laid over its row.
"""

from __future__ import annotations

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.gui import QgsLayerTreeView
from qgis.PyQt.QtCore import QObject, Qt, QTimer
from qgis.PyQt.QtGui import QPalette

from ...gis.layers.layer_notes import has_notes
from ...gis.maps.caption import caption_of
from ...gis.study.account import account_of
from ..common.widgets import ElidedLabel


class CaptionLabel(ElidedLabel):
    def __init__(self, text: str) -> None:
        super().__init__()
        self.setText(text)
        self.setAutoFillBackground(True)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        font = self.font()
        font.setItalic(True)
        self.setFont(font)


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
            label.deleteLater()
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
                    view.setIndexWidget(index, CaptionLabel(text))


def _caption(layer: QgsMapLayer | None) -> list[str]:
    if layer is None or not has_notes(layer):
        return []
    if isinstance(layer, QgsVectorLayer):
        return caption_of(layer)
    return account.caption if (account := account_of(layer)) else []
