"""Brings a list of gauges up to date, going on past whatever fails."""

from __future__ import annotations

import random
import time
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ....i18n import tr
from ...errors import BaseflowError
from ...monitor import Monitor
from ..gauge import GaugeInfo
from .batches import SITES_PER_REQUEST, Batch, SiteWindow, expected_rows, pack
from .cache import CacheError, FlowCache
from .connection import Connection
from .daily_rows import DailyRows
from .failures import ServiceError, SilenceError, TooMuchError, key_advice
from .holdings import (
    EVER,
    Coverage,
    Holding,
    Window,
    day_number,
    day_of,
    is_fresh,
    iso_date,
)
from .merging import Reply, updated
from .request_size import FEWEST_DAYS, RequestSize, in_parts
from .service import Service

# A failed batch is halved to find the gauge at fault. This many failures in a row mean an outage.
_FAILURES_BEFORE_GIVING_UP = 5
_FIRST_SITES = 10  # as USGS's own R client asks for
_EARLIEST_RECORD = "1850-01-01"  # to divide the years of a gauge without a description
_chance = random.SystemRandom()

# None: the cached part of the record has gone, so the gauge must be planned again.
Finished = tuple[str, Holding | BaseflowError | None]


@dataclass(frozen=True)
class Need:
    """What a run wants of the cache."""

    wanted: Window
    refresh: bool  # everything again
    update: bool  # whatever may have changed; without it, only days that were never asked for

    def describes(self, gauge: GaugeInfo | None) -> bool:
        return self.refresh or gauge is None or not is_fresh(gauge.described, time.time())

    def windows(
        self, coverage: Coverage | None, gauge: GaugeInfo | None
    ) -> tuple[list[Window], bool]:
        """The days to ask for, and whether they extend the cached record or replace it."""
        if coverage is None:
            return [self.wanted], False
        lacking = coverage.lacking(
            self.wanted, gauge, time.time() if self.update else coverage.fetched
        )
        if self.refresh or ((self.update or lacking) and coverage.is_outdated(gauge, time.time())):
            return [
                (min(self.wanted[0], coverage.start), max(self.wanted[1], coverage.reach))
            ], False
        return lacking, True


class Download:
    def __init__(
        self,
        cache: FlowCache,
        connection: Connection,
        gauges: dict[str, GaugeInfo],
        monitor: Monitor,
    ) -> None:
        """`gauges` holds the descriptions that are known, and gains the rest."""
        self._cache, self._gauges, self._monitor = cache, gauges, monitor
        self._service, self._has_key = Service(connection, monitor), bool(connection.key)
        self._size = RequestSize(cache, "daily", _FIRST_SITES)
        self._windows_left: Counter[str] = Counter()
        self._half_updated: dict[str, Holding] = {}
        self._has_warned = False

    def run(self, coverages: dict[str, Coverage | None], need: Need) -> Iterator[Finished]:
        """One item for each site of `coverages`."""
        self._windows_left.update(coverages.keys())
        if need.refresh:  # so that any later run finishes it
            self._keep(self._cache.doubt, coverages)
        try:
            self._describe([site for site in coverages if need.describes(self._gauges.get(site))])
            parts, today = [], day_of(time.time())
            for site, coverage in coverages.items():
                gauge = self._gauges.get(site)
                windows, extends = need.windows(coverage, gauge)
                self._windows_left[site] = max(1, len(windows))
                parts += [
                    SiteWindow(site, window, extends, expected_rows(gauge, window, today))
                    for window in windows
                ]
                if not windows:
                    yield from self._finish(site, self._cache.load(site))
            yield from self._fetch(deque(pack(parts)))
        except ServiceError as error:
            for site in list(self._windows_left):
                yield from self._finish(site, error)

    def _describe(self, sites: Sequence[str]) -> None:
        size = RequestSize(self._cache, "descriptions", SITES_PER_REQUEST)
        try:
            for some, listed in in_parts(sites, self._service.describe, size):
                # An unknown site is kept too. One that was listed before stays as it was, and due.
                described = {
                    site: GaugeInfo(site, described=time.time())
                    for site in some
                    if not self._gauges.get(site, GaugeInfo(site)).rec_end
                } | {gauge.site_no: gauge for gauge in listed}
                self._gauges.update(described)
                self._keep(self._cache.store_gauges, described.values())
        except ServiceError as error:
            if error.is_general:
                raise
            text = tr("Names and drainage areas could not be brought up to date. {0}")
            self._monitor.warn(text.format(error))

    def _warn_of_quota(self, batches: deque[Batch]) -> None:
        if (left := self._service.requests_left) is None or self._has_warned:
            return
        if (requests := sum(map(self._size.requests_for, batches))) > left:
            self._has_warned = True
            text = tr(
                "This run needs at least {0:,} more requests, and USGS says that {1:,} are left "
                "for now. If it stops at the limit, a later run carries on."
            ).format(requests, left)
            self._monitor.warn(text if self._has_key else text + " " + key_advice())

    def _fetch(self, batches: deque[Batch]) -> Iterator[Finished]:
        failures = 0
        while batches:
            self._warn_of_quota(batches)
            batch, *rest = batches.popleft().split(self._size.sites)
            batches.extendleft(rest)
            try:
                reply = self._ask(batch)
            except ServiceError as error:
                count = len(batch.parts)
                if isinstance(error, TooMuchError) and count > 1:
                    self._size.too_many_sites(count)
                    batches.appendleft(batch)
                    continue
                failures += 1
                if error.is_general or failures >= _FAILURES_BEFORE_GIVING_UP:
                    raise
                if isinstance(error, SilenceError):
                    # Only one more is waited out, so a later run must try other gauges first.
                    _chance.shuffle(batch.parts)
                if count > 1:
                    batches.extend(batch.split(count // 2))
                else:
                    yield from self._finish(batch.parts[0].site, error)
            else:
                failures = 0
                yield from self._take(batch, reply)

    def _ask(self, batch: Batch) -> DailyRows:
        """For a single site, in as many stretches of years as the server needs."""
        sites, rows = [part.site for part in batch.parts], DailyRows(self._monitor.checkpoint)
        start, end = batch.window
        gauge = self._gauges.get(sites[0], GaugeInfo(sites[0]))
        last = min(end, day_number(gauge.rec_end, day_of(time.time())))
        step = self._size.days
        while start <= end:
            first = max(start, day_number(gauge.rec_begin or _EARLIEST_RECORD, EVER))
            stop = end if last - first < step else first + step - 1
            empty_pages = rows.empty_pages
            try:
                self._service.daily(sites, iso_date(start), iso_date(stop), rows)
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

    def _take(self, batch: Batch, rows: DailyRows) -> Iterator[Finished]:
        offered = rows.by_site()
        outcomes = {
            part.site: self._merge(
                part, Reply(part.window, offered.get(part.site, {}), rows.empty_pages > 0)
            )
            for part in batch.parts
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
        if reply.offered and gauge.described and not gauge.rec_end:
            self._keep(self._cache.store_gauges, [GaugeInfo(part.site)])  # to be asked for again
            self._monitor.warn(tr("USGS gave no name or drainage area for some gauges. Run again."))
        try:
            return updated(held, part.extends_cache, reply, gauge, time.time())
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
