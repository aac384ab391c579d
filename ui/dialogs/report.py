"""Chooses what a report holds."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProject, QgsVectorLayer
from qgis.gui import QgsFileWidget, QgsMapCanvas
from qgis.PyQt.QtCore import QLocale
from qgis.PyQt.QtWidgets import QCheckBox, QLineEdit, QWidget

from ...core.errors import BaseflowError
from ...gis.regional.products import CATCHMENTS, account_of, made_from
from ...gis.report.layout import ReportChoices, usual_title
from ...gis.report.pages import PAPERS
from ...i18n import tr
from ..common.widgets import choice_box, choose, row
from .files import may_replace, suggested_path
from .study import ExtentBox, StudyDialog


class ReportDialog(StudyDialog):
    def __init__(self, parent: QWidget, canvas: QgsMapCanvas, layer: QgsVectorLayer) -> None:
        super().__init__(parent)
        self._layer = layer
        self.title = QLineEdit(placeholderText=usual_title(layer))
        self.credit = QLineEdit(placeholderText=tr("Who made it, or whose data it uses"))
        self.paper, self.extent = choice_box({name: name for name in PAPERS}), ExtentBox(canvas)
        is_american = QLocale().measurementSystem() == QLocale.MeasurementSystem.ImperialUSSystem
        choose(self.paper, "Letter" if is_american else "A4")
        picked = layer.selectedFeatureCount()
        self.sheets = choice_box(
            {"none": tr("None"), "all": tr("One for each gauge in use")}
            | ({"picked": tr("For the picked gauges ({0:,})").format(picked)} if picked else {})
        )
        self.maps: dict[str, QCheckBox] = {}
        kinds = {CATCHMENTS}  # of each other kind, the top layer is ticked
        for made in made_from(layer, QgsProject.instance()):
            kind = account.kind if (account := account_of(made)) else ""
            self.maps[made.id()] = QCheckBox(
                made.name().replace("&", "&&"), checked=kind not in kinds
            )
            kinds.add(kind)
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
        self.choices = ReportChoices(
            self.title.text(),
            self.credit.text(),
            self.paper.currentData(),
            self.extent.extent(),
            [layer_id for layer_id, box in self.maps.items() if box.isChecked()],
            pdf,
        )
        ids = {"all": self._layer.allFeatureIds, "picked": self._layer.selectedFeatureIds}
        self.sheet_ids: list[int] = ids.get(self.sheets.currentData(), list)()
        return pdf is None or may_replace(self, pdf)
