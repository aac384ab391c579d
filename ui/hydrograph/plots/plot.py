"""The base of every plot: a legend above a grid of panes."""

from __future__ import annotations

from typing import Any, ClassVar

from qgis.PyQt.QtCore import QEvent, QPointF, pyqtSignal
from qgis.PyQt.QtGui import QFont
from qgis.PyQt.QtWidgets import QApplication

from .graph import pg
from .legend import Key, Legend
from .pane import Pane
from .theme import Theme
from .ticks import Ticker, date_ticks


class Plot(pg.GraphicsLayoutWidget):
    hovered = pyqtSignal(str)

    label: ClassVar[str]
    legend: Any = None  # the base class resizes itself before there is one

    def __init__(self, theme: Theme, for_print: bool = False) -> None:
        super().__init__()
        self.theme, self.for_print = theme, for_print
        self.plot_font = QFont(QApplication.font())
        self.plot_font.setPointSizeF(
            9 if for_print else max(0.88 * self.plot_font.pointSizeF(), 7.5)
        )
        self.setBackground(theme.background)
        self.ci.setContentsMargins(6, 3, 12, 4)
        self.ci.setSpacing(0)
        self.legend = Legend(theme, self.plot_font)
        self.panes: list[Pane] = []
        self.pointed_height = 0.0  # of the mouse, on the axis of the pane that it is over
        self.build()
        self.ci.addItem(self.legend, 0, 0, 1, self.ci.layout.columnCount())
        self.scene().sigMouseMoved.connect(self._hover)

    def build(self) -> None:
        raise NotImplementedError

    def readout(self, pane: Pane, x: float) -> tuple[float, str] | None:
        """Where the cursor snaps to, and what to say of that place."""
        return None

    def show_keys(self, keys: list[Key]) -> None:
        self.legend.keys = keys
        self.resizeEvent(None)

    def fit_height(self) -> None:
        """Lets a view drop what it can spare when it is low."""

    def resizeEvent(self, event: Any) -> None:
        if self.legend and not self.closed:
            self.fit_height()
            self.ci.layout.setRowFixedHeight(0, self.legend.height_at(self.width() - 12))
            self.ci.layout.activate()
        super().resizeEvent(event)

    def add_pane(
        self,
        row: int,
        ticker: Ticker = date_ticks,
        column: int = 0,
        rows: int = 1,
        labelled: bool = True,
    ) -> Pane:
        pane = Pane(self.theme, self.plot_font, self.for_print, ticker)
        top, left = 1 + 2 * row, 2 * column
        self.ci.addItem(pane.left, top, left, 2 * rows - 1)
        if column:
            self.ci.layout.setColumnSpacing(left - 1, 14)
        self.ci.addItem(pane.box, top, left + 1, 2 * rows - 1)
        self.ci.addItem(pane.bottom, top + 2 * rows - 1, left + 1)
        if not labelled:
            pane.bottom.setStyle(showValues=False)
            pane.bottom.setHeight(6)
        self.panes.append(pane)
        return pane

    def share_width(self, *shares: int) -> None:
        for column, share in enumerate(shares):
            self.ci.layout.setColumnStretchFactor(2 * column + 1, share)

    def leaveEvent(self, event: QEvent) -> None:
        self._hover(QPointF(-1, -1))
        super().leaveEvent(event)

    def _hover(self, position: QPointF) -> None:
        text = ""
        for pane in self.panes:
            found = None
            if pane.marks and pane.box.sceneBoundingRect().contains(position):
                pointed = pane.box.mapSceneToView(position)
                self.pointed_height = pointed.y()
                found = self.readout(pane, pointed.x())
            cursor, text = found or (None, text)
            if cursor != pane.cursor:
                pane.cursor = cursor
                pane.repaint()
        self.hovered.emit(text)
