"""A check of each gauge against its nearest neighbours, which finds what one record cannot show.

Neighbours see the same wet and dry years. A gauge whose yearly flows step away from theirs, or
whose flow for its area is far from theirs, may have another unit, a wrong area or a new dam. The
check proposes, and the user decides.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...i18n import tr
from ..daily.spells import Array
from ..daily.yearly import Yearly
from ..monitor import Checkpoint, never_cancel
from .estimates.space import on_sphere

NEAREST, FEWEST_NEIGHBOURS, FEWEST_SHARED_YEARS = 5, 3, 10
_FARTHEST_KM = 3000  # a layer may span oceans
_FEWEST_EACH_SIDE = 2
_LEAST_T, _LEAST_STEP, _LEAST_APART = 5, math.log(1.8), math.log(2)
_LEAST_SCATTERS = 3
_NEAR_A_FACTOR = 0.15
_FLOW_FACTORS = {
    2.447: tr("ft³/s and ML/day"),
    35.31: tr("ft³/s and m³/s"),
    86.4: tr("m³/s and ML/day"),
    1000: tr("m³/s and L/s"),
}
_AREA_FACTORS = {2.590: tr("mi² and km²")}


@dataclass(frozen=True, eq=False)
class Site:
    position: tuple[float, float] | None  # longitude and latitude
    flows: Yearly  # each water year's mean, all above 0
    mean_per_area: float | None  # in any one unit


@dataclass(frozen=True, eq=False)
class Difference:
    """How one site differs from its neighbours, with the evidence."""

    site: int  # as numbered in the list that was checked
    neighbours: list[int]
    farthest_km: float
    factor: float
    since: int | None  # the first year after a step; None if it is the flow for the area

    @property
    def reason(self) -> str:
        if self.since is None:
            return tr("its flow for its area differs from its neighbours'")
        return tr("differs from its neighbours since {0}").format(self.since)

    @property
    def size(self) -> str:
        text = tr("{0} times higher") if self.factor > 1 else tr("{0} times lower")
        times = max(self.factor, 1 / self.factor)
        return text.format(f"{times:,.{int(times < 10)}f}")

    @property
    def sentences(self) -> str:
        if self.since is None:
            said = tr("For its area, its mean flow is {0} than its neighbours'.").format(self.size)
            factors = _FLOW_FACTORS | _AREA_FACTORS
            advice = tr("Check its area and its unit, though mountains and springs differ too.")
        else:
            text = tr("Against its neighbours, its flow has been {0} since {1} than before.")
            said, factors = text.format(self.size, self.since), _FLOW_FACTORS
            advice = tr("Check its unit, and look for a new dam or diversion.")
        times = max(self.factor, 1 / self.factor)
        near = [
            f"{units} ({factor:,g})"
            for factor, units in factors.items()
            if abs(times / factor - 1) <= _NEAR_A_FACTOR
        ]
        if near:
            said += " " + tr("That is about the factor between {0}.").format(tr(", or ").join(near))
        return f"{said} {advice}"


@dataclass(frozen=True, eq=False)
class NeighbourCheck:
    differences: list[Difference]  # steps first, and the largest first
    checked_for_steps: int
    checked_for_area: int


def check_neighbours(
    sites: Sequence[Site], checkpoint: Checkpoint = never_cancel
) -> NeighbourCheck:
    region, found = _Region(sites), []
    for_steps = for_area = 0
    for site in (n for n, one in enumerate(sites) if one.position):
        checkpoint()
        difference = None
        if compared := region.ratios(site):
            for_steps += 1
            difference = _step(site, *compared)
        if beside := region.nearest(site, region.has_area & region.has_area[site]):
            for_area += 1
            difference = difference or _per_area(site, *beside, region.per_area)
        found += [difference] if difference else []
    found.sort(key=lambda one: (one.since is None, -abs(math.log(one.factor))))
    return NeighbourCheck(found, for_steps, for_area)


class _Region:
    """The sites as arrays. `levels` holds ln(flow), less the site's median, by site and year."""

    def __init__(self, sites: Sequence[Site]) -> None:
        self.years = np.unique(np.concatenate([np.empty(0, int), *(s.flows.years for s in sites)]))
        self.levels = np.full((len(sites), len(self.years)), np.nan)
        for row, flows in zip(self.levels, (site.flows for site in sites), strict=True):
            if len(flows):
                logs = np.log(flows.values)
                row[np.searchsorted(self.years, flows.years)] = logs - np.median(logs)
        self._has_year = np.isfinite(self.levels).astype(np.float32)
        self.per_area = np.array([site.mean_per_area or np.nan for site in sites], float)
        self.has_area = self.per_area > 0
        lon, lat = np.array([s.position or (np.nan, np.nan) for s in sites]).reshape(-1, 2).T
        self._places = on_sphere(lat, lon)

    def nearest(self, site: int, may_serve: Array) -> tuple[list[int], float] | None:
        """The nearest sites that may serve, and how far off the last is. None with too few."""
        offsets = self._places - self._places[site]
        squares = np.einsum("ij,ij->i", offsets, offsets)
        squares[site] = np.nan
        others = np.flatnonzero(may_serve & (squares < _FARTHEST_KM**2))
        if len(others) < FEWEST_NEIGHBOURS:
            return None
        if len(others) > NEAREST:
            others = others[np.argpartition(squares[others], NEAREST)[:NEAREST]]
        return [int(other) for other in others], math.sqrt(squares[others].max())

    def ratios(self, site: int) -> tuple[list[int], float, Yearly] | None:
        """The site's neighbours, their reach, and its yearly flows against their median."""
        shared_years = self._has_year @ self._has_year[site]
        if (beside := self.nearest(site, shared_years >= FEWEST_SHARED_YEARS)) is None:
            return None
        theirs = self.levels[beside[0]]
        counts = np.count_nonzero(~np.isnan(theirs), axis=0)
        shared = np.flatnonzero((counts >= FEWEST_NEIGHBOURS) & ~np.isnan(self.levels[site]))
        if len(shared) < FEWEST_SHARED_YEARS:
            return None
        ordered, counts = np.sort(theirs, axis=0), counts[shared]  # NaN sorts last
        medians = (ordered[(counts - 1) // 2, shared] + ordered[counts // 2, shared]) / 2
        return *beside, Yearly(self.years[shared], np.exp(self.levels[site, shared] - medians))


def _step(site: int, neighbours: list[int], km: float, ratios: Yearly) -> Difference | None:
    """Tries every split of the years, and keeps that with the largest two-sample t."""
    logs = np.log(ratios.values)
    logs, count = logs - logs.mean(), len(logs)
    before = np.arange(_FEWEST_EACH_SIDE, count - _FEWEST_EACH_SIDE + 1)
    weight = before * (count - before) / count
    steps = -np.cumsum(logs)[before - 1] / weight
    between = weight * steps**2
    best = int(between.argmax())
    within = ((logs**2).sum() - between[best]) / (count - 2)
    if abs(steps[best]) < _LEAST_STEP or between[best] < _LEAST_T**2 * within:
        return None
    since = int(ratios.years[before[best]])
    return Difference(site, neighbours, km, math.exp(steps[best]), since)


def _per_area(site: int, neighbours: list[int], km: float, per_area: Array) -> Difference | None:
    usual = np.median(per_area[neighbours])
    factor = float(per_area[site] / usual)
    # Among mountains and deserts, the neighbours differ as much among themselves.
    scatter = np.median(np.abs(np.log(per_area[neighbours] / usual)))
    if abs(math.log(factor)) < max(_LEAST_APART, _LEAST_SCATTERS * scatter):
        return None
    return Difference(site, neighbours, km, factor, None)
