"""A run on a layer: analysis in a task, and writing on the main thread.

Results are written in short turns. In an edit session they wait for the end instead, and are then
written as one step that Undo takes back.
"""

from __future__ import annotations

import dataclasses
import queue
import threading
import time
from collections.abc import Collection
from contextlib import closing, suppress

from qgis.core import QgsProject, QgsVectorLayer, QgsVectorLayerFeatureSource
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...core.regional.records import KnownFacts, facts_of
from ...core.run.batch import analyse_gauges, check_count
from ...core.run.config import RunConfig
from ...core.sources.kind import FlowReader
from ...i18n import tr
from ..home import result_cache
from ..tasks import Task, explained
from .features import check_fields, count_features
from .result_writer import Finished, ResultWriter
from .targets import reopen
from .watcher import describe_layer, show_new_values

_TURN_SECONDS = 0.025
_MILLISECONDS_BETWEEN_TURNS = 10
_LONGEST_PAUSE_SECONDS = 0.1  # of the analysis, which may hold something that the writer needs
# Each write is a transaction, so rows gather for a while. The bound keeps cancelling prompt.
_GATHER_SECONDS = 0.4
_MOST_WAITING_ROWS = 100
_MOST_FIELDS = 4  # in one turn: each is a change to the file
# A layer this small is read before the user can edit it. A larger one would hold up the interface.
_MOST_READ_AT_ONCE = 1000


def check_pick(layer: QgsVectorLayer, feature_ids: list[int] | None, config: RunConfig) -> int:
    """The number of gauges, if a run can start."""
    count = count_features(layer) if feature_ids is None else len(feature_ids)
    if not count:
        raise BaseflowError(tr("No gauge is picked. Pick some on the map, or set 'Run on' to all."))
    check_count(count)
    check_fields(layer.fields(), config)
    return count


