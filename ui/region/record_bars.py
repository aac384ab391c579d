"""One bar for each gauge across the years, on which a period can be dragged out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QLineF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QImage, QPainter
from qgis.PyQt.QtWidgets import QAbstractScrollArea, QFrame

from ...core.daily.spells import Array
from ...core.regional.records import RecordSpans
from ..hydrograph.plots.marks import pen
from ..hydrograph.plots.theme import current_theme
from ..hydrograph.plots.ticks import date_ticks

_MARGIN = 10
_TALLEST_ROW = 22
_CLICK_PIXELS = 4
_GAP_SHADE = 0.55  # at most, for a pixel that holds any missing day, so that no gap is lost
_FAINT = 0.3
_STRIPE = 0.8  # of every other row, where rows are too thin for a line between them
_ROOM_FOR_DOUBTS = 0.55


@dataclass(frozen=True, eq=False)
class Bar:
    label: str
    colour: str
    is_faint: bool = False
    is_doubtful: bool = False


class RecordBars(QAbstractScrollArea):
    """Only the rows in view are painted, so the number of gauges hardly matters."""

    dragged = pyqtSignal(float, float)  # days from 1970, the earlier first
    clicked = pyqtSignal(int)  # a bar's number
    hovered = pyqtSignal(int)  # or −1

    def __init__(self) -> None:
        super().__init__(frameShape=QFrame.Shape.NoFrame, minimumHeight=120)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.viewport().setMouseTracking(True)
        self.viewport().setCursor(Qt.CursorShape.CrossCursor)
        self.bars: Sequence[Bar] = ()
        self.period: tuple[int, int] | None = None  # the first day, and the day after the last
        self.covering: Array | None = None  # for each bar, whether it covers the period
        self.marked: set[int] = set()
        self.has_names = False
        self._spans = RecordSpans([])
        self._pressed: int | None = None
        self._is_drag = False
        self._picture: tuple[Any, QImage] | None = None
        self._tops: Array = np.zeros(1, dtype=int)  # of every row, and then the bottom of the last
        self._shows_names = False

    def show_bars(self, bars: Sequence[Bar], spans: RecordSpans) -> None:
        self.bars, self._spans, self._picture, self.covering = bars, spans, None, None
        self.refresh()

    def refresh(self) -> None:
        room, heights = int(self._plot.height()), self._row_heights()
        self._tops = np.append(0, np.cumsum(heights))
        self._shows_names = self._fits_a_name(heights.max(initial=0))
        self.verticalScrollBar().setRange(0, max(int(self._tops[-1]) - room, 0))
        self.verticalScrollBar().setPageStep(room)
        self.verticalScrollBar().setSingleStep(self._line)
        self.viewport().update()

    def x_of(self, day: float) -> float:
        first, stop = self._spans.extent or (0, 1)
        return float(self._plot.left() + (day - first) / (stop - first) * self._plot.width())

    def y_of(self, number: int) -> float:
        """The top of a bar's row."""
        return float(self._tops[number] - self.verticalScrollBar().value())

    def resizeEvent(self, event: Any) -> None:
        self.refresh()

    def mousePressEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed, self._is_drag = event.pos().x(), False

    def mouseMoveEvent(self, event: Any) -> None:
        x = event.pos().x()
        if self._pressed is None:
            return self.hovered.emit(self._number_at(event.pos().y()))
        self._is_drag |= abs(x - self._pressed) > _CLICK_PIXELS
        if self._is_drag and self.bars:
            self.dragged.emit(*sorted(map(self._day_at, (self._pressed, x))))

    def mouseReleaseEvent(self, event: Any) -> None:
        number = self._number_at(event.pos().y())
        if self._pressed is not None and not self._is_drag and number >= 0:
            self.clicked.emit(number)
        self._pressed = None

    def leaveEvent(self, event: Any) -> None:
        self.hovered.emit(-1)

    def paintEvent(self, event: Any) -> None:
        painter, theme, plot = QPainter(self.viewport()), current_theme(), self._plot
        painter.fillRect(self.viewport().rect(), QColor(theme.background))
        if not self._spans.extent or plot.width() < 2:
            return
        for day, text in date_ticks(*self._spans.extent, plot.width()):
            x = self.x_of(day)
            painter.setPen(pen(theme.grid))
            painter.drawLine(QLineF(x, 0, x, plot.bottom() + 3))
            painter.setPen(pen(theme.text))
            painter.drawText(
                QRectF(x - 40, plot.bottom() + 2, 80, self._line),
                Qt.AlignmentFlag.AlignCenter,
                text,
            )
        painter.setClipRect(QRectF(0, 0, self.viewport().width(), plot.height()))
        self._paint_rows(painter, theme.text)
        if self.period:
            left, right = map(self.x_of, self.period)
            shade = QColor(theme.text)
            shade.setAlpha(25)
            painter.fillRect(QRectF(left, 0, right - left, plot.height()), shade)
            painter.setPen(pen(theme.text, 1.5))
            for x in (left, right):
                painter.drawLine(QLineF(x, 0, x, plot.height()))

    def _paint_rows(self, painter: QPainter, ink: str) -> None:
        plot = self._plot
        shown = range(self._row_at(0), min(self._row_at(plot.height()) + 1, len(self.bars)))
        picture = self._bars_as_pixels(shown, int(plot.width()))
        for place, number in enumerate(shown):
            top, bar = self.y_of(number), self.bars[number]
            height = self.y_of(number + 1) - top
            gap = 0 if height < 3 else 1 if height < 10 else 3
            is_faint = bar.is_faint or (self.covering is not None and not self.covering[number])
            painter.setOpacity(_FAINT if is_faint else _STRIPE if number % 2 and not gap else 1)
            row = QRectF(plot.left(), top, plot.width(), height - gap)
            painter.drawImage(row, picture, QRectF(0, place, picture.width(), 1))
            painter.setOpacity(1)
            if number in self.marked:
                painter.fillRect(QRectF(plot.left() - 7, top, 5, max(height - gap, 3)), QColor(ink))
            if self._fits_a_name(height):
                painter.setPen(pen(ink))
                label = self.fontMetrics().elidedText(
                    bar.label, Qt.TextElideMode.ElideRight, int(plot.left()) - 14
                )
                painter.drawText(
                    QRectF(4, top - 1, plot.left(), height), Qt.AlignmentFlag.AlignVCenter, label
                )

    def _bars_as_pixels(self, shown: range, width: int) -> QImage:
        """A line of pixels for each bar. It is kept, since a drag repaints the same rows."""
        if not (self._picture and self._picture[0] == (shown, width)):
            edges = np.linspace(*(self._spans.extent or (0, 1)), width + 1)
            pixels = np.zeros((len(shown), width, 4), dtype=np.uint8)
            for line, number in zip(pixels, shown, strict=True):
                shares = self._spans.shares(number, edges)
                line[:, :3] = QColor(self.bars[number].colour).getRgb()[:3]
                line[:, 3] = 255 * np.where(shares > 1 - 1e-6, 1, _GAP_SHADE * shares)
            image = QImage(pixels.tobytes(), width, len(shown), QImage.Format.Format_RGBA8888)
            self._picture = (shown, width), image.copy()
        return self._picture[1]

    @property
    def _line(self) -> int:
        return int(self.fontMetrics().height())

    def _row_heights(self) -> Array:
        """All rows fit the view if they can. Doubtful ones stay tall when the rest grow thin."""
        room, count = self._plot.height(), len(self.bars)
        least = self._line if self.has_names else 1
        even = np.clip(room // max(count, 1), least, _TALLEST_ROW)
        doubtful = np.array([bar.is_doubtful for bar in self.bars], dtype=bool)
        tall = min(_ROOM_FOR_DOUBTS * room // max(doubtful.sum(), 1), self._line - 2)
        if tall <= even or doubtful.all():
            return np.full(count, int(even))
        thin = max((room - tall * doubtful.sum()) // (~doubtful).sum(), 1)
        return np.where(doubtful, tall, thin).astype(int)

    def _fits_a_name(self, height: float) -> bool:
        return bool(height >= self._line - 2)

    @property
    def _plot(self) -> QRectF:
        size = self.viewport().size()
        left = min(0.3 * size.width(), 220) if self._shows_names else 2 * _MARGIN
        return QRectF(left, 0, size.width() - left - 2 * _MARGIN, size.height() - self._line - 6)

    def _day_at(self, x: float) -> float:
        first, stop = self._spans.extent or (0, 1)
        share = min(max((x - self._plot.left()) / self._plot.width(), 0), 1)
        return float(first + share * (stop - first))

    def _row_at(self, y: float) -> int:
        return int(np.searchsorted(self._tops, y + self.verticalScrollBar().value(), "right")) - 1

    def _number_at(self, y: float) -> int:
        number = self._row_at(y)
        return number if 0 <= y < self._plot.height() and number < len(self.bars) else -1
