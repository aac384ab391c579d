"""Chooses a file, a folder or a table of flows, with a preview of what was understood."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsMapLayerProxyModel, QgsProject
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QDialog,
    QGridLayout,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...core.run.config import RunConfig
from ...core.sources.collections.source import COLLECTION, is_collection
from ...core.sources.files.options import OPTIONS, checked_options
from ...core.sources.files.preview import PreviewRow, preview
from ...core.sources.gauge import GaugeInfo
from ...core.sources.kind import Place
from ...core.sources.site_ids import bare_id
from ...gis.flow_sources import documents_for
from ...gis.tasks import LatestTask
from ...i18n import tr
from ..common.numbers import number_text
from ..common.parameter_form import ParameterForm
from ..common.path_box import PathBox
from ..common.widgets import ok_and_cancel, plain_label, qgis_icon

_HEADINGS = (
    tr("File"),
    tr("Site"),
    tr("First day"),
    tr("Last day"),
    tr("Days"),
    tr("Missing"),
    tr("Unit"),
    tr("Understood as"),
)
_UNMATCHED_NAMED = 8


class FlowsDialog(QDialog):
    def __init__(
        self, parent: QWidget, config: RunConfig, sites: list[str], wants_gauges: bool = False
    ) -> None:
        """`sites` are those of the gauge layer, if there is one."""
        super().__init__(parent)
        self._is_layer = config.source_kind.place is Place.LAYER
        self.setWindowTitle(tr("Flows from a table") if self._is_layer else tr("Flows from files"))
        self._kind, self._sites, self._wants_gauges = config.source, sites, wants_gauges
        self._options = checked_options(config.file_options)
        self.rows: list[PreviewRow] = []
        self.has_collection = False

        self.form = ParameterForm(OPTIONS)
        self.form.setFixedWidth(300)
        self.form.show_values(self._options)
        self.form.edited.connect(self._option_edited)
        self.list = QTreeWidget(
            rootIsDecorated=False, alternatingRowColors=True, uniformRowHeights=True
        )
        self.list.setHeaderLabels(_HEADINGS)
        self.list.currentItemChanged.connect(self._show_details)
        self.details, self.summary = plain_label(), plain_label()
        self._task = LatestTask(tr("Reading flow files"), self.summary.setText)
        self.make_layer = QCheckBox(
            tr("Make a gauge layer from the positions in these flows"), enabled=False
        )

        layout = QGridLayout(self)
        layout.addWidget(self._chooser(config), 0, 0, 1, 2)
        layout.addWidget(self.list, 1, 0)
        layout.addWidget(self.details, 2, 0)
        layout.addWidget(self.form, 1, 1, 2, 1)
        layout.addWidget(self.summary, 3, 0, 1, 2)
        layout.addWidget(self.make_layer, 4, 0)
        layout.addWidget(ok_and_cancel(self), 4, 1)
        layout.setRowStretch(1, 1)
        layout.setColumnStretch(0, 1)
        self.resize(1060, 520)
        self.finished.connect(lambda: self._task.stop())
        self.refresh()

    def choice(self) -> RunConfig:
        table = self.tables.currentLayer() if self._is_layer else None
        path = self.box.path if table is None else table.id()
        if self.has_collection:
            return RunConfig(source=COLLECTION.name, path=path)
        return RunConfig(source=self._kind, path=path, file_options=dict(self._options))

    def gauges(self) -> list[GaugeInfo]:
        return list({row.site: row.gauge for row in self.rows if row.gauge}.values())

    def refresh(self) -> None:
        self._task.stop()
        self._show_preview([])
        try:
            documents, sites = documents_for(self.choice()), self._sites
        except BaseflowError as error:
            return self.summary.setText(str(error))
        self.summary.setText(tr("Reading…"))
        path = "" if self._is_layer or any(self._options.values()) else self.box.path

        def read(monitor: Monitor) -> list[PreviewRow] | None:
            return (
                None
                if is_collection(path, monitor.checkpoint)
                else preview(documents(), sites, monitor)
            )

        self._task.start(read, self._show_preview)

    def _show_preview(self, rows: list[PreviewRow] | None) -> None:
        self._show_rows(rows or [])
        self.has_collection = rows is None
        if self.has_collection:
            self.summary.setText(tr("This is a collection, and is opened as one."))
            self.make_layer.setEnabled(True)
            self.make_layer.setChecked(self._wants_gauges or not self._sites)

    def _chooser(self, config: RunConfig) -> QWidget:
        self.box = PathBox(
            "" if self._is_layer else config.path, tr("A file, or a folder of files")
        )
        if self._is_layer:
            self.tables = QgsMapLayerComboBox()
            self.tables.setFilters(QgsMapLayerProxyModel.Filter.VectorLayer)
            layers = QgsProject.instance().mapLayers()
            plain = [layer for layer in layers.values() if not layer.isSpatial()]
            if chosen := [layers[config.path]] if config.path in layers else plain:
                self.tables.setLayer(chosen[0])
            self.tables.layerChanged.connect(self.refresh)
            return self.tables
        self.box.chosen.connect(self.refresh)
        return self.box

    def set_path(self, path: str) -> None:
        self.box.set_path(path)

    def keyPressEvent(self, event: Any) -> None:
        """Enter confirms what was typed and shows its preview, rather than closing the dialog."""
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)

    def _option_edited(self, name: str, value: Any) -> None:
        if value != self._options[name]:
            self._options[name] = value
            self.refresh()

    def _show_rows(self, rows: list[PreviewRow]) -> None:
        self.rows = sorted(rows, key=lambda row: (row.asks_for is None, row.gauge is not None))
        self.list.clear()
        self.list.addTopLevelItems([_item(row) for row in self.rows])
        for column in range(len(_HEADINGS) - 1):
            self.list.resizeColumnToContents(column)
        self.list.setColumnWidth(0, min(self.list.columnWidth(0), 170))
        self.list.setCurrentItem(self.list.topLevelItem(0))
        asked = {row.asks_for for row in rows}
        for name, editor in self.form.editors.items():
            self.form.layout().labelForField(editor).setStyleSheet(
                "font-weight: bold; color: #d55e00" * (name in asked)
            )

        matched = {site for row in rows for site in row.matched}
        has_positions = any(gauge.position for gauge in self.gauges())
        self.make_layer.setEnabled(has_positions)
        self.make_layer.setChecked(has_positions and (self._wants_gauges or not matched))
        self.summary.setText(self._summary(matched))

    def _summary(self, matched: set[str]) -> str:
        unread = sum(row.gauge is None for row in self.rows)
        parts = [tr("{0} record(s) read, {1} not.").format(len(self.rows) - unread, unread)]
        if assumed := sum(row.is_assumed for row in self.rows):
            parts.append(tr("{0} are only assumed to be flows.").format(assumed))
        if any(row.gauge and not row.unit for row in self.rows):
            parts.append(tr("Some state no unit: choose it under 'Flow unit'."))
        if unmatched := sorted(set(map(bare_id, self._sites)) - matched):
            listed = ", ".join(unmatched[:_UNMATCHED_NAMED]) + ", …" * (
                len(unmatched) > _UNMATCHED_NAMED
            )
            parts.append(
                tr("{0} gauge(s) of the layer (has|have) no flows here: {1}").format(
                    len(unmatched), listed
                )
            )
        return " ".join(parts)

    def _show_details(self) -> None:
        number = self.list.indexOfTopLevelItem(self.list.currentItem())
        shown = self.rows[number : number + 1] if number >= 0 else []
        self.details.setText("".join(f"{row.remark}\n{row.first_days}" for row in shown))


def _item(row: PreviewRow) -> QTreeWidgetItem:
    gauge = row.gauge
    if gauge is None:
        item = QTreeWidgetItem([row.document, row.site, *[""] * 5, row.remark])
        item.setIcon(0, qgis_icon("mIconWarning"))
        return item
    period = [gauge.rec_begin or "", gauge.rec_end or ""]
    counts = [number_text(row.days), number_text(row.missing)]
    item = QTreeWidgetItem([row.document, row.site, *period, *counts, row.unit or "?", row.remark])
    if row.is_assumed:
        item.setIcon(0, qgis_icon("mIconInfo"))
    return item
