"""The mean of a raster over catchments, by QGIS's zonal statistics."""

from __future__ import annotations

import re
import zlib
from collections.abc import Collection, Sequence
from pathlib import Path

from qgis.analysis import QgsZonalStatistics
from qgis.core import (
    Qgis,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsFeature,
    QgsGeometry,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ...core.declare.fields import Field
from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...core.regional.estimates.descriptors import is_area, is_from_flow, may_describe
from ...core.sources.files.vocabulary import plain
from ...i18n import tr
from ..compat import python_value
from ..layers.new_layers import wgs84
from .gauge_model import is_no_data

_LEAST_COVER = 0.8
_NAME_LETTERS = 10


class Raster:
    """Make it on the main thread; `means` runs in a task."""

    def __init__(self, layer: QgsRasterLayer, taken: Collection[str]) -> None:
        _check(layer)
        self.name, self._crs = layer.name(), layer.crs()
        meaning = tr("The mean of band 1 over the catchment.")
        self.field = Field(_field_name(layer.name()), float, layer.name(), meaning)
        if self.field.name in taken:
            text = tr("'{0}' would get the field '{1}', which another has. Rename the raster.")
            raise BaseflowError(text.format(layer.name(), self.field.name))
        self._cell = layer.rasterUnitsPerPixelX(), layer.rasterUnitsPerPixelY()
        self._provider = layer.dataProvider().clone()

    def means(self, outlines: Sequence[QgsGeometry], monitor: Monitor) -> list[float | None]:
        """The outlines are in degrees. None where it has values for under 80% of one."""
        to_grid = QgsCoordinateTransform(wgs84(), self._crs, QgsCoordinateTransformContext())
        found: list[float | None] = []
        for outline in outlines:
            monitor.checkpoint()
            shape = QgsGeometry(outline)
            try:
                shape.transform(to_grid)
            except QgsCsException:
                shape = QgsGeometry()
            found.append(None if shape.isEmpty() else self._mean(shape))
        return found

    def _mean(self, shape: QgsGeometry) -> float | None:
        zone, feature = QgsVectorLayer("MultiPolygon", "", "memory"), QgsFeature()
        zone.setCrs(self._crs)
        shape.convertToMultiType()
        feature.setGeometry(shape)
        zone.dataProvider().addFeature(feature)
        kinds = getattr(Qgis, "ZonalStatistic", None) or QgsZonalStatistics.Statistic
        wanted = kinds.Count | kinds.Mean | kinds.Min | kinds.Max
        QgsZonalStatistics(
            zone, self._provider, self._crs, *self._cell, "", 1, wanted
        ).calculateStatistics(None)
        found = next(zone.getFeatures())
        count, mean, *ends = (python_value(found[n]) for n in ("count", "mean", "min", "max"))
        for end in (end for end in ends if end is not None and is_no_data(end)):
            text = tr(
                "'{0}' holds {1:g}, which looks like a code for no data. Enter it under Layer "
                "Properties › Transparency."
            )
            raise BaseflowError(text.format(self.name, end))
        # QGIS counts the cells whose centres are inside, which is rough for a few of them.
        cells = shape.area() / abs(self._cell[0] * self._cell[1])
        is_covered = count and count >= _LEAST_COVER * cells - cells**0.5
        return float(mean) if is_covered and mean is not None else None


def _check(layer: QgsRasterLayer) -> None:
    names = (layer.name(), Path(layer.source()).stem)
    if any(is_from_flow(plain(name).replace(" ", "_")) for name in names):
        text = tr("'{0}' looks made from flow, so it would flatter the check. Leave it out.")
    elif not (layer.isValid() and layer.crs().isValid() and layer.providerType() == "gdal"):
        text = tr("'{0}' is no raster file with a CRS. Set its CRS, or save it as a GeoTIFF.")
    elif layer.renderer() and layer.renderer().type() == "paletted":
        text = tr(
            "'{0}' holds classes, whose mean says nothing. Make a raster of 1 for one class and 0 "
            "elsewhere."
        )
    else:
        return
    raise BaseflowError(text.format(layer.name()))


def _field_name(layer_name: str) -> str:
    """One that a shapefile keeps and the estimates offer. It follows from the whole name alone."""
    name = re.sub("[^a-z0-9]+", "_", plain(layer_name)).strip("_")
    is_whole = name == plain(layer_name).replace(" ", "_") and len(name) <= _NAME_LETTERS
    if is_whole and name[:1].isalpha() and may_describe(name) and not is_area(name):
        return name
    stem = name if name[:1].isalpha() else f"r{name}"
    return (
        f"{stem[: _NAME_LETTERS - 4].replace('_', '')}_{zlib.crc32(layer_name.encode()) % 1000:03}"
    )
