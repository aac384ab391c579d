"""Hub'Eau. A station's `codes` are pairs of a status and a qualification."""

import re
from urllib.parse import quote, urlencode

from tests.support.agencies.base import AgencyStandIn, is_within

_COLLECTIONS = {"obs_elab": "daily", "stations": "stations", "sites": "sites"}
_DEPTH = 20_000


def _station(one):
    x, y = one.position or (None, None)
    if one.about.get("code_projection") == 31:
        x, y = y, x
    return {
        "code_site": one.site[:8],
        "code_station": one.site,
        "libelle_station": one.name,
        "longitude_station": x,
        "latitude_station": y,
        "en_service": one.is_open,
        "influence_locale_station": one.about.get("influence_locale_station"),
    }


def _site(one):
    influence = one.about.get("influence_generale_site")
    return {"code_site": one.site[:8], "surface_bv": one.area, "influence_generale_site": influence}


def _days(one, station, quantity, first, last):
    for date, flow in one.days(first, last):
        status, quality = (None, None) if flow is None else one.codes.get(date, (16, 20))
        yield {
            "code_site": one.site[:8],
            "code_station": station,
            "date_obs_elab": date,
            "resultat_obs_elab": None if flow is None else float(round(flow * 1000)),
            "code_statut": status,
            "code_qualification": quality,
            "code_methode": None if flow is None else 10,
            "grandeur_hydro_elab": quantity,
        }


class FranceStandIn(AgencyStandIn):
    """With `stops_at_depth`, it does as its documentation says, and offers no further page."""

    somewhere = (1.3, 47.6)
    stops_at_depth = True

    def subject(self, path, query):
        collection = _COLLECTIONS.get(path.split("/")[-1], "")
        name = {"daily": "code_entite", "stations": "code_station"}.get(collection, "code_site")
        return collection, [site for site in query.get(name, "").split(",") if site]

    def answer(self, request):
        query, is_daily = request.query, request.collection == "daily"
        size, page = int(query.get("size", 1000)), int(query.get("page", 1))
        cursor = re.fullmatch(r"(?:Ao//(\d+)==)?", query.get("cursor", ""))
        if (
            size > (_DEPTH if is_daily else _DEPTH // 2)
            or page * size > _DEPTH
            or len(request.sites) > 100
            or not cursor
        ):
            return 400, "Bad request"
        rows = self._flows(request) if is_daily else self._places(request)
        start = int(cursor[1] or 0) if is_daily else (page - 1) * size
        stop = start + min(size, self.page_size)
        has_next = stop < len(rows) and not (self.stops_at_depth and stop >= _DEPTH)
        onward = urlencode({n: text for n, text in query.items() if n not in ("cursor", "page")})
        onward += f"&cursor={quote(f'Ao//{stop}==')}" if is_daily else f"&page={page + 1}"
        wanted = query["fields"].split(",") if "fields" in query else None
        data = [{n: row[n] for n in wanted or row if n in row} for row in rows[start:stop]]
        link = f"https://hubeau.invalid/?{onward}" if has_next else None
        return 206 if has_next or page > 1 else 200, {
            "count": len(rows),
            "next": link,
            "data": data,
        }

    def _flows(self, request):
        query, rows = request.query, []
        period = query.get("date_debut_obs_elab", "0"), query.get("date_fin_obs_elab", "9")
        quantities = query.get("grandeur_hydro_elab", "QmM,QmnJ,HIXnJ").split(",")
        for one in self.series:
            stations = [one.site] * (not request.sites or one.site in request.sites)
            stations += [one.site, None] * (one.site[:8] in request.sites)
            for station in stations:
                rows += [row for kind in quantities for row in _days(one, station, kind, *period)]
        return rows

    def _places(self, request):
        describe, code = (_site, "code_site")
        if request.collection == "stations":
            describe, code = _station, "code_station"
        rows = {row[code]: row for row in map(describe, self.series)}.values()
        rows = [row for row in rows if not request.sites or row[code] in request.sites]
        if (box := request.query.get("bbox")) and code == "code_station":
            rows = [
                r for r in rows if is_within((r["longitude_station"], r["latitude_station"]), box)
            ]
        return rows
