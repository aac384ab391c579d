"""Estimates: the BFI at the user's points or catchments."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsVectorLayer,
)

from ...core.declare.fields import STATUS
from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...core.regional.estimates.model import NAMESAKE
from ...core.regional.estimates.space import on_sphere
from ...core.regional.fields import CHECK_FIELDS, EFFECT_FIELDS, ESTIMATE_FIELDS
from ...core.sources.site_ids import plain_id
from ...i18n import tr
from ..figures import figure
from ..layers.stored_configs import area_fields
from ..maps.regional_styles import show_estimates
from ..regional.gauge_model import (
    SCORES,
    GaugeModel,
    fit_gauges,
    places_table,
    possible_descriptors,
)
from ..report.figures import MOST_LISTED, cut_note
from ..study.account import GAUGES
from ..study.kind import OUTPUT, Listing, ProductKind, Work, bfi_parameter, gauges_parameter
from ..study.order import Order
from ..study.product import TableProduct
from ..study.snapshot import Member, Snapshot

_COLUMNS = {
    "est_bfi": "estimate",
    "est_lo": "lower",
    "est_hi": "upper",
    "est_sd": "sd",
    "est_warn": "warning",
    "est_gauge": "measured",
}
_SAME_POINT_KM, _KM_PER_DEGREE = 5, 111


def _prepare(order: Order) -> Work:
    field, nest_field = order.values.get("FIELD") or "bfi", order.values.get("NEST_FIELD") or ""
    gauges, places = order.gauges(having=[field, STATUS.name]), order.features("PLACES")
    descriptors = [] if order.values.get("POSITION_ONLY") else order.values.get("DESCRIPTORS")
    if not (descriptors or order.values.get("POSITION_ONLY")):
        areas = area_fields(order.layers[GAUGES])
        shared = possible_descriptors(gauges.fields, places.fields, wanted=areas)
        descriptors = [n for n in shared if n.lower() not in (field.lower(), nest_field.lower())]
    return partial(_estimate, gauges, places, field, descriptors or [], nest_field)


def _estimate(
    gauges: Snapshot,
    places: Snapshot,
    field: str,
    descriptors: Sequence[str],
    nest_field: str,
    monitor: Monitor,
) -> TableProduct:
    places.require_positions()
    if lacking := [name for name in descriptors if places.fields.lookupField(name) < 0]:
        text = tr("'{0}' has no field {1}. Give it one of that name, or leave the descriptor out.")
        raise BaseflowError(text.format(places.name, ", ".join(lacking)))
    members = places.members(monitor)
    if not members:
        raise BaseflowError(tr("'{0}' has no places to estimate. Add some.").format(places.name))
    fitted = fit_gauges(gauges, monitor, field, descriptors, nest_field)
    found = _predicted(fitted, gauges.in_use(monitor), members, descriptors)
    monitor.progress(90)
    fitted.warn(monitor.warn)

    warned, news = (
        int((found["warning"] != "").sum()),
        tr("Estimated at {0:,} place(s).").format(len(found)),
    )
    if warned:
        news += " " + tr("{0:,} (has|have) a warning.").format(warned)
    checked = fitted.model.check.gauges.rename(index=fitted.titles)
    product = TableProduct(
        title=tr("Estimated {0} at {1}").format(fitted.quantity, places.name),
        paragraphs=[*fitted.paragraphs, news],
        news=news,
        finding=fitted.finding,
        numbers=fitted.scores,
        side_tables={
            "CHECK": checked[
                ["observed", "estimate", "lower", "upper", "sd", "surprising"]
            ].itertuples,
            "EFFECTS": lambda: fitted.model.effects[
                ["effect", "lower", "upper", "clear"]
            ].itertuples(),
        },
        settled={"DESCRIPTORS": list(descriptors), "POSITION_ONLY": not descriptors},
        gauge_notes={"descriptors": list(descriptors)},
        shape=places.shape,
        crs=places.crs,
        declared=[
            dataclasses.replace(one, label=one.label.replace("BFI", fitted.quantity))
            for one in ESTIMATE_FIELDS
        ],
        copied=places.fields,
        style=partial(show_estimates, caption=fitted.caption, quantity=fitted.quantity),
        caption=fitted.caption,
    )
    evidence = {"est_basis": fitted.basis, "est_check": str(fitted.model.check)}
    for member, row in zip(members, found.to_dict("records"), strict=True):
        values = {name: row[column] for name, column in _COLUMNS.items()}
        product.add(values | evidence, member.feature.geometry(), member.feature)
    return product


def _predicted(
    fitted: GaugeModel, gauges: Sequence[Member], places: Sequence[Member], names: Sequence[str]
) -> pd.DataFrame:
    """The model's table, with the warnings that take the shapes to tell."""
    namesakes = _gauges_named(gauges, places)
    gaps = list(map(_km_if_apart, places, namesakes))
    sites = [g.row.key if g and gap is None else "" for g, gap in zip(namesakes, gaps, strict=True)]
    table = places_table(places, names).assign(site_no=sites)
    found = fitted.model.predict(table)
    doubtful = tr("Its outline is doubtful.")
    found["warning"] = [
        " ".join(
            filter(
                None, (said, NAMESAKE.format(gap) if gap else "", place["basin_flag"] and doubtful)
            )
        )
        for said, gap, place in zip(found["warning"], gaps, places, strict=True)
    ]
    return found


