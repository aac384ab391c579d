"""USGS PART and HYSEP, as DVstats computes them. Their constants are meant for ft³/s."""

from __future__ import annotations

import math

import numpy as np

from ....i18n import tr
from ...daily.spells import Array, by_stretch, days_in_spells, first_maximum, window_minimum
from ...errors import NotComputableError

_NEARLY_ZERO = 1e-99
_TENTH_OF_A_LOG_CYCLE = 1.258925
_PART_TOLERANCE = 1e-6
_HYSEP_FLOOR = 0.01


def runoff_days(area_sqmi: float | None) -> float:
    """How long surface runoff lasts after a peak."""
    if area_sqmi is None:
        raise NotComputableError(
            tr(
                "PART, HYSEP and baseflow depth need the drainage area. Choose an area field under "
                "Advanced."
            )
        )
    return max(float(area_sqmi**0.2), 1.0)


def part(flow: Array, area_sqmi: float | None) -> Array:
    """PART's baseflow. A runoff time between whole days blends the series of the two next to it."""
    days = runoff_days(area_sqmi)
    longer = max(math.ceil(days), 2)
    weight = longer - days

    def one_stretch(q: Array) -> Array:
        q = np.maximum(q, _NEARLY_ZERO)
        log_flow, receding = np.log(q), _days_receding(q)
        short, long = (_part_series(q, log_flow, receding >= n) for n in (longer - 1, longer))
        return weight * short + (1 - weight) * long

    return by_stretch(flow, one_stretch)


def _days_receding(q: Array) -> Array:
    """The days since the last rise; 0 before a steep fall, which rules out an anchor too."""
    day = np.arange(1, len(q) + 1, dtype=np.int32)
    last_rise = np.maximum.accumulate(day * np.concatenate(([False], q[1:] > q[:-1])))
    steep = (q > 1e-9) & (q / np.append(q[1:], 1.0) > _TENTH_OF_A_LOG_CYCLE)
    return (day - last_rise) * ~steep


def _part_series(q: Array, log_flow: Array, is_anchor: Array) -> Array:
    """A line through the anchors, straight in log flow.

    Wherever it rises above the flow between two anchors, the day of the largest ratio becomes an
    anchor too, until it rises above the flow nowhere.
    """
    if not is_anchor.any():
        return np.full(len(q), np.nan)

    anchors = np.flatnonzero(is_anchor)
    baseflow = np.exp(np.interp(np.arange(float(len(q))), anchors, log_flow[anchors]))
    too_high = np.flatnonzero(~is_anchor & (baseflow > q + _PART_TOLERANCE))
    while len(too_high):
        # Only the spells between anchors that rise above the flow need to be drawn again.
        edges = np.concatenate(([-1], anchors, [len(q)]))
        faulty = np.unique(np.searchsorted(anchors, too_high))
        days, owner = days_in_spells(edges[faulty] + 1, edges[faulty + 1])
        is_anchor[days[first_maximum(baseflow[days] / q[days], owner)]] = True
        anchors = np.flatnonzero(is_anchor)
        baseflow[days] = np.exp(np.interp(days, anchors, log_flow[anchors]))
        baseflow[baseflow < _PART_TOLERANCE] = 0
        too_high = days[~is_anchor[days] & (baseflow[days] > q[days] + _PART_TOLERANCE)]
    return baseflow


def hysep_fixed(flow: Array, area_sqmi: float | None) -> Array:
    width = 2 * int(runoff_days(area_sqmi)) + 1

    def one_stretch(q: Array) -> Array:
        return np.repeat(np.minimum.reduceat(q, np.arange(0, len(q), width)), width)[: len(q)]

    return by_stretch(flow, one_stretch)


def hysep_sliding(flow: Array, area_sqmi: float | None) -> Array:
    half = int(runoff_days(area_sqmi))

    def one_stretch(q: Array) -> Array:
        if len(q) <= 2 * half:
            return np.full(len(q), np.nan)
        return np.pad(window_minimum(q, 2 * half + 1), half, mode="edge")

    return by_stretch(flow, one_stretch)


def hysep_local(flow: Array, area_sqmi: float | None) -> Array:
    half = int(runoff_days(area_sqmi))

    def one_stretch(q: Array) -> Array:
        lows = half + np.flatnonzero(q[half:-half] == window_minimum(q, 2 * half + 1))
        if not len(lows):
            return np.full(len(q), np.nan)
        line = np.interp(np.arange(float(len(q))), lows, np.log(np.maximum(q[lows], _HYSEP_FLOOR)))
        return np.minimum(np.exp(line), q)

    return by_stretch(flow, one_stretch)
