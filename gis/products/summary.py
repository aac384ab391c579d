"""A summary: statistics of the gauges in each of the user's polygons."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from functools import partial

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsProcessing,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsSpatialIndex,
    QgsVectorLayer,
)

from ...core.daily.record import positive_number
from ...core.declare.fields import EXCLUDE, FLOW
from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...core.regional.summary import SUMMARY_FIELDS, summarise
from ...core.run.config import RunConfig
from ...core.topics.catalogue import FIELDS
from ...i18n import tr
from ..figures import Units, figure
from ..layers.aliases import shared_unit
from ..layers.contents import rows_by_run
from ..layers.in_use import left_out_notes, sites_set_aside, unasked_notes
from ..maps.caption import caption_lines, replace_caption
from ..maps.own_style import is_as_we_made_it
from ..maps.styles import show_summary
from ..regional.gauge_model import quantity_of
from ..report.figures import MOST_LISTED, cut_note
from ..study.account import GAUGES
from ..study.kind import OUTPUT, Listing, ProductKind, Work, bfi_parameter, gauges_parameter
from ..study.order import Order
from ..study.product import TableProduct
from ..study.snapshot import Member, Snapshot
from ..transform_trouble import rule_out_a_lost_grid

_NAMES = [field.name for field in SUMMARY_FIELDS]


def _prepare(order: Order) -> Work:
    field, area = order.values.get("FIELD") or "bfi", order.values.get("AREA_FIELD") or "bf_area"
    return partial(_summarise, order.gauges(), order.features("POLYGONS"), field, area)


def _summarise(
    gauges: Snapshot, polygons: Snapshot, field: str, area_field: str, monitor: Monitor
) -> TableProduct:
    if gauges.fields.lookupField(field) < 0:
        raise BaseflowError(tr("The gauges have no field '{0}'. Analyse them first.").format(field))
    rows, in_use = gauges.rows(monitor), gauges.in_use(monitor)
    configs = [same[0].config for same in rows_by_run(m.row for m in in_use) if same[0].config]
    notes = _mixed_runs(configs, field)
    for note in (*notes, *unasked_notes(rows)):
        monitor.warn(note)
    gauges.fields_read |= {field, area_field, EXCLUDE.name}

    label = quantity_of(in_use, field)
    if label == "BFI" and field != "bfi":
        label = FIELDS[field].alias(shared_unit(configs)) if field in FIELDS else field
    caption = caption_lines(configs, field)
    said = tr("Each polygon has the median {0} of the gauges in it, of {1:,} in use.")
    product = TableProduct(
        title=tr("{0} by {1}").format(label, polygons.name),
        paragraphs=[" ".join([said.format(label, len(in_use)), *notes, *left_out_notes(rows)])],
        caption=caption,
        shape=polygons.shape,
        crs=polygons.crs,
        declared=[
            dataclasses.replace(one, label=one.label.replace("BFI", label))
            for one in SUMMARY_FIELDS
        ],
        copied=polygons.fields,
        style=partial(_style, configs, field, label),
        restyle=partial(_restyle, configs, field, label, caption),
    )
    aside = {row.feature_id for row in sites_set_aside(rows)}
    counted = [m for m in gauges.members(monitor) if m.row.is_in_use or m.feature.id() in aside]
    index, points = _points_of(counted, gauges, polygons)
    areas = polygons.members(monitor)
    for done, polygon in enumerate(areas):
        monitor.checkpoint()
        shape = polygon.feature.geometry()
        near = index.intersects(shape.boundingBox())
        inside = [counted[number] for number in near if shape.intersects(points[number])]
        values = [(m[field], positive_number(m[area_field])) for m in inside if m.row.is_in_use]
        summary = summarise(values, len(inside) - len(values))
        product.add(dict(zip(_NAMES, summary, strict=True)), shape, polygon.feature)
        monitor.progress(100 * done / len(areas))
    return product


def _mixed_runs(configs: Sequence[RunConfig], field: str) -> list[str]:
    """A warning if there are several. Raises BaseflowError if they give flows in other units."""
    if field in FIELDS and FIELDS[field].unit == FLOW and configs and not shared_unit(configs):
        text = tr("The gauges give '{0}' in different units. Run them alike first.")
        raise BaseflowError(text.format(field))
    if len(configs) < 2:
        return []
    text = tr("The gauges mix results of {0} different runs ({1}), so polygons differ by that too.")
    return [text.format(len(configs), "; ".join(configs[1].differences_from(configs[0])))]


def _points_of(
    members: Sequence[Member], gauges: Snapshot, polygons: Snapshot
) -> tuple[QgsSpatialIndex, dict[int, QgsGeometry]]:
    """A point on each member that has a place in the polygons' CRS, by its place in the list."""
    transform = QgsCoordinateTransform(gauges.crs, polygons.crs, gauges.transform_context)
    index, points = QgsSpatialIndex(), {}
    for number, member in enumerate(members):
        point = member.feature.geometry().pointOnSurface()
        try:
            point.transform(transform)
        except QgsCsException:
            rule_out_a_lost_grid(transform)
            continue
        if not point.isEmpty():
            index.addFeature(number, point.boundingBox())
            points[number] = point
    return index, points


