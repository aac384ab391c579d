"""Runs inside the QGIS desktop: installs the zip, and gives drivers a hand on the mouse."""

from __future__ import annotations

import faulthandler
import importlib
import json
import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

import qgis.utils
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QEvent, QEventLoop, QPoint, QPointF, Qt, QTimer
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtWidgets import QAction, QApplication, QDockWidget, QToolBar

NO_KEY = Qt.KeyboardModifier.NoModifier


def pause(milliseconds: int) -> None:
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def mouse(widget: Any, start: QPoint, end: QPoint | None = None, keys: Any = NO_KEY) -> None:
    """A click, or a drag to `end`."""
    left, none = Qt.MouseButton.LeftButton, Qt.MouseButton.NoButton
    steps = [(QEvent.Type.MouseButtonPress, start, left, left)]
    steps += [(QEvent.Type.MouseMove, end, none, left)] if end else []
    for kind, place, button, held in [
        *steps,
        (QEvent.Type.MouseButtonRelease, end or start, left, none),
    ]:
        event = QMouseEvent(
            kind, QPointF(place), QPointF(widget.mapToGlobal(place)), button, held, keys
        )
        QApplication.sendEvent(widget, event)


def place_on(canvas: Any, layer: Any, site: str) -> QPoint:
    feature = next(f for f in layer.getFeatures() if f["site_no"] == site)
    point = canvas.mapSettings().layerToMapCoordinates(
        layer, feature.geometry().centroid().asPoint()
    )
    return canvas.getCoordinateTransform().transform(point).toQPointF().toPoint()


class Desktop:
    def __init__(self) -> None:
        self.iface = qgis.utils.iface
        self.window, self.canvas = self.iface.mainWindow(), self.iface.mapCanvas()
        self.errors: list[str] = []

    def open_panel(self) -> Any:
        self.window.findChild(QAction, "BaseflowMapperOpen").trigger()
        return qgis.utils.plugins["baseflow_mapper"].workbench

    def arrange(self, width: int = 1366, height: int = 768) -> None:
        """A laptop's screen, with the layer list and one row of tools."""
        self.window.findChild(QDockWidget, "Browser").hide()
        for bar in self.window.findChildren(QToolBar):
            if bar.parent() is self.window:
                bar.setVisible(
                    bar.objectName() in ("mFileToolBar", "mMapNavToolBar", "mPluginToolBar")
                )
        self.window.setGeometry(0, 0, width, height)
        self.window.resizeDocks(
            [self.window.findChild(QDockWidget, "Layers")], [215], Qt.Orientation.Horizontal
        )
        self.wait_until(lambda: self.window.height() >= height)
        self.settle()

    def press(self, button: Any) -> None:
        mouse(button, QPoint(12, button.height() // 2))

    def choose(self, button: Any, entry: str, answer: Callable[[Any], Any] | None = None) -> None:
        """An entry of a button's menu. `answer` fills in its dialog, which is then accepted."""

        def fill_in() -> None:
            dialog = QApplication.activeModalWidget()
            try:
                if answer:
                    answer(dialog)
                dialog.accept()
            finally:
                if dialog.isVisible():
                    self.errors.append(dialog.problem.text())
                    dialog.reject()

        if entry.endswith("…"):
            QTimer.singleShot(0, fill_in)
        next(action for action in button.menu().actions() if action.text() == entry).trigger()
        self.settle()

    def click_gauge(self, layer: Any, site: str, keys: Any = NO_KEY) -> None:
        mouse(self.canvas.viewport(), place_on(self.canvas, layer, site), keys=keys)

    def wait_until(self, condition: Callable[[], Any]) -> None:
        """For as long as it takes. The launcher ends a QGIS that hangs."""
        while not condition():
            if self.errors:
                raise RuntimeError("Gave up waiting, after an error.")
            pause(5)

    def settle(self) -> None:
        """Until no task runs, the panel has nothing scheduled, and the map is drawn."""
        workbench = qgis.utils.plugins["baseflow_mapper"].workbench
        timers = self.canvas.findChildren(QTimer, options=Qt.FindChildOption.FindDirectChildrenOnly)
        timers += [workbench.watcher.timer, workbench.study.restyle_timer] if workbench else []

        def is_idle() -> bool:
            QApplication.processEvents()  # what has just ended may have posted the next step
            return not (
                QgsApplication.taskManager().count()
                or self.canvas.isDrawing()
                or (workbench and (workbench.runs.current or workbench.study.jobs.is_busy))
                or (workbench and workbench.products.timer.isActive())
                or any(timer.isActive() and timer.isSingleShot() for timer in timers)
            )

        self.wait_until(is_idle)

    def photograph(self, path: Path | str, widget: Any = None) -> None:
        self.settle()
        if not (widget or self.window).grab().save(str(path)):
            raise OSError(f"Cannot write {path}")


def start(order: dict[str, Any]) -> None:
    faulthandler.enable(sys.__stderr__ or 2)
    if not order["stay_open"]:
        sys.addaudithook(_stay_on_loopback)
    QTimer.singleShot(500, lambda: _run(order))


def _stay_on_loopback(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "socket.getaddrinfo" and arguments[0] not in ("127.0.0.1", b"127.0.0.1"):
        raise OSError(f"An unattended run tried to reach {arguments[0]}")


def _run(order: dict[str, Any]) -> None:
    import pyplugin_installer

    desktop, outcome = Desktop(), {}
    own_hook = sys.excepthook
    sys.excepthook = lambda *error: desktop.errors.append(
        "".join(traceback.format_exception(*error))
    )
    try:
        pyplugin_installer.instance().installFromZipFile(order["zip"])
        desktop.iface.messageBar().clearWidgets()
        outcome["result"] = importlib.import_module(order["driver"]).main(
            desktop, **order["arguments"]
        )
    except Exception:
        desktop.errors.append(traceback.format_exc())
    if desktop.errors:
        outcome["error"] = "\n".join(desktop.errors[:3])
    Path(order["report"]).write_text(json.dumps(outcome), encoding="utf-8")
    if order["stay_open"]:
        sys.excepthook = own_hook
    else:
        QgsProject.instance().clear()
        desktop.iface.actionExit().trigger()
