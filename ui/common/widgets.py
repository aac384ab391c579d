"""Small pieces that the docks and dialogs share."""

from __future__ import annotations

import html
from collections.abc import Callable, Mapping
from typing import Any

from qgis.core import QgsApplication
from qgis.gui import QgsFieldComboBox
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon, QPainter
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QMenu,
    QSizePolicy,
    QToolButton,
    QWidget,
)


def qgis_icon(name: str) -> QIcon:
    return QgsApplication.getThemeIcon(f"/{name}.svg")


def plain_label(text: str = "") -> QLabel:
    """Wraps, and never reads its text as HTML."""
    label = QLabel(text, wordWrap=True)
    label.setTextFormat(Qt.TextFormat.PlainText)
    return label


def tooltip(text: str) -> str:
    """Plain text as a tooltip that wraps."""
    return f"<qt>{html.escape(text)}</qt>" if text else ""


class ElidedLabel(QLabel):
    """One line that gives way when space is short. The whole text is in its tooltip."""

    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def setText(self, text: str) -> None:
        super().setText(text)
        self.setToolTip(tooltip(text))

    def paintEvent(self, event: Any) -> None:
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
        QPainter(self).drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, text)


class FieldBox(QgsFieldComboBox):
    """Keeps its choice when the layer gains or loses other fields, which QGIS's own box forgets."""

    def __init__(self, tip: str) -> None:
        super().__init__()
        self.setToolTip(tip)
        self._chosen = ""
        narrow(self)
        self.activated.connect(self._remember)
        self.model().modelReset.connect(self._restore, Qt.ConnectionType.QueuedConnection)
        self.model().rowsInserted.connect(self._restore, Qt.ConnectionType.QueuedConnection)

    def chosen(self) -> str:
        layer = self.layer()
        return (
            self._chosen
            if layer is not None and layer.fields().lookupField(self._chosen) >= 0
            else ""
        )

    def choose(self, name: str) -> None:
        self._chosen = name
        self._restore()

    def _remember(self) -> None:
        self._chosen = self.currentField()

    def _restore(self) -> None:
        self.setField(self._chosen)


def tool_button(
    icon: str,
    text: str,
    on_click: Callable[[], Any] | None = None,
    tip: str = "",
    menu: bool = False,
) -> QToolButton:
    """Shows its text if it has a separate `tip`, and otherwise just its icon."""
    button = QToolButton(text=text, toolTip=tip or text, autoRaise=not tip)
    if icon:
        button.setIcon(qgis_icon(icon))
    if tip:
        styles = Qt.ToolButtonStyle
        button.setToolButtonStyle(
            styles.ToolButtonTextBesideIcon if icon else styles.ToolButtonTextOnly
        )
    if on_click:
        button.clicked.connect(lambda: on_click())
    if menu:
        button.setMenu(QMenu(button))
        modes = QToolButton.ToolButtonPopupMode
        button.setPopupMode(modes.MenuButtonPopup if on_click else modes.InstantPopup)
    return button


def add_action(menu: QMenu, text: str, on_trigger: Callable[[], Any]) -> Any:
    action = menu.addAction(text)
    action.triggered.connect(lambda: on_trigger())
    return action


def narrow(combo: QComboBox) -> QComboBox:
    """Keeps long entries from widening the dock."""
    combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    combo.setMinimumContentsLength(6)
    combo.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    return combo


def choice_box(choices: Mapping[Any, str]) -> QComboBox:
    combo = QComboBox(maxVisibleItems=24)
    for value, label in choices.items():
        combo.addItem(label, value)
    return combo


def choose(combo: QComboBox, value: Any) -> None:
    combo.setCurrentIndex(max(0, combo.findData(value)))


def row(*widgets: QWidget | None) -> QWidget:
    """Side by side; None is a stretch."""
    holder = QWidget()
    layout = QHBoxLayout(holder)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(4)
    for widget in widgets:
        if widget is None:
            layout.addStretch()
        else:
            layout.addWidget(widget)
    return holder


def form_layout(parent: QWidget, margin: int = 0) -> QFormLayout:
    form = QFormLayout(parent)
    form.setContentsMargins(margin, margin, margin, margin)
    form.setVerticalSpacing(4)
    form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    return form


def ok_and_cancel(dialog: QDialog, ok_text: str = "") -> QDialogButtonBox:
    kinds = QDialogButtonBox.StandardButton
    buttons = QDialogButtonBox(
        kinds.Ok | kinds.Cancel, accepted=dialog.accept, rejected=dialog.reject
    )
    if ok_text:
        buttons.button(kinds.Ok).setText(ok_text)
    return buttons


def ask(dialog: QDialog) -> bool:
    """Runs a dialog, whose widgets can be read until control returns to the event loop."""
    accepted = bool(dialog.exec())
    dialog.deleteLater()
    return accepted
