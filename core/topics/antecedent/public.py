"""Antecedent flow conditions, as the R package adc defines them."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ....i18n import tr
from ...daily.record import first_day, on_calendar
from ...daily.recursion import recurse
from ...daily.spells import SHORTEST_STRETCH, Array, by_stretch, stretches
from ...declare.parameters import Parameter, fraction
from ...errors import SettingsError
from . import spline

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
PERIOD_HELP = tr("Such as '10 days', '2 weeks', '1 month', '1 quarter' or '5 years'.")

DELTA = fraction("delta", tr("Discount factor"), 0.95, tr("Closer to 1 remembers longer."))
TRANSFORM = Parameter(
    "transform",
    tr("Transform"),
    str,
    "log10",
    tr("Applied to the flows before anomalies are taken."),
    choices={"log10": "log10", "log": tr("Natural log"), "none": tr("None")},
)


def clean_flows(
    flow: pd.Series, replace_zero: float | None = 0.001, replace_negative: float | None = None
) -> pd.Series:
    """Replace zero and negative flows, so that logarithms can be taken.

    Parameters
    ----------
    flow : pandas.Series
        Daily mean flows on dates.
    replace_zero, replace_negative : float or None
        What such flows become. None makes them missing.

    Returns
    -------
    pandas.Series
        The flows on the full calendar.

    Examples
    --------
    >>> import pandas as pd
    >>> from baseflow_mapper import core
    >>> flow = pd.Series([3, 0, -1], pd.date_range("2020-01-01", periods=3))
    >>> core.clean_flows(flow).tolist()
    [3.0, 0.001, nan]
    """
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
    """Compute how wet the time before each day was, compared with a longer time before it.

    The anomaly is the mean transformed flow over `recent`, less that over `reference`. Both
    periods end on the day before.

    Parameters
    ----------
    flow : pandas.Series
        Daily mean flows on dates. Absent days, NaN and negative flows count as missing.
    recent : str
        Such as "10 days" or "1 month". Without `reference` it names a preset: "long" (a year
        against the record), "mid" (a month against a year) or "short" (a day against a month).
    reference : str, optional
        A longer period, or "period" for the whole record.
    transform : {"log10", "log", "none"} or None
        Applied to the flows first.
    clean : bool
        Whether to apply `clean_flows` before that.

    Returns
    -------
    pandas.Series
        On the full calendar. NaN where a period holds no flow.

    References
    ----------
    It matches the R package adc. docs/methods.md gives the formula.

    Examples
    --------
    >>> import pandas as pd
    >>> from baseflow_mapper import core
    >>> flow = pd.Series([10, 10, 40, 20], pd.date_range("2020-01-01", periods=4))
    >>> core.flow_anomaly(flow, "1 day", "3 days", transform=None).tolist()
    [nan, 0.0, 0.0, 20.0]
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
    dates = first_day(index) + np.arange(len(x), dtype="timedelta64[D]")

    def mean_before(period: str) -> Array:
        length = _parse_period(period)
        if length is None:
            return np.zeros(len(x))
        start = np.maximum(np.arange(len(x)) - _days_back(dates, *length), 0)
        count = counts[:-1] - counts[start]
        return (sums[:-1] - sums[start]).astype(float) / np.where(count > 0, count, np.nan)

    return pd.Series(mean_before(recent) - mean_before(reference), index=index, name="anomaly")


def smooth_discounted_flow(flow: pd.Series, delta: float = 0.95) -> pd.Series:
    """Smooth the flow exponentially: s[t] = δ·s[t−1] + (1 − δ)·Q[t].

    Parameters
    ----------
    flow : pandas.Series
        Daily mean flows on dates. Absent days, NaN and negative flows count as missing.
    delta : float
        Between 0 and 1. Closer to 1 remembers longer.

    Returns
    -------
    pandas.Series
        On the full calendar. It starts at the flow itself, and does so again after each gap.

    References
    ----------
    It matches the R package adc. docs/methods.md gives the formula.

    Examples
    --------
    >>> import pandas as pd
    >>> from baseflow_mapper import core
    >>> flow = pd.Series([8, 16, 16], pd.date_range("2020-01-01", periods=3))
    >>> core.smooth_discounted_flow(flow, delta=0.5).tolist()
    [8.0, 12.0, 14.0]
    """
    delta = DELTA.check(delta)
    index, q = on_calendar(flow)
    smoothed = _by_stretch(q, lambda part: recurse(delta, (1 - delta) * part, float(part[0])), 1)
    return pd.Series(smoothed, index=index, name="smooth_discounted_flow")


def rate_of_change(flow: pd.Series, smooth: bool = False) -> pd.Series:
    """Compute the change of flow per day.

    Parameters
    ----------
    flow : pandas.Series
        Daily mean flows on dates. Absent days, NaN and negative flows count as missing.
    smooth : bool
        False gives the change since the day before, and True the slope of a smoothing spline.

    Returns
    -------
    pandas.Series
        On the full calendar, in the unit of `flow` per day.

    References
    ----------
    It matches the R package adc. docs/methods.md gives the formula.

    Examples
    --------
    >>> import pandas as pd
    >>> from baseflow_mapper import core
    >>> flow = pd.Series([10, 14, 13], pd.date_range("2020-01-01", periods=3))
    >>> core.rate_of_change(flow).tolist()
    [nan, 4.0, -1.0]
    """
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
        raise SettingsError(tr("'{0}' is not a period.").format(text) + " " + PERIOD_HELP)
    days, months = _DAYS_AND_MONTHS[match[2]]
    return days * int(match[1] or 1), months * int(match[1] or 1)


def _typical_days(days: int, months: int) -> float:
    return days + months * 365.25 / 12


def _days_back(dates: Array, days: int, months: int) -> Array:
    """To the same day number one period earlier; an impossible date spills into the next month."""
    month = dates.astype("datetime64[M]")
    return days + (
        month.astype(dates.dtype) - (month - np.timedelta64(months, "M")).astype(dates.dtype)
    ).astype(int)
