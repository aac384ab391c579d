"""The annual peaks that tell whether USGS takes a river for regulated. They spoil no run."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from typing import Any

from ....i18n import tr
from ...daily.calendar import SECONDS_PER_DAY
from ...errors import BaseflowError
from ...monitor import Monitor
from .background import Background
from .cache import ONLY_ONE_MARK_KEPT, FlowCache
from .connection import Connection
from .holdings import is_fresh
from .request_size import RequestSize, in_parts
from .service import Peaks, Service

_FRESH_SECONDS = 30 * SECONDS_PER_DAY  # peaks are published once a year
_SITES_PER_REQUEST = 100
_REGULATED = {"REGULATED", "UNKNOWNREGULATION"}  # the second: to an unknown degree


def annual_peaks(
    sites: Sequence[str],
    cache: FlowCache,
    connection: Connection,
    monitor: Monitor,
    update: bool,
    refresh: bool,
) -> dict[str, Peaks | str]:
    """Each site's peaks, or the reason why they are not known."""
    found: dict[str, Peaks | str] = dict.fromkeys(
        sites, tr("The peaks are not in the cache. Run again.")
    )
    lacking: list[str] = []
    try:
        held = cache.peaks(sites)
        found |= {site: peaks for site, (_, peaks) in held.items()}
        fresh = {
            site
            for site, (fetched, _) in held.items()
            if is_fresh(fetched, time.time(), _FRESH_SECONDS)
        }
        # A view asks for nothing, unless it must download the gauge's flows anyway.
        left_alone = () if update else cache.coverages(sites)
        lacking = [s for s in sites if s not in left_alone and (refresh or s not in fresh)]

        def ask(own: Monitor) -> Iterator[dict[str, Peaks]]:
            size = RequestSize(cache, "peaks", _SITES_PER_REQUEST)
            return (peaks for _, peaks in in_parts(lacking, Service(connection, own).peaks, size))

        with Background(ask, monitor) as background:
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


def peaks_of_a_record(peaks: Peaks | str | None) -> dict[str, Any]:
    """As arguments of FlowRecord."""
    if peaks is None or isinstance(peaks, str):
        return {"peaks": peaks}
    return {
        "peaks": tuple((date, not _REGULATED.isdisjoint(marks)) for date, marks in peaks),
        "urban_peaks": tuple(date for date, marks in peaks if "URBAN" in marks),
    }


def notes_on(peaks: Peaks | str | None) -> list[str]:
    if isinstance(peaks, tuple) and any(ONLY_ONE_MARK_KEPT in marks for _, marks in peaks):
        return [
            tr("Regulation to an unknown degree was not checked: the cached peaks lack that mark.")
        ]
    return []
