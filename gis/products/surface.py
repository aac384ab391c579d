"""A surface: the BFI estimated on a grid, as a GeoTIFF."""

from __future__ import annotations

import json
import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsMapLayer,
    QgsPointXY,
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterDestination,
    QgsReferencedRectangle,
    QgsUnitTypes,
)

from ...core.daily.spells import Array
from ...core.declare.fields import STATUS
from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...i18n import tr
from ..maps.backdrop import backdrop_layers
from ..maps.regional_styles import restyle_surface, show_surface
from ..output.new_file import NewFile
from ..output.read_back import gdal_errors
from ..regional.gauge_model import SCORES, GaugeModel, fit_gauges, is_flow
from ..regional.grid import Grid, cells_inside, estimated_cells
from ..regional.projection import extent_in, true_to_scale
from ..study.account import Account
from ..study.file_accounts import ACCOUNT_TAG, FORMAT_TAG, tags_of
from ..study.kind import OUTPUT, ProductKind, Work, bfi_parameter, gauges_parameter
from ..study.order import Order, crs_value
from ..study.product import LayerProduct
from ..study.snapshot import Snapshot

FORMAT_VERSION = 1
NO_DATA = -9999.0
_USUAL_CELLS_ACROSS, _MOST_CELLS = 500, 25_000_000
_LEAST_SHARE_ON_LAND, _GAUGES_TRIED = 0.6, 30
_DESCRIPTION_TAG = "TIFFTAG_IMAGEDESCRIPTION"


@dataclass(kw_only=True)
class SurfaceProduct(LayerProduct):
    band_name: str
    grid: Grid
    bands: Array  # the estimate, and its σ

    def save(self, new: NewFile, table: str) -> None:
        with gdal_errors():
            raster = self.grid.new_raster(
                "GTiff", str(new.path), 2, gdal.GDT_Float32, "COMPRESS=DEFLATE", "TILED=YES"
            )
            raster.SetMetadata(
                {
                    _DESCRIPTION_TAG: " ".join(self.paragraphs),
                    FORMAT_TAG: str(FORMAT_VERSION),
                    ACCOUNT_TAG: json.dumps(self.account.stored()),
                }
            )
            for number, label in enumerate((self.band_name, tr("σ of the estimate"))):
                cells = np.nan_to_num(self.bands[number], nan=NO_DATA).tobytes()
                band = raster.GetRasterBand(number + 1)
                band.SetDescription(label)
                band.SetNoDataValue(NO_DATA)
                band.WriteRaster(0, 0, *self.grid.shape[::-1], cells)
            raster.FlushCache()
            del band, raster  # which closes the file


@dataclass(frozen=True)
class Surface:
    """What is None is chosen to suit the gauges."""

    gauges: Snapshot
    field_name: str
    crs: QgsCoordinateReferenceSystem
    extent: QgsReferencedRectangle | None
    cell_km: float | None
    reach_km: float | None
    mask: Snapshot | None
    land: Snapshot | None  # the world's, which serves where there is no mask

    def make(self, monitor: Monitor) -> SurfaceProduct:
        if is_flow(self.field_name):
            text = tr("'{0}' is not a BFI. A flow needs each place's area: estimate it at points.")
            raise BaseflowError(text.format(self.field_name))
        fitted = fit_gauges(self.gauges, monitor, self.field_name)
        reach = self.reach_km or fitted.model.reach_km
        grid = self._grid(fitted, reach, monitor)
        is_wanted = self._wanted_cells(grid, fitted, monitor)
        if not is_wanted.any():
            raise BaseflowError(tr("The polygons lie outside the surface. Choose others, or none."))
        bands = estimated_cells(fitted, grid, is_wanted, reach, monitor)
        if np.isnan(bands).all():
            text = tr(
                "No cell lies within {0:,.0f} km of a gauge. Choose another area, or a longer "
                "reach."
            )
            raise BaseflowError(text.format(reach))
        cells = tr(
            "A cell stands for a stream there that is like those gauged. Cells over {0:,.0f} km "
            "from a gauge are blank. The standard deviation (σ) of an estimate runs from {1:.3f} "
            "to "
            "{2:.3f}, and its 90% interval is ± 1.645 σ."
        )
        sd_range = float(np.nanmin(bands[1])), float(np.nanmax(bands[1]))
        fitted.warn(monitor.warn)
        return SurfaceProduct(
            title=tr("Surface of estimated {0}").format(fitted.quantity),
            paragraphs=[*fitted.paragraphs, cells.format(reach, *sd_range)],
            news=str(fitted.model.check),
            finding=fitted.finding,
            numbers=fitted.scores,
            settled={"crs": crs_value(self.crs)},
            caption=fitted.caption,
            style=partial(show_surface, caption=fitted.caption, sd_range=sd_range),
            restyle=partial(restyle_surface, caption=fitted.caption, sd_range=sd_range),
            band_name=tr("Estimated {0}").format(fitted.quantity),
            grid=grid,
            bands=bands,
        )

    def _wanted_cells(self, grid: Grid, fitted: GaugeModel, monitor: Monitor) -> Array:
        if self.mask:
            return cells_inside(self.mask, grid, monitor)
        # The world map is coarse, and lacks small islands.
        if self.land and _share_on(self.land, fitted, monitor) >= _LEAST_SHARE_ON_LAND:
            is_land = cells_inside(self.land, grid, monitor)
            if is_land.any():
                return is_land
        return np.ones(grid.shape, bool)

    def _grid(self, fitted: GaugeModel, reach_km: float, monitor: Monitor) -> Grid:
        positions = list(fitted.model.gauges[["lon", "lat"]].itertuples(index=False, name=None))
        crs = true_to_scale(self.crs, positions, monitor)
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


