"""Brings a list of gauges up to date, going on past whatever fails."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from ....i18n import tr
from ...errors import BaseflowError
from ..gauge import GaugeInfo
from .cache import CacheError, FlowCache
from .client import Client
from .failures import ServiceError
from .holdings import Coverage, Holding, Need
from .merging import updated
from .service import Answers, Reply, Service, SiteWindow

# None: the cached part of the record has gone, so the gauge must be planned again.
Finished = tuple[str, Holding | BaseflowError | None]


class Download:
    def __init__(
        self, service: type[Service], client: Client, cache: FlowCache, gauges: dict[str, GaugeInfo]
    ) -> None:
        """`gauges` holds the descriptions that are known, and gains the rest."""
        self._service, self._name = service(client, cache), client.server.name
        self._cache, self._gauges, self._monitor = cache, gauges, client.monitor
        self._windows_left: Counter[str] = Counter()
        self._half_updated: dict[str, Holding] = {}

    def run(self, coverages: dict[str, Coverage | None], need: Need) -> Iterator[Finished]:
        """One item for each site of `coverages`."""
        self._windows_left.update(coverages.keys())
        if need.refresh:  # so that any later run finishes it
            self._keep(self._cache.doubt, coverages)
        try:
            self._describe([site for site in coverages if need.describes(self._gauges.get(site))])
            parts = []
            for site, coverage in coverages.items():
                windows, extends = need.windows(coverage, self._gauges.get(site))
                self._windows_left[site] = max(1, len(windows))
                parts += [SiteWindow(site, window, extends) for window in windows]
                if not windows:
                    yield from self._finish(site, self._cache.load(site))
            for answers in self._service.flows(parts, self._gauges):
                yield from self._take(answers)
        except ServiceError as error:
            for site in list(self._windows_left):
                yield from self._finish(site, error)

    def _describe(self, sites: Sequence[str]) -> None:
        try:
            for some, listed in self._service.describe(sites):
                # An unknown site is kept too. One that was listed before stays as it was, and due.
                described = {
                    site: GaugeInfo(site, described=time.time())
                    for site in some
                    if not self._gauges.get(site, GaugeInfo(site)).is_listed
                } | {gauge.site_no: gauge for gauge in listed}
                self._gauges.update(described)
                self._keep(self._cache.store_gauges, described.values())
        except ServiceError as error:
            if error.is_general:
                raise
            text = tr("Names and drainage areas could not be brought up to date. {0}")
            self._monitor.warn(text.format(error))

    def _take(self, answers: Answers) -> Iterator[Finished]:
        outcomes = {
            part.site: self._merge(part, answer) if isinstance(answer, Reply) else answer
            for part, answer in answers
        }
        self._keep(self._cache.store, {s: h for s, h in outcomes.items() if isinstance(h, Holding)})
        for site, outcome in outcomes.items():
            if isinstance(outcome, Holding) and self._windows_left[site] > 1:
                self._windows_left[site] -= 1
                self._half_updated[site] = outcome
            else:
                yield from self._finish(site, outcome)

    def _merge(self, part: SiteWindow, reply: Reply) -> Holding | BaseflowError | None:
        held = self._half_updated.pop(part.site, None)
        with suppress(CacheError):
            held = held or self._cache.load(part.site)
        # Another window may have cleared or narrowed the row since this run was planned.
        if part.extends_cache and (
            not held
            or part.window[0] > held.coverage.end + 1
            or part.window[1] < held.coverage.start - 1
        ):
            return None
        gauge = self._gauges.get(part.site, GaugeInfo(part.site))
        if reply.offered and gauge.described and not gauge.is_listed:
            self._keep(self._cache.store_gauges, [GaugeInfo(part.site)])  # to be asked for again
            text = tr("{0} gave no name or drainage area for some gauges. Run again.")
            self._monitor.warn(text.format(self._name))
        choice = self._service.series_to_use(gauge, reply, held.series if held else None)
        try:
            return updated(held, part.extends_cache, reply, choice, gauge, self._name)
        except BaseflowError as error:
            return error

    def _finish(self, site: str, outcome: Holding | BaseflowError | None) -> Iterator[Finished]:
        if self._windows_left.pop(site, 0):
            yield site, outcome

    def _keep(self, store: Callable[[Any], None], what: Any) -> None:
        """What was downloaded is still analysed if it cannot be stored."""
        try:
            store(what)
        except CacheError as error:
            self._monitor.warn(str(error))
