"""The Records view: the years that each gauge covers, and its check against its neighbours."""

from __future__ import annotations

import dataclasses
import datetime
import html
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from qgis.core import QgsProject, QgsVectorLayer
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QLabel, QSpinBox, QStackedWidget, QVBoxLayout, QWidget

from ...core.daily.spells import Array
from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...core.regional.records import KnownFacts, RecordFacts, RecordSpans, facts_of
from ...core.run.batch import Failure, Gauge, load_gauges
from ...core.topics.quality.rules import FAIR, POOR, QUALITIES, QUALITY_LABELS, flags_in_words
from ...gis.flow_sources import reader_for_viewing
from ...gis.layers.contents import StoredRow, rows_by_run
from ...gis.layers.layer_run import LayerRun
from ...gis.tasks import LatestTask
from ...i18n import tr
from ...palette import NO_QUALITY_COLOUR, QUALITY_COLOURS
from ..common.widgets import ElidedLabel, choice_box, row, tool_button, yielding
from ..hydrograph.plots.ticks import date_of
from ..study import Study
from .neighbours_page import NeighboursPage
from .record_bars import Bar, RecordBars

_MOST_CHECKED_UNSEEN = 2000  # gauges; more are checked against their neighbours only on show
_LEAST_YEARS_TO_SNAP = 4  # a shorter view snaps to months


@dataclass(frozen=True, eq=False)
class GaugeRecord:
    row: StoredRow
    facts: RecordFacts

    @property
    def stretches(self) -> Array:
        return self.facts.stretches

    @property
    def is_as_stored(self) -> bool:
        """Whether these are the flows behind its result. Release 1.0 did not record that."""
        return self.row.fingerprint in ("", self.facts.fingerprint)


def _first_day(record: GaugeRecord) -> float:
    return float(record.stretches[0, 0]) if len(record.stretches) else np.inf


_ORDERS: dict[str, tuple[str, Callable[[GaugeRecord], tuple[object, ...]]]] = {
    "quality": (
        tr("Doubtful first"),
        lambda record: (
            bool(record.row.set_aside),
            -QUALITIES.index(record.row.quality) if record.row.quality in QUALITIES else -9,
            _first_day(record),
        ),
    ),
    "start": (tr("Earliest first"), lambda record: (_first_day(record),)),
    "site": (tr("By site"), lambda record: (record.row.site,)),
}


