"""The study that the interface shows. Each part watches this, and not the other parts."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..core.errors import BaseflowError
from ..gis.layers.contents import StoredRow
from ..gis.layers.failures import noted_failures
from ..gis.layers.in_use import reading_rows
from ..gis.layers.layer_run import LayerRun
from ..gis.layers.schema import has_results
from ..gis.layers.watcher import LayerWatcher
from ..gis.maps.labels import mapped_field
from ..gis.study.account import Holder, gauge_layer_of, holder_of, origins_of
from ..gis.study.judge import Verdict, stale_in_study
from ..gis.study.watcher import ProductWatcher
from ..gis.tasks import LatestTask
from ..i18n import tr
from .common.messages import Messages
from .region.jobs import Jobs


class Study(QObject):
    layer_changed = pyqtSignal()
    layer_edited = pyqtSignal()  # its rows or fields may have changed
    rows_changed = pyqtSignal()
    selection_changed = pyqtSignal()
    run_ended = pyqtSignal(object)  # the LayerRun
    products_changed = pyqtSignal()  # one was made, or was judged again
    view_requested = pyqtSignal(str)  # of the hydrograph dock or the Region view
    closing = pyqtSignal()  # the project or the plugin; all work must stop

    def __init__(
        self, parent: QObject, layers: LayerWatcher, products: ProductWatcher, messages: Messages
    ) -> None:
        super().__init__(parent)
        self.rows: list[StoredRow] = []  # those that a run has touched
        self.figure = "bfi"  # the field that is mapped, whose value each row holds
        self.run: LayerRun | None = None
        self.jobs = Jobs(self, messages)
        self._layers, self._products = layers, products
        self._layer: QgsVectorLayer | None = None
        self.restyle_timer = QTimer(self, singleShot=True, interval=0, timeout=self._follow_the_map)
        self._reading = LatestTask(tr("Listing baseflow results"), messages.warn)
        for signal, slot in self._links():
            signal.connect(slot)

    @property
    def layer(self) -> QgsVectorLayer | None:
        """The gauges."""
        return None if self._layer is None or sip.isdeleted(self._layer) else self._layer

    def stale_products(self) -> list[tuple[Holder, Verdict]]:
        """Those that are out of date, each after those that it was made from."""
        project = QgsProject.instance()
        own = None if self.layer is None else gauge_layer_of(self.layer, project)
        stale = stale_in_study(self._products.verdicts, own, project)
        return [(holder_of(key, project), verdict) for key, verdict in stale.items()]

    def check_idle(self) -> None:
        if self.jobs.is_busy or self.run:
            raise BaseflowError(tr("Another tool is still at work. Wait for it, or cancel it."))

    def is_changed_by(self, run: LayerRun) -> bool:
        return self.layer is not None and self.layer.id() == run.layer_id and run.tally.written > 0

    def choose(self, layer: QgsVectorLayer | None) -> None:
        if self.layer is not None:
            self.layer.selectionChanged.disconnect(self.selection_changed)
            self.layer.rendererChanged.disconnect(self._restyled)
        self._layer = layer
        if layer is not None:
            layer.selectionChanged.connect(self.selection_changed)
            layer.rendererChanged.connect(self._restyled)
        self.layer_changed.emit()
        self._reading.stop()
        self._show_rows([])

    def read_rows(self, site_field: str) -> None:
        """Reads them in the background, and not during a run."""
        if self.run:
            return
        self._reading.stop()
        layer = self.layer
        if layer is None or not (has_results(layer.fields()) or noted_failures(layer)):
            return self._show_rows([])
        figure = mapped_field(layer)
        self._reading.start(
            reading_rows(layer, site_field, figure), lambda rows: self._show_rows(rows, figure)
        )

    def look_again(self) -> None:
        """Call this after a change past the edit buffer, of which a layer gives no signal."""
        if self.layer is not None:
            self._layers.look_at(self.layer)

    def judge_again(self) -> None:
        self._products.look()

    def close(self) -> None:
        self._reading.stop()
        self.jobs.cancel()
        self.closing.emit()

    def unload(self) -> None:
        self.close()
        self.choose(None)
        for signal, slot in self._links():
            signal.disconnect(slot)

    def _links(self) -> list[tuple[Any, Any]]:
        return [(self._layers.changed, self._changed), (self._products.judged, self._judged)]

    def _restyled(self) -> None:
        """It waits a moment, since a layout puts its own style on the layer while it draws."""
        self.restyle_timer.start()

    def _follow_the_map(self) -> None:
        if self.layer is not None and self.rows and mapped_field(self.layer) != self.figure:
            self.layer_edited.emit()

    def _judged(self) -> None:
        self.products_changed.emit()

    def _changed(self, changed: QgsVectorLayer) -> None:
        if (layer := self.layer) is not None and any(
            changed is one for one in (layer, *origins_of(layer, QgsProject.instance()))
        ):
            self.layer_edited.emit()

    def _show_rows(self, rows: list[StoredRow], figure: str = "bfi") -> None:
        self.rows, self.figure = rows, figure
        self.rows_changed.emit()
