"""Finds what rivers do not do, and typing errors, stuck sensors and changes of unit do.

The limits lie beyond all that 102 undisturbed gauges and some flashy and dry rivers show.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...daily.spells import Array, days_in_spells, spells

_FEWEST_WET_DAYS = 30
_LONE_DAY_FACTOR = 30
_FLASHY_FACTOR = 8
_DAYS_AROUND = 10
_SUDDEN_FALL = 10
_YEAR = 365
# A shift is believed if it is at least this factor, and this many standard errors.
_PROOF = ((2, 7.5), (8, 6), (20, 0))
# Of the yearly mean of log flow. It stands in for two years, so that few years prove little.
_USUAL_SCATTER = 0.4


@dataclass(frozen=True)
class Shift:
    """The days from `start` to before `stop` are about `factor` times the level of the others."""

    start: int
    stop: int
    factor: float


def spikes(flow: Array, order: Array, factor: float) -> Array:
    """The days that stand `factor` times above every other, or alone far above their neighbours."""
    wet = order[flow[order] > 0]
    if len(wet) < _FEWEST_WET_DAYS:
        return wet[:0]
    few = max(3, len(wet) // 50)
    largest = wet[: -few - 2 : -1]
    towering = largest[: _count_before_a_gap(flow[largest], factor)]

    lone = _lone_days(flow)
    return np.union1d(towering, lone[flow[lone] > flow[wet[-few]]])


def _lone_days(flow: Array) -> Array:
    """Days far above both neighbours. A storm leaves the river higher, and an error no trace."""
    before, after = flow[:-2], flow[2:]
    rises = np.flatnonzero(flow[1:-1] > _FLASHY_FACTOR * before)
    rises = rises[(before[rises] > 0) & (after[rises] > 0)]
    standing = flow[rises + 1] / np.maximum(before[rises], after[rises])
    is_lone = (standing > _LONE_DAY_FACTOR) & (after[rises] <= 1.2 * before[rises])
    # A storm drain does have such days, among many that come near.
    near = np.count_nonzero((standing > _FLASHY_FACTOR) & ~is_lone)
    return rises[is_lone & (near <= 2 * len(flow) / _YEAR)] + 1


def _count_before_a_gap(falling: Array, factor: float) -> int:
    """How many values come before the last one that is `factor` times its successor."""
    gaps = np.flatnonzero(falling[:-1] > factor * falling[1:])
    return int(gaps[-1]) + 1 if len(gaps) else 0


def flat_days(flow: Array, longest: int) -> Array:
    """The days of spells longer than `longest` on which a flowing river stays on a straight line.

    A stuck sensor gives a level one, and a gap that someone has bridged a sloping one.
    """
    bend = np.abs(flow[:-2] - 2 * flow[1:-1] + flow[2:])
    starts, stops = spells((bend <= 1e-9 * flow[1:-1]) & (flow[1:-1] > 0))
    too_long = stops - starts + 2 > longest
    return days_in_spells(starts[too_long], stops[too_long] + 2)[0]


def false_dry_days(flow: Array, order: Array) -> Array:
    """Spells of zero that cut into an ordinary flow, as missing days do that were written as 0."""
    starts, stops = spells(flow == 0)
    if not len(starts) or flow[order[-1]] == 0:
        return starts[:0]
    wet = order[flow[order] > 0]
    ordinary = flow[wet[len(wet) // 20]]
    is_sudden = [
        start >= _DAYS_AROUND
        and stop + _DAYS_AROUND <= len(flow)
        and flow[start - _DAYS_AROUND : start].min() > ordinary
        and flow[stop : stop + _DAYS_AROUND].min() > 0
        and flow[start - 1] > flow[start - 2] / 2
        for start, stop in zip(starts, stops, strict=True)
    ]
    return days_in_spells(starts[is_sudden], stops[is_sudden])[0]


def level_shift(flow: Array) -> Shift | None:
    """A part of the record at another level than droughts and wet years account for."""
    wet = np.flatnonzero(flow > 0)
    level = np.log(flow[wet])
    return _lasting_shift(wet, level) or _sudden_fall(wet, level)


def _lasting_shift(wet: Array, level: Array) -> Shift | None:
    if len(wet) < 2 * _YEAR:
        return None
    # The running sum of departures from the mean turns where the level changes.
    departures = np.concatenate(([0], np.cumsum(level - level.mean())))
    first, second = sorted((int(departures.argmin()), int(departures.argmax())))
    shifts = []
    for start, stop in ((first, len(wet)), (second, len(wet)), (first, second)):
        inside, outside = level[start:stop], np.concatenate((level[:start], level[stop:]))
        if min(len(inside), len(outside)) >= _YEAR:
            step = float(inside.mean() - outside.mean())
            errors = abs(step) / _standard_error(inside, outside)
            if any(abs(step) >= math.log(factor) and errors >= least for factor, least in _PROOF):
                shifts.append((errors, step, float(inside.mean()) - step / 2))
    if not shifts:
        return None
    _, step, halfway = max(shifts)
    start, stop = _heaviest_span(np.sign(step) * (level - halfway))
    if start == 0:  # it is the later part that is said to have changed
        start, stop = stop, len(wet)
    step = level[start:stop].mean() - np.concatenate((level[:start], level[stop:])).mean()
    return Shift(int(wet[start]), int(wet[stop - 1]) + 1, math.exp(np.clip(step, -100, 100)))


def _heaviest_span(values: Array) -> tuple[int, int]:
    """The start and stop of the consecutive values with the largest sum, short of all of them."""
    sums = np.concatenate(([0], np.cumsum(values)))
    stop = int((sums - np.minimum.accumulate(sums)).argmax())
    start = int(sums[:stop].argmin())
    return (start, stop) if stop - start < len(values) else (1, stop)


def _standard_error(*parts: Array) -> float:
    """Of the difference between two parts' means, from how their years differ among themselves."""
    years = [part[: len(part) // _YEAR * _YEAR].reshape(-1, _YEAR).mean(axis=1) for part in parts]
    squares = sum(((means - means.mean()) ** 2).sum() for means in years) + 2 * _USUAL_SCATTER**2
    return math.sqrt(squares / sum(map(len, years)) * sum(1 / len(means) for means in years))


def _sudden_fall(wet: Array, level: Array) -> Shift | None:
    """Rivers rise overnight, but do not fall overnight and stay down. It needs no long record."""
    falls = (
        np.flatnonzero((level[:-1] - level[1:] > math.log(_SUDDEN_FALL)) & (np.diff(wet) == 1)) + 1
    )
    for day in falls[(falls >= _DAYS_AROUND) & (falls <= len(wet) - _DAYS_AROUND)].tolist():
        before, after = level[day - _DAYS_AROUND : day], level[day : day + _DAYS_AROUND]
        # A flood's last day falls as steeply, but the days before the flood were low too.
        is_stuck = before.min() == before.max()  # which is flagged as flat
        if before.min() - np.median(after) > math.log(_SUDDEN_FALL) and not is_stuck:
            start = int(wet[day])
            return Shift(start, start + _DAYS_AROUND, math.exp(level[day] - level[day - 1]))
    return None
