"""The sortable list of a layer's results."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsVectorLayer, QgsVectorLayerFeatureSource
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
from ...core.monitor import Monitor
from ...core.sources.site_ids import site_text
from ...gis.layers.features import name_field, plain_request, value_of
from ...gis.tasks import LatestTask
from ...i18n import tr
from ..common.numbers import number_text
from ..common.widgets import qgis_icon, tooltip

_HEADINGS = (tr("Site"), tr("BFI"), tr("Name or reason"))


class Entry(NamedTuple):
    site: str
    bfi: float | None
    text: str
    details: str
    feature_id: int
    has_failed: bool


class _Model(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.entries: list[Entry] = []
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
            return (entry.site, bfi, entry.text)[index.column()]
        if role == Qt.ItemDataRole.DecorationRole and index.column() == 1 and entry.has_failed:
            return self._warning
        return tooltip(entry.details) if role == Qt.ItemDataRole.ToolTipRole else None

    def show(self, entries: list[Entry], column: int, descending: bool) -> None:
        self.beginResetModel()
        self.entries = sorted(
            entries, key=lambda e: (e[column] is not None, e[column]), reverse=descending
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
        self.setColumnWidth(1, self.fontMetrics().horizontalAdvance("0.00") + 24)
        self.selectionModel().selectionChanged.connect(self._rows_chosen)

    @property
    def entries(self) -> list[Entry]:
        return self._model.entries

    def feature_ids(self) -> list[int]:
        """In the order shown."""
        return [entry.feature_id for entry in self.entries]

    def load(self, layer: QgsVectorLayer | None, site_field: str) -> None:
        self.stop()
        if layer is None or layer.fields().lookupField("bf_status") < 0:
            return self._show([])
        features, name = QgsVectorLayerFeatureSource(layer), name_field(layer.fields()) or ""
        request = plain_request(
            layer.fields(), ("site_no", site_field, name, "bfi", "bf_status", "bf_notes")
        )

        def read(monitor: Monitor) -> list[Entry]:
            entries = []
            for feature in features.getFeatures(request):
                monitor.checkpoint()
                if status := value_of(feature, "bf_status"):
                    entries.append(_entry(feature, site_field, name, str(status)))
            return entries

        self._task.start(read, self._show)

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

    def _show(self, entries: list[Entry]) -> None:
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


def _entry(feature: Any, site_field: str, name_field: str, status: str) -> Entry:
    site = site_text(value_of(feature, "site_no")) or site_text(value_of(feature, site_field)) or ""
    name, bfi, has_failed = (
        str(value_of(feature, name_field) or ""),
        value_of(feature, "bfi"),
        status != OK,
    )
    details = " ".join(
        filter(None, (name and f"{name}.", status * has_failed, value_of(feature, "bf_notes")))
    )
    return Entry(
        site,
        bfi if isinstance(bfi, float) else None,
        status if has_failed else name,
        details,
        feature.id(),
        has_failed,
    )
