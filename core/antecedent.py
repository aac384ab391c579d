"""Antecedent flow conditions, as the R package adc defines them."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ..i18n import tr
from . import spline
from .days import SHORTEST_STRETCH, Array, by_stretch, stretches
from .errors import SettingsError
from .parameters import Parameter, fraction
from .record import first_day, on_calendar
from .separation.kernel import recurse

ANOMALY_PRESETS = {
    "long": ("1 year", "period"),
    "mid": ("1 month", "1 year"),
    "short": ("1 day", "1 month"),
}
_TRANSFORMS: dict[str | None, Any] = {"log10": np.log10, "log": np.log, "none": None, None: None}
_DAYS_AND_MONTHS = {
    "day": (1, 0),
    "week": (7, 0),
    "month": (0, 1),
    "quarter": (0, 3),
    "year": (0, 12),
}
_PERIOD_HELP = tr("Such as '10 days', '2 weeks', '1 month', '1 quarter' or '5 years'.")

DELTA = fraction("delta", tr("Discount factor"), 0.95, tr("Closer to 1 remembers longer."))
TRANSFORM = Parameter(
    "transform",
    tr("Transform"),
    str,
    "log10",
    tr("Applied to the flows before anomalies are taken."),
    choices={"log10": "log10", "log": tr("Natural log"), "none": tr("None")},
)
PARAMETERS = (
    Parameter("recent", tr("Anomaly: recent period"), str, "1 week", _PERIOD_HELP),
    Parameter(
        "reference",
        tr("Anomaly: longer period"),
        str,
        "1 quarter",
        _PERIOD_HELP + " " + tr("'period' is the whole record."),
    ),
    TRANSFORM,
    DELTA,
)


def clean_flows(
    flow: pd.Series, replace_zero: float | None = 0.001, replace_negative: float | None = None
) -> pd.Series:
    """Replaces zero and negative flows; None makes them missing."""
    index, q = on_calendar(flow, keep_negative=True)
    zero, negative = q == 0, q < 0
    q[zero] = np.nan if replace_zero is None else replace_zero
    q[negative] = np.nan if replace_negative is None else replace_negative
    return pd.Series(q, index=index, name="flow")


def flow_anomaly(
    flow: pd.Series,
    recent: str = "mid",
    reference: str | None = None,
    *,
    transform: str | None = "log10",
    clean: bool = True,
) -> pd.Series:
    """The mean over the `recent` period before each day, less that over the `reference` period.

    `recent` alone may name a preset: "long", "mid" or "short".
    """
    if reference is None:
        if recent not in ANOMALY_PRESETS:
            raise SettingsError(tr("Give two periods, or one of the presets long, mid and short."))
        recent, reference = ANOMALY_PRESETS[recent]
    check_periods({"recent": recent, "reference": reference})
    function = _TRANSFORMS[transform and TRANSFORM.check(transform)]
    index, x = on_calendar(clean_flows(flow) if clean else flow)
    if function is not None:
        x = function(np.where(x > 0, x, np.nan))

    known = ~np.isnan(x)
    # Long running sums of raw flows would otherwise swamp the small ones.
    centred = np.where(known, x - (x[known].mean() if known.any() else 0), 0).astype(np.longdouble)
    sums, counts = (np.concatenate(([0], np.cumsum(part))) for part in (centred, known))
    dates = first_day(index) + np.arange(len(x))

    def mean_before(period: str) -> Array:
        length = _parse_period(period)
        if length is None:
            return np.zeros(len(x))
        start = np.maximum(np.arange(len(x)) - _days_back(dates, *length), 0)
        count = counts[:-1] - counts[start]
        return (sums[:-1] - sums[start]).astype(float) / np.where(count > 0, count, np.nan)

    return pd.Series(mean_before(recent) - mean_before(reference), index=index, name="anomaly")


def smooth_discounted_flow(flow: pd.Series, delta: float = 0.95) -> pd.Series:
    """s[t] = δ·s[t−1] + (1 − δ)·Q[t], started afresh after each gap."""
    delta = DELTA.check(delta)
    index, q = on_calendar(flow)
    smoothed = _by_stretch(q, lambda part: recurse(delta, (1 - delta) * part, float(part[0])), 1)
    return pd.Series(smoothed, index=index, name="smooth_discounted_flow")


def rate_of_change(flow: pd.Series, smooth: bool = False) -> pd.Series:
    """Change of flow per day: since yesterday, or along a smoothing spline."""
    index, q = on_calendar(flow)
    if smooth:
        rate = _by_stretch(q, spline.smoothed_slope, spline.FEWEST_POINTS)
    else:
        rate = np.diff(q, prepend=np.nan)
    return pd.Series(rate, index=index, name="rate_of_change")


def check_periods(values: dict[str, Any]) -> None:
    recent, reference = (_parse_period(values[name]) for name in ("recent", "reference"))
    if recent is None or (reference and _typical_days(*recent) >= _typical_days(*reference)):
        raise SettingsError(
            tr(
                "The anomaly's recent period ('{recent}') must be shorter than its reference "
                "period ('{reference}')."
            ).format(**values)
        )


def _by_stretch(flow: Array, compute: Callable[[Array], Array], fewest_days: int) -> Array:
    """Short stretches are left out, as in separation, unless the record has no others."""
    return by_stretch(flow, compute, SHORTEST_STRETCH if stretches(flow) else fewest_days)


def _parse_period(text: str) -> tuple[int, int] | None:
    """Days and months; None for the whole record."""
    words = str(text).strip().lower()
    if words in ("period", "record"):
        return None
    match = re.fullmatch(r"([1-9]\d{0,4})?\s*(day|week|month|quarter|year)s?", words)
    if not match:
        raise SettingsError(tr("'{0}' is not a period.").format(text) + " " + _PERIOD_HELP)
    days, months = _DAYS_AND_MONTHS[match[2]]
    return days * int(match[1] or 1), months * int(match[1] or 1)


def _typical_days(days: int, months: int) -> float:
    return days + months * 365.25 / 12


def _days_back(dates: Array, days: int, months: int) -> Array:
    """To the same day number one period earlier; an impossible date spills into the next month."""
    month = dates.astype("datetime64[M]")
    return days + (month.astype(dates.dtype) - (month - months).astype(dates.dtype)).astype(int)
