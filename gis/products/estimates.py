"""Estimates: the BFI and flows at the user's points or catchments."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
)

from ...core.declare.fields import FLOW_UNIT, STATUS, Field
from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...core.regional import streamcat
from ...core.regional.estimates.flows import FlowCheck
from ...core.regional.estimates.model import NAMESAKE
from ...core.regional.estimates.space import on_sphere
from ...core.regional.fields import CHECK_FIELDS, EFFECT_FIELDS, ESTIMATE_FIELDS
from ...core.regional.flow_fields import (
    AREA_RATIO,
    ESTIMATED_FLOW,
    FLOW_ESTIMATE_FIELDS,
    PLACE_AREA,
    RATIO_GAUGE,
    estimated_fields,
)
from ...core.sources.site_ids import plain_id
from ...core.topics.catalogue import FIELDS
from ...i18n import tr
from ..layers.layer_notes import recall
from ..layers.stored_configs import area_fields
from ..maps.regional_styles import show_estimates, show_flow_estimates
from ..regional.areas import AREA_UNITS, AreaFields, areas_km2, place_areas
from ..regional.estimates_listing import estimates_listing
from ..regional.flow_models import METHOD, FlowModels, fit_flows, ratio_sources
from ..regional.gauge_model import (
    SCORES,
    GaugeModel,
    fit_gauges,
    is_flow,
    places_table,
    possible_descriptors,
    sentences_of,
)
from ..study.account import GAUGES
from ..study.kind import OUTPUT, ProductKind, Work, bfi_parameter, gauges_parameter
from ..study.order import Order
from ..study.product import TableProduct
from ..study.snapshot import Member, Snapshot

_COLUMNS = {
    "est_bfi": "estimate",
    "est_flow": "estimate",
    "est_lo": "lower",
    "est_hi": "upper",
    "est_sd": "sd",
    "est_warn": "warning",
    "est_gauge": "measured",
    "est_ratio": "area_ratio",
}
_SAME_POINT_KM, _KM_PER_DEGREE = 5, 111


@dataclass(frozen=True)
class _Asked:
    gauges: Snapshot
    places: Snapshot
    field: str
    descriptors: Sequence[str]
    nest_field: str
    with_flows: bool  # all of them, beside the field
    areas: AreaFields  # of the places
    are_kept: bool  # clicked places


def _prepare(order: Order) -> Work:
    values = order.values
    field, nest_field = values.get("FIELD") or "bfi", values.get("NEST_FIELD") or ""
    gauges, places = order.gauges(having=[field, STATUS.name]), order.features("PLACES")
    descriptors = [] if values.get("POSITION_ONLY") else values.get("DESCRIPTORS")
    if not (descriptors or values.get("POSITION_ONLY")):
        shared = possible_descriptors(
            gauges.fields, places.fields, wanted=area_fields(order.layers[GAUGES])
        )
        descriptors = [n for n in shared if n.lower() not in (field.lower(), nest_field.lower())]
    unit = ("", *AREA_UNITS)[int(values.get("AREA_UNIT") or 0)]
    areas = place_areas(places.fields, order.layers[GAUGES], values.get("AREA_FIELD") or "", unit)
    with_flows = bool(values.get("FLOWS"))
    are_kept = "PLACES" in order.layers and bool(recall(order.layers["PLACES"], "kept_places"))
    return partial(
        _estimate,
        _Asked(gauges, places, field, descriptors or [], nest_field, with_flows, areas, are_kept),
    )


def _estimate(asked: _Asked, monitor: Monitor) -> TableProduct:
    gauges, places, descriptors = asked.gauges, asked.places, asked.descriptors
    members, areas = _places_of(asked, monitor)
    fitted = fit_gauges(gauges, monitor, asked.field, descriptors, asked.nest_field)
    flows = FlowModels({}, [])
    if asked.with_flows:
        flows = fit_flows(gauges, monitor, fitted, descriptors, asked.nest_field)
    table, doubts = _table_of(gauges.in_use(monitor), members, descriptors)
    table = table.assign(area=areas) if is_flow(asked.field) else table
    found, further = fitted.model.predict(table), flows.predict(table.assign(area=areas))
    found["warning"] = [
        " ".join(sentences_of(said))
        for said in zip(
            *(one["warning"] for one in (found, *further.values())), doubts, strict=True
        )
    ]
    monitor.progress(90)
    fitted.warn(monitor.warn)
    if flows.doubts:
        monitor.warn(" ".join(flows.doubts))

    news = tr("Estimated at {0:,} place(s).").format(found["estimate"].count())
    if warned := int((found["warning"] != "").sum()):
        news += " " + tr("{0:,} (has|have) a warning.").format(warned)
    of_flows = [" ".join([METHOD, *flows.doubts]), " ".join(flows.checks)]
    of_flows = of_flows * (asked.with_flows or is_flow(asked.field))
    checked = fitted.model.check.gauges.rename(index=fitted.titles)
    declared = _declared(asked.field, fitted, flows)
    unit = next((one.flow_unit for one in (fitted, *flows.fitted.values()) if one.flow_unit), None)
    style = partial(show_estimates, caption=fitted.caption, quantity=fitted.quantity)
    if is_flow(asked.field):
        style = partial(show_flow_estimates, caption=fitted.caption, label=declared[0].alias(unit))
    what = tr("{0} and flows").format(fitted.quantity) if further else fitted.quantity
    product = TableProduct(
        title=tr("Estimated {0} at {1}").format(what, places.name),
        paragraphs=[*fitted.paragraphs, *filter(None, [*of_flows, _origins(asked)]), news],
        news=news,
        finding=_finding(places.name, fitted, flows),
        numbers=fitted.scores,
        side_tables={
            "CHECK": checked[
                ["observed", "estimate", "lower", "upper", "sd", "surprising"]
            ].itertuples,
            "EFFECTS": lambda: fitted.model.effects[
                ["effect", "lower", "upper", "clear"]
            ].itertuples(),
        },
        side_fields={"CHECK": _of_the_quantity(CHECK_FIELDS, asked.field, fitted.quantity)},
        settled={"DESCRIPTORS": list(descriptors), "POSITION_ONLY": not descriptors},
        gauge_notes={"descriptors": list(descriptors)},
        shape=places.shape,
        crs=places.crs,
        declared=declared,
        copied=places.fields,
        flow_unit=unit,
        style=style,
        restyle=style if is_flow(asked.field) else None,
        caption=fitted.caption,
    )
    shared = {"est_basis": fitted.basis, "est_check": str(fitted.model.check), "flow_unit": unit}
    columns = {name: found[column] for name, column in _COLUMNS.items() if column in found}
    for name, own in further.items():
        columns |= {field.name: own[end] for end, field in estimated_fields(name).items()}
    by_ratio = [(flows.fitted[name], own) for name, own in further.items()]
    by_ratio = [(fitted, found)] * is_flow(asked.field) + by_ratio
    columns[RATIO_GAUGE.name] = [
        ratio_sources((one, own["ratio_gauge"].iloc[place]) for one, own in by_ratio)
        for place in range(len(members))
    ]
    rows = pd.DataFrame(columns).assign(est_km2=areas).to_dict("records")
    for member, row in zip(members, rows, strict=True):
        product.add(row | shared, member.feature.geometry(), member.feature)
    return product


def _finding(places: str, fitted: GaugeModel, flows: FlowModels) -> str:
    errors = [
        f"{one.quantity} {check.median_error:.0%}"
        for one in flows.fitted.values()
        if isinstance(check := one.model.check, FlowCheck)
    ]
    text = tr("The flows estimated at '{0}' are typically off by: {1}.").format(
        places, ", ".join(errors)
    )
    return f"{fitted.finding} {text}" if errors else fitted.finding


def _origins(asked: _Asked) -> str:
    """Of the descriptors and areas, where they are ours."""
    said = []
    if {field.name for field in streamcat.STREAMCAT_FIELDS} & {*asked.descriptors} and (
        asked.gauges.fields.lookupField(streamcat.AREA.name) >= 0
    ):
        said.append(tr("Descriptors: {0}.").format(streamcat.CREDIT))
    if asked.are_kept:
        said.append(tr("An area that was not typed is that of the USGS NLDI's outline."))
    return " ".join(said)


def _places_of(asked: _Asked, monitor: Monitor) -> tuple[list[Member], list[float | None]]:
    """With their areas in km², if flows are asked for."""
    places = asked.places
    places.require_positions()
    if lacking := [name for name in asked.descriptors if places.fields.lookupField(name) < 0]:
        text = tr("'{0}' has no field {1}. Give it one of that name, or leave the descriptor out.")
        raise BaseflowError(text.format(places.name, ", ".join(lacking)))
    if not (members := places.members(monitor)):
        raise BaseflowError(tr("'{0}' has no places to estimate. Add some.").format(places.name))
    if not (asked.with_flows or is_flow(asked.field)):
        return members, [None] * len(members)
    areas = areas_km2(places, members, asked.areas)
    if is_flow(asked.field) and not any(areas):
        text = tr(
            "A flow needs each catchment's area, and '{0}' gives none. Add a field such as "
            "area_km2, choose the area field, or use polygons."
        )
        raise BaseflowError(text.format(places.name))
    return members, areas


def _of_the_quantity(fields: Sequence[Field], result: str, quantity: str) -> list[Field]:
    """The fields of an estimated BFI, for a season's BFI or a flow."""
    own = [dataclasses.replace(one, label=one.label.replace("BFI", quantity)) for one in fields]
    if not is_flow(result):
        return own
    unit = FIELDS[result.lower()].unit
    return [
        dataclasses.replace(one, label=tr("σ of its logarithm"))
        if one.name == "est_sd"
        else dataclasses.replace(
            one,
            name=one.name.replace("est_bfi", ESTIMATED_FLOW.name),
            unit=unit if one.kind is float else "",
        )
        for one in own
    ]


