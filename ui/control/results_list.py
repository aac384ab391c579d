"""The sortable list of a layer's results."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    Qt,
    pyqtSignal,
)
from qgis.PyQt.QtWidgets import QAbstractItemView, QTableView

from ...core.daily.spells import as_list, spells
from ...core.declare.fields import OK
from ...gis.layers.contents import StoredRow, reading_rows
from ...gis.layers.failures import noted_failures
from ...gis.layers.schema import has_results
from ...gis.tasks import LatestTask
from ...i18n import tr
from ..common.numbers import number_text
from ..common.widgets import qgis_icon, tooltip

_HEADINGS = (tr("Site"), tr("BFI"), tr("Name or reason"))


def _cells(row: StoredRow) -> tuple[str, float | None, str]:
    return row.site, row.bfi, row.problem or row.name


def _details(row: StoredRow) -> str:
    status = "" if row.status == OK else row.status
    parts = (row.name and f"{row.name}.", row.problem, row.outdated, status, row.notes)
    return " ".join(dict.fromkeys(filter(None, parts)))


class _Model(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.entries: list[StoredRow] = []
        self._warning = qgis_icon("mIconWarning")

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
        return _HEADINGS[section] if is_heading else None

    def data(self, index: QModelIndex, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        entry = self.entries[index.row()]
        if role == Qt.ItemDataRole.DisplayRole:
            bfi = "" if entry.bfi is None else number_text(entry.bfi, ".2f")
            return (entry.site, bfi, _cells(entry)[2])[index.column()]
        if role == Qt.ItemDataRole.DecorationRole and index.column() == 1 and entry.problem:
            return self._warning
        return tooltip(_details(entry)) if role == Qt.ItemDataRole.ToolTipRole else None

    def show(self, entries: list[StoredRow], column: int, descending: bool) -> None:
        self.beginResetModel()
        self.entries = sorted(
            entries,
            key=lambda e: (_cells(e)[column] is not None, _cells(e)[column]),
            reverse=descending,
        )
        self.endResetModel()


class ResultsList(QTableView):
    chosen = pyqtSignal(list)  # feature ids, by the user
    loaded = pyqtSignal()

    def __init__(self) -> None:
        super().__init__(alternatingRowColors=True, showGrid=False, wordWrap=False)
        self._model = _Model(self)
        self.setModel(self._model)
        self._task = LatestTask(tr("Listing baseflow results"), self.setToolTip)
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
        header.sortIndicatorChanged.connect(lambda: self._show(self.entries))
        self.setColumnWidth(0, self.fontMetrics().horizontalAdvance("0" * 11) + 6)
        self.setColumnWidth(1, self.fontMetrics().horizontalAdvance("0.00") + 34)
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

    def load(self, layer: QgsVectorLayer | None, site_field: str) -> None:
        self.stop()
        if layer is None or not (has_results(layer.fields()) or noted_failures(layer)):
            return self._show([])
        self._task.start(reading_rows(layer, site_field), self._show)

    def stop(self) -> None:
        self._task.stop()

    def highlight(self, feature_ids: list[int]) -> None:
        """Follows the map, without announcing a choice."""
        self._highlighted = set(feature_ids)
        if self._highlighted == set(self._chosen_ids()):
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

    def _show(self, entries: list[StoredRow]) -> None:
        header = self.horizontalHeader()
        is_descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        self._model.show(entries, header.sortIndicatorSection(), is_descending)
        self.highlight(list(self._highlighted))
        self.loaded.emit()

    def _chosen_ids(self) -> list[int]:
        spans = self.selectionModel().selection()
        return [
            entry.feature_id
            for span in spans
            for entry in self.entries[span.top() : span.bottom() + 1]
        ]

    def _rows_chosen(self) -> None:
        if not self._is_following:
            self.chosen.emit(self._chosen_ids())
