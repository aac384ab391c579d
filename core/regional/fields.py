"""The fields of estimates and of catchments."""

from __future__ import annotations

from ...i18n import tr
from ..declare.fields import Field

_INTERVAL = tr("For what a new gauge there would show.")
_ESTIMATE = (
    Field("est_bfi", float, tr("Estimated BFI"), tr("Not a measurement.")),
    Field("est_lo", float, tr("Estimated BFI, lower 90%"), _INTERVAL),
    Field("est_hi", float, tr("Estimated BFI, upper 90%"), _INTERVAL),
    Field("est_sd", float, tr("Estimated BFI, σ"), _INTERVAL),
)
ESTIMATE_FIELDS = (
    *_ESTIMATE,
    Field(
        "est_warn",
        str,
        tr("Warning"),
        tr("Far from the gauges, unlike them, or lacking descriptors."),
    ),
    Field(
        "est_gauge",
        float,
        tr("BFI measured here"),
        tr("Of the nearby gauge with this site number, or the only one within 50 m. Prefer it."),
    ),
    Field("est_basis", str, tr("Estimated from"), tr("The method, period and descriptors.")),
    Field("est_check", str, tr("Check"), tr("The scores at gauges that are left out in turn.")),
)
CHECK_FIELDS = (
    Field("gauge", str, tr("Gauge"), tr("Its site number and name.")),
    Field("observed", float, tr("Measured BFI"), tr("The estimate was made without it.")),
    *_ESTIMATE,
    Field("surprising", int, tr("Surprising"), tr("1 if it lies over 3 σ from its estimate.")),
)
EFFECT_FIELDS = (
    Field("descriptor", str, tr("Descriptor"), tr("The field's name.")),
    Field("effect", float, tr("Effect"), tr("On BFI, from its 10th percentile to its 90th.")),
    Field("lower", float, tr("Lower 90%"), tr("Of the effect.")),
    Field("upper", float, tr("Upper 90%"), tr("Of the effect.")),
    Field("clear", int, tr("Clear"), tr("1 if the interval leaves out 0.")),
)
CATCHMENT_FIELDS = (
    Field("basin_km2", float, tr("Area of the outline"), tr("On the ellipsoid."), "km²"),
    Field("area_ratio", float, tr("Outline ÷ stated area"), tr("NULL if no area is stated.")),
    Field(
        "basin_flag",
        str,
        tr("Doubt about the outline"),
        tr(
            "'area' if that ratio is over 10% off 1; 'position' if the point lies over 1 km "
            "outside."
        ),
    ),
    Field(
        "basin_note",
        str,
        tr("Note on the outline"),
        tr("The doubt in words, or why there is no outline."),
    ),
    Field("comid", str, tr("NHDPlus reach"), tr("Where the outline was found by position.")),
)
STREAMCAT_AREA = Field(
    "area_km2", float, tr("Area"), tr("StreamCat's, on a layer that has no area."), "km²"
)
DESCRIPTOR_NOTE = Field(
    "desc_note", str, tr("Note on the descriptors"), tr("A doubt, or why any is NULL.")
)
