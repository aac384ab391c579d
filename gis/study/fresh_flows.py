"""Loads the flows of a layer's gauges for another period than that of their run."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ...core.analysis.analysis import Analysis
from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...core.run.batch import Failure, Gauge, load_gauges
from ...core.run.config import RunConfig
from ...core.run.settings import Settings
from ...i18n import tr
from ..flow_sources import reader_for_run
from ..layers.contents import rows_by_run
from ..layers.stored_configs import stored_texts
from .account import GAUGES
from .order import Order
from .snapshot import Member

NOT_REPEATABLE = tr("Its run cannot be repeated. Run it again.")


class FreshFlows:
    """Make it on the main thread. Every gauge has its own source and area."""

    def __init__(self, order: Order) -> None:
        layer, self.gauges = order.layers[GAUGES], order.gauges(having=["bf_hash", "bfi_method"])
        parser = self.gauges.reader.configs
        configs = [config for text in stored_texts(layer) if (config := parser.if_readable(text))]
        if not configs:
            raise BaseflowError(tr("This layer has no results yet. Run first."))
        self._readers = [(config, reader_for_run(config, layer)) for config in configs]

    def chosen(self, monitor: Monitor) -> tuple[list[Member], list[RunConfig]]:
        """The gauges in use that have a result; and their runs, the commonest first."""
        chosen = [m for m in self.gauges.in_use(monitor) if m.row.has_result and m.row.config]
        self.gauges.fields_read |= {"bf_hash", "bf_area"}  # they stand for the flows
        runs = [same[0].config for same in rows_by_run(m.row for m in chosen) if same[0].config]
        if not runs:
            raise BaseflowError(tr("No gauge in use has a result. Run, or put some back in use."))
        return chosen, runs

    def load(
        self, chosen: Sequence[Member], settings: Settings, monitor: Monitor
    ) -> Iterator[tuple[list[int], Analysis | Failure]]:
        """Each gauge's flows, with its places in `chosen`."""
        for config, reader in self._readers:
            places: dict[Gauge, list[int]] = {}
            for place, member in enumerate(chosen):
                if member.row.config is config:
                    places.setdefault(member.row.gauge or Gauge(member.row.site), []).append(place)
            for gauge, loaded in load_gauges(places, reader, settings, monitor):
                yield places[gauge], loaded
