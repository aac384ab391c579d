"""What we ask USGS: which gauges there are, their flows, and their annual peaks."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ....bundled import library
from ....i18n import tr
from ...daily.record import positive_number
from ...daily.spells import Array
from ...errors import BaseflowError
from ...monitor import Monitor
from ..gauge import GaugeInfo
from ..site_ids import bare_id, site_text, with_agency
from ..usgs_codes import usgs_flags
from .connection import Connection, ServiceError

_DAILY_MEAN_DISCHARGE = {"parameter_code": "00060", "statistic_id": "00003"}
_SITE = "monitoring_location_id"
_GAUGE_COLUMNS = [
    _SITE,
    "monitoring_location_name",
    "drainage_area",
    "hydrologic_unit_code",
    "begin",
    "end",
    "primary",
    "id",
]
_FLOW_COLUMNS = [_SITE, "time_series_id", "time", "value", "approval_status", "qualifier"]
_PEAK_COLUMNS = [_SITE, "time", "water_year", "qualifier"]
# Seasonal gauges pause for months, and `end` lags.
ACTIVE_WITHIN_DAYS = 365

Peaks = tuple[tuple[str, bool], ...]  # each annual peak's date, and whether it was regulated


@dataclass(frozen=True)
class Search:
    bbox: tuple[float, float, float, float] | None = None  # west, south, east, north in WGS 84
    state: str | None = None
    huc: str | None = None
    least_years: float = 0
    active_only: bool = False

    def __post_init__(self) -> None:
        if self.huc and not re.fullmatch(r"([0-9]{2}){1,6}", self.huc):
            raise BaseflowError(
                tr(
                    "'{0}' is not a hydrologic unit code. Give 2, 4, 6, 8, 10 or 12 digits, with "
                    "the leading zero."
                ).format(self.huc)
            )

    def admits(self, gauge: GaugeInfo) -> bool:
        recent = (datetime.date.today() - datetime.timedelta(ACTIVE_WITHIN_DAYS)).isoformat()
        is_active = (gauge.rec_end or "") >= recent
        return (gauge.rec_years or 0) >= self.least_years and (is_active or not self.active_only)


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows of one time series."""

    days: Array
    flow: Array
    flags: Array


class Service:
    def __init__(
        self, connection: Connection, monitor: Monitor, on_request: Callable[[], None]
    ) -> None:
        self._ask = lambda function, **given: connection.call(
            function, monitor, on_request, **given
        )

    def search(self, search: Search) -> list[GaugeInfo]:
        """Every stream gauge in the place searched, whatever its record."""
        if not (search.bbox or search.state or search.huc):
            raise BaseflowError(tr("Say where to search: an extent, a polygon, a state or a HUC."))
        where: dict[str, Any] = {"site_type_code": "ST"}
        if search.bbox:
            where["bbox"] = list(search.bbox)
        if search.state:
            where["state"] = _state_name(search.state)
        if search.huc:
            where |= {
                "filter": f"hydrologic_unit_code LIKE '{search.huc}%'",
                "filter_lang": "cql-text",
            }
        return self._gauges(where)

    def describe(self, sites: Sequence[str]) -> list[GaugeInfo]:
        # An empty list would drop the filter and ask for the whole country.
        return self._gauges({_SITE: [with_agency(site) for site in sites]}) if sites else []

    def daily(
        self, sites: Sequence[str], start: str | None, end: str | None
    ) -> dict[str, dict[str, Rows]]:
        """Rows by site, then by time series."""
        if not sites:
            return {}
        frame = self._ask(
            "get_daily",
            monitoring_location_id=[with_agency(site) for site in sites],
            time=[start, end] if start or end else None,
            skip_geometry=True,
            properties=_FLOW_COLUMNS,
            **_DAILY_MEAN_DISCHARGE,
        )
        try:
            return _split(frame.reindex(columns=_FLOW_COLUMNS))
        except (ValueError, TypeError):
            text = tr("The reply from USGS holds rows without a site or a date. Run again later.")
            raise ServiceError(text, is_general=False) from None

    def peaks(self, sites: Sequence[str]) -> dict[str, Peaks]:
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
        found: dict[str, list[tuple[str, bool]]] = {site: [] for site in sites}
        for site, time, year, qualifier in frame.reindex(columns=_PEAK_COLUMNS).itertuples(
            index=False
        ):
            # An old peak may have no known day. It is then put in the middle of its water year.
            date = time[:10] if isinstance(time, str) else f"{site_text(year) or 0:0>4}-04-01"
            is_regulated = re.search(r"\bREGULATED\b", str(qualifier)) is not None
            found.get(bare_id(str(site)), []).append((date, is_regulated))
        return {site: tuple(sorted(peaks)) for site, peaks in found.items()}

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
            series.setdefault(bare_id(row[_SITE]), []).append(row)
        return [_gauge(site, series[site]) for site in sorted(series)]


def _state_name(state: str) -> str:
    try:
        return str(library("dataretrieval.codes.states").to_state(state.strip(), "name"))
    except ValueError:
        text = tr("'{0}' is not a US state. Give its name or two-letter code, such as VA.")
        raise BaseflowError(text.format(state)) from None


def _gauge(site: str, series: list[dict[str, Any]]) -> GaugeInfo:
    primary = [row for row in series if row.get("primary") == "Primary"]

    def texts(column: str) -> list[str]:
        return [row[column] for row in primary or series if isinstance(row.get(column), str)]

    point: Any = series[0].get("geometry")
    if hasattr(point, "coords"):  # a shapely point, where geopandas is installed
        point = next(iter(point.coords), None)
    return GaugeInfo(
        site,
        next(iter(texts("monitoring_location_name")), None),
        positive_number(series[0].get("drainage_area")),
        next(iter(texts("hydrologic_unit_code")), None),
        min(texts("begin"), default="")[:10] or None,
        max(texts("end"), default="")[:10] or None,
        (point[0], point[1]) if isinstance(point, list | tuple) and None not in point[:2] else None,
        primary_series=tuple(texts("combined_meta_id")) if primary else (),
    )


def _split(frame: pd.DataFrame) -> dict[str, dict[str, Rows]]:
    if frame[[_SITE, "time"]].isna().to_numpy().any():
        raise ValueError
    # Dates and flows repeat, and parsing them all in one call would hold up the interface.
    which_date, dates = pd.factorize(frame["time"])
    days = np.array([text[:10] for text in dates], dtype="datetime64[D]")[which_date]
    which_value, values = pd.factorize(frame["value"].astype(object).fillna(""))
    flow = np.asarray(pd.to_numeric(values, errors="coerce"), dtype=float)[which_value]
    codes = zip(frame["approval_status"], frame["qualifier"], strict=True)
    flags = np.array(
        [usgs_flags(f"{status} {qualifier}") for status, qualifier in codes], dtype=np.uint8
    )
    found: dict[str, dict[str, Rows]] = {}
    groups = frame.groupby([frame[_SITE], frame["time_series_id"].fillna("").astype(str)]).indices
    for (site, series), rows in groups.items():
        found.setdefault(bare_id(site), {})[series] = Rows(days[rows], flow[rows], flags[rows])
    return found
