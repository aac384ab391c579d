"""Finds a shift of some months, between two jumps or between one and an end of the record."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ....daily.calendar import DAYS_PER_YEAR
from ....daily.spells import Array, as_list
from .levels import (
    CLEAN_JUMP,
    YEAR,
    Shift,
    changes_on,
    daily_changes,
    steps_between,
    usual_for_season,
    yearly_levels,
)

_FEWEST_DAYS, _FEWEST_HIGH_DAYS = 45, 4  # any fewer are a spike
_LEAST_STEP, _LARGE_STEP, _HUGE_STEP = math.log(8), math.log(20), math.log(60)
_DAM_DAYS, _BEYOND_A_DAM = 180, math.log(300)  # a dam may hold a river back for a season
_MOST_FALLS = 12
_DEPARTURES = (1.5, 3.5)  # from the season's level; the larger finds a shift among droughts
_DAYS_TO_JUMP, _DAYS_AROUND = 20, 10
_YEARS_TO_KNOW_DROUGHTS = 5

Span = tuple[int, int, int]  # the first day, the day after the last, and 1 if higher or else −1


def passing_shift(level: Array, has_gates: bool) -> Shift | None:
    change = daily_changes(level)
    falls = np.flatnonzero(change < -_LEAST_STEP) + 1
    rises = np.flatnonzero(change > _LEAST_STEP) + 1
    if not len(falls):  # only a shift that reaches an end is possible, and storms rise so too
        rises = rises[np.minimum(rises, len(level) - rises) < 2 * YEAR]
        jumps, unrest = changes_on(level, rises)
        if not (len(rises) and (jumps > np.minimum(CLEAN_JUMP * unrest, _HUGE_STEP)).any()):
            return None
    spans = {*_odd_months(level), *_beside_sudden_falls(level, falls)}
    if not has_gates:  # whose jumps are as clean
        spans |= {*_between_jumps(level, falls, rises), *_beside_clean_rises(level, rises)}
    found = (_judged(level, *span, has_gates) for span in sorted(spans))
    return max((one for one in found if one), key=lambda one: one.proof, default=None)


def _judged(level: Array, start: int, stop: int, sign: int, has_gates: bool) -> Shift | None:
    """Compares a span's high, mean and low with those of its season in the other years."""
    own, others = _with_other_years(level, start, stop)
    if not (own.size and others.size):
        return None
    edges = np.array([day for day in (start, stop) if 0 < day < len(level)], dtype=int)
    jumps, unrest = changes_on(level, edges)
    rough_step = abs(np.median(own.mean(axis=1) - np.median(others, axis=1)))
    is_clean = (np.abs(jumps) > np.maximum(CLEAN_JUMP * unrest, 0.75 * rough_step)).all()
    has_a_fall = (jumps < 0).any()
    if is_clean and has_a_fall:  # other years may have the same fault, and must not hide this one
        extremes = sign * others[0 if sign > 0 else 2]
        others = others[:, extremes <= np.quantile(extremes, 0.4) + 0.6 * rough_step]

    steps, errors = steps_between(own, others)
    least = float((sign * steps).min())
    if least < max(_LEAST_STEP, 0.6 * (sign * steps).max()):
        return None
    if stop - start < _FEWEST_DAYS and len(edges) == 2 and not (is_clean and least > _LARGE_STEP):
        return None
    may_be_held_back = sign < 0 and stop - start < _DAM_DAYS and least < _BEYOND_A_DAM
    if may_be_held_back and (has_gates or (len(edges) == 2 and not is_clean)):
        return None
    proof = max(least * sign * errors.mean() / (6 if is_clean else 11), least / _HUGE_STEP)
    if not has_a_fall:  # it may be a storm that ends a drought
        knows_droughts = others.shape[1] >= _YEARS_TO_KNOW_DROUGHTS
        if not (is_clean or (knows_droughts and least > _BEYOND_A_DAM)):
            return None
        if not knows_droughts and least < _BEYOND_A_DAM:
            proof = min(proof / 1.6, 1)  # a doubt, and never a grave one
    return Shift(start, stop, float(np.median(steps)), float(proof)) if proof >= 1 else None


def _with_other_years(level: Array, start: int, stop: int) -> tuple[Array, Array]:
    """The levels of a span, and those of the same days in each other year."""
    length = min(stop - start, YEAR)
    firsts = np.arange(start % DAYS_PER_YEAR, len(level) - length + 1, DAYS_PER_YEAR).astype(int)
    firsts = firsts[(firsts + length <= start + 1) | (firsts >= stop - 1)]
    _, others = yearly_levels(level[firsts[:, None] + np.arange(length)].ravel(), length)
    rest = np.concatenate((level[:start], level[stop:]))
    if len(rest) and not others.size:  # too short a record for seasons
        _, others = yearly_levels(rest, len(rest))
    return yearly_levels(level[start:stop], length)[1], others


