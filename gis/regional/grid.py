"""A grid of cells over a region, and the model's estimates on it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from osgeo import gdal, ogr, osr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsGeometry,
    QgsRectangle,
    QgsReferencedRectangle,
)

from ...core.daily.spells import Array
from ...core.monitor import Monitor
from ..study.snapshot import Snapshot
from ..transform_trouble import rule_out_a_lost_grid
from .gauge_model import GaugeModel
from .projection import extent_in

_TILE = 14  # cells along the side of a square that is estimated together


@dataclass(frozen=True)
class Grid:
    crs: QgsCoordinateReferenceSystem
    extent: QgsRectangle
    cell: float  # in the CRS's unit

    @property
    def shape(self) -> tuple[int, int]:
        sides = self.extent.height(), self.extent.width()
        rows, columns = (max(math.ceil(side / self.cell - 1e-6), 1) for side in sides)
        return rows, columns

    def new_raster(self, driver: str, path: str, bands: int, kind: int, *options: str) -> Any:
        raster = gdal.GetDriverByName(driver).Create(
            path, *self.shape[::-1], bands, kind, list(options)
        )
        if raster is None:
            raise OSError(gdal.GetLastErrorMsg())
        raster.SetGeoTransform(
            (self.extent.xMinimum(), self.cell, 0, self.extent.yMaximum(), 0, -self.cell)
        )
        raster.SetProjection(self.crs.toWkt())
        return raster


def cells_inside(mask: Snapshot, grid: Grid, monitor: Monitor) -> Array:
    mask.require_positions()
    context = mask.transform_context
    to_grid = QgsCoordinateTransform(mask.crs, grid.crs, context)
    # Clipped first, since the far side of the world may have no place in the grid's CRS.
    window = extent_in(mask.crs, context, QgsReferencedRectangle(grid.extent, grid.crs))
    window.scale(1.1)
    store = ogr.GetDriverByName("Memory").CreateDataSource("")
    shapes = store.CreateLayer("mask", _reference(grid.crs))
    for member in mask.members(monitor):
        shape: QgsGeometry = member.feature.geometry()
        if not shape.boundingBox().intersects(window):
            continue
        shape = shape.clipped(window)
        if shape.isEmpty():  # QGIS crashes in densifying it
            continue
        shape = shape.densifyByDistance(window.width() / 100)
        try:
            shape.transform(to_grid)
        except QgsCsException:
            rule_out_a_lost_grid(to_grid)
            continue
        if not shape.isEmpty():
            feature = ogr.Feature(shapes.GetLayerDefn())
            feature.SetGeometry(ogr.CreateGeometryFromWkb(bytes(shape.asWkb())))
            shapes.CreateFeature(feature)
    raster = grid.new_raster("MEM", "", 1, gdal.GDT_Byte)
    gdal.RasterizeLayer(raster, [1], shapes, burn_values=[1], options=["ALL_TOUCHED=TRUE"])
    return np.frombuffer(raster.ReadRaster(), np.uint8).reshape(grid.shape) > 0


def _reference(crs: QgsCoordinateReferenceSystem) -> Any:
    reference = osr.SpatialReference(crs.toWkt())
    reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return reference


def _transformed(points: list[Any], transformation: Any) -> list[Any]:
    """Infinite where it fails, even if GDAL has been told to raise, as newer QGIS tells it."""
    try:
        return list(transformation.TransformPoints(points))
    except RuntimeError:
        if len(points) == 1:
            return [(math.inf,) * 3]
        return [moved for point in points for moved in _transformed([point], transformation)]


def estimated_cells(
    fitted: GaugeModel, grid: Grid, is_wanted: Array, reach_km: float, monitor: Monitor
) -> Array:
    """The estimate and σ, each with the grid's shape."""
    degrees = QgsCoordinateReferenceSystem("EPSG:4326")
    to_degrees = osr.CoordinateTransformation(_reference(grid.crs), _reference(degrees))
    bands = np.full((2, *grid.shape), np.nan, np.float32)
    for top in range(0, grid.shape[0], _TILE):
        monitor.checkpoint()
        monitor.progress(40 + 60 * top / grid.shape[0])
        # Column by column, so that the cells of one batch lie together.
        columns, rows = np.nonzero(is_wanted[top : top + _TILE].T)
        if not len(rows):
            continue
        x = grid.extent.xMinimum() + (columns + 0.5) * grid.cell
        y = grid.extent.yMaximum() - (top + rows + 0.5) * grid.cell
        lon, lat, _ = np.array(_transformed(np.column_stack((x, y)).tolist(), to_degrees)).T
        on_globe = np.isfinite(lon + lat)
        if not on_globe.all():
            rule_out_a_lost_grid(
                QgsCoordinateTransform(grid.crs, degrees, QgsCoordinateTransformContext())
            )
        found = fitted.model.surface(lat[on_globe], lon[on_globe], reach_km)
        bands[:, top + rows[on_globe], columns[on_globe]] = found
    return bands