class RecordsDock(QgsDockWidget):
    period_chosen = pyqtSignal(str, str)
    differing_counted = pyqtSignal(int)  # the gauges that differ from their neighbours
    gauges_chosen = pyqtSignal(list)  # feature ids
    aside_requested = pyqtSignal(dict)  # reasons, by feature id

    def __init__(self, parent: QWidget, study: Study) -> None:
        super().__init__(tr("Records"), parent)
        self.setObjectName("BaseflowMapperRecords")
        self.records: list[GaugeRecord] = []
        self._rows: list[StoredRow] = []
        self._spans = RecordSpans([])
        self._picked: set[int] = set()
        self._known: KnownFacts = {}
        self._remark = self._layer_id = ""
        self._task = LatestTask(tr("Reading the records"), self._set_remark)

        self.bars = RecordBars()
        self.order = choice_box({name: label for name, (label, _) in _ORDERS.items()})
        self.names = QCheckBox(tr("Names"), toolTip=tr("Rows tall enough for their names"))
        self.least_cover = QSpinBox(minimum=1, maximum=100, value=95, prefix="≥ ", suffix="%")
        self.least_cover.setToolTip(
            tr("A gauge covers the period if it has flows on this share of its days")
        )
        self.summary, self.readout = ElidedLabel(), ElidedLabel()
        self.use_button = tool_button(
            "", tr("Use period"), self._use_period, tr("Put it in the panel's form")
        )
        self.pick_button = tool_button(
            "", tr("Pick these"), self._pick, tr("Pick the gauges that cover it")
        )

        self.aside_button = tool_button(
            "",
            tr("Set the rest aside"),
            self._set_rest_aside,
            tr("The faded ones, which do not cover it"),
        )
        self._period_tools = self.least_cover, self.use_button, self.pick_button, self.aside_button

        self.neighbours = NeighboursPage()
        self.neighbours_button = tool_button(
            "", tr("Neighbours"), tip=tr("The gauges whose flows differ from their neighbours'")
        )
        self.neighbours_button.setCheckable(True)
        self._pages, self._bar_tools = QStackedWidget(), row(_legend(), self.order, self.names)
        for page in (self.bars, self.neighbours):
            self._pages.addWidget(page)

        header = row(self.summary, *self._period_tools)
        footer = row(self.readout, self._bar_tools, self.neighbours_button)
        content = QWidget()
        layout = QVBoxLayout(content)
        layout.setContentsMargins(4, 0, 4, 0)
        layout.setSpacing(2)
        for widget in (header, self._pages, footer):
            layout.addWidget(widget, int(widget is self._pages))
        for line in (header, footer):
            line.layout().setStretch(0, 1)
        self.setWidget(yielding(content))

        self.order.currentIndexChanged.connect(self._arrange)
        self.names.toggled.connect(self._show_names)
        self.least_cover.valueChanged.connect(self._count)
        self.bars.dragged.connect(self._dragged)
        self.bars.hovered.connect(self._hovered)
        self.bars.clicked.connect(self._clicked)
        self.neighbours_button.toggled.connect(self._turn_page)
        self.neighbours.checked.connect(self._neighbours_checked)
        self.neighbours.chosen.connect(self.gauges_chosen)
        self.neighbours.aside_requested.connect(self.aside_requested)
        self.neighbours.plot.hovered.connect(self._read_out)
        self.visibilityChanged.connect(self._load_if_shown)
        study.rows_changed.connect(lambda: self.show_rows(study.layer, study.rows))
        study.selection_changed.connect(lambda: self._show_selection(study.layer))
        study.run_ended.connect(self._learn)
        study.closing.connect(self._task.stop)
        study.closing.connect(self.neighbours.stop)
        self._count()

    def show_rows(self, layer: QgsVectorLayer | None, rows: list[StoredRow]) -> None:
        """The flows are read only while the view is on show."""
        self._layer_id = "" if layer is None else layer.id()
        self._rows = [row for row in rows if row.has_result and row.config and row.gauge]
        self._task.stop()
        self.neighbours.stop()
        if not self._rows:
            self.bars.period, self._known = None, {}
        self._load()

    def _learn(self, run: LayerRun) -> None:
        if run.layer_id == self._layer_id:
            self._known |= run.facts

    def _show_selection(self, layer: QgsVectorLayer | None) -> None:
        self._picked = set() if layer is None else set(layer.selectedFeatureIds())
        self._mark_picked()

    def _load_if_shown(self) -> None:
        if self.isVisible():
            self._load()

    def _load(self) -> None:
        layer = QgsProject.instance().mapLayer(self._layer_id)
        unread = [row for row in self._rows if _identity(row) not in self._known]
        if layer is None or not unread:
            return self._loaded({})
        if not self.isVisible():
            return self.differing_counted.emit(0)  # it is not known
        try:
            self._task.start(_reading(layer, unread), self._loaded)
            self.summary.setText(tr("Reading the records…"))
        except BaseflowError as error:
            self._loaded({})
            self._set_remark(str(error))

    def _loaded(self, facts: KnownFacts) -> None:
        known = self._known | facts
        self._known = {key: known[key] for key in map(_identity, self._rows) if key in known}
        self.records = [
            GaugeRecord(row, self._known[key])
            for row in self._rows
            if (key := _identity(row)) in self._known
        ]
        lacking = len(self._rows) - len(self.records)
        self._set_remark(
            tr("The flows of {0:,} gauge(s) cannot be had.").format(lacking) if lacking else ""
        )
        self._arrange()
        if self.isVisible() or len(self._rows) <= _MOST_CHECKED_UNSEEN:
            self.neighbours.check(
                QgsProject.instance().mapLayer(self._layer_id) if self._rows else None,
                {one.row.feature_id: one.facts for one in self.records if one.is_as_stored},
            )
        else:
            self.differing_counted.emit(0)

    def _neighbours_checked(self) -> None:
        count = len(self.neighbours.differences)
        self.neighbours_button.setText(
            tr("Neighbours: {0:,} (differs|differ)").format(count) if count else tr("Neighbours")
        )
        self.differing_counted.emit(count)
        self._count()

    def _turn_page(self, to_neighbours: bool) -> None:
        self._pages.setCurrentWidget(self.neighbours if to_neighbours else self.bars)
        self._bar_tools.setVisible(not to_neighbours)
        self._count()

    def _arrange(self) -> None:
        self.records.sort(key=_ORDERS[self.order.currentData()][1])
        self._spans = RecordSpans([record.stretches for record in self.records])
        bars = [
            Bar(
                f"{row.site}  {row.name}",
                QUALITY_COLOURS.get(row.quality, NO_QUALITY_COLOUR),
                is_faint=bool(row.set_aside),
                is_doubtful=row.quality in (FAIR, POOR) and not row.set_aside,
            )
            for row in (record.row for record in self.records)
        ]
        self.bars.show_bars(bars, self._spans)
        self._mark_picked()
        self._count()

    def _mark_picked(self) -> None:
        self.bars.marked = {
            n for n, record in enumerate(self.records) if record.row.feature_id in self._picked
        }
        self.bars.refresh()

    def _show_names(self, has_names: bool) -> None:
        self.bars.has_names = has_names
        self.bars.refresh()

    def _dragged(self, first: float, last: float) -> None:
        start, stop = self._spans.extent or (0, 0)
        config = self.records[0].row.config
        month = (
            config.settings["water_year_start"]
            if config and stop - start > 365 * _LEAST_YEARS_TO_SNAP
            else None
        )
        first, last = _snapped(first, month), _snapped(last, month)
        self.bars.period = (first, last) if first < last else None
        self._count()

    def _count(self) -> None:
        period, in_use = self.bars.period, self._in_use()
        shows_bars = not self.neighbours_button.isChecked()
        for widget in self._period_tools:
            widget.setVisible(shows_bars and period is not None)
        if not shows_bars:
            self.summary.setText(self.neighbours.tally)
        elif period is None:
            self.bars.covering = None
            self.summary.setText(
                tr("Drag across the bars to try a common period.")
                if self.records
                else tr("Run some gauges first.")
            )
        else:
            self.bars.covering = in_use & (self._spans.cover(*period) >= self.least_cover.value())
            text = tr("{2:,} of {3:,} gauges cover {0} to {1}")
            self.summary.setText(
                text.format(*self._dates(), int(self.bars.covering.sum()), int(in_use.sum()))
            )
        self.bars.refresh()

    def _in_use(self) -> Array:
        return np.array([record.row.is_in_use for record in self.records], dtype=bool)

    def _dates(self) -> tuple[str, str]:
        start, stop = self.bars.period or (0, 1)
        return date_of(start).isoformat(), date_of(stop - 1).isoformat()

    def _use_period(self) -> None:
        self.period_chosen.emit(*self._dates())

    def _pick(self) -> None:
        if self.bars.covering is not None:
            self.gauges_chosen.emit(
                [self.records[n].row.feature_id for n in np.flatnonzero(self.bars.covering)]
            )

    def _set_rest_aside(self) -> None:
        if self.bars.covering is not None:
            reason = tr("under {2}% of {0} to {1}").format(*self._dates(), self.least_cover.value())
            rest = np.flatnonzero(self._in_use() & ~self.bars.covering)
            self.aside_requested.emit({self.records[n].row.feature_id: reason for n in rest})

    def _clicked(self, number: int) -> None:
        self.gauges_chosen.emit([self.records[number].row.feature_id])

    def _hovered(self, number: int) -> None:
        if number < 0:
            return self.readout.setText(self._remark)
        row = self.records[number].row
        parts = [row.site, row.name, flags_in_words(row.flags)]
        if self.bars.period:
            parts.insert(1, f"{np.floor(self._spans.cover(*self.bars.period)[number]):.0f}%")
        self.readout.setText("  ·  ".join(filter(None, parts)))

    def _read_out(self, text: str) -> None:
        self.readout.setText(text or self._remark)

    def _set_remark(self, text: str) -> None:
        self._remark = text
        self.readout.setText(text)


