"""Photographs every view, map and dialog, inside QGIS on a 1366 × 768 screen."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsProject
from qgis.PyQt.QtCore import QPoint, Qt

from scripts.drivers.demo import LONG_RECORD, run_demo
from scripts.lib.desktop import Desktop, mouse
from tests.support.rivers import storms


def main(desktop: Desktop, folder: str) -> None:
    out = Path(folder)
    desktop.arrange()
    workbench = desktop.open_panel()
    desktop.photograph(out / "empty.png")
    run_demo(desktop)
    layer = workbench.control.layer
    layer.removeSelection()
    desktop.photograph(out / "map-bfi.png")
    _views(desktop, workbench, out)
    _dialogs(desktop, workbench, out)
    workbench.hydrograph.close()
    desktop.settle()
    for name, action in zip(
        ("disagreement", "trend-of-the-demo", "classes"),
        workbench.control.map_button.menu().actions()[-3:],
        strict=True,
    ):
        action.trigger()
        desktop.photograph(out / f"map-{name}.png")
    _damaged_region(desktop, workbench, out)


def _damaged_region(desktop: Desktop, workbench: Any, out: Path) -> None:
    """Made-up rivers at some of the demo's places, a few of them damaged on purpose."""
    from baseflow_mapper import core
    from baseflow_mapper.core.run.config import RunConfig
    from baseflow_mapper.core.sources.gauge import GaugeInfo
    from baseflow_mapper.ui.map.backdrop import VIRGINIA, zoom_to

    QgsProject.instance().clear()
    folder, gauges, random = Path("region").absolute(), [], np.random.default_rng(1)
    folder.mkdir()
    for number, record in enumerate(core.demo_records()[:190:5], start=1):
        years = int(random.integers(14, 35))
        flow = storms(365 * years, number, f"{2015 - years - random.integers(0, 6)}-10-01")
        if number == 4:
            flow.iloc[2000] = 999_999
        elif number == 11:
            flow.iloc[3000:] /= 35.3
        elif number in (17, 30):
            flow.iloc[1500:2600] = np.nan
        elif number == 23:
            flow = flow.where(flow.index.month.isin(range(4, 10)))
        flow.rename("flow (cfs)").to_csv(folder / f"G{number:02}.csv")
        gauges.append(
            GaugeInfo(f"G{number:02}", f"Made-up creek {number}", position=record.position)
        )
    workbench.layer_maker.add_from_files(gauges, RunConfig(source="files", path=str(folder)))
    desktop.settle()
    desktop.press(workbench.control.run_button)
    desktop.settle()
    desktop.press(workbench.control.records_button)
    workbench.control.results.horizontalHeader().setSortIndicator(2, Qt.SortOrder.DescendingOrder)
    desktop.settle()
    desktop.iface.messageBar().clearWidgets()
    zoom_to(desktop.canvas, VIRGINIA)
    bars = workbench.records.bars
    mouse(
        bars.viewport(), *(QPoint(round(bars.x_of(365.25 * year)), 30) for year in (25.75, 39.75))
    )
    desktop.photograph(out / "records.png")
    workbench.records.close()
    workbench.control.map_button.menu().actions()[-2].trigger()
    desktop.photograph(out / "map-trend.png")


def _views(desktop: Desktop, workbench: Any, out: Path) -> None:
    from baseflow_mapper.ui.hydrograph.plots.pictures import save_picture

    layer, dock = workbench.control.layer, workbench.hydrograph
    plots = dock.plots
    layer.selectByExpression(f"site_no = '{LONG_RECORD}'")
    desktop.settle()
    for index in range(plots.chooser.count()):
        plots.chooser.setCurrentIndex(index)
        name = plots.chooser.currentData()
        if name == "periods":  # the study has it
            continue
        if name == "alteration":
            dock.trial.editor.editor("alteration_before_to").setValue(1980)
        desktop.photograph(out / f"view-{name}.png", dock)
        save_picture(
            plots.view,
            plots.scene,
            f"{dock.title.text()}: {plots.view.label}",
            out / f"saved-{name}.png",
        )

    dock.revert_button.click()
    plots.chooser.setCurrentIndex(0)
    plots.view.zoom_to(99_999)
    desktop.photograph(out / "view-whole-record.png", dock)
    plots.view.zoom_to(150)
    dock.trial_button.click()
    method = dock.trial.editor.editor("method")
    method.setCurrentIndex(method.findData("eckhardt"))
    dock.trial.editor.editor("uncertainty_gauge_error").setValue(0.05)
    plots.extras["band"].setChecked(True)
    workbench.control.advanced.setCollapsed(False)
    desktop.photograph(out / "trial.png")
    dock.revert_button.click()
    dock.trial_button.click()
    plots.extras["band"].setChecked(False)
    workbench.control.advanced.setCollapsed(True)

    layer.selectByExpression("site_no = '0204306533'")  # gaps, dry and provisional days
    desktop.photograph(out / "view-gaps.png", dock)
    layer.selectByExpression("site_no IN ('0204306533', '02024000', '01634000', '03524000')")
    plots.chooser.setCurrentIndex(plots.chooser.findData("duration"))
    desktop.photograph(out / "view-duration-several.png", dock)
    layer.removeSelection()


def _dialogs(desktop: Desktop, workbench: Any, out: Path) -> None:
    from baseflow_mapper import core
    from baseflow_mapper.core.run.config import RunConfig
    from baseflow_mapper.core.sources.files.kinds import FILES
    from baseflow_mapper.ui.dialogs.export import ExportDialog
    from baseflow_mapper.ui.dialogs.flows import FlowsDialog
    from baseflow_mapper.ui.dialogs.options import OptionsDialog
    from baseflow_mapper.ui.dialogs.search import SearchDialog

    flows = Path("flows")
    flows.mkdir()
    records = core.demo_records()[:6]
    for record in records[:4]:
        record.flow.rename("flow (cfs)").to_csv(flows / f"{record.site_no}.csv")
    records[4].flow[:12].to_csv(flows / f"{records[4].site_no}.csv", date_format="%d/%m/%Y")
    export = ExportDialog(desktop.window, workbench.control.layer)
    export.file.setFilePath("virginia_results.gpkg")
    dialogs: dict[str, Any] = {
        "search": SearchDialog(desktop.window, desktop.canvas),
        "export": export,
        "options": OptionsDialog(desktop.window),
        "flows": FlowsDialog(
            desktop.window, RunConfig(source=FILES.name, path="flows"), [r.site_no for r in records]
        ),
    }
    for name, dialog in dialogs.items():
        dialog.show()
        desktop.photograph(out / f"dialog-{name}.png", dialog)
        dialog.close()
