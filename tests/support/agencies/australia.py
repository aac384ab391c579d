"""Water Data Online. Each `add` makes a series, so adding a site twice gives it twins."""

import random
from datetime import timedelta

from tests.support.agencies.base import AgencyStandIn, is_within

DISCHARGE = "Water Course Discharge"
FROM_MIDNIGHT, TO_NINE = "DMQaQc.Merged.DailyMean.24HR", "DMQaQc.Merged.DailyMean.09HR"
_COLLECTIONS = {
    "getStationList": "stations",
    "getTimeseriesList": "series",
    "getTimeseriesValues": "daily",
}
_USUAL = "station_name,station_no,ts_id,ts_name,parametertype_name"
_GROUPS = {"coverage": ["from", "to"], "ca_sta": ["station_diary", "DATA_OWNER_NAME"]}


def _rows(one, scale):
    """The first and the last have no value, as with the real service."""
    hour, days = one.about.get("hour", "00:00"), one.days()
    if days:
        edges = (one.flow.index[0] - timedelta(1), one.flow.index[-1] + timedelta(1))
        days = [(f"{edges[0]:%Y-%m-%d}", None), *days, (f"{edges[1]:%Y-%m-%d}", None)]
    return [
        [
            f"{date}T{hour}:00.000+10:00",
            None if flow is None else round(flow * scale, 3),
            -1 if flow is None else one.codes.get(date, 10),
        ]
        for date, flow in days
    ]


class AustraliaStandIn(AgencyStandIn):
    somewhere = (148.8, -35.6)
    refuses_fields = False  # as one client reports

    def subject(self, path, query):
        sites = [site.strip() for site in query.get("station_no", "").split(",") if site]
        if "ts_id" in query:
            sites = [s["station_no"] for s, _, _ in self._all() if s["ts_id"] == query["ts_id"]]
        return _COLLECTIONS.get(query.get("request"), ""), sites

    def _all(self):
        """Each series' description, its station, and its values for 1 m³/s."""
        for number, one in enumerate(self.series):
            x, y = one.position or ("", "")
            ends = [f"{day:%Y-%m-%d}T00:00:00.000+10:00" for day in one.flow.index[:1]]
            ends += [f"{day:%Y-%m-%d}T00:00:00.000+10:00" for day in one.flow.index[-1:]]
            own = one.about.get("ts_name", FROM_MIDNIGHT)
            for place, (parameter, name, unit, scale) in enumerate(
                (
                    ("Water Course Level", own, "m", 0.1),
                    (DISCHARGE, "PR01QaQc.Merged.DailyMean.09HR", "Ml/d", 86.4),
                    (DISCHARGE, own, "cumec", 1),
                )
            ):
                about = {
                    "station_no": one.site,
                    "station_name": one.name[:50],
                    "station_longname": one.name,
                    "station_longitude": str(x),
                    "station_latitude": str(y),
                    "station_diary": "",
                    "DATA_OWNER_NAME": one.about.get("owner", ""),
                    "ts_id": f"{number + 1}{place}010",
                    "ts_name": name,
                    "parametertype_name": parameter,
                    "ts_unitsymbol": unit,
                }
                yield about | dict(zip(("from", "to"), ends or ["", ""], strict=True)), one, scale

    def answer(self, request):
        if not request.collection:
            return 200, "KISTERS KiWIS QueryServices - add parameter 'request' to execute a query."
        return self._values(request.query) if request.collection == "daily" else self._list(request)

    def _list(self, request):
        query = request.query
        asked = query.get("returnfields", _USUAL).split(",")
        columns = [name for field in asked for name in _GROUPS.get(field, [field])]
        found = [
            about
            for about, one, _ in self._all()
            if all(query.get(n, about[n]) == about[n] for n in ("parametertype_name", "ts_name"))
            and (not request.sites or one.site in request.sites)
            and ("bbox" not in query or is_within(one.position, query["bbox"]))
        ]
        if (self.refuses_fields and _GROUPS.keys() & asked) or (
            found and columns - found[0].keys()
        ):
            return 500, {"code": "InvalidParameterValue"}
        if not found and len(self.requests) % 2:
            return 200, ["No matches."]
        return 200, [columns, *([about[name] for name in columns] for about in found)]

    def _values(self, query):
        if "period" not in query and "from" not in query:
            return 500, {"code": "InvalidParameterValue"}
        first, last = (
            (query.get(end, default) + "T00:00:00")[:19]
            for end, default in (("from", "0"), ("to", "9"))
        )
        replies = []
        for about, one, scale in self._all():
            if about["ts_id"] in query["ts_id"].split(","):
                rows = [row for row in _rows(one, scale) if first <= row[0][:19] <= last]
                named = about if query.get("metadata") == "true" else {"ts_id": about["ts_id"]}
                columns = "Timestamp,Value,Quality Code"
                replies.append(named | {"rows": str(len(rows)), "columns": columns, "data": rows})
        if sum(len(reply["data"]) for reply in replies) > 120_000:
            return 500, {"code": "TooManyResults"}
        random.Random(1).shuffle(replies)
        return 200, replies
