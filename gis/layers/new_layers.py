"""Layers that the plugin makes. They are GeoPackages, so that a saved project keeps them."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache, partial
from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...core.sources.gauge import GAUGE_FIELDS, GaugeInfo
from ...core.topics.catalogue import FIELDS
from ...i18n import tr
from ..home import home_folder
from ..maps.styles import show_plain_gauges
from ..output.open_layers import layer_file
from ..output.scratch import takes_files
from ..output.tables import TableShape, rows_of, write_geopackage
from ..tasks import lasting_crs
from ..transform_trouble import rule_out_a_lost_grid
from .aliases import label_gauge_fields
from .credit import credit_agencies
from .features import as_number
from .obstacles import numbers_stored_as_text
from .ownership import note_new_fields, our_fields
from .schema import qgs_field, qgs_fields, renamed_aside
from .stored_configs import ConfigParser, config_text, stored_texts


def wgs84() -> QgsCoordinateReferenceSystem:
    return QgsCoordinateReferenceSystem("EPSG:4326")


def gauge_fields() -> QgsFields:
    return qgs_fields(map(qgs_field, GAUGE_FIELDS))


def gauge_table() -> TableShape:
    return TableShape(gauge_fields(), QgsWkbTypes.Type.Point, wgs84())


def gauge_features(gauges: Iterable[GaugeInfo], monitor: Monitor | None = None) -> list[QgsFeature]:
    """Points in WGS 84. Gauges without a position are left out."""
    features, fields = [], gauge_fields()
    crs_of = cache(partial(lasting_crs, monitor=monitor or Monitor()))
    for gauge in gauges:
        if gauge.position is None:
            continue
        point = QgsPointXY(*gauge.position)
        if gauge.position_crs != "EPSG:4326":
            crs = crs_of(gauge.position_crs)
            to_degrees = QgsCoordinateTransform(crs, wgs84(), QgsCoordinateTransformContext())
            try:
                point = to_degrees.transform(point)
            except QgsCsException:
                rule_out_a_lost_grid(to_degrees)
                text = tr("The position of {0} lies outside {1}. Correct it in its file.")
                raise BaseflowError(text.format(gauge.site_no, gauge.position_crs)) from None
        feature = QgsFeature(fields)
        feature.setGeometry(QgsGeometry.fromPointXY(point))
        feature.setAttributes([getattr(gauge, field.name) for field in GAUGE_FIELDS])
        features.append(feature)
    return features


def skipped_note(count: int) -> str:
    text = tr(
        "{0} gauge(s) (has|have) no coordinates and (was|were) skipped. To run (it|them), add "
        "a layer of your own with (its|their) id."
    )
    return text.format(count)


def free_name(name: str) -> str:
    """The name, with a number if a layer of the project has it already."""
    numbered = (f"{name} {number}" for number in itertools.count(2))
    names = itertools.chain([name], numbered)
    return next(free for free in names if not QgsProject.instance().mapLayersByName(free))


def profile_layers_folder() -> Path:
    return home_folder() / "layers"


def free_path(name: str, suffix: str = ".gpkg") -> Path:
    """A new file's path: beside the project once that is saved, and in the profile until then."""
    project_folder = QgsProject.instance().absolutePath()
    is_writable = project_folder and takes_files(Path(project_folder))
    folder = Path(project_folder) if is_writable else profile_layers_folder()
    stem = re.sub(r"\W+", "_", name.lower()).strip("_")[:60] or "gauges"
    paths = (folder / f"{stem}_{number}{suffix}" for number in itertools.count(1))
    with suppress(OSError):  # whatever writes there reports it
        folder.mkdir(parents=True, exist_ok=True)
    return next(path for path in paths if not path.exists())


def write_gauges(path: Path, gauges: Sequence[GaugeInfo], monitor: Monitor) -> int:
    """Writes the gauges that have a position, and gives their number. Safe to call in a task."""
    features = gauge_features(gauges, monitor)
    if features:
        write_geopackage(path, gauge_table(), rows_of(features), monitor=monitor)
    return len(features)


def describe_gauges(layer: QgsVectorLayer) -> None:
    label_gauge_fields(layer)
    credit_agencies(layer)


def open_gauges(path: Path, name: str) -> QgsVectorLayer:
    layer = QgsVectorLayer(str(path), free_name(name), "ogr")
    describe_gauges(layer)
    layer.setDisplayExpression('coalesce("name", "site_no")')
    show_plain_gauges(layer)
    return layer


def writable_copy(
    layer: QgsVectorLayer, clashing: set[str]
) -> tuple[QgsVectorLayer, dict[int, int]]:
    """A copy with the user's clashing fields renamed, and each feature's id in it."""
    name = free_name(tr("{0} (baseflow)").format(layer.name()))
    path, features = free_path(name), list(layer.getFeatures())
    new_ids = {feature.id(): number for number, feature in enumerate(features, start=1)}
    fields, rows = renamed_aside(layer.fields(), clashing), rows_of(features)
    for name in numbers_stored_as_text(layer):
        index = layer.fields().lookupField(name)
        fields[index] = qgs_field(FIELDS[name])
        for attributes, _ in rows:
            attributes[index] = as_number(attributes[index], FIELDS[name].kind)
    write_geopackage(path, TableShape(qgs_fields(fields), layer.wkbType(), layer.crs()), rows)
    copy = QgsVectorLayer(str(path), name, "ogr")
    if ours := our_fields(layer):
        note_new_fields(copy, ours)
        _copy_long_configs(layer, copy)
    copy.selectByIds([new_ids[old] for old in layer.selectedFeatureIds()])
    return copy, new_ids


def _copy_long_configs(layer: QgsVectorLayer, copy: QgsVectorLayer) -> None:
    """Those that a shapefile keeps in files beside it."""
    parser = ConfigParser(layer)
    for text in stored_texts(layer):
        if text.startswith("#") and parser.if_readable(text):
            config_text(parser.as_stored(text), len(text), layer_file(copy))
