"""How alike two catchments' BFIs are expected to be, and the fit of its five numbers."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...daily.spells import Array
from ...monitor import Checkpoint
from .space import Sites, distances

_JITTER = 1e-6
_ROUNDS = 15
_FIRST_STEP, _LONGEST_STEP, _GROWTH = 0.3, 1.0, 1.2


@dataclass(frozen=True)
class Covariance:
    """Of standardised BFIs: 1 for the regional mean, plus nearness, plus likeness."""

    near_variance: float
    near_range: float  # km
    like_variance: float  # 0 without descriptors
    like_range: float
    unexplained: float

    @property
    def at_one_place(self) -> float:
        return 1 + self.near_variance + self.like_variance + self.unexplained + _JITTER

    def nearness(self, km: Array) -> Array:
        return self.near_variance * np.exp(km / -self.near_range)

    def likeness(self, apart: Array) -> Array:
        u = self.stretched(apart)
        return self.like_variance * (1 + u) * np.exp(-u)

    def stretched(self, apart: Array) -> Array:
        return apart * (math.sqrt(3) / self.like_range)

    def between(self, places: Sites, gauges: Sites) -> Array:
        covariances = self.nearness(distances(places.position, gauges.position))
        covariances += 1
        if gauges.has_traits:
            covariances += self.likeness(distances(places.traits, gauges.traits))
        return covariances

    def among(self, gauges: Sites) -> Array:
        covariances = self.between(gauges, gauges)
        np.fill_diagonal(covariances, self.at_one_place)
        return covariances


def fit_covariance(gauges: Sites, values: Array, checkpoint: Checkpoint) -> Covariance:
    """Climbs the likelihood, with a pull towards the start, by steps that follow signs (Rprop)."""
    km, apart = (distances(rows, rows) for rows in (gauges.position, gauges.traits))
    for matrix in (km, apart):
        np.fill_diagonal(matrix, 0)
    near_range = max(float(np.median(km[np.triu_indices(len(km), 1)])) / 4, 0.1)
    start = np.log([0.3, near_range, 0.6, 2 * math.sqrt(gauges.traits.shape[1] or 1), 0.1])

    def covariance_at(logs: Array) -> Covariance:
        return Covariance(*(np.exp(logs) * [1, 1, gauges.has_traits, 1, 1]).tolist())

    logs, steps, last_slopes = start.copy(), np.full(5, _FIRST_STEP), np.zeros(5)
    for _ in range(_ROUNDS):
        checkpoint()
        slopes = _slopes(covariance_at(logs), km, apart, values) - (logs - start)
        agree, oppose = slopes * last_slopes > 0, slopes * last_slopes < 0
        steps[agree] = np.minimum(_GROWTH * steps[agree], _LONGEST_STEP)
        steps[oppose] /= 2
        slopes[oppose] = 0
        logs += steps * np.sign(slopes)
        last_slopes = slopes
    return covariance_at(logs)


def _slopes(covariance: Covariance, km: Array, apart: Array, values: Array) -> Array:
    """Of the log likelihood, by the logarithm of each of the five numbers."""
    near = covariance.nearness(km)
    like = covariance.likeness(apart) if covariance.like_variance else np.zeros_like(near)
    matrix = 1 + near + like
    np.fill_diagonal(matrix, covariance.at_one_place)
    inverse = np.linalg.inv(matrix)
    weights = inverse @ values
    excess: Array = np.outer(weights, weights) - inverse
    u = covariance.stretched(apart)
    changes = near, near * km / covariance.near_range, like, like * u**2 / (1 + u)
    slopes = [np.vdot(excess, change) for change in changes]
    return np.array([*slopes, covariance.unexplained * np.trace(excess)]) / 2
