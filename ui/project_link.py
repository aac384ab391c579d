"""What the docks do when a project is opened, saved or closed."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject

from ..gis.layers.layer_notes import recall
from ..gis.layers.project_notes import note_panel, noted_feature, noted_layer
from ..gis.layers.schema import has_results
from .common.messages import Messages
from .control.dock import ControlDock
from .control.layer_binding import LayerBinding
from .hydrograph.navigator import GaugeNavigator
from .study import Study


class ProjectLink(QObject):
    def __init__(
        self,
        study: Study,
        control: ControlDock,
        binding: LayerBinding,
        navigator: GaugeNavigator,
        messages: Messages,
    ) -> None:
        super().__init__(control)
        self._study, self._control, self._binding = study, control, binding
        self._navigator, self._messages = navigator, messages
        for signal, slot in self._links():
            signal.connect(slot)

    def restore(self) -> None:
        """Shows the layer and the gauge that were on show when the project was saved."""
        self._control.gauges.layers.take_up_gauges()
        if (layer := noted_layer()) is not None:
            self._control.gauges.layers.setLayer(layer)
            if (feature_id := noted_feature()) is not None:
                self._navigator.show(feature_id)

    def unload(self) -> None:
        for signal, slot in self._links():
            signal.disconnect(slot)

    def _links(self) -> list[tuple[Any, Any]]:
        project = QgsProject.instance()
        return [
            (project.cleared, self._cleared),
            (project.readProject, self.restore),
            (project.writeProject, self._saving),
            (project.layersAdded, self._layers_changed),
            (project.layersRemoved, self._layers_changed),
        ]

    def _layers_changed(self) -> None:
        self._control.gauges.layers.take_up_gauges()

    def _cleared(self) -> None:
        self._study.close()
        self._messages.clear()
        self._binding.start_afresh()

    def _saving(self) -> None:
        layer, navigator = self._study.layer, self._navigator
        is_ours = layer is not None and (recall(layer, "panel") or has_results(layer.fields()))
        note_panel(layer if is_ours else None, navigator.feature_id if navigator.is_open else None)
