"""Gives gauges and places the same descriptors: from StreamCat, and from the user's rasters."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...core.declare.fields import Field
from ...core.declare.topic import Values
from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...core.regional import streamcat
from ...core.regional.fields import DESCRIPTOR_NOTE, STREAMCAT_AREA
from ...core.sources.download.failures import ServiceError
from ...core.sources.site_ids import plain_id, usgs_site
from ...i18n import tr
from ..home import home_folder
from ..layers.layer_notes import recall
from ..layers.new_layers import wgs84
from ..network import connection_to
from ..study.snapshot import Member, Snapshot
from .areas import areas_km2, place_areas
from .outlines import AREA_TOLERANCE, Outlines, is_abroad
from .zonal import Raster

_US_ONLY = tr("StreamCat covers only the contiguous United States. Elsewhere, use rasters.")


@dataclass(frozen=True)
class Described:
    fields: list[Field]
    values: dict[int, Values]  # by feature id; what a failure kept from us is left out
    news: str


class Subject:
    """A layer that is to get descriptors. Make it on the main thread."""

    def __init__(
        self, layer: QgsVectorLayer, gauges: QgsVectorLayer, picked: Sequence[int] | None = None
    ) -> None:
        self.rows = Snapshot(layer, picked)
        self.written = set(recall(layer, "descriptor_fields") or ())  # by us, before
        areas = place_areas(layer.fields(), gauges)
        self.areas = {name: unit for name, unit in areas.items() if name not in self.written}


class Describing:
    """Make it on the main thread; `of` runs in a task."""

    def __init__(
        self,
        uses_streamcat: bool,
        rasters: Sequence[QgsRasterLayer],
        catchments: QgsVectorLayer | None = None,
        refresh: bool = False,
    ) -> None:
        if not (uses_streamcat or rasters):
            raise BaseflowError(tr("Choose StreamCat, or one or more rasters."))
        self._own = list(streamcat.STREAMCAT_FIELDS if uses_streamcat else ())
        self._rasters: list[Raster] = []
        for layer in rasters:
            self._rasters.append(Raster(layer, [field.name for field in self._own]))
            self._own.append(self._rasters[-1].field)
        self._outlines = Outlines(refresh)
        self._catchments = None if catchments is None else Snapshot(catchments)
        connection = connection_to(streamcat.STREAMCAT.url)
        self._streamcat = (
            streamcat.StreamCat(home_folder(), connection, refresh) if uses_streamcat else None
        )

    @property
    def credit(self) -> str:
        return streamcat.CREDIT if self._streamcat else ""

    def fields_for(self, subject: Subject) -> list[Field]:
        """StreamCat's area becomes that of a layer which has none."""
        takes_area = self._streamcat and (
            STREAMCAT_AREA.name in subject.written or not subject.areas
        )
        return [*self._own, *[STREAMCAT_AREA] * bool(takes_area), DESCRIPTOR_NOTE]

    def of(self, subject: Subject, monitor: Monitor) -> Described:
        """Raises BaseflowError if no feature gets anything."""
        layer = subject.rows
        layer.require_positions()
        members = layer.members(monitor)
        values: list[Values] = [{} for _ in members]
        notes: list[list[str]] = [[] for _ in members]
        if self._streamcat:
            self._from_streamcat(self._streamcat, subject, values, notes, monitor)
        if self._rasters:
            self._from_rasters(layer, values, notes, monitor)
        reasons = Counter(note for own in notes for note in own).most_common(1)
        served = sum(any(value is not None for value in own.values()) for own in values)
        if not served:
            reason = reasons[0][0] if reasons else tr("It has no features.")
            raise BaseflowError(tr("'{0}' got no descriptors. {1}").format(layer.name, reason))
        if noted := sum(map(bool, notes)):
            text = tr("'{0}': {1:,} of {2:,} (has|have) a doubt or a gap, in desc_note. {3}")
            monitor.warn(text.format(layer.name, noted, len(members), reasons[0][0]))
        text = tr("'{0}': {1:,} of {2:,} got descriptors.")
        return Described(
            self.fields_for(subject),
            {
                member.feature.id(): own | {DESCRIPTOR_NOTE.name: " ".join(said) or None}
                for member, own, said in zip(members, values, notes, strict=True)
            },
            text.format(layer.name, served, len(members)),
        )

    def _from_streamcat(
        self,
        service: streamcat.StreamCat,
        subject: Subject,
        values: list[Values],
        notes: list[list[str]],
        monitor: Monitor,
    ) -> None:
        members, comids = subject.rows.members(monitor), {}
        names = [field.name for field in (*streamcat.STREAMCAT_FIELDS, STREAMCAT_AREA)]
        for place, member in enumerate(members):
            try:
                comids[place] = self._reach_of(member, monitor)
            except BaseflowError as error:
                notes[place].append(str(error))
                if not isinstance(
                    error, ServiceError
                ):  # so any earlier values are of another place
                    values[place] |= dict.fromkeys(names)
            monitor.progress(80 * place / len(members))
        reaches = service.describe(comids.values(), monitor)
        areas = areas_km2(subject.rows, members, subject.areas)
        for place, comid in comids.items():
            if isinstance(reach := reaches[comid], str):
                notes[place].append(reach)
                continue
            theirs, stated = reach[streamcat.AREA.name], areas[place]
            values[place] |= reach | {STREAMCAT_AREA.name: theirs}
            if theirs is not None and stated and abs(theirs / stated - 1) > AREA_TOLERANCE:
                text = tr(
                    "StreamCat's area is {0:,.1f} km², and the stated one {1:,.1f} km², so these "
                    "may be another stream's descriptors."
                )
                notes[place].append(text.format(theirs, stated))

    def _reach_of(self, member: Member, monitor: Monitor) -> str:
        monitor.checkpoint()
        if (comid := member["comid"]) and str(comid).removesuffix(".0").isdecimal():
            return str(comid).removesuffix(".0")
        site = _usgs_number(member)
        if is_abroad(member, by_position=not site):
            raise BaseflowError(_US_ONLY)
        if site:
            return self._outlines.basins.reach_of(site, monitor)
        if member.position is None or _is_polygon(member):  # its centre is on another stream
            raise BaseflowError(tr("It needs a point on its stream, or a USGS site number."))
        return self._outlines.basins.reach_at(*member.position, monitor)

    def _from_rasters(
        self, layer: Snapshot, values: list[Values], notes: list[list[str]], monitor: Monitor
    ) -> None:
        given, shapes = self._given_outlines(monitor), []
        for member, said in zip(layer.members(monitor), notes, strict=True):
            monitor.checkpoint()
            if _is_polygon(member):
                shape, problem = _in_degrees(member, layer), tr("Its outline has no place.")
            elif self._catchments:
                shape = given.get(plain_id(member.row.site), QgsGeometry())
                problem = tr("'{0}' has no single outline with its id.").format(
                    self._catchments.name
                )
            else:
                found, shape = self._outlines.of(member, _usgs_number(member) or None, monitor)
                problem = found["basin_note"]
                said += [problem] if problem and not shape.isEmpty() else []
            said += [problem] if shape.isEmpty() else []
            shapes.append(shape)
        for raster in self._rasters:
            for place, mean in enumerate(raster.means(shapes, monitor)):
                if not shapes[place].isEmpty():
                    values[place][raster.field.name] = mean
                if mean is None and not shapes[place].isEmpty():
                    notes[place].append(tr("'{0}' does not cover it.").format(raster.name))

    def _given_outlines(self, monitor: Monitor) -> dict[str, QgsGeometry]:
        if self._catchments is None:
            return {}
        self._catchments.require_positions()
        members = [one for one in self._catchments.members(monitor) if one.row.site]
        counts = Counter(plain_id(one.row.site) for one in members)
        return {
            site: _in_degrees(one, self._catchments)
            for one in members
            if counts[site := plain_id(one.row.site)] == 1 and _is_polygon(one)
        }


def _usgs_number(member: Member) -> str:
    """Empty for a place, and for any other id."""
    with suppress(BaseflowError):
        is_of_usgs = member.row.agency in ("", "usgs") and len(member.row.site) >= 8
        return usgs_site(member.row.site) if is_of_usgs else ""
    return ""


def _is_polygon(member: Member) -> bool:
    return bool(member.feature.geometry().type() == QgsWkbTypes.GeometryType.PolygonGeometry)


def _in_degrees(member: Member, layer: Snapshot) -> QgsGeometry:
    shape = QgsGeometry(member.feature.geometry())
    try:
        shape.transform(QgsCoordinateTransform(layer.crs, wgs84(), layer.transform_context))
    except QgsCsException:
        return QgsGeometry()
    return shape
