"""Builds the parts of the interface around one study, and takes them away again."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QObject, Qt

from ..gis.layers.watcher import LayerWatcher
from ..gis.study.watcher import ProductWatcher
from .common.messages import Messages
from .control.buttons import connect_buttons
from .control.commands import Commands
from .control.dock import ControlDock
from .control.layer_binding import LayerBinding
from .control.layer_maker import GaugeLayerMaker
from .control.progress import ProgressLine
from .control.run_controller import RunController
from .control.set_aside_menu import SetAsideMenu
from .hydrograph.dock import HydrographDock
from .hydrograph.navigator import GaugeNavigator
from .hydrograph.plotter import GaugePlotter
from .map.pick_tool import PickTool
from .map.style_menu import StyleMenu
from .map.trend_verdict import TrendVerdict
from .project_link import ProjectLink
from .region.product_maker import ProductMaker
from .region.records_dock import RecordsDock
from .region.region_dock import RegionDock
from .region.region_link import RegionLink
from .region.study_menu import StudyMenu
from .study import Study


class Workbench(QObject):
    def __init__(self, iface: Any, watcher: LayerWatcher, products: ProductWatcher) -> None:
        window, canvas = iface.mainWindow(), iface.mapCanvas()
        super().__init__(window)
        self._iface, self.watcher, self.products = iface, watcher, products
        self.messages = messages = Messages(iface)
        self.study = study = Study(self, watcher, products, messages)
        self.control = control = ControlDock(window)
        # Built now, since loading the plots at the end of a run would stall the interface.
        self.hydrograph, self.region = HydrographDock(window), RegionDock(window)
        self.records = RecordsDock(window, study)

        self.binding = LayerBinding(study, control, messages)
        self.pick_tool = PickTool(canvas, lambda: study.layer, control.gauges.pick_button)
        self.layer_maker = GaugeLayerMaker(study, iface, messages, self.binding, self.pick_tool)
        self.runs = RunController(study, control, self.binding, messages)
        self.commands = Commands(study, control, self.layer_maker, messages)
        self.plotter = GaugePlotter(self.hydrograph, messages, control.config)
        self.navigator = GaugeNavigator(
            iface, study, control.results, self.hydrograph, self.plotter
        )
        self.region_link = RegionLink(study, self.region, canvas, messages, self.navigator.open)
        self.maker = ProductMaker(iface, study, control, messages)
        self.study_menu = StudyMenu(canvas, study, control, self.maker, messages)
        self.set_aside = SetAsideMenu(study, control, messages)
        self.maps = StyleMenu(control.map_button.menu(), canvas, messages, study, self.navigator)
        TrendVerdict(study, messages)
        ProgressLine(study, control, self.layer_maker)
        self._project = ProjectLink(study, control, self.binding, self.navigator, messages)
        self._connect_commands()

        for dock in (self.hydrograph, self.records, self.region):
            iface.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, dock)
            dock.hide()  # before it becomes a tab, or Qt 6 leaves an empty tab bar on show
        for dock in (self.records, self.region):
            window.tabifyDockWidget(self.hydrograph, dock)
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, control)
        self.binding.bind()
        self._project.restore()

    def unload(self) -> None:
        for part in (self.binding, self.study, self._project, self.region_link, self.study_menu):
            part.unload()
        self.messages.clear()
        self._iface.mapCanvas().unsetMapTool(self.pick_tool)
        docks = self.region, self.records, self.hydrograph, self.control
        for dock in docks:
            self._iface.removeDockWidget(dock)
        for owned in (self.pick_tool, *docks, self):
            owned.deleteLater()

    def _connect_commands(self) -> None:
        """Leads what the user asks for in one part to the part that does it."""
        control, records, navigator = self.control, self.records, self.navigator
        connect_buttons(control, self.layer_maker, self.runs, self.commands, navigator)
        control.records_button.clicked.connect(lambda: navigator.open(records))
        self.pick_tool.clicked.connect(navigator.clicked)
        self.pick_tool.picked.connect(control.gauges.follow_picks)
        self.plotter.apply_requested.connect(
            lambda config: self.runs.apply(config, navigator.feature_id)
        )
        place = self.region_link.place
        # The button takes no focus, so an area that is being typed would not count yet.
        self.region.keep_button.clicked.connect(self.region.area.interpretText)
        self.region.keep_button.clicked.connect(
            lambda: self.maker.keep_estimate(place.position, place.km2)
        )
        records.differing_counted.connect(control.show_differing)
        records.period_chosen.connect(control.set_period)
        records.aside_requested.connect(self.set_aside.set_aside)
        records.gauges_chosen.connect(navigator.choose)
