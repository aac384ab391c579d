"""How much of the period, and of the year, a record covers. Several topics depend on it."""

from __future__ import annotations

import numpy as np

from ..daily.record import first_day
from ..daily.spells import Array
from .analysis import Analysis, computed_once

_MONTH_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def days_asked_for(analysis: Analysis) -> int:
    """An open end of the period is the record's own first or last flow."""
    flow = analysis.record.flow
    known = np.flatnonzero(~np.isnan(flow.to_numpy()))
    own = (
        first_day(flow.index) + known[[0, -1]].astype("timedelta64[D]")
        if len(known)
        else (None, None)
    )
    start, end = (
        analysis.settings[key] or day for key, day in zip(("start", "end"), own, strict=True)
    )
    if start is None or end is None:
        return 0
    return max(int((np.datetime64(end) - np.datetime64(start)).astype(int)) + 1, 0)


@computed_once
def thin_months(analysis: Analysis) -> Array:
    """The months, 1 to 12, that have flows in far fewer years than the well-covered ones.

    A mean over such a record is not that of a year.
    """
    months = analysis.calendar.month[~np.isnan(analysis.flow)]
    years = np.bincount(months, minlength=13)[1:] / _MONTH_DAYS
    # Where the record starts and ends makes a difference of one year, and any one gap another.
    is_often_missing = (years < 0.7 * years.max()) & (years.max() - years > 2.5)
    is_scarce = (years < 0.45 * np.sort(years)[-3]) | (years == 0)
    return np.flatnonzero(is_often_missing | is_scarce) + 1