def _declared(result: str, fitted: GaugeModel, flows: FlowModels) -> list[Field]:
    ratio = [AREA_RATIO] * is_flow(result)
    fields = _of_the_quantity(
        [*ESTIMATE_FIELDS[:4], *ratio, *ESTIMATE_FIELDS[4:]], result, fitted.quantity
    )
    has_flows = bool(ratio or flows.fitted)
    fields += [PLACE_AREA] * has_flows
    for name, one in flows.fitted.items():
        fields += [
            dataclasses.replace(f, label=f.label.replace(FIELDS[name].label, one.quantity))
            for f in estimated_fields(name).values()
        ]
    return fields + [RATIO_GAUGE, FLOW_UNIT] * has_flows


def _table_of(
    gauges: Sequence[Member], places: Sequence[Member], names: Sequence[str]
) -> tuple[pd.DataFrame, list[str]]:
    """The table for a model, and each place's warnings that take the shapes to tell."""
    namesakes = _gauges_named(gauges, places)
    gaps = list(map(_km_if_apart, places, namesakes))
    sites = [g.row.key if g and gap is None else "" for g, gap in zip(namesakes, gaps, strict=True)]
    doubtful = tr("Its outline is doubtful.")
    described = tr("Its descriptors have a note, in desc_note.")
    doubts = [
        " ".join(
            filter(
                None,
                (
                    NAMESAKE.format(gap) if gap else "",
                    place["basin_flag"] and doubtful,
                    described if names and place["desc_note"] else "",
                ),
            )
        )
        for gap, place in zip(gaps, places, strict=True)
    ]
    return places_table(places, names).assign(site_no=sites), doubts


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


