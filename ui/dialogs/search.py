"""Gauge search by name, polygon, state or HUC, with filters."""

from __future__ import annotations

from qgis.core import QgsGeometry, QgsMapLayerProxyModel, QgsProject
from qgis.gui import QgsMapCanvas, QgsMapLayerComboBox, QgsSpinBox
from qgis.PyQt.QtWidgets import QCheckBox, QDialog, QLineEdit, QRadioButton, QWidget

from ...core.errors import BaseflowError
from ...core.sources.download.search import Search
from ...gis.search import Region
from ...i18n import tr
from ..common.agency_box import AgencyBox
from ..common.widgets import form_layout, ok_and_cancel, plain_label


def map_view(canvas: QgsMapCanvas) -> Region:
    settings = canvas.mapSettings()
    shape = QgsGeometry.fromQPolygonF(settings.visiblePolygon()).convexHull()
    return Region(shape, settings.destinationCrs(), QgsProject.instance().transformContext())


class SearchDialog(QDialog):
    def __init__(self, parent: QWidget, canvas: QgsMapCanvas) -> None:
        super().__init__(parent, windowTitle=tr("Find gauges"), minimumWidth=420)
        self._canvas = canvas
        self.in_view = QRadioButton(tr("In the map view"), checked=True)
        self.in_polygons = QRadioButton(
            tr("In polygons"), toolTip=tr("The selected ones, or else all")
        )
        self.in_state, self.in_huc = (
            QRadioButton(tr("In a US state")),
            QRadioButton(tr("In a US hydrologic unit")),
        )
        self.anywhere = QRadioButton(tr("Anywhere"))
        self.name = QLineEdit(placeholderText=tr("Bow River, or 05BB001"))
        self.agency = AgencyBox(tr("All that reach the place"))
        self.polygons = QgsMapLayerComboBox()
        self.polygons.setFilters(QgsMapLayerProxyModel.Filter.PolygonLayer)
        self.state = QLineEdit(placeholderText=tr("Virginia, or VA"))
        self.huc = QLineEdit(placeholderText=tr("2 to 12 digits, such as 0207"))
        self.least_years = QgsSpinBox(maximum=200, suffix=tr(" years"))
        self.active_only = QCheckBox(tr("Only active gauges"))
        self.with_tidal = QCheckBox(tr("Also USGS's tidal streams and canals"))
        self.with_tidal.setToolTip(
            tr("Tides and gates move their flows, so a BFI means little there")
        )
        self.problem = plain_label()
        self._is_place_chosen = False
        for place in self.findChildren(QRadioButton):
            place.clicked.connect(self._place_chosen)
        self.name.textEdited.connect(self._name_typed)
        self.polygons.activated.connect(self.in_polygons.click)
        self.state.textEdited.connect(self.in_state.click)
        self.huc.textEdited.connect(self.in_huc.click)

        form = form_layout(self, 10)
        form.addRow(tr("Name or id"), self.name)
        form.addRow(self.anywhere)
        form.addRow(self.in_view)
        form.addRow(self.in_polygons, self.polygons)
        form.addRow(self.in_state, self.state)
        form.addRow(self.in_huc, self.huc)
        form.addRow(tr("Agency"), self.agency)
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
            if self.anywhere.isChecked() and not self.search.text:
                raise BaseflowError(tr("To search anywhere, give a name or an id."))
            if not (
                self.anywhere.isChecked() or self.region or self.search.state or self.search.huc
            ):
                raise BaseflowError(tr("Fill in the place to search."))
        except BaseflowError as error:
            self.problem.setText(str(error))
        else:
            super().accept()

    def _place_chosen(self) -> None:
        self._is_place_chosen = True

    def _name_typed(self) -> None:
        if not self._is_place_chosen:
            self.anywhere.setChecked(True)

    def _search(self) -> Search:
        return Search(
            state=self.state.text().strip() if self.in_state.isChecked() else None,
            huc=self.huc.text().strip() if self.in_huc.isChecked() else None,
            least_years=self.least_years.value(),
            active_only=self.active_only.isChecked(),
            with_tidal=self.with_tidal.isChecked(),
            text=self.name.text().strip(),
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
