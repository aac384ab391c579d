"""The line that the form folds to once there are results. A click opens and shuts the form."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QSizePolicy, QToolButton

from ...core.run.config import RunConfig
from ...core.run.settings import period_text
from ...core.topics.baseflow.methods import METHODS
from ...core.topics.catalogue import TOPICS, topics_on
from ...i18n import tr
from ..common.widgets import tooltip


class FormLine(QToolButton):
    def __init__(self) -> None:
        super().__init__(checkable=True, checked=True, autoRaise=True)
        self.summary = ""
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.toggled.connect(self._fit)

    def show_config(self, config: RunConfig | None) -> None:
        parts = [tr("Settings")]
        if config:
            settings = config.settings
            ticked = (TOPICS[name].label for name in topics_on(settings) if TOPICS[name].switch)
            parts = [METHODS[settings["method"]].label, period_text(settings), *ticked]
        self.summary = " · ".join(parts)
        self.setToolTip(tooltip(f"{self.summary}\n" + tr("Click to show or hide the form.")))
        self._fit()

    def resizeEvent(self, event: Any) -> None:
        self._fit()

    def _fit(self) -> None:
        self.setArrowType(Qt.ArrowType.DownArrow if self.isChecked() else Qt.ArrowType.RightArrow)
        room = self.width() - self.iconSize().width() - 16
        self.setText(self.fontMetrics().elidedText(self.summary, Qt.TextElideMode.ElideRight, room))
