"""Where catchments lie, on the globe and among their descriptors."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...daily.spells import Array
from ...monitor import Checkpoint

_EARTH_KM = 6371.0088
_MOST_DEVIATIONS = 3
_BATCH = 200  # places at a time, so that no matrix of all against all exists


@dataclass(frozen=True, eq=False)
class Sites:
    """Gauges or places. Indexing gives some of them."""

    position: Array  # x, y and z in km
    traits: Array  # the scaled descriptors; perhaps none

    def __len__(self) -> int:
        return len(self.position)

    def __getitem__(self, chosen: Any) -> Sites:
        return Sites(self.position[chosen], self.traits[chosen])

    @property
    def has_traits(self) -> bool:
        return bool(self.traits.shape[-1])


def on_sphere(lat: Array, lon: Array) -> Array:
    """Straight lines between such points need no projection, and cross the date line."""
    north, east = np.radians(lat), np.radians(lon)
    axes = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
    return _EARTH_KM * np.stack(axes, axis=-1)


def distances(rows: Array, others: Array) -> Array:
    """From each row to each of the others, by |a − b|² = |a|² + |b|² − 2ab."""
    centre = others.mean(axis=0)  # small squares lose fewer digits
    rows, others = rows - centre, others - centre
    squares = rows @ (-2 * others).T
    squares += (rows**2).sum(axis=1)[:, None]
    squares += (others**2).sum(axis=1)
    return np.sqrt(np.maximum(squares, 0, out=squares), out=squares)


def batches(count: int, checkpoint: Checkpoint) -> Iterator[Array]:
    for start in range(0, count, _BATCH):
        checkpoint()
        yield np.arange(start, min(start + _BATCH, count))


def nearest(rows: Array, others: Array, checkpoint: Checkpoint) -> tuple[Array, Array]:
    """For each row, which of the others is nearest, and how far off it is."""
    which, gap = np.zeros(len(rows), int), np.zeros(len(rows))
    for batch in batches(len(rows), checkpoint):
        apart = distances(rows[batch], others)
        which[batch], gap[batch] = apart.argmin(axis=1), apart.min(axis=1)
    return which, gap


def usual_gap(rows: Array, checkpoint: Checkpoint) -> float:
    """How far 95% of the rows are, at most, from their own nearest."""
    gap = np.zeros(len(rows))
    for batch in batches(len(rows), checkpoint):
        apart = distances(rows[batch], rows)
        apart[np.arange(len(batch)), batch] = np.inf
        gap[batch] = apart.min(axis=1)
    return float(np.percentile(gap, 95))


def is_usable(descriptor: Array) -> bool:
    """Not if it is constant, or missing at more than half the gauges."""
    known = descriptor[~np.isnan(descriptor)]
    if 2 * len(known) < len(descriptor):
        return False
    return bool(np.ptp(known) > 1e-12 * np.abs(known).max())


class Scaling:
    """Puts descriptors on the gauges' scale. Each is a column."""

    def __init__(self, at_gauges: Array) -> None:
        self._mean, self._deviation = np.nanmean(at_gauges, axis=0), np.nanstd(at_gauges, axis=0)
        self._least, self._most = np.nanmin(at_gauges, axis=0), np.nanmax(at_gauges, axis=0)

    def scaled(self, values: Array) -> Array:
        deviations = np.nan_to_num((values - self._mean) / self._deviation)
        return np.clip(deviations, -_MOST_DEVIATIONS, _MOST_DEVIATIONS)

    def is_outside(self, values: Array) -> Array:
        return (values < self._least) | (values > self._most)
