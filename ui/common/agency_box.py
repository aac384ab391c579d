"""Chooses an agency, or leaves it open."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QComboBox

from ...core.sources.catalogue import AGENCIES
from ...core.sources.download.agency import Agency


class AgencyBox(QComboBox):
    def __init__(self, when_open: str) -> None:
        super().__init__()
        self.addItem(when_open, "")
        for name, agency in AGENCIES.items():
            self.addItem(agency.label, name)

    def chosen(self) -> Agency | None:
        return AGENCIES.get(self.currentData())
