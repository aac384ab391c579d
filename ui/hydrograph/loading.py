"""Fetches what the hydrograph dock needs, in the background."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from qgis.core import QgsVectorLayer

from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...core.run.analysis import Analysis
from ...core.run.batch import Gauge, load_gauges
from ...core.run.config import RunConfig
from ...gis.flow_sources import reader_for_viewing
from ...gis.layers.features import gauge_of, name_field, value_of
from ...gis.layers.stored_configs import config_of


@dataclass(frozen=True)
class PlottedGauge:
    """A feature to plot."""

    gauge: Gauge
    title: str
    config: RunConfig
    is_stored: bool  # whether the layer holds results of this run for it
    bfi: float | None
    file_name: str | None


def plotted_gauge(
    layer: QgsVectorLayer, feature_id: int, form_config: Callable[[], RunConfig]
) -> PlottedGauge:
    feature = layer.getFeature(feature_id)
    stored = config_of(layer, feature)
    config = stored or form_config()
    gauge = gauge_of(feature, config)
    title = "  ".join(
        str(part) for part in (gauge.site, value_of(feature, name_field(layer.fields()))) if part
    )
    return PlottedGauge(
        gauge,
        title,
        config,
        stored is not None,
        value_of(feature, "bfi"),
        value_of(feature, "bf_source"),
    )


def loading(plotted: PlottedGauge) -> Callable[[Monitor], Analysis]:
    """Call this on the main thread, and what it returns in a task."""
    reader = reader_for_viewing(plotted.config, plotted.file_name)

    def load(monitor: Monitor) -> Analysis:
        ((_, _, analysis),) = load_gauges([plotted.gauge], reader, plotted.config.settings, monitor)
        if isinstance(analysis, str):
            raise BaseflowError(analysis)
        return analysis

    return load


def loading_others(
    others: list[PlottedGauge], config: RunConfig
) -> Callable[[Monitor], dict[str, Analysis]]:
    """Other gauges from the source and with the settings of `config`, in one request."""
    reader, titles = (
        reader_for_viewing(config),
        {plotted.gauge: plotted.title for plotted in others},
    )

    def load(monitor: Monitor) -> dict[str, Analysis]:
        loaded = {
            gauge: analysis
            for gauge, _, analysis in load_gauges(list(titles), reader, config.settings, monitor)
        }
        for gauge, analysis in loaded.items():
            if isinstance(analysis, str):
                monitor.warn(f"{titles[gauge]}: {analysis}")
        return {
            title: analysis
            for gauge, title in titles.items()
            if isinstance(analysis := loaded[gauge], Analysis)
        }

    return load
