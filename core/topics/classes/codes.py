"""From thresholds and high days to each day's class."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....i18n import tr
from ...analysis.analysis import Analysis, computed_once
from ...daily.calendar import USABLE_YEAR_DAYS, Calendar
from ...daily.spells import Array, by_stretch, spells
from ...daily.statistics import percentiles
from ...errors import NotComputableError
from .high_days import LOW, exceeds, iha_states, mbfit_high

EXTREME_LOW, LOW_FLOW, PULSE, SMALL_FLOOD, LARGE_FLOOD = range(5)
CLASS_KEYS = ("xlow", "low", "pulse", "sflood", "lflood")
CLASS_LABELS = (
    tr("Extreme low flow"),
    tr("Low flow"),
    tr("High flow pulse"),
    tr("Small flood"),
    tr("Large flood"),
)
_RELIABLE_FLOOD_YEARS = 10


@dataclass(frozen=True, eq=False)
class DayClasses:
    """Codes are floats, NaN on days without flow. A threshold that does not apply is NaN."""

    codes: dict[str, Array]
    thresholds: dict[str, float]  # upper, lower, xlow, sflood, lflood
    notes: tuple[str, ...]
    order: Array  # the days by ascending flow, sorted once for all percentiles

    def days_in(self, flow_class: int) -> Array:
        """The days of one class, least flow first."""
        return self.order[self.final[self.order] == flow_class]

    @property
    def final(self) -> Array:
        """Code3: each day with the class of its event."""
        return self.codes["code3"]

    def is_defined(self, flow_class: int) -> bool:
        """False for floods, where the record is too short to give their thresholds."""
        return flow_class < SMALL_FLOOD or not np.isnan(self.thresholds[CLASS_KEYS[flow_class]])


def classes_of(analysis: Analysis, method: str | None = None) -> DayClasses:
    """By `method` or the chosen one."""
    return _classes_by(analysis, method or analysis.settings["class_method"])


@computed_once
def _classes_by(analysis: Analysis, method: str) -> DayClasses:
    values = analysis.settings.group(method) | analysis.settings.group("classes")
    return class_days(analysis.flow, analysis.order, analysis.calendar, method, values)


def class_days(
    flow: Array, order: Array, calendar: Calendar, method: str, values: dict[str, Any]
) -> DayClasses:
    """`values` holds the method's parameters and the shared ones, with flows as in `flow`."""
    upper, lower = _upper_and_lower(flow[order], values)
    codes = {}
    if method == "iha":
        rates = values["rise_rate"], values["fall_rate"]
        states = by_stretch(flow, lambda q: iha_states(q, upper, lower, *rates), 1)
        codes["code0"] = -1 - states
        high = states > LOW
    elif method == "mbfit":
        shape = values["window"], values["factor"], values["runoff_fraction"]
        high = by_stretch(flow, lambda q: mbfit_high(q, upper, lower, *shape), 1) == 1
    else:
        high = exceeds(flow, upper)

    among = order if values["extreme_rule"] == "all_days" else order[~high[order]]
    extreme = _threshold(flow[among], values, "extreme")
    small, large, notes = _floods(flow, calendar, values)
    blank = flow * 0  # NaN on the days without a flow
    code2 = blank + exceeds(flow, extreme)  # EXTREME_LOW or LOW_FLOW
    code2[high] = PULSE
    code2[high & _reaches(flow, small)] = SMALL_FLOOD
    code2[high & _reaches(flow, large)] = LARGE_FLOOD
    code3 = code2.copy()
    starts, stops = spells(high)
    if len(starts):
        # Every day of an event takes the event's highest class.
        lengths = stops - starts
        code3[high] = np.repeat(
            np.maximum.reduceat(code2[high], np.cumsum(lengths) - lengths), lengths
        )
    codes |= {"code1": blank + high + 1, "code2": code2, "code3": code3}
    thresholds = {"upper": upper, "lower": lower, "xlow": extreme, "sflood": small, "lflood": large}
    return DayClasses(codes, thresholds, notes, order)


def _reaches(flow: Array, threshold: float) -> Array:
    return ~exceeds(threshold, flow) & ~np.isnan(threshold)


def _threshold(ordered: Array, values: dict[str, Any], name: str) -> float:
    """As given or by percentile; NaN where the method has no such threshold."""
    if (values.get("pure") and name != "extreme") or f"{name}_flow" not in values:
        return np.nan
    given = values[f"{name}_flow"]
    return float(
        percentiles(ordered, [values[f"{name}_percentile"]], is_sorted=True)[0]
        if given is None
        else given
    )


def _upper_and_lower(ordered: Array, values: dict[str, Any]) -> tuple[float, float]:
    upper, lower = _threshold(ordered, values, "upper"), _threshold(ordered, values, "lower")
    if exceeds(lower, upper):
        raise NotComputableError(
            tr(
                "At this gauge the lower threshold lies above the upper one. Give both as flows, "
                "or both as percentiles."
            )
        )
    return upper, lower


def annual_maxima(flow: Array, calendar: Calendar) -> tuple[Array, Array]:
    """Each water year's largest flow, and whether the year has enough days for it to count."""
    usable = calendar.days_by_year(~np.isnan(flow)) >= USABLE_YEAR_DAYS
    return np.fmax.reduceat(flow, calendar.year_first_days), usable


def _floods(
    flow: Array, calendar: Calendar, values: dict[str, Any]
) -> tuple[float, float, tuple[str, ...]]:
    given = values["small_flood_flow"], values["large_flood_flow"]
    if None not in given:
        return *given, ()
    maxima, usable = annual_maxima(flow, calendar)
    maxima = maxima[usable]
    notes = []
    if not len(maxima):
        notes.append(
            tr("No water year has 330 days of flow to define floods: high days count as pulses.")
        )
    elif len(maxima) < _RELIABLE_FLOOD_YEARS:
        notes.append(tr("Flood thresholds rest on only {0} water year(s).").format(len(maxima)))
    small, large = (
        _estimated_flood(flow, maxima, values[f"{name}_years"], notes)
        if flood is None
        else float(flood)
        for name, flood in zip(("small_flood", "large_flood"), given, strict=True)
    )
    if exceeds(small, large):
        raise NotComputableError(
            tr(
                "At this gauge the small flood lies above the large one. Give both as flows, or "
                "both as return periods."
            )
        )
    return small, large, tuple(notes)


def _estimated_flood(flow: Array, maxima: Array, years: float, notes: list[str]) -> float:
    """NaN, with a note, where the annual maxima cannot give the flood of this return period."""
    if not len(maxima):
        return np.nan
    # The largest of n maxima has a return period of n + 1 years. Nothing is known of rarer floods.
    if years > len(maxima) + 1:
        text = tr(
            "The {0:g}-year flood needs {1} water years, so its days count in the class below."
        )
        notes.append(text.format(years, math.ceil(years - 1)))
        return np.nan
    flood = float(percentiles(maxima, [100 * (1 - 1 / years)])[0])
    if flood == 0 or exceeds(float(np.nanmean(flow)), flood):
        text = tr(
            "The {0:g}-year flood is a trickle beside the mean flow, so it counts as a pulse."
        )
        notes.append(text.format(years))
        return np.nan
    return flood
