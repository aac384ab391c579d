"""The Study menu, and the panel's notice of products that are out of date."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QObject

from ...gis.products import catchments
from ...gis.study.account import key_of
from ...gis.study.kind import kinds
from ...gis.study.order import Order
from ...gis.study.snapshot import Position
from ...i18n import tr
from ..common.messages import Messages
from ..common.widgets import add_action, first_few
from ..control.dock import ControlDock
from ..map.point_tool import PointTool
from ..study import Study
from .descriptor_job import add_descriptors
from .product_maker import ProductMaker
from .region_dock import CLICK, FIELDS


class StudyMenu(QObject):
    def __init__(
        self,
        canvas: QgsMapCanvas,
        study: Study,
        control: ControlDock,
        maker: ProductMaker,
        messages: Messages,
    ) -> None:
        super().__init__(control)
        self._canvas, self._study, self._control = canvas, study, control
        self._maker, self._messages = maker, messages
        self.stream_tool = PointTool(canvas)
        self.stream_tool.clicked.connect(self._catchment_at)
        entries: list[tuple[int, str, Callable[[], Any]]] = [
            (10, tr("Look at the region"), partial(study.view_requested.emit, FIELDS)),
            (20, tr("Estimate at a click"), partial(study.view_requested.emit, CLICK)),
            (32, tr("Descriptors…"), partial(add_descriptors, study, control, messages)),
            (31, tr("Catchment of a clicked stream"), self._await_click),
            *((kind.place, kind.menu, partial(maker.ask_for, kind)) for kind in kinds().values()),
        ]
        menu, group = control.study_button.menu(), None
        for place, label, command in sorted(entries, key=lambda entry: entry[0]):
            if group != (group := place // 10):
                menu.addSeparator()
            add_action(menu, label, command)
        menu.addSeparator()
        self.update_all = add_action(menu, tr("Update all"), maker.update_all)
        control.stale_button.clicked.connect(self.update_all.trigger)
        for signal in (study.products_changed, study.rows_changed):
            signal.connect(self._show_stale)

    def unload(self) -> None:
        self._canvas.unsetMapTool(self.stream_tool)
        self.stream_tool.deleteLater()

    def _show_stale(self) -> None:
        stale, control = self._study.stale_products(), self._control
        self.update_all.setEnabled(bool(stale))
        names = first_few([holder.name() for holder, _ in stale])
        control.stale.say(
            tr("Out of date: {0}. {1}").format(names, stale[0][1].reason) if stale else "",
            "\n".join(f"{holder.name()}: {verdict.reason}" for holder, verdict in stale),
        )
        control.stale_button.setText(tr("Update all") if len(stale) > 1 else tr("Update"))
        choices = control.stale_button.menu()
        choices.clear()
        for holder, _ in stale:
            label = tr("Update {0}").format(holder.name().replace("&", "&&"))
            add_action(choices, label, partial(self._maker.update, [key_of(holder)]))

    def _await_click(self) -> None:
        self.stream_tool.take_over()
        self._messages.info(tr("Click a stream on the map."))

    def _catchment_at(self, place: Position) -> None:
        self.stream_tool.give_way()
        with self._messages.showing_errors():
            order = Order({"POINT": list(place)}, name=tr("Clicked catchment"))
            self._maker.make(catchments.KIND, order)
