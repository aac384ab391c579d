"""Fetches what the hydrograph dock needs, in the background."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from qgis.core import QgsVectorLayer

from ..core.batch import Gauge, studies
from ..core.errors import BaseflowError
from ..core.run import Run
from ..core.sources import Monitor
from ..core.study import Study
from ..gis.features import gauge_of, name_field, value_of
from ..gis.flow_sources import source_for_viewing
from ..gis.stored_runs import run_of


@dataclass(frozen=True)
class Subject:
    """A feature to plot."""

    gauge: Gauge
    title: str
    run: Run
    is_stored: bool  # whether the layer holds results of this run for it
    bfi: float | None
    file_name: str | None


def subject_of(layer: QgsVectorLayer, feature_id: int, panel_run: Callable[[], Run]) -> Subject:
    feature = layer.getFeature(feature_id)
    stored = run_of(layer, feature)
    run = stored or panel_run()
    gauge = gauge_of(feature, run)
    title = "  ".join(
        str(part) for part in (gauge.site, value_of(feature, name_field(layer.fields()))) if part
    )
    return Subject(
        gauge,
        title,
        run,
        stored is not None,
        value_of(feature, "bfi"),
        value_of(feature, "bf_source"),
    )


def loading(subject: Subject) -> Callable[[Monitor], Study]:
    """Call this on the main thread, and what it returns in a task."""
    source = source_for_viewing(subject.run, subject.file_name)

    def load(monitor: Monitor) -> Study:
        ((_, _, study),) = studies([subject.gauge], source, subject.run.settings, monitor)
        if isinstance(study, str):
            raise BaseflowError(study)
        return study

    return load


def loading_others(subjects: list[Subject], run: Run) -> Callable[[Monitor], dict[str, Study]]:
    """Other gauges from the source and with the settings of `run`, in one request."""
    source, titles = source_for_viewing(run), {subject.gauge: subject.title for subject in subjects}

    def load(monitor: Monitor) -> dict[str, Study]:
        loaded = {
            gauge: study for gauge, _, study in studies(list(titles), source, run.settings, monitor)
        }
        for gauge, study in loaded.items():
            if isinstance(study, str):
                monitor.warn(f"{titles[gauge]}: {study}")
        return {
            title: study
            for gauge, title in titles.items()
            if isinstance(study := loaded[gauge], Study)
        }

    return load
