"""A short list of things to tick."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QListWidget, QListWidgetItem

_KEY = Qt.ItemDataRole.UserRole


class TickList(QListWidget):
    def __init__(self, labels: Mapping[str, str], ticked: Collection[str], rows: int = 6) -> None:
        """It scrolls beyond this many `rows`."""
        super().__init__()
        for key, label in labels.items():
            item = QListWidgetItem(label, self)
            item.setData(_KEY, key)
        self.tick(ticked)
        height = max(self.sizeHintForRow(0), self.fontMetrics().height())
        self.setFixedHeight(min(rows, len(labels)) * height + 2 * self.frameWidth() + 4)

    def tick(self, keys: Collection[str]) -> None:
        for item in map(self.item, range(self.count())):
            is_ticked = item.data(_KEY) in keys
            item.setCheckState(Qt.CheckState.Checked if is_ticked else Qt.CheckState.Unchecked)

    def ticked(self) -> list[str]:
        items = map(self.item, range(self.count()))
        return [item.data(_KEY) for item in items if item.checkState() == Qt.CheckState.Checked]
