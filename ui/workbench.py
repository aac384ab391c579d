"""Ties the control dock to the project, the map and the runs."""

from __future__ import annotations

import dataclasses
from contextlib import suppress
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, Qt, QTimer

from ..core.errors import BaseflowError
from ..core.run import DEMO, FILES, USGS, Run
from ..gis.features import guess_site_field
from ..gis.layer_notes import recall, remember
from ..gis.layer_run import LayerRun
from ..gis.project_notes import note_panel, noted_feature, noted_layer
from ..gis.stored_runs import first_run
from ..i18n import tr
from .commands import Commands
from .control_dock import ControlDock
from .finder import Finder
from .follower import Follower
from .gauge_box import ALL, ANALYSED, PICKED
from .map_menu import fill_map_menu
from .messages import Messages
from .pick_tool import PickTool
from .runner import Runner
from .widgets import add_action


class Workbench(QObject):
    def __init__(self, iface: Any) -> None:
        super().__init__(iface.mainWindow())
        self._iface, canvas = iface, iface.mapCanvas()
        self.messages = Messages(iface)
        self.control = ControlDock(iface.mainWindow())
        self.finder = Finder(self, iface, self.messages)
        self.runner = Runner(self.control, self.messages)
        self.follower = Follower(iface, self.control, self.messages)
        self.commands = Commands(self.control, self.finder, self.messages)
        self.pick_tool = PickTool(canvas, lambda: self.control.layer)
        self._watched: QgsVectorLayer | None = None
        # Edits come in bursts, and one reading of the list serves them all.
        self._list_timer = QTimer(self, singleShot=True, interval=150, timeout=self._load_list)

        self._connect_controls()
        self._connect_workers()
        for signal, slot in self._project_links():
            signal.connect(slot)
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.control)
        self._layer_changed()
        self._project_read()

    def run(self, refresh: bool = False) -> None:
        layer, scope = self.control.layer, self.control.gauges.scope.currentData()
        picked = [] if layer is None else layer.selectedFeatureIds()
        self._start({PICKED: picked, ANALYSED: self._analysed(), ALL: None}[scope], refresh)

    def retry(self) -> None:
        self._start(
            [entry.feature_id for entry in self.control.results.entries if entry.has_failed]
        )

    def unload(self) -> None:
        self._stop_work()
        self.messages.clear()
        self.follower.unload()
        self._watch(None)
        for signal, slot in self._project_links():
            signal.disconnect(slot)
        self.control.gauges.layers.layerChanged.disconnect(self._layer_changed)
        self._iface.mapCanvas().unsetMapTool(self.pick_tool)
        self._iface.removeDockWidget(self.control)
        for owned in (self.pick_tool, self.control, self):
            owned.deleteLater()

    def _connect_controls(self) -> None:
        control, gauges, commands = self.control, self.control.gauges, self.commands
        gauges.find_requested.connect(self.finder.find_in_view)
        add_action(
            gauges.find_button.menu(), tr("By state, HUC or polygon…"), self.finder.find_elsewhere
        )
        add_action(
            gauges.find_button.menu(), tr("From flow files…"), lambda: commands.import_flows(FILES)
        )
        add_action(gauges.find_button.menu(), tr("Load demo"), self.finder.load_demo)
        add_action(control.more_button.menu(), tr("Show hydrograph"), self.follower.open)
        add_action(
            control.more_button.menu(),
            tr("Run with a full refresh from USGS"),
            lambda: self.run(refresh=True),
        )
        add_action(
            control.more_button.menu(), tr("Options: API key and cache…"), commands.edit_options
        )
        fill_map_menu(control.map_button.menu(), lambda: control.layer)
        gauges.layers.layerChanged.connect(self._layer_changed)
        gauges.scope.activated.connect(self._show_state)
        gauges.pick_button.clicked.connect(self._toggle_picking)
        self.pick_tool.setButton(gauges.pick_button)
        self.pick_tool.clicked.connect(self.follower.clicked)
        control.edited.connect(self._remember_setup)
        control.source.import_requested.connect(commands.import_flows)
        control.results.chosen.connect(self._rows_chosen)
        control.results.loaded.connect(self._show_state)
        for button, command in (
            (control.run_button, self.run),
            (control.retry_button, self.retry),
            (control.cancel_button, self.runner.cancel),
            (control.cancel_button, self.finder.cancel),
            (control.demo_button, self.finder.load_demo),
            (control.export_button, commands.export),
            (control.save_button, commands.save_settings),
            (control.load_button, commands.load_settings),
            (control.reset_button, commands.reset_settings),
        ):
            button.clicked.connect(lambda _, command=command: command())

    def _connect_workers(self) -> None:
        self.finder.busy.connect(self._finder_busy)
        self.finder.added.connect(self._layer_added)
        self.runner.started.connect(self._adopt)
        self.runner.progressed.connect(self.control.show_progress)
        self.runner.ended.connect(self._run_ended)
        self.follower.dock.apply_requested.connect(self._apply_to_all)

    def _project_links(self) -> list[tuple[Any, Any]]:
        project = QgsProject.instance()
        return [
            (project.cleared, self._project_cleared),
            (project.readProject, self._project_read),
            (project.writeProject, self._project_saving),
            (project.layersAdded, self._hide_backdrops),
        ]

    def _layer_links(self, layer: QgsVectorLayer) -> list[tuple[Any, Any]]:
        changes = (layer.editingStopped, layer.editCommandEnded, layer.subsetStringChanged)
        return [
            (layer.selectionChanged, self._selection_changed),
            *((signal, self._layer_edited) for signal in changes),
        ]

    def _layer_edited(self) -> None:
        self._list_timer.start()

    def _watch(self, layer: QgsVectorLayer | None) -> None:
        if self._watched is not None and not sip.isdeleted(self._watched):
            for signal, slot in self._layer_links(self._watched):
                signal.disconnect(slot)
        self._watched = layer
        for signal, slot in self._layer_links(layer) if layer is not None else ():
            signal.connect(slot)

    def _layer_changed(self) -> None:
        layer = self.control.layer
        self._watch(layer)
        self.follower.clear()
        self.control.results.load(None, "")
        self.control.show_run(self._setup_for(layer))
        self._load_list()
        self._selection_changed()

    def _setup_for(self, layer: QgsVectorLayer | None) -> Run:
        """What was last set up for a layer, or else the panel's, with the site field guessed."""
        run = Run()
        with suppress(BaseflowError):
            run = self.control.run()
        if layer is None:
            return run
        with self.messages.showing_errors():
            if (
                stored := Run.from_json(text)
                if (text := recall(layer, "panel"))
                else first_run(layer)
            ):
                return stored
        source = USGS if run.source == DEMO else run.source
        return dataclasses.replace(
            run, site_field=guess_site_field(layer) or "", area_field="", source=source
        )

    def _remember_setup(self) -> None:
        if (layer := self.control.layer) is not None:
            with suppress(BaseflowError):
                remember(layer, panel=self.control.run().to_json())

    def _adopt(self, layer: QgsVectorLayer, run: Run) -> None:
        self.control.gauges.layers.setLayer(layer)
        self.control.show_run(run)
        self._remember_setup()

    def _layer_added(self, layer: QgsVectorLayer, source: Run) -> None:
        self._adopt(layer, dataclasses.replace(source, settings=self._setup_for(None).settings))
        self._iface.setActiveLayer(layer)
        self._iface.mapCanvas().setMapTool(self.pick_tool)
        self.control.gauges.set_scope(PICKED if source.source == USGS else ALL)
        self._show_state()

    def _project_read(self) -> None:
        self._hide_backdrops()
        if (layer := noted_layer()) is not None:
            self.control.gauges.layers.setLayer(layer)
            if (feature_id := noted_feature()) is not None:
                self.follower.show(feature_id)

    def _project_saving(self) -> None:
        layer = self.control.layer
        is_ours = layer is not None and recall(layer, "panel")
        note_panel(
            layer if is_ours else None, self.follower.feature_id if self.follower.is_open else None
        )

    def _hide_backdrops(self) -> None:
        layers = QgsProject.instance().mapLayers().values()
        self.control.gauges.layers.setExceptedLayerList(
            [layer for layer in layers if recall(layer, "backdrop")]
        )

    def _project_cleared(self) -> None:
        self._stop_work()
        self.control.show_idle()

    def _stop_work(self) -> None:
        self._list_timer.stop()
        self.runner.abandon()
        self.finder.cancel()
        self.control.results.stop()

    def _toggle_picking(self, picking: bool) -> None:
        canvas = self._iface.mapCanvas()
        if picking:
            canvas.setMapTool(self.pick_tool)
        else:
            canvas.unsetMapTool(self.pick_tool)

    def _selection_changed(self) -> None:
        picked = [] if self.control.layer is None else self.control.layer.selectedFeatureIds()
        self.control.results.highlight(picked)
        if picked:
            self.control.gauges.set_scope(PICKED)
        self.follower.selection_changed()
        self._show_state()

    def _rows_chosen(self, feature_ids: list[int]) -> None:
        if (layer := self.control.layer) is not None:
            layer.selectByIds(feature_ids)
            if len(feature_ids) == 1:
                self.follower.clicked(feature_ids[0])
                self._iface.mapCanvas().panToFeatureIds(layer, feature_ids, False)

    def _analysed(self) -> list[int]:
        return [entry.feature_id for entry in self.control.results.entries]

    def _start(self, feature_ids: list[int] | None, refresh: bool = False) -> None:
        self.messages.clear()
        with self.messages.showing_errors():
            self.runner.start(self.control.layer, feature_ids, self.control.run(), refresh)
            self._show_state()

    def _apply_to_all(self, run: Run) -> None:
        self.control.show_run(run)
        shown = [] if self.follower.feature_id is None else [self.follower.feature_id]
        self._start(sorted({*self._analysed(), *shown}))

    def _finder_busy(self, busy: bool) -> None:
        if self.runner.current:
            return
        if busy:
            self.control.show_progress(0, 0)
        else:
            self.control.show_idle()

    def _run_ended(self, run: LayerRun) -> None:
        self.control.show_idle()
        layer = self.control.layer
        if layer is not None and layer.id() == run.layer_id and run.written:
            if not (run.was_cancelled or run.problem):
                # The colour of the selection would hide the map that was just made.
                layer.removeSelection()
                self.control.gauges.set_scope(
                    ALL if run.written == layer.featureCount() else ANALYSED
                )
            shown = self.follower.feature_id
            self.follower.clear()
            if (shown := run.first_success if shown is None else shown) is not None:
                self.follower.show(shown)
        self._load_list()

    def _load_list(self) -> None:
        if self.runner.current is None:
            self.control.results.load(self.control.layer, self.control.gauges.site_field.chosen())

    def _show_state(self) -> None:
        self.control.show_state(is_running=self.runner.current is not None)
