"""A gauge's quality and notes, on one line above its plot."""

from __future__ import annotations

import re

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QWidget, QWidgetAction

from ...core.topics.quality.rules import FAIR, QUALITY_LABELS
from ...i18n import tr
from ...palette import NO_QUALITY_COLOUR, QUALITY_COLOURS
from ..common.widgets import ElidedLabel, plain_label, tool_button

_CHIP = "color: {0}; background: {1}; border-radius: 3px; padding: 1px 6px;"
_POPUP_WIDTH = 460


class NotesLine(QWidget):
    """It shows the first note, which is the gravest. A button shows them all."""

    def __init__(self) -> None:
        super().__init__()
        self.chip, self.text = QLabel(visible=False), ElidedLabel()
        self.whole = plain_label()
        self.whole.setFixedWidth(_POPUP_WIDTH)
        self.whole.setMargin(8)
        self.whole.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.more_button = tool_button("", tr("Notes"), tip=tr("Show every note"), menu=True)
        self.more_button.hide()
        holder = QWidgetAction(self.more_button.menu())
        holder.setDefaultWidget(self.whole)
        self.more_button.menu().addAction(holder)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (self.chip, self.text, self.more_button):
            layout.addWidget(widget, int(widget is self.text), Qt.AlignmentFlag.AlignVCenter)

    def show_notes(self, quality: str | None, notes: str, set_aside: str = "") -> None:
        if set_aside:
            notes = tr("Set aside: {0}.").format(set_aside) + " " + notes
        colour = QUALITY_COLOURS.get(quality or "", NO_QUALITY_COLOUR)
        self.chip.setText(QUALITY_LABELS.get(quality or "", tr("no BFI")))
        self.chip.setStyleSheet(_CHIP.format("#000000" if quality == FAIR else "#ffffff", colour))
        self.chip.setVisible(bool(quality or notes))
        self.text.setText(notes)
        self.whole.setText(re.sub(r"(?<=\.) (?=[A-Z0-9'])", "\n", notes))
        self.whole.setMinimumHeight(0)
        self.whole.setFixedHeight(max(self.whole.heightForWidth(_POPUP_WIDTH), 0))
        self.more_button.menu().setFixedSize(self.whole.size())
        self.more_button.setVisible(bool(notes))

    def give_way(self, is_needed: bool) -> None:
        """Leaves the line to the readout of the mouse."""
        self.setVisible(not is_needed)
