"""Chooses what a report holds."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from qgis.core import QgsProject, QgsVectorLayer
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import QLocale
from qgis.PyQt.QtWidgets import QCheckBox, QLineEdit

from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...gis.products.report import PICKED_SHEETS
from ...gis.report.layout import usual_title
from ...gis.report.pages import PAPERS
from ...gis.study.account import made_from
from ...gis.study.kind import OUTPUT, kind_of
from ...gis.study.snapshot import Snapshot
from ...i18n import tr
from ..common.widgets import choice_box, choose, row, tooltip
from .files import may_replace, suggested_path
from .study import ExtentBox, StudyDialog


class ReportDialog(StudyDialog):
    def build(self) -> None:
        layer = self._gauges
        self.title = QLineEdit(placeholderText=usual_title(layer))
        self.credit = QLineEdit(placeholderText=tr("Who made it, or whose data it uses"))
        self.paper, self.extent = (
            choice_box({name: name for name in PAPERS}),
            ExtentBox(self._canvas),
        )
        is_american = QLocale().measurementSystem() == QLocale.MeasurementSystem.ImperialUSSystem
        choose(self.paper, "Letter" if is_american else "A4")
        picked = layer.selectedFeatureCount()
        self.sheets = choice_box(
            {"none": tr("None"), "all": tr("One for each gauge in use")}
            | ({"picked": tr("For the picked gauges ({0:,})").format(picked)} if picked else {})
        )
        self.maps = _map_boxes(layer, self._stale)
        self.as_pdf, self.file = QCheckBox(checked=True), QgsFileWidget()
        self.file.setStorageMode(QgsFileWidget.StorageMode.SaveFile)
        self.file.setFilter("PDF (*.pdf)")
        self.file.setConfirmOverwrite(False)
        self.file.setFilePath(str(suggested_path(f"{layer.name()} report", ".pdf")))
        self.as_pdf.toggled.connect(self.file.setEnabled)
        self.lay_out(
            tr("Report"),
            {
                self.title: tr("Title"),
                self.credit: tr("Line under it"),
                self.extent: tr("Maps show"),
                **{
                    box: "" if n else tr("Further maps") for n, box in enumerate(self.maps.values())
                },
                self.sheets: tr("Gauge sheets"),
                self.paper: tr("Paper"),
                row(self.as_pdf, self.file): tr("Write a PDF"),
            },
            tr(
                "It becomes a print layout that you can edit, with the map as it is styled now, a "
                "summary, what was set aside, and the methods and references."
            ),
            tr("Make"),
        )

    def read(self) -> bool:
        pdf = None
        if self.as_pdf.isChecked():
            typed = self.file.filePath()
            pdf = Path(typed if typed.lower().endswith(".pdf") else typed + ".pdf")
            if not pdf.is_absolute():
                raise BaseflowError(tr("Choose the folder and name of the file."))
        ticked = (layer_id for layer_id, box in self.maps.items() if box.isChecked())
        self.order.maps = list(map(QgsProject.instance().mapLayer, ticked))
        picked = []
        if self.sheets.currentData() == "picked":
            rows = Snapshot(self._gauges, self._gauges.selectedFeatureIds()).rows(Monitor())
            picked = sorted({row.site for row in rows})
        self.order.values = {
            "TITLE": self.title.text(),
            "CREDIT": self.credit.text(),
            "PAPER": self.paper.currentIndex(),
            "EXTENT": self.extent.value(),
            "SHEETS": self.sheets.currentData() == "all",
            PICKED_SHEETS: picked,
            OUTPUT: pdf and str(pdf),
        }
        return pdf is None or may_replace(self, pdf)


def _map_boxes(gauges: QgsVectorLayer, stale: Mapping[str, str]) -> dict[str, QCheckBox]:
    """One for each product. Of each kind, the top one that is up to date is ticked."""
    boxes, ticked = {}, set[str]()
    for layer in made_from(gauges, QgsProject.instance()):
        kind = kind_of(layer)
        box = boxes[layer.id()] = QCheckBox(layer.name().replace("&", "&&"))
        if layer.id() in stale:
            box.setText(tr("{0} (out of date)").format(box.text()))
            box.setToolTip(tooltip(stale[layer.id()]))
        elif kind and kind.is_in_report and kind.name not in ticked:
            box.setChecked(True)
            ticked.add(kind.name)
    return boxes
