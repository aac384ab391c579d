"""A title and legend that wrap above the panes. Text is painted as it is, never as HTML."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from qgis.PyQt.QtCore import QLineF, QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QFontMetricsF, QPainter
from qgis.PyQt.QtWidgets import QGraphicsWidget

from .marks import pen
from .theme import Theme

_SWATCH_WIDTH, _GAP = 11, 10


@dataclass(frozen=True)
class Key:
    label: str
    colour: str = ""
    shape: str = "box"  # or "line", "dash", "dot", "ring"; nothing without a colour


class Legend(QGraphicsWidget):
    def __init__(self, theme: Theme, font: QFont) -> None:
        super().__init__()
        self._theme, self._font = theme, font
        self._line_height = QFontMetricsF(font).height() + 1
        self.keys: list[Key] = []
        self.title = ""
        self.credits: list[str] = []  # under the keys, a line each
        self._width = 0.0

    def height_at(self, width: float) -> float:
        self._width = width
        self.update()
        return max((place.bottom() for _, place in self._places()), default=self._line_height) + 5

    def paint(self, painter: QPainter, option: Any, widget: Any = None) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if self.title:
            bold = QFont(self._font)
            bold.setBold(True)
            painter.setFont(bold)
            painter.setPen(pen(self._theme.text))
            painter.drawText(QPointF(0, self._line_height - 3), self.title)
        painter.setFont(self._font)
        for key, place in self._places():
            if key.colour:
                _paint_swatch(
                    painter, key, QPointF(place.left() + _SWATCH_WIDTH / 2, place.center().y())
                )
                place.setLeft(place.left() + _SWATCH_WIDTH + 4)
            painter.setPen(pen(self._theme.text))
            room = self._width - place.left() + _GAP
            text = QFontMetricsF(self._font).elidedText(
                key.label, Qt.TextElideMode.ElideRight, room
            )
            painter.drawText(place, Qt.AlignmentFlag.AlignVCenter, text)

    def _places(self) -> Iterator[tuple[Key, QRectF]]:
        metrics = QFontMetricsF(self._font)
        x, y = 0.0, 1.3 * self._line_height if self.title else 0.0
        for key in self.keys:
            width = metrics.horizontalAdvance(key.label) + (_SWATCH_WIDTH + 4) * bool(key.colour)
            if x and x + width > self._width:
                x, y = 0.0, y + self._line_height
            yield key, QRectF(x, y, width + _GAP, self._line_height)
            x += width + _GAP
        for line, credit in enumerate(self.credits, start=bool(self.keys)):
            yield (
                Key(credit),
                QRectF(0, y + line * self._line_height, self._width, self._line_height),
            )


def _paint_swatch(painter: QPainter, key: Key, centre: QPointF) -> None:
    x, y, half = centre.x(), centre.y(), _SWATCH_WIDTH / 2
    painter.setPen(pen(key.colour, 1 if key.shape == "ring" else 1.6, key.shape == "dash"))
    painter.setBrush(QColor(key.colour) if key.shape == "dot" else Qt.BrushStyle.NoBrush)
    if key.shape == "box":
        painter.fillRect(QRectF(x - half, y - 4.5, 2 * half, 9), QColor(key.colour))
    elif key.shape in ("dot", "ring"):
        painter.drawEllipse(centre, 2.5, 2.5)
    else:
        painter.drawLine(QLineF(x - half, y, x + half, y))
