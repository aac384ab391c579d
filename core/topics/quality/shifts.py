"""Finds a part of a record that lies at another level, as after a change of unit."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...daily.calendar import DAYS_PER_YEAR
from ...daily.spells import Array, as_list

_YEAR = 365
# Twelfths of a year, counted from the record's start. They repeat every four years.
_MONTH_OF_DAY = (np.arange(4 * DAYS_PER_YEAR) % DAYS_PER_YEAR * 12 / DAYS_PER_YEAR).astype(int)
_DAYS_AROUND = 10
_SUDDEN_FALL = 10
# A lasting shift is believed if it is at least this factor, and this many standard errors.
_PROOF = ((2, 7.5), (8, 6), (20, 4))
# Of the yearly mean of log flow, as a share of the daily scatter. It stands in for two years, so
# that few years prove little.
_USUAL_SCATTER = 0.4
# A passing shift: its least days, factor and multiple of the usual departure from the season.
_PASSING_DAYS, _PASSING_FACTOR, _PASSING_SCATTERS = 45, 12, 3
_DROUGHT_SCATTER = 1.5  # of log flow: a river that nearly dries up varies so between its showers
_JUMP, _DAYS_TO_JUMP = 8, 20


@dataclass(frozen=True)
class Shift:
    """The days from `start` to before `stop` are about `factor` times the level of the others."""

    start: int
    stop: int
    factor: float


def level_shift(flow: Array) -> Shift | None:
    """A part of the record at another level than droughts and wet years account for."""
    wet = np.flatnonzero(flow > 0)
    level = np.log(flow[wet])
    return _passing_shift(wet, level) or _lasting_shift(wet, level) or _sudden_fall(wet, level)


def _passing_shift(wet: Array, level: Array) -> Shift | None:
    """Months far from what is usual for their season, which begin and end with a jump."""
    if len(wet) < 3 * _YEAR:
        return None
    month = _MONTH_OF_DAY[wet % len(_MONTH_OF_DAY)]
    departures = _less_the_season(level, month, slice(None))
    for sign in (1, -1):
        start, stop = _heaviest_span(sign * departures - 0.6 * math.log(_PASSING_FACTOR))
        if not _PASSING_DAYS <= stop - start < len(wet) / 3:
            continue
        first, last = _jump_near(start, sign * level), _jump_near(stop, -sign * level)
        if first is None or last is None or last - first < _PASSING_DAYS:
            continue
        if sign < 0 and level[first:last].std() > _DROUGHT_SCATTER:
            continue
        others = np.r_[:first, last : len(wet)]
        fair = _less_the_season(level, month, others)
        step = float(fair[first:last].mean())
        if sign * step > max(math.log(_PASSING_FACTOR), _PASSING_SCATTERS * fair[others].std()):
            return _shift(wet, first, last, step)
    return None


def _less_the_season(level: Array, month: Array, among: Array | slice) -> Array:
    days = np.maximum(np.bincount(month[among], minlength=12), 1)
    return level - (np.bincount(month[among], level[among], 12) / days)[month]


def _jump_near(day: int, level: Array) -> int | None:
    """The day of the steepest rise nearby, if it is a jump. An end of the record serves too."""
    first = max(day - _DAYS_TO_JUMP, 0)
    rises = np.diff(level[first : day + _DAYS_TO_JUMP])
    if rises.max() > math.log(_JUMP) and 0 < day < len(level):
        return first + int(rises.argmax()) + 1
    return next((end for end in (0, len(level)) if abs(day - end) <= _DAYS_TO_JUMP), None)


def _shift(wet: Array, start: int, stop: int, step: float) -> Shift:
    return Shift(int(wet[start]), int(wet[stop - 1]) + 1, math.exp(np.clip(step, -100, 100)))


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
    if stop - start > len(wet) / 2:  # it is the shorter part that is called suspect
        start, stop = _heaviest_span(-np.sign(step) * (level - halfway))
    step = level[start:stop].mean() - np.concatenate((level[:start], level[stop:])).mean()
    return _shift(wet, start, stop, step)


def _heaviest_span(values: Array) -> tuple[int, int]:
    """The start and stop of the consecutive values with the largest sum, short of all of them."""
    sums = np.concatenate(([0], np.cumsum(values)))
    stop = int((sums - np.minimum.accumulate(sums)).argmax())
    start = int(sums[: stop + 1].argmin())
    return (start, stop) if stop - start < len(values) else (1, stop)


def _standard_error(*parts: Array) -> float:
    """Of the difference between two parts' means, from how their years differ among themselves."""
    years = [part[: len(part) // _YEAR * _YEAR].reshape(-1, _YEAR).mean(axis=1) for part in parts]
    daily = sum(part.var() * len(part) for part in parts) / sum(map(len, parts))
    squares = sum(((means - means.mean()) ** 2).sum() for means in years)
    squares += 2 * _USUAL_SCATTER**2 * max(daily, 1)
    return math.sqrt(squares / sum(map(len, years)) * sum(1 / len(means) for means in years))


def _sudden_fall(wet: Array, level: Array) -> Shift | None:
    """Rivers rise overnight, but do not fall overnight and stay down. It needs no long record."""
    falls = (
        np.flatnonzero((level[:-1] - level[1:] > math.log(_SUDDEN_FALL)) & (np.diff(wet) == 1)) + 1
    )
    for day in as_list(falls[(falls >= _DAYS_AROUND) & (falls <= len(wet) - _DAYS_AROUND)]):
        before, after = level[day - _DAYS_AROUND : day], level[day : day + _DAYS_AROUND]
        # A flood's last day falls as steeply, but the days before the flood were low too.
        is_stuck = before.min() == before.max()  # which is flagged as flat
        if before.min() - np.median(after) > math.log(_SUDDEN_FALL) and not is_stuck:
            start = int(wet[day])
            return Shift(start, start + _DAYS_AROUND, math.exp(level[day] - level[day - 1]))
    return None
