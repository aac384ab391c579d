"""Quantiles of the Pearson III and Student distributions, without SciPy."""

from __future__ import annotations

import math
from statistics import NormalDist

import numpy as np

normal_quantile = NormalDist().inv_cdf

_NEARLY_NORMAL_SKEW = 0.001
_MOST_STEPS = 100
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)


def pearson3_quantile(p: float, skew: float) -> float:
    """The frequency factor K: the quantile at mean 0 and variance 1.

    >>> round(pearson3_quantile(0.1, -0.5), 6)
    -1.323093
    """
    z = normal_quantile(p)
    near = z + (z**2 - 1) * skew / 6 + (z**3 - 7 * z) * skew**2 / 144
    if abs(skew) < _NEARLY_NORMAL_SKEW:
        return near
    shape = 4 / skew**2
    guess = max(shape + 2 * near / skew, shape / 100)
    return (_gamma_quantile(p if skew > 0 else 1 - p, shape, guess) - shape) * skew / 2


def _gamma_quantile(p: float, shape: float, guess: float) -> float:
    """By Newton's steps on ln x, and by bisection where those leave the bracket."""
    log_x, low, high = math.log(guess), -700.0, math.log(shape + 10 * math.sqrt(shape) + 40)
    for _ in range(_MOST_STEPS):
        x = math.exp(log_x)
        lead = math.exp(_log_lead(log_x, shape))
        count = int(max(x - shape, 0) + 12 * math.sqrt(x) + 60)
        excess = lead * (1 + float((x / (shape + np.arange(1.0, count))).cumprod().sum())) - p
        low, high = (low, log_x) if excess > 0 else (log_x, high)
        step = excess / (lead * shape) if lead else math.inf
        if abs(step) < 1e-9:  # the next would be about its square
            return math.exp(log_x - step)
        log_x = log_x - step if low < log_x - step < high else (low + high) / 2
    return math.exp(log_x)


def _log_lead(log_x: float, shape: float) -> float:
    """ln(xᵃe⁻ˣ / Γ(a + 1)). By Stirling for a large a, where those terms nearly cancel."""
    if shape < 100:
        return shape * log_x - math.exp(log_x) - math.lgamma(shape + 1)
    log_ratio = log_x - math.log(shape)
    stirling = math.log(2 * math.pi * shape) / 2 + 1 / (12 * shape) - 1 / (360 * shape**3)
    return shape * (log_ratio - math.expm1(log_ratio)) - stirling


def student_quantile(p: float, freedom: float) -> float:
    """For p of a half or more. The degrees of freedom need not be whole."""
    scale = math.exp(math.lgamma((freedom + 1) / 2) - math.lgamma(freedom / 2))
    scale /= math.sqrt(freedom * math.pi)
    t = normal_quantile(p)
    for _ in range(_MOST_STEPS):
        places = np.append(t * (_NODES + 1) / 2, t)
        density = scale * (1 + places**2 / freedom) ** (-(freedom + 1) / 2)
        step = float((0.5 + t / 2 * (density[:-1] @ _WEIGHTS) - p) / density[-1])
        t -= step
        if abs(step) < 1e-10:
            break
    return t
