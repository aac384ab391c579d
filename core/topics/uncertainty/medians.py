"""The bootstrap distribution of a sample's median: its distinct values and their weights."""

from __future__ import annotations

import math

import numpy as np

from ...daily.spells import Array

_NEGLIGIBLE_WEIGHT = 1e-12
_DRAWS_AT_ONCE = 500


def exact_medians(sample: Array) -> tuple[Array, Array]:
    """What endless resampling would give, from binomial probabilities."""
    x = np.sort(sample)
    n = len(x)
    m = (n + 1) // 2
    # Ranks further than ten standard deviations from the middle carry no weight.
    reach = int(5 * math.sqrt(n)) + 1
    ranks = np.arange(max(1, m - reach), min(n, m + reach) + 1)
    weights = _rank_probabilities(n, m, ranks)
    values = x[ranks - 1]
    if n % 2 == 0:
        # The median is then the mean of two values, and the chance that they differ moves from
        # the single ranks to their pairs.
        log_choose = _log_choose(n)[m]
        low, high = (ranks[side] for side in np.triu_indices(len(ranks), 1))
        pairs = np.exp(log_choose + _log_top_at(n, m, low) + _log_top_at(n, m, n + 1 - high))
        with np.errstate(divide="ignore"):
            weights -= np.exp(log_choose + _log_top_at(n, m, ranks) + m * np.log(1 - ranks / n))
        values = np.concatenate((values, (x[low - 1] + x[high - 1]) / 2))
        weights = np.concatenate((weights, pairs))
    kept = weights >= _NEGLIGIBLE_WEIGHT
    return _merged(values[kept], weights[kept])


def drawn_medians(sample: Array, draws: int, seed: int) -> tuple[Array, Array]:
    """The medians of `draws` random resamples."""
    generator = np.random.default_rng(seed)
    sizes = [min(_DRAWS_AT_ONCE, draws - done) for done in range(0, draws, _DRAWS_AT_ONCE)]
    medians = [np.median(generator.choice(sample, (size, len(sample))), axis=1) for size in sizes]
    return _merged(np.concatenate(medians), np.ones(draws))


def interval(values: Array, weights: Array) -> tuple[float, float]:
    """The smallest values whose cumulative weight reaches 2.5% and 97.5%."""
    order = np.argsort(values)
    low, high = values[order][np.searchsorted(np.cumsum(weights[order]), [0.025, 0.975])]
    return float(low), float(high)


def _merged(values: Array, weights: Array) -> tuple[Array, Array]:
    """The distinct values, each with its share of the weight."""
    distinct, owner = np.unique(values, return_inverse=True)
    return distinct, np.bincount(owner, weights) / weights.sum()


def _log_choose(n: int) -> Array:
    log_factorial = np.array([math.lgamma(k + 1) for k in range(n + 1)])
    return log_factorial[n] - log_factorial - log_factorial[::-1]


def _log_top_at(n: int, m: int, rank: Array) -> Array:
    """ln((i/n)^m − ((i − 1)/n)^m): the log chance that the largest of m draws has rank i."""
    return m * np.log(rank / n) + np.log1p(-(((rank - 1) / rank) ** m))


def _rank_probabilities(n: int, m: int, ranks: Array) -> Array:
    """The chance that a resample's m-th value is the sample's i-th, for each i in `ranks`."""
    share = (np.append(ranks[0] - 1, ranks) / n)[:, None]
    count = np.arange(n + 1)
    log_share, log_rest = (np.log(np.maximum(part, 1e-300)) for part in (share, 1 - share))
    binomial = np.exp(_log_choose(n) + count * log_share + (n - count) * log_rest)
    at_least, fewer = binomial[:, m:].sum(axis=1), binomial[:, :m].sum(axis=1)
    # Differences of the smaller tail keep their digits.
    return np.where(at_least[1:] < 0.5, np.diff(at_least), -np.diff(fewer))
