"""The fields of flows that are estimated, or adjusted to a period."""

from __future__ import annotations

import dataclasses

from ...i18n import tr
from ..declare.fields import AGENCY, FLOW, FLOW_UNIT, SITE_NO, Field
from ..topics.catalogue import FIELDS
from .adjustment import STATISTICS

# The results that can be estimated, with the stem of their fields' names.
STEMS = {
    "q_mean": "qm",
    "bf_mean": "qb",
    "q10": "q10",
    "q50": "q50",
    "q95": "q95",
    "q7_10": "7q",
    "rch_mm_yr": "rch",
}
_NOT_MEASURED = tr("Not a measurement.")
_BY_RATIO = tr("The nearest gauge's, scaled by area.")


def _like(result: str, name: str, label: str, meaning: str) -> Field:
    own = FIELDS[result]
    return dataclasses.replace(own, name=name, label=label.format(own.label), meaning=meaning)


def _with_interval(result: str, name: str, label: str) -> dict[str, Field]:
    return {
        "estimate": _like(result, name, label, _NOT_MEASURED),
        "lower": _like(result, f"{name}_lo", tr("{0}, lower 90%").format(label), _NOT_MEASURED),
        "upper": _like(result, f"{name}_hi", tr("{0}, upper 90%").format(label), _NOT_MEASURED),
    }


def estimated_fields(result: str) -> dict[str, Field]:
    """By the columns of a model's table."""
    name = f"est_{STEMS[result]}"
    ratio = _like(result, f"{name}_ar", tr("{0} by the area ratio"), _BY_RATIO)
    return _with_interval(result, name, tr("{0}, estimated")) | {"area_ratio": ratio}


def adjusted_fields(result: str) -> dict[str, Field]:
    """By the columns of an adjustment's table."""
    stem = STEMS.get(result, result)
    measured = _like(result, f"obs_{stem}", tr("{0}, measured"), tr("On its days in the period."))
    return {"measured": measured} | _with_interval(result, f"adj_{stem}", tr("{0}, adjusted"))


ESTIMATED_FLOW = Field(
    "est_flow",
    float,
    tr("Estimated flow"),
    tr("In place of est_bfi where FIELD is a flow. est_lo, est_hi and est_gauge are then of it."),
    FLOW,
)
AREA_RATIO = Field("est_ratio", float, tr("By the area ratio"), _BY_RATIO, FLOW)
PLACE_AREA = Field("est_km2", float, tr("Area used"), tr("Of the place's catchment."), "km²")
RATIO_GAUGE = Field("est_by", str, tr("Area ratio from"), tr("The nearest gauge with that flow."))
FLOW_ESTIMATE_FIELDS = (
    ESTIMATED_FLOW,
    AREA_RATIO,
    PLACE_AREA,
    *(field for result in STEMS for field in estimated_fields(result).values()),
    RATIO_GAUGE,
    FLOW_UNIT,
)
ADJUSTMENT_FIELDS = (
    SITE_NO,
    Field("name", str, tr("Name"), tr("The gauge's name.")),
    Field("adj_cover", float, tr("Days with a flow"), tr("Of those in the period."), "%"),
    *(field for result in STATISTICS for field in adjusted_fields(result).values()),
    Field("donors", str, tr("Donors"), tr("The best first, each with its correlation.")),
    Field("adj_check", str, tr("Check"), tr("What the same adjustment gains at the donors.")),
    Field("period", str, tr("Period"), tr("That it is adjusted to.")),
    Field("method", str, tr("Method"), tr("Of separation.")),
    FLOW_UNIT,
    Field("notes", str, tr("Notes"), tr("Doubts, and why any other field is NULL.")),
    AGENCY,
)
