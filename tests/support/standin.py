"""A loopback stand-in for the USGS Water Data service: wire format, shuffled rows and paging."""

import gzip
import json
import math
import random
import re
import socket
import threading
import time
from dataclasses import dataclass, field
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

import pandas as pd


@dataclass
class Series:
    site: str
    flow: pd.Series
    name: str = "MADE-UP CREEK"
    position: tuple | None = (-78.0, 38.0)
    area: float | None = 50.0
    state: str = "Virginia"
    huc: str = "020700050101"
    series_id: str = "a1"
    primary: bool = True
    site_type: str = "ST"
    parameter: str = "00060"
    statistic: str = "00003"
    provisional_from: str = "9999"
    unit: str = "ft^3/s"
    qualifiers: dict = field(default_factory=dict)
    peak_marks: dict = field(
        default_factory=dict
    )  # qualifiers of the discharge peak, by water year

    def identity(self):
        return {
            "monitoring_location_id": f"USGS-{self.site}",
            "parameter_code": self.parameter,
            "statistic_id": self.statistic,
            "unit_of_measure": self.unit,
        }

    def metadata(self):
        begin, end = (f"{day:%Y-%m-%d}T05:00:00+00:00" for day in self.flow.index[[0, -1]])
        properties = self.identity() | {
            "monitoring_location_name": self.name,
            "drainage_area": self.area,
            "hydrologic_unit_code": self.huc,
            "state_name": self.state,
            "site_type_code": self.site_type,
            "data_type": "Daily values",
            "begin": begin,
            "end": end,
            "primary": "Primary" if self.primary else None,
        }
        point = self.position and {"type": "Point", "coordinates": list(self.position)}
        return {
            "type": "Feature",
            "id": self.series_id,
            "properties": properties,
            "geometry": point,
        }

    def peaks(self):
        """A discharge peak for each water year, and a stage peak, whose marks say nothing of it."""
        flow = self.flow.dropna()
        for year, own in flow.groupby(flow.index.year + (flow.index.month >= 10)):
            for parameter, marks in (
                ("00060", self.peak_marks.get(year)),
                ("00065", ["REGULATED"]),
            ):
                properties = self.identity() | {
                    "parameter_code": parameter,
                    "time": f"{own.idxmax():%Y-%m-%d}",
                    "water_year": int(year),
                    "value": f"{own.max():g}",
                    "qualifier": marks,
                }
                row = f"{self.site}{parameter}{year}"
                yield {"type": "Feature", "id": row, "properties": properties, "geometry": None}

    def days(self, first, last):
        for date, flow in zip(self.flow.index.strftime("%Y-%m-%d"), self.flow, strict=True):
            if first <= date <= last:
                properties = self.identity() | {
                    "time_series_id": self.series_id,
                    "time": date,
                    "value": None if pd.isna(flow) else f"{flow:.12g}",
                    "approval_status": "Approved"
                    if date < self.provisional_from
                    else "Provisional",
                    "qualifier": self.qualifiers.get(date),
                }
                row = f"{self.site}{self.series_id}{date}"
                yield {"type": "Feature", "id": row, "properties": properties, "geometry": None}


@dataclass
class Request:
    collection: str
    query: dict
    sites: list
    page: int
    headers: dict
    target: str
    arrived: float = field(default_factory=time.monotonic)


class StandIn:
    """`fault(request)` may give an HTTP status, "hang", "stall", "trickle", "cut", "drop",
    "sign-in", "json", "empty", "half", "huge", an address to redirect to, or None.
    `tamper(request, reply)` may change a reply before it is sent.

    Like the service, it cancels a query for more than `most_sites` or `most_rows`.
    """

    def __init__(self, tls=None):
        self.series, self.requests = [], []
        self.page_size = 50_000
        self.most_sites = self.most_rows = math.inf
        self.requests_left = None  # for the rate-limit headers, which not every reply has
        self.fault = lambda request: None
        self.tamper = lambda request, reply: None
        self.closing = threading.Event()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.standin = self
        self._server.handle_error = lambda *_: None  # clients hang up on purpose
        if tls:
            self._server.socket = tls.wrap_socket(self._server.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *error):
        self.stop()

    def stop(self):
        if not self.closing.is_set():
            self.closing.set()
            self._server.shutdown()
            self._server.server_close()

    def add(self, site, flow, **about):
        self.series.append(Series(site, flow, **about))
        return self.series[-1]

    @property
    def daily_requests(self):
        return [request for request in self.requests if request.collection == "daily"]

    error_body = (b'{"code": "Error"}',)

    def request(self, target, headers, body):
        address = urlsplit(target)
        query = dict(parse_qsl(address.query))
        if body and "filter" not in query:  # pygeoapi heeds only one of the two
            query |= {
                a["args"][0]["property"]: ",".join(a["args"][1]) for a in json.loads(body)["args"]
            }
        sites = query.get("monitoring_location_id", "").split(",")
        sites = [site.removeprefix("USGS-") for site in sites if site]
        page = int(query.get("cursor", 1))
        return Request(address.path.split("/")[-2], query, sites, page, headers, target)

    def answer(self, request):
        """The status, and the reply."""
        try:
            return 200, self._page(request)
        except ValueError as error:
            return 400, {"code": "InvalidQuery", "description": str(error)}

    def _page(self, request):
        page, address = request.page, urlsplit(request.target)
        _check(request.query)
        if (
            len(request.sites) > self.most_sites
            or len(features := self.features(request)) > self.most_rows
        ):
            raise ValueError("Long running query has been cancelled.")
        size = min(int(request.query.get("limit", 10)), self.page_size)
        features = features[(page - 1) * size : page * size]
        # As in pygeoapi, the link lacks what the body said, and follows even a last page if full.
        query = urlencode(dict(parse_qsl(address.query)) | {"cursor": page + 1})
        following = {"rel": "next", "href": f"{self.url}{address.path}?{query}"}
        reply = {"type": "FeatureCollection", "features": features}
        return reply | {
            "links": [following] * (len(features) == size),
            "numberReturned": len(features),
        }

    def features(self, request):
        query = request.query
        chosen = [one for one in self.series if not request.sites or one.site in request.sites]
        if request.collection == "daily":
            first, last = query.get("time", "../..").split("/")
            found = [day for one in chosen for day in one.days(first, last.replace("..", "9"))]
        elif request.collection == "peaks":
            found = [peak for one in chosen for peak in one.peaks()]
        else:
            found = [one.metadata() for one in chosen if _lies_within(one, query)]
        names = _columns(request.collection)
        wanted, terms = query["properties"].split(","), _terms(query.get("filter"))
        if not names >= {*wanted, *dict(terms)}:
            raise ValueError("unknown properties specified")
        tests = [
            (name, query[name].split(",")) for name in names if name in query.keys() - {"time"}
        ]
        found = [f for f in found if all(f["properties"][name] in among for name, among in tests)]
        for name, pattern in terms:
            found = [f for f in found if re.fullmatch(pattern, f["properties"][name] or "")]
        random.Random(0).shuffle(found)
        return [f | {"properties": {name: f["properties"][name] for name in wanted}} for f in found]


