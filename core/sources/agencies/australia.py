"""Australia: Water Data Online of the Bureau of Meteorology, a KiWIS server."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ....i18n import tr
from ...daily.record import FIRST_YEAR, LAST_YEAR, Flag
from ...daily.units import factor
from ...errors import BaseflowError
from ..download.agency import Agency
from ..download.checks import expect, expect_whole, position_within, rows_of
from ..download.client import Pace, Server
from ..download.failures import ServiceError, WrongReplyError
from ..download.holdings import EVER, NOW, Window, iso_date
from ..download.listing import ListingService
from ..download.service import Reply, Rows
from ..gauge import GaugeInfo
from ..replies import Fields, reply_rows

_SERVICE = {"service": "kisters", "type": "queryServices", "datasource": 0, "format": "json"}
_DISCHARGE = "Water Course Discharge"
# The two differ widely in a flood, so a record is never joined from both.
_FROM_MIDNIGHT, _TO_NINE = "DMQaQc.Merged.DailyMean.24HR", "DMQaQc.Merged.DailyMean.09HR"
_UNITS = {"cumec": "m3/s", "Ml/d": "ML/day"}
_NOT_FIT_FOR_RELEASE = 210  # it can carry a false 0
_CODES = {90: Flag.DOUBTFUL, 110: Flag.ESTIMATED, _NOT_FIT_FOR_RELEASE: Flag.INVALID}
_TRUE_POSITIONS = (95, -56, 170, -8)
_REVISED_DAYS = 365
_ABOUT = "station_no,station_name,station_latitude,station_longitude"


@dataclasses.dataclass(frozen=True)
class _Values:
    series: str
    name: str
    rows: Rows

    @property
    def flows(self) -> int:
        return int(np.isfinite(self.rows.flow).sum())


class WaterDataOnline(ListingService):
    @staticmethod
    def site_key(site: str) -> str:
        if not re.fullmatch(r"[A-Z0-9][A-Z0-9._-]{1,24}", number := site.strip().upper()):
            text = tr(
                "'{0}' is not an Australian station number, such as 410730. Check the agency."
            )
            raise BaseflowError(text.format(site))
        return number

    def stations(self) -> list[GaugeInfo]:
        rows = self._list("getStationList", {}, f"{_ABOUT},station_longname,ca_sta", _ABOUT)
        gauges: dict[str, GaugeInfo] = {}
        for gauge in map(_gauge, rows):
            if gauge.site_no not in gauges or not gauges[gauge.site_no].position:
                gauges[gauge.site_no] = gauge
        return list(gauges.values())

    def completed(self, gauges: list[GaugeInfo]) -> list[GaugeInfo]:
        series = self._series([gauge.codes[0] for gauge in gauges], _FROM_MIDNIGHT)
        if lacking := [gauge.codes[0] for gauge in gauges if gauge.codes[0] not in series]:
            series |= self._series(lacking, _TO_NINE)
        return [
            dataclasses.replace(
                gauge,
                rec_begin=min(row.get("from", "") for row in own)[:10] or None,
                rec_end=max(row.get("to", "") for row in own)[:10] or None,
                used_series=tuple(sorted({row["ts_id"] for row in own})),
            )
            for gauge in gauges
            if (own := series.get(gauge.codes[0]))
        ]

    def daily(self, gauge: GaugeInfo, window: Window, series: str | None) -> Reply:
        """A series is chosen by its whole record, so that the period does not change the choice."""
        (station,), listed = gauge.codes, [series] if series else gauge.used_series
        period = window if len(listed) == 1 else (EVER, NOW)
        found = [self._values(station, one, period) for one in listed]
        if not series and not any(one.flows for one in found):
            if period != (EVER, NOW):
                found = [self._values(station, listed[0], (EVER, NOW))]
            if not any(one.flows for one in found):
                others = self._series([station], _TO_NINE).get(station, [])
                names = sorted({row["ts_id"] for row in others} - set(listed))
                found += [self._values(station, one, (EVER, NOW)) for one in names]
        best = max(found, key=lambda one: one.flows)
        offered = {best.series: best.rows} if best.flows or series else {}
        note = None if series else _note(best, found)  # an update keeps the record's own
        return Reply(window, offered, note=note, revised_days=_REVISED_DAYS)

    def _values(self, station: str, series: str, window: Window) -> _Values:
        start, end = map(iso_date, window)
        # Stamps are instants, and a bare date would lose the last day in the west.
        period = {
            "from": f"{start or f'{FIRST_YEAR}-01-01'}T00:00:00",
            "to": f"{end or f'{LAST_YEAR}-12-31'}T23:59:59",
        }
        query = {
            "ts_id": series,
            "metadata": "true",
            "returnfields": "Timestamp,Value,Quality Code",
        }
        query |= period if start or end else {"period": "complete"}
        (reply,) = self._ask("getTimeseriesValues", query)
        expect(tr("series"), reply["ts_id"], series)
        expect(tr("station"), reply["station_no"], station)
        expect(tr("quantity"), reply["parametertype_name"], _DISCHARGE)
        if reply["ts_name"] != _TO_NINE:
            expect(tr("series"), reply["ts_name"], _FROM_MIDNIGHT)
        if reply["ts_unitsymbol"] not in _UNITS:
            expect(tr("unit"), reply["ts_unitsymbol"], "cumec")
        expect_whole(len(reply["data"]), int(reply["rows"]))
        rows = rows_of(list(map(_day, reply_rows(reply))))
        flow = rows.flow * factor(_UNITS[reply["ts_unitsymbol"]], "m3/s")
        return _Values(series, reply["ts_name"], Rows(rows.days, flow, rows.flags))

    def _series(self, stations: Sequence[str], name: str) -> dict[str, list[Fields]]:
        """By station, those of this name that hold anything."""
        query = {"ts_name": name, "station_no": ",".join(stations)}
        fields = "station_no,ts_id,ts_name,parametertype_name,coverage"
        found: dict[str, list[Fields]] = {}
        for row in self._list("getTimeseriesList", query, fields):
            is_wanted = (row["parametertype_name"], row["ts_name"]) == (_DISCHARGE, name)
            if is_wanted and row.get("from") != "":
                found.setdefault(row["station_no"], []).append(row)
        return found

    def _list(self, request: str, query: Fields, fields: str, fewer: str = "") -> list[Fields]:
        """The server fails on a field that it does not support, and is then asked for fewer."""
        query = {"parametertype_name": _DISCHARGE} | query
        try:
            table = self._ask(request, query | {"returnfields": fields})
        except ServiceError as error:
            if error.status != 500:
                raise
            table = self._ask(request, query | ({"returnfields": fewer} if fewer else {}))
        if table == ["No matches."]:
            return []
        if not (isinstance(table, list) and table and "station_no" in table[0]):
            raise WrongReplyError(tr("it is not a list of stations"))
        return [dict(zip(table[0], row, strict=True)) for row in table[1:]]

    def _ask(self, request: str, query: Fields) -> Any:
        return self._client.json("", _SERVICE | {"request": request} | query)


def _day(row: Fields) -> tuple[str, Any, int]:
    """The date is the stamp's own: days are cut in local time, though all are written at +10:00."""
    flow, code = row["Value"], row["Quality Code"]
    flags = 0 if flow is None else _CODES.get(code, 0)
    return row["Timestamp"], None if code == _NOT_FIT_FOR_RELEASE else flow, flags


