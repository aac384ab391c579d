"""Estimates the BFI on a grid, and writes it as a GeoTIFF."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal, ogr, osr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsRasterLayer,
    QgsRectangle,
    QgsReferencedRectangle,
    QgsUnitTypes,
)

from ...core.daily.spells import Array
from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...i18n import tr
from ..maps.regional_styles import show_surface
from ..output.read_back import gdal_errors
from ..output.writer import replacing
from .estimates import legend_lines
from .gauge_model import GaugeModel, fit_gauges
from .products import SURFACE, Account
from .projection import extent_in, true_to_scale
from .snapshot import Snapshot

FORMAT_VERSION = 1
NO_DATA = -9999.0
_USUAL_CELLS_ACROSS, _MOST_CELLS = 500, 25_000_000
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


@dataclass(frozen=True)
class Surface:
    """What is left unset is chosen to suit the gauges."""

    gauges: Snapshot
    path: Path
    field_name: str = "bfi"
    crs: QgsCoordinateReferenceSystem = field(default_factory=QgsCoordinateReferenceSystem)
    extent: QgsReferencedRectangle | None = None
    cell_km: float | None = None
    reach_km: float | None = None
    mask: Snapshot | None = None

    def write(self, monitor: Monitor) -> WrittenSurface:
        if self.path.suffix.lower() not in (".tif", ".tiff"):
            raise BaseflowError(tr("The surface is a GeoTIFF. Give the file the ending .tif."))
        fitted = fit_gauges(self.gauges, monitor, self.field_name)
        reach = self.reach_km or fitted.model.reach_km
        grid = self._grid(fitted, reach)
        if not (is_wanted := self._wanted_cells(grid, monitor)).any():
            raise BaseflowError(tr("The polygons lie outside the surface. Choose others, or none."))
        bands = _estimated(fitted, grid, is_wanted, reach, monitor)
        if np.isnan(bands).all():
            text = tr(
                "No cell lies within {0:,.0f} km of a gauge. Choose another area, or a longer "
                "reach."
            )
            raise BaseflowError(text.format(reach))
        cells = tr(
            "A cell stands for a stream there that is like those gauged. Cells over {0:,.0f} km "
            "from a gauge are blank. The σ of the others runs from {1:.3f} to {2:.3f}, and the 90% "
            "interval is ± 1.645 σ."
        )
        paragraphs = [
            *fitted.paragraphs,
            cells.format(reach, np.nanmin(bands[1]), np.nanmax(bands[1])),
        ]
        account = Account(
            SURFACE, tr("Estimated BFI"), self.gauges.layer_id, fitted.results, paragraphs
        )
        sd_range = float(np.nanmin(bands[1])), float(np.nanmax(bands[1]))
        written = WrittenSurface(self.path, account, fitted, sd_range)
        with replacing(self.path, monitor) as new:
            with gdal_errors():
                _save(new.path, grid, bands, account)
            new.dress(written.present)
        fitted.warn(monitor.warn)
        return written

    def _grid(self, fitted: GaugeModel, reach_km: float) -> Grid:
        positions = list(fitted.model.gauges[["lon", "lat"]].itertuples(index=False, name=None))
        crs = true_to_scale(self.crs, positions)
        per_km = QgsUnitTypes.fromUnitToUnitFactor(
            QgsUnitTypes.DistanceUnit.DistanceKilometers, crs.mapUnits()
        )
        extent = extent_in(crs, self.gauges.transform_context, self.extent or positions)
        if self.extent is None:
            extent.grow(reach_km * per_km)
        longest = max(extent.width(), extent.height())
        if not 0 < longest < math.inf:
            raise BaseflowError(
                tr("The gauges span no area. Give the surface an extent and a reach.")
            )
        grid = Grid(
            crs, extent, self.cell_km * per_km if self.cell_km else longest / _USUAL_CELLS_ACROSS
        )
        if math.prod(grid.shape) > _MOST_CELLS:
            text = tr(
                "The surface would have {0:,} × {1:,} cells, and {2:,} is the most. Take larger "
                "cells."
            )
            raise BaseflowError(text.format(*grid.shape, _MOST_CELLS))
        return grid

    def _wanted_cells(self, grid: Grid, monitor: Monitor) -> Array:
        if self.mask is None:
            return np.ones(grid.shape, bool)
        self.mask.require_positions()
        context = self.mask.transform_context
        to_grid = QgsCoordinateTransform(self.mask.crs, grid.crs, context)
        # Clipped first, since the far side of the world may have no place in the grid's CRS.
        window = extent_in(self.mask.crs, context, QgsReferencedRectangle(grid.extent, grid.crs))
        window.scale(1.1)
        store = ogr.GetDriverByName("Memory").CreateDataSource("")
        shapes = store.CreateLayer("mask", _reference(grid.crs))
        for member in self.mask.members(monitor):
            shape: QgsGeometry = member.feature.geometry()
            if not shape.boundingBox().intersects(window):
                continue
            shape = shape.clipped(window).densifyByDistance(window.width() / 100)
            try:
                shape.transform(to_grid)
            except QgsCsException:
                continue
            if not shape.isEmpty():
                feature = ogr.Feature(shapes.GetLayerDefn())
                feature.SetGeometry(ogr.CreateGeometryFromWkb(bytes(shape.asWkb())))
                shapes.CreateFeature(feature)
        raster = grid.new_raster("MEM", "", 1, gdal.GDT_Byte)
        gdal.RasterizeLayer(raster, [1], shapes, burn_values=[1], options=["ALL_TOUCHED=TRUE"])
        return np.frombuffer(raster.ReadRaster(), np.uint8).reshape(grid.shape) > 0


@dataclass(frozen=True)
class WrittenSurface:
    path: Path
    account: Account
    fitted: GaugeModel
    sd_range: tuple[float, float]

    def present(self, layer: QgsRasterLayer) -> None:
        self.account.attach_to(layer)
        show_surface(layer, legend_lines(self.fitted), self.sd_range)

    def open(self, name: str) -> QgsRasterLayer:
        """Call this on the main thread."""
        layer = QgsRasterLayer(str(self.path), name)
        self.present(layer)
        return layer


def _reference(crs: QgsCoordinateReferenceSystem) -> Any:
    reference = osr.SpatialReference(crs.toWkt())
    reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return reference


def _estimated(
    fitted: GaugeModel, grid: Grid, is_wanted: Array, reach_km: float, monitor: Monitor
) -> Array:
    """The estimate and σ, each with the grid's shape."""
    to_degrees = osr.CoordinateTransformation(
        _reference(grid.crs), _reference(QgsCoordinateReferenceSystem("EPSG:4326"))
    )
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
        lon, lat, _ = np.array(to_degrees.TransformPoints(np.column_stack((x, y)).tolist())).T
        on_globe = np.isfinite(lon + lat)
        found = fitted.model.surface(lat[on_globe], lon[on_globe], reach_km)
        bands[:, top + rows[on_globe], columns[on_globe]] = found
    return bands


def _save(path: Path, grid: Grid, bands: Array, account: Account) -> None:
    raster = grid.new_raster(
        "GTiff", str(path), 2, gdal.GDT_Float32, "COMPRESS=DEFLATE", "TILED=YES"
    )
    raster.SetMetadata(
        {
            "TIFFTAG_IMAGEDESCRIPTION": " ".join(account.paragraphs),
            "BASEFLOW_MAPPER_FORMAT": str(FORMAT_VERSION),
        }
    )
    for number, label in enumerate((tr("Estimated BFI"), tr("σ of the estimate"))):
        band = raster.GetRasterBand(number + 1)
        band.SetDescription(label)
        band.SetNoDataValue(NO_DATA)
        band.WriteRaster(
            0, 0, *grid.shape[::-1], np.nan_to_num(bands[number], nan=NO_DATA).tobytes()
        )
    raster.FlushCache()
