"""The first step of the control dock: which gauges."""

from __future__ import annotations

from qgis.core import QgsMapLayerProxyModel, QgsVectorLayer
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QGroupBox, QSizePolicy

from ...i18n import tr
from ..common.widgets import FieldBox, choice_box, choose, form_layout, narrow, row, tool_button

PICKED, ANALYSED, ALL = "picked", "analysed", "all"
_SCOPES = {
    PICKED: tr("Picked gauges ({0:,})"),
    ANALYSED: tr("Analysed gauges ({0:,})"),
    ALL: tr("All gauges ({0:,})"),
}


class GaugeBox(QGroupBox):
    find_requested = pyqtSignal()

    def __init__(self) -> None:
        super().__init__(tr("1  Gauges"))
        self.find_button = tool_button(
            "search",
            tr("Find gauges"),
            self.find_requested.emit,
            tr("Find USGS gauges in the map view"),
            menu=True,
        )
        self.pick_button = tool_button(
            "mActionSelectRectangle",
            tr("Pick on map"),
            tip=tr("Click a gauge, shift-click for more, or drag a box"),
        )
        self.pick_button.setCheckable(True)
        for button in (self.find_button, self.pick_button):
            button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.layers = narrow(QgsMapLayerComboBox())
        self.layers.setFilters(QgsMapLayerProxyModel.Filter.HasGeometry)
        self.layers.setToolTip(tr("Points, or catchments with a gauge id"))
        self.site_field = FieldBox(tr("The field that holds each gauge's site number"))
        self.scope = narrow(choice_box(_SCOPES))
        self.show_counts(None, 0)

        form = form_layout(self, 6)
        form.addRow(row(self.find_button, self.pick_button))
        form.addRow(tr("Layer"), self.layers)
        form.addRow(tr("Site field"), self.site_field)
        form.addRow(tr("Run on"), self.scope)

    def show_counts(self, layer: QgsVectorLayer | None, analysed: int) -> None:
        counts = (
            (0, 0, 0)
            if layer is None
            else (layer.selectedFeatureCount(), analysed, max(layer.featureCount(), 0))
        )
        for index, (text, count) in enumerate(zip(_SCOPES.values(), counts, strict=True)):
            self.scope.setItemText(index, text.format(count))
        self.pick_button.setEnabled(layer is not None)

    def set_scope(self, scope: str) -> None:
        choose(self.scope, scope)
