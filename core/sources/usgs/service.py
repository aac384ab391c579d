"""Asks USGS for many gauges at a time, in requests of a size that it will answer."""

from __future__ import annotations

import dataclasses
import random
import time
from collections import deque
from collections.abc import Iterator, Mapping, Sequence

from ....i18n import tr
from ..download.cache import FlowCache
from ..download.client import Client
from ..download.failures import Outage, ServiceError, SilenceError
from ..download.holdings import EVER, day_number, day_of, iso_date
from ..download.search import Search
from ..download.service import Answers, Reply, Service, SiteWindow
from ..gauge import GaugeInfo
from ..site_ids import usgs_site
from .batches import SITES_PER_REQUEST, Batch, expected_rows, pack
from .daily_rows import DailyRows
from .library import TooMuchError, key_advice, key_of
from .queries import Queries
from .request_size import FEWEST_DAYS, RequestSize, in_parts
from .series import choose

_FIRST_SITES = 10  # as USGS's own R client asks for
_EARLIEST_RECORD = "1850-01-01"  # to divide the years of a gauge without a description
_chance = random.SystemRandom()


class UsgsService(Service):
    site_key = staticmethod(usgs_site)

    def __init__(self, client: Client, cache: FlowCache) -> None:
        super().__init__(client, cache)
        self._queries = Queries(client)
        self._size = RequestSize(cache, "daily", _FIRST_SITES)
        self._has_warned = False

    def search(self, search: Search) -> list[GaugeInfo]:
        return self._queries.search(search)

    def describe(self, sites: Sequence[str]) -> Iterator[tuple[Sequence[str], list[GaugeInfo]]]:
        size = RequestSize(self._cache, "descriptions", SITES_PER_REQUEST)
        return in_parts(sites, self._queries.describe, size)

    def series_to_use(
        self, gauge: GaugeInfo, reply: Reply, cached: str | None
    ) -> tuple[tuple[str, ...], str | None]:
        return choose(gauge, reply.offered, cached)

    def flows(self, parts: list[SiteWindow], gauges: Mapping[str, GaugeInfo]) -> Iterator[Answers]:
        """A failed batch is halved, to find the gauge at fault."""
        today, outage = day_of(time.time()), Outage()
        sized = [
            dataclasses.replace(part, rows=expected_rows(gauges.get(part.site), part.window, today))
            for part in parts
        ]
        batches = deque(pack(sized))
        while batches:
            self._warn_of_quota(batches)
            batch, *rest = batches.popleft().split(self._size.sites)
            batches.extendleft(rest)
            try:
                rows = self._ask(batch, gauges)
            except ServiceError as error:
                count = len(batch.parts)
                if isinstance(error, TooMuchError) and count > 1:
                    self._size.too_many_sites(count)
                    batches.appendleft(batch)
                    continue
                if outage.is_shown_by(error):
                    raise
                if isinstance(error, SilenceError):
                    # Only one more is waited out, so a later run must try other gauges first.
                    _chance.shuffle(batch.parts)
                if count > 1:
                    batches.extend(batch.split(count // 2))
                else:
                    yield [(batch.parts[0], error)]
            else:
                outage.answered()
                offered = rows.by_site()
                yield [
                    (part, Reply(part.window, offered.get(part.site, {}), rows.empty_pages > 0))
                    for part in batch.parts
                ]

    def _warn_of_quota(self, batches: deque[Batch]) -> None:
        if (left := self._queries.requests_left) is None or self._has_warned:
            return
        if (requests := sum(map(self._size.requests_for, batches))) > left:
            self._has_warned = True
            text = tr(
                "This run needs at least {0:,} more requests, and USGS says that {1:,} are left "
                "for now. If it stops at the limit, a later run carries on."
            ).format(requests, left)
            self._monitor.warn(text if key_of(self._client) else text + " " + key_advice())

    def _ask(self, batch: Batch, gauges: Mapping[str, GaugeInfo]) -> DailyRows:
        """For a single site, in as many stretches of years as the server needs."""
        sites, rows = [part.site for part in batch.parts], DailyRows(self._monitor.checkpoint)
        start, end = batch.window
        gauge = gauges.get(sites[0], GaugeInfo(sites[0]))
        last = min(end, day_number(gauge.rec_end, day_of(time.time())))
        step = self._size.days
        while start <= end:
            first = max(start, day_number(gauge.rec_begin or _EARLIEST_RECORD, EVER))
            stop = end if last - first < step else first + step - 1
            empty_pages = rows.empty_pages
            try:
                self._queries.daily(sites, iso_date(start), iso_date(stop), rows)
            except TooMuchError:
                if len(sites) > 1:
                    raise
                if (days := min(stop, last) - first + 1) <= FEWEST_DAYS:
                    self._size.start_afresh()
                    raise
                step = self._size.too_many_days(days)
            else:
                self._size.answered(len(sites))
                # Years without flows cost the server nothing.
                start, step = stop + 1, 2 * step if rows.empty_pages > empty_pages else step
        return rows
