"""Spells of consecutive days, in arrays that hold one value a day.

A stretch is a spell of days that all have a flow.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias, cast

import numpy as np

Array: TypeAlias = "np.ndarray[Any, Any]"

SHORTEST_STRETCH = 31


def as_list(values: Array) -> list[Any]:
    """`tolist`, which some numpy releases type as a union of every nesting."""
    return cast("list[Any]", values.tolist())


def spells(mask: Array) -> tuple[Array, Array]:
    """The starts and (exclusive) stops of each spell of True."""
    padded = np.concatenate(([False], mask, [False]))
    edges = (padded[1:] != padded[:-1]).nonzero()[0]
    return edges[::2], edges[1::2]


def days_in_spells(starts: Array, stops: Array) -> tuple[Array, Array]:
    """Every day of the given spells, and the number of the spell that each belongs to.

    >>> days_in_spells(np.array([2, 7]), np.array([4, 8]))
    (array([2, 3, 7]), array([0, 0, 1]))
    """
    lengths = stops - starts
    owner = np.arange(len(starts)).repeat(lengths)
    return np.arange(len(owner)) + (stops - lengths.cumsum())[owner], owner


def first_maximum(values: Array, owner: Array) -> Array:
    """Where each spell first reaches its largest value. `owner` is from `days_in_spells`."""
    if not len(values):
        return np.empty(0, dtype=np.intp)
    starts = np.flatnonzero(np.concatenate(([True], owner[1:] != owner[:-1])))
    at_top = np.flatnonzero(values == np.maximum.reduceat(values, starts)[owner])
    return at_top[np.searchsorted(at_top, starts)]


def window_minimum(values: Array, width: int) -> Array:
    """The least value in each full window, found by doubling the width."""
    covered = 1
    while covered < width:
        step = min(covered, width - covered)
        values = np.minimum(values[:-step], values[step:])
        covered += step
    return values


def stretches(flow: Array, shortest: int = SHORTEST_STRETCH) -> list[slice]:
    """The unbroken stretches of flow that last at least `shortest` days."""
    is_missing = np.isnan(flow)
    if not is_missing.any():
        return [slice(0, len(flow))] if len(flow) >= max(shortest, 1) else []
    starts, stops = spells(~is_missing)
    long_enough = stops - starts >= shortest
    return list(map(slice, starts[long_enough].tolist(), stops[long_enough].tolist()))


def by_stretch(
    flow: Array, compute: Callable[[Array], Array], shortest: int = SHORTEST_STRETCH
) -> Array:
    """`compute` on each stretch as a record of its own; NaN elsewhere."""
    result = np.full(len(flow), np.nan)
    for stretch in stretches(flow, shortest):
        result[stretch] = compute(flow[stretch])
    return result


def window_means(values: Array, width: int) -> Array:
    """The mean of each full window. Each is summed afresh, so that a dry one is exactly 0."""
    if len(values) < width:
        return np.empty(0)
    return np.convolve(values, np.ones(width), "valid") / width
