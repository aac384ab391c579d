"""The sortable list of a layer's results."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    Qt,
    pyqtSignal,
)
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QAbstractItemView, QTableView

from ...core.daily.spells import as_list, spells
from ...core.declare.fields import OK
from ...core.topics.quality.rules import FAIR, POOR, QUALITIES, QUALITY_LABELS
from ...gis.layers.contents import StoredRow
from ...i18n import tr
from ...palette import NO_QUALITY_COLOUR, QUALITY_COLOURS
from ..common.numbers import number_text
from ..common.widgets import qgis_icon, tooltip

_HEADINGS = (tr("Site"), tr("BFI"), tr("Quality"), tr("Years"), tr("Cover"), tr("Name"))
_TIPS = (
    "",
    "",
    tr("Sorts the doubtful together"),
    tr("Years of flow"),
    tr("Share of the period with a flow"),
    "",
)
_BFI, _QUALITY = 1, 2
_MOST_SPANS = 2000


def _sort_values(row: StoredRow) -> tuple[Any, ...]:
    rank = (
        len(QUALITIES)
        if row.set_aside
        else QUALITIES.index(row.quality)
        if row.quality in QUALITIES
        else None
    )
    return row.site, row.bfi, rank, row.years, row.cover, row.name


def _texts(row: StoredRow) -> tuple[str, ...]:
    """A problem takes the room of all the cells from the quality on."""
    bfi, years, cover = (
        "" if value is None else number_text(value, spec)
        for value, spec in (
            (row.bfi, ".2f"),
            (row.years, ".0f" if (row.years or 0) >= 10 else ".1f"),
            (row.cover and math.floor(row.cover), ".0f"),
        )
    )
    quality = QUALITY_LABELS.get(row.quality, "")
    if row.set_aside or row.is_repeat:
        quality = tr("aside") if row.set_aside else tr("repeat")
    return row.site, bfi, row.problem or quality, years, cover and f"{cover}%", row.name


def _details(row: StoredRow) -> str:
    status = "" if row.status == OK else row.status
    aside = row.set_aside and tr("Set aside: {0}.").format(row.set_aside)
    if row.is_repeat:
        aside = tr("Another row has the same site, and each site counts once.")
    parts = (row.name and f"{row.name}.", aside, row.problem, row.outdated, status, row.notes)
    return " ".join(dict.fromkeys(filter(None, parts)))


class _Model(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.entries: list[StoredRow] = []
        self._warning = qgis_icon("mIconWarning")
        self._tints = {quality: QColor(QUALITY_COLOURS[quality]) for quality in (FAIR, POOR)}
        self._tints[FAIR].setAlpha(55)
        self._tints[POOR].setAlpha(95)

    def rowCount(self, parent: QModelIndex = QModelIndex()) -> int:  # noqa: B008
        return 0 if parent.isValid() else len(self.entries)

    def columnCount(self, parent: QModelIndex = QModelIndex()) -> int:  # noqa: B008
        return len(_HEADINGS)

    def headerData(
        self, section: int, orientation: Any, role: int = Qt.ItemDataRole.DisplayRole
    ) -> Any:
        is_heading = (
            role == Qt.ItemDataRole.DisplayRole and orientation == Qt.Orientation.Horizontal
        )
        if role == Qt.ItemDataRole.ToolTipRole:
            return _TIPS[section]
        return _HEADINGS[section] if is_heading else None

    def data(self, index: QModelIndex, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        entry = self.entries[index.row()]
        if role == Qt.ItemDataRole.DisplayRole:
            return _texts(entry)[index.column()]
        if role == Qt.ItemDataRole.DecorationRole and index.column() == _QUALITY and entry.problem:
            return self._warning
        if role == Qt.ItemDataRole.ForegroundRole and (entry.set_aside or entry.is_repeat):
            return QColor(NO_QUALITY_COLOUR)
        if (
            role == Qt.ItemDataRole.BackgroundRole
            and index.column() in (_BFI, _QUALITY)
            and not entry.set_aside
        ):
            return self._tints.get(entry.quality)
        return tooltip(_details(entry)) if role == Qt.ItemDataRole.ToolTipRole else None

    def show(self, entries: list[StoredRow], column: int, descending: bool) -> None:
        self.beginResetModel()
        self.entries = sorted(
            entries,
            key=lambda e: ((value := _sort_values(e)[column]) is not None, value),
            reverse=descending,
        )
        self.endResetModel()


class ResultsList(QTableView):
    chosen = pyqtSignal(list)  # feature ids, by the user

    def __init__(self) -> None:
        super().__init__(alternatingRowColors=True, showGrid=False, wordWrap=False)
        self._model = _Model(self)
        self.setModel(self._model)
        self._highlighted: set[int] = set()
        self._is_following = False
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(10)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        header = self.horizontalHeader()
        header.setStretchLastSection(True)
        header.setHighlightSections(False)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setSortIndicator(0, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(True)
        header.sortIndicatorChanged.connect(self._sort)
        header.setMinimumSectionSize(30)
        with_arrows = (f"{heading}0" for heading in _HEADINGS[2:5])  # room for the sort's mark
        for column, widest in enumerate(("0" * 10, "0.00", *with_arrows, "0" * 24)):
            self.setColumnWidth(column, self.fontMetrics().horizontalAdvance(widest) + 10)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.selectionModel().selectionChanged.connect(self._rows_chosen)

    @property
    def entries(self) -> list[StoredRow]:
        return self._model.entries

    def feature_ids(self) -> list[int]:
        """In the order shown."""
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
            np.array([entry.feature_id in self._highlighted for entry in self.entries], dtype=bool)
        )
        selection = QItemSelection()
        for start, stop in zip(as_list(starts), as_list(stops), strict=True):
            selection.select(
                self._model.index(start, 0), self._model.index(stop - 1, len(_HEADINGS) - 1)
            )
        self._is_following = True
        self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._is_following = False
        if len(starts):
            self.scrollTo(self._model.index(int(starts[0]), 0))

    def _sort(self) -> None:
        self.show_rows(self.entries)
        self.scrollToTop()  # one sorts to see the best or the worst

    def show_rows(self, entries: list[StoredRow]) -> None:
        header = self.horizontalHeader()
        is_descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        self._model.show(entries, header.sortIndicatorSection(), is_descending)
        self.clearSpans()
        troubled = [number for number, entry in enumerate(self.entries) if entry.problem]
        for number in troubled[:_MOST_SPANS]:
            self.setSpan(number, _QUALITY, 1, len(_HEADINGS) - _QUALITY)
        self.highlight(list(self._highlighted))

    def chosen_ids(self) -> list[int]:
        spans = self.selectionModel().selection()
        return [
            entry.feature_id
            for span in spans
            for entry in self.entries[span.top() : span.bottom() + 1]
        ]

    def _rows_chosen(self) -> None:
        if not self._is_following:
            self.chosen.emit(self.chosen_ids())
