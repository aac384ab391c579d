"""Eckhardt's filter for many recession constants side by side.

The days go by in short pieces, so no table of all days by all constants is ever held.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ...daily.spells import Array, as_list, spells, stretches
from ..baseflow.eckhardt import coefficients

# Small enough for a piece to stay in the processor's cache.
_CELLS_IN_A_PIECE = 65_536


@dataclass(frozen=True)
class DailySpread:
    mean: Array
    variance: Array  # from the recession constant
    gauge_variance: Array


class Ensemble:
    def __init__(
        self,
        flow: Array,
        alphas: Array,
        bfi_max: float | None,
        clamp: bool,
        checkpoint: Callable[[], None],
    ) -> None:
        self._flow = flow
        self._stretches = stretches(flow)
        self._alphas = alphas
        self._clamp = clamp
        self._checkpoint = checkpoint
        self._total_flow = sum(flow[stretch].sum() for stretch in self._stretches)
        self._memory, self._gain = coefficients(alphas, bfi_max or self._backward_bfi_max())

    def bfi(self) -> Array:
        total = np.zeros(len(self._alphas))
        for _, _, _, baseflow in self._filtered():
            total += baseflow.sum(axis=0)
        return total / self._total_flow

    def spread(
        self, weights: Array, sigma: float, rho: float, initial_variance: float | None = None
    ) -> tuple[Array, DailySpread]:
        """`bfi`, and the weighted daily moments from the same pass.

        The starting baseflow has the first flow's error, unless it is given one of its own.
        """
        spread = DailySpread(*np.full((3, len(self._flow)), np.nan))
        total, covariance, variance = np.zeros((3, len(self._alphas)))
        for days, is_first, before, baseflow in self._filtered():
            total += baseflow.sum(axis=0)
            # Offsets from one member are exactly zero on days when all are clamped.
            offset = baseflow - baseflow[:, :1]
            mean_offset = np.einsum("ij,j", offset, weights)
            offset -= mean_offset[:, None]
            spread.mean[days] = baseflow[:, 0] + mean_offset
            spread.variance[days] = np.einsum("ij,j", np.square(offset, out=offset), weights)
            spread.gauge_variance[days] = 0
            if is_first and initial_variance is not None:
                covariance, variance = (
                    np.zeros_like(variance),
                    np.full_like(variance, initial_variance),
                )
            if sigma or initial_variance:
                starts_from_flow = is_first and initial_variance is None
                memory, gain = self._sensitivities(days, starts_from_flow, before, baseflow)
                error = gain * (sigma * self._flow[days, None])
                covariances = _affine(rho * memory, error.copy(), covariance)
                earlier = np.vstack((covariance, covariances[:-1]))
                variances = _affine(
                    memory**2, error * (error + 2 * rho * memory * earlier), variance
                )
                spread.gauge_variance[days] = np.einsum("ij,j", variances, weights)
                covariance, variance = covariances[-1], variances[-1]
        return total / self._total_flow, spread

    def _sensitivities(
        self, days: slice, starts_from_flow: bool, before: Array, baseflow: Array
    ) -> tuple[Array, Array]:
        """How each day's baseflow answers to yesterday's baseflow and to today's flow."""
        q = self._flow[days, None]
        step = self._memory * np.vstack((before, baseflow[:-1])) + self._gain * q
        clamped = (step > q) & self._clamp
        memory, gain = np.where(clamped, 0.0, self._memory), np.where(clamped, 1.0, self._gain)
        if starts_from_flow:
            gain[0] += memory[0]
            memory[0] = 0
        return memory, gain

    def _pieces(self, start: int, stop: int) -> Iterator[slice]:
        length = max(1, _CELLS_IN_A_PIECE // max(len(self._alphas), 64))
        for first in range(start, stop, length):
            self._checkpoint()
            yield slice(first, min(first + length, stop))

    def _filtered(self) -> Iterator[tuple[slice, bool, Array, Array]]:
        """Each piece's days, whether it opens a stretch, the baseflow before it and within it."""
        for stretch in self._stretches:
            latest = np.full(len(self._alphas), self._flow[stretch.start])
            for days in self._pieces(stretch.start, stretch.stop):
                before = latest
                baseflow = np.multiply.outer(self._flow[days], self._gain)
                for today, q in zip(baseflow, as_list(self._flow[days]), strict=True):
                    today += self._memory * latest
                    latest = np.minimum(today, q, out=today) if self._clamp else today
                yield days, days.start == stretch.start, before, baseflow

    def _backward_bfi_max(self) -> Array:
        total, growth = np.zeros(len(self._alphas)), 1 / self._alphas
        for stretch in self._stretches:
            backward = self._flow[stretch][::-1]
            for start, stop in zip(*spells(backward > 0), strict=True):
                recession = np.full(len(self._alphas), np.inf)
                for days in self._pieces(start, stop):
                    for q in backward[days].tolist():
                        recession *= growth
                        total += np.minimum(recession, q, out=recession)
        return np.minimum(total / self._total_flow, 1)


def _affine(factors: Array, terms: Array, latest: Array) -> Array:
    """y[t] = factors[t]·y[t−1] + terms[t], computed in `terms`."""
    for factor, today in zip(factors, terms, strict=True):
        today += factor * latest
        latest = today
    return terms
