"""The demo, inside QGIS: load, run, click a gauge, and save the results, a surface and a report."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsReferencedRectangle

from scripts.lib.desktop import Desktop

SHOWN_GAUGE = "02024000"  # Maury River near Buena Vista
LONG_RECORD = "05406500"  # Black Earth Creek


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


def surface_and_report(desktop: Desktop, workbench: Any, pdf: Path | None) -> Path:
    """Of Virginia, with the report in the project's layouts. Gives the surface's file."""
    from baseflow_mapper.gis.layers.new_layers import free_path
    from baseflow_mapper.ui.map.backdrop import VIRGINIA

    project, layer = QgsProject.instance(), workbench.control.layer
    state = QgsReferencedRectangle(VIRGINIA.buffered(0.4), layer.crs())

    def surface(dialog: Any) -> None:
        dialog.extent.extent = lambda: state
        dialog.inside.setLayer(project.mapLayersByName("Countries")[0])

    def report(dialog: Any) -> None:
        dialog.extent.extent = lambda: state
        dialog.title.setText("Baseflow in Virginia: a demo")
        dialog.sheets.setCurrentIndex(dialog.sheets.findData("picked"))
        dialog.file.setFilePath(str(pdf or free_path("demo", ".pdf")))

    desktop.choose(workbench.control.study_button, "Surface of estimated BFI…", surface)
    layer.selectByExpression(f"site_no IN ('{SHOWN_GAUGE}', '{LONG_RECORD}')")
    desktop.choose(workbench.control.study_button, "Report…", report)
    layer.removeSelection()
    return Path(project.mapLayersByName("Surface of estimated BFI")[0].source())


def main(desktop: Desktop, folder: str | None) -> list[str]:
    from baseflow_mapper.core.monitor import Monitor
    from baseflow_mapper.gis.export.results import Export

    if folder is None:
        screen = desktop.window.screen().availableSize()
        desktop.window.setGeometry(0, 0, min(screen.width(), 1600), min(screen.height(), 1000))
        surface_and_report(desktop, run_demo(desktop), None)
        return []
    desktop.arrange(1600, 1000)
    workbench = run_demo(desktop)
    layer = workbench.control.layer
    layer.removeSelection()
    paths = [Path(folder) / name for name in ("demo.png", "demo.gpkg", "demo.csv")]
    desktop.photograph(paths[0])
    for path in paths[1:]:
        export = Export(layer, path, ["annual"])
        export.write(Monitor())
    surface = surface_and_report(desktop, workbench, Path(folder) / "demo.pdf")
    for suffix in (".tif", ".qml"):
        shutil.copy(surface.with_suffix(suffix), Path(folder) / f"demo_surface{suffix}")
    return [*(path.name for path in paths), "demo_surface.tif", "demo.pdf"]
