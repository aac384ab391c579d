"""Asks which layers get descriptors, and from where."""

from __future__ import annotations

from qgis.core import QgsMapLayerProxyModel, QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QCheckBox, QDialog, QListWidget, QListWidgetItem, QWidget

from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...gis.layers.descriptor_writer import clashing
from ...gis.layers.features import site_field_of
from ...gis.regional.describing import Describing, Subject
from ...gis.regional.outlines import is_covered
from ...gis.study.account import account_of
from ...gis.study.snapshot import Snapshot
from ...i18n import tr
from ..common.widgets import confirm, first_few, form_layout, ok_and_cancel, plain_label
from .study import layer_box, likely_places


class DescriptorsDialog(QDialog):
    """Once it is accepted, it has `describing` and `layers`."""

    def __init__(self, parent: QWidget, gauges: QgsVectorLayer) -> None:
        super().__init__(parent, windowTitle=tr("Descriptors"), minimumWidth=480)
        self._gauges, filters = gauges, QgsMapLayerProxyModel.Filter
        self.places = _optional(layer_box(filters.HasGeometry), tr("None: only the gauges"))
        self.places.setLayer(likely_places(self.places, gauges))
        is_in_the_us = _is_in_the_us(gauges)
        self.streamcat = QCheckBox(tr("EPA StreamCat (contiguous US)"), checked=is_in_the_us)
        self.rasters = QListWidget(maximumHeight=110)
        for layer in QgsProject.instance().layerTreeRoot().layerOrder():
            is_file = isinstance(layer, QgsRasterLayer) and layer.providerType() == "gdal"
            if is_file and not account_of(layer):
                item = QListWidgetItem(layer.name(), self.rasters)
                item.setData(Qt.ItemDataRole.UserRole, layer.id())
                item.setCheckState(Qt.CheckState.Unchecked)
        self.catchments = _optional(layer_box(filters.PolygonLayer), tr("From the USGS NLDI"))
        offered = filter(None, map(self.catchments.layer, range(self.catchments.count())))
        self.catchments.setLayer(
            None if is_in_the_us else next(filter(site_field_of, offered), None)
        )
        self.problem = plain_label(
            tr(
                "Both layers get the same new fields, for the estimates. A raster gives its mean "
                "over each catchment: add rasters to the project to have them listed here."
            )
        )
        self.problem.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        form = form_layout(self, 10)
        form.addRow(tr("Gauges"), plain_label(gauges.name()))
        form.addRow(tr("And places"), self.places)
        form.addRow(tr("From"), self.streamcat)
        form.addRow(tr("Rasters"), self.rasters)
        form.addRow(tr("Outlines of points"), self.catchments)
        for widget in (self.rasters, self.catchments) * (not self.rasters.count()):
            form.labelForField(widget).hide()
            widget.hide()
        form.addRow(self.problem)
        form.addRow(ok_and_cancel(self, tr("Add")))

    def accept(self) -> None:
        try:
            if self._read():
                super().accept()
        except BaseflowError as error:
            self.problem.setText(str(error))

    def _read(self) -> bool:
        items = map(self.rasters.item, range(self.rasters.count()))
        rasters = [
            QgsProject.instance().mapLayer(item.data(Qt.ItemDataRole.UserRole))
            for item in items
            if item.checkState() == Qt.CheckState.Checked
        ]
        places = self.places.currentLayer()
        self.layers = [
            self._gauges,
            *[places] * (places is not None and places is not self._gauges),
        ]
        self.describing = Describing(
            self.streamcat.isChecked(), rasters, self.catchments.currentLayer()
        )
        text = tr("'{0}' has fields of these names already: {1}. Replace their values?")
        return all(
            not (names := clashing(layer, self.describing.fields_for(Subject(layer, self._gauges))))
            or confirm(self, text.format(layer.name(), first_few(names, 5)))
            for layer in self.layers
        )


def _optional(box: QgsMapLayerComboBox, text: str) -> QgsMapLayerComboBox:
    box.setAllowEmptyLayer(True, text)
    return box


def _is_in_the_us(gauges: QgsVectorLayer) -> bool:
    some = Snapshot(gauges, gauges.allFeatureIds()[:50]).members(Monitor())
    return any(member.position and is_covered(member.position) for member in some)
