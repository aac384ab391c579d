"""Tests whether more gauges have a trend than chance gives. That takes their flows."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsVectorLayer

from ...core.monitor import Monitor
from ...core.regional.chance import Chance, trends_by_chance
from ...core.topics.baseflow.index import annual_index
from ...i18n import tr
from ..maps.trend_marks import FIELDS_READ, GaugeTrend, TrendMarks, noted_chances
from .snapshot import Member, Snapshot
from .stored_flows import StoredFlows


class TrendTest:
    """Make it on the main thread; a task can then use it."""

    def __init__(self, layer: QgsVectorLayer, gauges: Snapshot, flows: StoredFlows) -> None:
        self._gauges, self._known = gauges, noted_chances(layer)
        self._flows = flows

    def marks(self, members: Sequence[Member]) -> TrendMarks:
        self._gauges.fields_read |= set(FIELDS_READ) & self._gauges.reader.ours
        return TrendMarks(map(self._trend, members))

    def marked(self, members: Sequence[Member]) -> list[Member]:
        return [one for one in members if (trend := self._trend(one)) and trend.is_marked]

    def chance(self, members: Sequence[Member], monitor: Monitor) -> Chance | str:
        """Or else why the trends could not be tested."""
        marks = self.marks(members)
        if not marks.marked:
            return ""
        if marks.digest in self._known:
            return self._known[marks.digest]
        untested = tr("The trends were not tested against chance, which takes each gauge's flows.")
        series = []
        for member, loaded in self._flows.load(list(filter(self._trend, members)), monitor):
            if isinstance(loaded, str):
                text = tr("{0} {1}: {2} Run that gauge again, or set it aside.")
                return text.format(untested, member.row.site, loaded)
            if trend := self._trend(member):
                series.append((annual_index(loaded).series, trend.is_serial))
        counts = trends_by_chance(series, monitor.checkpoint)
        return Chance.of(len(marks.marked), len(marks.trends), counts)

    def _trend(self, member: Member) -> GaugeTrend | None:
        return GaugeTrend.of(member.feature, self._gauges.reader.ours)
