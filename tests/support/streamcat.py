"""A loopback stand-in for EPA's StreamCat, which is no kinder than its fact sheet."""

import json
import random
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

_KNOWN = (
    "precip9120 tmean9120 elev perm hydrlcond sand rckdep wtdep pctdecid2019 pctconif2019 "
    "pctmxfst2019 pctwdwet2019 pcthbwet2019 pctimp2019 bfi runoff"
)
_ENDINGS = ("cat", "ws", "catrp100", "wsrp100")


def metric(comid, name):
    return round(random.Random(f"{comid} {name}").uniform(1, 30), 3)


class StreamCatStandIn:
    """`fault(form)` may give an HTTP status, a whole body as text, or None."""

    def __init__(self):
        self.requests, self.areas, self.unknown, self.nulls = [], {}, set(), set()
        self.fault = lambda form: None
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.standin = self
        self._server.handle_error = lambda *_: None  # clients hang up on purpose
        self.url = f"http://127.0.0.1:{self._server.server_port}/StreamCat"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *error):
        self._server.shutdown()
        self._server.server_close()

    def items(self, form):
        """None for a request that it refuses."""
        if not form.get("comid"):
            return [{"name_options": [{"name": name} for name in _KNOWN.split()]}]
        names = form.get("name", "").split(",")
        if set(names) - set(_KNOWN.split()):
            return None
        rows = []
        for comid in sorted(set(map(int, form["comid"].split(","))) - self.unknown):
            row = {
                name + ending: metric(comid, name) if ending == "ws" else 99.0
                for name in names
                for ending in ([form["aoi"]] if "aoi" in form else _ENDINGS)
            }
            row |= {key: None for own, key in self.nulls if own == comid}
            if form.get("showareasqkm") == "true":
                row["wsareasqkm"] = self.areas.get(comid, 150)
            rows.append(row | {"comid": comid})
        keys = [key for key in (rows or [{}])[0] if any(row[key] is not None for row in rows)]
        random.Random(0).shuffle(keys)
        return [{key: row[key] for key in keys} for row in rows]


class _Handler(BaseHTTPRequestHandler):
    def log_message(self, *args):
        pass

    def do_GET(self):
        self._answer(urlsplit(self.path).query)

    def do_POST(self):
        self._answer(self.rfile.read(int(self.headers["Content-Length"])).decode())

    def _answer(self, query):
        standin, form = self.server.standin, dict(parse_qsl(query))
        standin.requests.append(form)
        fault, items = standin.fault(form), standin.items(form)
        status = fault if isinstance(fault, int) else 200
        if urlsplit(self.path).path != "/StreamCat/streams/metrics":
            status = 404
        elif items is None or len(self.path) > 8192:
            status = 400
        body = fault if isinstance(fault, str) else json.dumps({"items": items}) * (status < 300)
        self.send_response(status)
        self.send_header("Content-Length", str(len(body.encode())))
        self.end_headers()
        self.wfile.write(body.encode())
