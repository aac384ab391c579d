"""Builds the parts of the interface, and passes news between them."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, Qt

from ..core.run.config import RunConfig
from ..gis.layers.layer_run import LayerRun
from ..gis.layers.watcher import LayerWatcher
from .common.messages import Messages
from .control.buttons import connect_buttons
from .control.commands import Commands
from .control.dock import ControlDock
from .control.layer_binding import LayerBinding
from .control.layer_maker import GaugeLayerMaker
from .control.run_controller import RunController
from .control.set_aside_menu import SetAsideMenu
from .hydrograph.dock import HydrographDock
from .hydrograph.navigator import GaugeNavigator
from .hydrograph.plotter import GaugePlotter
from .map.pick_tool import PickTool
from .map.style_menu import StyleMenu
from .project_link import ProjectLink
from .region.records_dock import RecordsDock
from .region.region_dock import RegionDock
from .region.region_link import RegionLink
from .region.study_menu import StudyMenu


class Workbench(QObject):
    def __init__(self, iface: Any, watcher: LayerWatcher) -> None:
        super().__init__(iface.mainWindow())
        self._iface, self.watcher = iface, watcher
        self.messages = messages = Messages(iface)
        self.control = control = ControlDock(iface.mainWindow())
        # Built now, since loading the plots at the end of a run would stall the interface.
        self.hydrograph = HydrographDock(iface.mainWindow())
        self.pick_tool = PickTool(
            iface.mapCanvas(), lambda: control.layer, control.gauges.pick_button
        )
        self.layer_maker = GaugeLayerMaker(self, iface, messages, control.valid_config)
        self.runs = RunController(control, messages)
        self.commands = Commands(control, self.layer_maker, messages)
        self.binding = LayerBinding(control, messages, lambda: self.runs.current is not None)
        self.study = StudyMenu(iface, control, messages)
        self.region = RegionDock(iface.mainWindow())
        self.region_link = RegionLink(
            self.region, iface.mapCanvas(), messages, lambda: control.layer
        )
        self.plotter = GaugePlotter(self.hydrograph, messages, control.config)
        self.navigator = GaugeNavigator(iface, control, self.hydrograph, self.plotter)
        self.records = RecordsDock(iface.mainWindow())
        self.set_aside = SetAsideMenu(control, messages)
        self.maps = StyleMenu(
            control.map_button.menu(), iface.mapCanvas(), messages, lambda: control.layer
        )
        self._project = ProjectLink(control, self.navigator)

        connect_buttons(control, self.layer_maker, self.runs, self.commands, self.navigator.open)
        self.set_aside.changed.connect(watcher.look_at)
        self.maps.gauge_requested.connect(self.navigator.show_in_view)
        self._connect_records()
        self._connect_study()
        self.pick_tool.clicked.connect(self.navigator.clicked)
        self.binding.layer_changed.connect(self.navigator.clear)
        self.binding.selection_changed.connect(self.navigator.selection_changed)
        self.layer_maker.busy.connect(self._show_search)
        self.layer_maker.added.connect(self._layer_made)
        self.runs.started.connect(self.binding.adopt)
        self.runs.ended.connect(self._run_ended)
        self.plotter.apply_requested.connect(self._apply_to_all)
        self._project.closed.connect(self._project_closed)
        self.pick_tool.picked.connect(control.gauges.follow_picks)
        control.results.loaded.connect(self.navigator.follow_rows)
        watcher.changed.connect(self.binding.rows_changed)

        iface.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, self.hydrograph)
        for dock in (self.records, self.region):
            iface.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, dock)
            iface.mainWindow().tabifyDockWidget(self.hydrograph, dock)
        for dock in (self.hydrograph, self.records, self.region):
            dock.hide()
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, control)
        self.binding.bind()
        self._project.restore()

    def unload(self) -> None:
        self._stop_work()
        self.watcher.changed.disconnect(self.binding.rows_changed)
        self.navigator.clear()
        self.binding.unload()
        self._project.unload()
        self._iface.mapCanvas().unsetMapTool(self.pick_tool)
        self.region_link.unload()
        self.study.unload()
        docks = self.region, self.records, self.hydrograph, self.control
        for dock in docks:
            self._iface.removeDockWidget(dock)
        for owned in (self.pick_tool, *docks, self):
            owned.deleteLater()

    def _connect_records(self) -> None:
        control, records = self.control, self.records
        control.records_button.clicked.connect(lambda: self.navigator.open(records))
        control.results.loaded.connect(
            lambda: records.show_rows(control.layer, control.results.entries)
        )
        self.binding.selection_changed.connect(lambda: records.show_selection(control.layer))
        records.period_chosen.connect(control.set_period)
        records.aside_requested.connect(self.set_aside.set_aside)
        records.gauges_chosen.connect(self.navigator.choose)

    def _connect_study(self) -> None:
        study, link = self.study, self.region_link
        study.region_requested.connect(self._show_region)
        study.descriptors_chosen.connect(link.forget)
        study.compared.connect(self._show_two_periods)
        study.jobs.progressed.connect(self._show_job)
        study.jobs.ended.connect(lambda: self._show_search(False))
        self.control.cancel_button.clicked.connect(study.jobs.cancel)
        self.control.results.loaded.connect(link.forget)
        self.binding.selection_changed.connect(link.show_selection)

    def _show_region(self, view: str) -> None:
        self.navigator.open(self.region)
        self.region_link.show_view(view)

    def _show_two_periods(self) -> None:
        listed = self.control.results.feature_ids()[:1]
        for feature_id in (
            listed if self.navigator.feature_id is None else [self.navigator.feature_id]
        ):
            self.navigator.show_in_view(feature_id, "periods")

    def _show_job(self, percent: int) -> None:
        if not self.runs.current:
            self.control.show_progress(percent, 100 if percent else 0, as_percent=True)

    def _stop_work(self) -> None:
        self.study.jobs.cancel()
        self.region_link.stop()
        self.runs.abandon()
        self.layer_maker.cancel()
        self.records.stop()
        self.messages.clear()
        self.control.show_idle()

    def _project_closed(self) -> None:
        self._stop_work()
        self.binding.start_afresh()

    def _show_search(self, is_searching: bool) -> None:
        if self.runs.current:
            return
        if is_searching:
            self.control.show_progress(0, 0)
        else:
            self.control.show_idle()

    def _layer_made(self, layer: QgsVectorLayer, config: RunConfig) -> None:
        self.binding.adopt_new(layer, config)
        self._iface.setActiveLayer(layer)
        self._iface.mapCanvas().setMapTool(self.pick_tool)

    def _apply_to_all(self, config: RunConfig) -> None:
        self.control.show_config(config)
        shown = [] if self.navigator.feature_id is None else [self.navigator.feature_id]
        self.runs.run_on(sorted({*self.control.results.feature_ids(), *shown}))

    def _run_ended(self, run: LayerRun) -> None:
        layer = self.control.layer
        if layer is not None and layer.id() == run.layer_id and run.tally.written:
            if not (run.was_cancelled or run.problem):
                self.control.gauges.rest_after_run()
                layer.removeSelection()  # its colour would hide the map that was just made
            self.binding.remember_form()
            QgsProject.instance().setDirty(True)  # for the style that the run made
            self.records.learn(run.stretches)
            self.navigator.show_again(otherwise=run.tally.first_success)
        self.binding.load_list()
        self.binding.show_state()
