"""The base of every view, and of those that run along time."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
from qgis.PyQt.QtGui import QColor, QFontMetrics

from ....core.analysis.analysis import Analysis
from ....core.daily.record import FlowRecord
from ....core.daily.spells import Array
from ....core.daily.units import FLOW_UNITS
from ....core.regional.periods import TwoPeriods
from ....core.topics.quality.damage import suspect_days
from ....i18n import tr
from ....palette import QUALITY_COLOURS
from ...common.numbers import number_text
from .graph import pg
from .legend import Key
from .marks import Area, Days
from .pane import Pane
from .plot import Plot
from .theme import Theme
from .ticks import day_text

_FEWEST_DAYS_SHOWN = 7
_DAYS_FIRST_SHOWN = 731
_LOW_PIXELS = 270


@dataclass(frozen=True)
class Scene:
    """All that a view may draw."""

    analysis: Analysis
    log: bool = True
    shown: frozenset[str] = frozenset({"classes", "turning_points", "flags"})
    slow_parts: Mapping[str, Any] = field(default_factory=dict)  # by name, once computed
    others: Mapping[str, Analysis] = field(default_factory=dict)  # the other picked gauges, by name
    # The periods last compared, with flows that span them; or why there are none.
    periods: tuple[TwoPeriods, FlowRecord] | str = ""

    @property
    def unit(self) -> str:
        return FLOW_UNITS.get(self.analysis.unit or "", tr("unit unknown"))

    @property
    def flow_caption(self) -> str:
        return tr("Flow ({0})").format(self.unit)


class View(Plot):
    """A plot of one gauge. A subclass adds panes in `build`, and fills them in `draw`."""

    settings_group: ClassVar[str | None] = (
        None  # the parameters most worth trying; None: the method's
    )
    switch: ClassVar[str | None] = None  # the tick of the optional topic that it shows
    remark: ClassVar[str] = ""  # stands under the plot
    has_log_axis: ClassVar[bool] = True
    extras: ClassVar[Mapping[str, str]] = {}  # what it can show or leave out, with labels

    def draw(self, scene: Scene) -> list[Key]:
        """Gives the legend. Raises NotComputableError if there is nothing to draw."""
        raise NotImplementedError

    def slow_part(self, scene: Scene) -> str | None:
        """The name of anything to compute in the background and pass in `scene.slow_parts`."""
        return None

    def show_scene(self, scene: Scene) -> None:
        scene.analysis.require_flow()
        self.show_keys(self.draw(scene))


class TimeView(View):
    """Panes that share one stretch of time, and perhaps an overview strip to choose it by."""

    def __init__(self, theme: Theme, for_print: bool = False) -> None:
        self.days: Array = np.empty(0)
        self.readings: dict[str, Array] = {}
        self._time_panes: list[Pane] = []
        self._overview: Pane | None = None
        self._is_moving = False
        self._record: object = None
        super().__init__(theme, for_print)

    def add_time_pane(self, row: int, column: int = 0, labelled: bool = True) -> Pane:
        pane = self.add_pane(row, column=column, labelled=labelled)
        pane.box.sigXRangeChanged.connect(self._pane_moved)
        self._time_panes.append(pane)
        return pane

    def add_overview(self, row: int) -> None:
        if self.for_print:
            return
        pane = self._overview = self.add_pane(row)
        pane.has_grid = False
        pane.box.setMouseEnabled(x=False, y=False)
        self.ci.layout.setRowFixedHeight(1 + 2 * row, 16)
        pane.left.hide()
        shade = QColor(self.theme.accent)
        shade.setAlpha(45)
        edge = pg.mkPen(self.theme.accent, width=2)
        self.window_handle = pg.LinearRegionItem(
            brush=shade, hoverBrush=shade, pen=edge, hoverPen=edge
        )
        pane.box.addItem(self.window_handle, ignoreBounds=True)
        self.window_handle.sigRegionChanged.connect(self._handle_moved)

    def show_scene(self, scene: Scene) -> None:
        scene.analysis.require_flow()
        days, before = scene.analysis.calendar.dates.astype(float), self.period
        is_new = not len(self.days) or (days[0], days[-1]) != (self.days[0], self.days[-1])
        was_zoomed = len(self.days) and before[1] - before[0] < len(self.days) - 1
        self.days = days
        suspect = suspect_days(scene.analysis)
        if is_new:
            first, last = days[0] - 0.5, max(days[-1] + 0.5, days[0] + _FEWEST_DAYS_SHOWN)
            for pane in self._time_panes:
                pane.box.setLimits(xMin=first, xMax=last, minXRange=_FEWEST_DAYS_SHOWN)
            if self._overview:
                self._overview.box.setXRange(first, last, padding=0)
                self.window_handle.setBounds((first, last))
            # Stepping through gauges keeps the period, where the next gauge has it.
            is_kept = was_zoomed and first <= before[0] and before[1] <= last
            self.show_period(*(before if is_kept else (last - _DAYS_FIRST_SHOWN, last)))
        if suspect.any() and scene.analysis.record is not self._record:
            # A doubt that nobody scrolls to is not seen.
            self.show_period(*(days[suspect.argmax()] + np.array([-0.5, 0.5]) * _DAYS_FIRST_SHOWN))
        self._record = scene.analysis.record
        if self._overview:
            flow = scene.analysis.flow
            self._overview.show(
                [
                    Area(days, flow, self.theme.muted),
                    Days(days, suspect, QUALITY_COLOURS["poor"], "bottom"),
                ],
                "",
                days,
                [flow],
                log=True,
            )
        super().show_scene(scene)

    def fit_height(self) -> None:
        """The overview keeps its strip, but gives up its dates before the plot gets too low."""
        if self._overview:
            axis, is_low = self._overview.bottom, self.height() < _LOW_PIXELS
            axis.setStyle(showValues=not is_low)
            axis.setHeight(2 if is_low else QFontMetrics(self.plot_font).height() + 7)

    @property
    def period(self) -> tuple[float, float]:
        first, last = self._time_panes[0].box.viewRange()[0]
        return first, last

    def show_period(self, first: float, last: float) -> None:
        if self._is_moving:
            return
        self._is_moving = True
        for pane in self._time_panes:
            pane.box.setXRange(first, last, padding=0)
        if self._overview:
            self.window_handle.setRegion(self.period)
        self._is_moving = False

    def step(self, windows: float) -> None:
        first, last = self.period
        self.show_period(first + windows * (last - first), last + windows * (last - first))

    def zoom_to(self, days: float) -> None:
        middle = sum(self.period) / 2
        self.show_period(middle - days / 2, middle + days / 2)

    def readout(self, pane: Pane, x: float) -> tuple[float, str] | None:
        day = round(x - self.days[0]) if len(self.days) else -1
        if pane not in self._time_panes or not 0 <= day < len(self.days):
            return None
        values = (f"{name} {number_text(series[day])}" for name, series in self.readings.items())
        return self.days[day], "  ·  ".join([day_text(self.days[day]), *values, *self.remarks(day)])

    def remarks(self, day: int) -> list[str]:
        return []

    def _pane_moved(self, box: Any, period: tuple[float, float]) -> None:
        self.show_period(*period)

    def _handle_moved(self) -> None:
        self.show_period(*self.window_handle.getRegion())
