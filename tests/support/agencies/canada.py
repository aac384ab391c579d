"""GeoMet: pygeoapi 0.20 over a search engine that counts no further than 10,000."""

import random
from urllib.parse import urlencode

import numpy as np

from tests.support.agencies.base import AgencyStandIn, is_within

_KNOWN = {"f", "limit", "offset", "bbox", "datetime", "sortby", "properties", "skipGeometry"}
_COLLECTIONS = {"hydrometric-daily-mean": "daily", "hydrometric-stations": "stations"}
_DEPTH = 10_000


def _in_32_bits(number):
    return None if number is None else float(np.float32(number))


def _feature(station, name, properties):
    point = station.position and {"type": "Point", "coordinates": list(station.position)}
    shared = {"IDENTIFIER": name, "STATION_NUMBER": station.site, "STATION_NAME": station.name}
    return {"type": "Feature", "id": name, "geometry": point, "properties": shared | properties}


def station_feature(station):
    about = {
        "STATUS_EN": "Active" if station.is_open else "Discontinued",
        "CONTRIBUTOR_EN": None,
        "DRAINAGE_AREA_GROSS": _in_32_bits(station.area),
        "DRAINAGE_AREA_EFFECT": _in_32_bits(station.area and station.area / 3),
    }
    return _feature(station, station.site, about | station.about)


def day_features(station, first="0", last="9"):
    return [
        _feature(
            station,
            f"{station.site}.{date}",
            {
                "DATE": date,
                "LEVEL": 1.5,
                "LEVEL_SYMBOL_EN": "Estimated",
                "DISCHARGE": _in_32_bits(flow),
                "DISCHARGE_SYMBOL_EN": station.codes.get(date),
            },
        )
        for date, flow in station.days(first, last)
    ]


class CanadaStandIn(AgencyStandIn):
    somewhere = (-115.5, 51.2)

    def subject(self, path, query):
        sites = query.get("STATION_NUMBER", "").split("|")
        return _COLLECTIONS.get(path.split("/")[-2], ""), [site for site in sites if site]

    def answer(self, request):
        query = request.query
        first, last = query.get("datetime", "../..").split("/")
        if query.get("f") != "json" and "json" not in request.headers.get("Accept", ""):
            return 200, "<html><body>Items</body></html>"
        if not request.collection:
            return 404, {"code": "NotFound"}
        if last != ".." and last < "1850":
            return 400, {"code": "InvalidParameterValue"}
        stations = [
            one
            for one in self.series
            if (not request.sites or one.site in request.sites)
            and is_within(one.position or (0, 0), query.get("bbox", "-180,-90,180,90"))
            and not query.keys() - _KNOWN - {"STATION_NUMBER"}
        ]
        if request.collection == "daily":
            last = last.replace("..", "9")
            found = [day for one in stations for day in day_features(one, first, last)]
        else:
            found = list(map(station_feature, stations))
        wanted = query["properties"].split(",") if "properties" in query else None
        named = {*(wanted or ()), *filter(None, [query.get("sortby")])}
        if found and named - found[0]["properties"].keys():
            return 400, {"code": "InvalidParameterValue"}
        return 200, self._page_of(found, query, wanted)

    def _page_of(self, found, query, wanted):
        if "sortby" in query:
            found.sort(key=lambda feature: feature["properties"][query["sortby"]])
        else:
            random.Random(len(self.requests)).shuffle(found)
        offset = int(query.get("offset", 0))
        limit = min(int(query.get("limit", 500)), _DEPTH, self.page_size)
        page = found[offset : offset + limit]
        for feature in page:
            own = feature["properties"]
            feature["properties"] = {name: own[name] for name in wanted or own}
            feature["geometry"] = None if "skipGeometry" in query else feature["geometry"]
        onward = {name: text for name, text in query.items() if name != "f"}
        link = "https://geomet.invalid/items?" + urlencode(onward | {"offset": offset + limit})
        return {
            "type": "FeatureCollection",
            "features": page,
            "numberMatched": offset + len(page) if offset + limit > _DEPTH else len(found),
            "numberReturned": len(page),
            "links": [{"rel": "next", "href": link}] * (len(page) == limit),
        }
