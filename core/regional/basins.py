"""Catchment outlines and reach numbers from the USGS Network Linked Data Index, the NLDI."""

from __future__ import annotations

import hashlib
import json
import os
import shutil
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...i18n import tr
from ..errors import BaseflowError
from ..monitor import Monitor
from ..sources.download.connection import Connection
from ..sources.download.failures import Outage, ServiceError
from ..sources.site_ids import usgs_site, with_agency

NLDI_URL = "https://api.water.usgs.gov/nldi/linked-data"
FORMAT_VERSION = 1
_POLYGONS = ("Polygon", "MultiPolygon")

GeoJson = dict[str, Any]


def nldi_url() -> str:
    return os.environ.get("BASEFLOW_MAPPER_NLDI_URL", "").rstrip("/") or NLDI_URL


class BasinCache:
    """A file for each reply. One that cannot be read or written is simply asked for again."""

    def __init__(self, home: Path) -> None:
        self._folder = home / "basins"

    def load(self, request: str) -> GeoJson | None:
        with suppress(OSError, ValueError, KeyError, TypeError):
            stored = json.loads(self._path(request).read_bytes())
            if stored["format"] == FORMAT_VERSION and isinstance(stored["feature"], dict):
                return stored["feature"]
        return None

    def store(self, request: str, feature: GeoJson) -> None:
        scratch = self._folder / f"{uuid.uuid4().hex}.part"
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            stored = {"format": FORMAT_VERSION, "request": request, "feature": feature}
            scratch.write_text(json.dumps(stored), encoding="utf-8")
            scratch.replace(self._path(request))

    def size_bytes(self) -> int:
        return sum(path.stat().st_size for path in self._folder.glob("*.json"))

    def clear(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)

    def _path(self, request: str) -> Path:
        return self._folder / f"{hashlib.sha256(request.encode()).hexdigest()[:24]}.json"


class Basins:
    """Gives GeoJSON geometries in degrees, or raises BaseflowError with the reason.

    After a failure that would meet every request, it answers from the cache alone.
    """

    def __init__(self, home: Path, connection: Connection, refresh: bool = False) -> None:
        self._cache, self._connection, self._refresh = BasinCache(home), connection, refresh
        self._stopped: BaseflowError | None = None
        self._outage = Outage()

    def of_gauge(self, site: str, monitor: Monitor) -> GeoJson:
        return dict(self._feature(f"{_gauge_route(site)}/basin", {}, monitor)["geometry"])

    def above(self, lon: float, lat: float, monitor: Monitor) -> tuple[str, GeoJson]:
        """The reach whose catchment holds a point, and the outline above that reach's end."""
        comid = self.reach_at(lon, lat, monitor)
        return comid, self._feature(f"comid/{comid}/basin", {}, monitor)["geometry"]

    def reach_of(self, site: str, monitor: Monitor) -> str:
        return _comid(self._feature(_gauge_route(site), {}, monitor))

    def reach_at(self, lon: float, lat: float, monitor: Monitor) -> str:
        point = {"coords": f"POINT({lon:.6f} {lat:.6f})"}
        return _comid(self._feature("comid/position", point, monitor))

    def _feature(self, route: str, query: dict[str, str], monitor: Monitor) -> GeoJson:
        request = " ".join([route, *query.values()])
        cached = self._cache.load(request)
        if cached and not _answers(route, cached):
            cached = None
        if cached and not self._refresh:
            return cached
        try:
            if self._stopped:
                raise self._stopped
            feature = self._download(route, query, monitor)
        except ServiceError as error:
            if self._outage.is_shown_by(error):
                self._stopped = error
            if not cached:
                raise
            monitor.warn(tr("Cached outlines were used.") + f" {error}")
            return cached
        self._outage.answered()
        self._cache.store(request, feature)
        return feature

    def _download(self, route: str, query: dict[str, str], monitor: Monitor) -> GeoJson:
        for _ in range(2):  # a 500 may pass
            url = f"{nldi_url()}/{route}"
            reply = self._connection.get("USGS", url, query | {"f": "json"}, monitor)
            if reply.status_code != 500:
                break
        if reply.status_code != 200:
            raise _refusal(reply.status_code)
        try:
            features = json.loads(reply.content)["features"]
        except (ValueError, KeyError, TypeError):
            raise ServiceError(
                tr(
                    "The network sent something other than an outline, perhaps a sign-in page. "
                    "Sign in with a browser, then try again."
                )
            ) from None
        if not (isinstance(features, list) and features and _answers(route, features[0])):
            raise _refusal(404)
        return dict(features[0])


def _gauge_route(site: str) -> str:
    try:
        return f"nwissite/{with_agency(usgs_site(site))}"
    except BaseflowError:
        text = tr("'{0}' is not a USGS site number. Ask for its catchment by position.")
        raise BaseflowError(text.format(site)) from None


def _comid(reach: GeoJson) -> str:
    """The service has given it both as text and as a number."""
    return str(int(reach["properties"]["comid"]))


def _answers(route: str, feature: GeoJson) -> bool:
    with suppress(KeyError, TypeError, ValueError):
        if route.endswith("/basin"):
            shape = feature["geometry"]
            return shape["type"] in _POLYGONS and bool(shape["coordinates"])
        return bool(_comid(feature))
    return False


def _refusal(status: int) -> BaseflowError:
    if status == 404:
        return BaseflowError(tr("The NLDI has no catchment here. It covers the contiguous states."))
    if status in (403, 429):
        text = tr(
            "The NLDI refused the request (HTTP {0}), perhaps at its hourly limit. Try again "
            "later: outlines so far are kept."
        )
        return ServiceError(text.format(status))
    if status == 407:
        return ServiceError(
            tr("The proxy refused the request. Check it under Settings › Options › Network.")
        )
    text = tr("The NLDI failed (HTTP {0}). Try again later: outlines so far are kept.")
    return ServiceError(text.format(status), is_general=False)
