"""Percentiles, and the baseflow index."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .spells import Array

QUARTILES = (25, 50, 75)
_FEW_LEVELS = 16  # up to this many, a plain loop is quicker than numpy
DURATION_SHARES = np.linspace(0, 100, 201)


def ascending(values: Array) -> Array:
    """The positions of the values that exist, least value first."""
    is_known = ~np.isnan(values)
    if is_known.all():
        return values.argsort()
    known = np.flatnonzero(is_known)
    return known[values[known].argsort()]


def percentiles(values: Array, levels: Sequence[float] | Array, is_sorted: bool = False) -> Array:
    """Weibull percentiles, rank p(n + 1), of the values that exist; NaN if there are none."""
    ordered = values if is_sorted else np.sort(values[~np.isnan(values)])
    count = len(ordered)
    if len(levels) > _FEW_LEVELS or not count:
        return _weibull(ordered, np.array([count]), levels)[0]
    found = []
    for level in levels:
        rank = max(min(level * (count + 1) / 100, count), 1)
        whole = int(rank)
        low, high = float(ordered.item(whole - 1)), float(ordered.item(min(whole, count - 1)))
        found.append(low + (rank - whole) * (high - low))
    return np.array(found, float)


def percentiles_by_group(
    values: Array, group: Array, groups: int, levels: Sequence[float], among: Array | None = None
) -> Array:
    """`percentiles` with a row for each group. `among` picks positions, in `ascending` order."""
    order = ascending(values) if among is None else among
    # A stable sort of 16-bit keys is a radix sort, several times faster than lexsort.
    keys = group[order].astype(np.uint16)
    order = order[np.argsort(keys, kind="stable")]
    return _weibull(values[order], np.bincount(keys, minlength=groups), levels)


def medians_by_group(values: Array, group: Array, groups: int, among: Array | None = None) -> Array:
    return percentiles_by_group(values, group, groups, [50], among)[:, 0]


def _weibull(ordered: Array, counts: Array, levels: Sequence[float] | Array) -> Array:
    """A row of percentiles for each group. `ordered` holds the groups in turn, each sorted."""
    count = counts[:, None]
    before = np.cumsum(counts)[:, None] - count
    rank = np.maximum(np.minimum(np.asarray(levels) * (count + 1) / 100, count), 1)
    whole = np.floor(rank).astype(int)
    padded = np.concatenate((ordered, [np.nan]))
    low, high = padded[before + whole - 1], padded[before + np.minimum(whole, count - 1)]
    return np.where(count > 0, low + (rank - whole) * (high - low), np.nan)


def duration_curve(flow: Array) -> tuple[Array, Array]:
    """The flow exceeded on each share of days. It ends at the least flow, where the river dries."""
    known, wet = flow[~np.isnan(flow)], flow[flow > 0]
    if not len(wet):
        return DURATION_SHARES, np.full(len(DURATION_SHARES), np.nan)
    shares = np.minimum(DURATION_SHARES, 100 * len(wet) / len(known))
    curve = np.maximum(percentiles(known, 100 - shares), wet.min())
    curve[1:][shares[1:] == shares[:-1]] = np.nan
    return shares, curve


def ratio(part: Array, whole: Array) -> Array:
    """part / whole, and NaN where the whole is 0."""
    return np.divide(part, whole, out=np.full(np.shape(part), np.nan), where=whole > 0)


def index_of(flow: Array, baseflow: Array) -> float | None:
    """Σ baseflow / Σ flow over the days that have both."""
    both = ~(np.isnan(flow) | np.isnan(baseflow))
    total = flow.sum(where=both)
    return float(baseflow.sum(where=both) / total) if total > 0 else None


def index_by_group(flow: Array, baseflow: Array, group: Array, groups: int) -> Array:
    """`index_of` for each of the groups 0 to `groups` − 1. `group` holds each day's.

    It is capped at 1, which the USGS BFI method's floor would pass on a nearly dry river.
    """
    return np.minimum(ratio(*sums_by_group(flow, baseflow, group, groups)), 1)


def sums_by_group(flow: Array, baseflow: Array, group: Array, groups: int) -> list[Array]:
    """Σ baseflow and Σ flow in each group, over the days that have both."""
    # Days that lack either go to a spare group, which saves copying both series.
    group = np.where(np.isnan(flow) | np.isnan(baseflow), groups, group)
    return [np.bincount(group, series, groups)[:groups] for series in (baseflow, flow)]


def mean_by_group(values: Array, group: Array, groups: int) -> Array:
    known = ~np.isnan(values)
    return ratio(
        np.bincount(group[known], values[known], groups), np.bincount(group[known], None, groups)
    )