def _parameters() -> list[QgsProcessingParameterDefinition]:
    kinds = QgsProcessing.SourceType
    return [
        gauges_parameter(),
        QgsProcessingParameterFeatureSource(
            "PLACES", tr("Points or catchments to estimate"), [kinds.TypeVectorAnyGeometry]
        ),
        bfi_parameter(tr("BFI field, or a flow such as q95")),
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
        QgsProcessingParameterBoolean("FLOWS", tr("Also all the flows"), False, True),
        QgsProcessingParameterField(
            "AREA_FIELD", tr("Area of the places (unless as named)"), None, "PLACES", optional=True
        ),
        QgsProcessingParameterEnum(
            "AREA_UNIT", tr("Its unit"), [tr("As named"), *AREA_UNITS.values()], False, 0, True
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
    label=tr("Estimate BFI and flows where there is no gauge"),
    help=tr(
        "Gives each place an estimate, its 90% interval and any warning, from its position and "
        "from the descriptor fields that both layers have. The log gives the check at gauges "
        "that are left out in turn.\n\nUnless you choose descriptors, it takes every numeric "
        "field in both layers whose name is not that of an id, a coordinate or something "
        "computed from flow. Give a category as the share of the catchment in each class.\n\n"
        "A flow needs the area of each place: a field such as area_km2, or its polygon."
    ),
    menu=tr("Estimate at points or catchments…"),
    place=21,
    layer_name=tr("Estimated BFI"),
    parameters=_parameters,
    prepare=_prepare,
    tables={
        OUTPUT: (*ESTIMATE_FIELDS, *FLOW_ESTIMATE_FIELDS),
        "CHECK": CHECK_FIELDS,
        "EFFECTS": EFFECT_FIELDS,
    },
    numbers=SCORES,
    copies="PLACES",
    widens_map=True,
    listing=estimates_listing,
    view="check",
)
