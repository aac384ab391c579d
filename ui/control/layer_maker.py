"""Makes gauge layers: from a USGS search, from flow files, or from the demo."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from qgis.core import QgsRectangle
from qgis.gui import QgsMapTool
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...core.run.config import RunConfig
from ...core.run.settings import Settings
from ...core.sources.demo import DEMO, demo_records
from ...core.sources.gauge import GaugeInfo
from ...core.sources.usgs.example import EXAMPLE_SETTINGS, EXAMPLE_SITES
from ...core.sources.usgs.service import Search
from ...core.sources.usgs.source import UsgsReader
from ...gis.home import home_folder
from ...gis.layers.new_layers import free_path, open_gauges, skipped_note, write_gauges
from ...gis.network import usgs_connection
from ...gis.search import Region, find_gauges
from ...gis.tasks import Task
from ...i18n import tr
from ..common.messages import Messages
from ..common.widgets import ask, first_few
from ..dialogs.search import SearchDialog, map_view
from ..map.backdrop import (
    CONTIGUOUS_STATES,
    VIRGINIA,
    add_backdrop,
    add_on_top,
    is_project_empty,
    zoom_to,
)
from ..study import Study
from .layer_binding import LayerBinding


class GaugeLayerMaker(QObject):
    busy = pyqtSignal(bool)
    example_ready = pyqtSignal()

    def __init__(
        self,
        study: Study,
        iface: Any,
        messages: Messages,
        binding: LayerBinding,
        pick_tool: QgsMapTool,
    ) -> None:
        super().__init__(study)
        self._binding, self._pick_tool = binding, pick_tool
        study.closing.connect(self.cancel)
        self._iface, self._canvas, self._messages = iface, iface.mapCanvas(), messages
        self._task: Task | None = None

    def find_in_view(self) -> None:
        if is_project_empty():
            add_backdrop(self._iface, CONTIGUOUS_STATES)
        self.find(Search(), map_view(self._canvas), zoom=False)

    def find_elsewhere(self) -> None:
        dialog = SearchDialog(self._canvas.window(), self._canvas)
        dialog.in_view.setEnabled(not is_project_empty())
        if is_project_empty():
            dialog.in_state.setChecked(True)
        if ask(dialog):
            self.find(dialog.search, dialog.region, zoom=not dialog.in_view.isChecked())

    def find(self, search: Search, region: Region | None, zoom: bool) -> None:
        source = UsgsReader(home_folder(), usgs_connection())
        self._make(
            tr("USGS gauges"),
            self._with_form(RunConfig()),
            partial(find_gauges, source, search, region),
            zoom,
            remark="" if search.with_tidal else tr("Tidal streams and canals are left out."),
        )

    def find_sites(self, sites: Sequence[str]) -> None:
        work = partial(_described, UsgsReader(home_folder(), usgs_connection()), sites)
        self._make(tr("USGS gauges"), self._with_form(RunConfig()), work, True)

    def load_example(self) -> None:
        """Makes the example's layer, and then announces `example_ready` so that it is run."""

        def offer_demo(problem: str) -> None:
            text = tr("The example study needs USGS, but the demo works offline. {0}")
            self._messages.offer(text.format(problem), tr("Load demo"), self.load_demo)

        work = partial(_described, UsgsReader(home_folder(), usgs_connection()), EXAMPLE_SITES)
        config = RunConfig(Settings(**EXAMPLE_SETTINGS))
        self._make(
            tr("Example study"),
            config,
            work,
            True,
            then=self.example_ready.emit,
            otherwise=offer_demo,
        )

    def load_demo(self) -> None:
        """Uses the default settings, since a period set for other gauges may miss the demo's."""
        self._make(
            tr("Demo gauges"),
            RunConfig(source=DEMO.name),
            lambda _: list(map(GaugeInfo.of, demo_records())),
            True,
            VIRGINIA,
        )

    def add_from_files(self, gauges: Sequence[GaugeInfo], config: RunConfig) -> None:
        self._make(tr("Gauges from files"), self._with_form(config), lambda _: gauges, True)

    def cancel(self) -> None:
        if self._task:
            self._task.stop()
            self._task = None
            self.busy.emit(False)

    def _with_form(self, config: RunConfig) -> RunConfig:
        return dataclasses.replace(config, settings=(self._binding.form() or config).settings)

    def _make(
        self,
        name: str,
        config: RunConfig,
        gather: Callable[[Monitor], Sequence[GaugeInfo]],
        zoom: bool,
        view: QgsRectangle | None = None,
        remark: str = "",
        then: Callable[[], None] = lambda: None,
        otherwise: Callable[[str], None] | None = None,
    ) -> None:
        """Adds the gauges that `gather` gives. `view` is where to zoom, if not to all of them."""
        self.cancel()
        self._messages.clear()
        path = free_path(name)

        def work(monitor: Monitor) -> tuple[int, int]:
            gauges = gather(monitor)
            monitor.checkpoint()
            return len(gauges), write_gauges(path, gauges, monitor)

        def add_layer(counts: tuple[int, int]) -> None:
            found, written = counts
            if found > written:
                self._messages.warn(skipped_note(found - written))
            if not written:
                return self._messages.info(
                    tr("No USGS gauge with daily discharge was found there. Try a wider area.")
                )
            layer = open_gauges(path, name)
            extent = layer.extent().buffered(0.2) if view is None else view
            if is_project_empty():
                add_backdrop(self._iface, extent)
            elif zoom:
                zoom_to(self._canvas, extent)
            add_on_top(layer)
            self._binding.adopt_new(layer, config)
            self._iface.setActiveLayer(layer)
            self._canvas.setMapTool(self._pick_tool)
            if remark:
                self._messages.info(tr("Found {0:,} gauge(s).").format(written) + " " + remark)
            then()

        task = self._task = Task(tr("Finding gauges"), work)
        for signal in (task.succeeded, task.failed, task.cancelled):
            signal.connect(partial(self._ended, task))
        task.succeeded.connect(add_layer)
        task.failed.connect(otherwise or self._messages.fail)
        task.warned.connect(self._messages.warn)
        task.start()
        self.busy.emit(True)

    def _ended(self, task: Task, *outcome: object) -> None:
        if task is self._task:
            self._task = None
            self.busy.emit(False)


def _described(source: UsgsReader, sites: Sequence[str], monitor: Monitor) -> list[GaugeInfo]:
    """Names in a warning the sites that it cannot give."""
    keys = {}
    for site in sites:
        with suppress(BaseflowError):
            keys[site] = source.site_key(site)
    gauges = source.describe(list(dict.fromkeys(keys.values())), monitor)
    found = {gauge.site_no for gauge in gauges}
    if lacking := [site for site in sites if keys.get(site) not in found]:
        text = tr("USGS lists no daily flows for {0:,} of the sites: {1}.")
        if not gauges:
            raise BaseflowError(text.format(len(lacking), first_few(lacking, 10)))
        monitor.warn(text.format(len(lacking), first_few(lacking, 10)))
    return gauges
