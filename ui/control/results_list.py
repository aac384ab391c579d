"""The list of a layer's results, which can be sorted, searched and copied."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QEvent, QItemSelection, QItemSelectionModel, Qt, pyqtSignal
from qgis.PyQt.QtGui import QKeySequence, QPainter
from qgis.PyQt.QtWidgets import QAbstractItemView, QApplication, QHeaderView, QTableView

from ...core.daily.spells import as_list, spells
from ...core.declare.fields import OK
from ...gis.layers.contents import StoredRow
from ...gis.output.formats import guarded
from ...i18n import tr
from .results_model import FIGURE, NAME, QUALITY, SITE, YEARS, FigureColumn, ResultsModel

_MOST_SPANS = 2000


class ResultsList(QTableView):
    chosen = pyqtSignal(list)  # feature ids, by the user

    def __init__(self) -> None:
        super().__init__(alternatingRowColors=True, showGrid=False, wordWrap=False)
        self._model = ResultsModel(self)
        self.setModel(self._model)
        self._highlighted: set[int] = set()
        self._is_following, self._search = False, ""
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(10)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        header = self.horizontalHeader()
        header.setSectionResizeMode(NAME, QHeaderView.ResizeMode.Stretch)
        header.setHighlightSections(False)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setSortIndicator(SITE, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(True)
        header.sortIndicatorChanged.connect(self._sort)
        header.setMinimumSectionSize(30)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.selectionModel().selectionChanged.connect(self._rows_chosen)

    @property
    def entries(self) -> list[StoredRow]:
        return self._model.entries

    def feature_ids(self) -> list[int]:
        """Of all rows in their order, whether or not the search lets them through."""
        return [entry.feature_id for entry in self.entries]

    def failed_ids(self) -> list[int]:
        """The gauges that the last run could not update, and those without a BFI."""
        return [row.feature_id for row in self.entries if row.failure or row.status != OK]

    def highlight(self, feature_ids: list[int]) -> None:
        """Follows the map, without announcing a choice."""
        self._highlighted = set(feature_ids)
        if self._highlighted == set(self.chosen_ids()):
            return
        starts, stops = spells(
            np.array([entry.feature_id in self._highlighted for entry in self._model.listed], bool)
        )
        selection = QItemSelection()
        for start, stop in zip(as_list(starts), as_list(stops), strict=True):
            selection.select(self._model.index(start, 0), self._model.index(stop - 1, SITE))
        self._is_following = True
        self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._is_following = False
        if len(starts):
            self.scrollTo(self._model.index(int(starts[0]), 0))

    def height_for(self, rows: int) -> int:
        chrome = self.horizontalHeader().sizeHint().height() + 2 * self.frameWidth()
        return int(chrome + rows * self.verticalHeader().defaultSectionSize())

    def search(self, text: str) -> None:
        self._search = text
        self._show(self.entries)

    def show_rows(self, entries: list[StoredRow], figure: FigureColumn, shared_flag: str) -> None:
        self._model.figure, self._model.shared_flag = figure, shared_flag
        self._show(entries)
        longest_site = max(map(self._model.site_text, entries), key=len, default="")[:15]
        largest = max(entries, key=lambda entry: abs(entry.figure or 0), default=None)
        cells = {FIGURE: self._model.texts(largest)[FIGURE] if largest else "", SITE: longest_site}
        for column in (FIGURE, QUALITY, YEARS, SITE):
            texts = *f"{self._model.headings[column]} ".split("\n"), cells.get(column, "") + " "
            self.setColumnWidth(column, max(map(self.fontMetrics().horizontalAdvance, texts)) + 10)

    def chosen_ids(self) -> list[int]:
        spans = self.selectionModel().selection()
        return [
            entry.feature_id
            for span in spans
            for entry in self._model.listed[span.top() : span.bottom() + 1]
        ]

    def copy(self) -> None:
        """Copies the listed rows for a spreadsheet; or only the chosen, if there are several."""
        chosen = set(self.chosen_ids())
        rows = [row for row in self._model.listed if len(chosen) < 2 or row.feature_id in chosen]
        lines = (self._model.headings, *map(self._model.texts, rows))
        cells = ((guarded(" ".join(cell.split())) for cell in line) for line in lines)
        QApplication.clipboard().setText("\n".join(map("\t".join, cells)))

    def paintEvent(self, event: Any) -> None:
        super().paintEvent(event)
        if self.entries and not self._model.listed:
            area, text = self.viewport().rect(), tr("No gauge matches the search.")
            QPainter(self.viewport()).drawText(area, Qt.AlignmentFlag.AlignCenter, text)

    def keyPressEvent(self, event: Any) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            return self.copy()
        super().keyPressEvent(event)

    def event(self, event: Any) -> bool:
        """Keeps the key for copying from QGIS, which would copy the features."""
        is_shortcut = event.type() == QEvent.Type.ShortcutOverride
        if is_shortcut and event.matches(QKeySequence.StandardKey.Copy):
            event.accept()
        return bool(super().event(event))

    def _sort(self) -> None:
        self._show(self.entries)
        self.scrollToTop()  # one sorts to see the best or the worst

    def _show(self, entries: list[StoredRow]) -> None:
        header = self.horizontalHeader()
        is_descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        self._model.show(entries, header.sortIndicatorSection(), is_descending, self._search)
        self.clearSpans()
        troubled = [number for number, entry in enumerate(self._model.listed) if entry.problem]
        for number in troubled[:_MOST_SPANS]:
            self.setSpan(number, QUALITY, 1, SITE + 1 - QUALITY)
        self.highlight(list(self._highlighted))

    def _rows_chosen(self) -> None:
        if not self._is_following:
            self.chosen.emit(self.chosen_ids())
