"""The rows of the list of results: what each cell says, and their order."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

from qgis.PyQt.QtCore import QAbstractTableModel, QModelIndex, QObject, Qt
from qgis.PyQt.QtGui import QColor

from ...core.declare.fields import OK
from ...core.topics.quality.rules import FAIR, POOR, QUALITIES, QUALITY_LABELS, flags_in_words
from ...gis.layers.contents import StoredRow
from ...i18n import tr
from ...palette import NO_QUALITY_COLOUR, QUALITY_COLOURS
from ..common.numbers import number_text
from ..common.widgets import qgis_icon, tooltip

NAME, FIGURE, QUALITY, YEARS, SITE = range(5)


@dataclass(frozen=True)
class FigureColumn:
    """The column of the figure that is mapped."""

    heading: str = "BFI"
    tip: str = ""
    decimals: int = 2
    factor: float = 1  # from the stored unit to the one shown


def _sort_values(row: StoredRow) -> tuple[Any, ...]:
    rank = QUALITIES.index(row.quality) if row.quality in QUALITIES else None
    return (
        row.name or row.site,
        row.figure,
        len(QUALITIES) if row.set_aside else rank,
        row.years,
        row.site,
    )


def _details(row: StoredRow) -> str:
    status = "" if row.status == OK else row.status
    aside = row.set_aside and tr("Set aside: {0}.").format(row.set_aside)
    if row.is_repeat:
        aside = tr("Another row has the same site, and each site counts once.")
    cover = (
        tr("It has flows on {0}% of the days.").format(math.floor(row.cover)) if row.cover else ""
    )
    title = "  ".join(filter(None, (row.site, row.name)))
    parts = (aside, row.problem, row.outdated, status, row.notes, cover)
    return f"{title}\n" + " ".join(dict.fromkeys(filter(None, parts)))


class ResultsModel(QAbstractTableModel):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.entries: list[StoredRow] = []  # all of them, in order
        self.listed: list[StoredRow] = []  # those that the search lets through
        self.figure, self.shared_flag = FigureColumn(), ""
        self._namesakes: set[str] = set()  # ids that several agencies have
        self._warning = qgis_icon("mIconWarning")
        self._tints = {quality: QColor(QUALITY_COLOURS[quality]) for quality in (FAIR, POOR)}
        self._tints[FAIR].setAlpha(55)
        self._tints[POOR].setAlpha(95)

    @property
    def headings(self) -> tuple[str, ...]:
        return tr("Name"), self.figure.heading, tr("Quality"), tr("Years"), tr("Site")

    def texts(self, row: StoredRow) -> tuple[str, ...]:
        """A problem takes the place of the quality."""
        figure = (
            ""
            if row.figure is None
            else number_text(row.figure * self.figure.factor, f".{self.figure.decimals}f")
        )
        years = (
            "" if row.years is None else number_text(row.years, ".0f" if row.years >= 10 else ".1f")
        )
        quality = QUALITY_LABELS.get(row.quality, "")
        if row.set_aside or row.is_repeat:
            quality = tr("aside") if row.set_aside else tr("repeat")
        return row.name or row.site, figure, row.problem or quality, years, self.site_text(row)

    def site_text(self, row: StoredRow) -> str:
        return row.key if row.site in self._namesakes else row.site

    def show(self, entries: list[StoredRow], column: int, descending: bool, search: str) -> None:
        self.beginResetModel()
        counts = Counter(site for site, _ in {(row.site, row.agency) for row in entries})
        self._namesakes = {site for site, count in counts.items() if count > 1}
        self.entries = sorted(
            entries,
            key=lambda e: ((value := _sort_values(e)[column]) is not None, value),
            reverse=descending,
        )
        words = search.casefold().split()
        self.listed = [row for row in self.entries if not words or self._has_all(row, words)]
        self.endResetModel()

    def rowCount(self, parent: QModelIndex = QModelIndex()) -> int:  # noqa: B008
        return 0 if parent.isValid() else len(self.listed)

    def columnCount(self, parent: QModelIndex = QModelIndex()) -> int:  # noqa: B008
        return SITE + 1

    def headerData(
        self, section: int, orientation: Any, role: int = Qt.ItemDataRole.DisplayRole
    ) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == Qt.ItemDataRole.ToolTipRole:
            return {FIGURE: self.figure.tip, YEARS: tr("Years of flow")}.get(section)
        return self.headings[section] if role == Qt.ItemDataRole.DisplayRole else None

    def data(self, index: QModelIndex, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        entry, column, roles = self.listed[index.row()], index.column(), Qt.ItemDataRole
        if role == roles.DisplayRole:
            return self.texts(entry)[column]
        if role == roles.TextAlignmentRole and column in (FIGURE, YEARS):
            return int(Qt.AlignmentFlag.AlignCenter)
        if role == roles.DecorationRole and column == QUALITY and entry.problem:
            return self._warning
        if role == roles.ForegroundRole and (entry.set_aside or entry.is_repeat):
            return QColor(NO_QUALITY_COLOUR)
        if role == roles.BackgroundRole and column in (FIGURE, QUALITY) and not entry.set_aside:
            is_like_all = entry.quality == FAIR and entry.flags == self.shared_flag
            return None if is_like_all else self._tints.get(entry.quality)
        return tooltip(_details(entry)) if role == roles.ToolTipRole else None

    def _has_all(self, row: StoredRow, words: list[str]) -> bool:
        name, _, quality, _, site = self.texts(row)
        text = f"{name} {quality} {site} {row.set_aside} {flags_in_words(row.flags)}".casefold()
        return all(word in text for word in words)
