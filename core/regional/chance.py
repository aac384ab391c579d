"""Whether a map marks more gauges than chance gives.

Neighbours share their weather, so chance marks gauges in clumps, and "1 in 20" says too little.
The years are therefore shuffled, in the same way at every gauge, and the marks counted each time.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...i18n import tr
from ..daily.distributions import normal_quantile
from ..daily.spells import Array
from ..daily.trends import pairs_of, score_variance, sen_slope, without_dust
from ..daily.yearly import Yearly, serial_widening
from ..monitor import Checkpoint, never_cancel
from .rank_test import p_of_scores, ranks_of

SIGNIFICANCE = 0.05
SHUFFLES = 999
_SEED = 1
_GAUGES_AT_ONCE = 100
_CLEAR_Z = normal_quantile(1 - SIGNIFICANCE / 2)


@dataclass(frozen=True)
class Chance:
    marked: int
    tested: int
    reaching: int  # the shuffles that mark as many or more

    @classmethod
    def of(cls, marked: int, tested: int, counts: Array) -> Chance:
        return cls(marked, tested, int(np.count_nonzero(counts >= marked)))

    @property
    def is_beyond_chance(self) -> bool:
        return (self.reaching + 1) / (SHUFFLES + 1) <= SIGNIFICANCE

    @property
    def verdict(self) -> str:
        """Short enough for a legend."""
        return tr("More than chance gives") if self.is_beyond_chance else tr("No more than chance")

    @property
    def sentence(self) -> str:
        said = (
            tr("That is more than chance gives:")
            if self.is_beyond_chance
            else tr("That is no more than chance gives:")
        )
        share = self.reaching / SHUFFLES
        text = tr(
            "when the years are shuffled, in the same way at every gauge, {0} of {1} tries give as "
            "many."
        )
        reaching = f"{share:.{int(share < 0.1)}%}" if share else tr("none")
        return f"{said} {text.format(reaching, SHUFFLES)}"


def trends_by_chance(
    gauges: Sequence[tuple[Yearly, bool]], checkpoint: Checkpoint = never_cancel
) -> Array:
    """For each shuffle, the gauges with a clear trend. Each says whether it allows for runs."""
    shuffles, counts = _Shuffles([series for series, _ in gauges]), np.zeros(SHUFFLES, dtype=int)
    scores = shuffles.kendall_scores([series for series, _ in gauges])
    for (series, is_serial), own_scores in zip(gauges, scores, strict=True):
        checkpoint()
        values = without_dust(series.values)
        z = (np.abs(own_scores) - 1) / np.sqrt(score_variance(values))
        clear = np.flatnonzero(z > _CLEAR_Z)
        if is_serial and len(clear):  # it only ever unmarks, so the others need no slope
            shuffled = values[shuffles.orders(series.years, clear)]
            level = shuffled - sen_slope(series.years, shuffled)[:, None] * series.years
            clear = clear[z[clear] / serial_widening(series.years, level, 2) > _CLEAR_Z]
        counts[clear] += 1
    return counts


def changes_by_chance(
    gauges: Sequence[tuple[Yearly, Yearly]], checkpoint: Checkpoint = never_cancel
) -> Array:
    """For each shuffle of the years among two periods, the gauges with a clear change."""
    shuffles = _Shuffles([series for both in gauges for series in both])
    counts = np.zeros(SHUFFLES, dtype=int)
    for first, second in gauges:
        checkpoint()
        ranks, tied = ranks_of(np.concatenate((first.values, second.values)))
        orders = shuffles.orders(np.concatenate((first.years, second.years)))
        higher = ranks[orders[:, len(first) :]].sum(axis=1) - len(second) * (len(second) + 1) / 2
        counts += p_of_scores(higher, len(first), len(second), tied) < SIGNIFICANCE
    return counts


class _Shuffles:
    """Shuffles of all the gauges' years. A gauge takes its own years in the order of each."""

    def __init__(self, gauges: Sequence[Yearly]) -> None:
        self._years = np.unique(np.concatenate([[], *(series.years for series in gauges)]))
        self._keys = np.random.RandomState(_SEED).rand(SHUFFLES, len(self._years))

    def orders(self, years: Array, which: Array | slice = slice(None)) -> Array:
        return self._keys[which][:, np.searchsorted(self._years, years)].argsort(axis=1)

    def kendall_scores(self, gauges: Sequence[Yearly]) -> Iterator[Array]:
        """For each gauge, Mann-Kendall's S in every shuffle.

        It sums, over all pairs of years, the sign of the change in value times that in place.
        """
        earlier, later = pairs_of(len(self._years))
        keeps_order = np.where(
            self._keys.T[later] > self._keys.T[earlier], np.float32(1), np.float32(-1)
        )
        for first in range(0, len(gauges), _GAUGES_AT_ONCE):
            batch = gauges[first : first + _GAUGES_AT_ONCE]
            values = np.full((len(batch), len(self._years)), np.nan)
            for row, series in zip(values, batch, strict=True):
                row[np.searchsorted(self._years, series.years)] = without_dust(series.values)
            signs = np.nan_to_num(np.sign(values[:, later] - values[:, earlier]))
            yield from (signs.astype(np.float32) @ keeps_order).astype(float)
