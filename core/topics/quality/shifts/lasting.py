"""Finds a shift that lasts a year or more."""

from __future__ import annotations

import math

import numpy as np

from ....daily.spells import Array
from .levels import (
    CLEAN_JUMP,
    YEAR,
    Shift,
    changes_on,
    steps_between,
    usual_for_season,
    yearly_levels,
)

_LEAST_STEP, _LARGE_STEP = math.log(1.8), math.log(5)
_PLAIN_JUMP = 3  # times the unrest around it
_YEARS_BESIDE = 4
_DAYS_OF_MEMORY = 60  # a river's level gives about one independent reading in so many days


def lasting_shift(level: Array) -> Shift | None:
    if len(level) < 3 * YEAR:
        return None
    years, levels = yearly_levels(level)
    if len(years) < 3:
        return None
    first, stop = _odd_years(levels)
    steps, errors = steps_between(levels[:, first:stop], np.delete(levels, range(first, stop), 1))
    step = float(steps.mean())
    # Years that lie across an edge blur the step, so this first look asks for little.
    is_even = (np.sign(step) * steps).min() > 0.6 * _LEAST_STEP and np.abs(errors).min() > 2.5
    is_large = abs(step) > 0.8 * _LARGE_STEP and np.abs(errors).mean() > 2
    is_alike = (np.sign(step) * steps).min() > 0.4 * abs(step)
    if not (is_even or (is_large and (is_alike or stop - first <= 2))):
        return None

    comes_back = stop < len(years)
    edges = _Edges(level, years[first] * YEAR, (years[stop - 1] + 1) * YEAR, step)
    start, jump = edges.find(years[first - 1], years[first], step)
    end = len(level)
    if comes_back:
        end, second_jump = edges.find(years[stop - 1], years[stop], -step)
        jump = float(np.fmin(jump, second_jump))

    # Years are now counted from the edges, so that none lies across one.
    _, inside = yearly_levels(level[start:end])
    before, after = (yearly_levels(part)[1] for part in (level[:start][::-1], level[end:]))
    outside = np.hstack((before, after))
    if not (inside.size and before.size):
        return None
    steps, errors = steps_between(inside, outside)
    fewest_years = min(inside.shape[1], outside.shape[1])
    proof = _proof(np.sign(step) * steps, np.sign(step) * errors, jump, fewest_years)
    if comes_back and jump < _PLAIN_JUMP:  # as a drought comes and goes
        proof /= 2
    elif not comes_back and step > 0:  # as a storm ends one
        proof /= 1 + 1 / fewest_years**1.5
    # A river that is slowly drawn down shows little of its step in the years beside the edge.
    at_edge = inside[:, :_YEARS_BESIDE].mean() - before[:, :_YEARS_BESIDE].mean()
    if at_edge / steps.mean() < 0.6 and not jump > CLEAN_JUMP:
        proof /= 2
    if proof < 1:
        return None
    if not comes_back and start < len(level) / 2:  # it is the shorter part that is called suspect
        return Shift(0, start, -float(np.median(steps)), proof)
    return Shift(start, end, float(np.median(steps)), proof)


def _odd_years(levels: Array) -> tuple[int, int]:
    """The first of the run of years that differs most from the rest, and the one after its last.

    It never starts with the record's first year, since the rest would then do as well.
    """
    steadiness = 1 / np.maximum(np.abs(np.diff(levels)).mean(axis=1), 0.2)
    blend, count = steadiness @ levels, levels.shape[1]
    sums = np.cumsum(blend - blend.mean())
    lengths = np.arange(count) - np.arange(count)[:, None]  # from after the row's to the column's
    contrast = (sums - sums[:, None]) ** 2 / np.maximum(lengths * (count - lengths), 1)
    contrast[:, -1] *= 1.15  # one change is likelier than two
    before, last = divmod(int(np.where(lengths > 0, contrast, -1).argmax()), count)
    return before + 1, last + 1


def _proof(steps: Array, errors: Array, jump: float, fewest_years: int) -> float:
    """The best of three kinds of evidence. `jump` is NaN where the edge is dry or unrecorded."""
    least = float(steps.min())
    if least < _LEAST_STEP:
        return 0
    # A small step, in a river whose years are much alike.
    proofs = [errors.min() / (3.5 if jump > 0.7 * CLEAN_JUMP else 5.5)]
    # A large step, in any river.
    if least > _LARGE_STEP:
        proofs.append(least * errors.mean() / (10 if fewest_years > 2 else 14))
    # An even step, with a clean jump.
    if jump > CLEAN_JUMP and least > max(0.6 * steps.max(), math.log(4)):
        proofs.append(errors.mean() / 2.5 * min(fewest_years * jump / (2 * CLEAN_JUMP), 1))
    return float(max(proofs))


class _Edges:
    """Finds the days on which a shift begins and ends, from its rough span and step."""

    def __init__(self, level: Array, start: int, stop: int, step: float) -> None:
        self._level = level
        self._days = days = np.flatnonzero(np.isfinite(level))
        unshifted = level[days] - step * ((days >= start) & (days < stop))
        usual = usual_for_season(unshifted, days)
        scatter = (unshifted - usual).var() + 0.05
        self._above_halfway = (level[days] - usual - step / 2) / (scatter * _DAYS_OF_MEMORY)

    def find(self, year_before: int, year_after: int, step: float) -> tuple[int, float]:
        """The first day after the edge, and its jump as a multiple of the unrest around it."""
        first, stop = np.searchsorted(
            self._days, [(year_before - 0.3) * YEAR, (year_after + 1.3) * YEAR]
        )
        first = max(first, 1)
        days = self._days[first:stop]
        change, unrest = changes_on(self._level, days)
        # The days before the edge should lean to the old level, and the jump should fit the step.
        leaning = -step * np.cumsum(self._above_halfway[first - 1 : stop - 1])
        fit = np.nan_to_num(np.log((np.abs(change) + unrest) / (np.abs(change - step) + unrest)))
        best = int((leaning + 3 * fit).argmax())
        is_unlike = change[best] / step < 0.6 or change[best] / step > 1.6
        return int(days[best]), 0.0 if is_unlike else float(abs(change[best]) / unrest[best])
