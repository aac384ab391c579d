"""Brings a list of gauges up to date, going on past whatever fails."""

from __future__ import annotations

import time
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from ....i18n import tr
from ...errors import BaseflowError
from ...monitor import Monitor
from ..gauge import GaugeInfo
from .batches import SITES_PER_REQUEST, Batch, SiteWindow, expected_rows, pack
from .cache import CacheError, FlowCache
from .connection import Connection, ServiceError, key_advice
from .holdings import Holding, Window, day_of, iso_date, updated
from .service import Rows, Service

# A failed batch is halved to find the gauge at fault. This many failures in a row mean an outage.
_FAILURES_BEFORE_GIVING_UP = 5

# None: the cached part of the record has gone, so the gauge must be planned again.
Finished = tuple[str, Holding | BaseflowError | None]


class Download:
    def __init__(
        self,
        cache: FlowCache,
        connection: Connection,
        gauges: dict[str, GaugeInfo],
        monitor: Monitor,
    ) -> None:
        """`gauges` holds the descriptions that are known, and gains the rest."""
        self._cache, self._connection, self._gauges, self._monitor = (
            cache,
            connection,
            gauges,
            monitor,
        )
        self._service = Service(connection, monitor, cache.count_request)
        self._windows_left: Counter[str] = Counter()
        self._half_updated: dict[str, Holding] = {}

    def run(
        self, lacking: dict[str, list[Window]], cached: set[str], describe: Sequence[str]
    ) -> Iterator[Finished]:
        """One item for each site of `lacking`. The windows of `cached` sites extend their rows."""
        self._windows_left.update({site: max(1, len(windows)) for site, windows in lacking.items()})
        try:
            self._describe(describe)
            today = day_of(time.time())
            batches = pack(
                [
                    SiteWindow(
                        site,
                        window,
                        site in cached,
                        expected_rows(self._gauges.get(site), window, today),
                    )
                    for site, windows in lacking.items()
                    for window in windows
                ]
            )
            self._warn_of_quota(sum(batch.requests for batch in batches))
            for site in [site for site, windows in lacking.items() if not windows]:
                yield from self._finish(site, self._cache.load(site))
            yield from self._fetch(deque(batches))
        except ServiceError as error:
            for site in list(self._windows_left):
                yield from self._finish(site, error)

    def _describe(self, sites: Sequence[str]) -> None:
        for first in range(0, len(sites), SITES_PER_REQUEST):
            some = sites[first : first + SITES_PER_REQUEST]
            try:
                found = {gauge.site_no: gauge for gauge in self._service.describe(some)}
            except ServiceError as error:
                if error.is_general:
                    raise
                self._monitor.warn(tr("Names and drainage areas are missing. {0}").format(error))
                return
            # Unknown sites are kept too, so that they are not asked about again.
            described = {site: found.get(site, GaugeInfo(site)) for site in some}
            self._gauges.update(described)
            self._keep(self._cache.store_gauges, described.values())

    def _warn_of_quota(self, requests: int) -> None:
        quota = self._connection.hourly_quota
        left = max(0, quota - self._cache.requests_this_hour())
        if requests > left:
            text = tr(
                "This run needs about {requests} requests, but USGS allows about {quota} an hour "
                "and {left} are left. It will stop at the limit, and a later run carries on."
            ).format(requests=requests, quota=quota, left=left)
            self._monitor.warn(text if self._connection.key else text + " " + key_advice())

    def _fetch(self, batches: deque[Batch]) -> Iterator[Finished]:
        failures = 0
        while batches:
            batch = batches.popleft()
            try:
                reply = self._service.daily(
                    [part.site for part in batch.parts], *map(iso_date, batch.window)
                )
            except ServiceError as error:
                failures += 1
                if error.is_general or failures >= _FAILURES_BEFORE_GIVING_UP:
                    raise
                if len(batch.parts) > 1:
                    batches.extend(batch.halves())
                else:
                    yield from self._finish(batch.parts[0].site, error)
                continue
            failures = 0
            outcomes = {
                part.site: self._merge(part, reply.get(part.site, {})) for part in batch.parts
            }
            del reply
            self._keep(
                self._cache.store, {s: h for s, h in outcomes.items() if isinstance(h, Holding)}
            )
            for site, outcome in outcomes.items():
                if isinstance(outcome, Holding) and self._windows_left[site] > 1:
                    self._windows_left[site] -= 1
                    self._half_updated[site] = outcome
                else:
                    yield from self._finish(site, outcome)

    def _merge(self, part: SiteWindow, offered: dict[str, Rows]) -> Holding | BaseflowError | None:
        held = None
        if part.extends_cache:
            held = self._half_updated.pop(part.site, None) or self._cache.load(part.site)
            # Another window may have cleared or narrowed the row since this run was planned.
            if (
                not held
                or part.window[0] > held.coverage.end + 1
                or part.window[1] < held.coverage.start - 1
            ):
                return None
        primary = self._gauges[part.site].primary_series if part.site in self._gauges else ()
        try:
            return updated(held, part.window, offered, primary, time.time())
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
