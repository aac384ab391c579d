"""The rank-sum test of Wilcoxon, Mann and Whitney."""

from __future__ import annotations

import math
from functools import lru_cache
from itertools import accumulate

import numpy as np

from ..daily.spells import Array
from ..daily.trends import without_dust

_MOST_EXACT = 49


def rank_test(first: Array, second: Array) -> tuple[float, float]:
    """The share of pairs in which `second` is the higher, ties counting half; and the two-sided p.

    It is exact for under 50 values each without ties, and otherwise normal, with corrections for
    ties and continuity.
    """
    ranks, tied = ranks_of(np.concatenate((first, second)))
    higher = float(ranks[len(first) :].sum()) - len(second) * (len(second) + 1) / 2
    (p,) = p_of_scores(np.array([higher]), len(first), len(second), tied)
    return higher / (len(first) * len(second)), float(p)


def ranks_of(values: Array) -> tuple[Array, Array]:
    """Ranks from 1, which equal values share; and the size of each group of equal values."""
    _, group, tied = np.unique(without_dust(values), return_inverse=True, return_counts=True)
    return (np.cumsum(tied) - (tied - 1) / 2)[group], tied


def p_of_scores(higher: Array, m: int, n: int, tied: Array) -> Array:
    """The two-sided p, for each count of the m × n pairs in which the second value is higher."""
    fewer = np.minimum(higher, m * n - higher)
    if tied.max() == 1 and max(m, n) <= _MOST_EXACT:
        return np.minimum(2 * _share_up_to(m, n)[np.rint(fewer).astype(int)], 1)
    variance = m * n / 12 * (m + n + 1 - (tied**3 - tied).sum() / ((m + n) * (m + n - 1)))
    excess = np.maximum(m * n / 2 - fewer - 0.5, 0)
    return np.array([math.erfc(one / math.sqrt(2 * variance)) if one else 1.0 for one in excess])


@lru_cache(maxsize=256)
def _share_up_to(m: int, n: int) -> Array:
    """The share of all orders with at most each count of pairs.

    The orders with each count are the terms of Π (1 − x^(n+i)) / (1 − x^i).
    """
    ways = [1] + [0] * (m * n)
    for i in range(1, m + 1):
        for score in reversed(range(n + i, len(ways))):
            ways[score] -= ways[score - n - i]
        for score in range(i, len(ways)):
            ways[score] += ways[score - i]
    total = sum(ways)
    return np.array([so_far / total for so_far in accumulate(ways)])
