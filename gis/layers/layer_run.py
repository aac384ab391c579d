"""A run on a layer: analysis in a task, and writing in short turns on the main thread."""

from __future__ import annotations

import queue
import time
from collections import Counter
from contextlib import suppress

from qgis.core import QgsProject, QgsVectorLayer, QgsVectorLayerFeatureSource
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ...core.declare.fields import OK
from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...core.run.batch import analyse_gauges, check_count
from ...core.run.config import RunConfig
from ...core.sources.kind import FlowReader
from ...i18n import tr
from ..tasks import Task
from .features import check_fields, read_gauges
from .result_writer import ResultWriter, Row, label_fields

_TURN_SECONDS = 0.025
_MILLISECONDS_BETWEEN_TURNS = 10
# Each write is a transaction, so rows gather for a while. The bound keeps cancelling prompt.
_GATHER_SECONDS = 0.4
_MOST_WAITING_ROWS = 100
_MOST_FIELDS = 4  # in one turn: each is a change to the file


def check_pick(layer: QgsVectorLayer, feature_ids: list[int] | None, config: RunConfig) -> int:
    """The number of gauges, if a run can start."""
    count = layer.featureCount() if feature_ids is None else len(feature_ids)
    if count < 0:  # the provider does not know
        count = len(layer.allFeatureIds())
    if not count:
        raise BaseflowError(tr("No gauge is picked. Pick some on the map, or run on all gauges."))
    check_count(count)
    check_fields(layer.fields(), config)
    return count


class LayerRun(QObject):
    """One run, from its start until its last result is on the layer."""

    progressed = pyqtSignal(int, int)  # gauges written, and picked
    warned = pyqtSignal(str)
    ended = pyqtSignal()

    def __init__(
        self,
        layer: QgsVectorLayer,
        feature_ids: list[int] | None,
        config: RunConfig,
        reader: FlowReader,
    ) -> None:
        """`feature_ids` of None means every feature."""
        super().__init__()
        self.total = check_pick(layer, feature_ids, config)
        self.layer_id, self.config = layer.id(), config
        self.written = 0
        self.reasons: Counter[str] = Counter()  # why gauges have no BFI
        self.first_success: int | None = None
        self.was_cancelled = False
        self.problem: str | None = None

        self._writer = ResultWriter(config)
        self._rows: queue.Queue[Row] = queue.Queue(_MOST_WAITING_ROWS)
        self._rows_per_turn, self._fields_per_turn = 10, 2
        self._last_write = time.monotonic()
        self._is_analysing = True
        self._last_steps = [lambda layer: label_fields(layer, config.settings["unit"]), _refresh]
        self._timer = QTimer(self, interval=_MILLISECONDS_BETWEEN_TURNS, timeout=self._take_turn)

        features, fields, rows, total = (
            QgsVectorLayerFeatureSource(layer),
            layer.fields(),
            self._rows,
            self.total,
        )

        def work(monitor: Monitor) -> None:
            gauges = read_gauges(features, fields, config, feature_ids)
            for done, (gauge, attributes, _) in enumerate(
                analyse_gauges(gauges, reader, config.settings, monitor), start=1
            ):
                _hand_over(rows, (gauge.feature_id, attributes), monitor)
                monitor.progress(100 * done // max(total, done))

        self._task = Task(tr("Baseflow for {0}").format(layer.name()), work)
        self._task.warned.connect(self.warned)
        self._task.succeeded.connect(self._analysis_ended)
        self._task.failed.connect(self._analysis_failed)
        self._task.cancelled.connect(self._analysis_cancelled)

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
        """Stops at once, and writes nothing more."""
        self._timer.stop()
        self._task.stop()
        if (layer := self.layer) is not None and not self.written:
            layer.updateFields()  # in case it stopped among the new fields

    def _analysis_ended(self) -> None:
        self._is_analysing = False

    def _analysis_failed(self, problem: str) -> None:
        self.problem, self._is_analysing = problem, False

    def _analysis_cancelled(self) -> None:
        self.was_cancelled, self._is_analysing = True, False

    def _take_turn(self) -> None:
        layer = self.layer
        if layer is None:
            self.was_cancelled = True
            return self._end()
        try:
            if not self._rows.empty():
                self._write_some(layer)
            elif self._is_analysing:
                return
            elif self.written and self._last_steps:
                self._last_steps.pop(0)(layer)
            else:
                self._end()
        except BaseflowError as error:
            self.problem = str(error)
            self._end()

    def _write_some(self, layer: QgsVectorLayer) -> None:
        began = time.monotonic()
        is_due = (
            began - self._last_write > _GATHER_SECONDS or self._rows.qsize() >= self._rows_per_turn
        )
        if self._is_analysing and not is_due:
            return
        # Checked each turn: an edit session that held the fields may have been rolled back.
        if self._writer.add_fields(layer, self._fields_per_turn):
            self._fields_per_turn = min(_items_per_turn(self._fields_per_turn, began), _MOST_FIELDS)
            return
        rows = [self._rows.get() for _ in range(min(self._rows_per_turn, self._rows.qsize()))]
        self._writer.write(layer, rows)
        self._rows_per_turn = min(_items_per_turn(len(rows), began), _MOST_WAITING_ROWS // 2)
        self._last_write = time.monotonic()
        self.written += len(rows)
        for feature_id, attributes in rows:
            if attributes["bf_status"] != OK:
                self.reasons[attributes["bf_status"]] += 1
            elif self.first_success is None:
                self.first_success = feature_id
        self.progressed.emit(self.written, self.total)

    def _end(self) -> None:
        self.abandon()
        self.ended.emit()


def _refresh(layer: QgsVectorLayer) -> None:
    if not layer.isEditable():
        layer.reload()  # so that an open attribute table shows the new values
    layer.triggerRepaint()


def _items_per_turn(count: int, began: float) -> int:
    """How many items fit a turn, judging by the last."""
    fitting = count * _TURN_SECONDS / max(time.monotonic() - began, 1e-4)
    return int(max(2, min(fitting, 2 * count + 2)))


def _hand_over(rows: queue.Queue[Row], row: Row, monitor: Monitor) -> None:
    while True:
        with suppress(queue.Full):
            return rows.put(row, timeout=0.05)
        monitor.checkpoint()
