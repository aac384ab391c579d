"""Recession segments, the recession index and the master recession curve, after RECESS."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...daily.spells import Array, days_in_spells, spells, stretches

_LONGEST_PERIOD, _LONGEST_SEGMENT, _SHORTEST_SEGMENT = 60, 50, 5


@dataclass(frozen=True, eq=False)
class Segments:
    """The straight parts of recessions. Days are positions in the record."""

    peak: Array
    start: Array
    stop: Array  # the day after the last
    mean_log: Array  # of log₁₀ flow
    k: Array  # days for the flow to fall to a tenth

    def __len__(self) -> int:
        return len(self.k)


@dataclass(frozen=True)
class MasterCurve:
    """Days as a·L² + b·L + c, where L is log₁₀ flow, between `low` and `high`."""

    a: float
    b: float
    c: float
    low: float
    high: float

    def days_at(self, logs: Array) -> Array:
        return self.a * logs**2 + self.b * logs + self.c


def recession_periods(flow: Array, shortest: int) -> tuple[Array, Array]:
    """Each period's peak, and how many days it lasts after that."""
    peaks, lengths = [np.empty(0, int)], [np.empty(0, int)]
    for stretch in stretches(flow):
        q = flow[stretch]
        tops, ends = spells(np.diff(q) <= 0)  # each run of steps that do not rise
        is_period = (
            (tops > 0) & (q[tops + 1] < q[tops]) & (ends < len(q) - 1) & (ends - tops >= shortest)
        )
        peaks.append(stretch.start + tops[is_period])
        lengths.append(np.minimum(ends - tops, _LONGEST_PERIOD)[is_period])
    return np.concatenate(peaks), np.concatenate(lengths)


def segments(flow: Array, peaks: Array, lengths: Array, first_day: int) -> Segments:
    """Each period from `first_day` after its peak, for as long as there is flow."""
    wet_days = np.append(0, np.cumsum(flow > 0))
    start = peaks + first_day
    wet = wet_days[peaks + lengths + 1] - wet_days[peaks + 1]
    stop = np.minimum(peaks + wet + 1, start + _LONGEST_SEGMENT)
    kept = np.flatnonzero(stop - start >= _SHORTEST_SEGMENT)
    kept = kept[flow[start[kept]] != flow[stop[kept] - 1]]
    peaks, start, stop = peaks[kept], start[kept], stop[kept]

    days, owner = days_in_spells(start, stop)
    logs = np.log10(flow[days])
    mean_log = np.bincount(owner, logs, len(kept)) / (stop - start)
    offsets, from_middle = logs - mean_log[owner], days - (start + stop - 1)[owner] / 2
    # The day is regressed on the flow, and not the other way round.
    slopes = np.bincount(owner, offsets * from_middle, len(kept)) / np.bincount(
        owner, offsets**2, len(kept)
    )
    return Segments(peaks, start, stop, mean_log, -slopes)


def master_curve(mean_logs: Array, k: Array) -> MasterCurve:
    """K is fitted as a line in L, and integrated. If it turns negative, the median serves."""
    low, high = float(mean_logs.min()), float(mean_logs.max())
    slope, intercept = map(float, np.polyfit(mean_logs, -k, 1)) if high - low > 1e-6 else (0.0, 0.0)
    if max(slope * low, slope * high) + intercept >= 0:
        slope, intercept = 0.0, -float(np.median(k))
    return MasterCurve(slope / 2, intercept, -slope / 2 * high**2 - intercept * high, low, high)
