"""The outline above a gauge or a point, from the USGS NLDI, and any doubt about it."""

from __future__ import annotations

import json

from osgeo import ogr
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsDistanceArea,
    QgsGeometry,
    QgsPointXY,
    QgsWkbTypes,
)

from ...core.declare.topic import Values
from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...core.regional.basins import Basins, GeoJson, nldi_url
from ...core.sources.download.search import overlap
from ...core.sources.identity import needs_naming
from ...core.sources.usgs.agency import CONTIGUOUS_STATES
from ...i18n import tr
from ..home import home_folder
from ..layers.new_layers import wgs84
from ..network import connection_to
from ..study.snapshot import Member, Position
from .areas import named_areas, stated_km2

AREA_TOLERANCE = 0.1
_MOST_KM_OUTSIDE = 1
US_ONLY = tr("Catchment outlines can be had only in the contiguous United States.")
CHECK_THE_OUTLINE = tr("Check the outline: near a confluence it may be the other stream's.")


def is_covered(position: Position) -> bool:
    return overlap(CONTIGUOUS_STATES, (*position, *position))


def is_abroad(member: Member, by_position: bool) -> bool:
    """Another agency's id may be that of a USGS gauge too, whose outline would be the wrong one."""
    is_outside = member.position is not None and not is_covered(member.position)
    return is_outside if by_position or not member.row.agency else needs_naming(member.row.agency)


class Outlines:
    """Make it on the main thread."""

    def __init__(self, refresh: bool = False) -> None:
        self.basins = Basins(home_folder(), connection_to(nldi_url()), refresh)
        self._measure = QgsDistanceArea()
        self._measure.setSourceCrs(wgs84(), QgsCoordinateTransformContext())
        self._measure.setEllipsoid("WGS84")

    def above(self, position: Position, monitor: Monitor) -> tuple[Values, QgsGeometry]:
        """Its values and its outline. Raises BaseflowError if there is none."""
        comid, outline = self.basins.above(*position, monitor)
        shape = _shape_of(outline)
        return self._judged(shape, position, None) | {"comid": comid}, shape

    def of(self, member: Member, site: str | None, monitor: Monitor) -> tuple[Values, QgsGeometry]:
        """Its values and its outline, which is found by position if `site` is None."""
        comid = None
        try:
            if is_abroad(member, site is None):
                raise BaseflowError(US_ONLY)
            if site is not None:
                outline = self.basins.of_gauge(site, monitor)
            elif member.position is None:
                raise BaseflowError(tr("It has no position."))
            else:
                comid, outline = self.basins.above(*member.position, monitor)
            shape = _shape_of(outline)
        except BaseflowError as error:
            return {"basin_note": str(error)}, QgsGeometry()
        areas = named_areas(member.feature.fields())
        areas.pop("basin_km2", None)
        return self._judged(shape, member.position, stated_km2(member, areas)) | {
            "comid": comid
        }, shape

    def _judged(
        self, shape: QgsGeometry, position: Position | None, stated: float | None
    ) -> Values:
        km2, doubts = self._measure.measureArea(shape) / 1e6, {}
        ratio = km2 / stated if stated else None
        if ratio is not None and abs(ratio - 1) > AREA_TOLERANCE:
            text = tr("The outline holds {0:,.1f} km², and the stated area is {1:,.1f} km².")
            doubts["area"] = text.format(km2, stated)
        if position:
            gap = shape.shortestLine(QgsGeometry.fromPointXY(QgsPointXY(*position)))
            if (km := self._measure.measureLength(gap) / 1000) > _MOST_KM_OUTSIDE:
                doubts["position"] = tr("The point lies {0:,.0f} km outside it.").format(km)
        return {
            "basin_km2": km2,
            "area_ratio": ratio,
            "basin_flag": ",".join(doubts),
            "basin_note": " ".join(doubts.values()),
        }


def _shape_of(outline: GeoJson) -> QgsGeometry:
    """The outline as a valid shape, since the service simplifies without regard to topology."""
    shape = QgsGeometry()
    try:
        if (parsed := ogr.CreateGeometryFromJson(json.dumps(outline))) is not None:
            parsed.FlattenTo2D()
            shape.fromWkb(bytes(parsed.ExportToIsoWkb()))
    except RuntimeError:  # GDAL raises it or gives None, as another plugin has set it
        pass
    shape = shape.makeValid()
    shape.convertGeometryCollectionToSubclass(QgsWkbTypes.GeometryType.PolygonGeometry)
    if shape.isEmpty() or shape.type() != QgsWkbTypes.GeometryType.PolygonGeometry:
        raise BaseflowError(
            tr("The NLDI's outline cannot be read. Try again later, with a refresh.")
        )
    shape.convertToMultiType()
    return shape
