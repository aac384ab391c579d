"""Keeps the form, the list and the counts in step with the chosen layer."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from qgis.core import QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ...core.errors import BaseflowError
from ...core.run.config import RunConfig
from ...core.sources.catalogue import DEFAULT_SOURCE
from ...gis.layers.features import guess_site_field
from ...gis.layers.layer_notes import recall, remember
from ...gis.layers.stored_configs import first_config
from ..common.messages import Messages
from .dock import ControlDock
from .gauge_box import ALL, PICKED


class LayerBinding(QObject):
    layer_changed = pyqtSignal()
    selection_changed = pyqtSignal()

    def __init__(
        self, control: ControlDock, messages: Messages, is_running: Callable[[], bool]
    ) -> None:
        super().__init__(control)
        self._control, self._messages, self._is_running = control, messages, is_running
        self._watched: QgsVectorLayer | None = None
        # Edits come in bursts, and one reading of the list serves them all.
        self._list_timer = QTimer(self, singleShot=True, interval=150, timeout=self.load_list)
        control.gauges.layers.layerChanged.connect(self.bind)
        control.gauges.scope.activated.connect(self.show_state)
        control.results.loaded.connect(self.show_state)
        control.edited.connect(self._remember_form)

    def bind(self) -> None:
        """Takes up the layer that the panel names."""
        layer = self._control.layer
        self._watch(layer)
        self.layer_changed.emit()
        self._control.results.load(None, "")
        self._control.show_config(self._config_for(layer))
        self.load_list()
        self._selection_changed()

    def adopt(self, layer: QgsVectorLayer, config: RunConfig) -> None:
        self._control.gauges.layers.setLayer(layer)
        self._control.show_config(config)
        self._remember_form()
        self.show_state()

    def adopt_new(self, layer: QgsVectorLayer, config: RunConfig) -> None:
        """A layer that the plugin has just made. It keeps the settings in the form."""
        self.adopt(layer, dataclasses.replace(config, settings=self._config_for(None).settings))
        self._control.gauges.set_scope(PICKED if config.source_kind.downloads else ALL)
        self.show_state()

    def load_list(self) -> None:
        if not self._is_running():
            self._control.results.load(
                self._control.layer, self._control.gauges.site_field.chosen()
            )

    def show_state(self) -> None:
        self._control.show_state(self._is_running())

    def stop(self) -> None:
        self._list_timer.stop()
        self._control.results.stop()

    def unload(self) -> None:
        self._watch(None)
        self._control.gauges.layers.layerChanged.disconnect(self.bind)

    def _links(self, layer: QgsVectorLayer) -> list[tuple[Any, Any]]:
        changes = (layer.editingStopped, layer.editCommandEnded, layer.subsetStringChanged)
        return [
            (layer.selectionChanged, self._selection_changed),
            *((signal, self._layer_edited) for signal in changes),
        ]

    def _watch(self, layer: QgsVectorLayer | None) -> None:
        if self._watched is not None and not sip.isdeleted(self._watched):
            for signal, slot in self._links(self._watched):
                signal.disconnect(slot)
        self._watched = layer
        for signal, slot in self._links(layer) if layer is not None else ():
            signal.connect(slot)

    def _layer_edited(self) -> None:
        self._list_timer.start()

    def _selection_changed(self) -> None:
        picked = [] if self._control.layer is None else self._control.layer.selectedFeatureIds()
        self._control.results.highlight(picked)
        if picked:
            self._control.gauges.set_scope(PICKED)
        self.selection_changed.emit()
        self.show_state()

    def _config_for(self, layer: QgsVectorLayer | None) -> RunConfig:
        """What was last set up for a layer, or else the form's, with the site field guessed."""
        config = RunConfig()
        with suppress(BaseflowError):
            config = self._control.config()
        if layer is None:
            return config
        with self._messages.showing_errors():
            text = recall(layer, "panel")
            if stored := RunConfig.from_json(text) if text else first_config(layer):
                return stored
        source = config.source if config.source_kind.serves_any_layer else DEFAULT_SOURCE.name
        return dataclasses.replace(
            config, site_field=guess_site_field(layer) or "", area_field="", source=source
        )

    def _remember_form(self) -> None:
        if (layer := self._control.layer) is not None:
            with suppress(BaseflowError):
                remember(layer, panel=self._control.config().to_json())
