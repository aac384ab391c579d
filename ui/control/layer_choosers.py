"""Boxes that choose the gauge layer, and its fields."""

from __future__ import annotations

from collections.abc import Callable

from qgis.core import QgsField, QgsFields, QgsMapLayerProxyModel, QgsProject, QgsVectorLayer
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtCore import QModelIndex
from qgis.PyQt.QtWidgets import QComboBox

from ...core.declare.fields import EXCLUDE
from ...gis.layers.features import looks_like_gauges
from ...gis.layers.layer_notes import recall
from ...gis.layers.ownership import our_fields
from ...gis.layers.schema import has_results
from ...i18n import tr
from ..common.widgets import narrow


class GaugeLayerBox(QgsMapLayerComboBox):
    """Offers any layer with shapes, but takes one up unasked only if it plainly holds gauges."""

    def __init__(self) -> None:
        super().__init__()
        narrow(self)
        self.setFilters(QgsMapLayerProxyModel.Filter.HasGeometry)
        self.setAllowEmptyLayer(True)
        self.setLayer(None)
        self.model().rowsAboutToBeRemoved.connect(self._let_go)
        self.setToolTip(tr("Points, or catchments with a gauge id"))

    def take_up_gauges(self) -> None:
        """After the project has gained or lost layers."""
        layers = QgsProject.instance().mapLayers().values()
        backdrops = [layer for layer in layers if recall(layer, "backdrop")]
        # Never read this list back: QGIS leaves deleted layers in it, and crashes on them.
        self.setExceptedLayerList(backdrops)
        if self.currentLayer() is None:
            offered = (self.layer(index) for index in range(self.count()))
            likely = [
                layer
                for layer in offered
                if isinstance(layer, QgsVectorLayer)
                and layer.isValid()
                and looks_like_gauges(layer)
            ]
            self.setLayer(max(likely, key=lambda layer: has_results(layer.fields()), default=None))

    def setLayer(self, layer: QgsVectorLayer | None) -> None:
        if layer is None:
            self.setCurrentIndex(0)  # the empty entry; with no entry at all, Qt picks a new layer
        else:
            super().setLayer(layer)

    def _let_go(self, parent: QModelIndex, first: int, last: int) -> None:
        """Before the chosen layer leaves the list, or Qt would move on to its neighbour."""
        if first <= self.currentIndex() <= last:
            self.setLayer(None)


class FieldBox(QComboBox):
    """Offers the layer's own fields, and not our results."""

    def __init__(self, tip: str, accepts: Callable[[QgsField], bool], no_field: str = "") -> None:
        super().__init__(toolTip=tip, maxVisibleItems=24)
        narrow(self)
        self._accepts, self._no_field = accepts, no_field
        self._wanted = ""  # kept while its field is away, as in an edit that is then undone
        self.activated.connect(self._remember)

    def chosen(self) -> str:
        return self.currentData() or ""

    def choose(self, name: str) -> None:
        self._wanted = name
        self.setCurrentIndex(max(self.findData(name), 0 if self._no_field else -1))

    def offer(self, layer: QgsVectorLayer | None, wanted: str | None = None) -> None:
        wanted = self._wanted if wanted is None else wanted
        results = set() if layer is None else our_fields(layer) - {"site_no"} | {EXCLUDE.name}
        self.clear()
        if self._no_field:
            self.addItem(self._no_field, "")
        fields = QgsFields() if layer is None else layer.fields()
        for index, field in enumerate(fields):
            if field.name().lower() == wanted.lower():
                wanted = field.name()
            elif field.name().lower() in results or not self._accepts(field):
                continue
            self.addItem(fields.iconForField(index), field.name(), field.name())
        self.choose(wanted)

    def _remember(self) -> None:
        self._wanted = self.chosen()
