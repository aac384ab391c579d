"""The United Kingdom: the National River Flow Archive, whose data are not open."""

from __future__ import annotations

import re

from ....i18n import tr
from ...daily.record import Flag
from ...errors import BaseflowError
from ..download.agency import Agency
from ..download.checks import expect, position_within, rows_of, square_miles
from ..download.client import Pace, Server, Terms
from ..download.failures import WrongReplyError
from ..download.holdings import Window, day_number, iso_date
from ..download.listing import ListingService
from ..download.service import Reply
from ..gauge import GaugeInfo
from ..replies import NRFA_CODES, Fields, flags_by, reply_rows

_ABOUT = (
    "id,name,latitude,longitude,catchment-area,closed,factors-affecting-runoff,"
    "gdf-start-date,gdf-end-date"
)
_GAUGED_DAILY_FLOW = "gdf"
_MISSING = "M"
_CODES = NRFA_CODES | {"S": Flag.DOUBTFUL}
_MOST_DAYS_SHORT = 366  # of the listed end, which may count missing days
_REGULATING = {"S": tr("a reservoir"), "R": tr("regulation"), "H": tr("hydropower")}
_ALTERING = {
    "P": tr("public supply"),
    "G": tr("groundwater abstraction"),
    "I": tr("industry or farming"),
    "E": tr("effluent"),
}
_TERMS_URL = (
    "https://eidc.ceh.ac.uk/licences/"
    "nrfa-data-terms-and-conditions-for-api-access-to-time-series-data-and-metadata/"
)


class FlowArchive(ListingService):
    @staticmethod
    def site_key(site: str) -> str:
        text = re.sub(r"^NRFA[-_: ]*", "", site.strip().upper())
        if parts := re.fullmatch(r"(\d{1,3})/(\d{1,3})", text):
            text = parts[1] + parts[2].zfill(3)
        if not re.fullmatch(r"0*[1-9]\d{3,5}", text):
            problem = tr("'{0}' is not an NRFA station number, such as 39001. Check the agency.")
            raise BaseflowError(problem.format(site))
        return text.lstrip("0")

    def stations(self) -> list[GaugeInfo]:
        query = {"station": "*", "format": "json-object", "fields": _ABOUT}
        rows = self._client.json("/station-info", query)["data"]
        return [_gauge(row) for row in rows if row["gdf-start-date"]]

    def daily(self, gauge: GaugeInfo, window: Window, series: str | None) -> Reply:
        period = zip(("start-date", "end-date"), map(iso_date, window), strict=True)
        query = {
            "station": gauge.site_no,
            "data-type": _GAUGED_DAILY_FLOW,
            "format": "json-object",
            "dates": "true",
            "flags": "true",
        } | {name: date for name, date in period if date}
        reply = self._client.json("/time-series", query)
        expect(tr("station"), str(reply["station"]["id"]), gauge.site_no)
        expect(tr("quantity"), reply["data-type"]["id"], _GAUGED_DAILY_FLOW)
        expect(tr("unit"), reply["data-type"]["units"], "m3/s")
        rows = rows_of(
            [
                (row["date"], None, 0)
                if row["flag"] == _MISSING
                else (row["date"], row["value"], flags_by(_CODES, row["flag"]))
                for row in reply_rows(reply)
            ]
        )
        if not len(rows.days):
            return Reply(window, {})
        # A reply has no count of its rows, so only the list can show that it is cut short.
        last, listed_end = int(rows.days.max()), day_number(gauge.rec_end, 0)
        if last + _MOST_DAYS_SHORT < listed_end <= window[1]:
            text = tr("it was cut short, at {0} in a record that runs to {1}")
            raise WrongReplyError(text.format(iso_date(last), gauge.rec_end))
        return Reply(window, {_GAUGED_DAILY_FLOW: rows})


def _regulation(letters: str) -> tuple[bool, str] | None:
    """No letter means that nothing is stated, and not that the river is natural."""
    factors = [words for letter, words in (_REGULATING | _ALTERING).items() if letter in letters]
    if not factors:
        return (False, "") if "N" in letters else None
    note = tr("NRFA says that the flow is affected by {0}.").format(", ".join(factors))
    if _REGULATING.keys() & set(letters):
        return True, note + " " + tr("Releases count as baseflow.")
    return False, note


def _gauge(row: Fields) -> GaugeInfo:
    return GaugeInfo(
        str(row["id"]),
        row["name"],
        square_miles(row["catchment-area"]),
        rec_begin=row["gdf-start-date"][:10],
        rec_end=(row["gdf-end-date"] or "")[:10] or None,
        position=position_within(row["longitude"], row["latitude"]),
        is_open=not row["closed"],
        regulation=_regulation(row["factors-affecting-runoff"] or ""),
        codes=(str(row["id"]),),
    )


UK = Agency(
    "uk",
    tr("United Kingdom (NRFA)"),
    tr("the UK National River Flow Archive"),
    Server(
        "NRFA",
        "https://nrfaapps.ceh.ac.uk/nrfa/ws/",
        "BASEFLOW_MAPPER_UK_URL",
        Pace(0.5),
        Terms(
            _TERMS_URL,
            tr(
                "The data of the UK National River Flow Archive are not open. Using its service "
                "means accepting its terms, so please read them. As we understand them, you must "
                "credit the archive, may not pass on its flows or its list of stations, and may "
                "keep downloads for 30 days. The plugin deletes its cached copy after that time."
            ),
            tr(
                "This holds data from the UK National River Flow Archive, whose terms do not allow "
                "passing on its flows or its list of stations. Read them before you share it: {0}"
            ).format(_TERMS_URL),
            keep_days=30,
        ),
    ),
    FlowArchive,
    "m3/s",
    reach=((-8.3, 51.2, 1.8, 61), (-6.5, 50.4, 1.45, 51.2), (-6.5, 49.9, -3.3, 50.4)),
    country="GB",
    first_view=(-8.3, 49.9, 1.8, 59),
    usual_id=r"(NRFA[-_: ]*)?(0?\d{4,5}|2\d{5}|10\d{4}|\d{1,3}/\d{1,3})",
    other_names=("GB", "United Kingdom", "Great Britain", "National River Flow Archive"),
    credit="Data from the UK National River Flow Archive",
    licence=f"NRFA data terms and conditions (not open), {_TERMS_URL}",
    remark=tr("NRFA's stations may not be passed on, so do not share this layer."),
    when_empty=tr("NRFA publishes flows a year or so late."),
)
