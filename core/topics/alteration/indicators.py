"""IHA's 33 parameters of each water year."""

from __future__ import annotations

import numpy as np

from ....i18n import tr
from ...daily.calendar import Calendar
from ...daily.seasons import MONTH_CODES
from ...daily.spells import Array, days_in_spells, spells, window_means
from ...daily.statistics import mean_by_group, medians_by_group, ratio
from ...declare.fields import DAYS, FLOW, FLOW_PER_DAY, Field
from ...declare.parameters import MONTHS
from ..classes.high_days import exceeds

DATES = ("day_min", "day_max")
_MONTHS = (10, 11, 12, *range(1, 10))
_WINDOWS = (1, 3, 7, 30, 90)
_DAYS_BEFORE_MONTH = np.cumsum([0, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30])
_DATE = tr("In a calendar of 366 days, in which 1 March is 61. The earliest on a tie.")
_COUNT = tr("Runs of days {0} that start in the year.")
_DURATION = tr("The median over the year's pulses.")


def _month_name(month: int) -> str:
    return f"med_{MONTH_CODES[month - 1].lower()}"


INDICATORS = {
    field.name: field
    for field in (
        *(
            Field(
                _month_name(m),
                float,
                tr("{0} flow").format(MONTHS[m]),
                tr("The median of its days."),
                FLOW,
            )
            for m in _MONTHS
        ),
        *(
            Field(f"min_{n}d", float, tr("{0}-day minimum").format(n), tr("Within the year."), FLOW)
            for n in _WINDOWS
        ),
        *(
            Field(f"max_{n}d", float, tr("{0}-day maximum").format(n), tr("Within the year."), FLOW)
            for n in _WINDOWS
        ),
        Field("zero_days", int, tr("Dry days"), tr("Days on which the flow is 0."), DAYS),
        Field(
            "min7_ratio",
            float,
            tr("7-day minimum ÷ mean"),
            tr("IHA calls this its base flow index. It is not the BFI."),
        ),
        Field("day_min", int, tr("Date of the minimum"), _DATE),
        Field("day_max", int, tr("Date of the maximum"), _DATE),
        Field("low_count", int, tr("Low pulses"), _COUNT.format(tr("below the 25th percentile"))),
        Field("low_dur", float, tr("Low pulse duration"), _DURATION, DAYS),
        Field("high_count", int, tr("High pulses"), _COUNT.format(tr("above the 75th percentile"))),
        Field("high_dur", float, tr("High pulse duration"), _DURATION, DAYS),
        Field(
            "rise_rate",
            float,
            tr("Rise rate"),
            tr("The median of the rises from day to day."),
            FLOW_PER_DAY,
        ),
        Field(
            "fall_rate",
            float,
            tr("Fall rate"),
            tr("The median of the falls; negative."),
            FLOW_PER_DAY,
        ),
        Field("reversals", int, tr("Reversals"), tr("Switches between rising and falling.")),
    )
}


def complete_years(flow: Array, calendar: Calendar) -> Array:
    """For each of the calendar's years, whether every day has a flow."""
    is_complete: Array = calendar.days_by_year(~np.isnan(flow)) == calendar.year_lengths
    return is_complete


def indicators(
    flow: Array, order: Array, calendar: Calendar, low: float, high: float
) -> dict[str, Array]:
    """A value for each complete year. `low` and `high` are the thresholds of pulses."""
    is_complete = complete_years(flow, calendar)
    first_days = (calendar.year_starts - calendar.dates[0]).astype(int)[is_complete]
    stops = first_days + calendar.year_lengths[is_complete]
    days, year = days_in_spells(first_days, stops)
    count, q = len(first_days), flow[days]

    month_of_day, months = 12 * calendar.year_index + calendar.month - 1, 12 * len(calendar.years)
    monthly = medians_by_group(flow, month_of_day, months, order).reshape(-1, 12)[is_complete]
    values = {_month_name(month): monthly[:, month - 1] for month in _MONTHS}
    for width in _WINDOWS:
        # Each year's windows, and between two years those that straddle them.
        means = np.append(window_means(flow, width), np.nan)
        edges = np.column_stack((first_days, stops - width + 1)).ravel()
        values[f"min_{width}d"] = np.minimum.reduceat(means, edges)[::2]
        values[f"max_{width}d"] = np.maximum.reduceat(means, edges)[::2]
    values["zero_days"] = np.bincount(year, q == 0, count)
    values["min7_ratio"] = ratio(values["min_7d"], mean_by_group(q, year, count))
    for name, find in zip(DATES, (np.ndarray.argmin, np.ndarray.argmax), strict=True):
        places = [a + find(flow[a:b]) for a, b in zip(first_days, stops, strict=True)]
        values[name] = _day_of_leap_year(calendar.dates[places])

    for name, is_pulse in (("low", exceeds(low, flow)), ("high", exceeds(flow, high))):
        starts, ends = spells(is_pulse)
        own, years = calendar.year_index[starts], len(calendar.years)
        values[f"{name}_count"] = np.bincount(own, minlength=years)[is_complete]
        values[f"{name}_dur"] = medians_by_group((ends - starts).astype(float), own, years)[
            is_complete
        ]
    values |= _changes(q, year, count)
    return {name: values[name].astype(float) for name in INDICATORS}


def _changes(q: Array, year: Array, count: int) -> dict[str, Array]:
    change = np.diff(q)
    is_kept = (year[1:] == year[:-1]) & (change != 0)
    change, year = change[is_kept], year[1:][is_kept]
    rises = change > 0
    switches = (rises[1:] != rises[:-1]) & (year[1:] == year[:-1])
    return {
        "rise_rate": medians_by_group(change[rises], year[rises], count),
        "fall_rate": medians_by_group(change[~rises], year[~rises], count),
        "reversals": np.bincount(year[1:], switches, count),
    }


def _day_of_leap_year(dates: Array) -> Array:
    months = dates.astype("datetime64[M]")
    days: Array = _DAYS_BEFORE_MONTH[months.astype(int) % 12] + (dates - months).astype(int) + 1
    return days
