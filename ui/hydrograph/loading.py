"""Fetches what the hydrograph dock needs, in the background."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass, field

from qgis.core import QgsVectorLayer

from ...core.analysis.analysis import Analysis
from ...core.daily.record import FlowRecord
from ...core.declare.fields import OK, RUN
from ...core.declare.topic import Values
from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...core.regional.periods import TwoPeriods
from ...core.run.batch import Failure, Gauge, load_gauges
from ...core.run.config import RunConfig
from ...core.run.result import attributes_of
from ...core.run.settings import Settings
from ...core.run.stored import is_made_from
from ...core.topics.quality.rules import FAIR, doubts
from ...gis.flow_sources import reader_for_viewing
from ...gis.layers.contents import RowReader
from ...gis.layers.features import gauge_of, value_of
from ...gis.maps.shared_doubt import shared_doubt
from ...i18n import tr


@dataclass(frozen=True)
class PlottedGauge:
    """A feature to plot."""

    feature_id: int
    gauge: Gauge
    title: str
    config: RunConfig
    evidence: Values | None  # of the flows behind its stored result; None if it has none
    outdated: str
    set_aside: str
    quality: str
    file_name: str | None
    shared_flag: str = field(compare=False)


@dataclass(frozen=True)
class Loaded:
    analysis: Analysis
    is_as_stored: bool


def plotted_gauge(
    layer: QgsVectorLayer, feature_id: int, form_config: Callable[[], RunConfig]
) -> PlottedGauge:
    feature, reader = layer.getFeature(feature_id), RowReader(layer)
    row = reader.row(feature)
    config = (
        reader.configs.for_use(value_of(feature, RUN.name) or "")
        if row.has_result
        else form_config()
    )
    if layer.fields().lookupField(config.site_field) < 0:  # it was renamed
        config = dataclasses.replace(config, site_field=form_config().site_field)
    gauge = gauge_of(feature, config)
    return PlottedGauge(
        feature_id,
        gauge,
        f"{row.name} ({gauge.site})" if row.name and gauge.site else row.name or gauge.site or "",
        config,
        reader.evidence(feature) if row.has_result else None,
        row.outdated,
        row.set_aside,
        row.quality,
        None if row.outdated else reader.value(feature, "bf_source"),
        shared_doubt(layer),
    )


def loading(layer: QgsVectorLayer, plotted: PlottedGauge) -> Callable[[Monitor], Loaded]:
    """Call this on the main thread, and what it returns in a task."""
    reader = reader_for_viewing(plotted.config, layer, plotted.file_name)

    def load(monitor: Monitor) -> Loaded:
        ((_, found),) = load_gauges([plotted.gauge], reader, plotted.config.settings, monitor)
        if isinstance(found, Failure):
            raise BaseflowError(found.reason)
        evidence = plotted.evidence
        return Loaded(
            found, evidence is not None and not plotted.outdated and is_made_from(evidence, found)
        )

    return load


def notes_of(
    record: FlowRecord, settings: Settings, shared_flag: str, monitor: Monitor
) -> tuple[str | None, str]:
    """A record's quality and notes under these settings. A doubt that all share comes last."""
    analysis = Analysis(record, settings.replace(uncertainty=False))  # slow, and raises no doubt
    values = attributes_of(analysis, monitor.checkpoint)
    status = "" if values["bf_status"] == OK else values["bf_status"]
    notes = " ".join(filter(None, (status, values["bf_notes"])))
    if shared_flag and values["bf_quality"] == FAIR:
        for doubt in (one for one in doubts(analysis, values) if one.code == shared_flag):
            notes = f"{notes.replace(doubt.note, '').strip()} {doubt.note}".strip()
    return values["bf_quality"], notes


def loading_periods(
    layer: QgsVectorLayer, plotted: PlottedGauge, periods: TwoPeriods
) -> Callable[[Monitor], tuple[TwoPeriods, FlowRecord] | str]:
    """The gauge's flows over both periods, or why there are none."""
    reader = reader_for_viewing(plotted.config, layer, plotted.file_name)

    def load(monitor: Monitor) -> tuple[TwoPeriods, FlowRecord] | str:
        settings = periods.spanning(plotted.config.settings)
        ((_, found),) = load_gauges([plotted.gauge], reader, settings, monitor)
        return found.reason if isinstance(found, Failure) else (periods, found.record)

    return load


def loading_others(
    layer: QgsVectorLayer, others: list[PlottedGauge], settings: Settings
) -> Callable[[Monitor], dict[str, Analysis]]:
    """Other gauges, each from its own source, over the period and in the unit of `settings`."""
    by_source: dict[str, list[PlottedGauge]] = {}
    for other in others:
        by_source.setdefault(
            dataclasses.replace(other.config, settings=settings).to_json(), []
        ).append(other)
    readers = [(reader_for_viewing(same[0].config, layer), same) for same in by_source.values()]

    def load(monitor: Monitor) -> dict[str, Analysis]:
        analyses = {}
        for reader, same in readers:
            found = dict(load_gauges([other.gauge for other in same], reader, settings, monitor))
            for other in same:
                if isinstance(loaded := found[other.gauge], Failure):
                    monitor.warn(f"{other.title}: {loaded.reason}")
                    continue
                own = Analysis(loaded.record, other.config.settings)
                is_changed = other.outdated or not (
                    other.evidence is None or is_made_from(other.evidence, own)
                )
                mark = " " + tr("(not the stored result)") if is_changed else ""
                analyses[other.title + mark] = loaded
        return analyses

    return load
