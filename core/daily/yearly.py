"""Series with a value for each of some years, and the runs of wet and dry years in them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .spells import Array

_MOST_CORRELATION = 0.9
_DUST = 1e-20


@dataclass(frozen=True, eq=False)
class Yearly:
    years: Array  # rising, perhaps with gaps
    values: Array

    def __len__(self) -> int:
        return len(self.years)


def serial_widening(years: Array, values: Array, fitted_terms: int) -> Array:
    """By how much runs of like years widen a standard error: √((1 + r) / (1 − r)).

    r is the lag-1 correlation over consecutive years. A sample's is too low, and the more so for
    each of the `fitted_terms` that were taken out of it: 1 for a mean, and 2 with a slope. There
    must be five years or more. `values` may hold a series in each row.
    """
    count, departures = len(years), values - values.mean(axis=-1, keepdims=True)
    products = (departures[..., :-1] * departures[..., 1:]) @ (np.diff(years) == 1)
    r = products / ((departures**2).sum(axis=-1) + _DUST)
    r = np.clip((count * r + fitted_terms) / (count - 4), 0, _MOST_CORRELATION)
    return np.sqrt((1 + r) / (1 - r))
