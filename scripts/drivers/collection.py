"""Times a collection, inside QGIS."""

from __future__ import annotations

from functools import partial

from qgis.PyQt.QtCore import QTimer

from scripts.lib.desktop import Desktop

from .timing import Heartbeat, milliseconds, resident_megabytes


def main(desktop: Desktop, path: str) -> dict[str, float]:
    from baseflow_mapper.core.run.config import RunConfig

    desktop.arrange()
    workbench = desktop.open_panel()
    control = workbench.control

    def open_it() -> None:
        workbench.layer_maker.add_collection(RunConfig(source="collection", path=path))
        desktop.settle()

    def run() -> None:
        desktop.press(control.run_button)
        desktop.wait_until(lambda: not workbench.runs.current)

    heartbeat = Heartbeat()
    seconds = milliseconds(open_it) / 1000
    measured = {
        f"{control.layer.featureCount():,} gauges of Caravan on the map, s": seconds,
        "Its longest stall, ms": heartbeat.longest_ms,
    }
    idle, first = resident_megabytes(), 1
    for count in (200, 2000):
        control.layer.selectByIds(list(range(first, first := first + count)))
        desktop.settle()
        heartbeat, during = Heartbeat(), list[float]()
        sampler = QTimer(interval=100, timeout=partial(_note_memory, during))
        sampler.start()
        measured[f"A run on {count:,} of them, s"] = milliseconds(run) / 1000
        sampler.stop()
        desktop.settle()  # the peak comes when QGIS draws the styled layer
        early, late = during[len(during) // 4], during[len(during) * 3 // 4]
        measured[f"Memory gained in the middle half of {count:,}, MB"] = late - early
        measured[f"Peak memory of {count:,} above idle, MB"] = heartbeat.peak_megabytes - idle
        measured[f"Longest stall of {count:,}, ms"] = heartbeat.longest_ms
    if sum(not entry.problem for entry in control.results.entries) != first - 1:
        raise RuntimeError("Some gauges have no result.")
    return measured


def _note_memory(samples: list[float]) -> None:
    samples.append(resident_megabytes())
