"""Makes gauge layers: from a search, from flow files, from a collection, or from the demo."""

from __future__ import annotations

import dataclasses
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsRectangle, QgsVectorLayer, QgsWkbTypes
from qgis.gui import QgsMapTool
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...core.run.config import RunConfig
from ...core.run.settings import Settings
from ...core.sources.catalogue import AGENCIES
from ...core.sources.collections.source import open_collection
from ...core.sources.demo import DEMO, demo_records
from ...core.sources.download.agency import Agency
from ...core.sources.download.reader import AgencyReader
from ...core.sources.download.search import Search
from ...core.sources.finding import agencies_for, described, sites_by_agency
from ...core.sources.gauge import GaugeInfo
from ...core.sources.usgs.agency import USGS
from ...core.sources.usgs.example import EXAMPLE_SETTINGS, EXAMPLE_SITES
from ...gis.collection_layers import CollectionLayers
from ...gis.flow_sources import reader_for_finding
from ...gis.layers.new_layers import free_name, free_path, open_gauges, skipped_note, write_gauges
from ...gis.output.tables import write_geopackage
from ...gis.search import Region, find_gauges
from ...gis.tasks import Task
from ...i18n import tr
from ..common.messages import Messages
from ..common.widgets import ask
from ..dialogs.search import SearchDialog, map_view
from ..dialogs.terms import ask_about_terms
from ..map.backdrop import (
    VIRGINIA,
    add_backdrop,
    add_on_top,
    add_under,
    home_country,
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
            add_backdrop(self._iface, home_country())
        self.find(Search(), map_view(self._canvas), zoom=False)

    def find_elsewhere(self) -> None:
        dialog = SearchDialog(self._canvas.window(), self._canvas)
        dialog.in_view.setEnabled(not is_project_empty())
        if is_project_empty():
            dialog.in_state.setChecked(True)
        if ask(dialog):
            zoom = not dialog.in_view.isChecked()
            self.find(dialog.search, dialog.region, zoom, dialog.agency.chosen())

    def find(
        self, search: Search, region: Region | None, zoom: bool, only: Agency | None = None
    ) -> None:
        self._messages.clear()
        with self._messages.showing_errors():
            agencies = [only] if only else agencies_for(search, region.boxes() if region else [])
            readers, left_out = self._readers(agencies)
            work = partial(find_gauges, readers, search, [region] if region else [])
            tidal = "" if search.with_tidal else tr("Tidal streams and canals are left out.")
            config = self._with_form(RunConfig())
            self._make(
                "", config, work, zoom, asked=readers, warning=left_out, remarks={USGS.name: tidal}
            )

    def find_sites(self, sites: Sequence[str], only: Agency | None = None) -> None:
        self._messages.clear()
        with self._messages.showing_errors():
            asked = sites_by_agency(sites, only)
            readers, left_out = self._readers([a for n, a in AGENCIES.items() if n in asked])
            work = partial(described, readers, sites, asked)
            self._make(
                "", self._with_form(RunConfig()), work, True, asked=readers, warning=left_out
            )

    def load_example(self) -> None:
        """Makes the example's layer, and then announces `example_ready` so that it is run."""

        def offer_demo(problem: str) -> None:
            text = tr("The example study needs USGS, but the demo works offline. {0}")
            self._messages.offer(text.format(problem), tr("Load demo"), self.load_demo)

        asked = sites_by_agency(EXAMPLE_SITES, USGS)
        work = partial(described, [reader_for_finding(USGS)], EXAMPLE_SITES, asked)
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

    def add_collection(self, config: RunConfig) -> None:
        """Its gauges come first. Outlines can be large, so they follow in a task of their own."""
        self.cancel()
        self._messages.clear()
        config = self._with_form(RunConfig(source=config.source, path=config.path))
        shapes = QgsWkbTypes.Type
        path = free_path(tr("{0} gauges").format(Path(config.path).stem))

        def work(monitor: Monitor) -> CollectionLayers:
            collection = open_collection(config.path, monitor.checkpoint)
            layers = CollectionLayers(collection, config.path)
            write_geopackage(
                path, layers.table(shapes.Point), layers.gauges(monitor), monitor=monitor
            )
            return layers

        def add_gauges(layers: CollectionLayers) -> None:
            collection = layers.collection
            layer = open_gauges(path, tr("{0} gauges").format(collection.layout.label))
            layers.describe(layer)
            self._show(layer, config, True)
            if 0 < len(collection.gauged) < len(collection.stations) / 2:
                layer.selectByExpression('"has_flows" = 1')
            self._messages.info(layers.news)
            if collection.outlines:
                self._add_catchments(layers, layer.id())

        self._start(work, add_gauges, [])

    def _add_catchments(self, layers: CollectionLayers, gauges_id: str) -> None:
        name = free_name(tr("{0} catchments").format(layers.collection.layout.label))
        path, table = free_path(name), layers.table(QgsWkbTypes.Type.MultiPolygon)

        def work(monitor: Monitor) -> None:
            write_geopackage(path, table, layers.catchments(monitor), monitor=monitor)

        def add_layer(done: object) -> None:
            layer = QgsVectorLayer(str(path), name, "ogr")
            layers.present_catchments(layer)
            add_under(layer, gauges_id)

        self._start(work, add_layer, [])

    def cancel(self) -> None:
        if self._task:
            self._task.stop()
            self._task = None
            self.busy.emit(False)

    def _readers(self, agencies: Sequence[Agency]) -> tuple[list[AgencyReader], str]:
        """Of those whose terms are accepted; and a sentence on any others."""
        declined = ask_about_terms(self._canvas.window(), agencies)
        text = tr("The gauges of {0} are left out, as its terms were not accepted.")
        left_out = " ".join(text.format(agency.label) for agency in declined)
        if declined and len(declined) == len(agencies):
            raise BaseflowError(left_out)
        return [reader_for_finding(one) for one in agencies if one not in declined], left_out

    def _with_form(self, config: RunConfig) -> RunConfig:
        return dataclasses.replace(config, settings=(self._binding.form() or config).settings)

    def _make(
        self,
        name: str,
        config: RunConfig,
        gather: Callable[[Monitor], Sequence[GaugeInfo]],
        zoom: bool,
        view: QgsRectangle | None = None,
        asked: Sequence[AgencyReader] = (),
        warning: str = "",
        remarks: Mapping[str, str] | None = None,
        then: Callable[[], None] = lambda: None,
        otherwise: Callable[[str], None] | None = None,
    ) -> None:
        """Adds the gauges that `gather` gives. `view` is where to zoom, if not to all of them.

        Without a name, the layer is named for its agencies. `remarks` are by agency.
        """
        self.cancel()
        self._messages.clear()
        warnings = [warning]
        path = free_path(name or _name_for([reader.agency for reader in asked]))

        def work(monitor: Monitor) -> tuple[int, Counter[str | None]]:
            gauges = gather(monitor)
            monitor.checkpoint()
            write_gauges(path, gauges, monitor)
            return len(gauges), Counter(gauge.agency for gauge in gauges if gauge.position)

        def add_layer(counts: tuple[int, Counter[str | None]]) -> None:
            found, written = counts
            if found > written.total():
                warnings.append(skipped_note(found - written.total()))
            if not written:
                text = tr("No gauge with daily flows was found at {0}. Try a wider search.")
                names = f" {tr('or')} ".join(reader.agency.server.name for reader in asked)
                return self._messages.info(text.format(names)) if asked else None
            agencies = [AGENCIES[one] for one, _ in written.most_common() if one]
            layer = open_gauges(path, name or _name_for(agencies))
            source = agencies[0].name if agencies else config.source
            self._show(layer, dataclasses.replace(config, source=source), zoom, view)
            if asked:
                self._messages.info(_news(written, agencies, remarks or {}))
            then()

        self._start(work, add_layer, warnings, otherwise)

    def _show(
        self, layer: QgsVectorLayer, config: RunConfig, zoom: bool, view: QgsRectangle | None = None
    ) -> None:
        extent = layer.extent().buffered(0.2) if view is None else view
        if is_project_empty():
            add_backdrop(self._iface, extent)
        elif zoom:
            zoom_to(self._canvas, extent)
        add_on_top(layer)
        self._binding.adopt_new(layer, config)
        self._iface.setActiveLayer(layer)
        self._canvas.setMapTool(self._pick_tool)

    def _start(
        self,
        work: Callable[[Monitor], Any],
        then: Callable[[Any], None],
        warnings: list[str],
        otherwise: Callable[[str], None] | None = None,
    ) -> None:
        def warn(outcome: object) -> None:
            """Last, so that the warnings lie on top."""
            for warning in filter(None, warnings):
                self._messages.warn(warning)

        task = self._task = Task(tr("Finding gauges"), work)
        for signal in (task.succeeded, task.failed, task.cancelled):
            signal.connect(partial(self._ended, task))
        task.succeeded.connect(then)
        task.failed.connect(otherwise or self._messages.fail)
        task.warned.connect(warnings.append)
        for signal in (task.succeeded, task.failed):
            signal.connect(warn)
        task.start()
        self.busy.emit(True)

    def _ended(self, task: Task, *outcome: object) -> None:
        if task is self._task:
            self._task = None
            self.busy.emit(False)


def _name_for(agencies: Sequence[Agency]) -> str:
    names = [agency.server.name for agency in AGENCIES.values() if agency in agencies]
    if not 0 < len(names) <= 2:
        return tr("Gauges")
    return tr("{0} gauges").format(f" {tr('and')} ".join(names))


def _news(
    counts: Counter[str | None], agencies: Sequence[Agency], remarks: Mapping[str, str]
) -> str:
    found = tr("Found {0:,} gauge(s).").format(counts.total())
    if len(agencies) > 1:
        shares = (tr("{0:,} from {1}").format(counts[one.name], one.label) for one in agencies)
        found = tr("Found {0:,} gauges: {1}.").format(counts.total(), ", ".join(shares))
    return " ".join(filter(None, (found, *(remarks.get(a.name, a.remark) for a in agencies))))
