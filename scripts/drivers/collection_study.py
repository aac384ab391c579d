"""A study from a made-up Caravan, from its folder to a PDF and a workbook, inside QGIS."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtCore import QPoint

from scripts.lib.desktop import Desktop, mouse

from .study import Study


def main(desktop: Desktop, folder: str, path: str) -> None:
    from baseflow_mapper.core.run.config import RunConfig

    study = Study(desktop, Path(folder))
    bench, control = study.bench, study.control
    bench.layer_maker.add_collection(RunConfig(source="collection", path=path))
    study.photograph("opened")
    control.layer.selectAll()
    desktop.settle()
    desktop.press(control.run_button)
    desktop.settle()
    desktop.click_gauge(control.layer, "lamah_3")
    study.photograph("analysed")
    control.layer.removeSelection()
    study.tool("Adjust short records…")
    study.photograph("adjusted")
    study.tool("Estimate at a click")
    view = desktop.canvas.viewport()
    mouse(view, view.rect().center() + QPoint(10, -30))
    desktop.settle()
    bench.region.area.setValue(80)
    study.photograph("clicked")
    desktop.press(bench.region.keep_button)
    study.photograph("kept")
    study.export()
    study.report("Baseflow in a made-up Caravan")
