"""What an analyst does, run inside the real QGIS desktop."""

import importlib
import sys

import qgis.utils
from qgis.core import QgsApplication, QgsRectangle
from qgis.PyQt.QtCore import QPoint, Qt, QTimer
from qgis.PyQt.QtWidgets import QDockWidget

from scripts.lib.desktop import mouse, pause, place_on


def main(desktop, clicked, shift_clicked, boxed):
    from baseflow_mapper.ui.backdrop import zoom_to

    path_before = list(sys.path)
    desktop.arrange()
    bench = desktop.open_panel()
    desktop.press(bench.control.gauges.find_button)
    desktop.settle()
    layer, shift = bench.control.layer, Qt.KeyboardModifier.ShiftModifier
    zoom_to(desktop.canvas, QgsRectangle(-81, 36, -75, 40))
    desktop.settle()

    desktop.click_gauge(layer, clicked)
    desktop.click_gauge(layer, shift_clicked, shift)
    middle, corner = place_on(desktop.canvas, layer, boxed), QPoint(15, 15)
    mouse(desktop.canvas.viewport(), middle - corner, middle + corner, shift)
    desktop.press(bench.control.run_button)
    desktop.settle()
    bench.messages.clear()
    desktop.click_gauge(layer, shift_clicked)
    desktop.settle()
    seen = {
        "file": layer.source(),
        "legend": [item.label() for item in layer.renderer().legendSymbolItems()],
        "plotted": bench.follower.dock.plots.view.legend.keys[1].label,
        "size": [desktop.window.width(), desktop.window.height()],
        "global_modules": sorted(
            {"dataretrieval", "httpx", "anyio", "pyqtgraph"} & sys.modules.keys()
        ),
        "path_changed": sys.path != path_before,
        "gdal_array": bool(importlib.import_module("osgeo.gdal_array")),
        "dialogs": _open_processing_dialogs(),
    }

    for _ in range(3):
        QTimer.singleShot(0, lambda: qgis.utils.reloadPlugin("baseflow_mapper"))
        pause(300)
        desktop.open_panel()
        desktop.settle()
    # From an event of its own, as a click would be, so that Qt gets to its deferred deletions.
    QTimer.singleShot(0, lambda: qgis.utils.unloadPlugin("baseflow_mapper"))
    pause(300)
    docks = [dock.objectName() for dock in desktop.window.findChildren(QDockWidget)]
    return seen | {"left": [name for name in docks if "Baseflow" in name]}


def _open_processing_dialogs():
    """Each algorithm's own dialog, and its batch dialog."""
    import processing
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    opened = []
    for algorithm in QgsApplication.processingRegistry().providerById("baseflow").algorithms():
        for dialog in (
            processing.createAlgorithmDialog(algorithm.id()),
            BatchAlgorithmDialog(algorithm.create()),
        ):
            dialog.show()
            pause(50)
            dialog.close()
            dialog.deleteLater()  # QGIS crashes if a dialog outlives its provider
        opened.append(algorithm.name())
    return sorted(opened)
