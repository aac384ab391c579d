"""One agency's gauges and flows: from the cache first, and from its service for what that lacks."""

from __future__ import annotations

import dataclasses
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ....i18n import tr
from ...daily.record import FlowRecord, daily_series
from ...errors import BaseflowError
from ...monitor import Monitor
from ..gauge import GaugeInfo
from ..kind import Outcome
from .agency import Agency
from .background import Background
from .cache import FlowCache
from .client import Client
from .connection import Connection
from .download import Download, Finished
from .holdings import EVER, FRESH_SECONDS, NOW, Holding, Need, Window, day_number, day_of, iso_date
from .search import Search
from .service import Service

OWNER_AFTER = ": "  # in bf_source, between the service and whose data it passes on


@dataclass(frozen=True)
class AgencyReader:
    agency: Agency
    home: Path
    connection: Connection
    refresh: bool = False  # download everything again
    update: bool = True  # ask for new and provisional days once the cached record is a day old
    with_peaks: bool = False

    def site_key(self, site: str, agency: str = "") -> str:
        return self.agency.service.site_key(site)

    def find_gauges(self, search: Search, monitor: Monitor) -> list[GaugeInfo]:
        if not (search.bbox or search.state or search.huc or search.text):
            raise BaseflowError(
                tr("Say where to search: an extent, a polygon, a state, a HUC or a name.")
            )
        cache = self._opened_cache(monitor)
        gauges = cache.searched(search.place, since=time.time() - FRESH_SECONDS)
        if gauges is None:
            with Background(monitor, lambda own: [self._service(own).search(search)]) as background:
                (gauges,) = background.items()
            cache.store_search(search.place, gauges)
        return self._as_its_own([gauge for gauge in gauges if search.admits(gauge)])

    def describe(self, sites: Sequence[str], monitor: Monitor) -> list[GaugeInfo]:
        """Those of these sites that have daily flows, in the order given."""
        cache = self._opened_cache(monitor)
        known = {site: one for site, one in cache.gauges(sites).items() if one.position}
        lacking = [site for site in sites if site not in known]
        with Background(monitor, lambda own: self._service(own).describe(lacking)) as background:
            for _, listed in background.items():
                cache.store_gauges(listed)
                known |= {gauge.site_no: gauge for gauge in listed}
        return self._as_its_own([known[site] for site in sites if site in known])

    def records(
        self, keys: Sequence[str], start: str | None, end: str | None, monitor: Monitor
    ) -> Iterator[tuple[str, Outcome]]:
        cache = self._opened_cache(monitor)
        need = Need((day_number(start, EVER), day_number(end, NOW)), self.refresh, self.update)
        peaks = (
            self.agency.peaks(keys, self._client(monitor), cache, need)
            if self.with_peaks and self.agency.peaks
            else {}
        )
        not_updated: list[BaseflowError] = []
        # A second round downloads the gauges whose cached rows turned out to be damaged or gone.
        for _ in range(2):
            gauges, vanished = cache.gauges(keys), []
            for site, found in self._holdings(keys, need, cache, gauges, monitor):
                if found is None:
                    vanished.append(site)
                    continue
                gauge = gauges.get(site, GaugeInfo(site))
                outcome = self._outcome(found, need.wanted, cache, gauge, peaks.get(site, {}))
                if isinstance(found, BaseflowError) and isinstance(outcome, FlowRecord):
                    not_updated.append(found)
                yield site, outcome
            keys = vanished
        for site in keys:
            yield site, tr("The cache changed during this run. Run again.")
        if not_updated:
            text = tr("{0:,} gauge(s) could not be updated, so cached flows were used. {1}")
            monitor.warn(text.format(len(not_updated), not_updated[0]))

    def _opened_cache(self, monitor: Monitor) -> FlowCache:
        cache = self.agency.cache(self.home, monitor.warn)
        cache.delete_expired()
        return cache

    def _client(self, monitor: Monitor) -> Client:
        return Client(self.agency.server, self.connection, monitor)

    def _service(self, monitor: Monitor) -> Service:
        cache = self.agency.cache(self.home, monitor.warn)
        return self.agency.service(self._client(monitor), cache)

    def _as_its_own(self, gauges: list[GaugeInfo]) -> list[GaugeInfo]:
        return [dataclasses.replace(gauge, agency=self.agency.name) for gauge in gauges]

    def _holdings(
        self,
        sites: Sequence[str],
        need: Need,
        cache: FlowCache,
        gauges: dict[str, GaugeInfo],
        monitor: Monitor,
    ) -> Iterator[Finished]:
        coverages = cache.coverages(sites)
        lacking = {
            site: coverages.get(site)
            for site in sites
            if need.windows(coverages.get(site), gauges.get(site))[0]
            or (self.update and need.describes(gauges.get(site)))
        }

        def download(own: Monitor) -> Iterator[Finished]:
            if lacking:
                own_cache, service = self.agency.cache(self.home, own.warn), self.agency.service
                yield from Download(service, self._client(own), own_cache, gauges).run(
                    lacking, need
                )

        with Background(monitor, download) as background:
            for site in sites:
                yield from background.items(wait=False)
                if site not in lacking:
                    yield site, cache.load(site)
            yield from background.items()

    def _outcome(
        self,
        found: Holding | BaseflowError,
        wanted: Window,
        cache: FlowCache,
        gauge: GaugeInfo,
        of_peaks: dict[str, Any],
    ) -> Outcome:
        notes, name = list(of_peaks.get("notes", ())), self.agency.server.name
        if isinstance(found, BaseflowError):
            held = cache.load(gauge.site_no)
            if held is None or not held.coverage.spans(wanted):
                return str(found)
            age = day_of(time.time()) - day_of(held.coverage.fetched)
            notes.append(
                tr("Not updated: these are cached flows, {0} day(s) old. {1}").format(age, found)
            )
            found = held
        if self.agency.when_empty and not found.count_flows(wanted):
            if wanted == (EVER, NOW):
                return tr("{0} has no daily flows here. {1}").format(name, self.agency.when_empty)
            notes.append(self.agency.when_empty)
        unstated = tr("Regulation was not checked: {0} does not state it here.").format(name)
        return FlowRecord(
            gauge.site_no,
            daily_series(np.datetime64(found.first, "D"), found.flow),
            self.agency.unit,
            gauge.area_sqmi,
            name=gauge.name,
            position=gauge.position,
            flags=found.flags,
            source=OWNER_AFTER.join(filter(None, (name, gauge.owner))),
            retrieved=iso_date(day_of(found.coverage.fetched)),
            regulation=None if self.agency.peaks else gauge.regulation or (False, unstated),
            notes=tuple(filter(None, (*notes, found.note))),
            **{name: value for name, value in of_peaks.items() if name != "notes"},
        )
