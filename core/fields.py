"""Every attribute, declared once. Names fit a shapefile's ten characters."""

from __future__ import annotations

from dataclasses import dataclass

from ..i18n import tr
from .classes.codes import CLASS_KEYS, CLASS_LABELS
from .seasons import MOST_SEASONS
from .separation.methods import HEADLINE
from .statistics import QUARTILES
from .units import FLOW_UNITS

# Stand-ins for units that follow the settings.
FLOW = "flow"
FLOW_PER_DAY = "flow/day"
VOLUME = "volume"
_VOLUME_UNITS = {"ft3/s": "ft³", "m3/s": "m³", "L/s": "L", "ML/day": "ML"}

OK = "ok"


@dataclass(frozen=True)
class Field:
    name: str
    kind: type
    label: str
    meaning: str
    unit: str = ""

    def unit_in(self, flow_unit: str | None) -> str:
        """The field's unit when flows are in `flow_unit`; empty if it has none or is unknown."""
        if self.unit not in (FLOW, FLOW_PER_DAY, VOLUME):
            return self.unit
        if flow_unit is None:
            return ""
        return {
            FLOW: FLOW_UNITS[flow_unit],
            FLOW_PER_DAY: tr("{0} per day").format(FLOW_UNITS[flow_unit]),
            VOLUME: _VOLUME_UNITS[flow_unit],
        }[self.unit]

    def alias(self, flow_unit: str | None) -> str:
        unit = self.unit_in(flow_unit)
        return f"{self.label} ({unit})" if unit else self.label


def _per_class(prefix: str, label: str, meaning: str, unit: str) -> list[Field]:
    return [
        Field(f"{prefix}_{key}", float, f"{name}: {label}", meaning, unit)
        for key, name in zip(CLASS_KEYS, CLASS_LABELS, strict=True)
    ]


def _base_flow(prefix: str, label: str) -> list[Field]:
    meaning = tr("Percentile of the flows on low-flow days (class 1).")
    return [
        Field(
            f"{prefix}_p{level}",
            float,
            tr("{0}: base flow P{1}").format(label, level),
            meaning,
            FLOW,
        )
        for level in QUARTILES
    ]


_SEASONS = {f"s{number}": tr("Season {0}").format(number) for number in range(1, MOST_SEASONS + 1)}
_BFI = tr("Σ baseflow / Σ flow over the days that have both.")
_INTERVAL = tr(
    "Covers sampling error in the recession constant only. Needs the uncertainty option."
)
DAYS = tr("days")

SITE_NO = Field("site_no", str, tr("Site number"), tr("The gauge's id, as text."))
RUN = Field(
    "bf_run", str, tr("Run settings"), tr("Plugin version, source and changed settings, as JSON.")
)

