"""The 95% interval of a log-Pearson III quantile: Cohn's quadrature, as the USGS Toolbox sets it.

A point is a mean, a variance and a skew. Arrays hold points along their last axis.
"""

from __future__ import annotations

import itertools
import math

import numpy as np

from ...daily.distributions import pearson3_quantile, student_quantile
from ...daily.spells import Array, as_list

_Z_95 = 1.959963985
_CORNERS = np.array(list(itertools.product((-1.0, 1.0), repeat=3)))
_VARIANCE_FIRST = [1, 0, 2]
_UPPER = np.triu_indices(3)
_MOST_STEPS = 40
_NUDGE = 1e-7


class Quadrature:
    """The points around a fit, and around each of those. They serve every return period."""

    def __init__(self, mean: float, variance: float, skew: float, count: int) -> None:
        """Raises LinAlgError if no covariance fits a point."""
        centre = np.array([[mean, variance, skew]])
        (self._outer,), (self._weights,) = _grids(centre, covariances(centre, count))
        self._inner, self._inner_weights = _grids(self._outer, covariances(self._outer, count))
        self._centre = centre

    def variance(self, p: float) -> float:
        return float(_covariance(_quantiles(self._outer, p)[:, None], self._weights)[0, 0])

    def limits(self, p: float) -> tuple[float, float]:
        """In logarithms, as the points are."""
        inner = _quantiles(self._inner, p)[..., None]
        errors = np.sqrt(_covariance(inner, self._inner_weights)[:, 0, 0])
        pairs = np.column_stack((_quantiles(self._outer, p), errors))
        (variance, shared), (_, error_variance) = _covariance(pairs, self._weights)
        slope = shared / variance
        unexplained = error_variance - slope**2 * variance
        t = _student_975(max(5, variance / (2 * unexplained)) if unexplained > 0 else math.inf)
        centre = _quantiles(self._centre, p)[0]
        low, high = (
            centre + math.sqrt(variance) * end / max(0.5, 1 - slope * end) for end in (-t, t)
        )
        return float(low), float(high)


def covariances(points: Array, count: int) -> Array:
    """For each point, the covariance of its three estimates from `count` values."""
    skews = np.clip(points[:, 2], -1.5, 1.5)
    size = np.abs(skews)
    a = np.where(size <= 0.9, -0.33 + 0.08 * size, -0.52 + 0.3 * size)
    error = 10 ** (a - (0.94 - 0.26 * size) * math.log10(min(count, 150) / 10)) * min(
        1, 150 / count
    )
    weight = 1 / (1 + error)
    scales = np.column_stack((np.sqrt(points[:, 1]), points[:, 1], weight))
    scaled: Array = _standard_covariances(skews, count) * scales[:, :, None] * scales[:, None, :]
    scaled[:, 2, 2] += (1 - weight) ** 2
    return scaled


def _standard_covariances(skews: Array, count: int) -> Array:
    """At mean 0 and variance 1: those whose grids give the raw moments their known covariance."""
    h = np.where(skews < 0, -1, 1) * np.clip(np.abs(skews), 0.06324555, 1.41)
    zero, one = np.zeros_like(h), np.ones_like(h)
    moments = np.array(
        [zero, one, h, 3 + 1.5 * h**2, 10 * h + 3 * h**3, 15 + 32.5 * h**2 + 7.5 * h**4]
    ).T
    orders = np.add.outer(range(3), range(3)) + 1
    target = (moments[:, orders] - moments[:, :3, None] * moments[:, None, :3]) / count
    centres = np.column_stack((zero, one, skews))

    jacobian = np.tile(np.eye(3), (len(skews), 1, 1))
    jacobian[:, 2, 0], jacobian[:, 2, 1] = -3, -1.5 * skews
    found = _entries(jacobian @ target @ jacobian.transpose(0, 2, 1))
    nudges = np.vstack((np.zeros(6), _NUDGE * np.eye(6)))
    for _ in range(_MOST_STEPS):
        tried = _moment_covariances(centres[:, None], _symmetric(found[:, None] + nudges))
        misfit = tried[:, 0] - _entries(target)
        if np.abs(misfit).max() < 1e-11:
            return _symmetric(found)
        slopes = (tried[:, 1:] - tried[:, :1]).transpose(0, 2, 1) / _NUDGE
        steps = np.linalg.solve(slopes, misfit[..., None])[..., 0]
        for _ in range(_MOST_STEPS):
            is_too_far = np.linalg.eigvalsh(_symmetric(found - steps))[:, 0] <= 2 * _NUDGE
            if not is_too_far.any():
                break
            steps[is_too_far] /= 2
        found = found - steps
    raise np.linalg.LinAlgError("Newton's method did not converge.")


def _moment_covariances(centres: Array, matrices: Array) -> Array:
    points, weights = _grids(centres, matrices)
    u, w, k = np.moveaxis(points, -1, 0)
    raw = np.stack((u, w + u**2, k * w**1.5 + 3 * u * w + u**3), axis=-1)
    return _entries(_covariance(raw, weights))


def _grids(centres: Array, matrices: Array) -> tuple[Array, Array]:
    """Eight points around each centre, and their weights. The variance is a gamma variable."""
    shape = np.minimum(centres[..., 1] ** 2 / matrices[..., 1, 1], 160)[..., None]
    root = np.sqrt(shape + 1)
    units = np.broadcast_to(_CORNERS, (*shape.shape[:-1], 8, 3)).copy()
    units[..., 0] = (1 + _CORNERS[:, 0] * root) / np.sqrt(shape)
    factors = np.linalg.cholesky(matrices[..., _VARIANCE_FIRST, :][..., _VARIANCE_FIRST])
    offsets = (units @ np.swapaxes(factors, -1, -2))[..., _VARIANCE_FIRST]
    return centres[..., None, :] + offsets, (root - _CORNERS[:, 0]) / (8 * root)


def _covariance(values: Array, weights: Array) -> Array:
    """Between the last axis's variables, over the points of a grid."""
    offsets = values - (weights[..., None] * values).sum(axis=-2, keepdims=True)
    product: Array = np.swapaxes(weights[..., None] * offsets, -1, -2) @ offsets
    return product


def _quantiles(points: Array, p: float) -> Array:
    factors = np.reshape(
        [pearson3_quantile(p, g) for g in as_list(points[..., 2].ravel())], points.shape[:-1]
    )
    quantiles: Array = points[..., 0] + factors * np.sqrt(points[..., 1])
    return quantiles


def _entries(matrices: Array) -> Array:
    return matrices[..., _UPPER[0], _UPPER[1]]


def _symmetric(entries: Array) -> Array:
    return entries[..., [[0, 1, 2], [1, 3, 4], [2, 4, 5]]]


def _student_975(freedom: float) -> float:
    if freedom <= 20:
        return student_quantile(0.975, freedom)
    return _Z_95 / math.sqrt((1 - 1 / (4 * freedom)) ** 2 - _Z_95**2 / (2 * freedom))
