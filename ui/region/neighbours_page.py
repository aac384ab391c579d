"""The page of the Records view that lists the gauges which differ from their neighbours."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QGridLayout, QListWidget, QListWidgetItem, QWidget

from ...core.monitor import Monitor
from ...core.regional import neighbours
from ...core.regional.neighbours import Difference
from ...core.regional.records import RecordFacts
from ...core.topics.catalogue import FIELDS
from ...gis.figures import Units
from ...gis.layers.contents import StoredRow
from ...gis.study.neighbour_check import Checked, check_gauges
from ...gis.study.snapshot import Snapshot
from ...gis.tasks import LatestTask
from ...i18n import tr
from ..common.widgets import first_few, plain_label, row, tool_button, tooltip
from ..hydrograph.plots.theme import current_theme
from .neighbour_plot import NeighbourPlot

_LIST_WIDTH = 200


class NeighboursPage(QWidget):
    checked = pyqtSignal()
    chosen = pyqtSignal(list)  # feature ids
    aside_requested = pyqtSignal(dict)  # reasons, by feature id

    def __init__(self) -> None:
        super().__init__()
        self.found: Checked | None = None
        self._is_listing = False
        self._task = LatestTask(tr("Checking gauges against their neighbours"), self._fail)
        self.gauges = QListWidget(maximumWidth=_LIST_WIDTH, minimumHeight=40)
        self.gauges.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.account, self.plot = plain_label(), NeighbourPlot(current_theme())
        self.aside_button = tool_button(
            "",
            tr("Set aside"),
            self._set_aside,
            tr("Leave this gauge out, with this as the reason"),
        )
        heading = row(self.account, self.aside_button)
        heading.layout().setStretch(0, 1)
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.gauges, 0, 0, 2, 1)
        layout.addWidget(heading, 0, 1)
        layout.addWidget(self.plot, 1, 1)
        layout.setColumnStretch(1, 1)
        layout.setRowStretch(1, 1)
        self.gauges.currentRowChanged.connect(self._show_evidence)
        self.gauges.itemClicked.connect(self._choose)
        self.gauges.currentRowChanged.connect(self._stepped)
        self._show(None)

    @property
    def differences(self) -> list[Difference]:
        return self.found.check.differences if self.found else []

    @property
    def tally(self) -> str:
        """What was checked, for a line above the page."""
        if self.found is None:
            return ""
        check, count = self.found.check, len(self.found.rows) + len(self.found.unread)
        text = tr("Of {0:,} gauge(s) in use, {1:,} checked for a step and {2:,} for flow by area")
        said = text.format(count, check.checked_for_steps, check.checked_for_area)
        return f"{_unread_text(self.found.unread)} {said}".strip()

    def check(self, layer: QgsVectorLayer | None, facts: Mapping[int, RecordFacts]) -> None:
        """`facts` holds those of the flows behind the results, by feature id."""
        self._task.stop()
        if layer is None:
            return self._show(None)
        self._task.start(
            partial(_checked, Snapshot(layer).only_those_run(), dict(facts)), self._show
        )

    def stop(self) -> None:
        """The rows have changed, so nothing may be set aside by the old ones' ids."""
        self._task.stop()
        self.aside_button.setEnabled(False)

    def _fail(self, problem: str) -> None:
        self._show(None)
        self.account.setText(problem)

    def _show(self, found: Checked | None) -> None:
        before, place = self._current(), self.gauges.currentRow()
        self._is_listing = True
        self.gauges.clear()
        self.found = found
        rows = [found.rows[one.site] for one in self.differences] if found else []
        for gauge, difference in zip(rows, self.differences, strict=True):
            when = tr("since {0}").format(difference.since) if difference.since else tr("by area")
            item = QListWidgetItem(f"{gauge.site}  {gauge.name}\n{difference.size} {when}")
            item.setToolTip(tooltip(item.text()))
            self.gauges.addItem(item)
        for widget in (self.gauges, self.plot, self.aside_button):
            widget.setVisible(bool(rows))
        self.aside_button.setEnabled(True)
        sites = [gauge.key for gauge in rows]
        is_kept = before and before[0].key in sites
        place = sites.index(before[0].key) if before and is_kept else max(place, 0)
        self.gauges.setCurrentRow(min(place, len(rows) - 1))
        self._is_listing = False
        if not rows:
            self.account.setText(_nothing_found(found))
        self.checked.emit()

    def _current(self) -> tuple[StoredRow, Difference] | None:
        if self.found is None or not 0 <= self.gauges.currentRow() < len(self.differences):
            return None
        difference = self.differences[self.gauges.currentRow()]
        return self.found.rows[difference.site], difference

    def _show_evidence(self) -> None:
        if self.found and (current := self._current()):
            _, difference = current
            rows, units = self.found.rows, Units.of(self.found.rows)
            reach = tr("The neighbours lie within {0:,.0f} km.").format(difference.farthest_km)
            self.account.setText(f"{difference.sentences} {units.in_words(reach)}")
            names = [rows[n].site for n in (difference.site, *difference.neighbours)]
            self.plot.draw(
                difference, self.found.sites, names, units.shown(FIELDS["bf_mm_yr"].unit)
            )

    def _stepped(self) -> None:
        """By the arrow keys, and not by a new list, which would take the user's selection."""
        if self.gauges.hasFocus() and not self._is_listing:
            self._choose()

    def _choose(self) -> None:
        if self.aside_button.isEnabled() and (current := self._current()):
            self.chosen.emit([current[0].feature_id])

    def _set_aside(self) -> None:
        if current := self._current():
            gauge, difference = current
            self.aside_button.setEnabled(False)  # until the gauges are checked again
            self.aside_requested.emit({gauge.feature_id: difference.reason})


def _checked(gauges: Snapshot, facts: Mapping[int, RecordFacts], monitor: Monitor) -> Checked:
    gauges.require_positions()
    in_use = [member for member in gauges.in_use(monitor) if member.row.has_result]
    return check_gauges(in_use, facts, monitor)


def _unread_text(sites: list[str]) -> str:
    text = tr("Not checked, as the flows have changed since the run or cannot be had: {0}.")
    return text.format(first_few(sites)) if sites else ""


def _nothing_found(found: Checked | None) -> str:
    if found is None:
        return tr("Run some gauges first.")
    needs = tr(
        "To be checked for a step, a gauge needs {0} years in common with {1} neighbours in use. "
        "To be checked for flow by area, it and they need a drainage area and a year of flows."
    ).format(neighbours.FEWEST_SHARED_YEARS, neighbours.FEWEST_NEIGHBOURS)
    check = found.check
    if found.unread:
        needs = _unread_text(found.unread) + " " + tr("Run again to check them.")
    if not (check.checked_for_steps or check.checked_for_area):
        return tr("No gauge could be checked.") + f"\n\n{needs}"
    said = tr("No gauge that was checked differs from its neighbours.")
    is_all = (
        check.checked_for_steps == check.checked_for_area == len(found.rows) and not found.unread
    )
    return said if is_all else f"{said}\n\n{needs}"
