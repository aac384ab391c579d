"""Small pieces that the docks and dialogs share."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon, QPainter
from qgis.PyQt.QtWidgets import (
    QAbstractSpinBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QFrame,
    QGroupBox,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QMenu,
    QMessageBox,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ...i18n import tr

_LEAST_DOCK_WIDTH = 360


def qgis_icon(name: str) -> QIcon:
    return QgsApplication.getThemeIcon(f"/{name}.svg")


def plain_label(text: str = "") -> QLabel:
    """Wraps, and never reads its text as HTML."""
    label = QLabel(text, wordWrap=True)
    label.setTextFormat(Qt.TextFormat.PlainText)
    return label


def tooltip(text: str) -> str:
    """Plain text as a tooltip that wraps."""
    return "<qt>{}</qt>".format(html.escape(text).replace("\n", "<br>")) if text else ""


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


class Notice(QFrame):
    """A line that stays for as long as something is so, with buttons to act on it."""

    def __init__(self, *buttons: QWidget, is_calm: bool = False) -> None:
        super().__init__(objectName="notice", visible=False)
        tint = "0, 114, 178" if is_calm else "230, 159, 0"
        self.setStyleSheet(
            f"#notice {{ background: rgba({tint}, 45); border-left: 3px solid rgb({tint}); }}"
        )
        self.label = plain_label()
        is_beside = len(buttons) == 1
        layout = QHBoxLayout(self) if is_beside else QVBoxLayout(self)
        layout.setContentsMargins(8, 3, 3, 3)
        layout.setSpacing(3)
        layout.addWidget(self.label, 1)
        layout.addWidget(buttons[0] if is_beside else row(*buttons, None))

    def say(self, text: str, details: str = "") -> None:
        """No text hides it."""
        self.label.setText(text)
        self.label.setToolTip(tooltip(details))
        self.setVisible(bool(text))


def first_few(items: Sequence[str], most: int = 2) -> str:
    listed = "; ".join(items[:most])
    return (
        listed if len(items) <= most else tr("{0}; and {1} more").format(listed, len(items) - most)
    )


def order_tabs(root: QWidget) -> None:
    """Makes Tab follow the layout, whatever order the widgets were made in."""
    stops = [w for w in _in_layout_order(root) if w.focusPolicy() != Qt.FocusPolicy.NoFocus]
    for before, after in pairwise(stops):
        QWidget.setTabOrder(before, after)


def _in_layout_order(widget: QWidget) -> Iterator[QWidget]:
    if isinstance(widget, QScrollArea):
        yield from _in_layout_order(widget.widget())
        return
    layout = widget.layout()
    is_one_control = isinstance(widget, QComboBox | QAbstractSpinBox | QLineEdit)
    if layout is None or is_one_control:
        yield widget
        return
    if isinstance(widget, QGroupBox):  # its button to fold it is in no layout
        yield from (child for child in widget.children() if isinstance(child, QToolButton))
    items = [layout.itemAt(index) for index in range(layout.count())]
    if isinstance(layout, QFormLayout):
        items = [layout.itemAt(n, QFormLayout.ItemRole.FieldRole) for n in range(layout.rowCount())]
    for item in items:
        if item is not None and item.widget() is not None:
            yield from _in_layout_order(item.widget())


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


def confirm(parent: QWidget, question: str) -> bool:
    buttons = QMessageBox.StandardButton
    box = QMessageBox(
        QMessageBox.Icon.Question, "Baseflow Mapper", question, buttons.Yes | buttons.No, parent
    )
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDefaultButton(buttons.No)
    ask(box)
    return bool(box.standardButton(box.clickedButton()) == buttons.Yes)


def show_text(parent: QWidget, text: str) -> None:
    box = QMessageBox(parent, windowTitle="Baseflow Mapper", text=text)
    box.setTextFormat(Qt.TextFormat.PlainText)
    ask(box)


def ask(dialog: QDialog) -> bool:
    """Runs a dialog, whose widgets can be read until control returns to the event loop."""
    accepted = bool(dialog.exec())
    dialog.deleteLater()
    return accepted


def yielding(content: QWidget) -> QWidget:
    """Lets a dock under the map get narrow, so that it never takes the Layers panel's room."""
    content.setMinimumWidth(_LEAST_DOCK_WIDTH)
    return content
