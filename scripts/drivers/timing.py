"""Stopwatches, inside QGIS."""

from __future__ import annotations

import resource
import statistics
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsProject
from qgis.PyQt.QtCore import QPoint, QTimer
from qgis.PyQt.QtWidgets import QApplication

from scripts.lib.desktop import Desktop, mouse, pause


def resident_megabytes() -> float:
    return (
        int(Path("/proc/self/statm").read_text("ascii").split()[1]) * resource.getpagesize() / 1e6
    )


class Heartbeat:
    """The longest wait between timer ticks is the longest that the interface stood still."""

    def __init__(self) -> None:
        self.longest_ms = self.peak_megabytes = 0.0
        self._last = time.perf_counter()
        self._timer = QTimer(interval=5, timeout=self._beat)
        self._timer.start()

    def _beat(self) -> None:
        now = time.perf_counter()
        self.longest_ms, self._last = max(self.longest_ms, 1000 * (now - self._last)), now
        self.peak_megabytes = max(self.peak_megabytes, resident_megabytes())


def milliseconds(action: Callable[[], Any]) -> float:
    began = time.perf_counter()
    action()
    return 1000 * (time.perf_counter() - began)


def main(desktop: Desktop, job: str, sites: list[str]) -> dict[str, float]:
    from baseflow_mapper.core.run.config import RunConfig
    from baseflow_mapper.gis.home import flow_cache

    desktop.arrange()
    workbench = desktop.open_panel()
    workbench.layer_maker.add_from_files(list(flow_cache().gauges(sites).values()), RunConfig())
    desktop.settle()
    workbench.control.gauges.set_scope("all")
    if job == "every topic":
        ticks = dict.fromkeys(("low_flows", "recharge", "alteration"), True)
        workbench.control.settings.edit(ticks | {"alteration_before_to": 2005})
    if job in ("surface", "report", "comparison"):
        return _regional_tool(desktop, workbench, job)
    if job == "ungauged":
        return _ungauged(desktop, workbench)
    if job == "century":
        return _century(desktop, workbench, sites)
    return _region(desktop, workbench, flow_cache(), sites)


def _region(desktop: Desktop, workbench: Any, cache: Any, sites: list[str]) -> dict[str, float]:
    from baseflow_mapper.gis.home import result_cache

    is_download = not cache.coverages(sites[:1])
    control, idle, heartbeat = workbench.control, resident_megabytes(), Heartbeat()

    def wait_for_end() -> None:
        desktop.wait_until(lambda: not workbench.runs.current)

    def run() -> None:
        desktop.press(control.run_button)
        wait_for_end()

    seconds = milliseconds(run) / 1000
    desktop.settle()
    if sum(not entry.problem for entry in control.results.entries) != control.layer.featureCount():
        raise RuntimeError("Some gauges have no result.")
    measured = {
        "From Run to the styled layer, s": seconds,
        "Peak memory above idle, MB": heartbeat.peak_megabytes - idle,
        "Longest stall of the interface, ms": heartbeat.longest_ms,
        "Cache, MB": cache.size_bytes() / 1e6,
    } | _records(desktop, workbench)
    desktop.settle()  # opening Records starts the check against neighbours
    measured["Run again with nothing changed, s"] = milliseconds(run) / 1000
    desktop.settle()
    result_cache().clear()
    # Gauges that were downloaded are downloaded again, so that the same kind of run is cancelled.
    workbench.runs.run(refresh=is_download)
    pause(int(1000 * min(3, seconds / 5)))
    if not workbench.runs.current:
        raise RuntimeError("The run ended before it could be cancelled.")
    desktop.press(control.cancel_button)
    return measured | {"From Cancel to idle, ms": milliseconds(wait_for_end)}


def _regional_tool(desktop: Desktop, workbench: Any, job: str) -> dict[str, float]:
    """From its menu entry to what it made."""
    control = workbench.control
    desktop.press(control.run_button)
    desktop.settle()

    def full_square(dialog: Any) -> None:
        dialog.extent.value = lambda: [-1e6, 1e6, 1e6, 3e6, equal_area.toWkt()]
        dialog.reach.setValue(5000)

    def with_sheets(dialog: Any) -> None:
        dialog.sheets.setCurrentIndex(dialog.sheets.findData("all"))
        dialog.file.setFilePath(str(Path("report.pdf").absolute()))

    # On the gauges' own datum, or QGIS would ask which transformation to use.
    equal_area = QgsCoordinateReferenceSystem.fromProj(
        "+proj=laea +lat_0=22 +lon_0=-97 +datum=WGS84"
    )
    project = QgsProject.instance()
    project.setCrs(equal_area)
    desktop.settle()
    entry, answer = {
        "surface": ("Surface of estimated BFI…", full_square),
        "report": ("Report…", with_sheets),
        "comparison": ("Compare periods…", None),
    }[job]
    idle, heartbeat, before = resident_megabytes(), Heartbeat(), project.count()
    seconds = milliseconds(lambda: desktop.choose(control.study_button, entry, answer)) / 1000
    if project.count() == before and not Path("report.pdf").exists():
        raise RuntimeError("The tool made nothing.")
    return {"s": seconds, "MB": heartbeat.peak_megabytes - idle, "ms": heartbeat.longest_ms}


