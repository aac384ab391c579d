"""Finds gauges within a shape in any CRS."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
)

from ..core.errors import BaseflowError
from ..core.monitor import Monitor
from ..core.sources.download.reader import AgencyReader
from ..core.sources.download.search import Box, Search
from ..core.sources.finding import ask_all, doubts_about
from ..core.sources.gauge import GaugeInfo
from ..i18n import tr
from .layers.new_layers import wgs84
from .transform_trouble import rule_out_a_lost_grid


@dataclass(frozen=True)
class Region:
    shape: QgsGeometry
    crs: QgsCoordinateReferenceSystem
    context: QgsCoordinateTransformContext

    @classmethod
    def of_features(
        cls,
        features: Iterable[QgsFeature],
        crs: QgsCoordinateReferenceSystem,
        context: QgsCoordinateTransformContext,
    ) -> Region:
        shapes = [feature.geometry().makeValid() for feature in features if feature.hasGeometry()]
        return cls(QgsGeometry.unaryUnion(shapes), crs, context)

    def boxes(self) -> list[Box]:
        """In WGS 84: one, or two where the region straddles the 180th meridian."""
        problem = tr(
            "The area to search has no place on the globe. Give the project a CRS, or zoom in."
        )
        if not self.crs.isValid() or self.shape.isEmpty():
            raise BaseflowError(problem)
        transform = QgsCoordinateTransform(self.crs, wgs84(), self.context)
        try:
            box = transform.transformBoundingBox(self.shape.boundingBox())
            if box.width() > 180 and not self.crs.isGeographic():
                wrapped = transform.transformBoundingBox(
                    self.shape.boundingBox(), handle180Crossover=True
                )
                box = wrapped if wrapped.xMinimum() - wrapped.xMaximum() - 180 > 0 else box
        except QgsCsException:
            rule_out_a_lost_grid(transform)
            raise BaseflowError(problem) from None
        west, east = (round(min(max(x, -180), 180), 6) for x in (box.xMinimum(), box.xMaximum()))
        south, north = (round(min(max(y, -90), 90), 6) for y in (box.yMinimum(), box.yMaximum()))
        if west > east:
            return [(west, south, 180, north), (-180, south, east, north)]
        return [(west, south, east, north)]

    def holding(self, gauges: list[GaugeInfo]) -> list[GaugeInfo]:
        """Those inside the shape, and those without a position, which are counted later."""
        transform = QgsCoordinateTransform(wgs84(), self.crs, self.context)
        engine = QgsGeometry.createGeometryEngine(self.shape.constGet())
        engine.prepareGeometry()

        def is_inside(position: tuple[float, float]) -> bool:
            try:
                point = QgsGeometry.fromPointXY(transform.transform(QgsPointXY(*position)))
            except QgsCsException:
                rule_out_a_lost_grid(transform)
                return False
            return bool(engine.intersects(point.constGet()))

        return [gauge for gauge in gauges if gauge.position is None or is_inside(gauge.position)]


def find_gauges(
    readers: Sequence[AgencyReader], search: Search, regions: Sequence[Region], monitor: Monitor
) -> list[GaugeInfo]:
    """Those that lie in all of the regions."""
    boxes = regions[0].boxes() if regions else [search.bbox]

    def ask(reader: AgencyReader, own: Monitor) -> list[GaugeInfo]:
        found = {
            gauge.site_no: gauge
            for box in boxes
            for gauge in reader.find_gauges(dataclasses.replace(search, bbox=box), own)
        }
        return list(found.values())

    gauges = ask_all(readers, ask, monitor)
    for region in regions:
        gauges = region.holding(gauges)
    for doubt in doubts_about(gauges, search):
        monitor.warn(doubt)
    return gauges
