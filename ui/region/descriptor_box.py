"""A button whose menu ticks the descriptors of a model."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QListWidget, QListWidgetItem, QMenu, QPushButton, QWidgetAction

from ...i18n import tr
from ..common.widgets import row, tool_button, tooltip


class DescriptorBox(QPushButton):
    changed = pyqtSignal()  # by the user, once the menu closes

    def __init__(self) -> None:
        super().__init__(autoDefault=False)
        self.list = QListWidget()
        self.all_button = tool_button("", tr("All"), lambda: self._tick_all(True), tr("Tick all"))
        self.none_button = tool_button(
            "", tr("None"), lambda: self._tick_all(False), tr("From position only")
        )
        menu = QMenu(self)
        for widget in (row(self.all_button, self.none_button, None), self.list):
            holder = QWidgetAction(menu)
            holder.setDefaultWidget(widget)
            menu.addAction(holder)
        self.setMenu(menu)
        self._announced: list[str] = []
        self.list.itemChanged.connect(self._show_count)
        menu.aboutToHide.connect(self._announce)
        self._show_count()

    def offer(self, names: Sequence[str], ticked: Collection[str]) -> None:
        self.list.clear()
        for name in names:
            item = QListWidgetItem(name)
            item.setCheckState(Qt.CheckState.Checked if name in ticked else Qt.CheckState.Unchecked)
            self.list.addItem(item)
        self._announced = self.ticked()
        self._show_count()

    def ticked(self) -> list[str]:
        items = map(self.list.item, range(self.list.count()))
        return [item.text() for item in items if item.checkState() == Qt.CheckState.Checked]

    def _tick_all(self, is_ticked: bool) -> None:
        for item in map(self.list.item, range(self.list.count())):
            item.setCheckState(Qt.CheckState.Checked if is_ticked else Qt.CheckState.Unchecked)

    def _announce(self) -> None:
        if self.ticked() != self._announced:
            self._announced = self.ticked()
            self.changed.emit()

    def _show_count(self) -> None:
        ticked, count = self.ticked(), self.list.count()
        self.setText(
            tr("Position and {0} of {1} descriptors").format(len(ticked), count)
            if ticked
            else tr("Position only")
        )
        self.setEnabled(count > 0)
        self.setToolTip(
            tooltip(
                ", ".join(ticked) if count else tr("No numeric field describes the catchments.")
            )
        )
