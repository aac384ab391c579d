"""The size of a gauge's or a place's catchment."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from qgis.core import QgsDistanceArea, QgsFields, QgsGeometry, QgsVectorLayer, QgsWkbTypes

from ...core.daily.record import positive_number
from ...core.daily.units import KM2_PER_SQMI
from ...core.errors import BaseflowError
from ...core.regional.estimates.descriptors import is_area
from ...i18n import tr
from ..layers.features import area_unit_named
from ..layers.stored_configs import stored_configs
from ..study.snapshot import Member, Snapshot

AREA_UNITS = {"km2": "km²", "mi2": "mi²"}
AreaFields = Mapping[str, str]  # their units, by name; the first with a value stands


def named_areas(fields: QgsFields) -> dict[str, str]:
    """The area that a run used, and then the fields whose names give their unit."""
    units = {name: area_unit_named(name) for name in fields.names() if is_area(name)}
    outlines_last = sorted(units, key=lambda name: name == "basin_km2")
    own = {"bf_area": "mi2"} if "bf_area" in units else {}
    return own | {name: unit for name in outlines_last if (unit := units[name])}


def place_areas(
    places: QgsFields, gauges: QgsVectorLayer, chosen: str = "", unit: str = ""
) -> dict[str, str]:
    """A field with the name of the gauges' own area field is taken to have its unit."""
    alike = {
        config.area_field: config.area_unit
        for config in stored_configs(gauges)
        if config.area_field and places.lookupField(config.area_field) >= 0
    }
    if unit and not chosen:
        raise BaseflowError(tr("A unit of area was chosen without a field. Choose the field too."))
    if not chosen:
        return alike | {name: own for name, own in named_areas(places).items() if name not in alike}
    if places.lookupField(chosen) < 0:
        raise BaseflowError(tr("The places have no field '{0}'. Choose another.").format(chosen))
    if not (unit := unit or area_unit_named(chosen) or alike.get(chosen, "")):
        raise BaseflowError(tr("The name '{0}' gives no unit. Choose its unit.").format(chosen))
    return {chosen: unit}


def stated_km2(member: Member, fields: AreaFields) -> float | None:
    for name, unit in fields.items():
        if area := positive_number(member[name]):
            return area * (KM2_PER_SQMI if unit == "mi2" else 1)
    return None


def areas_km2(layer: Snapshot, members: Sequence[Member], fields: AreaFields) -> list[float | None]:
    """As stated, or else of the polygons."""
    measure = QgsDistanceArea()
    measure.setSourceCrs(layer.crs, layer.transform_context)
    measure.setEllipsoid("WGS84")

    def of_shape(shape: QgsGeometry) -> float | None:
        is_polygon = shape.type() == QgsWkbTypes.GeometryType.PolygonGeometry
        return positive_number(measure.measureArea(shape) / 1e6) if is_polygon else None

    return [stated_km2(one, fields) or of_shape(one.feature.geometry()) for one in members]
