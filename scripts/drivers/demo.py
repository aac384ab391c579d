"""The demo, inside QGIS: load, run, click a gauge, and save the results."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from scripts.lib.desktop import Desktop

SHOWN_GAUGE = "02024000"  # Maury River near Buena Vista


def run_demo(desktop: Desktop) -> Any:
    from baseflow_mapper.ui.map.backdrop import VIRGINIA, zoom_to

    workbench = desktop.open_panel()
    desktop.press(workbench.control.demo_button)
    desktop.settle()
    desktop.press(workbench.control.run_button)
    desktop.settle()
    workbench.messages.clear()
    zoom_to(desktop.canvas, VIRGINIA)
    desktop.settle()
    desktop.click_gauge(workbench.control.layer, SHOWN_GAUGE)
    desktop.settle()
    return workbench


def main(desktop: Desktop, folder: str | None) -> list[str]:
    from baseflow_mapper.core.monitor import Monitor
    from baseflow_mapper.gis.export.results import Export

    if folder is None:
        screen = desktop.window.screen().availableSize()
        desktop.window.setGeometry(0, 0, min(screen.width(), 1600), min(screen.height(), 1000))
        run_demo(desktop)
        return []
    desktop.arrange(1600, 1000)
    layer = run_demo(desktop).control.layer
    layer.removeSelection()
    paths = [Path(folder) / name for name in ("demo.png", "demo.gpkg", "demo.csv")]
    desktop.photograph(paths[0])
    for path in paths[1:]:
        export = Export(layer, path, ["annual"])
        export.write(Monitor())
        export.add_style()
    return [path.name for path in paths]
