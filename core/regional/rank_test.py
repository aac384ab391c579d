"""The rank-sum test of Wilcoxon, Mann and Whitney."""

from __future__ import annotations

import math

import numpy as np

from ..daily.spells import Array

_MOST_EXACT = 49


def rank_test(first: Array, second: Array) -> tuple[float, float]:
    """The share of pairs in which `second` is the higher, ties counting half; and the two-sided p.

    It is exact for under 50 values each without ties, and otherwise normal, with corrections for
    ties and continuity.
    """
    # Rounding keeps equal years tied, whatever dust their sums picked up.
    first, second = np.round(first, 11), np.round(second, 11)
    pairs, count = len(first) * len(second), len(first) + len(second)
    higher = float(np.sign(second[:, None] - first).sum() + pairs) / 2
    _, tied = np.unique(np.concatenate((first, second)), return_counts=True)
    if tied.max() == 1 and max(len(first), len(second)) <= _MOST_EXACT:
        ways = _ways_by_score(len(first), len(second))
        p = 2 * sum(ways[: round(min(higher, pairs - higher)) + 1]) / sum(ways)
    else:
        variance = pairs / 12 * (count + 1 - (tied**3 - tied).sum() / (count * (count - 1)))
        excess = max(abs(higher - pairs / 2) - 0.5, 0)
        p = math.erfc(excess / math.sqrt(2 * variance)) if excess else 1.0
    return higher / pairs, min(p, 1.0)


def _ways_by_score(m: int, n: int) -> list[int]:
    """How many orders give each count of pairs: the terms of Π (1 − x^(n+i)) / (1 − x^i)."""
    ways = [1] + [0] * (m * n)
    for i in range(1, m + 1):
        for score in reversed(range(n + i, len(ways))):
            ways[score] -= ways[score - n - i]
        for score in range(i, len(ways)):
            ways[score] += ways[score - i]
    return ways
