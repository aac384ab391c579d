"""The commands that set gauges aside and bring them back."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from qgis.core import QgsFeature, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, QPoint, Qt
from qgis.PyQt.QtWidgets import QInputDialog, QMenu

from ...core.declare.fields import RESULT_SITE
from ...gis.layers.features import set_aside_for, value_of
from ...gis.layers.set_aside import bring_back, ids_set_aside, set_aside
from ...i18n import tr
from ..common.messages import Messages
from ..common.widgets import add_action, ask
from ..dialogs.set_aside import SetAsideDialog
from ..study import Study
from .dock import ControlDock


class SetAsideMenu(QObject):
    """It serves the panel's button, and a right-click in the list."""

    def __init__(self, study: Study, control: ControlDock, messages: Messages) -> None:
        super().__init__(control)
        self._study, self._control, self._messages = study, control, messages
        self._last_reason = ""
        menu = control.aside_button.menu()
        self.by_hand = add_action(menu, "", lambda: self._on_layer(self._set_chosen_aside))
        self.by_rule = add_action(
            menu, tr("Set aside by rule…"), lambda: self._on_layer(self._apply_rule)
        )
        menu.addSeparator()
        self.chosen_back = add_action(menu, "", lambda: self._on_layer(self._bring_chosen_back))
        self.all_back = add_action(menu, "", lambda: self._on_layer(self._bring_all_back))
        menu.aboutToShow.connect(self._show_counts)
        control.results.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        control.results.customContextMenuRequested.connect(self._pop_up)

    def set_aside(self, reasons: dict[int, str]) -> None:
        self._on_layer(lambda layer: self._write(layer, reasons))

    def _pop_up(self, place: QPoint) -> None:
        menu, own = QMenu(self._control), self._control.aside_button.menu()
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        add_action(menu, tr("Copy"), self._control.results.copy)
        if self._control.aside_button.isEnabled():
            self._show_counts()
            menu.addSeparator()
            menu.addActions(own.actions())
        menu.popup(self._control.results.viewport().mapToGlobal(place))

    def _chosen(self) -> list[int]:
        """The picked gauges; or else the one on show, which the list highlights."""
        layer = self._study.layer
        return (
            []
            if layer is None
            else layer.selectedFeatureIds() or self._control.results.chosen_ids()
        )

    def _show_counts(self) -> None:
        layer, chosen = self._study.layer, set(self._chosen())
        aside = set() if layer is None else set(ids_set_aside(layer))
        for action, text, count in (
            (self.by_hand, tr("Set the chosen aside ({0:,})…"), len(chosen)),
            (self.chosen_back, tr("Bring the chosen back ({0:,})"), len(chosen & aside)),
            (self.all_back, tr("Bring all back ({0:,})"), len(aside)),
        ):
            action.setText(text.format(count))
            action.setEnabled(count > 0)

    def _on_layer(self, command: Callable[[QgsVectorLayer], None]) -> None:
        if (layer := self._study.layer) is not None:
            with self._messages.showing_errors():
                command(layer)
            self._study.look_again()

    def _set_chosen_aside(self, layer: QgsVectorLayer) -> None:
        chosen = self._chosen()
        dialog = QInputDialog(self._control, windowTitle=tr("Set aside"))
        dialog.setLabelText(
            tr("Setting {0:,} gauge(s) aside. Why? Exports and reports give the reason.").format(
                len(chosen)
            )
        )
        dialog.setTextValue(self._last_reason)
        if ask(dialog):
            self._last_reason = dialog.textValue().strip()
            set_aside(layer, dict.fromkeys(chosen, self._last_reason or tr("by hand")))
            layer.removeSelection()  # its colour would hide how they now draw

    def _apply_rule(self, layer: QgsVectorLayer) -> None:
        if ask(dialog := SetAsideDialog(self._control, layer)):
            self._write(layer, dialog.reasons)

    def _write(self, layer: QgsVectorLayer, reasons: dict[int, str]) -> None:
        set_aside(layer, reasons)
        self._messages.success(tr("{0:,} gauge(s) set aside.").format(len(reasons)))

    def _bring_chosen_back(self, layer: QgsVectorLayer) -> None:
        self._bring_back(layer, set(self._chosen()) & set(ids_set_aside(layer)))

    def _bring_all_back(self, layer: QgsVectorLayer) -> None:
        self._bring_back(layer, set(ids_set_aside(layer)))

    def _bring_back(self, layer: QgsVectorLayer, feature_ids: set[int]) -> None:
        before = {id_: layer.getFeature(id_) for id_ in feature_ids}
        bring_back(layer, feature_ids)
        self._messages.info(
            tr("{0:,} gauge(s) brought back.").format(len(feature_ids)),
            tr("Undo"),
            partial(self._set_aside_again, layer.id(), before),
        )

    def _set_aside_again(self, layer_id: str, before: dict[int, QgsFeature]) -> None:
        """Saving a shapefile can shift its ids, so each must still hold the same site."""
        layer, site = self._study.layer, RESULT_SITE.name
        if layer is not None and layer.id() == layer_id:
            self._messages.clear()
            self.set_aside(
                {
                    id_: set_aside_for(old)
                    for id_, old in before.items()
                    if value_of(layer.getFeature(id_), site) == value_of(old, site)
                }
            )
