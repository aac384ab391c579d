"""The plots of the Region view: a dot for each gauge, or a row for each of some things."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QPoint, QRect, Qt, pyqtSignal
from qgis.PyQt.QtGui import QFontMetrics
from qgis.PyQt.QtWidgets import QRubberBand

from ...core.daily.spells import Array
from ...i18n import tr
from ...palette import QUALITY_COLOURS
from ..hydrograph.plots.legend import Key
from ..hydrograph.plots.marks import Line, Mark, Points, Rule
from ..hydrograph.plots.pane import Pane
from ..hydrograph.plots.plot import Plot
from ..hydrograph.plots.ticks import Ticker, Ticks, linear_ticks, log_ticks

_REACH_PIXELS, _DRAG_PIXELS = 9, 4
_SELECTED = "#e6b400"


@dataclass(frozen=True, eq=False)
class Scale:
    """One axis of a scatter."""

    places: Array
    caption: str
    is_log: bool = False  # the places are then logarithms
    names: Sequence[str] = ()  # of the places 0, 1, 2 and so on

    def ticker(self, spacing: int) -> Ticker:
        def named(low: float, high: float, pixels: float) -> Ticks:
            return list(enumerate(self.names))

        return named if self.names else log_ticks if self.is_log else linear_ticks(spacing)

    @property
    def ends(self) -> tuple[float, float]:
        low, high = float(self.places.min()), float(self.places.max())
        margin = 0.6 if self.names else 0.07 * ((high - low) or abs(high) or 1)
        return low - margin, high + margin


@dataclass(frozen=True, eq=False)
class Scatter:
    ids: Array  # of features
    x: Scale
    y: Scale
    readouts: Sequence[str]
    is_marked: Array
    mark_label: str
    remarks: Sequence[str] = ()
    has_diagonal: bool = False


@dataclass(frozen=True)
class IntervalRow:
    label: str
    value: float
    low: float
    high: float
    is_strong: bool
    readout: str
    feature_id: int | None = None


@dataclass(frozen=True)
class Intervals:
    rows: Sequence[IntervalRow]
    caption: str
    labels: tuple[str, str]  # of the strong rows, and of the others
    remarks: Sequence[str] = ()


class RegionPlot(Plot):
    """A click or a dragged box chooses gauges."""

    chosen = pyqtSignal(list, bool)  # feature ids, and whether to add them to the selection
    label = tr("Region")

    def build(self) -> None:
        self.pane = self.add_pane(0, linear_ticks(60))
        self._pressed: QPoint | None = None
        self._band = QRubberBand(QRubberBand.Shape.Rectangle, self.viewport())

    def draw(self, data: Any, selected: Collection[int]) -> None:
        raise NotImplementedError

    def ids_in(self, box: QRect | QPoint) -> list[int]:
        raise NotImplementedError

    def mousePressEvent(self, event: Any) -> None:
        self._pressed = event.pos() if event.button() == Qt.MouseButton.LeftButton else None

    def mouseMoveEvent(self, event: Any) -> None:
        if self._pressed is None:
            return super().mouseMoveEvent(event)
        self._band.setGeometry(QRect(self._pressed, event.pos()).normalized())
        self._band.show()

    def mouseReleaseEvent(self, event: Any) -> None:
        pressed, self._pressed = self._pressed, None
        self._band.hide()
        if pressed is not None:
            is_drag = (event.pos() - pressed).manhattanLength() > _DRAG_PIXELS
            adding = Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.ControlModifier
            ids = self.ids_in(QRect(pressed, event.pos()).normalized() if is_drag else pressed)
            self.chosen.emit(ids, bool(event.modifiers() & adding))

    def pixels_of(self, x: Array, y: Array) -> tuple[Array, Array]:
        frame, corner = self.pane.frame(), self.mapFromScene(self.pane.box.scenePos())
        return frame.x(x) + corner.x(), frame.y(y) + corner.y()


class ScatterPlot(RegionPlot):
    def draw(self, data: Scatter, selected: Collection[int]) -> None:
        self._data, pane, theme = data, self.pane, self.theme
        x, y = data.x.places, data.y.places
        is_selected, order = np.isin(data.ids, list(selected)), np.argsort(x)

        def dots(mask: Array, colour: str, radius: float, hollow: bool = False) -> Points:
            return Points(x[order[mask[order]]], y[order[mask[order]]], colour, radius, hollow)

        radius = 2.6 if len(x) < 1500 else 1.2
        marks: list[Mark] = [
            dots(is_selected, _SELECTED, radius + 3.5),
            dots(np.full(len(x), True), theme.series[0], radius),
            dots(data.is_marked, QUALITY_COLOURS["poor"], radius + 3, hollow=True),
        ]
        keys = [Key(tr("{0:,} gauge(s)").format(len(x)), theme.series[0], "dot")]
        if data.is_marked.any():
            keys.append(Key(data.mark_label, QUALITY_COLOURS["poor"], "ring"))
        if is_selected.any():
            keys.append(Key(tr("Selected"), _SELECTED, "dot"))
        x_ends, y_ends = data.x.ends, data.y.ends
        if data.has_diagonal:
            x_ends = y_ends = min(*x_ends, *y_ends), max(*x_ends, *y_ends)
            marks.insert(0, Line(np.array(x_ends), np.array(x_ends), theme.muted, dashed=True))
        pane.show(marks, data.y.caption, np.empty(0), [np.empty(0)])
        pane.left.ticker, pane.bottom.ticker = data.y.ticker(30), data.x.ticker(60)
        pane.bottom.picture = None
        pane.bottom.set_caption(data.x.caption)
        pane.box.setXRange(*x_ends, padding=0)
        pane.fix_y(*y_ends)
        self.show_keys([*keys, *map(Key, data.remarks)])

    def ids_in(self, box: QRect | QPoint) -> list[int]:
        x, y = self.pixels_of(self._data.x.places, self._data.y.places)
        if isinstance(box, QPoint):
            gap = np.hypot(x - box.x(), y - box.y())
            return [int(self._data.ids[gap.argmin()])] if gap.min() <= _REACH_PIXELS else []
        is_inside = (box.left() <= x) & (x <= box.right()) & (box.top() <= y) & (y <= box.bottom())
        return list(map(int, self._data.ids[is_inside]))

    def readout(self, pane: Pane, x: float) -> tuple[float, str] | None:
        frame, data = pane.frame(), self._data
        gap = np.hypot(
            frame.x(data.x.places) - frame.x(x),
            frame.y(data.y.places) - frame.y(self.pointed_height),
        )
        nearest = int(gap.argmin())
        return (
            (data.x.places[nearest], data.readouts[nearest])
            if gap[nearest] <= _REACH_PIXELS
            else None
        )


class IntervalPlot(RegionPlot):
    """The wheel scrolls the rows."""

    def build(self) -> None:
        super().build()
        self._rows: Sequence[IntervalRow] = ()
        self._top = 0
        self.pane.box.sigResized.connect(self._scroll)

    def draw(self, data: Intervals, selected: Collection[int]) -> None:
        pane, theme = self.pane, self.theme
        self._top *= data.rows == self._rows
        self._rows = data.rows
        marks: list[Mark] = [Rule(0, theme.muted, upright=True)]
        for number, row in enumerate(data.rows):
            colour, height = theme.series[0] if row.is_strong else theme.muted, np.full(2, -number)
            if row.feature_id in selected:
                marks.append(Points(np.array([row.value]), height[:1], _SELECTED, 6))
            marks += [
                Line(np.array([row.low, row.high]), height, colour, 1.8),
                Points(np.array([row.value]), height[:1], colour, 3),
            ]
        pane.show(marks, "", np.empty(0), [np.empty(0)])
        pane.left.ticker = self._label_ticks
        metrics = QFontMetrics(self.plot_font)
        pane.left.setWidth(max(metrics.horizontalAdvance(row.label) for row in data.rows) + 14)
        pane.bottom.set_caption(data.caption)
        low, high = (
            min(0, *(row.low for row in data.rows)),
            max(0, *(row.high for row in data.rows)),
        )
        pane.box.setXRange(low, high, padding=0.05)
        self._scroll()
        kinds = zip((True, False), data.labels, (theme.series[0], theme.muted), strict=True)
        present = {row.is_strong for row in data.rows}
        keys = [Key(label, colour, "dot") for kind, label, colour in kinds if kind in present]
        self.show_keys([*keys, *map(Key, data.remarks)])

    def ids_in(self, box: QRect | QPoint) -> list[int]:
        if isinstance(box, QPoint):
            box = QRect(0, box.y() - _REACH_PIXELS, 1, 2 * _REACH_PIXELS)
        _, heights = self.pixels_of(np.zeros(len(self._rows)), -np.arange(len(self._rows)))
        rows = (
            row
            for row, y in zip(self._rows, heights, strict=True)
            if box.top() <= y <= box.bottom()
        )
        return [row.feature_id for row in rows if row.feature_id is not None]

    def readout(self, pane: Pane, x: float) -> tuple[float, str] | None:
        row = self._rows[min(max(round(-self.pointed_height), 0), len(self._rows) - 1)]
        return row.value, row.readout

    def wheelEvent(self, event: Any) -> None:
        self._top -= int(np.sign(event.angleDelta().y())) * 2
        self._scroll()

    def _label_ticks(self, low: float, high: float, pixels: float) -> Ticks:
        return [
            (-number, row.label) for number, row in enumerate(self._rows) if low < -number < high
        ]

    def _scroll(self) -> None:
        fitting = int(self.pane.box.height() / (QFontMetrics(self.plot_font).height() + 1))
        count = max(min(fitting, len(self._rows)), 1)
        self._top = max(min(self._top, len(self._rows) - count), 0)
        self.pane.fix_y(0.5 - self._top - count, 0.5 - self._top)
        is_part = count < len(self._rows)
        self.pane.tag = tr("{0} of {1}").format(count, len(self._rows)) if is_part else ""
        self.pane.repaint()