def _ungauged(desktop: Desktop, workbench: Any) -> dict[str, float]:
    control, link = workbench.control, workbench.region_link

    def run() -> None:
        desktop.press(control.run_button)
        desktop.wait_until(lambda: not workbench.runs.current)

    def click(lon: float) -> None:
        link.tool.clicked.emit((lon, 40.0))
        desktop.wait_until(lambda: "Q95" in workbench.region.card.toPlainText())

    def choose(entry: str) -> float:
        return milliseconds(lambda: desktop.choose(control.study_button, entry)) / 1000

    measured = {"The run, s": milliseconds(run) / 1000}
    desktop.settle()
    idle, heartbeat = resident_megabytes(), Heartbeat()
    measured["Adjusting, s"] = choose("Adjust short records…")
    measured["Its peak memory above idle, MB"] = heartbeat.peak_megabytes - idle
    measured["Its longest stall, ms"] = heartbeat.longest_ms
    if not QgsProject.instance().mapLayersByName("Adjusted short records"):
        raise RuntimeError("The tool made nothing.")
    measured["Fitting the BFI and five flows, s"] = choose("Estimate at a click")
    clicks = [milliseconds(partial(click, lon)) for lon in range(-100, -95)]
    return measured | {"From a click to its card with flows, ms": statistics.median(clicks)}


def _records(desktop: Desktop, workbench: Any) -> dict[str, float]:
    bars = workbench.records.bars

    def open_view() -> None:
        desktop.press(workbench.control.records_button)
        desktop.wait_until(lambda: bars.bars)
        bars.viewport().repaint()

    def drag_to(x: int) -> None:
        mouse(bars.viewport(), QPoint(250, 20), QPoint(x, 20))
        bars.viewport().repaint()

    opening = milliseconds(open_view)
    drags = [milliseconds(partial(drag_to, x)) for x in range(300, 600, 30)]
    workbench.records.close()
    return {"Records: opening, ms": opening, "Records: a drag, ms": statistics.median(drags)}


def _century(desktop: Desktop, workbench: Any, sites: list[str]) -> dict[str, float]:
    desktop.press(workbench.control.run_button)
    desktop.settle()
    layer, dock = workbench.control.layer, workbench.hydrograph
    plots = dock.plots

    def painted(action: Callable[[], Any]) -> float:
        return milliseconds(
            lambda: (action(), QApplication.processEvents(), plots.view.viewport().repaint())
        )

    def click(site: str) -> None:
        desktop.click_gauge(layer, site)
        desktop.wait_until(lambda: plots.scene and plots.scene.analysis.record.site_no == site)

    def pan(windows: float) -> None:
        plots.view.step(windows)
        QApplication.processEvents()
        QApplication.processEvents()  # a scene asks for its repaint one round later

    clicks = []
    for site in sites * 7:
        desktop.settle()
        clicks.append(painted(partial(click, site)))
    measured = {"From click to hydrograph, ms": statistics.median(clicks[1::2])}

    dock.trial_button.click()
    for view, key, values in (
        ("hydrograph", "ukih_block_days", range(6, 15)),
        ("methods", "ukih_block_days", range(6, 15)),
        ("classes", "iha_upper_percentile", range(76, 85)),
    ):
        plots.chooser.setCurrentIndex(plots.chooser.findData(view))
        editor, label = dock.trial.editor.editor(key), plots.view.label
        plots.view.zoom_to(99_999)
        desktop.settle()
        changes = [painted(partial(editor.setValue, value)) for value in values]
        measured[f"{label}: a parameter changed, ms"] = statistics.median(changes)
        rates = []
        for years in (1, 4, 20, 80):
            plots.view.zoom_to(365 * years)
            frames = [milliseconds(partial(pan, 0.01 * (-1) ** n)) for n in range(30)]
            rates.append(1000 / statistics.median(frames))
        measured[f"{label}: panning at the slowest of four zooms, frames a second"] = min(rates)
    return measured
