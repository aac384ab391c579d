"""The slope of a cubic smoothing spline, fitted as R's smooth.spline fits it by default."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ...daily.spells import Array

FEWEST_POINTS = 4
# R integrates the penalty with this in place of one third.
_R_THIRD = 0.333
_GOLDEN_SECTION = (3 - math.sqrt(5)) / 2


def smoothed_slope(values: Array, smoothing: float | None = None) -> Array:
    """Change per day. `smoothing` is λ, by default found by generalised cross-validation."""
    n = len(values)
    time = np.arange(n) / (n - 1)
    count = _knot_count(n)
    rows = np.floor(1 + np.arange(count) * ((n - 1) / (count - 1))).astype(int) - 1
    rows[-1] = n - 1
    knots = np.pad(time[rows], 3, mode="edge")
    size = count + 2

    piece = np.minimum(np.searchsorted(time[rows], time, side="right") - 1, count - 2)
    columns = piece[:, None] + np.arange(4)
    basis = _basis(knots, piece, time, 0)
    gram = _scatter(basis[:, :, None] * basis[:, None, :], columns, size)
    moments = np.bincount(columns.ravel(), (basis * values[:, None]).ravel(), size)
    penalty = _penalty(knots, size)
    balance = np.diag(gram)[2 : count - 1].sum() / np.diag(penalty)[2 : count - 1].sum()

    def cross_validation(spar: float) -> float:
        system = gram + balance * 256 ** (3 * spar - 1) * penalty
        solved = np.linalg.solve(system, np.column_stack((moments, gram)))
        residuals = values - (basis * solved[columns, 0]).sum(axis=1)
        unexplained = (1 - np.trace(solved[:, 1:]) / n) ** 2
        return float(np.mean(residuals**2) / unexplained) if unexplained else math.inf

    if smoothing is None:
        smoothing = balance * 256 ** (3 * _last_brent_trial(cross_validation, -1.5, 1.5) - 1)
    coefficients = np.linalg.solve(gram + smoothing * penalty, moments)
    return (_basis(knots, piece, time, 1) * coefficients[columns]).sum(axis=1) / (n - 1)


def _knot_count(n: int) -> int:
    if n < 50:
        return n
    if n >= 3200:
        return int(200 + (n - 3200) ** 0.2)
    return int(2 ** np.interp(n, [50, 200, 800, 3200], np.log2([50, 100, 140, 200])))


def _basis(knots: Array, piece: Array, at: Array, derivative: int) -> Array:
    """The four cubic B-splines that are not zero on each `piece`, or their derivatives."""
    values = np.ones((len(at), 1))
    for degree in (1, 2, 3):
        raised = np.zeros((len(at), degree + 1))
        for k in range(degree):
            left, right = knots[piece + 4 + k - degree], knots[piece + 4 + k]
            share = values[:, k] / (right - left)
            differentiate = degree > 3 - derivative
            raised[:, k] += share * (-degree if differentiate else right - at)
            raised[:, k + 1] += share * (degree if differentiate else at - left)
        values = raised
    return values


def _penalty(knots: Array, size: int) -> Array:
    piece = np.arange(size - 3)
    left, right = knots[piece + 3], knots[piece + 4]
    start = _basis(knots, piece, left, 2)
    change = _basis(knots, piece, right, 2) - start
    g, h, e, f = start[:, :, None], start[:, None, :], change[:, :, None], change[:, None, :]
    products = (right - left)[:, None, None] * (g * h + (g * f + h * e) / 2 + _R_THIRD * e * f)
    return _scatter(products, piece[:, None] + np.arange(4), size)


def _scatter(blocks: Array, columns: Array, size: int) -> Array:
    """Adds 4 × 4 blocks into a square matrix."""
    cells = columns[:, :, None] * size + columns[:, None, :]
    return np.bincount(cells.ravel(), blocks.ravel(), size * size).reshape(size, size)


def _last_brent_trial(cost: Callable[[float], float], low: float, high: float) -> float:
    """Brent's bounded search. R keeps the fit of the last trial rather than of the best."""
    trial = low + _GOLDEN_SECTION * (high - low)
    best = second = third = (trial, cost(trial))
    step = earlier_step = 0.0
    while True:
        x, middle = best[0], (low + high) / 2
        tolerance = 2e-8 * abs(x) + 1e-4 / 3
        if abs(x - middle) <= 2 * tolerance - (high - low) / 2:
            return trial

        to_vertex = _to_vertex(best, second, third) if abs(earlier_step) > tolerance else math.inf
        if abs(to_vertex) < abs(earlier_step) / 2 and low < x + to_vertex < high:
            earlier_step, step = step, to_vertex
            if min(x + step - low, high - x - step) < 2 * tolerance:
                step = math.copysign(tolerance, middle - x)
        else:
            earlier_step = (low if x >= middle else high) - x
            step = _GOLDEN_SECTION * earlier_step

        trial = x + math.copysign(max(abs(step), tolerance), step)
        tried = (trial, cost(trial))
        if tried[1] <= best[1]:
            low, high = (x, high) if trial >= x else (low, x)
            best, second, third = tried, best, second
            continue
        low, high = (trial, high) if trial < x else (low, trial)
        if tried[1] <= second[1] or second[0] == x:
            second, third = tried, second
        elif tried[1] <= third[1] or third[0] in (x, second[0]):
            third = tried


def _to_vertex(*points: tuple[float, float]) -> float:
    """From the first of three points to the vertex of the parabola through them."""
    (x, fx), (w, fw), (v, fv) = points
    r, q = (x - w) * (fx - fv), (x - v) * (fx - fw)
    return ((x - v) * q - (x - w) * r) / (2 * (r - q)) if r != q else math.inf