_ALL = (
    SITE_NO,
    Field("bf_status", str, tr("Status"), tr("'ok', or why there is no BFI.")),
    Field("bf_notes", str, tr("Notes"), tr("Warnings, and why any other field is NULL.")),
    Field("bfi", float, tr("Baseflow index"), tr("By the chosen method.") + " " + _BFI),
    Field("bfi_method", str, tr("Method"), tr("The chosen method.")),
    *(Field(name, float, tr("BFI, {0}").format(m.label), _BFI) for name, m in HEADLINE.items()),
    Field("bfi_spread", float, tr("BFI spread"), tr("The largest less the smallest headline BFI.")),
    Field("eck_alpha", float, tr("Recession constant"), tr("As used by Eckhardt's filter.")),
    Field("eck_bfimax", float, tr("BFImax"), tr("As used by Eckhardt's filter.")),
    Field("eck_n", int, tr("Recessions"), tr("Recessions long enough to be fitted.")),
    Field("eck_lo", float, tr("Eckhardt BFI, lower 95%"), _INTERVAL),
    Field("eck_hi", float, tr("Eckhardt BFI, upper 95%"), _INTERVAL),
    Field(
        "bf_area",
        float,
        tr("Drainage area used"),
        tr("From the area field, or else the source."),
        "mi²",
    ),
    Field("flow_unit", str, tr("Flow unit"), tr("The unit of this row's flows.")),
    Field("q_mean", float, tr("Mean flow"), tr("Over all days with a flow."), FLOW),
    Field("bf_mean", float, tr("Mean baseflow"), tr("Over all days with a baseflow."), FLOW),
    Field(
        "bf_mm_yr",
        float,
        tr("Baseflow depth"),
        tr("Mean baseflow over the drainage area."),
        tr("mm/year"),
    ),
    *(
        Field(
            f"q{share}",
            float,
            f"Q{share}",
            tr("The flow exceeded on {0}% of days.").format(share),
            FLOW,
        )
        for share in (10, 50, 95)
    ),
    *(
        Field(
            f"bfi_{key}",
            float,
            tr("{0}: BFI").format(label),
            tr("Seasons are numbered as listed in the settings."),
        )
        for key, label in _SEASONS.items()
    ),
    Field(
        "n_years",
        int,
        tr("Complete water years"),
        tr("With a flow on every day, and an annual BFI."),
    ),
    Field(
        "bfi_sd",
        float,
        tr("Annual BFI: standard deviation"),
        tr("From two or more complete years."),
    ),
    Field(
        "bfi_cv",
        float,
        tr("Annual BFI: coefficient of variation"),
        tr("Standard deviation over mean."),
    ),
    Field(
        "bfi_trend",
        float,
        tr("Annual BFI: trend"),
        tr("Sen's slope, from ten or more complete years."),
        tr("per decade"),
    ),
    Field(
        "bfi_p",
        float,
        tr("Annual BFI: p of trend"),
        tr("Mann-Kendall, two-sided, allowing for ties."),
    ),
    Field("date_first", str, tr("First day analysed"), tr("As YYYY-MM-DD.")),
    Field("date_last", str, tr("Last day analysed"), tr("As YYYY-MM-DD.")),
    Field("n_days", int, tr("Days with a flow"), tr("Filled days included.")),
    Field(
        "n_missing",
        int,
        tr("Missing days"),
        tr("Days without a flow between the first and the last."),
    ),
    Field(
        "n_invalid",
        int,
        tr("Invalid days"),
        tr("Negative flows and numeric missing-value markers."),
    ),
    Field("n_filled", int, tr("Filled days"), tr("Days in short gaps that were filled.")),
    Field("n_prov", int, tr("Provisional days"), tr("Counted even when they are left out.")),
    Field("n_estim", int, tr("Estimated days"), tr("As flagged by the agency.")),
    Field("n_ice", int, tr("Ice days"), tr("As flagged by the agency, with or without a flow.")),
    *_per_class("pct", tr("share of days"), tr("Of the days with a flow."), "%"),
    Field("thr_upper", float, tr("Upper threshold"), tr("Above it, every day is high."), FLOW),
    Field("thr_lower", float, tr("Lower threshold"), tr("Below it, every day is low."), FLOW),
    Field(
        "thr_xlow",
        float,
        tr("Extreme low threshold"),
        tr("At or below it, a low day is extreme."),
        FLOW,
    ),
    Field(
        "thr_sflood",
        float,
        tr("Small flood threshold"),
        tr("An event that reaches it is a small flood."),
        FLOW,
    ),
    Field(
        "thr_lflood",
        float,
        tr("Large flood threshold"),
        tr("An event that reaches it is a large flood."),
        FLOW,
    ),
    *_per_class(
        "frq", tr("events"), tr("Mean over the water years with 330 days of flow."), tr("per year")
    ),
    *_per_class("dur", tr("duration"), tr("Median over all events."), DAYS),
    *_per_class(
        "pk",
        tr("peak"),
        tr("Median over all events; an extreme low peaks at its least flow."),
        FLOW,
    ),
    *_base_flow("low", tr("Year")),
    *(field for key, label in _SEASONS.items() for field in _base_flow(key, label)),
    Field("bf_source", str, tr("Source"), tr("USGS, the demo, or the name of the file or table.")),
    Field("bf_fetched", str, tr("Retrieved on"), tr("When the flows were downloaded or read.")),
    RUN,
)
FIELDS = {field.name: field for field in _ALL}

# What the gauge search, and files with positions, put on a new layer.
GAUGE_FIELDS = (
    SITE_NO,
    Field("name", str, tr("Name"), tr("The gauge's name.")),
    Field("area_sqmi", float, tr("Drainage area"), tr("As the source states it."), "mi²"),
    Field("huc", str, tr("Hydrologic unit"), tr("The USGS hydrologic unit code.")),
    Field("rec_begin", str, tr("Record begins"), tr("The source's first day of daily flow.")),
    Field("rec_end", str, tr("Record ends"), tr("The source's last day of daily flow.")),
    Field(
        "rec_years",
        float,
        tr("Record length"),
        tr("From first to last day, gaps included."),
        tr("years"),
    ),
)

# What the summary by polygons adds.
SUMMARY_FIELDS = (
    Field("n_gauges", int, tr("Gauges"), tr("Gauges in the polygon that have a value.")),
    Field("n_novalue", int, tr("Gauges without a value"), tr("Left out of the statistics.")),
    Field("bfi_p25", float, tr("BFI, lower quartile"), tr("Over the gauges.")),
    Field("bfi_median", float, tr("BFI, median"), tr("Over the gauges.")),
    Field("bfi_p75", float, tr("BFI, upper quartile"), tr("Over the gauges.")),
    Field("bfi_wmean", float, tr("BFI, area-weighted mean"), tr("Weighted by drainage area.")),
    Field("n_weighted", int, tr("Gauges with an area"), tr("Those in the weighted mean.")),
)
