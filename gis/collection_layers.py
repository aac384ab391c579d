"""The layers of a collection: its gauges, and their catchments. Safe to call in a task."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsFeatureRequest,
    QgsGeometry,
    QgsPointXY,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ..core.daily.units import KM2_PER_SQMI
from ..core.declare.fields import Field
from ..core.errors import BaseflowError
from ..core.monitor import Monitor
from ..core.sources.collections.attributes import GRID
from ..core.sources.collections.collection import GaugeCollection
from ..core.sources.gauge import COLLECTION_FIELDS, COLLECTION_PATH
from ..i18n import tr
from .compat import new_field
from .layers.credit import credited
from .layers.features import distinct_texts, value_of
from .layers.new_layers import wgs84
from .layers.schema import qgs_field, qgs_fields
from .maps.regional_styles import show_catchments
from .output.tables import Row, TableShape
from .tasks import lasting_crs
from .transform_trouble import rule_out_a_lost_grid


class CollectionLayers:
    def __init__(self, collection: GaugeCollection, path: str) -> None:
        self.collection = collection
        stations = collection.stations
        own = stations.assign(
            site_no=stations.index,
            area_sqmi=stations["area_km2"] / KM2_PER_SQMI,
            has_flows=stations.index.isin(collection.gauged).astype(int),
            **{COLLECTION_PATH.name: path},
        )
        self._declared: list[Field] = [f for f in COLLECTION_FIELDS if f.name in own]
        taken = {"fid", "geom", "agency", *(field.name for field in COLLECTION_FIELDS)}
        self._descriptors = [name for name in collection.descriptors if name.lower() not in taken]
        table = own[[field.name for field in self._declared]].join(
            collection.descriptors[self._descriptors]
        )
        self._values = table.astype(object).where(table.notna(), None).to_numpy()
        self._places = {site: place for place, site in enumerate(stations.index)}

    @property
    def news(self) -> str:
        collection, count = self.collection, len(self._values)
        text = tr("{0}: {1:,} gauge(s), with {2:,} descriptor(s).")
        parts = [text.format(collection.layout.label, count, len(self._descriptors))]
        if lacking := count - len(collection.gauged):
            parts.append(tr("{0:,} (has|have) no flows in this copy.").format(lacking))
        if unplaced := int(collection.stations[["lat", "lon"]].isna().any(axis=1).sum()):
            text = tr("{0:,} (has|have) no position: add the collection's tables of attributes.")
            parts.append(text.format(unplaced))
        if unsized := int(collection.stations["area_km2"].isna().sum()):
            parts.append(tr("{0:,} (has|have) no area that can be read.").format(unsized))
        return " ".join(parts)

    def table(self, geometry: Any) -> TableShape:
        fields = [
            *map(qgs_field, self._declared),
            *(new_field(n, float) for n in self._descriptors),
        ]
        return TableShape(qgs_fields(fields), geometry, wgs84())

    def describe(self, layer: QgsVectorLayer) -> None:
        for field in self._declared:
            layer.setFieldAlias(layer.fields().lookupField(field.name), field.alias(None))
        layer.setMetadata(credited(layer.metadata(), [self.collection.layout]))

    def present_catchments(self, layer: QgsVectorLayer) -> None:
        self.describe(layer)
        show_catchments(layer)

    def gauges(self, monitor: Monitor) -> Iterator[Row]:
        """On the collection's grid where it has one, since its degrees may be 600 m off."""
        stations, grid = self.collection.stations, self.collection.layout.grid
        places = stations.reindex(columns=["lon", "lat", *GRID]).to_numpy(float).tolist()
        to_degrees = self._to_degrees(lasting_crs(grid[2], monitor)) if grid else None
        for values, (lon, lat, x, y) in zip(self._values, places, strict=True):
            monitor.checkpoint()
            shape = QgsGeometry.fromPointXY(QgsPointXY(x, y))
            if not (to_degrees and x + y == x + y and _is_transformed(shape, to_degrees)):
                is_placed = lon + lat == lon + lat
                shape = QgsGeometry.fromPointXY(QgsPointXY(lon, lat)) if is_placed else None
            yield values.tolist(), shape

    def catchments(self, monitor: Monitor) -> Iterator[Row]:
        """With their gauges' fields. Outlines of gauges that it does not list are passed over."""
        seen = set()
        for path in self.collection.outlines:
            layer, key = self._opened(path)
            to_degrees = self._to_degrees(layer.crs())
            request = QgsFeatureRequest().setSubsetOfAttributes([key], layer.fields())
            for feature in layer.getFeatures(request):
                monitor.checkpoint()
                site, shape = self.collection.own_id(value_of(feature, key)), feature.geometry()
                if (
                    site
                    and site not in seen
                    and not shape.isEmpty()
                    and _is_transformed(shape, to_degrees)
                ):
                    seen.add(site)
                    shape.convertToMultiType()
                    shape.get().dropZValue()
                    yield self._values[self._places[site]].tolist(), shape

    def _opened(self, path: Path) -> tuple[QgsVectorLayer, str]:
        """And its field of ids."""
        layer = QgsVectorLayer(str(path), "", "ogr", QgsVectorLayer.LayerOptions(False))
        keys = self.collection.layout.outline_keys
        key = next((name for name in keys if layer.fields().lookupField(name) >= 0), None)
        is_areas = layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry
        if not (key and is_areas and layer.crs().isValid()):
            text = tr(
                "The outlines in {0} cannot be used: they need polygons, a CRS and the field {1}. "
                "Add the file to the project yourself."
            )
            raise BaseflowError(text.format(path.name, keys[0]))
        return layer, key

    def _to_degrees(self, crs: Any) -> QgsCoordinateTransform:
        return QgsCoordinateTransform(crs, wgs84(), QgsCoordinateTransformContext())


def _is_transformed(shape: QgsGeometry, to_degrees: QgsCoordinateTransform) -> bool:
    try:
        shape.transform(to_degrees)
    except QgsCsException:
        rule_out_a_lost_grid(to_degrees)
        return False
    return True


def collection_of(layer: QgsVectorLayer) -> str:
    """The path of the collection that the layer was made from; empty for any other layer."""
    paths = sorted(distinct_texts(layer, COLLECTION_PATH.name) - {""})
    if len(paths) > 1:
        text = tr("The layer joins several collections. Run each one's gauges apart, then merge.")
        raise BaseflowError(text)
    return "".join(paths)
