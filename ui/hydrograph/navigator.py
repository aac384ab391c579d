"""Decides which gauge is plotted: the one clicked, selected or stepped to."""

from __future__ import annotations

from typing import Any

from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QObject, Qt

from ...core.sources.identity import agency_of, gauge_key
from ...core.sources.site_ids import is_same_site
from ...gis.layers.features import value_of
from ...gis.layers.layer_run import LayerRun
from ..control.results_list import ResultsList
from ..map.ring import Ring
from ..study import Study
from .dock import HydrographDock
from .plots.catalogue import VIEWS
from .plotter import GaugePlotter

_SHARE_OF_THE_WINDOW = 0.4


class GaugeNavigator(QObject):
    def __init__(
        self,
        iface: Any,
        study: Study,
        results: ResultsList,
        dock: HydrographDock,
        plotter: GaugePlotter,
    ) -> None:
        super().__init__(study)
        self._iface, self._study, self._results = iface, study, results
        self._dock, self._plotter = dock, plotter
        self.feature_id: int | None = None
        self._ring = Ring(iface.mapCanvas())
        self._is_sized = False
        dock.stepped.connect(self._step)
        dock.closed.connect(self._ring.remove)
        results.chosen.connect(self.choose)
        study.layer_changed.connect(self.clear)
        study.rows_changed.connect(self._follow_rows)
        study.selection_changed.connect(self._selection_changed)
        study.run_ended.connect(self._run_ended)
        study.view_requested.connect(self._show_view)

    @property
    def is_open(self) -> bool:
        return not self._dock.isHidden()

    def open(self, dock: QgsDockWidget | None = None) -> None:
        """Opens the hydrograph's dock, or one that shares its place."""
        dock = dock or self._dock
        view = self._iface.mapCanvas().extent()
        dock.setUserVisible(True)
        if not self._is_sized:
            self._is_sized, window = True, self._iface.mainWindow()
            window.resizeDocks(
                [dock], [round(_SHARE_OF_THE_WINDOW * window.height())], Qt.Orientation.Vertical
            )
            # The map keeps its scale as it gets lower, and would lose gauges off its edges.
            window.layout().activate()
            self._iface.mapCanvas().setExtent(view)
            self._iface.mapCanvas().refresh()

    def show_in_view(self, feature_id: int, view: str) -> None:
        chooser = self._dock.plots.chooser
        chooser.setCurrentIndex(chooser.findData(view))
        self.open()
        self.show(feature_id)

    def show_longest(self) -> None:
        if (layer := self._study.layer) is not None and self._study.rows:
            longest = max(self._study.rows, key=lambda row: row.years or 0).feature_id
            self._iface.mapCanvas().panToFeatureIds(layer, [longest])
            self.show(longest)

    def show(self, feature_id: int) -> None:
        layer = self._study.layer
        if layer is None or not (feature := layer.getFeature(feature_id)).isValid():
            return self.clear()
        self.feature_id = feature_id
        if not self.is_open:  # an open one may lie behind another view, and stays there
            self.open()
        self._plotter.show_gauge(layer, feature_id)
        self._ring.put_on(layer, feature)
        if not layer.selectedFeatureCount():
            self._results.highlight([feature_id])

    def _follow_rows(self) -> None:
        """Plots the gauge afresh if an edit or an undo has changed its result or its feature id."""
        layer, plotted = self._study.layer, self._plotter.plotted
        if layer is None or plotted is None or self._plotter.is_current(layer):
            return
        if not self.is_open:
            return self.clear()
        key = gauge_key(plotted.gauge.site, agency_of(plotted.gauge.agency, plotted.config.source))
        same = [
            row.feature_id for row in self._study.rows if is_same_site(row.key, key, loosely=True)
        ]
        self.show(same[0] if same and plotted.feature_id not in same else plotted.feature_id)

    def _show_view(self, view: str) -> None:
        shown = self._results.feature_ids() if self.feature_id is None else [self.feature_id]
        if view in VIEWS and shown:
            self.show_in_view(shown[0], view)

    def _run_ended(self, run: LayerRun) -> None:
        """Plots the same gauge afresh, or else the run's first, and ends any trial."""
        if not self._study.is_changed_by(run):
            return
        feature_id = run.tally.first_success if self.feature_id is None else self.feature_id
        self.clear()
        if feature_id is not None:
            self.show(feature_id)

    def clear(self) -> None:
        self.feature_id = None
        self._ring.remove()
        self._plotter.clear()

    def clicked(self, feature_id: int) -> None:
        """While the dock is closed, picking a gauge that was never run downloads nothing."""
        layer = self._study.layer
        if (
            layer is not None
            and not self.is_open
            and value_of(layer.getFeature(feature_id), "bf_status")
        ):
            self.show(feature_id)

    def _selection_changed(self) -> None:
        layer = self._study.layer
        if layer is None or not self.is_open:
            return
        if layer.selectedFeatureCount() == 1 and layer.selectedFeatureIds() != [self.feature_id]:
            self.show(layer.selectedFeatureIds()[0])
        else:
            self._plotter.compare_with(layer)

    def choose(self, feature_ids: list[int]) -> None:
        """Selects gauges that were chosen in a list, and plots a single one."""
        if (layer := self._study.layer) is not None:
            layer.selectByIds(feature_ids)
            if len(feature_ids) == 1:
                self.clicked(feature_ids[0])
                self._iface.mapCanvas().panToFeatureIds(layer, feature_ids, False)

    def _step(self, direction: int) -> None:
        layer = self._study.layer
        order = self._results.feature_ids()
        if layer is not None and self.feature_id not in order:
            order = sorted(layer.allFeatureIds())
        if order:
            place = order.index(self.feature_id) + direction if self.feature_id in order else 0
            self.show(order[place % len(order)])
            self._results.highlight([order[place % len(order)]])
