"""France, with its overseas departments: the hydrometry service of Hub'Eau."""

from __future__ import annotations

import dataclasses
import re
import time
from collections.abc import Mapping
from functools import partial
from typing import Any

from ....i18n import tr
from ...daily.record import FIRST_YEAR, Flag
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
from ..download.service import Reply
from ..gauge import GaugeInfo
from ..replies import Fields, reply_rows

_ID = r"[A-Z1-9]\d{7}(\d\d)?"  # a site's code; a station's has two digits more
_SITE_LENGTH = 8
_PAGE_ROWS, _PAGE_PLACES, _MOST_PAGES = 20_000, 10_000, 2
_DAILY_MEAN = "QmnJ"
_VALIDATED, _DOUBTFUL = 16, 12
_ABOUT = (
    "code_station,libelle_station,longitude_station,latitude_station,en_service,"
    "influence_locale_station"
)
_OF_A_DAY = (
    "code_station,grandeur_hydro_elab,date_obs_elab,resultat_obs_elab,code_statut,"
    "code_qualification"
)
_SWAPPED = (41, -6, 52, 10)  # where mainland France lies if longitude and latitude are swapped
# By Hub'Eau's code of influence. 0 means that it is not known.
_INFLUENCES = {
    1: (False, ""),
    2: (True, tr("Hub'Eau marks this {0} as influenced at low flow. Releases count as baseflow.")),
    3: (True, tr("Hub'Eau marks this {0} as strongly influenced. Releases count as baseflow.")),
    4: (False, tr("Hub'Eau marks this {0} as influenced at high flow only.")),
}


class HubEau(ListingService):
    @staticmethod
    def site_key(site: str) -> str:
        code = "".join(site.upper().split())
        if not re.fullmatch(_ID, code):
            text = tr("'{0}' is not a French station code, such as K447001001. Check the agency.")
            raise BaseflowError(text.format(site))
        return code

    def stations(self) -> list[GaugeInfo]:
        return list(map(_gauge, self._places("stations", {"fields": _ABOUT})))

    def named(self, site: str, listed: Mapping[str, GaugeInfo]) -> list[GaugeInfo]:
        if len(site) > _SITE_LENGTH:
            return super().named(site, listed)
        return [gauge for code, gauge in listed.items() if code.startswith(site)]

    def completed(self, gauges: list[GaugeInfo]) -> list[GaugeInfo]:
        """The area and the general influence belong to a station's site."""
        codes = ",".join(sorted({gauge.site_no[:_SITE_LENGTH] for gauge in gauges}))
        query = {"code_site": codes, "fields": "code_site,surface_bv,influence_generale_site"}
        sites = {row["code_site"]: row for row in self._places("sites", query)}
        return [
            dataclasses.replace(
                gauge,
                area_sqmi=square_miles(site["surface_bv"]),
                regulation=_influence(site["influence_generale_site"], tr("site"))
                or gauge.regulation,
            )
            if (site := sites.get(gauge.site_no[:_SITE_LENGTH]))
            else gauge
            for gauge in gauges
        ]

    def daily(self, gauge: GaugeInfo, window: Window, series: str | None) -> Reply:
        (station,) = gauge.codes
        limits = day_number(f"{FIRST_YEAR}-01-01", 0), day_of(time.time()) + 1
        rows = whole_record(partial(self._page, station), window, limits)
        note = tr("The flows are those of station {0}, the site's only one.").format(station)
        offered = {station: rows} if len(rows.days) else {}
        return Reply(window, offered, note=note if station != gauge.site_no else None)

    def _page(self, station: str, start: str, end: str) -> Page:
        query = {
            "code_entite": station,
            "grandeur_hydro_elab": _DAILY_MEAN,
            "date_debut_obs_elab": start,
            "date_fin_obs_elab": end,
            "size": _PAGE_ROWS,
            "fields": _OF_A_DAY,
        }
        reply = self._client.json("/obs_elab", query)
        rows = list(reply_rows(reply["data"]))
        for code, quantity in {(row["code_station"], row["grandeur_hydro_elab"]) for row in rows}:
            expect(tr("station"), code, station)
            expect(tr("quantity"), quantity, _DAILY_MEAN)
        days = [(row["date_obs_elab"], row["resultat_obs_elab"], _flags(row)) for row in rows]
        return Page(days, reply["count"], bool(reply["next"]) or len(rows) >= _PAGE_ROWS)

    def _places(self, kind: str, query: dict[str, Any]) -> list[Fields]:
        rows: list[Fields] = []
        for page in range(1, _MOST_PAGES + 1):
            reply = self._client.json(
                f"/referentiel/{kind}", query | {"size": _PAGE_PLACES, "page": page}
            )
            rows += reply["data"]
            if not reply["next"]:
                break
        expect_whole(len(rows), reply["count"])
        return rows


def _flags(row: Fields) -> int:
    if row["resultat_obs_elab"] is None:
        return 0
    return Flag.PROVISIONAL * (row["code_statut"] != _VALIDATED) | Flag.DOUBTFUL * (
        row["code_qualification"] == _DOUBTFUL
    )


def _influence(code: int | None, place: str) -> tuple[bool, str] | None:
    stated = _INFLUENCES.get(code or 0)
    return stated and (stated[0], stated[1].format(place))


def _gauge(row: Fields) -> GaugeInfo:
    x, y = row["longitude_station"], row["latitude_station"]
    return GaugeInfo(
        row["code_station"],
        row["libelle_station"],
        position=position_within(y, x)
        if position_within(x, y, _SWAPPED)
        else position_within(x, y),
        is_open=bool(row["en_service"]),
        regulation=_influence(row.get("influence_locale_station"), tr("station")),
        codes=(row["code_station"],),
    )


FRANCE = Agency(
    "france",
    tr("France (Hub'Eau)"),
    tr("the French Hub'Eau service"),
    Server(
        "Hub'Eau",
        "https://hubeau.eaufrance.fr/api/v2/hydrometrie",
        "BASEFLOW_MAPPER_FRANCE_URL",
        Pace(0.1),
    ),
    HubEau,
    "L/s",
    reach=(
        (-5.3, 41.3, 9.7, 49.8),
        (0, 49.8, 6, 50.2),
        (1.5, 50.2, 4.5, 51.1),
        (-63.2, 14.3, -60.7, 18.2),  # the Antilles
        (-54.7, 2, -51.5, 5.9),  # Guiana
        (55.1, -21.5, 55.9, -20.8),  # Réunion
        (44.9, -13.1, 45.4, -12.6),  # Mayotte
    ),
    country="FR",
    first_view=(-5.3, 41.3, 9.7, 51.1),
    usual_id=r"[A-Z]\d{3} ?\d{4}( ?\d\d)?|[1-9]\d{9}",
    other_names=("FR", "Hubeau", "Hub Eau"),
    credit="Source: Hub'Eau (hubeau.eaufrance.fr), data of the Vigicrues network's producers, "
    "Licence Ouverte 2.0",
    licence="Licence Ouverte 2.0 (Etalab)",
    when_empty=tr("The station may record only levels, or its flows may be withheld."),
    remark=tr("France's list includes stations that record only levels."),
)