def _between_jumps(level: Array, falls: Array, rises: Array) -> Iterator[Span]:
    """From each clean fall, back and on to the cleanest rise of the same size."""
    drops, unrest = changes_on(level, falls)
    cleanest = np.argsort(drops / unrest)[:_MOST_FALLS]
    if not len(cleanest := cleanest[(drops < -CLEAN_JUMP * unrest)[cleanest]]):
        return
    jumps, unrest = changes_on(level, rises)
    for fall, drop in zip(as_list(falls[cleanest]), drops[cleanest], strict=True):
        misfit = np.abs(jumps + drop)
        for sign, fewest in ((1, _FEWEST_HIGH_DAYS), (-1, _FEWEST_DAYS)):
            lengths = sign * (fall - rises)
            fits = (misfit < -0.3 * drop) & (lengths >= fewest) & (lengths < 2 * YEAR)
            if fits.any():
                rise = int(rises[fits][(misfit + unrest)[fits].argmin()])
                yield min(rise, fall), max(rise, fall), sign


def _beside_clean_rises(level: Array, rises: Array) -> Iterator[Span]:
    """In a record too short to know its seasons, from a clean rise to the nearer end."""
    if len(level) < 3 * YEAR:
        rises = rises[np.minimum(rises, len(level) - rises) >= _FEWEST_DAYS]
        jumps, unrest = changes_on(level, rises)
        for day in as_list(rises[jumps > np.maximum(CLEAN_JUMP * unrest, _LARGE_STEP)]):
            yield (day, len(level), 1) if 2 * day >= len(level) else (0, day, -1)


def _odd_months(level: Array) -> Iterator[Span]:
    """The months furthest above and below their season's level, if jumps begin and end them."""
    if len(level) < 3 * YEAR:
        return
    wet = np.flatnonzero(np.isfinite(level))
    levels = level[wet]
    departures = levels - usual_for_season(levels, wet)
    for sign in (1, -1):
        for least in _DEPARTURES:
            beyond = sign * departures - least
            if np.count_nonzero(beyond > 0) < _FEWEST_DAYS / 2:
                break
            start, stop = _heaviest_span(beyond)
            if stop - start < _FEWEST_DAYS:
                break
            first, last = _jump_near(start, levels, sign), _jump_near(stop, levels, -sign)
            if first is None or last is None:
                continue
            if _FEWEST_DAYS <= last - first < len(wet) / 3:
                yield (
                    int(wet[first]) if first else 0,
                    int(wet[last - 1]) + 1 if last < len(wet) else len(level),
                    sign,
                )


def _heaviest_span(values: Array) -> tuple[int, int]:
    """The start and stop of the consecutive values with the largest sum."""
    sums = np.concatenate(([0], np.cumsum(values)))
    stop = int((sums - np.minimum.accumulate(sums)).argmax())
    return int(sums[: stop + 1].argmin()), stop


def _jump_near(day: int, levels: Array, sign: int) -> int | None:
    """The day of the steepest jump up, or else down, nearby. An end of the record serves too."""
    first = max(day - _DAYS_TO_JUMP, 0)
    rises = sign * np.diff(levels[first : day + _DAYS_TO_JUMP])
    if rises.max() > _LEAST_STEP and 0 < day < len(levels):
        return first + int(rises.argmax()) + 1
    return next((end for end in (0, len(levels)) if abs(day - end) <= _DAYS_TO_JUMP), None)


def _beside_sudden_falls(level: Array, falls: Array) -> Iterator[Span]:
    """Rivers rise overnight, but do not fall overnight and stay down. It needs no long record."""
    room = np.minimum(falls, len(level) - falls)
    for day in as_list(falls[(room >= _DAYS_AROUND) & (room < 2 * YEAR)]):
        before, after = level[day - _DAYS_AROUND : day], level[day : day + _DAYS_AROUND]
        # A flood's last day falls as steeply, but the days before the flood were low too.
        is_stuck = before.min() == before.max()  # which is flagged as flat
        stays_down = np.count_nonzero(after < before.min() - _LEAST_STEP) > _DAYS_AROUND / 2
        if stays_down and not is_stuck:
            yield (day, len(level), -1) if 2 * day >= len(level) else (0, day, 1)
