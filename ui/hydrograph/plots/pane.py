"""One set of axes: a pyqtgraph view box and axes, with our marks painted inside."""

from __future__ import annotations

import html
import weakref
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QLineF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QFontMetrics, QPainter
from qgis.PyQt.QtWidgets import QGraphicsItem

from ....core.daily.spells import Array
from .graph import pg
from .marks import RIBBON_PIXELS, Frame, Mark, in_view, pen
from .theme import Theme
from .ticks import Ticker, date_ticks, linear_ticks, log_ticks

_HEADROOM_PIXELS = RIBBON_PIXELS + 7


class Axis(pg.AxisItem):
    def __init__(self, side: str, ticker: Ticker, theme: Theme, font: QFont) -> None:
        super().__init__(side, pen=theme.muted, textPen=theme.text, maxTickLength=4)
        self.ticker = ticker
        self._texts: dict[float, str] = {}
        self._colour = theme.text
        self.setTickFont(font)
        self.label.setFont(font)
        self.enableAutoSIPrefix(False)
        self.setStyle(hideOverlappingLabels=side == "bottom")

    def set_caption(self, text: str) -> None:
        if html.escape(text) != self.labelText:
            self.setLabel(html.escape(text), color=self._colour)
            if self.orientation == "bottom":
                self.setHeight(2 * QFontMetrics(self.label.font()).height() + 10)

    def tickValues(self, low: float, high: float, pixels: float) -> list[tuple[float, list[float]]]:
        self._texts = dict(self.ticker(low, high, pixels)) if high > low else {}
        return [(1.0, list(self._texts))]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [self._texts[value] for value in values]


class _Painting(QGraphicsItem):
    def __init__(self, pane: Pane) -> None:
        super().__init__(pane.box)
        self._pane = weakref.ref(pane)
        self._rect = QRectF()
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
        self.setZValue(-200)  # under the box's own items, such as the overview's window

    def resize(self, rect: QRectF) -> None:
        self.prepareGeometryChange()
        self._rect = rect

    def boundingRect(self) -> QRectF:
        return self._rect

    def paint(self, painter: QPainter, option: Any, widget: Any = None) -> None:
        if (pane := self._pane()) and not self._rect.isEmpty():
            pane.paint(painter)


class Pane:
    def __init__(
        self, theme: Theme, font: QFont, for_print: bool, x_ticker: Ticker = date_ticks
    ) -> None:
        self._theme, self._font, self._for_print = theme, font, for_print
        self.box = pg.ViewBox(enableMenu=False, defaultPadding=0)
        self.box.disableAutoRange()
        self.box.setMouseEnabled(x=x_ticker is date_ticks, y=False)
        self.left = Axis("left", linear_ticks(30), theme, font)
        self.bottom = Axis("bottom", x_ticker, theme, font)
        self.left.setWidth(
            QFontMetrics(font).horizontalAdvance("100,000") + QFontMetrics(font).height() + 6
        )
        self.bottom.setHeight(QFontMetrics(font).height() + 7)
        self.box.setMinimumHeight(10)
        for axis in (self.left, self.bottom):
            axis.linkToView(self.box)
        self.marks: list[Mark] = []
        self.tag = ""  # a word in the corner, where several panes need telling apart
        self.cursor: float | None = None
        self.has_grid = True
        self._log_floor: float | None = None
        self._fitted: tuple[Array, list[Array]] | None = None
        self._painting = _Painting(self)
        self.box.sigXRangeChanged.connect(self._fit)
        self.box.sigResized.connect(self._resized)

    def show(
        self, marks: list[Mark], caption: str, x: Array, fit: list[Array], log: bool = False
    ) -> None:
        """The vertical axis follows the part of the `fit` series that is in view."""
        self.marks, self._fitted = marks, (x, fit)
        positive = [values[values > 0].min() for values in fit if (values > 0).any()]
        self._log_floor = min(positive) / 2 if log and positive else None
        self.left.ticker = linear_ticks(30) if self._log_floor is None else log_ticks
        self.left.set_caption(caption)
        self.left.picture = None
        self._fit()

    def fix_y(self, low: float, high: float) -> None:
        self._fitted = None
        self.box.setYRange(low, high, padding=0)

    def repaint(self) -> None:
        self._painting.update()

    def frame(self) -> Frame:
        x_range, y_range = self.box.viewRange()
        return Frame(
            x_range,
            y_range,
            self.box.width(),
            self.box.height(),
            self._log_floor,
            self._for_print,
        )

    def paint(self, painter: QPainter) -> None:
        frame = self.frame()
        painter.setClipRect(QRectF(0, 0, frame.width, frame.height), Qt.ClipOperation.IntersectClip)
        painter.setFont(self._font)
        painter.setPen(pen(self._theme.grid))
        for value, _ in (
            self.left.ticker(frame.y_range[0], frame.y_range[1], frame.height)
            if self.has_grid
            else ()
        ):
            painter.drawLine(QLineF(0, frame.axis_y(value), frame.width, frame.axis_y(value)))
        for mark in self.marks:
            painter.save()
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            mark.paint(painter, frame)
            painter.restore()
        if self.cursor is not None:
            painter.setPen(pen(self._theme.muted))
            painter.drawLine(QLineF(frame.x(self.cursor), 0, frame.x(self.cursor), frame.height))
        if self.tag:
            metrics = painter.fontMetrics()
            corner = QRectF(2, 1, metrics.horizontalAdvance(self.tag) + 8, metrics.height())
            painter.fillRect(corner, QColor(self._theme.background))
            painter.setPen(pen(self._theme.text))
            painter.drawText(corner, Qt.AlignmentFlag.AlignCenter, self.tag)

    def _resized(self) -> None:
        self._painting.resize(QRectF(0, 0, self.box.width(), self.box.height()))
        self._fit()

    def _fit(self) -> None:
        self.repaint()
        if self._fitted is None:
            return
        x, series = self._fitted
        shown = in_view(x, self.box.viewRange()[0])
        values = np.concatenate([values[shown] for values in series])
        low, high = np.fmin.reduce(values, initial=np.inf), np.fmax.reduce(values, initial=-np.inf)
        if low > high:
            return
        stretch = 1 + 1.1 * _HEADROOM_PIXELS / max(self.box.height() - _HEADROOM_PIXELS, 40)
        if self._log_floor is None:
            low = min(low, 0)
            span = (high - low) or 1
            self.box.setYRange(low - 0.05 * span * (low < 0), low + stretch * span, padding=0)
        else:
            low, high = np.log10(np.maximum([low, high], self._log_floor))
            span = max(high - low, 0.3)
            self.box.setYRange(low - 0.1 * span, low + stretch * span, padding=0)
