"""Makes a product from the panel, and brings stale ones up to date, one after another."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, Qt, QTimer
from qgis.PyQt.QtWidgets import QWidget

from ...core.errors import BaseflowError
from ...gis.layers.kept_places import keep_place
from ...gis.products import estimates
from ...gis.study.account import GAUGES, Holder, account_of, holder_of, key_of, origins_of
from ...gis.study.file_accounts import reconcile
from ...gis.study.judge import Judge, is_superseded, products_in
from ...gis.study.kind import ProductKind, Work, kind_of
from ...gis.study.making import Making, made_alike, same_order
from ...gis.study.order import Order
from ...gis.study.placing import bring_to_view
from ...gis.study.product import LayerProduct, LayoutProduct, Product
from ...gis.study.snapshot import Position
from ...i18n import tr
from ..common.messages import Messages
from ..common.widgets import ask, first_few
from ..dialogs.products import dialog_for
from ..study import Study

_AFTER_THE_DESIGNER_MILLISECONDS = 150


class ProductMaker(QObject):
    def __init__(self, iface: Any, study: Study, parent: QWidget, messages: Messages) -> None:
        super().__init__(parent)
        self._iface, self._study, self._messages = iface, study, messages
        self._jobs = study.jobs

    def ask_for(self, kind: ProductKind) -> None:
        if (layer := self._study.layer) is not None:
            with self._messages.showing_errors():
                self._study.check_idle()
                if order := self._asked(kind, layer):
                    self.make(kind, order)

    def make(self, kind: ProductKind, order: Order) -> None:
        """If the same was asked for before, that product is made again in its place."""
        self._study.check_idle()
        holders = [one for one in products_in(order.project) if not is_superseded(one)]
        making = Making(kind, order, made_alike(kind, order, holders))
        self._messages.clear()
        if making.earlier_key and kind.suffix and not order.name:
            self._messages.info(
                tr("'{0}' was asked for before, and is made again.").format(making.name)
            )
        self._start(making, partial(self._show, kind), self._messages.fail)

    def keep_estimate(self, place: Position | None, km2: float | None = None) -> None:
        """Adds a clicked place to the kept ones, and estimates at them all."""
        if place is None or (gauges := self._study.layer) is None:
            return
        with self._messages.showing_errors():
            self._study.check_idle()
            layers = {GAUGES: gauges, "PLACES": keep_place(*place, km2)}
            order = Order(
                {"POSITION_ONLY": True, "FLOWS": True}, layers, name=tr("Estimates at kept places")
            )
            kind = dataclasses.replace(
                estimates.KIND, view="", identity=["FIELD"], prepare=_unwarned
            )
            self.make(kind, order)

    def update_all(self) -> None:
        self.update([key_of(holder) for holder, _ in self._study.stale_products()])

    def update(self, keys: Sequence[str]) -> None:
        """Makes these products again, and first any stale product that they are made from."""
        project = QgsProject.instance()
        holders = [holder for key in keys if (holder := holder_of(key, project)) is not None]
        with self._messages.showing_errors():
            self._study.check_idle()
            self._messages.clear()
            self._jobs.start(
                tr("Checking the study"),
                Judge(project, holders).verdicts,
                lambda found: self._update_next([k for k in found if found[k].is_stale], [], {}),
            )

    def _update_next(self, keys: list[str], done: list[str], problems: dict[str, str]) -> None:
        """A product that fails is left as it is, and so are those that need it. Others go on."""
        project = QgsProject.instance()
        if not keys:
            if done:
                self._messages.success(tr("Updated: {0}.").format(first_few(done, 4)))
            return self._jobs.fail_at_the_end(" ".join(problems.values()))
        holder = holder_of(keys[0], project)
        name, kind = ("", None) if holder is None else (holder.name(), kind_of(holder))

        def updated(product: Product, _: Holder) -> None:
            self._update_next(keys[1:], [*done, name], problems)

        def failed(problem: str) -> None:
            text = tr("'{0}' was not updated. {1}").format(name, problem)
            self._update_next(keys[1:], done, problems | {keys[0]: text})

        account = account_of(holder) if kind else None
        needed = (
            [*account.shown, *(r.layer_id for r in account.readings.values())] if account else []
        )
        if problems.keys() & set(needed):
            return failed(tr("It waits for the layers that it needs."))
        if isinstance(holder, QgsMapLayer) and reconcile(holder):  # its duplicate was just updated
            return self._update_next(keys[1:], done, problems)
        try:
            if kind and (order := same_order(holder, project) or self._asked_again(kind, holder)):
                return self._start(Making(kind, order, holder), updated, failed)
        except BaseflowError as error:
            return failed(str(error))
        self._update_next(keys[1:], done, problems)

    def _asked(self, kind: ProductKind, gauges: QgsVectorLayer, title: str = "") -> Order | None:
        stale = {key_of(one): verdict.reason for one, verdict in self._study.stale_products()}
        dialog = dialog_for(kind)(kind, self.parent(), self._iface.mapCanvas(), gauges, stale)
        dialog.setWindowTitle(title or dialog.windowTitle())
        return dialog.order if ask(dialog) else None

    def _asked_again(self, kind: ProductKind, holder: Holder) -> Order | None:
        """Release 1.1 did not keep a product's parameters, so the user has to give them."""
        if (gauges := next(origins_of(holder, QgsProject.instance()), None)) is None:
            raise BaseflowError(tr("Its gauges are not in the project."))
        title = tr("Update {0}: give its choices once more").format(holder.name())
        return self._asked(kind, gauges, title)

    def _start(
        self,
        making: Making,
        then: Callable[[Product, Holder], None],
        otherwise: Callable[[str], None],
    ) -> None:
        project = QgsProject.instance()

        def finish(product: Product) -> None:
            if isinstance(product, LayerProduct):
                placed(product, making.finish(product))
            elif isinstance(product, LayoutProduct):
                steps = product.steps(project, making.earlier_key)
                self._jobs.go_on(steps, lambda: laid_out(product), otherwise)

        def laid_out(product: LayoutProduct) -> None:
            for warning in product.warnings:
                self._jobs.warn_at_the_end(warning)
            placed(product, product.layout)

        def placed(product: Product, holder: Holder) -> None:
            self._study.judge_again()
            then(product, holder)

        self._jobs.start(making.name, making.work, finish, otherwise)

    def _show(self, kind: ProductKind, product: Product, holder: Holder) -> None:
        if isinstance(product, LayoutProduct):
            edit = partial(self._open_layout, holder.name())
            if not product.news:
                return edit()
            return self._messages.info(product.news, tr("Edit the layout"), edit)
        bring_to_view(holder)
        if kind.offers_table:
            table = partial(self._open_table, holder.id())
            return self._messages.info(product.news, tr("Show the figures"), table)
        self._messages.info(product.news or product.paragraphs[0])
        if kind.view:
            self._study.view_requested.emit(kind.view)

    def _open_table(self, layer_id: str) -> None:
        if (layer := QgsProject.instance().mapLayer(layer_id)) is not None:
            self._iface.showAttributeTable(layer)

    def _open_layout(self, name: str) -> None:
        if (layout := QgsProject.instance().layoutManager().layoutByName(name)) is not None:
            view = self._iface.openLayoutDesigner(layout).view()
            # QGIS fits every page into the window: at once in 3.22, and later in newer releases.
            fit = partial(_fit_first_page, view)
            QTimer(view, singleShot=True, timeout=fit).start(_AFTER_THE_DESIGNER_MILLISECONDS)


def _unwarned(order: Order) -> Work:
    """For a clicked place, whose card shows the same warnings."""
    work = estimates.KIND.prepare(order)
    return lambda monitor: work(dataclasses.replace(monitor, warn=lambda text: None))


def _fit_first_page(view: Any) -> None:
    view.fitInView(
        view.currentLayout().pageCollection().page(0), Qt.AspectRatioMode.KeepAspectRatio
    )
    view.emitZoomLevelChanged()