class LayerRun(QObject):
    """One run, from its start until its last result is on the layer."""

    progressed = pyqtSignal(int, int)  # features finished, and picked
    warned = pyqtSignal(str)
    ended = pyqtSignal()

    def __init__(
        self,
        layer: QgsVectorLayer,
        feature_ids: list[int] | None,
        config: RunConfig,
        reader: FlowReader,
        replaced: Collection[str] = (),
    ) -> None:
        """`feature_ids` of None means every feature. `replaced` is as for ResultWriter."""
        super().__init__()
        reopen(layer)
        self.total = check_pick(layer, feature_ids, config)
        self.layer_id, self.config = layer.id(), config
        self.was_cancelled = False
        self.problem: str | None = None
        self.facts: KnownFacts = {}  # for the Records view, to spare it reading the flows

        self._writer = ResultWriter(layer, config, replaced)
        self.tally = self._writer.tally
        self._arriving: queue.Queue[Finished] = queue.Queue(_MOST_WAITING_ROWS // 2)
        self._waiting: list[Finished] = []  # a row leaves it only once it is written or listed
        self._finished = 0
        self._rows_per_turn, self._fields_per_turn = 10, 2
        self._last_write = time.monotonic()
        self._is_analysing = True
        self._is_writer_idle = threading.Event()
        self._is_writer_idle.set()
        self._last_steps = [self._writer.finish, show_new_values, describe_layer]
        self._timer = QTimer(self, interval=_MILLISECONDS_BETWEEN_TURNS, timeout=self._take_turn)

        features, finder, arriving = (
            QgsVectorLayerFeatureSource(layer),
            self._writer.finder,
            self._arriving,
        )
        facts = self.facts
        is_small = finder.count <= _MOST_READ_AT_ONCE
        read_already = finder.read(features, feature_ids) if is_small else None

        known, is_idle = result_cache(), self._is_writer_idle

        def work(monitor: Monitor) -> None:
            monitor = _giving_way(monitor, is_idle)
            targets = finder.read(features, feature_ids) if read_already is None else read_already
            with closing(known):
                outcomes = analyse_gauges(targets, reader, config.settings, monitor, known)
                for done, (gauge, outcome, analysis) in enumerate(outcomes, start=1):
                    if analysis and isinstance(outcome, dict):
                        key = gauge, outcome["bf_hash"], config.settings["water_year_start"]
                        facts[key] = facts_of(analysis)
                    _hand_over(arriving, (targets[gauge], outcome), monitor)
                    monitor.progress(100 * done // len(targets))

        self._task = Task(tr("Baseflow for {0}").format(layer.name()), work)
        self._task.warned.connect(self.warned)
        self._task.succeeded.connect(self._analysis_ended)
        self._task.failed.connect(self._analysis_failed)
        self._task.cancelled.connect(self._analysis_cancelled)
        layer.beforeRollBack.connect(self._edits_discarded)

    @property
    def layer(self) -> QgsVectorLayer | None:
        return QgsProject.instance().mapLayer(self.layer_id)

    def start(self) -> None:
        self._task.start()
        self._timer.start()

    def cancel(self) -> None:
        """Gauges that are finished are still written."""
        self._task.stop()

    def abandon(self) -> None:
        """Stops at once, and writes no more rows."""
        self._timer.stop()
        self._task.stop()
        if (layer := self.layer) is not None:
            self._writer.finish(layer)

    def _edits_discarded(self) -> None:
        """The results were to join those edits, so they must not go to the file instead."""
        layer = self.layer
        if self._timer.isActive() and layer is not None and layer.isModified():
            self.problem = tr(
                "The run stopped, because the edits that it was to join were discarded."
            )
            self._end()

    def _analysis_ended(self) -> None:
        self._is_analysing = False

    def _analysis_failed(self, problem: str) -> None:
        self.problem, self._is_analysing = problem, False

    def _analysis_cancelled(self) -> None:
        self.was_cancelled, self._is_analysing = not self.problem, False

    def _take_turn(self) -> None:
        layer = self.layer
        if layer is None:
            self.was_cancelled = True
            return self._end()
        if layer.isEditCommandActive():  # the user's own, behind a dialog such as a new feature's
            return
        while not self._arriving.empty() and (
            layer.isEditable() or len(self._waiting) < _MOST_WAITING_ROWS // 2
        ):
            self._waiting.append(self._arriving.get())
            self._finished += len(self._waiting[-1][0].picked) if layer.isEditable() else 0
        self._is_writer_idle.clear()
        try:
            self._go_on(layer)
        except Exception as error:
            self._stop_writing(layer, explained(error))
        finally:
            self._is_writer_idle.set()

    def _go_on(self, layer: QgsVectorLayer) -> None:
        if self._waiting and layer.isEditable():
            self.progressed.emit(min(self._finished, self.total), self.total)
            if not self._is_analysing:
                self._writer.write_as_one_edit(layer, self._waiting)
                self._waiting.clear()
        elif self._waiting:
            self._write_some(layer)
        elif self._is_analysing:
            return
        elif self._last_steps:
            self._last_steps.pop(0)(layer)
        else:
            self._end()

    def _write_some(self, layer: QgsVectorLayer) -> None:
        began, rows = time.monotonic(), self._waiting[: self._rows_per_turn]
        is_due = began - self._last_write > _GATHER_SECONDS or len(rows) == self._rows_per_turn
        if self._is_analysing and not is_due:
            return
        # Checked each turn: the user may have deleted a field meanwhile.
        if self._writer.add_fields(layer, rows, self._fields_per_turn):
            self._fields_per_turn = min(_items_per_turn(self._fields_per_turn, began), _MOST_FIELDS)
            return
        self._writer.write(layer, rows)
        del self._waiting[: len(rows)]
        self._rows_per_turn = min(_items_per_turn(len(rows), began), _MOST_WAITING_ROWS // 2)
        self._last_write = time.monotonic()
        self._finished = self.tally.written + self.tally.left.total() + self.tally.gone
        self.progressed.emit(self._finished, self.total)

    def _stop_writing(self, layer: QgsVectorLayer, problem: str) -> None:
        """After any error. Whatever was analysed and not written is listed for Retry."""
        self.problem = problem
        while not self._arriving.empty():
            self._waiting.append(self._arriving.get())
        try:
            self._writer.give_up_on(layer, [target for target, _ in self._waiting], problem)
        finally:
            self._end()

    def _end(self) -> None:
        try:
            self.abandon()
        finally:
            self.ended.emit()


def _items_per_turn(count: int, began: float) -> int:
    """How many items fit a turn, judging by the last."""
    fitting = count * _TURN_SECONDS / max(time.monotonic() - began, 1e-4)
    return int(max(2, min(fitting, 2 * count + 2)))


def _giving_way(monitor: Monitor, is_writer_idle: threading.Event) -> Monitor:
    """Pauses at each checkpoint while rows are written.

    Each call into QGIS lets go of Python's lock, and would then wait 5 ms for the analysis.
    """

    def is_cancelled() -> bool:
        is_writer_idle.wait(_LONGEST_PAUSE_SECONDS)
        return monitor.is_cancelled()

    return dataclasses.replace(monitor, is_cancelled=is_cancelled)


def _hand_over(rows: queue.Queue[Finished], row: Finished, monitor: Monitor) -> None:
    while True:
        with suppress(queue.Full):
            return rows.put(row, timeout=0.05)
        monitor.checkpoint()
