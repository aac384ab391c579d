"""The views of one gauge, with the controls that change how they look."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QEvent, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QStackedWidget

from ...core.analysis.analysis import Analysis
from ...core.daily.calendar import DAYS_PER_YEAR
from ...core.daily.record import FlowRecord
from ...core.errors import NotComputableError
from ...core.regional.periods import TwoPeriods
from ...gis.tasks import LatestTask
from ...i18n import tr
from ..common.widgets import add_action, choice_box, plain_label, row, tool_button
from .plots.catalogue import SLOW_PARTS, VIEWS
from .plots.theme import current_theme
from .plots.view import Scene, TimeView, View

_SPANS = {tr("3 months"): 0.25, tr("1 year"): 1, tr("5 years"): 5, tr("Whole period"): 1000}


class PlotArea(QStackedWidget):
    """Its owner places `chooser` and `controls`."""

    hovered = pyqtSignal(str)
    remarked = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__(minimumHeight=170)
        self.message = plain_label()
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.addWidget(self.message)
        self.scene: Scene | None = None
        self._views: dict[str, View] = {}
        self._last_timed: TimeView | None = None
        self._theme = current_theme()
        self._slow_task = LatestTask(tr("Preparing a plot"), self.remarked.emit)
        self._asked_for: str | None = None

        self.chooser = choice_box({name: view.label for name, view in VIEWS.items()})
        self.log = QCheckBox(tr("Log"), checked=True, toolTip=tr("Logarithmic flow axis"))
        self.extras_button = tool_button("mActionShowAllLayers", tr("What to show"), menu=True)
        self.extras = {
            name: self.extras_button.menu().addAction(label)
            for view in VIEWS.values()
            for name, label in view.extras.items()
        }
        for name, action in self.extras.items():
            action.setCheckable(True)
            action.setChecked(name in Scene.shown)
            action.toggled.connect(self.redraw)
        self.earlier_button = tool_button(
            "mActionDoubleArrowLeft", tr("Earlier"), lambda: self._step(-1)
        )
        self.later_button = tool_button(
            "mActionDoubleArrowRight", tr("Later"), lambda: self._step(1)
        )
        self.span_button = tool_button("mActionZoomIn", tr("Length of time shown"), menu=True)
        for label, years in _SPANS.items():
            add_action(self.span_button.menu(), label, partial(self._zoom, years))
        self.controls = row(
            self.earlier_button, self.span_button, self.later_button, self.log, self.extras_button
        )
        self.chooser.currentIndexChanged.connect(self.redraw)
        self.log.toggled.connect(self.redraw)
        self._view(self.chooser.currentData())

    @property
    def view(self) -> View | None:
        """The view on show; None while a message stands in for it."""
        return self.currentWidget() if self.currentWidget() is not self.message else None

    def show_message(self, text: str) -> None:
        self.stop()
        self.scene = None
        self._say(text)

    def show_analysis(self, analysis: Analysis) -> None:
        self.stop()
        self.scene = dataclasses.replace(
            self.scene or Scene(analysis), analysis=analysis, slow_parts={}
        )
        self.redraw()

    def show_others(self, others: Mapping[str, Analysis]) -> None:
        if self.scene:
            self.scene = dataclasses.replace(self.scene, others=others)
            self.redraw()

    def show_periods(self, periods: tuple[TwoPeriods, FlowRecord] | str) -> None:
        if self.scene:
            self.scene = dataclasses.replace(self.scene, periods=periods)
            self.redraw()

    def stop(self) -> None:
        self._slow_task.stop()
        self._asked_for = None

    def redraw(self) -> None:
        if self.scene is None:
            return
        shown = frozenset(name for name, action in self.extras.items() if action.isChecked())
        self.scene = dataclasses.replace(self.scene, log=self.log.isChecked(), shown=shown)
        view = self._view(self.chooser.currentData())
        self.log.setEnabled(view.has_log_axis)
        self.extras_button.setEnabled(bool(view.extras))
        for name, action in self.extras.items():
            action.setVisible(name in view.extras)
        for button in (self.earlier_button, self.span_button, self.later_button):
            button.setEnabled(isinstance(view, TimeView))
        self._request_slow_part(view.slow_part(self.scene), self.scene)
        try:
            view.show_scene(self.scene)
        except NotComputableError as error:
            return self._say(str(error))
        if isinstance(view, TimeView):
            if self._last_timed not in (None, view) and np.array_equal(
                self._last_timed.days[[0, -1]], view.days[[0, -1]]
            ):
                view.show_period(*self._last_timed.period)
            self._last_timed = view
        self.setCurrentWidget(view)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.StyleChange):
            self.follow_theme()
        super().changeEvent(event)

    def follow_theme(self) -> None:
        if current_theme() != self._theme:
            self._theme, self._last_timed = current_theme(), None
            while self._views:
                _, view = self._views.popitem()
                self.removeWidget(view)
                view.deleteLater()
            self.redraw()

    def _view(self, name: str) -> View:
        if name not in self._views:
            self._views[name] = VIEWS[name](self._theme)
            self._views[name].hovered.connect(self.hovered)
            self.addWidget(self._views[name])
        return self._views[name]

    def _say(self, text: str) -> None:
        self.message.setText(text)
        self.setCurrentWidget(self.message)

    def _request_slow_part(self, name: str | None, scene: Scene) -> None:
        if name is None or name in scene.slow_parts or name == self._asked_for:
            return
        self._asked_for, analysis = name, scene.analysis
        self._slow_task.start(
            lambda monitor: {name: SLOW_PARTS[name](analysis, monitor.checkpoint)},
            self._add_slow_part,
        )

    def _add_slow_part(self, part: dict[str, Any]) -> None:
        if self.scene:
            self.scene = dataclasses.replace(
                self.scene, slow_parts={**self.scene.slow_parts, **part}
            )
            self.redraw()
            if "band" in part:
                self.remarked.emit(" ".join(part["band"].notes))

    def _step(self, windows: int) -> None:
        if isinstance(self.view, TimeView):
            self.view.step(windows)

    def _zoom(self, years: float) -> None:
        if isinstance(self.view, TimeView):
            self.view.zoom_to(years * DAYS_PER_YEAR)
