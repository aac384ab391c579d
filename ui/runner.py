"""Starts runs from the panel, asks what has to be asked, and reports how they went."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtWidgets import QMessageBox, QWidget

from ..core.errors import BaseflowError
from ..core.fields import RUN
from ..core.run import Run
from ..gis.flow_sources import source_for_run
from ..gis.layer_run import LayerRun, check_pick
from ..gis.new_layers import writable_copy
from ..gis.result_writer import accepts_results, clashing_fields, delete_fields
from ..gis.stored_runs import distinct_texts, layer_file
from ..gis.styles import show_bfi, style_after_run
from ..i18n import tr
from .backdrop import add_on_top
from .messages import TITLE, Messages
from .widgets import ask


class Runner(QObject):
    started = pyqtSignal(object, object)  # the layer that gets the results, and the Run
    progressed = pyqtSignal(int, int)
    ended = pyqtSignal(object)  # the LayerRun

    def __init__(self, window: QWidget, messages: Messages) -> None:
        super().__init__(window)
        self._window, self._messages = window, messages
        self.current: LayerRun | None = None

    def start(
        self,
        layer: QgsVectorLayer | None,
        feature_ids: list[int] | None,
        run: Run,
        refresh: bool = False,
    ) -> None:
        """`feature_ids` of None means every feature. Raises BaseflowError if it cannot start."""
        if self.current:
            raise BaseflowError(tr("A run is under way. Wait for it, or cancel it."))
        if layer is None:
            raise BaseflowError(tr("There is no gauge layer. Find gauges, or add your own layer."))
        check_pick(layer, feature_ids, run)
        source = source_for_run(run, refresh)
        clashing, needs_copy = clashing_fields(layer), not accepts_results(layer)
        if clashing and not needs_copy:
            answer = self._ask_about(clashing)
            if answer == QMessageBox.ButtonRole.RejectRole:
                return
            needs_copy = answer == QMessageBox.ButtonRole.AcceptRole
            if not needs_copy:
                delete_fields(layer, clashing)
        if needs_copy:
            original = layer
            layer, new_ids = writable_copy(original)
            feature_ids = feature_ids and [new_ids[old] for old in feature_ids]
            add_on_top(layer)
            text = tr("'{0}' is left as it is. The results go to a copy, saved as {1}.")
            self._messages.info(text.format(original.name(), layer_file(layer)))

        self.current = LayerRun(layer, feature_ids, run, source)
        self.current.progressed.connect(self.progressed)
        self.current.warned.connect(self._messages.warn)
        self.current.ended.connect(self._report)
        self.current.start()
        self.started.emit(layer, run)
        self.progressed.emit(0, self.current.total)

    def cancel(self) -> None:
        if self.current:
            self.current.cancel()

    def abandon(self) -> None:
        if self.current:
            self.current.abandon()
            self.current = None

    def _ask_about(self, clashing: set[str]) -> Any:
        text = tr("The layer has fields of its own with the names of results: {0}.").format(
            ", ".join(sorted(clashing))
        )
        box = QMessageBox(
            QMessageBox.Icon.Question, TITLE, text, QMessageBox.StandardButton.Cancel, self._window
        )
        box.setDefaultButton(
            box.addButton(tr("Write to a copy"), QMessageBox.ButtonRole.AcceptRole)
        )
        box.addButton(tr("Replace my fields"), QMessageBox.ButtonRole.DestructiveRole)
        ask(box)
        return box.buttonRole(box.clickedButton())

    def _report(self) -> None:
        run, self.current = self.current, None
        if run is None:
            return
        layer = run.layer
        if layer is not None and run.written and not style_after_run(layer):
            self._messages.info(
                tr("Your own style was kept."),
                tr("Map by BFI"),
                lambda: _map_by_bfi(run),
            )
        if run.problem:
            self._messages.fail(run.problem)
        elif layer is None:
            self._messages.info(tr("The run stopped, because its layer was removed."))
        elif run.was_cancelled:
            self._messages.info(
                tr("Cancelled. {0:,} of {1:,} gauges were finished, and are kept.").format(
                    run.written, run.total
                )
            )
        elif run.reasons:
            ((commonest, _),) = run.reasons.most_common(1)
            text = tr("{0:,} of {1:,} gauges have no BFI.").format(
                sum(run.reasons.values()), run.written
            )
            self._messages.fail(f"{text} {commonest}")
        else:
            self._messages.success(tr("{0:,} gauge(s) analysed.").format(run.written))
        if layer is not None and run.written and layer.isEditable():
            self._messages.info(
                tr("The results are in the layer's unsaved edits. Save them to keep them.")
            )
        if (
            layer is not None
            and 0 < run.written < layer.featureCount()
            and len(distinct_texts(layer, RUN.name)) > 1
        ):
            self._messages.info(
                tr(
                    "The layer now mixes results of different settings. Run on the analysed gauges "
                    "to make them alike."
                )
            )
        self.ended.emit(run)


def _map_by_bfi(run: LayerRun) -> None:
    if run.layer is not None:  # the offer can outlast the layer
        show_bfi(run.layer)
