"""What an analyst does, run inside the real QGIS desktop."""

import importlib
import sys

import qgis.utils
from qgis.core import QgsApplication, QgsRectangle
from qgis.PyQt.QtCore import QEventLoop, QObject, QPoint, Qt, QTimer
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QTabBar

from scripts.lib.desktop import mouse, place_on


def main(desktop, clicked, shift_clicked, boxed):
    from baseflow_mapper.gis.maps import styles
    from baseflow_mapper.ui.map.backdrop import zoom_to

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
        "plotted": bench.hydrograph.plots.view.legend.keys[1].label,
        "size": [desktop.window.width(), desktop.window.height()],
        "empty_tab_bars": _empty_tab_bars(desktop.window),
        "global_modules": sorted(
            {"dataretrieval", "httpx", "anyio", "pyqtgraph"} & sys.modules.keys()
        ),
        "path_changed": sys.path != path_before,
        "gdal_array": bool(importlib.import_module("osgeo.gdal_array")),
        "dialogs": _open_processing_dialogs(),
    }

    for show in (styles.show_trend, styles.show_class_shares, styles.show_disagreement):
        show(layer)
        desktop.settle()
        desktop.window.grab()  # which paints the legend

    for _ in range(3):
        as_an_event(qgis.utils.reloadPlugin)
        desktop.open_panel()
        desktop.settle()
    as_an_event(qgis.utils.unloadPlugin)
    docks = [dock.objectName() for dock in desktop.window.findChildren(QDockWidget)]
    return seen | {"left": [name for name in docks if "Baseflow" in name]}


def _empty_tab_bars(window):
    bars = (bar for bar in window.findChildren(QTabBar) if bar.parent() is window)
    return sum(bar.isVisible() and not bar.count() and bar.x() >= 0 for bar in bars)


def as_an_event(action):
    """As a click in the plugin manager would, and then lets Qt do its deferred deletions."""
    loop = QEventLoop()

    def act():
        action("baseflow_mapper")
        # Deletions are done in the order asked for, so this one comes after the plugin's own.
        last = QObject(loop, destroyed=loop.quit)
        last.deleteLater()

    QTimer.singleShot(0, act)
    loop.exec()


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
            QApplication.processEvents()
            dialog.close()
            dialog.deleteLater()  # QGIS crashes if a dialog outlives its provider
        opened.append(algorithm.name())
    return sorted(opened)
