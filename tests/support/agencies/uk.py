"""The National River Flow Archive. A station's `codes` are letters."""

import datetime
import re

from tests.support.agencies.base import AgencyStandIn

_ERROR = "<html><body><h1>Error</h1><p>{}</p></body></html>"


def _station(one):
    dates = [date for date, flow in one.days() if flow is not None]
    return {
        "id": int(one.site),
        "name": one.name,
        "longitude": one.position and one.position[0],
        "latitude": one.position and one.position[1],
        "catchment-area": one.area,
        "closed": None if one.is_open else "1999-12-31",
        "factors-affecting-runoff": "",
        "gdf-start-date": min(dates, default=None),
        "gdf-end-date": max(dates, default=None),
    } | one.about


class UkStandIn(AgencyStandIn):
    somewhere = (-1.3, 51.4)
    status_if_unknown = 500

    def subject(self, path, query):
        collection = "daily" if path.endswith("/time-series") else "stations"
        return collection, [site for site in query.get("station", "").split(",") if site != "*"]

    def answer(self, request):
        query = request.query
        period = query.get("start-date", "0001-01-01"), query.get("end-date", "9999-12-31")
        if query.get("format") != "json-object":
            return 400, _ERROR.format("No format")
        if not all(re.fullmatch(r"\d{4}-\d\d-\d\d", date) for date in period):
            return 400, _ERROR.format("Bad date")
        chosen = [one for one in self.series if not request.sites or one.site in request.sites]
        if len(chosen) < len(request.sites):
            return self.status_if_unknown, _ERROR.format("No such station")
        if request.collection == "stations":
            wanted = query.get("fields", "id").split(",")
            return 200, {"data": [{n: row[n] for n in wanted} for row in map(_station, chosen)]}
        (one,), stream = chosen, []
        for date, flow in one.days(*period):
            flag = query.get("flags") == "true" and one.codes.get(date)
            stream += [date] * (query.get("dates") == "true") + [[flow, flag] if flag else flow]
        is_flow = query.get("data-type") == "gdf"
        kind = {"id": query.get("data-type"), "units": "m3/s" if is_flow else "mm"}
        station = {"id": int(one.site), "name": one.name}
        reply = {"station": station, "data-type": kind, "data-stream": stream}
        if dates := [date for date, _ in one.days(*period)]:  # it counts the absent days too
            span = datetime.date.fromisoformat(dates[-1]) - datetime.date.fromisoformat(dates[0])
            reply["interval"] = f"R{span.days + 1}/{dates[0]}/P1D"
        return 200, reply
