"""Chooses what a report holds. The gauge layer remembers the choices."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from pathlib import Path

from qgis.core import QgsProject
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import QLocale
from qgis.PyQt.QtWidgets import QCheckBox, QLabel, QLineEdit

from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...core.sources.credits import terms_warnings
from ...core.topics.catalogue import FIELDS
from ...gis.figures import headline_fields
from ...gis.layers.credit import suppliers_in
from ...gis.layers.layer_notes import recall, remember
from ...gis.layers.ownership import our_fields
from ...gis.maps.labels import LABELS
from ...gis.products.report import PICKED_SHEETS
from ...gis.report.figures import MOST_COLUMNS, usual_columns
from ...gis.report.layout import usual_title
from ...gis.report.page_styles import GAUGE_MAPS, possible_maps, usual_maps
from ...gis.report.pages import PAPERS
from ...gis.study.account import made_from
from ...gis.study.kind import OUTPUT, kind_of
from ...gis.study.placing import version_key
from ...gis.study.snapshot import Snapshot
from ...i18n import tr
from ..common.tick_list import TickList
from ..common.widgets import choice_box, choose, row
from .files import may_replace, suggested_path
from .study import ExtentBox, StudyDialog


class ReportDialog(StudyDialog):
    def build(self) -> None:
        layer, last = self._gauges, recall(self._gauges, "report") or {}
        self.title = QLineEdit(last.get("title", ""), placeholderText=usual_title(layer))
        self.credit = QLineEdit(
            last.get("credit", ""), placeholderText=tr("Who made it, or whose data it uses")
        )
        self.maps = self._map_list(last.get("maps", {}))
        self.columns = _column_list(our_fields(layer), last.get("columns"))
        self.extent, self.labels = ExtentBox(self._canvas), choice_box(LABELS)
        self.paper = choice_box({name: name for name in PAPERS})
        picked = layer.selectedFeatureCount()
        self.sheets = choice_box(
            {"none": tr("None"), "all": tr("One for each gauge in use")}
            | ({"picked": tr("For the picked gauges ({0:,})").format(picked)} if picked else {})
        )
        is_american = QLocale().measurementSystem() == QLocale.MeasurementSystem.ImperialUSSystem
        choose(self.paper, last.get("paper", "Letter" if is_american else "A4"))
        choose(self.labels, last.get("labels"))
        choose(self.sheets, last.get("sheets"))
        self.extent.setCurrentIndex(last.get("extent", 0))
        self.as_pdf, self.file = QCheckBox(checked=last.get("as_pdf", True)), QgsFileWidget()
        self.file.setStorageMode(QgsFileWidget.StorageMode.SaveFile)
        self.file.setFilter("PDF (*.pdf)")
        self.file.setConfirmOverwrite(False)
        usual = suggested_path(f"{layer.name()} report", ".pdf")
        self.file.setFilePath(str(usual.parent / last.get("file", usual.name)))
        self.file.setEnabled(self.as_pdf.isChecked())
        self.as_pdf.toggled.connect(self.file.setEnabled)
        self.lay_out(
            tr("Report"),
            {
                self.title: tr("Title"),
                self.credit: tr("Line under it"),
                self.maps: tr("Maps"),
                row(self.extent, QLabel(tr("Labels")), self.labels): tr("Extent"),
                self.columns: tr("Columns"),
                row(self.sheets, QLabel(tr("Paper")), self.paper): tr("Gauge sheets"),
                row(self.as_pdf, self.file): tr("Write a PDF"),
            },
            tr(
                "It opens with the findings, and ends with the methods and references. It is also "
                "a print layout that you can edit."
            )
            + "".join(f"\n\n{warning}" for warning in terms_warnings(suppliers_in(self._gauges))),
            tr("Make"),
        )

    def read(self) -> bool:
        pdf, ticked, columns = self._pdf(), self.maps.ticked(), self.columns.ticked()
        gauge_maps = [number for number, name in enumerate(GAUGE_MAPS) if name in ticked]
        if not gauge_maps:
            raise BaseflowError(tr("Tick at least one map of the gauges."))
        if not 0 < len(columns) <= MOST_COLUMNS:
            raise BaseflowError(tr("Tick from 1 to {0} columns.").format(MOST_COLUMNS))
        if not (pdf is None or may_replace(self, pdf)):
            return False
        products = (key for key in ticked if key not in GAUGE_MAPS)
        self.order.maps = list(map(QgsProject.instance().mapLayer, products))
        self.order.values = {
            "TITLE": self.title.text(),
            "CREDIT": self.credit.text(),
            "PAPER": self.paper.currentIndex(),
            "EXTENT": self.extent.value(),
            "GAUGE_MAPS": gauge_maps,
            "COLUMNS": columns,
            "LABELS": self.labels.currentIndex(),
            "SHEETS": self.sheets.currentData() == "all",
            PICKED_SHEETS: self._picked_sites() if self.sheets.currentData() == "picked" else [],
            OUTPUT: pdf and str(pdf),
        }
        self._remember(pdf)
        return True

    def _map_list(self, last: Mapping[str, bool]) -> TickList:
        """The gauges' own maps, and then the products. One that is out of date is not ticked."""
        layer, kinds = self._gauges, set[tuple[str, str]]()
        labels = {name: GAUGE_MAPS[name] for name in possible_maps(layer)}
        self._usual = set(usual_maps(layer))
        for product in made_from(layer, QgsProject.instance()):
            kind, is_stale = kind_of(product), product.id() in self._stale
            text = tr("{0} (out of date)") if is_stale else "{0}"
            labels[product.id()] = text.format(product.name())
            if kind and kind.is_in_report and not is_stale and version_key(product) not in kinds:
                self._usual.add(product.id())  # the top one of each kind
                kinds.add(version_key(product))
        self._offered = [key for key in labels if key not in self._stale]
        ticked = [key for key in self._offered if last.get(key, key in self._usual)]
        return TickList(labels, ticked, 9)

    def _pdf(self) -> Path | None:
        typed = self.file.filePath()
        pdf = Path(typed if typed.lower().endswith(".pdf") else typed + ".pdf")
        if self.as_pdf.isChecked() and not pdf.is_absolute():
            raise BaseflowError(tr("Choose the folder and name of the file."))
        return pdf if self.as_pdf.isChecked() else None

    def _picked_sites(self) -> list[str]:
        rows = Snapshot(self._gauges, self._gauges.selectedFeatureIds()).rows(Monitor())
        return sorted({row.key for row in rows})

    def _remember(self, pdf: Path | None) -> None:
        last, ticked = recall(self._gauges, "report") or {}, self.maps.ticked()
        is_usual = self.columns.ticked() == usual_columns(our_fields(self._gauges))
        choices = {
            "title": self.title.text(),
            "credit": self.credit.text(),
            "maps": last.get("maps", {}) | {key: key in ticked for key in self._offered},
            "columns": None if is_usual else self.columns.ticked(),
            "extent": self.extent.currentIndex(),
            "as_pdf": pdf is not None,
        } | {name: getattr(self, name).currentData() for name in ("labels", "sheets", "paper")}
        if pdf:  # by its name alone if it is beside the project, which may be copied
            choices["file"] = pdf.name if pdf.parent == suggested_path("a", "").parent else str(pdf)
        remember(self._gauges, report=last | choices)


def _column_list(ours: set[str], last: Collection[str] | None) -> TickList:
    first = [*usual_columns(ours), *headline_fields(ours)]
    names = dict.fromkeys([*first, *(name for name in FIELDS if name in ours)])
    labels = {name: FIELDS[name].label for name in names if FIELDS[name].kind is not str}
    return TickList(labels, last or usual_columns(ours))
