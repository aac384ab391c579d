"""The dock that shows one gauge, with the stored settings or a trial."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from contextlib import suppress

from qgis.core import QgsVectorLayer
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QFrame, QGridLayout, QLabel, QScrollArea, QVBoxLayout, QWidget

from .. import __version__
from ..core.errors import BaseflowError, NotComputableError
from ..core.run import Run
from ..core.settings import PARAMETERS, Settings
from ..core.study import Study
from ..gis.export.hefr import export_for_hefr
from ..gis.tasks import Job, LatestJob
from ..i18n import tr
from .dialogs.files import path_to_save
from .gauge_loader import Subject, loading, loading_others, subject_of
from .messages import Messages
from .plot_area import PlotArea
from .plots.catalogue import VIEWS
from .plots.pictures import save_picture
from .settings_editor import SettingsEditor
from .widgets import ElidedLabel, add_action, row, tool_button

MOST_COMPARED = 8
_BADGE = "color: #ffffff; background: {0}; border-radius: 3px; padding: 1px 6px;"


class HydrographDock(QgsDockWidget):
    stepped = pyqtSignal(int)  # −1 for the previous gauge, 1 for the next
    apply_requested = pyqtSignal(object)  # the Run on trial

    def __init__(self, parent: QWidget, messages: Messages, panel_run: Callable[[], Run]) -> None:
        super().__init__(tr("Hydrograph"), parent)
        self.setObjectName("BaseflowMapperHydrograph")
        self._messages, self._panel_run = messages, panel_run
        self.subject: Subject | None = None
        self._others: list[Subject] = []
        self._trial: dict[str, object] = {}  # it carries over to the next gauge
        self._remark = ""
        self._gauge_job = LatestJob(tr("Loading flows"), self._failed)
        self._others_job = LatestJob(tr("Loading flows"), self._set_remark)

        self.plots = PlotArea()
        self.readout = ElidedLabel()
        self.plots.hovered.connect(lambda text: self.readout.setText(text or self._remark))
        self.plots.remarked.connect(self._set_remark)
        self.plots.chooser.currentIndexChanged.connect(self._view_changed)
        content = QWidget()
        layout = QGridLayout(content)
        layout.setContentsMargins(4, 2, 4, 2)
        layout.setSpacing(2)
        layout.addWidget(self._header(), 0, 0, 1, 2)
        layout.addWidget(self.plots, 1, 0)
        layout.addWidget(self._trial_panel(), 1, 1)
        layout.addWidget(self._footer(), 2, 0, 1, 2)
        layout.setColumnStretch(0, 1)
        layout.setRowStretch(1, 1)
        self.setWidget(content)
        self.clear()

    @property
    def study(self) -> Study | None:
        return self.plots.scene.study if self.plots.scene else None

    def show_gauge(self, layer: QgsVectorLayer, feature_id: int) -> None:
        self.stop()
        try:
            self.subject = subject_of(layer, feature_id, self._panel_run)
            self._gauge_job.start(loading(self.subject), self._loaded)
        except BaseflowError as error:
            self.clear()
            return self._failed(str(error))
        self.title.setText(self.subject.title)
        self.plots.show_message(tr("Loading the flows…"))
        self._set_remark("")
        self._show_state()
        self.compare_with(layer)

    def compare_with(self, layer: QgsVectorLayer) -> None:
        """The layer's other picked gauges join the flow duration view."""
        shown = self.subject.gauge.feature_id if self.subject else None
        picked = sorted(set(layer.selectedFeatureIds()) - {shown})[:MOST_COMPARED]
        with suppress(BaseflowError):
            self._others = [subject_of(layer, feature_id, self._panel_run) for feature_id in picked]
        self._load_others()

    def clear(self) -> None:
        self.stop()
        self.subject, self._trial, self._others = None, {}, []
        self.title.setText("")
        self.plots.show_message(tr("Click a gauge with 'Pick on map', or in the list of results."))
        self._set_remark("")
        self._show_state()

    def stop(self) -> None:
        self._gauge_job.stop()
        self._others_job.stop()
        self.plots.stop()

    def end_trial(self) -> None:
        self._trial = {}
        if self.study:
            self._draw(self.study)

    def _header(self) -> QWidget:
        self.previous_button = tool_button(
            "mActionArrowLeft", tr("Previous gauge"), lambda: self.stepped.emit(-1)
        )
        self.next_button = tool_button(
            "mActionArrowRight", tr("Next gauge"), lambda: self.stepped.emit(1)
        )
        self.title = ElidedLabel()
        self.title.setStyleSheet("font-weight: bold")
        self.title.setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * 12))  # a site number
        self.save_button = tool_button("mActionFileSave", tr("Save"), menu=True)
        add_action(self.save_button.menu(), tr("Save plot as PNG or SVG…"), self.save_plot)
        add_action(self.save_button.menu(), tr("Export flow classes for HEFR…"), self.save_for_hefr)
        self.trial_button = tool_button(
            "", tr("Try settings"), tip=tr("Change parameters and see the effect at once")
        )
        self.trial_button.setCheckable(True)
        header = row(
            self.previous_button,
            self.next_button,
            self.title,
            self.plots.chooser,
            self.plots.controls,
            self.save_button,
            self.trial_button,
        )
        header.layout().setStretch(2, 1)
        return header

    def _trial_panel(self) -> QWidget:
        self.editor = SettingsEditor(self, ("method",))
        self.editor.changed.connect(self._try)
        content = QWidget()
        layout = QVBoxLayout(content)
        layout.setContentsMargins(4, 0, 2, 0)
        layout.setSpacing(4)
        for widget in (self.editor.problem, self.editor.front, self.editor.advanced):
            layout.addWidget(widget)
        layout.addStretch()
        self.trial_panel = QScrollArea(
            widgetResizable=True, frameShape=QFrame.Shape.NoFrame, visible=False
        )
        self.trial_panel.setWidget(content)
        self.trial_panel.setFixedWidth(35 * self.fontMetrics().horizontalAdvance("0"))
        self.trial_button.toggled.connect(self.trial_panel.setVisible)
        return self.trial_panel

    def _footer(self) -> QWidget:
        self.badge = QLabel()
        self.revert_button = tool_button(
            "", tr("Revert"), self.end_trial, tr("Go back to the stored settings")
        )
        self.apply_button = tool_button(
            "", tr("Apply to all"), self._apply, tr("Run every analysed gauge with these settings")
        )
        footer = row(self.readout, self.badge, self.revert_button, self.apply_button)
        footer.layout().setStretch(0, 1)
        footer.setFixedHeight(self.apply_button.sizeHint().height())
        return footer

    def _loaded(self, study: Study) -> None:
        self._draw(study)
        self._view_changed()

    def _failed(self, problem: str) -> None:
        self.plots.show_message(problem)

    def _try(self, settings: Settings) -> None:
        if self.subject and self.study:
            stored = self.subject.run.settings
            self._trial = {key: settings[key] for key in PARAMETERS if settings[key] != stored[key]}
            self._draw(self.study, refill=False)

    def _draw(self, study: Study, refill: bool = True) -> None:
        if self.subject is None:
            return
        settings = self.subject.run.settings
        try:
            settings = settings.replace(**self._trial)
        except BaseflowError:  # the trial contradicts this gauge's own settings
            self._trial = {}
        if refill:
            self.editor.show_settings(settings)
        study = study if study.settings == settings else Study(study.record, settings)
        self.plots.show_study(study)
        self._set_remark(self._what_to_know(study, self.subject))
        self._show_state()

    def _what_to_know(self, study: Study, subject: Subject) -> str:
        if subject.is_stored and not self._is_trial and not study.agrees_with(subject.bfi):
            return tr("These flows differ from those of the stored result. Run again to update it.")
        try:
            study.bfi()
        except NotComputableError as error:
            return str(error)
        return " ".join(study.record.notes)

    @property
    def _is_trial(self) -> bool:
        return bool(
            self.subject and self.study and self.study.settings != self.subject.run.settings
        )

    def _show_state(self) -> None:
        if self._is_trial:
            text, colour = tr("Trial: not stored"), "#b3400c"
        elif self.subject and self.subject.is_stored:
            text, colour = tr("Stored settings"), "#3b6e58"
        else:
            text, colour = tr("Preview: not run yet"), "#666666"
        if text != self.badge.text():
            self.badge.setText(text)
            self.badge.setStyleSheet(_BADGE.format(colour))
        self.badge.setVisible(self.subject is not None)
        for button in (self.revert_button, self.apply_button):
            button.setVisible(self._is_trial)
        for widget in (self.save_button, self.trial_panel):
            widget.setEnabled(self.study is not None)

    def _set_remark(self, text: str) -> None:
        self._remark = text
        self.readout.setText(text)

    def _view_changed(self) -> None:
        if self.study and self.subject:
            group = VIEWS[self.plots.chooser.currentData()].settings_group
            self.editor.show_group(group or self.study.settings["method"])
            self._set_remark(self._what_to_know(self.study, self.subject))
            self._load_others()

    def _load_others(self) -> None:
        if not (self.subject and self.study and self.plots.chooser.currentData() == "duration"):
            return
        self._others_job.stop()
        if self._others:
            with self._messages.showing_errors():
                self._others_job.start(
                    loading_others(self._others, self.subject.run), self.plots.show_others
                )
        else:
            self.plots.show_others({})
            self._set_remark(
                tr("Shift-click up to {0} more gauges to compare them.").format(MOST_COMPARED)
            )

    def _apply(self) -> None:
        if self.subject and self.study:
            self.apply_requested.emit(
                dataclasses.replace(
                    self.subject.run, settings=self.study.settings, version=__version__
                )
            )

    def save_plot(self) -> None:
        view, scene = self.plots.view, self.plots.scene
        if view is None or scene is None:
            return
        title = f"{self.title.text()}: {view.label}"
        if path := path_to_save(self, tr("Save plot"), title, {".png": "PNG", ".svg": "SVG"}):
            with self._messages.showing_errors():
                save_picture(
                    view,
                    scene,
                    title + (" " + tr("(trial settings)") if self._is_trial else ""),
                    path,
                )
                self._messages.success(tr("Saved {0}").format(path))

    def save_for_hefr(self) -> None:
        study = self.study
        if study and (
            path := path_to_save(
                self, tr("Export for HEFR"), f"{study.record.site_no} hefr", {".xlsx": "Excel"}
            )
        ):
            job = Job(tr("Exporting for HEFR"), lambda monitor: export_for_hefr(study, path))
            job.succeeded.connect(lambda: self._messages.success(tr("Saved {0}").format(path)))
            job.failed.connect(self._messages.fail)
            job.start()
