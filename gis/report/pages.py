"""Fills the pages of a print layout from the top down, with ordinary items."""

from __future__ import annotations

import base64
from collections.abc import Iterator, Sequence
from typing import Any

from qgis.core import (
    QgsLayoutFrame,
    QgsLayoutItemLabel,
    QgsLayoutItemManualTable,
    QgsLayoutItemPage,
    QgsLayoutItemPicture,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsPrintLayout,
    QgsTableCell,
    QgsTextFormat,
)
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QFontMetricsF

from ..compat import set_label_font
from .charts import Chart
from .figures import Rows

# All lengths are in millimetres.
PAPERS = {"A4": (210.0, 297.0), "Letter": (215.9, 279.4)}
WIDTH = 180.0
_TOP, _FOOT, _GAP = 15.0, 17.0, 2.0
ROW_HEIGHT, _CELL_MARGIN, _TABLE_POINTS = 4.8, 0.8, 7.5
_LINE_HEIGHT = 3.3
_MM_PER_POINT = 25.4 / 72
_MEASURING_PIXELS = 200
INK, MUTED, WARNING = "#1d2226", "#5c666e", "#b3400c"


def text_format(points: float, bold: bool = False, colour: str = INK) -> QgsTextFormat:
    font, made = QFont(), QgsTextFormat()
    font.setBold(bold)
    made.setFont(font)
    made.setSize(points)
    made.setColor(QColor(colour))
    return made


def _metrics(points: float, bold: bool) -> tuple[QFontMetricsF, float]:
    """Of a large font, which measures without rounding; and its millimetres per pixel."""
    font = QFont()
    font.setBold(bold)
    font.setPixelSize(_MEASURING_PIXELS)
    return QFontMetricsF(font), points * _MM_PER_POINT / _MEASURING_PIXELS


def column_width(text: str) -> float:
    """Of a table's column that holds it whole."""
    metrics, scale = _metrics(_TABLE_POINTS, False)
    return float(metrics.horizontalAdvance(text) * scale + 2 * _CELL_MARGIN + 2)


def literal(text: str) -> str:
    """A label would evaluate what stands between [% and %]."""
    return text.replace("[%", "[% '[' %]%")


