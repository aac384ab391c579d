"""When each gauge of a region has flows, for choosing a period that they share."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..daily.record import FlowRecord, first_day
from ..daily.spells import Array, spells
from ..run.batch import Gauge

KnownStretches = dict[tuple[Gauge | None, str], Array]  # by gauge and bf_hash


def stretches_of(record: FlowRecord) -> Array:
    """The first day and the day after the last of each stretch, counted from 1970-01-01."""
    offset = int(first_day(record.flow.index).astype(int))
    return np.column_stack(spells(~np.isnan(record.flow.to_numpy()))) + offset


class RecordSpans:
    """The stretches of many gauges, kept together so that a period is measured in one pass."""

    def __init__(self, stretches: Sequence[Array]) -> None:
        self.stretches = stretches
        self._starts, self._stops = np.concatenate([np.empty((0, 2), dtype=int), *stretches]).T
        self._owner = np.repeat(np.arange(len(stretches)), [len(own) for own in stretches])

    @property
    def extent(self) -> tuple[int, int] | None:
        """The first day of any gauge, and the day after the last."""
        return (int(self._starts.min()), int(self._stops.max())) if len(self._starts) else None

    def cover(self, start: int, stop: int) -> Array:
        """For each gauge, the percentage of the days from `start` to before `stop` with a flow."""
        days = np.maximum(np.minimum(self._stops, stop) - np.maximum(self._starts, start), 0)
        return 100 * np.bincount(self._owner, days, len(self.stretches)) / max(stop - start, 1)

    def shares(self, gauge: int, edges: Array) -> Array:
        """For one gauge, the share of each interval between `edges` that has flows."""
        own = self.stretches[gauge]
        if not len(own):
            return np.zeros(len(edges) - 1)
        lengths = own[:, 1] - own[:, 0]
        days_so_far = np.column_stack((np.cumsum(lengths) - lengths, np.cumsum(lengths)))
        return np.diff(np.interp(edges, own.ravel(), days_so_far.ravel())) / np.diff(edges)
