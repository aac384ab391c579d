"""What the regional tools ask before they run."""

from __future__ import annotations

import datetime
import statistics
from collections.abc import Mapping
from typing import Any

from qgis.core import (
    QgsMapLayerProxyModel,
    QgsProject,
    QgsReferencedRectangle,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.gui import QgsDoubleSpinBox, QgsMapCanvas, QgsMapLayerComboBox
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QDialog, QWidget

from ...core.errors import BaseflowError
from ...core.regional.periods import TwoPeriods
from ...core.sources.usgs.agency import USGS
from ...core.topics.catalogue import PARAMETERS
from ...gis.layers.features import agencies_of, looks_like_gauges, plain_request, value_of
from ...gis.layers.layer_notes import recall
from ...gis.layers.stored_configs import area_fields, stored_configs
from ...gis.products.comparison import ENDS, noted_periods
from ...gis.regional.areas import place_areas
from ...gis.regional.gauge_model import possible_descriptors
from ...gis.regional.outlines import US_ONLY
from ...gis.study.account import GAUGES
from ...gis.study.kind import ProductKind
from ...gis.study.order import Order, extent_value
from ...i18n import tr
from ..common.date_box import DateBox
from ..common.widgets import choice_box, form_layout, ok_and_cancel, plain_label, row
from ..region.descriptor_box import DescriptorBox


class StudyDialog(QDialog):
    """A subclass lays out its rows in `build`, and puts the answers into `order` in `read`."""

    def __init__(
        self,
        kind: ProductKind,
        parent: QWidget,
        canvas: QgsMapCanvas,
        gauges: QgsVectorLayer,
        stale: Mapping[str, str],
    ) -> None:
        """`stale` says why each product that is out of date is so, by layer id."""
        super().__init__(parent)
        self._kind, self._canvas, self._gauges, self._stale = kind, canvas, gauges, stale
        self.order = Order(layers={GAUGES: gauges})
        self.build()

    def build(self) -> None:
        raise NotImplementedError

    def lay_out(self, title: str, rows: Mapping[QWidget, str], advice: str, ok_text: str) -> None:
        self.setWindowTitle(title)
        self.setMinimumWidth(460)
        self.problem = plain_label(advice)
        self.problem.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        form = form_layout(self, 10)
        for widget, label in rows.items():
            form.addRow(label, widget)
        form.addRow(self.problem)
        form.addRow(ok_and_cancel(self, ok_text))

    def read(self) -> bool:
        """False leaves the dialog open, as a BaseflowError does."""
        raise NotImplementedError

    def accept(self) -> None:
        try:
            if self.read():
                super().accept()
        except BaseflowError as error:
            self.problem.setText(str(error))


class ExtentBox(QComboBox):
    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._canvas = canvas
        self.addItems([tr("Around all the gauges"), tr("The map view")])

    def value(self) -> list[Any] | None:
        view = QgsReferencedRectangle(
            self._canvas.extent(), self._canvas.mapSettings().destinationCrs()
        )
        return extent_value(view if self.currentIndex() else None)


def layer_box(
    kinds: QgsMapLayerProxyModel.Filter, without_backdrop: bool = True
) -> QgsMapLayerComboBox:
    box = QgsMapLayerComboBox()
    box.setFilters(kinds)
    layers = QgsProject.instance().mapLayers().values()
    box.setExceptedLayerList(
        [layer for layer in layers if without_backdrop and recall(layer, "backdrop")]
    )
    return box


class PeriodsDialog(StudyDialog):
    def build(self) -> None:
        self.ends = [DateBox(PARAMETERS[key]) for key in ("start", "end") * 2]
        if periods := noted_periods(self._gauges) or _halves(self._gauges):
            for box, date in zip(self.ends, (*periods.first, *periods.second), strict=True):
                box.show_date(date)
        self.lay_out(
            tr("Compare periods"),
            {row(*self.ends[:2]): tr("First period"), row(*self.ends[2:]): tr("Second period")},
            tr(
                "Every gauge in use is analysed in both, with the layer's settings. The rank test "
                "needs 5 complete water years in each. A bare year will do."
            ),
            tr("Compare"),
        )

    def read(self) -> bool:
        periods = TwoPeriods.checked(*(box.text().strip() for box in self.ends))
        self.order.values = dict(zip(ENDS, (*periods.first, *periods.second), strict=True))
        return True


def _halves(layer: QgsVectorLayer) -> TwoPeriods | None:
    """The two halves of the water years that a typical gauge has."""
    names, configs = ("date_first", "date_last"), stored_configs(layer)
    rows = [
        [value_of(f, name) for name in names]
        for f in layer.getFeatures(plain_request(layer.fields(), names))
    ]
    if not (configs and (rows := [dates for dates in rows if all(dates)])):
        return None
    month, day = configs[0].settings["water_year_start"], datetime.timedelta(1)
    try:
        first, last = (
            datetime.date.fromisoformat(statistics.median_low(own)[:10])
            for own in zip(*rows, strict=True)
        )
    except ValueError:
        return None
    starts = [datetime.date(year, month, 1) for year in range(first.year, last.year + 2)]
    starts = [start for start in starts if first <= start <= last + day]
    if len(starts) < 3:
        return None
    middle = starts[len(starts) // 2]
    return TwoPeriods.checked(starts[0], middle - day, middle, starts[-1] - day)


def likely_places(box: QgsMapLayerComboBox, gauges: QgsVectorLayer) -> QgsVectorLayer | None:
    """Places of the user's; or else a collection's catchments, some of which may lack flows."""
    offered = [one for one in map(box.layer, range(box.count())) if one is not None]
    others = [one for one in offered if one is not gauges and not recall(one, "product")]
    own = [one for one in others if not looks_like_gauges(one)]
    return next(iter(own + [one for one in others if "has_flows" in one.fields().names()]), None)


class EstimateDialog(StudyDialog):
    def build(self) -> None:
        self.places, self.descriptors = (
            layer_box(QgsMapLayerProxyModel.Filter.HasGeometry),
            DescriptorBox(),
        )
        self.flows = QCheckBox()
        places = likely_places(self.places, self._gauges)
        self.places.setLayer(self._gauges if places is None else places)
        self.places.layerChanged.connect(self._offer_descriptors)
        self._offer_descriptors()
        self.lay_out(
            tr("Estimate where there is no gauge"),
            {self.places: tr("Points or catchments"), self.descriptors: tr("From"), self.flows: ""},
            tr(
                "Descriptors are numeric fields that have the same name in both layers, such as "
                "area, slope or clay. Use none that is computed from flow, and no class number."
            ),
            tr("Estimate"),
        )

    def read(self) -> bool:
        if self.places.currentLayer() is None:
            raise BaseflowError(tr("Add a layer of points or catchments to the project first."))
        ticked = self.descriptors.ticked()
        self.order.layers["PLACES"] = self.places.currentLayer()
        self.order.values = {"DESCRIPTORS": ticked, "POSITION_ONLY": not ticked}
        self.order.values["FLOWS"] = self.flows.isChecked()
        self.order.name = tr("Estimated BFI and flows") * self.flows.isChecked()
        return True

    def _offer_descriptors(self) -> None:
        places = self.places.currentLayer()
        layers = [] if places is None else [self._gauges.fields(), places.fields()]
        shared = possible_descriptors(*layers, wanted=area_fields(self._gauges)) if layers else []
        before = recall(self._gauges, "descriptors")
        self.descriptors.offer(shared, shared if before is None else before)
        areas = [] if places is None else list(place_areas(places.fields(), self._gauges))
        polygons = QgsWkbTypes.GeometryType.PolygonGeometry
        is_polygons = places is not None and places.geometryType() == polygons
        self.flows.setEnabled(bool(areas) or is_polygons)
        self.flows.setChecked(bool(areas))
        if areas or is_polygons:
            source = areas[0] if areas else tr("the polygons")
            self.flows.setText(tr("Flows too, by the areas of {0}").format(source))
        else:
            self.flows.setText(tr("Flows need a field such as area_km2"))


class SurfaceDialog(StudyDialog):
    def build(self) -> None:
        self.extent = ExtentBox(self._canvas)
        self.inside = layer_box(QgsMapLayerProxyModel.Filter.PolygonLayer, without_backdrop=False)
        self.inside.setAllowEmptyLayer(True)
        self.inside.setCurrentIndex(0)
        self.cell, self.reach = (QgsDoubleSpinBox(maximum=10_000, suffix=" km") for _ in range(2))
        self.cell.setClearValue(0, tr("500 cells across"))
        self.reach.setClearValue(0, tr("the usual gap between gauges"))
        self.lay_out(
            tr("Surface of estimated BFI"),
            {
                self.extent: tr("Extent"),
                self.inside: tr("Only inside"),
                self.cell: tr("Cell size"),
                self.reach: tr("Blank beyond"),
            },
            tr(
                "From position only. A cell stands for a stream there that is like those gauged. "
                "Without polygons, it keeps to the land of QGIS's world map."
            ),
            tr("Make"),
        )

    def read(self) -> bool:
        if self.inside.currentLayer() is not None:
            self.order.layers["MASK"] = self.inside.currentLayer()
        self.order.values = {
            "EXTENT": self.extent.value(),
            "CELL_KM": self.cell.value() or None,
            "REACH_KM": self.reach.value() or None,
        }
        return True


class CatchmentsDialog(StudyDialog):
    def build(self) -> None:
        self.points = layer_box(QgsMapLayerProxyModel.Filter.HasGeometry)
        self.points.setLayer(self._gauges)
        self.picked_only = QCheckBox()
        self.by = choice_box({False: tr("USGS site number"), True: tr("Position on a stream")})
        self.abroad = plain_label()
        self.points.layerChanged.connect(self._suit_layer)
        self.lay_out(
            tr("Catchments"),
            {
                self.points: tr("Gauges or points"),
                self.picked_only: "",
                self.by: tr("Find by"),
                self.abroad: "",
            },
            tr(
                "Outlines come from the USGS NLDI, which covers the contiguous United States. Each "
                "takes a request the first time, and is then cached."
            ),
            tr("Get"),
        )
        self._suit_layer()

    def read(self) -> bool:
        layer = self.order.layers[GAUGES] = self.points.currentLayer()
        self.order.values = {"BY_POSITION": self.by.currentData()}
        if self.picked_only.isChecked():
            self.order.picked[GAUGES] = layer.selectedFeatureIds()
        return True

    def _suit_layer(self) -> None:
        layer = self.points.currentLayer()
        picked = layer.selectedFeatureCount()
        self.picked_only.setText(tr("Only the selected ones ({0:,})").format(picked))
        self.picked_only.setEnabled(picked > 0)
        self.picked_only.setChecked(picked > 1)
        self.by.setCurrentIndex(int(not looks_like_gauges(layer)))
        sources = [config.source for config in stored_configs(layer)] or [""]
        abroad = {one.label for source in sources for one in agencies_of(layer, source)} - {
            USGS.label
        }
        text = tr("The gauges of {0} get no outline.").format(", ".join(sorted(abroad)))
        self.abroad.setText(f"{US_ONLY} {text}" if abroad else "")
        self.abroad.setVisible(bool(abroad))
