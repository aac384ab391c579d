"""Statistics of the gauges in one region."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...i18n import tr
from ..daily.statistics import percentiles
from ..declare.fields import Field

SUMMARY_FIELDS = (
    Field("n_gauges", int, tr("Gauges"), tr("Gauges in the polygon that have a value.")),
    Field("n_novalue", int, tr("Gauges without a value"), tr("Left out of the statistics.")),
    Field("bfi_p25", float, tr("BFI, lower quartile"), tr("Over the gauges.")),
    Field("bfi_median", float, tr("BFI, median"), tr("Over the gauges.")),
    Field("bfi_p75", float, tr("BFI, upper quartile"), tr("Over the gauges.")),
    Field("bfi_wmean", float, tr("BFI, area-weighted mean"), tr("Weighted by drainage area.")),
    Field("n_weighted", int, tr("Gauges with an area"), tr("Those in the weighted mean.")),
    Field("n_aside", int, tr("Gauges set aside"), tr("Left out of all the other fields.")),
)


def summarise(gauges: list[tuple[float | None, float | None]], set_aside: int = 0) -> list[Any]:
    """The values of SUMMARY_FIELDS, from each gauge's BFI and drainage area."""
    known = [bfi for bfi, _ in gauges if bfi is not None]
    weighted = [(bfi, area) for bfi, area in gauges if bfi is not None and area]
    quartiles = (
        percentiles(np.array(known, dtype=float), (25, 50, 75)).tolist() if known else [None] * 3
    )
    mean = (
        sum(bfi * area for bfi, area in weighted) / sum(area for _, area in weighted)
        if weighted
        else None
    )
    return [len(known), len(gauges) - len(known), *quartiles, mean, len(weighted), set_aside]