def _lies_within(series, query):
    if "bbox" not in query:
        return True
    west, south, east, north = map(float, query["bbox"].split(","))
    x, y = series.position or (math.nan, math.nan)
    return west <= x <= east and south <= y <= north


@cache
def _columns(collection):
    one = Series("", pd.Series([1.0], pd.to_datetime(["2000-01-01"])))
    rows = {"daily": one.days("0", "9"), "peaks": one.peaks()}.get(collection, [one.metadata()])
    return set(next(iter(rows))["properties"])


def _terms(text_filter):
    """Columns and their patterns, for the CQL that the plugin sends: LIKE, OR, IN and AND."""
    patterns = []
    for term in text_filter.split(" AND ") if text_filter else ():
        bare = term[1:-1] if term[0] + term[-1] == "()" else term
        bare = bare[1:-1] if bare[0] + bare[-1] == "()" else bare
        form = r"(\w+) (LIKE '[^']*'( OR \1 LIKE '[^']*')*|IN \('[^']*'(, '[^']*')*\))"
        if not (parts := re.fullmatch(form, bare)):
            raise ValueError("Bad CQL text")
        texts = re.findall("'(.*?)'", parts[2])
        patterns.append((parts[1], "|".join(re.escape(text).replace("%", ".*") for text in texts)))
    return patterns


def _check(query):
    box = [float(end) for end in query.get("bbox", "0,0,0,0").split(",")]
    if (
        box[1] > box[3]
        or int(query.get("limit", 1)) < 1
        or query.get("f", "json") != "json"
        or query.get("filter-lang", "cql-text") not in ("cql-text", "cql-json")
    ):
        raise ValueError("Invalid parameter value")


class _Handler(BaseHTTPRequestHandler):
    def log_message(self, *args):
        pass

    def do_GET(self):
        standin = self.server.standin
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        request = standin.request(self.path, dict(self.headers), body)
        standin.requests.append(request)

        fault = standin.fault(request)
        if fault == "hang":
            standin.closing.wait()
        elif str(fault).startswith("http"):
            self.send_response(307)
            self.send_header("Location", fault + self.path)
            self.end_headers()
        elif fault == "drop":
            self.connection.shutdown(socket.SHUT_RDWR)
        elif fault == "stall":
            self._reply(200, b'{"features": [', length=10_000)
            standin.closing.wait()
        elif fault == "trickle":
            self._reply(200, b'{"features": []', length=15 + 31)
            for byte in b" " * 30 + b"}":
                standin.closing.wait(0.1)
                self.wfile.write(bytes([byte]))
        elif fault == "cut":
            self._reply(200, b'{"features": [', length=10_000)
            self.connection.shutdown(socket.SHUT_RDWR)
        elif fault == "sign-in":
            self._reply(200, b"<html><body>Please sign in</body></html>", "text/html")
        elif fault == "json":
            self._reply(200, b'{"captive": true}')
        elif fault == "empty":
            self._reply(200, b'{"type": "FeatureCollection", "features": [], "links": []}')
        elif fault == "huge":
            self._reply(200, b'{"features": [], "data": [' + b" " * 65_000_000 + b"]}")
        elif fault and fault != "half":
            self._reply(fault, *standin.error_body)
        else:
            status, reply = standin.answer(request)
            standin.tamper(request, reply)
            if isinstance(reply, str):
                return self._reply(status, reply.encode(), "text/html")
            body = json.dumps(reply).encode()
            self._reply(status, body[: len(body) // 2] if fault == "half" else body)

    do_POST = do_GET  # noqa: N815

    def _reply(self, status, body, kind="application/json", length=None):
        self.send_response(status)
        self.send_header("Content-Type", kind)
        if not length and "gzip" in self.headers.get("Accept-Encoding", ""):
            self.send_header("Content-Encoding", "gzip")
            body = gzip.compress(body, 1)
        self.send_header("Content-Length", str(length or len(body)))
        if (left := self.server.standin.requests_left) is not None:
            self.send_header("X-RateLimit-Remaining", str(left))
        if status == 429:
            self.send_header("Retry-After", "1500")
        self.end_headers()
        self.wfile.write(body)
