"""A gauge's baseflow and its index, over the whole period and by water year."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....i18n import tr
from ...analysis.analysis import Analysis, computed_once
from ...daily.calendar import USABLE_YEAR_DAYS
from ...daily.spells import SHORTEST_STRETCH, Array, spells, stretches
from ...daily.statistics import index_of, ratio, sums_by_group
from ...daily.trends import Trend, trend
from ...daily.yearly import Yearly
from ...errors import NotComputableError
from . import eckhardt, minima
from .methods import HEADLINE, METHODS

FEWEST_TREND_YEARS = 10
_FEWEST_SHARED_DAYS = 180
_ALIKE_DAYS = (
    0.9  # methods that rest on this share of each other's days can be compared as they are
)


@dataclass(frozen=True, eq=False)
class AnnualIndex:
    """One element for each of the calendar's water years."""

    years: Array
    baseflow: Array  # the sums over the days that have both
    flow: Array
    bfi: Array
    complete: Array

    @property
    def series(self) -> Yearly:
        """The BFIs of the complete years."""
        return Yearly(self.years[self.complete], self.bfi[self.complete])

    @cached_property
    def trend(self) -> Trend | None:
        series = self.series
        return trend(series.years, series.values) if len(series) >= FEWEST_TREND_YEARS else None


def baseflow_of(analysis: Analysis, method: str | None = None) -> Array:
    """By `method` or the chosen one. Raises NotComputableError with the reason."""
    return _separated(analysis, method or analysis.settings["method"])


def baseflow_or_blank(analysis: Analysis, method: str | None = None) -> Array:
    try:
        return baseflow_of(analysis, method)
    except NotComputableError:
        return np.full(len(analysis.flow), np.nan)


def bfi_of(analysis: Analysis, method: str | None = None) -> float:
    """By `method` or the chosen one. Raises NotComputableError with the reason."""
    return _index(analysis, method or analysis.settings["method"])


@computed_once
def _index(analysis: Analysis, method: str) -> float:
    analysis.require_flow()
    if not (analysis.flow > 0).any():
        raise NotComputableError(tr("Every flow is zero, so there is no BFI."))
    if method != "ukih" and not stretches(analysis.flow):
        raise NotComputableError(
            tr("No unbroken stretch lasts {0} days. Widen the period, or fill short gaps.").format(
                SHORTEST_STRETCH
            )
        )
    baseflow = baseflow_of(analysis, method)
    bfi = index_of(analysis.flow, baseflow)
    if bfi is not None:
        # The floor of the USGS BFI method can lift baseflow above a dry river's flow.
        return min(bfi, 1.0)
    if np.isnan(baseflow).all():
        reason = tr("{0} finds too few turning points. Widen the period, or try another method.")
    else:
        reason = tr("{0} gives baseflow only on dry days. Try another method.")
    raise NotComputableError(reason.format(METHODS[method].label))


@computed_once
def comparable_indices(analysis: Analysis) -> tuple[dict[str, float], int | None]:
    """The headline methods' BFIs by name, and the number of days if they were cut to shared ones.

    Gaps cost some methods far more days than others, and that difference is no disagreement.
    """
    indices = {}
    for method in HEADLINE.values():
        with suppress(NotComputableError):
            indices[method.name] = bfi_of(analysis, method.name)
    if len(indices) < 2 or len(spells(~np.isnan(analysis.flow))[0]) < 2:
        return indices, None
    has_baseflow = [~np.isnan(baseflow_of(analysis, name)) for name in indices]
    shared = np.logical_and.reduce(has_baseflow)
    days = int(np.count_nonzero(shared))
    if days >= _ALIKE_DAYS * max(map(np.count_nonzero, has_baseflow)):
        return indices, None
    total = analysis.flow.sum(where=shared)
    if days < _FEWEST_SHARED_DAYS or not total:
        return {}, days
    return {
        name: min(float(baseflow_of(analysis, name).sum(where=shared) / total), 1)
        for name in indices
    }, days


@computed_once
def annual_index(analysis: Analysis) -> AnnualIndex:
    flow, calendar, baseflow = analysis.flow, analysis.calendar, baseflow_or_blank(analysis)
    baseflows, flows = sums_by_group(flow, baseflow, calendar.year_index, len(calendar.years))
    bfi = np.minimum(ratio(baseflows, flows), 1)
    missing = calendar.year_lengths - calendar.days_by_year(~np.isnan(flow))
    complete = (
        (missing <= analysis.settings["year_missing_days"])
        & (calendar.days_by_year(~np.isnan(baseflow)) >= USABLE_YEAR_DAYS)
        & ~np.isnan(bfi)
    )
    return AnnualIndex(calendar.years, baseflows, flows, bfi, complete)


def ukih_points_of(analysis: Analysis) -> tuple[Array, Array]:
    """The days of the block minima, and of the turning points among them."""
    return minima.ukih_points(analysis.flow_published, **analysis.settings.group("ukih"))


@computed_once
def recessions_of(analysis: Analysis) -> Array:
    """One recession constant for each recession."""
    values = analysis.settings.group("eckhardt")
    return eckhardt.recession_constants(
        analysis.flow, values["recession_days"], values["skipped_days"]
    )


@computed_once
def eckhardt_fit(analysis: Analysis) -> eckhardt.EckhardtFit:
    alpha = analysis.settings["eckhardt_alpha"] or eckhardt.median_alpha(recessions_of(analysis))
    return eckhardt.run_filter(analysis.flow, alpha, analysis.settings["eckhardt_bfi_max"])


@computed_once
def _separated(analysis: Analysis, name: str) -> Array:
    if name == "eckhardt":
        return eckhardt_fit(analysis).baseflow
    method, values = METHODS[name], analysis.settings.group(name)
    if name == "ukih":  # it has no constant with a unit, and the published numbers settle ties
        return method.compute(analysis.flow_published, **values) * analysis.from_published
    offered = {"area_sqmi": analysis.record.area_sqmi, "calendar": analysis.calendar}
    needed = {need: offered[need] for need in method.needs}
    return method.compute(analysis.flow_cfs, **values, **needed) * analysis.from_cfs
