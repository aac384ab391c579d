"""A list of a layer's fields, under headings. Typing in it searches them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QComboBox, QCompleter

from ...i18n import tr
from ..common.widgets import narrow


class FieldList(QComboBox):
    def __init__(self) -> None:
        super().__init__(editable=True, maxVisibleItems=24, toolTip=tr("Type to search"))
        narrow(self)
        self.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.completer().setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
        self.completer().setFilterMode(Qt.MatchFlag.MatchContains)
        self.lineEdit().editingFinished.connect(self._show_choice)
        self.currentIndexChanged.connect(self._show_choice)

    def offer(self, groups: Mapping[str, Mapping[str, str]], usual: str) -> None:
        """`groups` gives each field's label by heading. The present choice stays if it can."""
        before = self.currentData()
        self.clear()
        bold = self.font()
        bold.setBold(True)
        for heading, labels in (item for item in groups.items() if item[1]):
            self.addItem(heading)
            self.model().item(self.count() - 1).setEnabled(False)
            self.setItemData(self.count() - 1, bold, Qt.ItemDataRole.FontRole)
            for name, label in labels.items():
                self.addItem(label, name)
        places = (self.findData(name) for name in (before, usual) if name)
        self.setCurrentIndex(next((place for place in places if place >= 0), 1))

    def focusInEvent(self, event: Any) -> None:
        super().focusInEvent(event)
        QTimer.singleShot(0, self.lineEdit().selectAll)  # so that typing starts a search

    def _show_choice(self) -> None:
        """Text that names no field must not stand as if it were the one plotted."""
        self.setEditText(self.itemText(self.currentIndex()))
        self.lineEdit().setCursorPosition(0)
