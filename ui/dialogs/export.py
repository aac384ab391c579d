"""Chooses what to export, and where."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

from qgis.core import QgsProject, QgsSettings, QgsVectorLayer
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtWidgets import QCheckBox, QDialog, QGridLayout, QWidget

from ...core.errors import BaseflowError
from ...core.sources.credits import terms_warnings
from ...core.topics.catalogue import tables_of, topics_on
from ...gis.export.results import FORMATS, Export
from ...gis.layers.credit import suppliers_in
from ...gis.layers.set_aside import ids_set_aside
from ...gis.layers.stored_configs import stored_configs
from ...gis.study.account import made_from
from ...i18n import tr
from ..common.tick_list import TickList
from ..common.widgets import choice_box, choose, confirm, form_layout, ok_and_cancel, plain_label
from .files import suggested_path

_TABLES, _FORMAT = "baseflow_mapper/v1/export_tables", "baseflow_mapper/v1/export_format"


class ExportDialog(QDialog):
    def __init__(self, parent: QWidget, layer: QgsVectorLayer, stale: Collection[str] = ()) -> None:
        """`stale` holds the ids of the products that are out of date."""
        super().__init__(parent, windowTitle=tr("Export results"), minimumWidth=480)
        self._layer = layer
        self.format = choice_box(FORMATS)
        choose(self.format, QgsSettings().value(_FORMAT, "", str))
        self.file = QgsFileWidget()
        self.file.setStorageMode(QgsFileWidget.StorageMode.SaveFile)
        self.file.setConfirmOverwrite(False)
        self.file.setFilePath(
            str(suggested_path(f"{layer.name()} results", self.format.currentData()))
        )
        self.format.currentIndexChanged.connect(lambda: self.file.setFilePath(str(self._path())))
        ticked = QgsSettings().value(_TABLES, "annual", str).split()
        topics = topics_on(*(config.settings for config in stored_configs(layer)))
        self.tables = {
            name: QCheckBox(table.label, checked=name in ticked)
            for name, table in tables_of(topics).items()
        }
        made = [
            one
            for one in made_from(layer, QgsProject.instance())
            if isinstance(one, QgsVectorLayer)
        ]
        marked = tr("{0} (out of date)")
        self.products = TickList(
            {
                one.id(): marked.format(one.name()) if one.id() in stale else one.name()
                for one in made
            },
            [one.id() for one in made if one.id() not in stale],
            4,
        )
        picked = layer.selectedFeatureCount()
        self.picked_only = QCheckBox(
            tr("Only the picked gauges ({0:,})").format(picked), enabled=picked > 0
        )
        aside = len(ids_set_aside(layer))
        self.with_set_aside = QCheckBox(
            tr("Also for the gauges that are set aside ({0:,})").format(aside), enabled=aside > 0
        )
        self.problem = plain_label(
            tr(
                "The attribute table, a field dictionary, the settings and a methods paragraph are "
                "always included. A workbook opens on a summary."
            )
        )

        form = form_layout(self, 10)
        self.problem.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        form.addRow(tr("Format"), self.format)
        form.addRow(tr("File"), self.file)
        form.addRow("", self.picked_only)
        holder = QWidget()
        grid = QGridLayout(holder)
        grid.setContentsMargins(0, 0, 0, 0)
        for number, box in enumerate(self.tables.values()):
            grid.addWidget(box, *divmod(number, 2))
        form.addRow(tr("Tables"), holder)
        form.addRow("", self.with_set_aside)
        if made:
            form.addRow(tr("Products"), self.products)
            self.products.setToolTip(tr("A workbook gets a sheet for each"))
        self.format.currentIndexChanged.connect(self._suit_format)
        self._suit_format()
        for warning in terms_warnings(suppliers_in(layer)):
            form.addRow(plain_label(warning))
        form.addRow(self.problem)
        form.addRow(ok_and_cancel(self, tr("Export")))

    def accept(self) -> None:
        tables = [name for name, box in self.tables.items() if box.isChecked()]
        try:
            if not Path(self.file.filePath()).is_absolute():
                raise BaseflowError(tr("Choose the folder and name of the file."))
            self.export = Export(
                self._layer,
                self._path(),
                tables,
                self.picked_only.isChecked(),
                self.with_set_aside.isChecked(),
                list(map(QgsProject.instance().mapLayer, self.products.ticked())),
            )
        except BaseflowError as error:
            self.problem.setText(str(error))
            return
        question = self.export.replaced.question()
        if not question or confirm(self, question):
            # The ticks of tables that this layer lacks are kept for one that has them.
            others = set(QgsSettings().value(_TABLES, "", str).split()) - self.tables.keys()
            QgsSettings().setValue(_TABLES, " ".join([*tables, *sorted(others)]))
            QgsSettings().setValue(_FORMAT, self.format.currentData())
            super().accept()

    def _suit_format(self) -> None:
        self.products.setEnabled(self.format.currentData() == ".xlsx")

    def _path(self) -> Path:
        typed = self.file.filePath()
        stem = typed[: typed.rindex(".")] if Path(typed).suffix.lower() in FORMATS else typed
        return Path(stem + self.format.currentData())
