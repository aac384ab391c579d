"""Keeps the form, the list and the counts in step with the chosen layer.

What the layer's rows store comes first. The form as last set is restored only while they are still
the rows that it was set over.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.run.config import RunConfig
from ...gis.layers.features import guess_site_field, value_of
from ...gis.layers.flow_paths import anchored, relocated
from ...gis.layers.layer_notes import recall, remember
from ...gis.layers.stored_configs import ConfigParser, digest, stored_texts
from ...gis.maps.own_style import has_default_style
from ...gis.maps.styles import style_after_run
from ..common.messages import Messages
from .dock import ControlDock
from .gauge_box import ALL, ANALYSED, PICKED


class LayerBinding(QObject):
    layer_changed = pyqtSignal()
    selection_changed = pyqtSignal()

    def __init__(
        self, control: ControlDock, messages: Messages, is_running: Callable[[], bool]
    ) -> None:
        super().__init__(control)
        self._control, self._messages, self._is_running = control, messages, is_running
        self._watched: QgsVectorLayer | None = None
        control.gauges.layers.layerChanged.connect(self.bind)
        control.gauges.scope.currentIndexChanged.connect(self.show_state)
        control.results.loaded.connect(self._rows_loaded)
        control.edited.connect(self._form_edited)
        control.mismatch.revert_button.clicked.connect(self._show_stored)

    def bind(self) -> None:
        """Takes up the layer that the panel names."""
        layer = self._control.layer
        self._watch(layer)
        self.layer_changed.emit()
        self._control.results.load(None, "")
        config = self._config_for(layer)
        self._control.show_config(config)
        is_analysed = layer is not None and bool(stored_texts(layer))
        if layer is not None and is_analysed and has_default_style(layer):
            style_after_run(layer)
        self._control.gauges.rest_at(ANALYSED if is_analysed else _first_scope(config))
        self.load_list()
        self._selection_changed()

    def adopt(self, layer: QgsVectorLayer, config: RunConfig) -> None:
        self._control.gauges.layers.setLayer(layer)
        self._control.show_config(config)
        self._form_edited()

    def adopt_new(self, layer: QgsVectorLayer, config: RunConfig) -> None:
        """A layer that the plugin has just made, and the source that it was made from."""
        self.adopt(layer, config)
        self._control.gauges.rest_at(_first_scope(config))

    def start_afresh(self) -> None:
        """Nothing of one project carries over to the next."""
        self._control.results.stop()
        self._control.gauges.layers.setLayer(None)
        self._control.show_config(RunConfig())
        self._control.gauges.rest_at(PICKED)

    def rows_changed(self, layer: QgsVectorLayer) -> None:
        if layer is self._control.layer:
            self._control.gauges.site_field.offer(layer)
            self._control.area_field.offer(layer)
            self.load_list()

    def load_list(self) -> None:
        if not self._is_running():
            self._control.results.load(
                self._control.layer, self._control.gauges.site_field.chosen()
            )

    def show_state(self) -> None:
        self._control.show_state(self._is_running())

    def remember_form(self) -> None:
        layer, config = self._control.layer, self._control.valid_config()
        if layer is not None and config:
            remember(
                layer,
                panel=anchored(config, QgsProject.instance().absolutePath()).to_json(),
                panel_over=digest(*sorted(stored_texts(layer))),
            )

    def unload(self) -> None:
        self._control.results.stop()
        self._watch(None)
        self._control.gauges.layers.layerChanged.disconnect(self.bind)

    def _watch(self, layer: QgsVectorLayer | None) -> None:
        if self._watched is not None and not sip.isdeleted(self._watched):
            self._watched.selectionChanged.disconnect(self._selection_changed)
        self._watched = layer
        if layer is not None:
            layer.selectionChanged.connect(self._selection_changed)

    def _rows_loaded(self) -> None:
        self._control.mismatch.set_rows(self._control.results.entries)
        self.show_state()

    def _form_edited(self) -> None:
        self.remember_form()
        self.show_state()

    def _show_stored(self) -> None:
        if stored := self._control.mismatch.stored:
            self._control.show_config(stored)
            self._form_edited()

    def _selection_changed(self) -> None:
        layer = self._control.layer
        picked = [] if layer is None else layer.selectedFeatureIds()
        self._control.results.highlight(picked)
        is_analysed = (
            layer is not None
            and len(picked) == 1
            and bool(value_of(layer.getFeature(picked[0]), "bf_status"))
        )
        self._control.gauges.follow_selection(len(picked), is_analysed)
        self.selection_changed.emit()
        self.show_state()

    def _config_for(self, layer: QgsVectorLayer | None) -> RunConfig:
        """The layer's own; or else the form's, with the site field guessed."""
        config = self._control.valid_config() or RunConfig()
        if layer is None:
            return config
        with self._messages.showing_errors():
            if own := _own_config(layer):
                return own
        if not config.source_kind.serves_any_layer:
            config = RunConfig(config.settings)
        return dataclasses.replace(config, site_field=guess_site_field(layer) or "", area_field="")


def _own_config(layer: QgsVectorLayer) -> RunConfig | None:
    texts, form = stored_texts(layer), recall(layer, "panel")
    if form and (not texts or recall(layer, "panel_over") == digest(*sorted(texts))):
        here = QgsProject.instance().absolutePath()
        return relocated(RunConfig.from_json(form), here)
    return ConfigParser(layer).for_use(texts[0]) if texts else None


def _first_scope(config: RunConfig) -> str:
    return PICKED if config.source_kind.downloads else ALL
