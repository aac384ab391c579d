"""A loopback stand-in for the NLDI. Its outlines are made up: circles of a given area."""

import json
import math
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit


def circle(lon, lat, km2):
    """A polygon whose southern edge passes through the point."""
    radius = math.sqrt(km2 / math.pi) / 111.1
    turns = [2 * math.pi * step / 72 for step in [*range(72), 0]]
    east = radius / math.cos(math.radians(lat + radius))
    ring = [[lon + east * math.sin(t), lat + radius * (1 - math.cos(t))] for t in turns]
    return {"type": "Polygon", "coordinates": [ring]}


class BasinStandIn:
    """`fault(path)` may give an HTTP status, "hang", "sign-in", "empty" or None."""

    def __init__(self, tls=None):
        self.outlines, self.requests, self._reaches = {}, [], {}
        self.comids = {}  # by site number
        self.fault = lambda path: None
        self.closing = threading.Event()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.standin = self
        self._server.handle_error = lambda *_: None  # clients hang up on purpose
        if tls:
            self._server.socket = tls.wrap_socket(self._server.socket, server_side=True)
        self.url = (
            f"{'https' if tls else 'http'}://127.0.0.1:{self._server.server_port}/nldi/linked-data"
        )

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *error):
        self.closing.set()
        self._server.shutdown()
        self._server.server_close()

    def feature(self, route, query):
        if route == "comid/position":
            lon, lat = map(float, re.fullmatch(r"POINT\((\S+) (\S+)\)", query["coords"]).groups())
            if not (-125 < lon < -66 and 24 < lat < 50):
                return None
            comid = self._reaches.setdefault((lon, lat), 1000 + len(self._reaches))
            self.outlines[f"comid/{comid}"] = circle(lon, lat, 150)
            line = {"type": "LineString", "coordinates": [[lon, lat], [lon, lat + 0.01]]}
            return {"type": "Feature", "geometry": line, "properties": {"comid": comid}}
        if comid := self.comids.get(route.removeprefix("nwissite/USGS-")):
            properties = {"comid": str(comid) if comid % 2 else comid}
            return {"type": "Feature", "geometry": None, "properties": properties}
        outline = self.outlines.get(route.removesuffix("/basin").removeprefix("nwissite/USGS-"))
        return outline and {"type": "Feature", "id": 0, "geometry": outline, "properties": {}}


class _Handler(BaseHTTPRequestHandler):
    def log_message(self, *args):
        pass

    def do_GET(self):
        standin, address = self.server.standin, urlsplit(self.path)
        query, route = dict(parse_qsl(address.query)), address.path.split("linked-data/")[1]
        standin.requests.append((self.path, dict(self.headers)))
        fault = standin.fault(route)
        if fault == "hang":
            standin.closing.wait()
        elif fault == "sign-in" or query.get("f") != "json":
            self._reply(200, "<html><body>A web page</body></html>")
        elif fault == "empty":
            self._reply(200, '{"type": "FeatureCollection", "features": []}')
        elif fault or not (feature := standin.feature(route, query)):
            self._reply(fault or 404, json.dumps({"status": fault or 404, "detail": "No basin"}))
        else:
            self._reply(200, json.dumps({"type": "FeatureCollection", "features": [feature]}))

    def _reply(self, status, text):
        self.send_response(status)
        self.send_header("Content-Length", str(len(text)))
        self.end_headers()
        self.wfile.write(text.encode())
