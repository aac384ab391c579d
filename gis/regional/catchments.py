"""Gives gauges and other points their catchments."""

from __future__ import annotations

import json
from collections import Counter
from functools import partial

from osgeo import ogr
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsDistanceArea,
    QgsGeometry,
    QgsPointXY,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...core.daily.record import positive_number
from ...core.daily.units import KM2_PER_SQMI
from ...core.declare.topic import Values
from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...core.regional.basins import Basins, GeoJson, nldi_url
from ...core.regional.estimates.descriptors import is_area
from ...core.regional.fields import CATCHMENT_FIELDS
from ...core.sources.site_ids import site_text
from ...i18n import tr
from ..home import home_folder
from ..layers.features import area_unit_named
from ..layers.new_layers import wgs84
from ..layers.ownership import note_new_fields
from ..layers.schema import qgs_fields
from ..maps.regional_styles import show_catchments
from ..network import connection_to
from .products import CATCHMENTS, Account, Product
from .snapshot import Member, Position, Snapshot, results_digest

_AREA_TOLERANCE = 0.1
_MOST_KM_OUTSIDE = 1
ORIGIN = tr(
    "Outlines are from the USGS Network Linked Data Index. They are made of whole NHDPlus version "
    "2 catchments, so each runs to the lower end of its reach."
)


class Catchments:
    def __init__(self, refresh: bool = False) -> None:
        self._basins = Basins(home_folder(), connection_to(nldi_url()), refresh)
        self._measure = QgsDistanceArea()
        self._measure.setSourceCrs(wgs84(), QgsCoordinateTransformContext())
        self._measure.setEllipsoid("WGS84")

    def above(self, position: Position, monitor: Monitor) -> Product:
        """Of the stream at one point."""
        title = tr("Catchment at {1:.4f}, {0:.4f}").format(*position)
        product = _product(Account(CATCHMENTS, title, "", "", [ORIGIN]), set())
        comid, outline = self._basins.above(*position, monitor)
        shape = _shape_of(outline)
        product.add(self._judged(shape, position, None) | {"comid": comid}, shape)
        return product

    def of_layer(
        self, points: Snapshot, monitor: Monitor, by_position: bool = False, site_field: str = ""
    ) -> Product:
        """Each feature in use, with its own fields. One without an outline keeps its row."""
        if by_position:
            points.require_positions()
        elif not (site_field or points.site_field):
            raise BaseflowError(
                tr("'{0}' has no site numbers. Ask for its catchments by position.").format(
                    points.name
                )
            )
        members = points.members(monitor)
        chosen, found = [member for member in members if member.is_in_use], []
        for member in chosen:
            monitor.checkpoint()
            site = site_text(member[site_field]) if site_field else member.row.site
            found.append(
                (member, *self._outline(member, None if by_position else site or "", monitor))
            )
            monitor.progress(100 * len(found) / len(chosen))

        failures = Counter(values["basin_note"] for _, values, shape in found if shape.isEmpty())
        if failures.total() == len(found):
            raise BaseflowError(
                failures.most_common(1)[0][0] if found else tr("No gauge is in use.")
            )
        notes = []
        if failures:
            text = tr("{0:,} of {1:,} have no outline. {2}")
            notes.append(text.format(failures.total(), len(found), failures.most_common(1)[0][0]))
        if flagged := sum(bool(values.get("basin_flag")) for _, values, _ in found):
            text = tr(
                "{0:,} outline(s) disagree with the stated area or position, and are hatched."
            )
            notes.append(text.format(flagged))
        if by_position and points.geometry_type != QgsWkbTypes.GeometryType.PointGeometry:
            notes.append(tr("These are not points, so each was traced from its centroid."))
        if any(member.row.outdated for member in members):
            notes.append(tr("Gauges with another site id or area than their result are left out."))
        for note in notes:
            monitor.warn(note)
        title = tr("Catchments of {0}").format(points.name)
        account = Account(
            CATCHMENTS,
            title,
            points.layer_id,
            results_digest(members),
            [" ".join([ORIGIN, *notes])],
        )
        product = _product(account, points.reader.ours)
        # A GeoPackage would sort the rows by a copied fid.
        product.copied = qgs_fields(
            field for field in points.fields if field.name().lower() != "fid"
        )
        # The large come first, so that the small lie on top in any program.
        for member, values, shape in sorted(found, key=lambda one: -one[1].get("basin_km2", 0)):
            product.add(values, shape, member.feature)
        return product

    def _outline(
        self, member: Member, site: str | None, monitor: Monitor
    ) -> tuple[Values, QgsGeometry]:
        """By position where `site` is None."""
        comid = None
        try:
            if site is not None:
                outline = self._basins.of_gauge(site, monitor)
            elif member.position is None:
                raise BaseflowError(tr("It has no position."))
            else:
                comid, outline = self._basins.above(*member.position, monitor)
            shape = _shape_of(outline)
        except BaseflowError as error:
            return {"basin_note": str(error)}, QgsGeometry()
        return self._judged(shape, member.position, _stated_km2(member)) | {"comid": comid}, shape

    def _judged(
        self, shape: QgsGeometry, position: Position | None, stated: float | None
    ) -> Values:
        km2, doubts = self._measure.measureArea(shape) / 1e6, {}
        ratio = km2 / stated if stated else None
        if ratio is not None and abs(ratio - 1) > _AREA_TOLERANCE:
            text = tr("The outline holds {0:,.1f} km², and the stated area is {1:,.1f} km².")
            doubts["area"] = text.format(km2, stated)
        if position:
            gap = shape.shortestLine(QgsGeometry.fromPointXY(QgsPointXY(*position)))
            if (km := self._measure.measureLength(gap) / 1000) > _MOST_KM_OUTSIDE:
                doubts["position"] = tr("The point lies {0:,.0f} km outside it.").format(km)
        return {
            "basin_km2": km2,
            "area_ratio": ratio,
            "basin_flag": ",".join(doubts),
            "basin_note": " ".join(doubts.values()),
        }


