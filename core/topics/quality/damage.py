"""Finds what rivers do not do, and typing errors and stuck sensors do.

The limits lie beyond all that 102 undisturbed gauges and some flashy and dry rivers show.
"""

from __future__ import annotations

import numpy as np

from ...daily.spells import Array, days_in_spells, spells

_FEWEST_WET_DAYS = 30
_LONE_DAY_FACTOR = 30
_FLASHY_FACTOR = 8
_DAYS_AROUND = 10
_YEAR = 365
_LONGEST_TYPO = 3  # days
_STILL = 0.01  # of a day's flow
_STILL_TIMES = 4  # as long as a straight line may be
_LONG_DRY_START = 45  # days


def spikes(flow: Array, order: Array, factor: float) -> Array:
    """The days that stand `factor` times above every other, or alone far above their neighbours."""
    wet = order[flow[order] > 0]
    if len(wet) < _FEWEST_WET_DAYS:
        return wet[:0]
    few = max(3, len(wet) // 50)
    # In a year's flows or more, no river leaves such a gap anywhere among the upper quarter.
    largest = wet[: -(few if len(wet) < _YEAR else len(wet) // 4) - 2 : -1]
    towering = largest[: _count_before_a_gap(flow[largest], factor)]

    lone = _lone_days(flow)
    is_other = np.ones(len(flow), dtype=bool)
    is_other[towering] = is_other[lone] = False
    others = wet[is_other[wet]]
    return np.union1d(towering, lone[flow[lone] > flow[others[-few:]].min(initial=np.inf)])


def _lone_days(flow: Array) -> Array:
    """A few days far above both neighbours. A storm leaves the river higher, an error no trace."""
    rises = np.flatnonzero((flow[1:] > _FLASHY_FACTOR * flow[:-1]) & (flow[:-1] > 0)) + 1
    found = []
    for length in range(1, _LONGEST_TYPO + 1):
        starts = rises[rises + length < len(flow)]
        starts = starts[flow[starts + length] > 0]
        days = starts[:, None] + np.arange(length)
        before, after = flow[starts - 1], flow[starts + length]
        standing = flow[days].min(axis=1) / np.maximum(before, after)
        is_lone = (standing > _LONE_DAY_FACTOR) & (after <= 1.2 * before)
        # A storm drain does have such days, among many that come near.
        near = np.count_nonzero((standing > _FLASHY_FACTOR) & (standing <= _LONE_DAY_FACTOR))
        if near > 2 * len(flow) / _YEAR:
            break
        found.append(days[is_lone].ravel())
    return np.concatenate([rises[:0], *found])


def _count_before_a_gap(falling: Array, factor: float) -> int:
    """How many values come before the last one that is `factor` times its successor."""
    gaps = np.flatnonzero(falling[:-1] > factor * falling[1:])
    return int(gaps[-1]) + 1 if len(gaps) else 0


def flat_days(flow: Array, longest: int) -> Array:
    """The days of spells longer than `longest` on which a flowing river stays on a straight line.

    A stuck sensor gives a level one, and a gap that someone has bridged a sloping one. Rounding
    and jitter bend such a line, so much longer spells count if they are nearly still.
    """
    known = np.flatnonzero(~np.isnan(flow))  # a missing day does not free a sensor
    flow = flow[known]
    middle, change = flow[1:-1], np.diff(flow)
    is_straight = np.abs(np.diff(change)) <= 1e-9 * middle
    is_still = np.maximum(np.abs(change[:-1]), np.abs(change[1:])) < _STILL * middle
    found = []
    for is_flat, most in ((is_straight, longest), (is_still, _STILL_TIMES * longest)):
        starts, stops = spells(is_flat & (middle > 0))
        too_long = stops - starts + 2 > most
        found.append(days_in_spells(starts[too_long], stops[too_long] + 2)[0])
    return known[np.union1d(*found)]


def false_dry_days(flow: Array, order: Array) -> Array:
    """Spells of zero that cut into an ordinary flow, as missing days do that were written as 0."""
    starts, stops = spells(flow == 0)
    if not len(starts) or flow[order[-1]] == 0:
        return starts[:0]
    wet = order[flow[order] > 0]
    ordinary = flow[wet[len(wet) // 20]]
    is_sudden = [
        start >= _DAYS_AROUND
        and flow[start - _DAYS_AROUND : start].min() > ordinary
        and flow[stop : stop + _DAYS_AROUND].min(initial=np.inf) > 0
        and flow[start - 1] > flow[start - 2] / 2
        for start, stop in zip(starts, stops, strict=True)
    ]
    # No fall can be seen at the start, but a river that dries up for weeks does so more than once.
    if len(starts) == 1 and starts[0] == 0 and len(wet) > 3 * _YEAR:
        is_sudden = [stops[0] > _LONG_DRY_START]
    return days_in_spells(starts[is_sudden], stops[is_sudden])[0]
