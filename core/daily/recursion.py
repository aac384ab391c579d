"""The recursion behind every filter, y[t] = min(cap[t], p·y[t−1] + c[t]), without a daily loop."""

from __future__ import annotations

import math

import numpy as np

from .spells import Array, as_list

_LONGEST_BLOCK = 512
_SHORTEST_BLOCK = 4
# Blocks end before p^k falls below this, so c / p^k stays far from overflow.
_SMALLEST_WEIGHT = 1e-100


def recurse(p: float, c: Array, start: float, cap: Array | None = None) -> Array:
    """y for each element of `c`, where `start` is the y before the first. Needs p ≤ 1.

    `_step_by_step` is the plain form. To do without its loop, divide the recursion by the weight
    w[t] = p^t, and take away the running sum S[t] of c / w. For z = y / w − S, what is left is

        z[t] = min(z[t−1], cap[t] / w[t] − S[t])

    That is a running minimum from z = `start`, and y = w·(S + z). The weights would soon underflow,
    so this is done in blocks, each of which starts from the last y of the one before.
    """
    length = len(c)
    if not length or p < _SMALLEST_WEIGHT ** (1 / _SHORTEST_BLOCK):
        return _step_by_step(p, c, start, cap)
    block = min(length, _LONGEST_BLOCK)
    if p < 1:
        block = min(block, int(math.log(_SMALLEST_WEIGHT) / math.log(p)))

    weights = p ** np.arange(1.0, block + 1)
    sums = np.cumsum(_in_blocks(c, block) / weights, axis=1)
    headroom: Array
    if cap is None:
        headroom = np.full((len(sums), 1), np.inf)
    else:
        headroom = np.minimum.accumulate(_in_blocks(cap, block) / weights - sums, axis=1)

    block_starts, last_weight = [start], float(weights[-1])
    for total, room in zip(as_list(sums[:-1, -1]), as_list(headroom[:-1, -1]), strict=True):
        block_starts.append(last_weight * (total + min(block_starts[-1], room)))
    sums += np.minimum(np.array(block_starts)[:, None], headroom)
    result = (sums * weights).ravel()[:length]
    return result if cap is None else np.minimum(result, cap, out=result)


def _in_blocks(values: Array, block: int) -> Array:
    return np.concatenate((values, np.zeros(-len(values) % block))).reshape(-1, block)


def _step_by_step(p: float, c: Array, start: float, cap: Array | None) -> Array:
    """The plain form. It serves a p near or below 0, by whose powers we cannot divide."""
    limits = [math.inf] * len(c) if cap is None else as_list(cap)
    result, y = [], start
    for term, limit in zip(as_list(c), limits, strict=True):
        y = min(limit, p * y + term)
        result.append(y)
    return np.array(result, dtype=float)
