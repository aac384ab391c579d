"""Shows in the panel how far a search or a regional tool is. A run's own progress comes first."""

from __future__ import annotations

from qgis.PyQt.QtCore import QObject

from ..study import Study
from .dock import ControlDock
from .layer_maker import GaugeLayerMaker


class ProgressLine(QObject):
    def __init__(self, study: Study, control: ControlDock, layer_maker: GaugeLayerMaker) -> None:
        super().__init__(control)
        self._study, self._control = study, control
        layer_maker.busy.connect(self._show_busy)
        study.jobs.progressed.connect(self._show_percent)
        study.jobs.ended.connect(lambda: self._show_busy(False))
        control.cancel_button.clicked.connect(study.jobs.cancel)
        study.closing.connect(control.show_idle)

    def _show_busy(self, is_busy: bool) -> None:
        if is_busy:
            self._show_percent(0)
        elif not self._study.run:
            self._control.show_idle()

    def _show_percent(self, percent: int) -> None:
        if not self._study.run:
            self._control.show_progress(percent, 100 if percent else 0, as_percent=True)
