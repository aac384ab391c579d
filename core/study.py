"""One gauge under one set of settings. Each part is computed when first asked for, and kept."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..i18n import tr
from . import uncertainty, units
from .classes.codes import DayClasses, class_days
from .classes.events import Events, find_events
from .days import SHORTEST_STRETCH, USABLE_YEAR_DAYS, Array, Calendar, stretches
from .errors import NotComputableError
from .prepare import prepare
from .record import FlowRecord, daily_index
from .seasons import parse_seasons
from .separation import eckhardt, minima
from .separation.methods import METHODS
from .settings import Settings
from .statistics import Trend, ascending, index_by_group, index_of, trend

FEWEST_TREND_YEARS = 10


@dataclass(frozen=True, eq=False)
class AnnualIndex:
    """One element for each of the calendar's water years."""

    bfi: Array
    complete: Array
    trend: Trend | None


class Study:
    """Works in ft³/s, where the USGS constants belong, and hands out flows in `unit`.

    A record without a unit is taken as it stands, and `unit` is then None.
    """

    def __init__(self, record: FlowRecord, settings: Settings) -> None:
        self.record, self.settings = record, settings
        prepared = prepare(record, settings)
        self.first, self.flags = prepared.first, prepared.flags
        self.calendar = Calendar(self.first, len(prepared.flow), settings["water_year_start"])
        self.seasons = parse_seasons(settings["seasons"])
        self.unit: str | None = settings["unit"] if record.unit else None

        self._published, published_unit = units.as_published(
            prepared.flow, record.unit or units.CFS
        )
        self._cfs = self._published * units.factor(published_unit, units.CFS)
        self.from_cfs = units.factor(units.CFS, self.unit or units.CFS)
        self._from_published = units.factor(published_unit, self.unit or units.CFS)
        self.flow: Array = self._published * self._from_published
        self._baseflows: dict[str, Array] = {}
        self._classes: dict[str, DayClasses] = {}

    @cached_property
    def index(self) -> pd.DatetimeIndex:
        return daily_index(self.first, len(self.flow))

    @cached_property
    def order(self) -> Array:
        """The days that have a flow, least flow first."""
        return ascending(self.flow)

    def baseflow(self, method: str | None = None) -> Array:
        """By `method` or the chosen one. Raises NotComputableError with the reason."""
        method = method or self.settings["method"]
        if method not in self._baseflows:
            self._baseflows[method] = self._separate(method)
        return self._baseflows[method]

    def baseflow_or_blank(self, method: str | None = None) -> Array:
        try:
            return self.baseflow(method)
        except NotComputableError:
            return np.full(len(self.flow), np.nan)

    def bfi(self, method: str | None = None) -> float:
        method = method or self.settings["method"]
        self.require_flow()
        if not (self.flow > 0).any():
            raise NotComputableError(tr("Every flow is zero, so there is no BFI."))
        if method != "ukih" and not stretches(self.flow):
            raise NotComputableError(
                tr(
                    "No unbroken stretch lasts {0} days. Widen the period, or fill short gaps."
                ).format(SHORTEST_STRETCH)
            )
        baseflow = self.baseflow(method)
        bfi = index_of(self.flow, baseflow)
        if bfi is not None:
            # The floor of the USGS BFI method can lift baseflow above a dry river's flow.
            return min(bfi, 1.0)
        if np.isnan(baseflow).all():
            reason = tr(
                "{0} finds too few turning points. Widen the period, or try another method."
            )
        else:
            reason = tr("{0} gives baseflow only on dry days. Try another method.")
        raise NotComputableError(reason.format(METHODS[method].label))

    def agrees_with(self, stored_bfi: float | None) -> bool:
        """False if the flows have changed since a run stored this BFI."""
        try:
            return stored_bfi is not None and abs(self.bfi() - stored_bfi) < 1e-9
        except NotComputableError:
            return stored_bfi is None

    def require_flow(self) -> None:
        if np.isnan(self.flow).all():
            raise NotComputableError(tr("No daily discharge in this period."))

    def ukih_points(self) -> tuple[Array, Array]:
        return minima.ukih_points(self._published, **self.settings.group("ukih"))

    @cached_property
    def recessions(self) -> Array:
        rule = self.settings["eckhardt_recession_days"], self.settings["eckhardt_skipped_days"]
        return eckhardt.recession_constants(self.flow, *rule)

    @cached_property
    def eckhardt_fit(self) -> eckhardt.EckhardtFit:
        alpha = self.settings["eckhardt_alpha"] or eckhardt.median_alpha(self.recessions)
        return eckhardt.run_filter(self.flow, alpha, self.settings["eckhardt_bfi_max"])

    @property
    def uncertainty_values(self) -> dict[str, Any]:
        return self.settings.group("eckhardt") | self.settings.group("uncertainty")

    def band(self, checkpoint: Callable[[], None] = lambda: None) -> uncertainty.Uncertainty:
        return uncertainty.estimate(self.index, self.flow, self.uncertainty_values, checkpoint)

    def classes(self, method: str | None = None) -> DayClasses:
        method = method or self.settings["class_method"]
        if method not in self._classes:
            values = self.settings.group(method) | self.settings.group("classes")
            self._classes[method] = class_days(self.flow, self.order, self.calendar, method, values)
        return self._classes[method]

    @cached_property
    def events(self) -> Events:
        return find_events(self.flow, self.classes().final)

    @cached_property
    def annual(self) -> AnnualIndex:
        calendar, baseflow = self.calendar, self.baseflow_or_blank()
        bfi = index_by_group(self.flow, baseflow, calendar.year_index, len(calendar.years))
        complete = (
            (calendar.days_by_year(~np.isnan(self.flow)) == calendar.year_lengths)
            & (calendar.days_by_year(~np.isnan(baseflow)) >= USABLE_YEAR_DAYS)
            & ~np.isnan(bfi)
        )
        if complete.sum() < FEWEST_TREND_YEARS:
            return AnnualIndex(bfi, complete, None)
        return AnnualIndex(bfi, complete, trend(calendar.years[complete], bfi[complete]))

    def _separate(self, name: str) -> Array:
        if name == "eckhardt":
            return self.eckhardt_fit.baseflow
        method, values = METHODS[name], self.settings.group(name)
        if name == "ukih":  # it has no constant with a unit, and the published numbers settle ties
            return method.compute(self._published, **values) * self._from_published
        offered = {"area_sqmi": self.record.area_sqmi, "calendar": self.calendar}
        needed = {need: offered[need] for need in method.needs}
        return method.compute(self._cfs, **values, **needed) * self.from_cfs
