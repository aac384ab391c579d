"""Fills the Region view from the chosen layer, and links it with the map."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import QgsVectorLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QObject

from ...core.errors import BaseflowError
from ...core.monitor import Monitor, never_cancel
from ...core.regional.estimates.descriptors import is_area
from ...core.sources.credits import picture_credits
from ...gis.figures import Units
from ...gis.layers.layer_notes import recall, remember
from ...gis.layers.stored_configs import area_fields
from ...gis.output.writer import replacing
from ...gis.regional.flow_models import FlowModels, fit_flows
from ...gis.regional.gauge_model import GaugeModel, fit_gauges, possible_descriptors
from ...gis.study.snapshot import Member, Snapshot
from ...gis.tasks import Task
from ...i18n import tr
from ..common.messages import Messages
from ..common.widgets import choose
from ..dialogs.files import path_to_save
from ..hydrograph.plots.pictures import save_drawing
from ..map.point_tool import PointTool
from ..map.spokes import Spokes
from ..study import Study
from . import plot_data
from .clicked_place import ClickedPlace
from .region_dock import CHECK, CLICK, FIELDS, RegionDock

Descriptors = tuple[str, ...]
_FLOWS = ("",)  # stands for the models of the flows, as no field has this name


class RegionLink(QObject):
    def __init__(
        self,
        study: Study,
        dock: RegionDock,
        canvas: QgsMapCanvas,
        messages: Messages,
        open_dock: Callable[[RegionDock], None],
    ) -> None:
        super().__init__(dock)
        self._study, self._dock, self._canvas = study, dock, canvas
        self._messages, self._open_dock = messages, open_dock
        self.tool, self._spokes = PointTool(canvas), Spokes(canvas)
        self._members: list[Member] | None = None
        self._models: dict[Descriptors, GaugeModel] = {}
        self._flows: FlowModels | None = None
        self.place = ClickedPlace(self)
        self._task: Task | None = None
        self._awaited: Descriptors | None = None
        self._is_stale = True

        study.rows_changed.connect(self.forget)
        study.selection_changed.connect(self.show_selection)
        study.view_requested.connect(self.show_view)
        study.closing.connect(self.stop)
        self.tool.clicked.connect(self.place.go_to)
        self.place.changed.connect(self.redraw)
        study.layer_changed.connect(lambda: self.place.go_to(None))
        study.closing.connect(self.place.stop)
        dock.area.entered.connect(lambda: self.place.enter_area(dock.area.km2))
        dock.chooser.currentIndexChanged.connect(self._view_changed)
        dock.descriptors.changed.connect(self._descriptors_changed)
        dock.chosen.connect(self._select)
        dock.save_button.clicked.connect(self._save)
        dock.opened.connect(self.redraw)
        dock.closed.connect(self._put_tool_away)
        for box in (dock.result, dock.field):
            box.activated.connect(self.redraw)

    def show_view(self, view: str) -> None:
        if self._dock.chooser.findData(view) < 0:
            return
        self._is_stale = True  # a tool may have noted other descriptors
        self._open_dock(self._dock)
        if view == self._dock.view:
            self._view_changed()
        choose(self._dock.chooser, view)

    def forget(self) -> None:
        """Drops what was read and fitted, since the layer or its rows have changed."""
        self.stop()
        self._members, self._models, self._is_stale = None, {}, True
        self._flows = None
        self.redraw()

    def stop(self) -> None:
        if self._task:
            self._task.stop()
        self._task = None
        self._spokes.remove()

    def unload(self) -> None:
        self.stop()
        self.place.stop()
        self._canvas.unsetMapTool(self.tool)
        self.tool.deleteLater()

    def show_selection(self) -> None:
        layer = self._study.layer
        self._dock.show_selection(set(() if layer is None else layer.selectedFeatureIds()))

    def redraw(self) -> None:
        dock, layer = self._dock, self._study.layer
        self._spokes.remove()
        if dock.isHidden():
            return
        if layer is None:
            return dock.say(tr("Choose a layer of gauges, and run."))
        if self._is_stale:
            self._is_stale = False
            dock.offer_fields(layer)
            ticked = recall(layer, "descriptors") or ()
            wanted = ticked if any(map(is_area, ticked)) else area_fields(layer)
            dock.descriptors.offer(possible_descriptors(layer.fields(), wanted=wanted), ticked)
        try:
            if dock.view == FIELDS:
                self._draw_fields(layer)
            else:
                self._draw_model(layer)
        except BaseflowError as error:
            dock.say(str(error))

    def _draw_fields(self, layer: QgsVectorLayer) -> None:
        if self._members is None:
            return self._start(None, tr("Reading the gauges…"), Snapshot(layer).members)
        remark = tr("Click a dot or drag a box to select on the map.")
        self._dock.show_data(
            plot_data.against_field(self._members, *self._dock.columns()), remark=remark
        )

    def _draw_model(self, layer: QgsVectorLayer) -> None:
        dock = self._dock
        names = () if dock.view == CLICK else tuple(dock.descriptors.ticked())
        if (fitted := self._models.get(names)) is None:
            return self._start(
                names, tr("Fitting the model…"), partial(_fit, Snapshot(layer), names)
            )
        if dock.view == CLICK:
            return self._draw_card(layer, fitted)
        check = fitted.model.check
        doubts = " ".join(filter(None, [check.verdict, *fitted.doubts]))
        data = (
            plot_data.against_observed(fitted) if dock.view == CHECK else plot_data.effects(fitted)
        )
        opening = tr("Each gauge is estimated from the others.") * (dock.view == CHECK)
        dock.show_data(data, doubts, f"{opening} {fitted.basis}".strip())

    def _draw_card(self, layer: QgsVectorLayer, fitted: GaugeModel) -> None:
        dock, place, units = (
            self._dock,
            self.place,
            Units.of(row for row in self._study.rows if row.is_in_use),
        )
        if self._flows is None:
            work = partial(_fit_flows, Snapshot(layer), fitted)
            return self._start(_FLOWS, tr("Fitting the flows…"), work)
        if place.position is None:
            if self._canvas.mapTool() is self.tool:
                return dock.say(tr("Click a stream on the map."))
            return dock.say(tr("Choose Study › Estimate at a click, and then click a stream."))
        headline, rows, notes = place.card(fitted, self._flows, units)
        dock.show_data(plot_data.weights(fitted, place.position), headline, fitted.basis)
        dock.area.show_area(place.km2, units)
        dock.card.show_table(rows)
        dock.notes.show_notes(notes)
        self._spokes.put(place.position, plot_data.heaviest(fitted, place.position), place.outline)

    def _start(self, names: Descriptors | None, text: str, work: Callable[[Monitor], Any]) -> None:
        """Starts to fit a model, or with None to read the gauges. It is drawn once it has come."""
        self._dock.say(text)
        if self._task and self._awaited == names:
            return
        self.stop()
        task = self._task = Task(text, work, quiet=names is None)
        self._awaited = names
        task.succeeded.connect(self._arrived)
        task.failed.connect(self._failed)
        task.cancelled.connect(partial(self._cancelled, task))
        task.start()

    def _arrived(self, found: Any) -> None:
        self._task = None
        if self._awaited is None:
            self._members = found
        elif self._awaited == _FLOWS:
            self._flows = found
        else:
            self._models[self._awaited] = found
        self.redraw()

    def _failed(self, problem: str) -> None:
        self._task = None
        self._dock.say(problem)

    def _cancelled(self, task: Task) -> None:
        if task is self._task:
            self._failed(tr("Cancelled."))

    def _view_changed(self) -> None:
        if self._dock.view == CLICK:
            self.tool.take_over()
        else:
            self._put_tool_away()
        self.redraw()

    def _put_tool_away(self) -> None:
        self._spokes.remove()
        self.tool.give_way()

    def _descriptors_changed(self) -> None:
        if (layer := self._study.layer) is not None:
            remember(layer, descriptors=self._dock.descriptors.ticked())
        self.redraw()

    def _select(self, ids: list[int], adds: bool) -> None:
        if (layer := self._study.layer) is not None:
            layer.selectByIds(list({*ids, *(layer.selectedFeatureIds() if adds else ())}))

    def _save(self) -> None:
        dock = self._dock
        plot, data, title = dock.plot, dock.data, dock.chooser.currentText()
        caption = " ".join(filter(None, (f"{title}.", dock.headline.text())))
        if plot is not None and (
            path := path_to_save(dock, tr("Save plot"), title, {".png": "PNG", ".svg": "SVG"})
        ):
            with self._messages.showing_errors():
                with replacing(path) as new:
                    credits = picture_credits(row.source for row in self._study.rows)
                    save_drawing(
                        type(plot), lambda own: own.draw(data, ()), caption, new.path, credits
                    )
                self._messages.success(tr("Saved {0}").format(path))


def _fit(gauges: Snapshot, descriptors: Descriptors, monitor: Monitor) -> GaugeModel:
    fitted = fit_gauges(gauges, monitor, descriptors=descriptors)
    _ = fitted.model.effects  # so that they are computed here, and not on the main thread
    fitted.model.checkpoint = never_cancel  # the model outlives this task
    return fitted


def _fit_flows(gauges: Snapshot, index: GaugeModel, monitor: Monitor) -> FlowModels:
    flows = fit_flows(gauges, monitor, index)
    for fitted in flows.fitted.values():
        fitted.model.checkpoint = never_cancel
    return flows
