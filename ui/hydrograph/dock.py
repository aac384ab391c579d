"""The widgets of the hydrograph dock."""

from __future__ import annotations

import enum

from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QGridLayout, QLabel, QWidget

from ...i18n import tr
from ..common.widgets import ElidedLabel, order_tabs, row, tool_button, yielding
from .notes_line import NotesLine
from .plot_area import PlotArea
from .trial_panel import TrialPanel

_BADGE = "color: #ffffff; background: {0}; border-radius: 3px; padding: 1px 6px;"


class Badge(enum.Enum):
    """What the plot shows, as its text and colour."""

    STORED = tr("Stored settings"), "#3b6e58"
    TRIAL = tr("Trial: not stored"), "#b3400c"
    CHANGED = tr("Not the stored result"), "#a31515"
    PREVIEW = tr("Preview: not run yet"), "#666666"


class HydrographDock(QgsDockWidget):
    stepped = pyqtSignal(int)  # −1 for the previous gauge, 1 for the next

    def __init__(self, parent: QWidget) -> None:
        super().__init__(tr("Hydrograph"), parent)
        self.setObjectName("BaseflowMapperHydrograph")
        self._remark = ""
        self.state: Badge | None = None
        self.plots = PlotArea()
        self.trial = TrialPanel()
        self.notes = NotesLine()
        self.readout = ElidedLabel()
        self.plots.hovered.connect(self._show_readout)
        self.plots.remarked.connect(self.set_remark)
        content = QWidget()
        layout = QGridLayout(content)
        layout.setContentsMargins(4, 0, 4, 0)
        layout.setSpacing(2)
        layout.addWidget(self._header(), 0, 0, 1, 2)
        layout.addWidget(self._second_line(), 1, 0, 1, 2)
        layout.addWidget(self.plots, 2, 0)
        layout.addWidget(self.trial, 2, 1)
        layout.setColumnStretch(0, 1)
        layout.setRowStretch(2, 1)
        self.setWidget(yielding(content))
        order_tabs(content)
        self.trial.editor.form_added.connect(self._order_tabs)

    def set_remark(self, text: str) -> None:
        """Shown beside the notes while the mouse is elsewhere."""
        self._remark = text
        self._show_readout("")

    def _show_readout(self, text: str) -> None:
        self.readout.setText(text or self._remark)
        self.readout.setVisible(bool(text or self._remark))
        self.notes.give_way(bool(text))

    def show_badge(self, badge: Badge | None) -> None:
        self.state = badge
        text, colour = badge.value if badge else ("", "")
        if badge and text != self.badge.text():
            self.badge.setText(text)
            self.badge.setStyleSheet(_BADGE.format(colour))
        self.badge.setVisible(badge not in (None, Badge.STORED))  # the usual needs no word
        for button in (self.revert_button, self.apply_button):
            button.setVisible(badge is Badge.TRIAL)
        for widget in (self.save_button, self.trial):
            widget.setEnabled(self.plots.scene is not None)

    def _order_tabs(self) -> None:
        order_tabs(self.widget())

    def _header(self) -> QWidget:
        self.previous_button = tool_button(
            "mActionArrowLeft", tr("Previous gauge"), lambda: self.stepped.emit(-1)
        )
        self.next_button = tool_button(
            "mActionArrowRight", tr("Next gauge"), lambda: self.stepped.emit(1)
        )
        self.title = ElidedLabel()
        self.title.setStyleSheet("font-weight: bold")
        self.save_button = tool_button("mActionFileSave", tr("Save"), menu=True)
        self.trial_button = tool_button(
            "", tr("Try settings"), tip=tr("Change parameters and see the effect at once")
        )
        self.trial_button.setCheckable(True)
        self.trial_button.toggled.connect(self.trial.setVisible)
        header = row(
            self.previous_button,
            self.next_button,
            self.title,
            self.plots.chooser,
            self.save_button,
            self.trial_button,
        )
        header.layout().setStretch(2, 1)
        return header

    def _second_line(self) -> QWidget:
        self.badge = QLabel()
        self.revert_button = tool_button("", tr("Revert"), tip=tr("Go back to the stored settings"))
        self.apply_button = tool_button(
            "", tr("Apply to all"), tip=tr("Run every analysed gauge with these settings")
        )
        buttons = self.revert_button, self.apply_button, self.plots.controls
        line = row(self.notes, self.readout, self.badge, *buttons)
        for place in (0, 1):
            line.layout().setStretch(place, 1)
        return line
