"""Catchments: the outlines above gauges, or above other points on a stream."""

from __future__ import annotations

from collections import Counter
from functools import partial

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterPoint,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...core.declare.fields import EXCLUDE
from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...core.regional.fields import CATCHMENT_FIELDS
from ...core.sources.site_ids import site_text
from ...i18n import tr
from ..layers.in_use import unasked_notes
from ..layers.new_layers import wgs84
from ..layers.ownership import note_new_fields
from ..layers.schema import qgs_fields
from ..layers.watcher import describe_layer
from ..maps.regional_styles import show_catchments
from ..regional.outlines import CHECK_THE_OUTLINE, US_ONLY, Outlines, is_abroad, is_covered
from ..study.account import GAUGES
from ..study.kind import OUTPUT, ProductKind, Work
from ..study.order import Order
from ..study.product import TableProduct
from ..study.snapshot import Position, Snapshot

ORIGIN = tr(
    "Outlines are from the USGS Network Linked Data Index. They are made of whole NHDPlus version "
    "2 catchments, so each runs to the lower end of its reach."
)
_ELSEWHERE = tr("Elsewhere, add a layer of the agency's own outlines, with the gauges' ids.")


class Catchments:
    def __init__(self, refresh: bool = False) -> None:
        self._outlines = Outlines(refresh)

    def above(self, position: Position, monitor: Monitor) -> TableProduct:
        """The catchment of the stream at one point."""
        if not is_covered(position):
            raise BaseflowError(f"{US_ONLY} {_ELSEWHERE}")
        title = tr("Catchment at {1:.4f}, {0:.4f}").format(*position)
        product = _product(title, ORIGIN, set())
        product.news = CHECK_THE_OUTLINE
        product.add(*self._outlines.above(position, monitor))
        return product

    def of_layer(
        self, points: Snapshot, monitor: Monitor, by_position: bool = False, site_field: str = ""
    ) -> TableProduct:
        """A catchment for each feature in use, with its fields. One that has none keeps its row."""
        if by_position:
            points.require_positions()
        elif not (site_field or points.site_field):
            raise BaseflowError(
                tr("'{0}' has no site numbers. Ask for its catchments by position.").format(
                    points.name
                )
            )
        chosen, found = points.in_use(monitor), []
        if abroad := sum(is_abroad(member, by_position) for member in chosen):
            if abroad == len(chosen):
                raise BaseflowError(f"{US_ONLY} {_ELSEWHERE}")
            text = tr("{0:,} of these {1:,} (is|are) not asked for.").format(abroad, len(chosen))
            monitor.warn(f"{US_ONLY} {text}")
        for member in chosen:
            monitor.checkpoint()
            site = site_text(member[site_field]) if site_field else member.row.site
            found.append(
                (member, *self._outlines.of(member, None if by_position else site or "", monitor))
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
                "{0:,} outline(s) (disagrees|disagree) with the stated area or position, and "
                "(is|are) hatched."
            )
            notes.append(text.format(flagged))
        if by_position and points.geometry_type != QgsWkbTypes.GeometryType.PointGeometry:
            notes.append(tr("These are not points, so each was traced from its centroid."))
        notes += unasked_notes(points.rows(monitor))
        for note in notes:
            monitor.warn(note)
        title = tr("Catchments of {0}").format(points.name)
        product = _product(title, " ".join([ORIGIN, *notes]), points.reader.ours)
        product.news = tr("The catchments lie under their points.")
        # A GeoPackage would sort the rows by a copied fid.
        product.copied = qgs_fields(
            field for field in points.fields if field.name().lower() != "fid"
        )
        points.fields_read |= set(product.copied.names()) - {EXCLUDE.name}
        # The large come first, so that the small lie on top in any program.
        for member, values, shape in sorted(found, key=lambda one: -one[1].get("basin_km2", 0)):
            product.add(values, shape, member.feature)
        return product


def _product(title: str, paragraph: str, results: set[str]) -> TableProduct:
    """`results` are the fields of ours that it copies."""

    def style(layer: QgsVectorLayer) -> None:
        note_results(layer)
        show_catchments(layer)

    def restyle(layer: QgsVectorLayer) -> None:
        note_results(layer)
        describe_layer(layer)

    def note_results(layer: QgsVectorLayer) -> None:
        if results:
            note_new_fields(layer, results)

    return TableProduct(
        title=title,
        paragraphs=[paragraph],
        shape=QgsWkbTypes.Type.MultiPolygon,
        crs=wgs84(),
        declared=CATCHMENT_FIELDS,
        style=style,
        restyle=restyle,
    )


def _prepare(order: Order) -> Work:
    values = order.values
    if (GAUGES in order.layers) == bool(values.get("POINT")):
        raise BaseflowError(tr("Give either a layer or a point."))
    catchments = Catchments(bool(values.get("REFRESH")) and not order.is_update)
    if values.get("POINT"):
        return partial(catchments.above, tuple(values["POINT"]))
    return partial(
        catchments.of_layer,
        order.gauges(),
        by_position=bool(values.get("BY_POSITION")),
        site_field=values.get("SITE_FIELD") or "",
    )


def _parameters() -> list[QgsProcessingParameterDefinition]:
    kinds = QgsProcessing.SourceType
    return [
        QgsProcessingParameterFeatureSource(
            GAUGES, tr("Gauges, or other points"), [kinds.TypeVectorAnyGeometry], optional=True
        ),
        QgsProcessingParameterField(
            "SITE_FIELD", tr("Site field (unless that of the run)"), None, GAUGES, optional=True
        ),
        QgsProcessingParameterBoolean(
            "BY_POSITION", tr("By position, not by site number"), False, True
        ),
        QgsProcessingParameterPoint("POINT", tr("Or one point on a stream"), optional=True),
        QgsProcessingParameterBoolean("REFRESH", tr("Download again"), False, True),
        QgsProcessingParameterFeatureSink(OUTPUT, tr("Catchments"), kinds.TypeVectorPolygon),
    ]


KIND = ProductKind(
    name="catchments",
    algorithm="catchments",
    label=tr("Catchments from the USGS NLDI"),
    help=tr(
        "Gives each gauge in use its catchment, with all its fields. An outline is flagged if "
        "its area is over 10% off the stated one. By position, or for a single point, it is "
        "the catchment of the stream there.\n\nThe NLDI covers the contiguous United States. "
        "Outlines are cached."
    ),
    menu=tr("Catchments…"),
    place=30,
    layer_name=tr("Catchments of {0}"),
    parameters=_parameters,
    prepare=_prepare,
    tables={OUTPUT: CATCHMENT_FIELDS},
    reads_of_run=lambda config: str(config.settings.changes()),
    stands_for_gauges=True,
    widens_map=True,
    is_in_report=False,
)
