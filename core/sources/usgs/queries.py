"""What we ask USGS: which gauges there are, their flows, and their annual peaks."""

from __future__ import annotations

import re
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from ....bundled import library
from ....i18n import tr
from ...daily.record import positive_number
from ...errors import BaseflowError
from ..download.cache import MarkedPeaks
from ..download.client import Client
from ..download.holdings import EVER, NOW, day_number
from ..download.search import Search
from ..gauge import GaugeInfo
from ..site_ids import bare_id, site_text, usgs_site, with_agency
from .daily_rows import COLUMNS, SITE, DailyRows
from .library import call
from .series import Series, in_use

_DAILY_MEAN_DISCHARGE = {"parameter_code": "00060", "statistic_id": "00003"}
_GAUGE_COLUMNS = [
    SITE,
    "monitoring_location_name",
    "drainage_area",
    "hydrologic_unit_code",
    "begin",
    "end",
    "primary",
    "id",
]
_PEAK_COLUMNS = [SITE, "time", "water_year", "qualifier"]
_STREAMS, _TIDAL_AND_CANALS = ["ST"], ["ST-TS", "ST-CA"]


class Queries:
    def __init__(self, client: Client) -> None:
        self._client = client
        self.requests_left: int | None = None  # as the last reply that said so had it

    def search(self, search: Search) -> list[GaugeInfo]:
        """Every stream gauge of the place and name searched, whatever its record."""
        where: dict[str, Any] = {"site_type_code": _STREAMS + _TIDAL_AND_CANALS * search.with_tidal}
        if search.bbox:
            where["bbox"] = list(search.bbox)
        if search.state:
            where["state"] = _state_name(search.state)
        terms = [f"hydrologic_unit_code LIKE '{search.huc}%'"] if search.huc else []
        with suppress(BaseflowError):
            where[SITE] = [with_agency(usgs_site(search.text.strip()))]
        if SITE not in where:
            terms += map(_name_has, search.words)
        if terms:
            where |= {"filter": " AND ".join(terms), "filter_lang": "cql-text"}
        return [gauge for gauge in self._gauges(where) if SITE in where or search.names(gauge)]

    def describe(self, sites: Sequence[str]) -> list[GaugeInfo]:
        # An empty list would drop the filter and ask for the whole country.
        return self._gauges({SITE: [with_agency(site) for site in sites]}) if sites else []

    def daily(
        self, sites: Sequence[str], start: str | None, end: str | None, into: DailyRows
    ) -> None:
        if sites:
            self._ask(
                "get_daily",
                into.take_page,
                monitoring_location_id=[with_agency(site) for site in sites],
                time=[start, end] if start or end else None,
                skip_geometry=True,
                properties=COLUMNS,
                **_DAILY_MEAN_DISCHARGE,
            )

    def peaks(self, sites: Sequence[str]) -> dict[str, MarkedPeaks]:
        """Of discharge, for each of `sites`."""
        if not sites:
            return {}
        frame = self._ask(
            "get_peaks",
            monitoring_location_id=[with_agency(site) for site in sites],
            parameter_code=_DAILY_MEAN_DISCHARGE["parameter_code"],
            skip_geometry=True,
            properties=_PEAK_COLUMNS,
        )
        found: dict[str, list[tuple[str, tuple[str, ...]]]] = {site: [] for site in sites}
        for site, day, year, qualifier in frame.reindex(columns=_PEAK_COLUMNS).itertuples(
            index=False
        ):
            # An old peak may have no known day. It is then put in the middle of its water year.
            date = day[:10] if isinstance(day, str) else f"{site_text(year) or 0:0>4}-04-01"
            marks = tuple(re.findall(r"\b[A-Z]{2,}\b", str(qualifier)))
            found.get(bare_id(str(site)), []).append((date, marks))
        return {site: tuple(sorted(peaks)) for site, peaks in found.items()}

    def _ask(
        self, function: str, on_page: Callable[[Any], None] | None = None, /, **arguments: Any
    ) -> Any:
        def on_reply(response: Any) -> None:
            if (left := response.headers.get("X-RateLimit-Remaining", "")).isdecimal():
                self.requests_left = int(left)
            if on_page and response.status_code == 200:
                on_page(response)

        return call(self._client, function, on_reply, **arguments)

    def _gauges(self, where: dict[str, Any]) -> list[GaugeInfo]:
        frame = self._ask(
            "get_combined_metadata",
            data_type="Daily values",
            properties=_GAUGE_COLUMNS,
            **_DAILY_MEAN_DISCHARGE,
            **where,
        )
        series: dict[str, list[dict[str, Any]]] = {}
        for row in frame.to_dict("records"):
            series.setdefault(bare_id(row[SITE]), []).append(row)
        return [_gauge(site, series[site]) for site in sorted(series)]


def _name_has(word: str) -> str:
    """LIKE heeds the case, and USGS writes some names in capitals and some not."""
    spellings = dict.fromkeys((word.upper(), word.title(), word))
    return "(" + " OR ".join(f"monitoring_location_name LIKE '%{s}%'" for s in spellings) + ")"


def _state_name(state: str) -> str:
    try:
        return str(library("dataretrieval.codes.states").to_state(state.strip(), "name"))
    except ValueError:
        text = tr("'{0}' is not a US state. Give its name or two-letter code, such as VA.")
        raise BaseflowError(text.format(state)) from None


def _gauge(site: str, series: list[dict[str, Any]]) -> GaugeInfo:
    primary = [row for row in series if row.get("primary") == "Primary"]

    point: Any = series[0].get("geometry")
    listed = [_series(row) for row in series if isinstance(row.get("combined_meta_id"), str)]
    used = in_use(listed)
    dated = [row for row in series if row.get("combined_meta_id") in used] or primary or series

    def texts(column: str) -> list[str]:
        return [row[column] for row in dated if isinstance(row.get(column), str)]

    return GaugeInfo(
        site,
        next(iter(texts("monitoring_location_name")), None),
        positive_number(series[0].get("drainage_area")),
        next(iter(texts("hydrologic_unit_code")), None),
        min(texts("begin"), default="")[:10] or None,
        max(texts("end"), default="")[:10] or None,
        (point[0], point[1]) if isinstance(point, list | tuple) and None not in point[:2] else None,
        primary_series=tuple(sorted(one.id for one in listed if one.is_primary)),
        used_series=used,
        unused_series=tuple(sorted({one.id for one in listed} - set(used))),
        described=time.time(),
    )


def _series(row: dict[str, Any]) -> Series:
    first, last = (
        day_number(text[:10] if isinstance(text := row.get(column), str) else None, unknown)
        for column, unknown in (("begin", EVER), ("end", NOW))
    )
    return Series(row["combined_meta_id"], row.get("primary") == "Primary", first, last)
