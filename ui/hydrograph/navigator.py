"""Decides which gauge is plotted: the one clicked, selected or stepped to."""

from __future__ import annotations

from typing import Any

from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QObject, Qt

from ...core.sources.site_ids import is_same_site
from ...gis.layers.features import value_of
from ..control.dock import ControlDock
from ..map.ring import Ring
from .dock import HydrographDock
from .plotter import GaugePlotter

_SHARE_OF_THE_WINDOW = 0.45


class GaugeNavigator(QObject):
    def __init__(
        self, iface: Any, control: ControlDock, dock: HydrographDock, plotter: GaugePlotter
    ) -> None:
        super().__init__(control)
        self._iface, self._control, self._dock, self._plotter = iface, control, dock, plotter
        self.feature_id: int | None = None
        self._ring = Ring(iface.mapCanvas())
        self._is_sized = False
        dock.stepped.connect(self._step)
        dock.closed.connect(self._ring.remove)
        control.results.chosen.connect(self.choose)

    @property
    def is_open(self) -> bool:
        return not self._dock.isHidden()

    def open(self, dock: QgsDockWidget | None = None) -> None:
        """The hydrograph's dock, or one that shares its place."""
        dock = dock or self._dock
        dock.setUserVisible(True)
        if not self._is_sized:
            self._is_sized, window = True, self._iface.mainWindow()
            window.resizeDocks(
                [dock], [round(_SHARE_OF_THE_WINDOW * window.height())], Qt.Orientation.Vertical
            )

    def show_in_view(self, feature_id: int, view: str) -> None:
        chooser = self._dock.plots.chooser
        chooser.setCurrentIndex(chooser.findData(view))
        self.open()
        self.show(feature_id)

    def show(self, feature_id: int) -> None:
        layer = self._control.layer
        if layer is None or not (feature := layer.getFeature(feature_id)).isValid():
            return self.clear()
        self.feature_id = feature_id
        if not self.is_open:  # an open one may lie behind another view, and stays there
            self.open()
        self._plotter.show_gauge(layer, feature_id)
        self._ring.put_on(layer, feature)
        if not layer.selectedFeatureCount():
            self._control.results.highlight([feature_id])

    def follow_rows(self) -> None:
        """After an edit or an undo, which may have changed the gauge's result or its feature id."""
        layer, plotted = self._control.layer, self._plotter.plotted
        if layer is None or plotted is None or self._plotter.is_current(layer):
            return
        if not self.is_open:
            return self.clear()
        same = [
            row.feature_id
            for row in self._control.results.entries
            if is_same_site(row.site, plotted.gauge.site, loosely=True)
        ]
        self.show(same[0] if same and plotted.feature_id not in same else plotted.feature_id)

    def show_again(self, otherwise: int | None) -> None:
        """Plots the same gauge afresh and ends any trial. If none is plotted, plots `otherwise`."""
        feature_id = otherwise if self.feature_id is None else self.feature_id
        self.clear()
        if feature_id is not None:
            self.show(feature_id)

    def clear(self) -> None:
        self.feature_id = None
        self._ring.remove()
        self._plotter.clear()

    def clicked(self, feature_id: int) -> None:
        """While the dock is closed, picking a gauge that was never run downloads nothing."""
        layer = self._control.layer
        if (
            layer is not None
            and not self.is_open
            and value_of(layer.getFeature(feature_id), "bf_status")
        ):
            self.show(feature_id)

    def selection_changed(self) -> None:
        layer = self._control.layer
        if layer is None or not self.is_open:
            return
        if layer.selectedFeatureCount() == 1 and layer.selectedFeatureIds() != [self.feature_id]:
            self.show(layer.selectedFeatureIds()[0])
        else:
            self._plotter.compare_with(layer)

    def choose(self, feature_ids: list[int]) -> None:
        """Selects gauges that were chosen in a list, and plots a single one."""
        if (layer := self._control.layer) is not None:
            layer.selectByIds(feature_ids)
            if len(feature_ids) == 1:
                self.clicked(feature_ids[0])
                self._iface.mapCanvas().panToFeatureIds(layer, feature_ids, False)

    def _step(self, direction: int) -> None:
        layer = self._control.layer
        order = self._control.results.feature_ids()
        if layer is not None and self.feature_id not in order:
            order = sorted(layer.allFeatureIds())
        if order:
            place = order.index(self.feature_id) + direction if self.feature_id in order else 0
            self.show(order[place % len(order)])
            self._control.results.highlight([order[place % len(order)]])