def _gauges_named(gauges: Sequence[Member], places: Sequence[Member]) -> list[Member | None]:
    """For each place, the gauge with its id. Without an agency, only one gauge may have it."""
    by_key: dict[str, list[Member]] = {}
    for gauge in (gauge for gauge in gauges if gauge.row.site):
        for key in {plain_id(gauge.row.key), plain_id(gauge.row.site)}:
            by_key.setdefault(key, []).append(gauge)
    found = (
        [
            g
            for g in by_key.get(plain_id(place.row.key), ())
            if place.row.agency in ("", g.row.agency) or not g.row.agency
        ]
        for place in places
    )
    return [named[0] if len(named) == 1 else None for named in found]


def _km_if_apart(place: Member, gauge: Member | None) -> float | None:
    """The distance to the gauge with a place's site number, if it is too far to be the same."""
    if gauge is None or not (place.position and gauge.position):
        return None
    lon, lat = np.array([place.position, gauge.position]).T
    km = float(np.linalg.norm(np.subtract(*on_sphere(lat, lon))))
    allowed = _SAME_POINT_KM + _KM_PER_DEGREE * (place.degrees_across + gauge.degrees_across)
    return km if km > allowed else None


def _listing(layer: QgsVectorLayer) -> Listing:
    places = Snapshot(layer, sorted(layer.allFeatureIds())[:MOST_LISTED]).members(Monitor())
    estimated = layer.attributeDisplayName(layer.fields().lookupField("est_bfi"))
    headings = tr("Place"), tr("Latitude"), tr("Longitude"), estimated, tr("90% interval")
    rows, notes = [["", *headings, tr("Warning")]], []
    for number, place in enumerate(places, start=1):
        lon, lat = (f"{degrees:.3f}" for degrees in place.position) if place.position else ("", "")
        estimate, low, high = (figure(place[f"est_{end}"], "bfi") for end in ("bfi", "lo", "hi"))
        warned = tr("see below") if place["est_warn"] else ""
        rows.append([str(number), place.title, lat, lon, estimate, f"{low} to {high}", warned])
        notes += [f"{number}. {place['est_warn']}"] * bool(warned)
    notes += cut_note(layer.featureCount())
    return Listing(rows, (9, 55, 18, 20, 34, 24, 20), range(2, 7), notes)


def _parameters() -> list[QgsProcessingParameterDefinition]:
    kinds = QgsProcessing.SourceType
    return [
        gauges_parameter(),
        QgsProcessingParameterFeatureSource(
            "PLACES", tr("Points or catchments to estimate"), [kinds.TypeVectorAnyGeometry]
        ),
        bfi_parameter(),
        QgsProcessingParameterField(
            "DESCRIPTORS",
            tr("Descriptors (unless all shared ones)"),
            None,
            GAUGES,
            allowMultiple=True,
            optional=True,
        ),
        QgsProcessingParameterBoolean("POSITION_ONLY", tr("From position only"), False, True),
        QgsProcessingParameterField(
            "NEST_FIELD", tr("Field that nested gauges share"), None, GAUGES, optional=True
        ),
        QgsProcessingParameterFeatureSink(OUTPUT, tr("Estimated BFI")),
        QgsProcessingParameterFeatureSink(
            "CHECK", tr("Each gauge, left out"), kinds.TypeVector, None, True, False
        ),
        QgsProcessingParameterFeatureSink(
            "EFFECTS", tr("Effects of the descriptors"), kinds.TypeVector, None, True, False
        ),
    ]


KIND = ProductKind(
    name="estimates",
    algorithm="estimateungauged",
    label=tr("Estimate BFI where there is no gauge"),
    help=tr(
        "Gives each place an estimate, its 90% interval and any warning, from its position and "
        "from the descriptor fields that both layers have. The log gives the check at gauges "
        "that are left out in turn.\n\nUnless you choose descriptors, it takes every numeric "
        "field in both layers whose name is not that of an id, a coordinate or something "
        "computed from flow. Give a category as the share of the catchment in each class."
    ),
    menu=tr("Estimate at points or catchments…"),
    place=21,
    layer_name=tr("Estimated BFI"),
    parameters=_parameters,
    prepare=_prepare,
    tables={OUTPUT: ESTIMATE_FIELDS, "CHECK": CHECK_FIELDS, "EFFECTS": EFFECT_FIELDS},
    numbers=SCORES,
    copies="PLACES",
    widens_map=True,
    listing=_listing,
    view="check",
)