def _legend() -> QLabel:
    keys = (
        f'<font color="{QUALITY_COLOURS[name]}">■</font> {html.escape(QUALITY_LABELS[name])}'
        for name in QUALITIES
    )
    return QLabel(" &nbsp;".join(keys))


def _snapped(day: float, month: int | None) -> int:
    """The nearest first day of `month`, or of any month."""
    date = date_of(day)
    starts = (
        datetime.date(date.year + step, number, 1).toordinal()
        - datetime.date(1970, 1, 1).toordinal()
        for step in (-1, 0, 1)
        for number in ([month] if month else range(1, 13))
    )
    return min(starts, key=lambda start: abs(start - day))


def _identity(row: StoredRow) -> tuple[Gauge | None, str, int]:
    """Rows that share this have the same facts."""
    return row.gauge, row.fingerprint, row.config.settings["water_year_start"] if row.config else 0


def _reading(layer: QgsVectorLayer, rows: list[StoredRow]) -> Callable[[Monitor], KnownFacts]:
    """For a task: all that the source holds of each gauge, which may reach beyond its period."""
    runs = [
        (same, config, reader_for_viewing(config, layer))
        for same in rows_by_run(rows)
        if (config := same[0].config)
    ]

    def read(monitor: Monitor) -> KnownFacts:
        found: KnownFacts = {}
        quiet = dataclasses.replace(monitor, warn=lambda text: None)
        for same, config, reader in runs:
            gauges = (row.gauge for row in same if row.gauge)
            loaded = {
                gauge: facts_of(analysis)
                for gauge, analysis in load_gauges(gauges, reader, config.settings, quiet)
                if not isinstance(analysis, Failure)
            }
            found |= {_identity(row): loaded[row.gauge] for row in same if row.gauge in loaded}
        return found

    return read
