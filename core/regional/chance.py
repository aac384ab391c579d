"""Whether a map marks more gauges than chance gives.

Neighbours share their weather, so chance marks gauges in clumps, and "1 in 20" says too little.
The years are therefore shuffled, in the same way at every gauge, and the marks counted each time.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...i18n import tr
from ..daily.distributions import normal_quantile
from ..daily.spells import Array
from ..daily.trends import pairs_of, sen_slope, without_dust, z_of
from ..daily.yearly import Yearly, serial_widening
from ..monitor import Checkpoint, never_cancel
from .rank_test import p_of_scores, ranks_of

SIGNIFICANCE = 0.05
SHUFFLES = 999
_SEED = 1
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
            "when the years are shuffled, in the same way at every gauge, {0} of {1} tries mark as "
            "many."
        )
        reaching = f"{share:.{int(share < 0.1)}%}" if share else tr("none")
        return f"{said} {text.format(reaching, SHUFFLES)}"


def trends_by_chance(
    gauges: Sequence[tuple[Yearly, bool]], checkpoint: Checkpoint = never_cancel
) -> Array:
    """For each shuffle, the gauges with a clear trend. Each says whether it allows for runs."""
    shuffles, counts = _Shuffles([series for series, _ in gauges]), np.zeros(SHUFFLES, dtype=int)
    for series, is_serial in gauges:
        checkpoint()
        values, orders = without_dust(series.values), shuffles.orders(series.years)
        earlier, later = pairs_of(len(values))
        signs = np.sign(values[later] - values[earlier]).astype(np.float32)
        z = z_of(shuffles.pair_signs(series.years) @ signs, values)
        clear = np.flatnonzero(z > _CLEAR_Z)
        if is_serial and len(clear):  # it only ever unmarks, so the others need no slope
            shuffled = values[orders[clear]]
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
        self._last: tuple[bytes, Array] = b"", np.empty(0)

    def orders(self, years: Array) -> Array:
        return self._keys_of(years).argsort(axis=1)

    def pair_signs(self, years: Array) -> Array:
        """For each shuffle and each two years, 1 if it keeps their order, or else −1."""
        if self._last[0] != years.tobytes():  # gauges often share their years
            places, (earlier, later) = self._keys_of(years), pairs_of(len(years))
            is_kept = places.T[later] > places.T[earlier]
            self._last = years.tobytes(), (2 * is_kept.astype(np.float32) - 1).T
        return self._last[1]

    def _keys_of(self, years: Array) -> Array:
        return self._keys[:, np.searchsorted(self._years, years)]
