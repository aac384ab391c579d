"""Finds the high days that are typing errors, and tells them from the floods of a flashy river.

A storm leaves the river higher than it was, and an error leaves no trace. Some rivers do rise and
fall within a day, so each peak is judged against the river's other peaks.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...daily.spells import Array, days_in_spells, spells

_YEAR = 365
_FEWEST_WET_DAYS = 30
_LONGEST_TYPO = 3  # days
# A peak's standing is its flow over that of the higher of the two days beside it.
_LEAST_STANDING, _SUSPECT_STANDING = 4, 20
_SUSPECT_IF_SMALL = 50  # a day below the river's floods does little to any result
_BEYOND_HABIT, _IF_FLASHY, _SHARP_PEAKS_A_YEAR = 3, 6, 5
_RISE, _CALM = 1.2, 1.4  # as factors: what counts as a trace, and as no change at all
_IN_A_CALM, _WITH_A_TRACE = 2, 1 / 3  # the weights of a standing
_LIKE_SIZE = 30  # a peak this many times smaller says nothing about the shape of a large one
_NO_FLOOD_FACTOR = 2.5  # times the spike factor


@dataclass(frozen=True, eq=False)
class Peaks:
    """The spells of up to three days that stand well above the days on both sides."""

    starts: Array
    stops: Array
    sizes: Array
    standings: Array
    scores: Array  # the standings, weighed by how little the river is stirred
    is_on_a_dry_bed: Array


def high_days(flow: Array, order: Array, factor: float) -> tuple[Array, Array]:
    """The days that look mistyped; and those of a real flood `factor` times above all others."""
    wet = order[flow[order] > 0]
    if len(wet) < _FEWEST_WET_DAYS:
        return wet[:0], wet[:0]
    few = max(3, len(wet) // 50)
    peaks = _peaks(flow, least=flow[wet[0]])
    lone = _lone_days(peaks, flood=flow[wet[-few]], years=len(order) / _YEAR)

    # In a year's flows or more, no river leaves such a gap anywhere among the upper quarter.
    largest = wet[: -(few if len(wet) < _YEAR else len(wet) // 4) - 2 : -1]
    gaps = np.flatnonzero(flow[largest[:-1]] > factor * flow[largest[1:]])
    if not len(gaps):
        return lone, wet[:0]
    towering, next_highest = np.sort(largest[: gaps[-1] + 1]), flow[largest[gaps[-1] + 1]]
    is_possible = flow[towering].max() < _NO_FLOOD_FACTOR * factor * next_highest
    if is_possible and _is_like_a_flood(flow, towering, peaks, flow[wet[-few]]):
        return lone, np.setdiff1d(towering, lone)
    return np.union1d(towering, lone), wet[:0]


def _peaks(flow: Array, least: float) -> Peaks:
    """`least` is the least flow above 0. It stands in for a dry day, which has no ratio."""
    rises = np.flatnonzero(flow[1:] > _LEAST_STANDING * np.maximum(flow[:-1], least)) + 1
    days = np.minimum(rises[:, None] + np.arange(_LONGEST_TYPO + 1), len(flow) - 1)
    # A column for each length of peak. One that reaches the end of the record has no standing.
    sizes = np.minimum.accumulate(flow[days[:, :-1]], axis=1)
    standings = sizes / np.maximum(np.maximum(flow[rises - 1, None], flow[days[:, 1:]]), least)
    kept = rise, length = np.nonzero(standings > _LEAST_STANDING)
    starts, stops = rises[rise], rises[rise] + length + 1
    if not len(starts):
        return Peaks(starts, stops, sizes[kept], standings[kept], standings[kept], starts > 0)

    around = flow.take(np.array([starts - 2, starts - 1, stops, stops + 1]), mode="clip")
    _, before, after, _ = around
    weights = np.where((after > 0) & (after <= _RISE * before), 1, _WITH_A_TRACE)
    weights[around.max(axis=0) < _CALM * around.min(axis=0)] = _IN_A_CALM
    return Peaks(
        starts, stops, sizes[kept], standings[kept], weights * standings[kept], before == 0
    )


def _lone_days(peaks: Peaks, flood: float, years: float) -> Array:
    """The peaks that stand far more alone than the river's others of their size.

    A shower on a dry bed says nothing about a flowing river. No suspect counts as the river's
    habit, so errors do not hide each other.
    """
    is_small = peaks.sizes < flood
    is_habit = peaks.scores <= np.where(is_small, _SUSPECT_IF_SMALL, _SUSPECT_STANDING)
    is_habit |= is_small & peaks.is_on_a_dry_bed
    if not len(suspects := np.flatnonzero(~is_habit)):
        return suspects
    is_flashy = np.count_nonzero(is_habit) > _SHARP_PEAKS_A_YEAR * years
    alike = peaks.sizes[is_habit] >= np.minimum(peaks.sizes[suspects, None], flood) / _LIKE_SIZE
    alike &= peaks.is_on_a_dry_bed[is_habit] <= peaks.is_on_a_dry_bed[suspects, None]
    habits = np.where(alike, peaks.scores[is_habit], 0).max(axis=1, initial=0)
    lone = suspects[peaks.scores[suspects] > (_IF_FLASHY if is_flashy else _BEYOND_HABIT) * habits]
    return np.unique(days_in_spells(peaks.starts[lone], peaks.stops[lone])[0])


def _is_like_a_flood(flow: Array, days: Array, peaks: Peaks, flood: float) -> bool:
    """Whether these days are one flood, which recedes as the river's other floods do."""
    is_among = np.zeros(len(flow), dtype=bool)
    is_among[days] = True
    starts, stops = spells(is_among)
    if len(starts) > 1 or starts[0] == 0 or stops[0] == len(flow):
        return False
    before, after = flow[starts[0] - 1], flow[stops[0]]
    is_other = (peaks.sizes >= flood / _LIKE_SIZE) & (
        (peaks.stops <= starts[0]) | (peaks.starts >= stops[0])
    )
    habit = peaks.standings[is_other].max(initial=_LEAST_STANDING)
    return bool(after > max(_RISE * before, flood) and flow[days].min() <= 2 * habit * after)