def _product(account: Account, results: set[str]) -> Product:
    shape = QgsWkbTypes.Type.MultiPolygon
    return Product(account, shape, wgs84(), CATCHMENT_FIELDS, partial(_present, results))


def _present(results: set[str], layer: QgsVectorLayer) -> None:
    if results:
        note_new_fields(layer, results)
    show_catchments(layer)


def _stated_km2(member: Member) -> float | None:
    """The area that the run used; or else that of a field whose name gives its unit."""
    own = {"bf_area": "mi2"} | {
        name: area_unit_named(name)
        for name in member.feature.fields().names()
        if is_area(name) and name not in ("bf_area", "basin_km2")
    }
    for name, unit in own.items():
        if unit and (area := positive_number(member[name])):
            return area * (KM2_PER_SQMI if unit == "mi2" else 1)
    return None


def _shape_of(outline: GeoJson) -> QgsGeometry:
    """Repaired, since the service simplifies without regard to topology."""
    shape = QgsGeometry()
    try:
        if (parsed := ogr.CreateGeometryFromJson(json.dumps(outline))) is not None:
            parsed.FlattenTo2D()
            shape.fromWkb(bytes(parsed.ExportToIsoWkb()))
    except RuntimeError:  # GDAL raises it or gives None, as another plugin has set it
        pass
    shape = shape.makeValid()
    shape.convertGeometryCollectionToSubclass(QgsWkbTypes.GeometryType.PolygonGeometry)
    if shape.isEmpty() or shape.type() != QgsWkbTypes.GeometryType.PolygonGeometry:
        raise BaseflowError(
            tr("The NLDI's outline cannot be read. Try again later, with a refresh.")
        )
    shape.convertToMultiType()
    return shape
