"""The annual peaks that tell whether USGS takes a river for regulated. They spoil no run."""

from __future__ import annotations

import dataclasses
import time
from collections.abc import Iterator, Sequence
from typing import Any

from ....i18n import tr
from ...daily.calendar import SECONDS_PER_DAY
from ...errors import BaseflowError
from ...monitor import Monitor
from ..download.background import Background
from ..download.cache import ONLY_ONE_MARK_KEPT, FlowCache, MarkedPeaks
from ..download.client import Client
from ..download.holdings import Need, is_fresh
from .queries import Queries
from .request_size import RequestSize, in_parts

_FRESH_SECONDS = 30 * SECONDS_PER_DAY  # peaks are published once a year
_SITES_PER_REQUEST = 100
_REGULATED = {"REGULATED", "UNKNOWNREGULATION"}  # the second: to an unknown degree


def annual_peaks(
    sites: Sequence[str], client: Client, cache: FlowCache, need: Need
) -> dict[str, dict[str, Any]]:
    """By site, as arguments of FlowRecord."""
    return {site: _of_a_record(own) for site, own in _peaks(sites, client, cache, need).items()}


def _peaks(
    sites: Sequence[str], client: Client, cache: FlowCache, need: Need
) -> dict[str, MarkedPeaks | str]:
    """Each site's peaks, or the reason why they are not known."""
    found: dict[str, MarkedPeaks | str] = dict.fromkeys(
        sites, tr("The peaks are not in the cache. Run again.")
    )
    lacking: list[str] = []
    monitor = client.monitor
    try:
        held = cache.peaks(sites)
        found |= {site: peaks for site, (_, peaks) in held.items()}
        fresh = {
            site
            for site, (fetched, _) in held.items()
            if is_fresh(fetched, time.time(), _FRESH_SECONDS)
        }
        # A view asks for nothing, unless it must download the gauge's flows anyway.
        left_alone = () if need.update else cache.coverages(sites)
        lacking = [s for s in sites if s not in left_alone and (need.refresh or s not in fresh)]

        def ask(own: Monitor) -> Iterator[dict[str, MarkedPeaks]]:
            size = RequestSize(cache, "peaks", _SITES_PER_REQUEST)
            queries = Queries(dataclasses.replace(client, monitor=own))
            return (peaks for _, peaks in in_parts(lacking, queries.peaks, size))

        with Background(monitor, ask) as background:
            for peaks in background.items():
                found |= peaks
                cache.store_peaks(peaks)
    except BaseflowError as error:
        unknown = [site for site, peaks in found.items() if isinstance(peaks, str)]
        found |= dict.fromkeys(unknown, str(error))
        if unknown:
            text = tr("Regulation was not checked at {0:,} gauge(s). {1}")
            monitor.warn(text.format(len(unknown), error))
        if len(lacking) > len(unknown):
            monitor.warn(tr("Regulation was judged by peaks in the cache. {0}").format(error))
    return found


def _of_a_record(peaks: MarkedPeaks | str) -> dict[str, Any]:
    if isinstance(peaks, str):
        return {"peaks": peaks}
    note = tr("Regulation to an unknown degree was not checked: the cached peaks lack that mark.")
    return {
        "peaks": tuple((date, not _REGULATED.isdisjoint(marks)) for date, marks in peaks),
        "urban_peaks": tuple(date for date, marks in peaks if "URBAN" in marks),
        "notes": [note] * any(ONLY_ONE_MARK_KEPT in marks for _, marks in peaks),
    }
