"""Canada: HYDAT, the approved archive, through the GeoMet service of Environment Canada."""

from __future__ import annotations

import re
import time
from functools import partial
from typing import Any

from ....i18n import tr
from ...daily.units import round_to_digits
from ...errors import BaseflowError
from ..download.agency import Agency
from ..download.checks import (
    Page,
    expect,
    expect_whole,
    position_within,
    square_miles,
    whole_record,
)
from ..download.client import Pace, Server
from ..download.holdings import Window, day_number, day_of
from ..download.listing import ListingService
from ..download.service import Reply, Rows
from ..gauge import GaugeInfo
from ..replies import CANADIAN_CODES, Fields, flags_by, reply_rows

_ID = r"(?:(?:WSC|HYDAT)[-_: ]*)?(\d?\d[A-Z]{2}[A-Z0-9]\d\d)"
_PAGE_ROWS = 10_000  # more are cut to this without a word
_MOST_STATIONS = 100_000
_FIRST_DAY = day_number("1850-01-01", 0)  # a period that ends earlier is refused
_ABOUT = "STATION_NUMBER,STATION_NAME,STATUS_EN,CONTRIBUTOR_EN,DRAINAGE_AREA_GROSS"


class GeoMet(ListingService):
    @staticmethod
    def site_key(site: str) -> str:
        if not (found := re.fullmatch(_ID, site.strip().upper())):
            text = tr("'{0}' is not a Canadian station number, such as 05BB001. Check the agency.")
            raise BaseflowError(text.format(site))
        return found[1].zfill(7)

    def stations(self) -> list[GaugeInfo]:
        rows: list[Fields] = []
        promised = 0
        while len(rows) < _MOST_STATIONS:
            query = {"properties": _ABOUT, "sortby": "STATION_NUMBER", "offset": len(rows)}
            reply = self._items("hydrometric-stations", query)
            rows += reply_rows(reply)
            promised = max(promised, reply["numberMatched"])
            if not (reply["features"] and _has_more(reply)):
                break
        gauges = {row["STATION_NUMBER"]: _gauge(row) for row in rows}
        expect_whole(len(gauges), promised)
        return list(gauges.values())

    def daily(self, gauge: GaugeInfo, window: Window, series: str | None) -> Reply:
        limits = _FIRST_DAY, day_of(time.time()) + 1
        rows = whole_record(partial(self._page, gauge.site_no), window, limits)
        # The service keeps flows in 32 bits, so that 19.3 comes as 19.299999237.
        rounded = Rows(rows.days, round_to_digits(rows.flow, 6), rows.flags)
        return Reply(window, {gauge.site_no: rounded} if len(rows.days) else {})

    def _page(self, site: str, start: str, end: str) -> Page:
        query = {
            "STATION_NUMBER": site,
            "datetime": f"{start}/{end}",
            "sortby": "DATE",
            "skipGeometry": "true",
            "properties": "DATE,DISCHARGE,DISCHARGE_SYMBOL_EN",
        }
        reply = self._items("hydrometric-daily-mean", query)
        for station in {feature["id"].partition(".")[0] for feature in reply["features"]}:
            expect(tr("station"), station, site)
        days = [
            (row["DATE"], row["DISCHARGE"], flags_by(CANADIAN_CODES, row["DISCHARGE_SYMBOL_EN"]))
            for row in reply_rows(reply)
        ]
        return Page(days, reply["numberMatched"], _has_more(reply))

    def _items(self, collection: str, query: dict[str, Any]) -> Any:
        path = f"/collections/{collection}/items"
        reply = self._client.json(path, {"f": "json", **query, "limit": _PAGE_ROWS})
        expect_whole(len(reply["features"]), reply.get("numberReturned", 0))
        return reply


def _has_more(reply: Fields) -> bool:
    links = (link.get("rel") for link in reply.get("links", ()))
    return len(reply["features"]) >= _PAGE_ROWS or "next" in links


def _gauge(row: Fields) -> GaugeInfo:
    return GaugeInfo(
        row["STATION_NUMBER"],
        row["STATION_NAME"],
        square_miles(row["DRAINAGE_AREA_GROSS"]),
        position=position_within(row["longitude"], row["latitude"]),
        is_open=row.get("STATUS_EN") == "Active",
        owner=row.get("CONTRIBUTOR_EN") or None,
        codes=(row["STATION_NUMBER"],),
    )


CANADA = Agency(
    "canada",
    tr("Canada (ECCC)"),
    tr("the HYDAT archive of Environment and Climate Change Canada"),
    Server("ECCC", "https://api.weather.gc.ca", "BASEFLOW_MAPPER_CANADA_URL", Pace(1.0)),
    GeoMet,
    "m3/s",
    # These follow the border, and take in the stations just south of it.
    reach=(
        (-141.1, 48.2, -52, 84),
        (-95, 47.7, -84.8, 48.2),
        (-84.8, 45.5, -59, 48.2),
        (-59, 46.5, -52, 48.2),
        (-83.3, 41.7, -78.8, 45.5),
        (-78.8, 43.6, -74.5, 45.5),
        (-74.5, 44.8, -67.5, 45.5),
        (-67.5, 43.3, -59, 45.5),
    ),
    country="CA",
    first_view=(-135, 42, -52, 62),
    usual_id=_ID,
    other_names=("WSC", "HYDAT", "Water Survey of Canada", "Environment Canada"),
    credit="Data Source: Environment and Climate Change Canada",
    licence="ECCC Data Servers End-use Licence, "
    "https://eccc-msc.github.io/open-data/licence/readme_en/",
    method=tr("Canadian drainage areas are the gross ones, not the effective."),
    when_empty=tr(
        "The station may record only levels, and ECCC publishes flows a year or more late."
    ),
    remark=tr("Canada's list includes stations that record only levels."),
)