def _note(best: _Values, found: list[_Values]) -> str | None:
    notes = []
    if others := [
        one.rows.days[np.isfinite(one.rows.flow)] for one in found if one.flows and one is not best
    ]:
        text = tr(
            "The station has {0} discharge series; the one with most flows ({1}) was used. The "
            "flows left out run from {2} to {3}."
        )
        days = np.concatenate(others)
        notes.append(
            text.format(len(others) + 1, best.series, iso_date(days.min()), iso_date(days.max()))
        )
    if best.name == _TO_NINE:
        notes.append(
            tr("It has no means from midnight, so each day's is that of the 24 hours to 09:00.")
        )
    return " ".join(notes) or None


def _gauge(row: Fields) -> GaugeInfo:
    return GaugeInfo(
        row["station_no"].upper(),
        row.get("station_longname") or row["station_name"],
        position=position_within(
            row["station_longitude"], row["station_latitude"], _TRUE_POSITIONS
        ),
        owner=row.get("DATA_OWNER_NAME") or None,
        codes=(row["station_no"],),
    )


AUSTRALIA = Agency(
    "australia",
    tr("Australia (BoM)"),
    tr("Water Data Online of the Australian Bureau of Meteorology"),
    Server(
        "BoM",
        "https://www.bom.gov.au/waterdata/services",
        "BASEFLOW_MAPPER_AUSTRALIA_URL",
        Pace(1.0),
    ),
    WaterDataOnline,
    "m3/s",
    reach=((112.5, -44, 154, -10), (96.5, -12.5, 106, -10), (158.5, -32, 168.5, -28.5)),
    country="AU",
    first_view=(112.5, -44, 154, -10),
    usual_id=r"(?!(0\d|1[0-6]|50)\d{6}$)\d{3,8}([A-Z]|\.\d+)?|[A-Z]{1,3}\d{3,7}[A-Z]?",
    other_names=("AU", "Bureau of Meteorology"),
    credit="Bureau of Meteorology, © Commonwealth of Australia, Water Data Online (CC BY 4.0)",
    licence="Creative Commons Attribution 4.0",
    area_advice=tr(
        "BoM gives no drainage areas. Without them there is no PART, HYSEP or recharge, and no "
        "figure as a depth or for each km². Type or join them into a field such as area_km2, and "
        "make that the area field."
    ),
)
