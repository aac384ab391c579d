"""What is drawn in a pane. Each mark thins its data to the pixels in view before it paints."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np
from qgis.PyQt.QtCore import QLineF, QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QPainter, QPen

from ....core.daily.spells import Array, as_list, spells
from .graph import pg

RIBBON_PIXELS = 9
# Qt strokes wide lines slowly, so on screen a line with more points than this is one pixel wide.
_MOST_WIDE_POINTS = 250


@dataclass(frozen=True)
class Frame:
    """Maps data to a pane's pixels."""

    x_range: Sequence[float]
    y_range: Sequence[float]
    width: float
    height: float
    log_floor: float | None  # on a log axis, where zero is drawn
    for_print: bool

    def x(self, values: Any) -> Any:
        scale = self.width / (self.x_range[1] - self.x_range[0])
        return self._inside((values - self.x_range[0]) * scale, self.width)

    def y(self, values: Any) -> Any:
        return self.axis_y(
            values if self.log_floor is None else np.log10(np.maximum(values, self.log_floor))
        )

    def axis_y(self, positions: Any) -> Any:
        scale = self.height / (self.y_range[1] - self.y_range[0])
        return self._inside((self.y_range[1] - positions) * scale, self.height)

    def line(self, x: Array, y: Array) -> tuple[Array, Array]:
        """For print it breaks off at the pane's edges, since to run along them would mislead."""
        if not self.for_print:
            return self.x(x), self.y(y)
        whole = replace(self, for_print=False)
        x, y = _cut(whole.x(x), whole.y(y), self.width)
        y, x = _cut(y, x, self.height)
        return x, np.where(np.isnan(x), np.nan, y)

    def _inside(self, pixels: Any, size: float) -> Any:
        """Qt's SVG writer does not clip, so for print nothing may reach beyond the pane."""
        return np.clip(pixels, 0, size) if self.for_print else pixels

    def columns(self, x: Array) -> tuple[slice, Array | None]:
        """The part of `x` in view and, if denser than the pixels, where each column starts."""
        shown = in_view(x, self.x_range)
        count, columns = shown.stop - shown.start, int(self.width) * (3 if self.for_print else 1)
        if count <= 2 * columns or columns < 1:
            return shown, None
        # Columns are tied to the data, not to the view, so that a line does not shimmer in a pan.
        step = count // columns
        start = shown.start - shown.start % step
        return slice(start, shown.stop), np.arange(0, shown.stop - start, step)


def _cut(cut: Array, other: Array, size: float) -> tuple[Array, Array]:
    """Adds a point wherever `cut` crosses 0 or `size`, and makes it NaN beyond them."""
    for edge in (0, size):
        at = np.flatnonzero((cut[:-1] - edge) * (cut[1:] - edge) < 0)
        share = (edge - cut[at]) / (cut[at + 1] - cut[at])
        crossing = other[at] + share * (other[at + 1] - other[at])
        cut, other = np.insert(cut, at + 1, edge), np.insert(other, at + 1, crossing)
    return np.where((cut < 0) | (cut > size), np.nan, cut), other


class Mark(Protocol):
    def paint(self, painter: QPainter, frame: Frame) -> None: ...


def in_view(x: Array, x_range: Sequence[float]) -> slice:
    first, last = map(int, np.searchsorted(x, x_range))
    return slice(max(first - 1, 0), min(last + 1, len(x)))


