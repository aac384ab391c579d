"""USGS as a flow source: the cache first, and the service for what it lacks."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ....i18n import tr
from ...daily.record import FlowRecord, daily_series
from ...daily.units import CFS
from ...errors import BaseflowError
from ...monitor import Monitor
from ..gauge import GaugeInfo
from ..kind import Outcome, Purpose, Request, SourceKind
from ..site_ids import usgs_site
from ..usgs_codes import usgs_citations
from .background import Background
from .batches import SITES_PER_REQUEST
from .cache import FlowCache
from .connection import Connection
from .download import Download, Finished, Need
from .holdings import (
    EVER,
    FRESH_SECONDS,
    NOW,
    Holding,
    Window,
    day_number,
    day_of,
    iso_date,
)
from .regulation import annual_peaks, notes_on, peaks_of_a_record
from .request_size import RequestSize, in_parts
from .service import Peaks, Search, Service


@dataclass(frozen=True)
class UsgsReader:
    home: Path
    connection: Connection
    refresh: bool = False  # download everything again
    update: bool = True  # ask for new and provisional days once the cached record is a day old
    with_peaks: bool = False

    def site_key(self, site: str) -> str:
        return usgs_site(site)

    def find_gauges(self, search: Search, monitor: Monitor) -> list[GaugeInfo]:
        cache = FlowCache(self.home, monitor.warn)
        place = repr((search.bbox, search.state, search.huc)) + " tidal" * search.with_tidal
        gauges = cache.searched(place, since=time.time() - FRESH_SECONDS)
        if gauges is None:

            def ask(own: Monitor) -> list[list[GaugeInfo]]:
                return [Service(self.connection, own).search(search)]

            with Background(ask, monitor) as background:
                (gauges,) = background.items()
            cache.store_search(place, gauges)
        return [gauge for gauge in gauges if search.admits(gauge)]

    def describe(self, sites: Sequence[str], monitor: Monitor) -> list[GaugeInfo]:
        """Those of these sites that have daily flows and a position, in the order given."""
        cache = FlowCache(self.home, monitor.warn)
        known = {site: one for site, one in cache.gauges(sites).items() if one.position}

        def ask(own: Monitor) -> Iterator[list[GaugeInfo]]:
            size = RequestSize(FlowCache(self.home, own.warn), "descriptions", SITES_PER_REQUEST)
            lacking = [site for site in sites if site not in known]
            for _, listed in in_parts(lacking, Service(self.connection, own).describe, size):
                yield listed

        with Background(ask, monitor) as background:
            for listed in background.items():
                cache.store_gauges(listed)
                known |= {gauge.site_no: gauge for gauge in listed}
        return [known[site] for site in sites if site in known]

    def records(
        self, keys: Sequence[str], start: str | None, end: str | None, monitor: Monitor
    ) -> Iterator[tuple[str, Outcome]]:
        cache = FlowCache(self.home, monitor.warn)
        wanted = day_number(start, EVER), day_number(end, NOW)
        peaks = (
            annual_peaks(keys, cache, self.connection, monitor, self.update, self.refresh)
            if self.with_peaks
            else {}
        )
        not_updated: list[BaseflowError] = []
        # A second round downloads the gauges whose cached rows turned out to be damaged or gone.
        for _ in range(2):
            gauges, vanished = cache.gauges(keys), []
            for site, found in self._holdings(keys, wanted, cache, gauges, monitor):
                if found is None:
                    vanished.append(site)
                    continue
                gauge = gauges.get(site, GaugeInfo(site))
                outcome = _outcome(found, wanted, cache, gauge, peaks.get(site))
                if isinstance(found, BaseflowError) and isinstance(outcome, FlowRecord):
                    not_updated.append(found)
                yield site, outcome
            keys = vanished
        for site in keys:
            yield site, tr("The cache changed during this run. Run again.")
        if not_updated:
            text = tr("{0:,} gauge(s) could not be updated, so cached flows were used. {1}")
            monitor.warn(text.format(len(not_updated), not_updated[0]))

    def _holdings(
        self,
        sites: Sequence[str],
        wanted: Window,
        cache: FlowCache,
        gauges: dict[str, GaugeInfo],
        monitor: Monitor,
    ) -> Iterator[Finished]:
        coverages = cache.coverages(sites)
        need = Need(wanted, self.refresh, self.update)
        lacking = {
            site: coverages.get(site)
            for site in sites
            if need.windows(coverages.get(site), gauges.get(site))[0]
            or (self.update and need.describes(gauges.get(site)))
        }

        def download(own: Monitor) -> Iterator[Finished]:
            if lacking:
                own_cache = FlowCache(self.home, own.warn)
                yield from Download(own_cache, self.connection, gauges, own).run(lacking, need)

        with Background(download, monitor) as background:
            for site in sites:
                yield from background.items(wait=False)
                if site not in lacking:
                    yield site, cache.load(site)
            yield from background.items()


def _outcome(
    found: Holding | BaseflowError,
    wanted: Window,
    cache: FlowCache,
    gauge: GaugeInfo,
    peaks: Peaks | str | None,
) -> Outcome:
    notes = notes_on(peaks)
    if isinstance(found, BaseflowError):
        held = cache.load(gauge.site_no)
        if held is None or not held.coverage.spans(wanted):
            return str(found)
        age = day_of(time.time()) - day_of(held.coverage.fetched)
        notes.append(
            tr("Not updated: these are cached flows, {0} day(s) old. {1}").format(age, found)
        )
        found = held
    return FlowRecord(
        gauge.site_no,
        daily_series(np.datetime64(found.first, "D"), found.flow),
        CFS,
        gauge.area_sqmi,
        name=gauge.name,
        position=gauge.position,
        flags=found.flags,
        source="USGS",
        retrieved=iso_date(day_of(found.coverage.fetched)),
        notes=(*notes, found.note) if found.note else tuple(notes),
        **peaks_of_a_record(peaks),
    )


def _open(request: Request) -> UsgsReader:
    is_for_run = request.purpose is not Purpose.VIEW
    return UsgsReader(
        request.host.home(),
        request.host.connection(may_prompt=is_for_run),
        refresh=request.purpose is Purpose.REFRESH,
        update=is_for_run,
        with_peaks=request.with_peaks,
    )


USGS = SourceKind(
    "usgs",
    tr("USGS"),
    open=_open,
    origin=lambda path: tr("the USGS Water Data service"),
    citations=usgs_citations,
    downloads=True,
)