def _share_on(land: Snapshot, fitted: GaugeModel, monitor: Monitor) -> float:
    positions = fitted.model.gauges[["lon", "lat"]].to_numpy()
    step = math.ceil(len(positions) / _GAUGES_TRIED)
    points = [QgsGeometry.fromPointXY(QgsPointXY(*position)) for position in positions[::step]]
    shapes = [member.feature.geometry() for member in land.members(monitor)]
    return sum(
        any(shape.contains(point) for shape in shapes if shape.boundingBoxIntersects(point))
        for point in points
    ) / len(points)


def _prepare(order: Order) -> Work:
    values, field = order.values, order.values.get("FIELD") or "bfi"
    gauges = order.gauges(having=[field, STATUS.name])
    choices = QgsCoordinateReferenceSystem(values.get("crs") or ""), order.project.crs()
    return Surface(
        gauges,
        field,
        next((crs for crs in choices if crs.isValid()), gauges.crs),
        order.extent("EXTENT"),
        values.get("CELL_KM") or None,
        values.get("REACH_KM") or None,
        order.features("MASK") if "MASK" in order.layers else None,
        None if values.get("WITH_SEA") else next(map(Snapshot, backdrop_layers()), None),
    ).make


def _recognise(layer: QgsMapLayer) -> None:
    """Styles and describes a surface from its own tags, for one that came without its .qml."""
    if FORMAT_TAG not in (tags := tags_of(layer)):
        return
    if ACCOUNT_TAG in tags:
        account = Account.from_stored(json.loads(tags[ACCOUNT_TAG]))
    else:  # of release 1.1
        account = Account(KIND.name, tr("Estimated BFI"), "", [tags.get(_DESCRIPTION_TAG, "")])
    account.attach_to(layer)
    raster = gdal.Open(layer.source())
    caption = account.caption or [tr("Estimated, not measured")]
    show_surface(layer, caption, raster.GetRasterBand(2).ComputeRasterMinMax())


def _parameters() -> list[QgsProcessingParameterDefinition]:
    real, polygons = (
        QgsProcessingParameterNumber.Type.Double,
        QgsProcessing.SourceType.TypeVectorPolygon,
    )
    return [
        gauges_parameter(),
        bfi_parameter(),
        QgsProcessingParameterExtent("EXTENT", tr("Extent"), optional=True),
        QgsProcessingParameterFeatureSource(
            "MASK", tr("Only inside these polygons"), [polygons], optional=True
        ),
        QgsProcessingParameterNumber("CELL_KM", tr("Cell size (km)"), real, None, True, 0.001),
        QgsProcessingParameterNumber(
            "REACH_KM", tr("Blank beyond (km from a gauge)"), real, None, True, 0.001
        ),
        QgsProcessingParameterBoolean("WITH_SEA", tr("Also over the sea"), False, True),
        QgsProcessingParameterRasterDestination(OUTPUT, tr("Estimated BFI")),
    ]


KIND = ProductKind(
    name="surface",
    algorithm="surface",
    label=tr("Surface of estimated BFI"),
    help=tr(
        "Writes a GeoTIFF with the BFI estimated from position in band 1, and its σ in band 2. "
        "A cell stands for a stream there that is like those gauged. Cells beyond reach of a "
        "gauge are blank.\n\nUnless you set them, the longer side has 500 cells, and the reach "
        "is the distance within which 95% of the gauges have their nearest neighbour."
    ),
    menu=tr("Surface of estimated BFI…"),
    place=22,
    layer_name=tr("Surface of estimated BFI"),
    parameters=_parameters,
    prepare=_prepare,
    numbers=SCORES,
    suffix=".tif",
    lies_lowest=True,
    widens_map=True,
    recognise=_recognise,
)
