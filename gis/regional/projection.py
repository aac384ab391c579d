"""A projection in which a region's distances are true enough for a raster or a scale bar."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsPointXY,
    QgsRectangle,
    QgsReferencedRectangle,
)

from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...core.regional.estimates.space import on_sphere
from ...i18n import tr
from ..layers.new_layers import wgs84
from ..study.snapshot import Position
from ..tasks import lasting_crs
from ..transform_trouble import rule_out_a_lost_grid


def true_to_scale(
    preferred: QgsCoordinateReferenceSystem, positions: Sequence[Position], monitor: Monitor
) -> QgsCoordinateReferenceSystem:
    """`preferred` if it suits these positions; or else an equal-area one around them."""
    lon, lat = np.array(positions).T
    is_for_here = preferred.bounds().isEmpty() or preferred.bounds().buffered(3).contains(
        QgsPointXY(np.median(lon), np.median(lat))
    )
    is_world_map = preferred.isGeographic() or preferred.projectionAcronym() in ("merc", "eqc")
    if preferred.isValid() and is_for_here and not is_world_map:
        return preferred
    x, y, z = on_sphere(lat, lon).mean(axis=0)
    north, east = np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)])
    centred = f"+proj=laea +lat_0={north:.0f} +lon_0={east:.0f} +datum=WGS84 +units=m +no_defs"
    return lasting_crs(f"PROJ:{centred}", monitor)


def extent_in(
    crs: QgsCoordinateReferenceSystem,
    context: QgsCoordinateTransformContext,
    around: Sequence[Position] | QgsReferencedRectangle,
) -> QgsRectangle:
    source = around.crs() if isinstance(around, QgsReferencedRectangle) else wgs84()
    transform = QgsCoordinateTransform(source, crs, context)
    try:
        if isinstance(around, QgsReferencedRectangle):
            return transform.transformBoundingBox(around)
        points = [transform.transform(QgsPointXY(*position)) for position in around]
    except QgsCsException:
        rule_out_a_lost_grid(transform)
        raise BaseflowError(
            tr("The area lies outside the map's CRS. Zoom in, or choose another CRS.")
        ) from None
    x, y = [point.x() for point in points], [point.y() for point in points]
    return QgsRectangle(min(x), min(y), max(x), max(y))
