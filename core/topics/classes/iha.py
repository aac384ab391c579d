"""IHA's 34 environmental flow parameters for each water year."""

from __future__ import annotations

import numpy as np

from ...daily.calendar import Calendar
from ...daily.seasons import MONTH_CODES
from ...daily.spells import Array
from ...daily.statistics import medians_by_group
from .codes import CLASS_KEYS, EXTREME_LOW, LARGE_FLOOD, LOW_FLOW, PULSE, SMALL_FLOOD, DayClasses
from .events import Events

_QUARTER_STARTS = (92, 184, 275)
_QUARTER_PREFERENCE = np.array([2, 0, 1, 3])  # among quarters with equally many events
_LEAP_DAYS_BEFORE_MONTH = np.cumsum([0, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30])


def iha_parameters(
    flow: Array, calendar: Calendar, classes: DayClasses, events: Events
) -> dict[str, Array]:
    """Columns with one element for each of `calendar.years`."""
    years = len(calendar.years)
    cell = calendar.year_index * 12 + calendar.month - 1
    monthly = medians_by_group(flow, cell, years * 12, classes.days_in(LOW_FLOW)).reshape(years, 12)
    columns = {f"low_{name.lower()}": monthly[:, month] for month, name in enumerate(MONTH_CODES)}

    has_flow = calendar.days_by_year(~np.isnan(flow)) > 0
    for flow_class in (EXTREME_LOW, PULSE, SMALL_FLOOD, LARGE_FLOOD):
        chosen = events.flow_class == flow_class
        peak_day = events.peak_day[chosen]
        year = calendar.year_index[peak_day]
        counted = has_flow & classes.is_defined(flow_class)
        statistics = {
            "pk": medians_by_group(events.peak[chosen], year, years),
            "dur": medians_by_group(events.duration[chosen], year, years),
            "day": _median_timing(calendar.dates[peak_day], year, years),
            "frq": np.where(counted, np.bincount(year, minlength=years), np.nan),
        }
        if flow_class != EXTREME_LOW:
            statistics["up"] = medians_by_group(events.rise_rate[chosen], year, years)
            statistics["dn"] = medians_by_group(events.fall_rate[chosen], year, years)
        columns |= {
            f"{name}_{CLASS_KEYS[flow_class]}": column for name, column in statistics.items()
        }
    return columns


def _median_timing(dates: Array, year: Array, years: int) -> Array:
    """The median day of a 366-day year, unwrapped around the quarter with the most events."""
    month = dates.astype("datetime64[M]")
    day_of_month = (dates - month.astype(dates.dtype)).astype(int) + 1
    day = (_LEAP_DAYS_BEFORE_MONTH[month.astype(int) % 12] + day_of_month) % 366
    counts = np.bincount(year * 4 + np.digitize(day, _QUARTER_STARTS), minlength=years * 4)
    fullest = _QUARTER_PREFERENCE[counts.reshape(years, 4)[:, _QUARTER_PREFERENCE].argmax(axis=1)][
        year
    ]
    unwrapped = day - 366 * ((fullest <= 1) & (day > 274)) + 366 * ((fullest == 3) & (day <= 183))
    return 366 - (-medians_by_group(unwrapped, year, years)) % 366  # back into 1 to 366
