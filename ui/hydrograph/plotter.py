"""Loads a gauge and draws it in the dock, with its own settings or those on trial."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ... import __version__
from ...core.analysis.analysis import Analysis
from ...core.analysis.settings import SettingValues
from ...core.errors import BaseflowError
from ...core.run.config import RunConfig
from ...core.run.settings import Settings
from ...core.topics.catalogue import PARAMETERS
from ...core.topics.quality.rules import QUALITY_LABELS
from ...gis.products.comparison import noted_periods
from ...gis.tasks import LatestTask
from ...i18n import tr
from ..common.messages import Messages
from ..common.widgets import add_action
from .dock import Badge, HydrographDock
from .loading import (
    Loaded,
    PlottedGauge,
    loading,
    loading_others,
    loading_periods,
    notes_of,
    plotted_gauge,
)
from .plots.catalogue import VIEWS
from .saving import save_for_hefr, save_plot

MOST_COMPARED = 8


class GaugePlotter(QObject):
    apply_requested = pyqtSignal(object)  # the RunConfig on trial

    def __init__(
        self, dock: HydrographDock, messages: Messages, form_config: Callable[[], RunConfig]
    ) -> None:
        super().__init__(dock)
        self._dock, self._messages, self._form_config = dock, messages, form_config
        self.plotted: PlottedGauge | None = None
        self._others: list[PlottedGauge] = []
        self._noted: Settings | None = None  # those behind the notes on show
        self._is_as_stored, self._layer_id = True, ""
        self._gauge_task = LatestTask(tr("Loading flows"), dock.plots.show_message)
        self._others_task = LatestTask(tr("Loading flows"), dock.set_remark)
        self._notes_task = LatestTask(tr("Checking the record"), dock.set_remark)

        dock.plots.chooser.currentIndexChanged.connect(self._view_changed)
        dock.trial.editor.changed.connect(self._try)
        dock.revert_button.clicked.connect(self._end_trial)
        dock.apply_button.clicked.connect(self._apply)
        menu = dock.save_button.menu()
        add_action(menu, tr("Save plot as PNG or SVG…"), lambda: save_plot(dock, messages))
        add_action(menu, tr("Export flow classes for HEFR…"), lambda: save_for_hefr(dock, messages))
        self.clear()

    @property
    def analysis(self) -> Analysis | None:
        scene = self._dock.plots.scene
        return scene.analysis if scene else None

    def show_gauge(self, layer: QgsVectorLayer, feature_id: int) -> None:
        self._stop()
        self._is_as_stored = True  # until its flows say otherwise
        try:
            self.plotted = plotted_gauge(layer, feature_id, self._form_config)
            self._gauge_task.start(loading(layer, self.plotted), self._loaded)
        except BaseflowError as error:
            self.clear()
            return self._dock.plots.show_message(str(error))
        self._show_blank(self.plotted.title, tr("Loading the flows…"))
        self.compare_with(layer)

    def compare_with(self, layer: QgsVectorLayer) -> None:
        """The layer's other picked gauges join the flow duration view."""
        self._layer_id = layer.id()
        shown = self.plotted.feature_id if self.plotted else None
        picked = sorted(set(layer.selectedFeatureIds()) - {shown})[:MOST_COMPARED]
        with suppress(BaseflowError):
            self._others = [plotted_gauge(layer, other, self._form_config) for other in picked]
        self._load_others()

    def is_current(self, layer: QgsVectorLayer) -> bool:
        """Whether the layer still holds, under the same feature id, what was plotted."""
        with suppress(BaseflowError):
            if self.plotted and layer.getFeature(self.plotted.feature_id).isValid():
                return self.plotted == plotted_gauge(
                    layer, self.plotted.feature_id, self._form_config
                )
        return False

    def clear(self) -> None:
        self._stop()
        self.plotted, self._others = None, []
        self._dock.trial.end()
        self._show_blank("", tr("Click a gauge with 'Pick on map', or in the list of results."))

    @property
    def _is_trial(self) -> bool:
        return bool(
            self.plotted
            and self.analysis
            and self.analysis.settings != self.plotted.config.settings
        )

    def _stop(self) -> None:
        self._gauge_task.stop()
        self._others_task.stop()
        self._notes_task.stop()
        self._dock.plots.stop()

    def _show_blank(self, title: str, message: str) -> None:
        self._dock.title.setText(title)
        self._dock.plots.show_message(message)
        self._dock.notes.show_notes(None, "")
        self._dock.set_remark("")
        self._show_badge()

    def _loaded(self, loaded: Loaded) -> None:
        self._is_as_stored = loaded.is_as_stored
        self._draw(loaded.analysis)
        self._view_changed()

    def _try(self, settings: Settings) -> None:
        if self.plotted and self.analysis:
            self._dock.trial.begin(settings, self.plotted.config.settings)
            self._draw(self.analysis, refill=False)

    def _end_trial(self) -> None:
        self._dock.trial.end()
        if self.analysis:
            self._draw(self.analysis)

    def _apply(self) -> None:
        try:
            self._dock.trial.editor.settings()
        except BaseflowError as error:  # the plot still shows the last valid settings
            return self._messages.fail(str(error))
        if self.plotted and self.analysis:
            self.apply_requested.emit(
                dataclasses.replace(
                    self.plotted.config,
                    settings=self._with_topic_shown(self.analysis.settings),
                    version=__version__,
                )
            )

    def _draw(self, analysis: Analysis, refill: bool = True) -> None:
        if self.plotted is None:
            return
        settings = self._dock.trial.applied_to(self.plotted.config.settings)
        if refill:
            self._dock.trial.editor.show_settings(settings)
        if analysis.settings != settings:
            analysis = Analysis(analysis.record, settings)
        self._show_notes(analysis, self.plotted)
        self._dock.plots.show_analysis(analysis)
        self._dock.set_remark(self._what_to_know(self.plotted))
        self._show_badge()

    def _what_to_know(self, plotted: PlottedGauge) -> str:
        if plotted.evidence is not None and not self._is_as_stored:
            return plotted.outdated or tr(
                "These flows differ from those of the stored result. Run again to update it."
            )
        view = VIEWS[self._dock.plots.chooser.currentData()]
        if view.switch and not plotted.config.settings[view.switch]:
            text = tr("To store this, tick '{0}' and run.").format(PARAMETERS[view.switch].label)
            return f"{text} {view.remark}".strip()
        return view.remark

    def _show_notes(self, analysis: Analysis, plotted: PlottedGauge) -> None:
        """Shows the notes of what is plotted, so that they follow a trial too."""
        self._noted = self._with_topic_shown(analysis.settings)
        self._notes_task.start(
            partial(notes_of, analysis.record, self._noted, plotted.shared_flag),
            partial(self._notes_arrived, plotted),
        )

    def _notes_arrived(self, plotted: PlottedGauge, found: tuple[str | None, str]) -> None:
        quality, notes = found
        if plotted.quality not in ("", quality) and self._dock.state is Badge.STORED:
            text = tr("Earlier rules called this record {0}. Run again to update the layer.")
            notes = f"{text.format(QUALITY_LABELS.get(plotted.quality, plotted.quality))} {notes}"
        self._dock.notes.show_notes(quality, notes.strip(), plotted.set_aside)

    def _with_topic_shown(self, settings: SettingValues) -> Settings:
        """A view shows its topic even if that is not ticked."""
        switch = VIEWS[self._dock.plots.chooser.currentData()].switch
        return Settings(**settings.changes() | ({switch: True} if switch else {}))

    def _show_badge(self) -> None:
        if self.plotted is None:
            self._dock.show_badge(None)
        elif self._is_trial:
            self._dock.show_badge(Badge.TRIAL)
        elif self.plotted.evidence is None:
            self._dock.show_badge(Badge.PREVIEW)
        else:
            self._dock.show_badge(Badge.STORED if self._is_as_stored else Badge.CHANGED)

    def _view_changed(self) -> None:
        if self.analysis and self.plotted:
            group = VIEWS[self._dock.plots.chooser.currentData()].settings_group
            self._dock.trial.editor.show_group(group or self.analysis.settings["method"])
            self._dock.set_remark(self._what_to_know(self.plotted))
            if self._noted != self._with_topic_shown(self.analysis.settings):
                self._show_notes(self.analysis, self.plotted)
            self._load_others()
            self._load_periods()

    def _load_periods(self) -> None:
        plots, layer = self._dock.plots, QgsProject.instance().mapLayer(self._layer_id)
        if not self.plotted or layer is None or plots.chooser.currentData() != "periods":
            return
        if (periods := noted_periods(layer)) is None:
            return plots.show_periods(tr("Choose Study › Compare periods, to see them here."))
        with self._messages.showing_errors():
            self._others_task.start(
                loading_periods(layer, self.plotted, periods), plots.show_periods
            )

    def _load_others(self) -> None:
        plots = self._dock.plots
        if not (self.plotted and self.analysis and plots.chooser.currentData() == "duration"):
            return
        self._others_task.stop()
        layer = QgsProject.instance().mapLayer(self._layer_id)
        if self._others and layer is not None:
            with self._messages.showing_errors():
                self._others_task.start(
                    loading_others(layer, self._others, self.plotted.config.settings),
                    plots.show_others,
                )
        else:
            plots.show_others({})
            self._dock.set_remark(
                tr("Shift-click up to {0} more gauges to compare them.").format(MOST_COMPARED)
            )
