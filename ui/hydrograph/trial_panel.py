"""The form beside the plot in which settings are tried."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QEvent
from qgis.PyQt.QtWidgets import QFrame, QScrollArea, QVBoxLayout, QWidget

from ...core.daily.units import CFS
from ...core.errors import BaseflowError
from ...core.run.settings import Settings, in_unit
from ...core.topics.catalogue import PARAMETERS
from ..common.settings_editor import SettingsEditor


class TrialPanel(QScrollArea):
    """A trial is a set of changes to a gauge's own settings, and carries over to the next gauge."""

    def __init__(self) -> None:
        super().__init__(widgetResizable=True, frameShape=QFrame.Shape.NoFrame, visible=False)
        self._changes: dict[str, Any] = {}
        self._unit = CFS  # of the flows among the changes
        self.editor = SettingsEditor(self, ("method",))
        content = QWidget()
        layout = QVBoxLayout(content)
        layout.setContentsMargins(4, 0, 2, 0)
        layout.setSpacing(4)
        for widget in (self.editor.problem, self.editor.front, self.editor.advanced):
            layout.addWidget(widget)
        layout.addStretch()
        self.setWidget(content)
        content.installEventFilter(self)
        self._fit_width()

    def eventFilter(self, watched: Any, event: Any) -> bool:
        if event.type() == QEvent.Type.LayoutRequest:
            self._fit_width()
        return bool(super().eventFilter(watched, event))

    def _fit_width(self) -> None:
        """Digits are no measure of a font's labels: those of Windows are narrow."""
        needed = (
            self.widget().minimumSizeHint().width() + self.verticalScrollBar().sizeHint().width()
        )
        self.setFixedWidth(max(needed, 35 * self.fontMetrics().horizontalAdvance("0")))

    def begin(self, tried: Settings, own: Settings) -> None:
        self._changes = {key: tried[key] for key in PARAMETERS if tried[key] != own[key]}
        self._unit = own["unit"]

    def end(self) -> None:
        self._changes = {}

    def applied_to(self, own: Settings) -> Settings:
        try:
            return own.replace(**in_unit(self._changes, self._unit, own["unit"]))
        except BaseflowError:  # the trial contradicts this gauge's own settings
            self.end()
            return own
