"""The first step of the control dock: which gauges."""

from __future__ import annotations

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QGroupBox, QSizePolicy

from ...i18n import tr
from ..common.widgets import choice_box, choose, form_layout, narrow, row, tool_button
from .layer_choosers import FieldBox, GaugeLayerBox

PICKED, ANALYSED, ALL = "picked", "analysed", "all"
_SCOPES = {
    PICKED: tr("Picked gauges ({0:,})"),
    ANALYSED: tr("Analysed gauges ({0:,})"),
    ALL: tr("All gauges ({0:,})"),
}


class GaugeBox(QGroupBox):
    find_requested = pyqtSignal()

    def __init__(self) -> None:
        super().__init__(tr("1  Gauges"))
        self.find_button = tool_button(
            "search",
            tr("Find gauges"),
            self.find_requested.emit,
            tr("Find gauges in the map view, from every agency that reaches it"),
            menu=True,
        )
        self.pick_button = tool_button(
            "mActionSelectRectangle",
            tr("Pick on map"),
            tip=tr("Click a gauge, shift-click for more, or drag a box"),
        )
        self.pick_button.setCheckable(True)
        for button in (self.find_button, self.pick_button):
            button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.layers = GaugeLayerBox()
        self.site_field = FieldBox(
            tr("The field that holds each gauge's site number"), lambda field: True
        )
        self.scope = narrow(choice_box(_SCOPES))
        self.scope.activated.connect(lambda: self.set_scope(self.scope.currentData()))
        self._resting_scope, self._is_scope_chosen = PICKED, False
        self.show_counts(None, 0)

        form = form_layout(self, 6)
        form.addRow(row(self.find_button, self.pick_button))
        form.addRow(tr("Layer"), self.layers)
        form.addRow(tr("Site field"), self.site_field)
        form.addRow(tr("Run on"), self.scope)

    def show_counts(self, layer: QgsVectorLayer | None, analysed: int) -> None:
        counts = (
            (0, 0, 0)
            if layer is None
            else (layer.selectedFeatureCount(), analysed, max(layer.featureCount(), 0))
        )
        self._counts = dict(zip(_SCOPES, counts, strict=True))
        for index, (text, count) in enumerate(zip(_SCOPES.values(), counts, strict=True)):
            self.scope.setItemText(index, text.format(count))
        self.pick_button.setEnabled(layer is not None)

    def count_in_scope(self) -> int:
        return self._counts[self.scope.currentData()]

    def set_scope(self, scope: str) -> None:
        """As the user's own choice."""
        choose(self.scope, scope)
        self._is_scope_chosen = True
        if scope != PICKED:
            self._resting_scope = scope

    def rest_at(self, scope: str) -> None:
        """Sets the scope that holds while nothing is picked."""
        choose(self.scope, scope)
        self._resting_scope, self._is_scope_chosen = scope, False

    def rest_after_run(self) -> None:
        self.rest_at(ALL if self.scope.currentData() == ALL else ANALYSED)

    def follow_picks(self) -> None:
        if self.scope.currentData() != PICKED:
            choose(self.scope, PICKED)
            self._is_scope_chosen = False

    def follow_selection(self, count: int, is_analysed: bool) -> None:
        """Several gauges are a pick. One is only being looked at, unless it is yet to be run."""
        if count > 1 or (count == 1 and not is_analysed and self._resting_scope != ALL):
            self.follow_picks()
        elif not self._is_scope_chosen:
            choose(self.scope, self._resting_scope)