def pen(colour: str, width: float = 1, dashed: bool = False) -> QPen:
    made = QPen(QColor(colour), width, Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
    made.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    return made


def _polygon(x: Array, y: Array) -> Any:
    polygon = pg.functions.create_qpolygonf(len(x))
    points = pg.functions.ndarray_from_qpolygonf(polygon)
    points[:, 0], points[:, 1] = x, np.clip(y, -1e5, 1e5)
    return polygon


def _unbroken(x: Array, *heights: Array) -> Iterator[list[Array]]:
    """Each stretch between gaps. A lone day is widened so that it shows."""
    for start, stop in zip(*spells(~np.isnan(sum(heights))), strict=True):
        if stop - start == 1:
            yield [x[start] + np.array([-1.5, 1.5]), *(y[[start, start]] for y in heights)]
        else:
            yield [series[start:stop] for series in (x, *heights)]


@dataclass(frozen=True, eq=False)
class Line:
    x: Array
    y: Array
    colour: str
    width: float = 1.0
    dashed: bool = False

    def paint(self, painter: QPainter, frame: Frame) -> None:
        shown, starts = frame.columns(self.x)
        x, y = self.x[shown], self.y[shown]
        if starts is not None:
            x = np.repeat(x[starts], 2)
            y = np.column_stack((np.fmin.reduceat(y, starts), np.fmax.reduceat(y, starts))).ravel()
        is_wide = len(x) <= _MOST_WIDE_POINTS or (frame.for_print and starts is None)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, frame.for_print or starts is None)
        stroke = pen(self.colour, self.width if is_wide else 1, self.dashed)
        stroke.setCosmetic(not (is_wide or frame.for_print))
        painter.setPen(stroke)
        for stretch in _unbroken(*frame.line(x, y)):
            painter.drawPolyline(_polygon(*stretch))


@dataclass(frozen=True, eq=False)
class Area:
    """Between two curves, or from one down to the axis."""

    x: Array
    y: Array
    colour: str
    low: Array | None = None
    opacity: float = 1.0

    def paint(self, painter: QPainter, frame: Frame) -> None:
        shown, starts = frame.columns(self.x)
        x, top = self.x[shown], self.y[shown]
        low = None if self.low is None else self.low[shown]
        if starts is not None:
            x, top = x[starts], np.fmax.reduceat(top, starts)
            low = None if low is None else np.fmin.reduceat(low, starts)
        bottom = np.full(len(x), frame.height) if low is None else frame.y(low)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, frame.for_print or len(x) < 800)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(self.colour))
        painter.setOpacity(self.opacity)
        for xs, tops, bottoms in _unbroken(frame.x(x), frame.y(top), bottom):
            painter.drawPolygon(_polygon(np.append(xs, xs[::-1]), np.append(tops, bottoms[::-1])))


@dataclass(frozen=True, eq=False)
class Shading:
    """The area under a curve, in the colour of each day's code."""

    x: Array
    y: Array
    codes: Array
    colours: Sequence[str]

    def paint(self, painter: QPainter, frame: Frame) -> None:
        shown, starts = frame.columns(self.x)
        x, y, codes = self.x[shown], self.y[shown], self.codes[shown]
        if starts is not None:  # the largest flow of a pixel lends it its colour
            x, y, codes = x[starts], np.fmax.reduceat(y, starts), np.fmax.reduceat(codes, starts)
        x, y = frame.x(x), frame.y(y)
        # A day reaches halfway to each neighbour, along the line that joins them.
        edge_x = np.concatenate((x[:1], (x[1:] + x[:-1]) / 2, x[-1:]))
        edge_y = np.concatenate((y[:1], (y[1:] + y[:-1]) / 2, y[-1:]))
        edge_y = np.where(np.isnan(edge_y), frame.height, edge_y)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(Qt.PenStyle.NoPen)
        floor = [frame.height]
        for code, colour in enumerate(self.colours):
            painter.setBrush(QColor(colour))
            for a, b in zip(*spells(codes == code), strict=True):
                xs = np.concatenate((edge_x[[a, a]], x[a:b], edge_x[[b, b]]))
                ys = np.concatenate((floor, edge_y[[a]], y[a:b], edge_y[[b]], floor))
                painter.drawPolygon(_polygon(xs, ys))


@dataclass(frozen=True, eq=False)
class Points:
    x: Array
    y: Array
    colour: str
    radius: float = 2.5
    hollow: bool = False
    least_spacing: float = 0  # in pixels: any denser, and they would hide the line they sit on

    def paint(self, painter: QPainter, frame: Frame) -> None:
        shown = in_view(self.x, frame.x_range)
        if (shown.stop - shown.start) * self.least_spacing > frame.width:
            return
        painter.setPen(pen(self.colour))
        painter.setBrush(Qt.BrushStyle.NoBrush if self.hollow else QColor(self.colour))
        for x, y in zip(
            frame.x(self.x[shown]).tolist(), frame.y(self.y[shown]).tolist(), strict=True
        ):
            if 0 < x < frame.width and 0 < y < frame.height:
                painter.drawEllipse(QPointF(x, y), self.radius, self.radius)


