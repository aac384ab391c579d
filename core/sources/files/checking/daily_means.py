"""Daily means of readings, each weighed by the time that it stands for."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ....daily.spells import Array

_DAY = 1440  # minutes
_FULL_DAY_SHARE = 0.8
_NEVER_A_HOLE, _LONGEST_RHYTHM = 120, 720  # minutes
_DAYS_AROUND = 15


def daily_means(day: Array, minute: Array, flow: Array, days: Array) -> Array:
    """For each of `days`, which are in order. NaN where holes take over a fifth of the day.

    Readings are joined by straight lines. A day that is read at even steps has their plain mean.
    """
    is_known = ~np.isnan(flow)
    moments = day[is_known].astype(np.int64) * _DAY + minute[is_known]
    at_each = pd.Series(flow[is_known]).groupby(moments).mean()
    times, values = at_each.index.to_numpy(np.int64), at_each.to_numpy()
    if len(times) < 2:
        return np.full(len(days), np.nan)
    steps, own_day = np.diff(times), times // _DAY
    longest = _longest_usual_steps(steps, own_day[:-1])
    is_joined = (steps <= longest) | _keeps_a_rhythm(steps)

    midnights = np.union1d(days, days + 1).astype(np.int64) * _DAY
    grid = np.union1d(times, midnights[(midnights > times[0]) & (midnights < times[-1])])
    heights = np.interp(grid, times, values)
    spans = np.diff(grid) * is_joined[np.searchsorted(times, grid[:-1], side="right") - 1]
    pieces = pd.DataFrame({"span": spans, "volume": spans * (heights[1:] + heights[:-1]) / 2})
    sums = pieces.groupby(grid[:-1] // _DAY).sum().reindex(days)
    weighed = (sums["volume"] / sums["span"]).where(sums["span"] >= _FULL_DAY_SHARE * _DAY)

    is_even = _is_even(times, np.append(longest, longest[-1])).reindex(days, fill_value=False)
    plain = pd.Series(values).groupby(own_day).mean().reindex(days)
    return np.array(plain.where(is_even, weighed))


def _longest_usual_steps(steps: Array, day: Array) -> Array:
    """For each step. It is local, since loggers change their interval over the years."""
    by_day = pd.Series(steps).groupby(day).max()
    usual = by_day.rolling(_DAYS_AROUND, center=True, min_periods=1).quantile(0.5, "lower")
    return np.clip(1.5 * usual.reindex(day).to_numpy(), _NEVER_A_HOLE, 1.5 * _DAY)


def _keeps_a_rhythm(steps: Array) -> Array:
    """A logger that reads more seldom in dry weather repeats its step, and an outage does not."""
    repeats = (steps[1:] == steps[:-1]) & (steps[1:] <= _LONGEST_RHYTHM)
    is_kept: Array = np.append(repeats, False) | np.append(False, repeats)
    return is_kept


def _is_even(times: Array, longest: Array) -> pd.Series:
    """By day: whether its readings would fill it at one step."""
    table = pd.DataFrame({"step": np.diff(times, prepend=0), "longest": longest})
    table.loc[np.diff(times // _DAY, prepend=times[0] // _DAY - 1) > 0, "step"] = np.nan
    by_day = table.groupby(times // _DAY)
    count, least, most = by_day.size(), by_day["step"].min(), by_day["step"].max()
    is_daily = (count == 1) & (by_day["longest"].max() >= _DAY)
    return is_daily | ((least == most) & (count * most == _DAY))
