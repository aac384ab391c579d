"""Descriptors of the land above a reach, from EPA's StreamCat. None is made from flow."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ...i18n import tr
from ..declare.fields import Field
from ..monitor import Monitor
from ..sources.download.client import Client, Pace, Server
from ..sources.download.connection import Connection
from ..sources.download.failures import ServiceError, WrongReplyError, explained
from .basins import BasinCache

STREAMCAT = Server(
    "StreamCat", "https://api.epa.gov/StreamCat", "BASEFLOW_MAPPER_STREAMCAT_URL", Pace(2)
)
CREDIT = (
    "US EPA StreamCat; Hill and others (2016), Journal of the American Water Resources "
    "Association 52(1), 120-128"
)
AREA = Field("desc_km2", float, tr("Area in StreamCat"), tr("Above the reach's end."), "km²")
_AREA_KEY, _ROUTE = "wsareasqkm", "/streams/metrics"
_REACHES_AT_ONCE = 200
_LEAST_FOR_A_LOGARITHM = 0.001

# Each field is the sum of its metrics, or the logarithm of that.
_METRICS = {
    Field("precip_mm", float, tr("Precipitation"), "PRISM, 1991–2020.", "mm/year"): "precip9120",
    Field("tmean_c", float, tr("Air temperature"), "PRISM, 1991–2020.", "°C"): "tmean9120",
    Field("elev_m", float, tr("Elevation"), tr("The mean."), "m"): "elev",
    Field("ln_perm", float, tr("Soil permeability, ln"), tr("Of cm/h; STATSGO.")): "perm",
    Field(
        "ln_conduct", float, tr("Rock conductivity, ln"), tr("Of micrometres a second.")
    ): "hydrlcond",
    Field("sand_pct", float, tr("Sand in the soil"), "STATSGO.", "%"): "sand",
    Field("bedrock_cm", float, tr("Depth to bedrock"), tr("At most 152."), "cm"): "rckdep",
    Field("wtable_cm", float, tr("Depth to the water table"), tr("At most 183."), "cm"): "wtdep",
    Field("forest_pct", float, tr("Forest"), "NLCD 2019.", "%"): (
        "pctdecid2019 pctconif2019 pctmxfst2019"
    ),
    Field("wet_pct", float, tr("Wetland"), "NLCD 2019.", "%"): "pctwdwet2019 pcthbwet2019",
    Field("imperv_pct", float, tr("Impervious surface"), "NLCD 2019.", "%"): "pctimp2019",
}
STREAMCAT_FIELDS = (*_METRICS, AREA)
_NAMES = " ".join(_METRICS.values()).split()

Reach = dict[str, float | None]  # by the names of STREAMCAT_FIELDS


class StreamCat:
    def __init__(self, home: Path, connection: Connection, refresh: bool = False) -> None:
        self._cache, self._connection, self._refresh = BasinCache(home), connection, refresh

    def describe(self, comids: Iterable[str], monitor: Monitor) -> dict[str, Reach | str]:
        """Each reach's descriptors, or why there are none. After a failure, the cache answers."""
        rows = {comid: self._cache.load(f"streamcat {comid}") for comid in comids}
        wanted = [comid for comid, row in rows.items() if self._refresh or row is None]
        reason = tr("StreamCat gave nothing for this reach. It may lack it, or be failing.")
        try:
            for start in range(0, len(wanted), _REACHES_AT_ONCE):
                for comid, row in self._download(wanted[start : start + _REACHES_AT_ONCE], monitor):
                    rows[comid] = row
                    self._cache.store(f"streamcat {comid}", row)
        except ServiceError as error:
            reason = str(error)
            if self._refresh:
                monitor.warn(tr("Cached descriptors were used.") + f" {error}")
        return {comid: reach_of(row) if row else reason for comid, row in rows.items()}

    def _download(self, comids: list[str], monitor: Monitor) -> list[tuple[str, dict[str, Any]]]:
        root = STREAMCAT.url.removesuffix("/metrics").removesuffix("/streams")
        server = dataclasses.replace(STREAMCAT, root=root, variable="")
        form = {"name": ",".join(_NAMES), "aoi": "ws", "showareasqkm": "true"}
        reply = Client(server, self._connection, monitor).json(
            _ROUTE, form | {"comid": ",".join(comids)}, posts=True
        )
        try:
            rows = [(str(int(row["comid"])), dict(row)) for row in reply["items"]]
        except (KeyError, TypeError, ValueError):
            raise explained(WrongReplyError(tr("it lists no reaches")), server.name) from None
        return [(c, row) for c, row in rows if c in comids and set(reach_of(row).values()) - {None}]


def reach_of(row: Mapping[str, Any]) -> Reach:
    found: Reach = {AREA.name: _sum(row, [_AREA_KEY])}
    for field, names in _METRICS.items():
        value = _sum(row, [f"{name}ws" for name in names.split()])
        if value is not None and field.name.startswith("ln_"):
            value = math.log(max(value, _LEAST_FOR_A_LOGARITHM))
        found[field.name] = value
    return found


def _sum(row: Mapping[str, Any], keys: list[str]) -> float | None:
    """A value that is null or absent is not zero."""
    parts = [part for key in keys if isinstance(part := row.get(key), int | float) and part > -999]
    return float(sum(parts)) if len(parts) == len(keys) else None
