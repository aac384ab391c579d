"""Estimates and their deviations from a fitted covariance, in the unit of the gauges' values."""

from __future__ import annotations

import numpy as np

from ...daily.spells import Array
from ...monitor import Checkpoint
from .covariance import Covariance, fit_covariance
from .space import Sites, batches, distances

# Time grows with the cube of the number of gauges, and memory with its square.
_MOST_FITTED, _SAMPLE = 700, 600
_MOST_EXACT, _NEIGHBOURS = 2000, 150
_MOST_SHARED = 800


class Kriging:
    """Solved exactly up to 2,000 gauges; above that, from the 150 most akin to each place."""

    def __init__(self, gauges: Sites, values: Array, checkpoint: Checkpoint) -> None:
        self.gauges = gauges
        self._mean, self._scale = float(values.mean()), float(values.std())
        self._standard = (values - self._mean) / self._scale
        self._sample = _sample(gauges, values)
        self.covariance: Covariance = fit_covariance(
            gauges[self._sample], self._standard[self._sample], checkpoint
        )
        is_exact = len(gauges) <= _MOST_EXACT
        self._inverse = np.linalg.inv(self.covariance.among(gauges)) if is_exact else None

    def estimate(
        self, places: Sites, checkpoint: Checkpoint, are_adjacent: bool = False
    ) -> tuple[Array, Array]:
        """Each place's estimate and σ. Adjacent ones, as of a raster, can share neighbours."""
        standard, explained = np.zeros(len(places)), np.zeros(len(places))
        weights = None if self._inverse is None else self._inverse @ self._standard
        for batch in batches(len(places), checkpoint):
            kinship = self.covariance.between(places[batch], self.gauges)
            shares = self._shares_in_common(kinship) if are_adjacent else None
            shares = self._shares(kinship) if shares is None else shares
            standard[batch] = shares @ self._standard if weights is None else kinship @ weights
            explained[batch] = np.einsum("ij,ij->i", shares, kinship)
        return self._in_units(standard, self.covariance.at_one_place - explained)

    def shares_at(self, place: Sites) -> Array:
        """How much each gauge weighs in the estimate at one place."""
        return self._shares(self.covariance.between(place, self.gauges))[0]

    def leave_out(self, group: Array, checkpoint: Checkpoint) -> tuple[Array, Array]:
        """Each gauge's estimate and σ from those that have another number in `group`."""
        if self._inverse is None:
            return self._leave_out_among_neighbours(group, checkpoint)
        weights, diagonal = self._inverse @ self._standard, np.diag(self._inverse)
        errors, variances = weights / diagonal, 1 / diagonal
        for number in np.flatnonzero(np.bincount(group) > 1):
            members = np.flatnonzero(group == number)
            block = np.linalg.inv(self._inverse[np.ix_(members, members)])
            errors[members], variances[members] = block @ weights[members], np.diag(block)
        return self._in_units(self._standard - errors, variances)

    def effects(self, checkpoint: Checkpoint) -> tuple[Array, Array]:
        """Of raising each descriptor from its 10th percentile to its 90th, and their σ."""
        chosen = slice(None) if self._inverse is not None else self._sample
        gauges, inverse = self.gauges[chosen], self._inverse
        if inverse is None:
            inverse = np.linalg.inv(self.covariance.among(gauges))
        weights, rows = inverse @ self._standard[chosen], self.gauges.traits[self._sample]

        def likeness(some: Array, others: Array) -> Array:
            return self.covariance.likeness(distances(some, others))

        effects, variances = [], []
        for column, ends in enumerate(np.percentile(self.gauges.traits, [10, 90], axis=0).T):
            checkpoint()
            low, high = rows.copy(), rows.copy()
            low[:, column], high[:, column] = ends
            contrast = (likeness(high, gauges.traits) - likeness(low, gauges.traits)).mean(axis=0)
            # The high copy is as alike within itself as the low one.
            prior = 2 * (likeness(high, high).mean() - likeness(high, low).mean())
            effects.append(contrast @ weights)
            variances.append(prior - contrast @ inverse @ contrast)
        return self._scale * np.array(effects), self._scale * np.sqrt(np.maximum(variances, 0))

    def _shares(self, kinship: Array) -> Array:
        """A row for each place, with each gauge's weight in its estimate."""
        if self._inverse is not None:
            return kinship @ self._inverse
        shares = np.zeros_like(kinship)
        neighbours = np.argpartition(kinship, -_NEIGHBOURS, axis=1)[:, -_NEIGHBOURS:]
        for row, own in enumerate(neighbours):
            own = own[kinship[row, own] > 0]
            among = self.covariance.among(self.gauges[own])
            shares[row, own] = np.linalg.solve(among, kinship[row, own])
        return shares

    def _shares_in_common(self, kinship: Array) -> Array | None:
        """From all the places' neighbours together; None where that would save no time.

        Further gauges hardly narrow an interval, and with all of them a raster takes minutes.
        """
        most = min(len(self.gauges) // 3, _MOST_SHARED)
        if most < _NEIGHBOURS:
            return None
        shared = np.unique(np.argpartition(kinship, -_NEIGHBOURS, axis=1)[:, -_NEIGHBOURS:])
        if len(shared) > most:
            return None
        shares, among = np.zeros_like(kinship), self.covariance.among(self.gauges[shared])
        shares[:, shared] = np.linalg.solve(among, kinship[:, shared].T).T
        return shares

    def _leave_out_among_neighbours(
        self, group: Array, checkpoint: Checkpoint
    ) -> tuple[Array, Array]:
        standard, explained = np.zeros(len(group)), np.zeros(len(group))
        for batch in batches(len(group), checkpoint):
            kinship = self.covariance.between(self.gauges[batch], self.gauges)
            kinship[group[batch, None] == group] = 0
            shares = self._shares(kinship)
            standard[batch] = shares @ self._standard
            explained[batch] = np.einsum("ij,ij->i", shares, kinship)
        return self._in_units(standard, self.covariance.at_one_place - explained)

    def _in_units(self, standard: Array, variances: Array) -> tuple[Array, Array]:
        return self._mean + self._scale * standard, self._scale * np.sqrt(np.maximum(variances, 0))


def _sample(gauges: Sites, values: Array) -> Array:
    """The gauges that the covariance is fitted to: the same ones in whatever order they come."""
    if len(gauges) <= _MOST_FITTED:
        return np.arange(len(gauges))
    order = np.lexsort((values, *gauges.position.T))
    return order[np.random.RandomState(0).permutation(len(order))[:_SAMPLE]]