def _style(configs: list[RunConfig], field: str, label: str, layer: QgsVectorLayer) -> None:
    show_summary(layer, configs, field, label)
    layer.setOpacity(0.6)  # so that a gauge shows on a polygon of its own colour


def _restyle(
    configs: list[RunConfig], field: str, label: str, caption: list[str], layer: QgsVectorLayer
) -> None:
    if is_as_we_made_it(layer):
        show_summary(layer, configs, field, label)  # its classes may be quintiles
    else:
        replace_caption(layer, caption)


def _listing(layer: QgsVectorLayer, units: Units) -> Listing:
    polygons = [p for p in Snapshot(layer).members(Monitor()) if p["n_gauges"]]
    rows = [[tr("Polygon"), tr("Gauges"), tr("Lower quartile"), tr("Median"), tr("Upper quartile")]]
    for polygon in polygons[:MOST_LISTED]:
        quartiles = (figure(polygon[name]) for name in ("bfi_p25", "bfi_median", "bfi_p75"))
        name = polygon.title or str(polygon.feature.id())
        rows.append([name, f"{polygon['n_gauges']:,}", *quartiles])
    return Listing(rows, (84, *[24] * 4), range(1, 5), cut_note(len(polygons)))


def _parameters() -> list[QgsProcessingParameterDefinition]:
    polygons = QgsProcessing.SourceType.TypeVectorPolygon
    numeric = QgsProcessingParameterField.DataType.Numeric
    return [
        gauges_parameter(),
        QgsProcessingParameterFeatureSource("POLYGONS", tr("Polygons"), [polygons]),
        bfi_parameter(),
        QgsProcessingParameterField(
            "AREA_FIELD", tr("Drainage area field"), "bf_area", GAUGES, numeric, optional=True
        ),
        QgsProcessingParameterFeatureSink(OUTPUT, tr("BFI by polygon"), polygons),
    ]


KIND = ProductKind(
    name="summary",
    algorithm="summarisebypolygons",
    label=tr("Summarise gauges by polygons"),
    help=tr(
        "Gives each polygon the count, median, quartiles and area-weighted mean of the BFI of "
        "the gauges in it. Gauges without a value, or set aside, are counted apart.\n\nThe "
        "weights are drainage areas, so nested gauges count their shared area more than once. A "
        "gauge drawn as a catchment belongs to the polygon that holds a point inside it."
    ),
    menu=tr("Summarise by polygons…"),
    place=12,
    layer_name=tr("Summary by polygons"),
    parameters=_parameters,
    prepare=_prepare,
    tables={OUTPUT: SUMMARY_FIELDS},
    copies="POLYGONS",
    listing=_listing,
)
