"""The Study menu: each entry asks what it needs, runs its tool, and shows what came of it."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, Qt, pyqtSignal

from ...core.monitor import Monitor
from ...gis.layers.layer_notes import remember
from ...gis.layers.new_layers import free_name, free_path
from ...gis.regional.catchments import Catchments
from ...gis.regional.comparison import Comparison, note_periods
from ...gis.regional.estimates import estimate_at
from ...gis.regional.placing import (
    add_product,
    add_under_gauges,
    set_shown,
    show_gauges,
    write_product,
)
from ...gis.regional.products import Product
from ...gis.regional.snapshot import Position, Snapshot
from ...gis.regional.surface import Surface, WrittenSurface
from ...gis.report.contents import ReportContents, ReportReader
from ...gis.report.layout import ReportLayout
from ...i18n import tr
from ..common.messages import Messages
from ..common.widgets import add_action, ask
from ..control.dock import ControlDock
from ..dialogs.report import ReportDialog
from ..dialogs.study import CatchmentsDialog, EstimateDialog, PeriodsDialog, SurfaceDialog
from ..map.point_tool import PointTool
from .jobs import Jobs
from .region_dock import CHECK, CLICK, FIELDS


class StudyMenu(QObject):
    region_requested = pyqtSignal(str)  # the view to show
    compared = pyqtSignal()
    descriptors_chosen = pyqtSignal()

    def __init__(self, iface: Any, control: ControlDock, messages: Messages) -> None:
        super().__init__(control)
        self._iface, self._control, self._messages = iface, control, messages
        self.jobs, self.stream_tool = Jobs(self, messages), PointTool(iface.mapCanvas())
        self.stream_tool.clicked.connect(self._catchment_at)
        menu = control.study_button.menu()
        groups: list[dict[str, Callable[[QgsVectorLayer], Any]]] = [
            {
                tr("Look at the region"): lambda _: self.region_requested.emit(FIELDS),
                tr("Compare periods…"): self._compare,
            },
            {
                tr("Estimate at a click"): lambda _: self.region_requested.emit(CLICK),
                tr("Estimate at points or catchments…"): self._estimate,
                tr("Surface of estimated BFI…"): self._surface,
            },
            {
                tr("Catchments…"): self._catchments,
                tr("Catchment of a clicked stream"): lambda _: self._await_click(),
            },
            {tr("Report…"): self._report},
        ]
        for group in groups:
            menu.addSeparator()
            for label, command in group.items():
                add_action(menu, label, partial(self._on_layer, command))

    def unload(self) -> None:
        self._iface.mapCanvas().unsetMapTool(self.stream_tool)
        self.stream_tool.deleteLater()

    def _on_layer(self, command: Callable[[QgsVectorLayer], Any]) -> None:
        if (layer := self._control.layer) is not None:
            with self._messages.showing_errors():
                command(layer)

    def _make(
        self, name: str, work: Callable[[Monitor], Product], then: Callable[[Product], None]
    ) -> None:
        path = free_path(name)

        def add(product: Product) -> None:
            add_product(product, path, name)
            then(product)

        self.jobs.start(name, lambda monitor: write_product(work(monitor), path, monitor), add)

    def _compare(self, layer: QgsVectorLayer) -> None:
        if not ask(dialog := PeriodsDialog(self._control, layer)):
            return
        periods = dialog.periods

        def show(product: Product) -> None:
            if (gauges := QgsProject.instance().mapLayer(product.account.gauge_layer)) is not None:
                note_periods(gauges, periods)
                show_gauges(gauges.id(), False)
                self.compared.emit()
            self._messages.info(product.account.paragraphs[0])

        self._make(tr("Change in BFI"), Comparison(layer, periods).run, show)

    def _estimate(self, layer: QgsVectorLayer) -> None:
        if not ask(dialog := EstimateDialog(self._control, layer)):
            return
        layers = Snapshot(layer), Snapshot(dialog.places.currentLayer())
        descriptors = dialog.descriptors.ticked()
        remember(layer, descriptors=descriptors)
        self.descriptors_chosen.emit()

        def show(product: Product) -> None:
            if layers[0].layer_id != layers[1].layer_id:
                set_shown(layers[1].layer_id, False)
            show_gauges(layers[0].layer_id)
            self._messages.info(product.account.paragraphs[-1])
            self.region_requested.emit(CHECK)

        self._make(
            tr("Estimated BFI"),
            lambda monitor: estimate_at(*layers, monitor, descriptors=descriptors)[0],
            show,
        )

    def _surface(self, layer: QgsVectorLayer) -> None:
        if not ask(dialog := SurfaceDialog(self._control, self._iface.mapCanvas())):
            return
        name, inside = tr("Surface of estimated BFI"), dialog.inside.currentLayer()
        surface = Surface(
            Snapshot(layer),
            free_path(name, ".tif"),
            crs=QgsProject.instance().crs(),
            extent=dialog.extent.extent(),
            cell_km=dialog.cell.value() or None,
            reach_km=dialog.reach.value() or None,
            mask=None if inside is None else Snapshot(inside),
        )

        def show(written: WrittenSurface) -> None:
            add_under_gauges(written.open(free_name(name)))
            show_gauges(written.account.gauge_layer)
            self._messages.info(str(written.fitted.model.check))

        self.jobs.start(name, surface.write, show)

    def _catchments(self, layer: QgsVectorLayer) -> None:
        if not ask(dialog := CatchmentsDialog(self._control, layer)):
            return
        chosen = dialog.points.currentLayer()
        points = Snapshot(
            chosen, chosen.selectedFeatureIds() if dialog.picked_only.isChecked() else None
        )
        self._make(
            tr("Catchments of {0}").format(chosen.name()),
            partial(Catchments().of_layer, points, by_position=dialog.by.currentData()),
            lambda product: self._messages.success(tr("The catchments lie under their points.")),
        )

    def _await_click(self) -> None:
        self.stream_tool.take_over()
        self._messages.info(tr("Click a stream on the map."))

    def _catchment_at(self, place: Position) -> None:
        self.stream_tool.give_way()
        advice = tr("Check the outline: near a confluence it may be the other stream's.")
        self._make(
            tr("Clicked catchment"),
            partial(Catchments().above, place),
            lambda _: self._messages.info(advice),
        )

    def _report(self, layer: QgsVectorLayer) -> None:
        if not ask(dialog := ReportDialog(self._control, self._iface.mapCanvas(), layer)):
            return
        layer_id, choices = layer.id(), dialog.choices

        def lay_out(contents: ReportContents) -> None:
            report = ReportLayout(QgsProject.instance(), layer_id, contents, choices)
            self.jobs.go_on(report.steps(), lambda: show(report))

        def show(report: ReportLayout) -> None:
            edit = partial(self._open_layout, report.layout.name())
            if choices.pdf is None:
                edit()
            else:
                self._messages.info(
                    tr("Saved {0}").format(choices.pdf), tr("Edit the layout"), edit
                )
            for warning in report.warnings:
                self._messages.warn(warning)

        self.jobs.start(tr("Report"), ReportReader(layer, dialog.sheet_ids).read, lay_out)

    def _open_layout(self, name: str) -> None:
        if (layout := QgsProject.instance().layoutManager().layoutByName(name)) is not None:
            # QGIS would fit every page into the window.
            view = self._iface.openLayoutDesigner(layout).view()
            view.fitInView(layout.pageCollection().page(0), Qt.AspectRatioMode.KeepAspectRatio)
            view.emitZoomLevelChanged()
