"""The card of a clicked place: its area, and each estimate with its interval."""

from __future__ import annotations

import html
from collections.abc import Sequence

from qgis.gui import QgsDoubleSpinBox
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QTextBrowser

from ...gis.figures import Units
from ...i18n import tr


class AreaBox(QgsDoubleSpinBox):
    entered = pyqtSignal()  # by the user

    def __init__(self) -> None:
        super().__init__(maximum=10_000_000, decimals=2, keyboardTracking=False)
        self.setToolTip(tr("The area that drains to the place. Type another to replace it."))
        self.setClearValue(0, tr("Enter the area"))
        self._per_km2 = 1.0
        self.valueChanged.connect(lambda: self.entered.emit())

    @property
    def km2(self) -> float | None:
        return self.value() / self._per_km2 or None

    def show_area(self, km2: float | None, units: Units) -> None:
        unit, self._per_km2 = units.shown("km²")
        self.blockSignals(True)
        self.setSuffix(f" {unit}")
        self.setValue((km2 or 0) * self._per_km2)
        self.blockSignals(False)


class Card(QTextBrowser):
    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.document().setDocumentMargin(2)

    def show_table(self, rows: Sequence[Sequence[str]]) -> None:
        """The first row holds the headings. It becomes as wide as it needs to be."""
        lines = []
        for number, row in enumerate(rows):
            tag, looks = "td" if number else "th", 'align="right" style="padding-left: 10px"'
            cells = (
                f"<{tag} {looks * bool(place)}><nobr>{html.escape(cell)}</nobr></{tag}>"
                for place, cell in enumerate(row)
            )
            lines.append(f"<tr>{''.join(cells)}</tr>")
        self.setLineWrapMode(QTextBrowser.LineWrapMode.NoWrap)
        self.setHtml(f'<table cellspacing="0" cellpadding="0">{"".join(lines)}</table>')
        scroll_bar = self.verticalScrollBar().sizeHint().width()
        self.setFixedWidth(round(self.document().idealWidth()) + scroll_bar + 6)

    def show_notes(self, notes: Sequence[str]) -> None:
        self.setHtml("".join(f'<p style="margin: 0 0 4px">{html.escape(one)}</p>' for one in notes))
