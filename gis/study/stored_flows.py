"""Loads again the flows behind a layer's results."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from qgis.core import QgsVectorLayer

from ...core.analysis.analysis import Analysis
from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...core.run.batch import Failure, Gauge, load_gauges
from ...core.run.config import RunConfig
from ...core.run.stored import is_made_from
from ...core.sources.kind import FlowReader
from ...i18n import tr
from ..flow_sources import reader_for_viewing
from ..layers.stored_configs import stored_texts
from .snapshot import Member, Snapshot


class StoredFlows:
    """Make it on the main thread; `load` runs in a task."""

    def __init__(self, layer: QgsVectorLayer, gauges: Snapshot) -> None:
        self._rows = gauges.reader
        self._readers: list[tuple[RunConfig, FlowReader | str]] = []
        for text in stored_texts(layer):
            if config := self._rows.configs.if_readable(text):
                try:
                    self._readers.append((config, reader_for_viewing(config, layer)))
                except BaseflowError as error:
                    self._readers.append((config, str(error)))

    def load(
        self, members: Sequence[Member], monitor: Monitor
    ) -> Iterator[tuple[Member, Analysis | str]]:
        """Each member with the analysis behind its result, or why that cannot be had."""
        for config, reader in self._readers:
            sharing: dict[Gauge, list[Member]] = {}
            for member in (one for one in members if one.row.config is config):
                sharing.setdefault(member.row.gauge or Gauge(member.row.site), []).append(member)
            if isinstance(reader, str):
                yield from ((member, reader) for same in sharing.values() for member in same)
                continue
            for gauge, loaded in load_gauges(sharing, reader, config.settings, monitor):
                for member in sharing[gauge]:
                    if isinstance(loaded, Failure):
                        yield member, loaded.reason
                    elif is_made_from(self._rows.evidence(member.feature), loaded):
                        yield member, loaded
                    else:
                        yield member, tr("The flows have changed since the run.")
        for member in members:
            if not any(member.row.config is config for config, _ in self._readers):
                yield member, tr("Its run cannot be read.")
