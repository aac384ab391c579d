"""Says in the message bar why a task stands still, for as long as it does."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QObject, pyqtSlot

from ..gis.tasks import WAITS
from .common.messages import Messages


class WaitNotice(QObject):
    def __init__(self, iface: Any) -> None:
        super().__init__()
        self._messages = Messages(iface)
        WAITS.changed.connect(self._show)

    def unload(self) -> None:
        WAITS.changed.disconnect(self._show)
        self._messages.clear()

    @pyqtSlot()
    def _show(self) -> None:
        self._messages.clear()
        if reason := WAITS.reason():
            self._messages.warn(reason)
