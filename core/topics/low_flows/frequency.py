"""Log-Pearson III fitted to annual minima by moments, with dry years set apart."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from ....i18n import tr
from ...daily.distributions import pearson3_quantile
from ...daily.yearly import Yearly, serial_widening
from ...errors import NotComputableError
from .interval import Quadrature

FEWEST_YEARS, ADVISED_YEARS = 10, 20
_FEWEST_WET_YEARS = 6
_LARGEST_LOG = 300
_EDGE = 1e-9  # 2 dry years in 20 sit exactly on the 10-year flow


class Frequency:
    def __init__(self, minima: Yearly, days: int, is_serial: bool = False) -> None:
        """`is_serial` widens the intervals for runs of dry years."""
        self.days, self.years, self.is_serial = days, len(minima), is_serial
        self._wet_years = minima.years[minima.values > 0]
        self._logs = np.log10(minima.values[minima.values > 0])
        self.dry_years = self.years - len(self._logs)

    def flow(self, return_years: float) -> float:
        """Raises NotComputableError, with the reason, where the minima cannot give it."""
        if self.years < FEWEST_YEARS:
            text = tr("Low-flow frequencies need {0} complete years, and there are {1}.")
            raise NotComputableError(text.format(FEWEST_YEARS, self.years))
        return self.quantile(1 / return_years)

    def quantile(self, p: float) -> float:
        wet_years = len(self._logs)
        among_wet = (p * self.years - self.dry_years) / wet_years if wet_years else 0
        return self.ignoring_dry_years(among_wet) if among_wet > _EDGE else 0.0

    def ignoring_dry_years(self, p: float) -> float:
        mean, deviation, skew = self.moments
        return float(10 ** (mean + pearson3_quantile(p, skew) * deviation))

    def limits(self, return_years: float) -> tuple[float, float]:
        """The 95% interval, which covers sampling error only."""
        flow = self.flow(return_years)
        if self.dry_years:
            text = tr("The {0}-day minimum is 0 in {1} year(s), so its low flows have no interval.")
            raise NotComputableError(text.format(self.days, self.dry_years))
        if self.quadrature is None:
            text = tr("No interval could be computed for the {0}-day low flows.")
            raise NotComputableError(text.format(self.days))
        low, high = self.quadrature.limits(1 / return_years)
        if self.is_serial:
            middle = math.log10(flow)
            low, high = (middle + self.widening * (end - middle) for end in (low, high))
        return 10**low, 10 ** min(high, _LARGEST_LOG)

    @cached_property
    def widening(self) -> float:
        """How many times further the limits lie, in logarithms, for runs of dry years."""
        return float(serial_widening(self._wet_years, self._logs, 1))

    @cached_property
    def moments(self) -> tuple[float, float, float]:
        """The mean, standard deviation and skew of the positive minima's logarithms."""
        logs, count = self._logs, len(self._logs)
        if count < _FEWEST_WET_YEARS:
            text = tr("The {0}-day minimum is above 0 in only {1} year(s), and a fit needs {2}.")
            raise NotComputableError(text.format(self.days, count, _FEWEST_WET_YEARS))
        if np.ptp(logs) < 1e-9:
            text = tr("The {0}-day minima above 0 are all the same, so no curve can be fitted.")
            raise NotComputableError(text.format(self.days))
        mean, deviation = float(logs.mean()), float(logs.std(ddof=1))
        cubes = math.fsum(((logs - mean) / deviation) ** 3)
        return mean, deviation, count * cubes / ((count - 1) * (count - 2))

    @cached_property
    def quadrature(self) -> Quadrature | None:
        mean, deviation, skew = self.moments
        try:
            return Quadrature(mean, deviation**2, skew, len(self._logs))
        except np.linalg.LinAlgError:
            return None
