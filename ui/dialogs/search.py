"""Gauge search by polygon, state or HUC, with filters."""

from __future__ import annotations

from qgis.core import QgsGeometry, QgsMapLayerProxyModel, QgsProject
from qgis.gui import QgsMapCanvas, QgsMapLayerComboBox, QgsSpinBox
from qgis.PyQt.QtWidgets import QCheckBox, QDialog, QLineEdit, QRadioButton, QWidget

from ...core.errors import BaseflowError
from ...core.sources.usgs.service import Search
from ...gis.search import Region
from ...i18n import tr
from ..common.widgets import form_layout, ok_and_cancel, plain_label


def map_view(canvas: QgsMapCanvas) -> Region:
    settings = canvas.mapSettings()
    shape = QgsGeometry.fromQPolygonF(settings.visiblePolygon()).convexHull()
    return Region(shape, settings.destinationCrs(), QgsProject.instance().transformContext())


class SearchDialog(QDialog):
    def __init__(self, parent: QWidget, canvas: QgsMapCanvas) -> None:
        super().__init__(parent, windowTitle=tr("Find USGS gauges"), minimumWidth=420)
        self._canvas = canvas
        self.in_view = QRadioButton(tr("In the map view"), checked=True)
        self.in_polygons = QRadioButton(
            tr("In polygons"), toolTip=tr("The selected ones, or else all")
        )
        self.in_state, self.in_huc = (
            QRadioButton(tr("In a state")),
            QRadioButton(tr("In a hydrologic unit")),
        )
        self.polygons = QgsMapLayerComboBox()
        self.polygons.setFilters(QgsMapLayerProxyModel.Filter.PolygonLayer)
        self.state = QLineEdit(placeholderText=tr("Virginia, or VA"))
        self.huc = QLineEdit(placeholderText=tr("2 to 12 digits, such as 0207"))
        self.least_years = QgsSpinBox(maximum=200, suffix=tr(" years"))
        self.active_only = QCheckBox(tr("Only gauges with a flow in the past year"))
        self.with_tidal = QCheckBox(tr("Also tidal streams and canals"))
        self.with_tidal.setToolTip(
            tr("Tides and gates move their flows, so a BFI means little there")
        )
        self.problem = plain_label()
        self.polygons.activated.connect(self.in_polygons.click)
        self.state.textEdited.connect(self.in_state.click)
        self.huc.textEdited.connect(self.in_huc.click)

        form = form_layout(self, 10)
        form.addRow(self.in_view)
        form.addRow(self.in_polygons, self.polygons)
        form.addRow(self.in_state, self.state)
        form.addRow(self.in_huc, self.huc)
        form.addRow(tr("Record of at least"), self.least_years)
        for widget in (
            self.active_only,
            self.with_tidal,
            self.problem,
            ok_and_cancel(self, tr("Find")),
        ):
            form.addRow(widget)

    def accept(self) -> None:
        try:
            self.search, self.region = self._search(), self._region()
            if not (self.region or self.search.state or self.search.huc):
                raise BaseflowError(tr("Fill in the place to search."))
        except BaseflowError as error:
            self.problem.setText(str(error))
        else:
            super().accept()

    def _search(self) -> Search:
        return Search(
            state=self.state.text().strip() if self.in_state.isChecked() else None,
            huc=self.huc.text().strip() if self.in_huc.isChecked() else None,
            least_years=self.least_years.value(),
            active_only=self.active_only.isChecked(),
            with_tidal=self.with_tidal.isChecked(),
        )

    def _region(self) -> Region | None:
        layer = self.polygons.currentLayer()
        if self.in_polygons.isChecked() and layer is not None:
            features = (
                layer.getSelectedFeatures() if layer.selectedFeatureCount() else layer.getFeatures()
            )
            return Region.of_features(
                features, layer.crs(), QgsProject.instance().transformContext()
            )
        return map_view(self._canvas) if self.in_view.isChecked() else None