class Pages:
    def __init__(self, layout: QgsPrintLayout, paper: str, footer: str) -> None:
        self.layout, self.paper, self._footer = layout, PAPERS[paper], footer
        self.left, self.y = (self.paper[0] - WIDTH) / 2, _TOP
        self._page = -1

    @property
    def room(self) -> float:
        return self.paper[1] - _FOOT - self.y

    def new_page(self) -> None:
        page = QgsLayoutItemPage(self.layout)
        page.setPageSize(QgsLayoutSize(*self.paper))
        self.layout.pageCollection().addPage(page)
        self._page, self.y = self._page + 1, self.paper[1] - _FOOT + 4
        footer = literal(self._elided(self._footer, WIDTH - 20, 7))
        self._label(f"{footer}  ·  [% @layout_page %]", text_format(7, colour=MUTED), 5)
        self.y = _TOP

    def make_room(self, height: float) -> None:
        if height > self.room and self.y > _TOP:
            self.new_page()

    def place(self, item: Any, x: float, width: float, height: float) -> None:
        """At the current height, and `x` from the left margin."""
        item.attemptResize(QgsLayoutSize(width, height))
        item.attemptMove(QgsLayoutPoint(self.left + x, self.y), page=self._page)

    def heading(self, text: str, points: float = 11) -> None:
        self.make_room(30)
        self.y += _GAP if self.y > _TOP else 0
        self.paragraph(text, points, bold=True, gap=1)

    def paragraph(
        self,
        text: str,
        points: float = 8.5,
        bold: bool = False,
        colour: str = INK,
        gap: float = _GAP,
    ) -> None:
        height = self.height_of(text, points, bold)
        if height > self.paper[1] - _TOP - _FOOT:  # a label cannot run on to the next page
            middle = text.rfind(" ", 1, len(text) // 2) + 1 or len(text) // 2
            self.paragraph(text[:middle], points, bold, colour, gap)
            return self.paragraph(text[middle:], points, bold, colour, gap)
        self.make_room(height)
        self._label(literal(text), text_format(points, bold, colour), height)
        self.y += height + gap

    def height_of(self, text: str, points: float = 8.5, bold: bool = False) -> float:
        metrics, scale = _metrics(points, bold)
        # A little narrower than the label, since versions of QGIS wrap slightly differently.
        box = QRectF(0, 0, 0.98 * WIDTH / scale, 0)
        return float(
            metrics.boundingRect(box, Qt.TextFlag.TextWordWrap, text).height() * scale * 1.03
        )

    def table(
        self, rows: Rows, widths: Sequence[float], numbers: range, x: float = 0
    ) -> Iterator[None]:
        """Yields after each page's part. The columns in `numbers` are set to the right."""
        heading, *rest = rows
        heading = [self._wrapped(text, width) for text, width in zip(heading, widths, strict=True)]
        extra = _LINE_HEIGHT * max(text.count("\n") for text in heading)
        while rest:
            self.make_room(min(len(rest) + 1, 5) * ROW_HEIGHT + extra)
            count = int((self.room - extra) / ROW_HEIGHT) - 1
            self._table([heading, *rest[:count]], widths, numbers, x, extra)
            rest = rest[count:]
            yield

    def chart(self, chart: Chart, x: float = 0) -> QgsLayoutItemPicture:
        """Adds a picture. It is embedded, so that the project needs no other file."""
        self.make_room(chart.height)
        picture = QgsLayoutItemPicture(self.layout)
        self.layout.addLayoutItem(picture)
        self.place(picture, x, chart.width, chart.height)
        encoded = base64.b64encode(chart.svg.encode()).decode("ascii")
        picture.setPicturePath(f"base64:{encoded}", QgsLayoutItemPicture.Format.FormatSVG)
        self.y += chart.height + _GAP
        return picture

    def _label(self, text: str, looks: QgsTextFormat, height: float) -> None:
        label = QgsLayoutItemLabel(self.layout)
        label.setText(text)
        label.setMargin(0)
        label.setHAlign(Qt.AlignmentFlag.AlignLeft)
        set_label_font(label, looks)
        self.layout.addLayoutItem(label)
        self.place(label, 0, WIDTH, height)

    def _table(
        self, rows: Rows, widths: Sequence[float], numbers: range, x: float, extra: float
    ) -> None:
        """`extra` is the height of the heading's further lines."""
        inner = [width - 2 * _CELL_MARGIN for width in widths]
        contents = []
        for number, row in enumerate(rows):
            cells = [
                QgsTableCell(self._elided(t, w, _TABLE_POINTS) if number else t)
                for t, w in zip(row, inner, strict=True)
            ]
            for column, cell in enumerate(cells):
                if column in numbers:
                    cell.setHorizontalAlignment(Qt.AlignmentFlag.AlignRight)
                if number % 2 == 0:
                    cell.setBackgroundColor(QColor("#f4f6f8" if number else "#dcebf5"))
            contents.append(cells)
        table = QgsLayoutItemManualTable.create(self.layout)
        self.layout.addMultiFrame(table)
        table.setShowGrid(False)
        table.setCellMargin(_CELL_MARGIN)
        table.setContentTextFormat(text_format(_TABLE_POINTS))
        table.setTableContents(contents)
        table.setColumnWidths(inner)
        table.setRowHeights(
            [ROW_HEIGHT - 2 * _CELL_MARGIN + extra * (not n) for n in range(len(rows))]
        )
        frame, height = QgsLayoutFrame(self.layout, table), len(rows) * ROW_HEIGHT + extra + 1
        table.addFrame(frame)
        self.place(frame, x, sum(widths), height)
        self.y += height + _GAP

    def _wrapped(self, heading: str, width: float) -> str:
        lines = [""]
        for word in heading.split():
            if lines[-1] and column_width(f"{lines[-1]} {word}") - 1 > width:
                lines.append("")
            lines[-1] = f"{lines[-1]} {word}".strip()
        return "\n".join(lines)

    def _elided(self, text: str, width: float, points: float) -> str:
        metrics, scale = _metrics(points, False)
        return str(
            metrics.elidedText(" ".join(text.split()), Qt.TextElideMode.ElideRight, width / scale)
        )
