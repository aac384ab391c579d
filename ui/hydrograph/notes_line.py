"""A gauge's quality and notes, above its plot."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QSizePolicy, QWidget

from ...core.topics.quality.rules import FAIR, QUALITY_LABELS
from ...i18n import tr
from ...palette import NO_QUALITY_COLOUR, QUALITY_COLOURS
from ..common.widgets import plain_label, tool_button, tooltip

_CHIP = "color: {0}; background: {1}; border-radius: 3px; padding: 1px 6px;"
_LOW_DOCK_PIXELS = 360


class NotesLine(QWidget):
    """It takes no room for a good gauge without notes, and a line or two until asked for all."""

    def __init__(self) -> None:
        super().__init__(visible=False)
        self.chip, self.text = QLabel(), plain_label()
        self.text.setStyleSheet("padding: 0; margin: 0; border: 0")  # a theme's would clip a line
        self.text.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.more_button = tool_button("", tr("All"), tip=tr("Show every note"))
        self.more_button.setCheckable(True)
        self.more_button.toggled.connect(self._fit)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (self.chip, self.text, self.more_button):
            layout.addWidget(widget, int(widget is self.text), Qt.AlignmentFlag.AlignTop)

    def show_notes(self, quality: str | None, notes: str, set_aside: str = "") -> None:
        if set_aside:
            notes = tr("Set aside: {0}.").format(set_aside) + " " + notes
        colour = QUALITY_COLOURS.get(quality or "", NO_QUALITY_COLOUR)
        self.chip.setText(QUALITY_LABELS.get(quality or "", tr("no BFI")))
        self.chip.setStyleSheet(_CHIP.format("#000000" if quality == FAIR else "#ffffff", colour))
        self.text.setText(notes)
        self.text.setToolTip(tooltip(notes))
        self.setVisible(bool(notes))
        self._fit()

    def resizeEvent(self, event: Any) -> None:
        self._fit()

    def _fit(self) -> None:
        width = (
            self.width() - self.chip.sizeHint().width() - self.more_button.sizeHint().width() - 16
        )
        metrics = self.text.fontMetrics()
        whole = metrics.boundingRect(
            0, 0, max(width, 100), 0, Qt.TextFlag.TextWordWrap, self.text.text()
        ).height()
        few = (1 if self.parentWidget().height() < _LOW_DOCK_PIXELS else 2) * metrics.lineSpacing()
        self.more_button.setVisible(whole > few + 2)
        self.text.setFixedHeight(whole if self.more_button.isChecked() else min(whole, few))