@dataclass(frozen=True, eq=False)
class Bars:
    x: Array
    y: Array
    colour: str
    width: float = 0.7
    low: Array | None = None
    labels: Sequence[str] = ()
    label_colour: str = ""

    def paint(self, painter: QPainter, frame: Frame) -> None:
        left, right = frame.x(self.x - self.width / 2), frame.x(self.x + self.width / 2)
        top, bottom = (
            frame.y(self.y),
            frame.y(np.zeros(len(self.x)) if self.low is None else self.low),
        )
        for n in as_list(np.flatnonzero(~np.isnan(top))):
            painter.fillRect(
                QRectF(left[n], top[n], right[n] - left[n], bottom[n] - top[n]), QColor(self.colour)
            )
            if self.labels:
                painter.setPen(pen(self.label_colour))
                above = QRectF((left[n] + right[n]) / 2 - 40, top[n] - 20, 80, 20)
                painter.drawText(above, Qt.AlignmentFlag.AlignCenter, self.labels[n])


@dataclass(frozen=True, eq=False)
class Ranking:
    """Bars that lie at the heights 0, −1, −2 and so on, each with a remark after it."""

    lengths: Array
    remarks: Sequence[str]
    colour: str
    text_colour: str
    font: QFont

    def paint(self, painter: QPainter, frame: Frame) -> None:
        painter.setFont(self.font)
        painter.setPen(pen(self.text_colour))
        for row, length in enumerate(np.nan_to_num(self.lengths)):
            if frame.y_range[0] < -row < frame.y_range[1]:
                top, bottom, end = frame.y(0.5 - row), frame.y(-0.5 - row), frame.x(length)
                painter.fillRect(QRectF(0, top + 2, end, bottom - top - 4), QColor(self.colour))
                beside = QRectF(end + 5, top, frame.width, bottom - top)
                # A number that is cut off would read as another.
                if (
                    end + 5 + painter.fontMetrics().horizontalAdvance(self.remarks[row])
                    <= frame.width
                ):
                    painter.drawText(beside, Qt.AlignmentFlag.AlignVCenter, self.remarks[row])


@dataclass(frozen=True, eq=False)
class Days:
    """Shades the days of a mask: as a ribbon along the top or bottom, or at full height."""

    x: Array
    mask: Array
    colour: str
    place: str = "full"  # or "top", "bottom"
    share_needed: float = 0  # of a pixel's days; 0 keeps single days visible at any zoom

    def paint(self, painter: QPainter, frame: Frame) -> None:
        shown, starts = frame.columns(self.x)
        x, mask, step = self.x[shown], self.mask[shown], 1
        if starts is not None:
            step = int(starts[1])
            x, mask = (
                x[starts],
                np.add.reduceat(mask.astype(int), starts) > self.share_needed * step,
            )
        first, stop = spells(mask)
        left, right = frame.x(x[first] - 0.5), frame.x(x[stop - 1] + step - 0.5)
        height = {"full": frame.height, "top": RIBBON_PIXELS, "bottom": 4}[self.place]
        top = frame.height - height if self.place == "bottom" else 0
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        colour = QColor(self.colour)
        for a, b in zip(left.tolist(), right.tolist(), strict=True):
            painter.fillRect(QRectF(a, top, max(b - a, 1), height), colour)


@dataclass(frozen=True)
class Rule:
    value: float
    colour: str
    upright: bool = False

    def paint(self, painter: QPainter, frame: Frame) -> None:
        painter.setPen(pen(self.colour, 1.3 if self.upright else 1, dashed=True))
        if self.upright:
            painter.drawLine(QLineF(frame.x(self.value), 0, frame.x(self.value), frame.height))
        elif 0 < (y := frame.y(self.value)) < frame.height:
            painter.drawLine(QLineF(0, y, frame.width, y))
