"""Smoothed minima: the UK Institute of Hydrology method, and the USGS BFI program's form of it."""

from __future__ import annotations

import numpy as np

from ...daily.calendar import Calendar
from ...daily.spells import Array, stretches

# DVstats raises flows to this, in ft³/s, so that it can take logarithms.
USGS_FLOOR = 10**-2.5


def block_minima(flow: Array, block_days: int) -> Array:
    """The day of each block's least flow. An empty block gives a day without flow."""
    padded = np.concatenate((flow, np.full(-len(flow) % block_days, np.nan)))
    blocks = np.where(np.isnan(padded), np.inf, padded).reshape(-1, block_days)
    return blocks.argmin(axis=1) + np.arange(0, len(flow), block_days)


def turning_points(flow: Array, minima: Array, factor: float) -> Array:
    least = flow[minima]
    scaled = factor * least[1:-1]
    return minima[1:-1][(scaled <= least[:-2]) & (scaled <= least[2:])]


def ukih_points(flow: Array, block_days: int, factor: float) -> tuple[Array, Array]:
    """The days of the block minima, and of the turning points among them."""
    minima = block_minima(flow, block_days)
    return minima[~np.isnan(flow[minima])], turning_points(flow, minima, factor)


def ukih(flow: Array, block_days: int, factor: float) -> Array:
    _, points = ukih_points(flow, block_days, factor)
    return np.minimum(_line(len(flow), points, flow[points]), flow)


def usgs_bfi(flow: Array, block_days: int, factor: float, blocks: str, calendar: Calendar) -> Array:
    baseflow = np.full(len(flow), np.nan)
    for stretch in stretches(flow):
        raised = np.maximum(flow[stretch], USGS_FLOOR)
        if blocks == "continuous":
            minima = block_minima(raised, block_days)
        else:
            minima = _water_year_minima(raised, block_days, calendar, stretch)
        points = turning_points(raised, minima, factor)
        line = np.exp(_line(len(raised), points, np.log(raised[points])))
        baseflow[stretch] = np.minimum(line, raised)
    return baseflow


def _line(length: int, days: Array, values: Array) -> Array:
    """Straight lines between the points, and NaN before the first and after the last."""
    if len(days) < 2:
        return np.full(length, np.nan)
    return np.interp(np.arange(float(length)), days, values, left=np.nan, right=np.nan)


def _water_year_minima(flow: Array, block_days: int, calendar: Calendar, stretch: slice) -> Array:
    """As `block_minima`, with blocks restarted each water year; day 366 joins the last block."""
    within_year = np.arange(0, 365, block_days)
    year_starts = (calendar.year_starts - calendar.dates[stretch.start]).astype(int)
    starts = (year_starts[:, None] + within_year).ravel()
    starts = np.append(0, starts[(starts > 0) & (starts < len(flow))])
    lengths = np.diff(starts, append=len(flow))
    lowest = np.flatnonzero(flow == np.minimum.reduceat(flow, starts).repeat(lengths))
    return lowest[np.searchsorted(lowest, starts)]
