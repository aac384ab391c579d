"""How far a BFI may lie from the river's long-term one, because only these years were seen."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from ...analysis.analysis import Analysis, computed_once
from ...daily.distributions import student_quantile
from .index import annual_index, bfi_of

FEWEST_INTERVAL_YEARS = 4


@computed_once
def bfi_interval(analysis: Analysis) -> tuple[float, float] | None:
    """The 95% interval, by leaving out each complete water year in turn. None with too few."""
    annual = annual_index(analysis)
    count = int(np.count_nonzero(annual.complete))
    if count < FEWEST_INTERVAL_YEARS:
        return None
    # Summed afresh for each year left out, since taking a huge year from the total would leave 0.
    others = 1 - np.eye(count)
    indices = others @ annual.baseflow[annual.complete] / (others @ annual.flow[annual.complete])
    reach = _student(count - 1) * math.sqrt((count - 1) * indices.var())
    bfi = bfi_of(analysis)
    return max(bfi - reach, 0.0), min(bfi + reach, 1.0)


@lru_cache
def _student(freedom: int) -> float:
    return student_quantile(0.975, freedom)
