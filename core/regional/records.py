"""What the Records view knows of each gauge: when it has flows, and how much in each year."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..analysis.analysis import Analysis
from ..daily import units
from ..daily.calendar import USABLE_YEAR_DAYS
from ..daily.record import first_day
from ..daily.spells import Array, spells
from ..daily.yearly import Yearly
from ..run.batch import Gauge


@dataclass(frozen=True, eq=False)
class RecordFacts:
    # Of the whole record: the first day and the day after the last of each, from 1970-01-01.
    stretches: Array
    # Of the period: the mean flow of each usable water year with any flow, and the runoff of all.
    yearly_flows: Yearly
    mm_a_year: float | None
    fingerprint: str  # of the flows behind those two


KnownFacts = dict[tuple[Gauge | None, str, int], RecordFacts]  # by gauge, bf_hash and water year


def facts_of(analysis: Analysis) -> RecordFacts:
    record, calendar, is_known = analysis.record, analysis.calendar, ~np.isnan(analysis.flow)
    offset = int(first_day(record.flow.index).astype(int))
    stretches = np.column_stack(spells(~np.isnan(record.flow.to_numpy()))) + offset
    days = calendar.days_by_year(is_known)
    sums = np.bincount(calendar.year_index, np.where(is_known, analysis.flow, 0), len(days))
    is_usable = days >= USABLE_YEAR_DAYS
    years, means = calendar.years[is_usable], sums[is_usable] / days[is_usable]
    depth = None
    if analysis.unit and record.area_sqmi and means.any():
        depth = units.mm_a_year(float(means.mean()), analysis.unit, record.area_sqmi)
    return RecordFacts(
        stretches, Yearly(years[means > 0], means[means > 0]), depth, analysis.fingerprint
    )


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
