"""Tests the trend map against chance in the background, and puts the verdict in its legend."""

from __future__ import annotations

from functools import partial

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject

from ...core.monitor import Monitor
from ...core.regional.chance import Chance
from ...gis.layers.watcher import describe_layer
from ...gis.maps.trend_marks import marks_by_our_test, note_chance, noted_chances
from ...gis.study.snapshot import Snapshot
from ...gis.study.stored_flows import StoredFlows
from ...gis.study.trend_test import TrendTest
from ...gis.tasks import LatestTask
from ...i18n import tr
from ..common.messages import Messages
from ..study import Study


class TrendVerdict(QObject):
    def __init__(self, study: Study, messages: Messages) -> None:
        super().__init__(study)
        self._study, self._messages, self._last_problem = study, messages, ""
        self._task = LatestTask(tr("Testing the trends against chance"), self._say_once)
        study.rows_changed.connect(self._test)
        study.closing.connect(self._task.stop)

    def _test(self) -> None:
        self._task.stop()
        layer = self._study.layer
        if layer is None or not self._study.rows or not marks_by_our_test(layer):
            return
        gauges = Snapshot(layer)
        test = TrendTest(layer, gauges, StoredFlows(layer, gauges))

        def work(monitor: Monitor) -> tuple[str, Chance | str]:
            in_use = gauges.in_use(monitor)
            return test.marks(in_use).digest, test.chance(in_use, monitor)

        self._task.start(work, partial(self._tested, layer.id()))

    def _tested(self, layer_id: str, found: tuple[str, Chance | str]) -> None:
        of_trends, chance = found
        layer = QgsProject.instance().mapLayer(layer_id)
        if isinstance(chance, str):
            self._say_once(chance)
        elif layer is not None and of_trends not in noted_chances(layer):
            self._last_problem = ""
            note_chance(layer, of_trends, chance)
            describe_layer(layer)

    def _say_once(self, problem: str) -> None:
        """Every edit tries again, and would otherwise repeat it."""
        if problem and problem != self._last_problem:
            self._messages.warn(problem)
        self._last_problem = problem
