"""A regional model of a flow statistic, with the drainage-area ratio beside it."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ....i18n import tr
from ...daily.spells import Array
from ...errors import BaseflowError
from ...monitor import Checkpoint, never_cancel
from .check import Check
from .descriptors import is_area
from .gauge_table import FEWEST_GAUGES, Estimand, numbers_of
from .model import RegionalModel
from .space import batches, distances, nearest, on_sphere

AREA = "area"
ENDS = ["estimate", "lower", "upper"]
_DEPTH = re.compile(r"(?i)(^|_)(mm|rch|recharge)(_|$)")
_OFFSET_SHARE = 0.02
_MOST_DRY = 0.2
_LOGARITHM = "_logarithm"


def regional_flow_model(
    gauges: pd.DataFrame, field: str, descriptors: Sequence[str] = (), nest: str | None = None
) -> FlowModel:
    """Fit a model that estimates a flow, such as the mean or Q95, where there is no gauge.

    It is `regional_model` on the logarithm of the flow for each unit of area.

    Parameters
    ----------
    gauges : pandas.DataFrame
        With `lat` and `lon` in degrees, `area` in any unit, `field`, and the descriptors.
    field : str
        The column of flows, in any one unit. It is taken for a depth, which does not grow with
        the area, if its name has the word mm, rch or recharge.
    descriptors : sequence of str
        Columns, taken as given. The area is always one.
    nest : str, optional
        A column in which nested gauges share a value. The check leaves them out together.

    Returns
    -------
    FlowModel
        As from `regional_model`. Places need an `area` too, and get the column `area_ratio`: the
        nearest gauge's flow, scaled by area. The `check` also has `median_error` and
        `area_ratio_error`, as shares. R², RMSE, `sd` and the effects are of the logarithm.

    Raises
    ------
    BaseflowError
        With under 10 gauges that have the flow and an area.

    References
    ----------
    docs/ungauged.md gives the method.

    Examples
    --------
    >>> import pandas as pd
    >>> from baseflow_mapper import core
    >>> gauges = pd.DataFrame({"lat": range(30), "lon": 0, "area": [100, 300] * 15})
    >>> gauges["q_mean"] = gauges["area"] * (0.01 + gauges["lat"] / 1000)
    >>> model = core.regional_flow_model(gauges, "q_mean")
    >>> place = model.predict(pd.DataFrame({"lat": [10.5], "lon": 0, "area": 200}))
    >>> round(float(place["estimate"][0]))
    4
    """
    return FlowModel(gauges, field, descriptors, nest)


@dataclass(frozen=True, eq=False)
class FlowCheck(Check):
    """R² and RMSE are of the logarithm. The errors are shares, at the gauges that have a flow."""

    median_error: float
    area_ratio_error: float

    @property
    def verdict(self) -> str:
        if self.r2 <= 0:
            return tr("There is no skill beyond the region's mean for each unit of area.")
        is_no_better = self.area_ratio_error <= self.median_error
        said = [super().verdict, tr("The area ratio does as well here.") * is_no_better]
        return " ".join(filter(None, said))

    @property
    def summary(self) -> str:
        text = tr("typically {0:.0%} off (area ratio: {1:.0%}), {2:.0%} inside the 90% interval")
        return text.format(self.median_error, self.area_ratio_error, self.coverage)

    def __str__(self) -> str:
        text = tr("Checked by leaving out each of {0:,} gauges: {1}.")
        return f"{self.verdict} {text.format(len(self.gauges), self.summary)}".strip()


class FlowModel(RegionalModel):
    def __init__(
        self,
        gauges: pd.DataFrame,
        field: str,
        descriptors: Sequence[str] = (),
        nest: str | None = None,
        checkpoint: Checkpoint = never_cancel,
        label: str = "",
    ) -> None:
        label, asked = (
            label or field,
            [descriptors] if isinstance(descriptors, str) else descriptors,
        )
        if field in asked:
            raise BaseflowError(tr("{0} cannot be its own descriptor. Leave it out.").format(label))
        self.is_depth = bool(_DEPTH.search(field))
        flow, area = numbers_of(gauges, [field])[field].to_numpy(), _areas_of(gauges)
        notes = _doubts(flow, area, label)
        specific = flow / self._scale(area)
        known = specific[~np.isnan(specific)]
        self._offset = _OFFSET_SHARE * float(np.median(known) or known.mean())
        table = gauges.assign(**{AREA: np.log(area), _LOGARITHM: np.log(specific + self._offset)})
        super().__init__(
            table[np.isnan(flow) | ~np.isnan(area)],
            [AREA, *(name for name in asked if not is_area(name))],
            nest,
            checkpoint,
            Estimand(_LOGARITHM, label, (-np.inf, np.inf)),
        )
        self.notes += tuple(notes)
        self._areas = np.exp(self.gauges[AREA].to_numpy())
        self.measured = self._flows(self.measured, self._areas)
        self.plainest = tuple(name for name in self.descriptors if name == AREA)

    @cached_property
    def check(self) -> FlowCheck:
        """Each gauge estimated from the others, and from the nearest of them by the area ratio."""
        check = self._checked()
        gauges = check.gauges.assign(
            observed=self.measured,
            area_ratio=self._by_ratio(self._nearest_others(), self._areas),
            **{end: self._flows(check.gauges[end].to_numpy(), self._areas) for end in ENDS},
        )
        wet = gauges[gauges["observed"] > 0]
        errors = (wet[["estimate", "area_ratio"]].div(wet["observed"], axis=0) - 1).abs().median()
        own = {field.name: getattr(check, field.name) for field in dataclasses.fields(check)}
        return FlowCheck(
            **own | {"gauges": gauges},
            median_error=float(errors["estimate"]),
            area_ratio_error=float(errors["area_ratio"]),
        )

    def predict(self, places: pd.DataFrame) -> pd.DataFrame:
        """As for the BFI, and `area_ratio` with its `ratio_gauge`. It takes an `area`."""
        area = _areas_of(places)
        found = super().predict(places.assign(**{AREA: np.log(area)}))
        for end in ENDS:
            found[end] = self._flows(found[end].to_numpy(), area)
        has_estimate = found["estimate"].notna().to_numpy()
        lat, lon = numbers_of(places, ("lat", "lon")).to_numpy()[has_estimate].T
        ratio, source = np.full(len(places), np.nan), np.full(len(places), None, object)
        gauge = nearest(on_sphere(lat, lon), self._position, self.checkpoint)[0]
        ratio[has_estimate] = self._by_ratio(gauge, area[has_estimate])
        source[has_estimate] = self.gauges.index.to_numpy(object)[gauge]
        return found.assign(
            area_ratio=ratio,
            ratio_gauge=source,
            sd=found["sd"].where(has_estimate),
            warning=found["warning"].mask(np.isnan(area), tr("It has no area, so no flows.")),
        )

    def _scale(self, area: Array) -> Array:
        return area / area if self.is_depth else area

    def _flows(self, logarithms: Array, area: Array) -> Array:
        specific = np.exp(logarithms) - self._offset
        # Rounding must not turn a dry river into a trickle.
        return self._scale(area) * np.where(specific < 1e-9 * self._offset, 0, specific)

    def _by_ratio(self, gauge: Array, area: Array) -> Array:
        ratio: Array = self._scale(area) / self._scale(self._areas[gauge])
        return np.asarray(self.measured[gauge] * ratio)

    def _nearest_others(self) -> Array:
        found = np.zeros(len(self._groups), int)
        for batch in batches(len(found), self.checkpoint):
            km = distances(self._position[batch], self._position)
            km[self._groups[batch, None] == self._groups] = np.inf
            found[batch] = km.argmin(axis=1)
        return found


def put_in_order(found: Mapping[str, pd.DataFrame]) -> None:
    """Each flow is fitted alone, so their estimates can cross. By field name."""
    for name, other, limit in (
        ("q95", "q50", np.minimum),
        ("q10", "q50", np.maximum),
        ("bf_mean", "q_mean", np.minimum),
    ):
        if name in found and other in found:
            found[name][ENDS] = limit(found[name][ENDS].to_numpy(), found[other][ENDS].to_numpy())


def _areas_of(table: pd.DataFrame) -> Array:
    if AREA not in table:
        raise BaseflowError(tr("Flows need each catchment's size. Add a column 'area'."))
    area = numbers_of(table, [AREA])[AREA].to_numpy()
    return np.where(area > 0, area, np.nan)


def _doubts(flow: Array, area: Array, label: str) -> list[str]:
    """Raises BaseflowError where there is nothing to fit."""
    has_flow, notes = ~np.isnan(flow), []
    usable = flow[has_flow & ~np.isnan(area)]
    if (flow < 0).any():
        raise BaseflowError(tr("{0} is negative at a gauge. Set that to NULL.").format(label))
    if len(usable) < FEWEST_GAUGES:
        text = tr(
            "Estimates need {0} gauges in use that have {1}, and there are {2}. Analyse more."
        )
        if has_flow.sum() >= FEWEST_GAUGES:
            text = tr(
                "Flows need {0} gauges with a drainage area, and there are {2}. Give the gauges "
                "an area field, and run again."
            )
        raise BaseflowError(text.format(FEWEST_GAUGES, label, len(usable)))
    if not usable.any():
        raise BaseflowError(tr("{0} is 0 at every gauge: these rivers dry.").format(label))
    if lacking := has_flow.sum() - len(usable):
        notes.append(tr("{0:,} gauge(s) without an area (is|are) left out.").format(lacking))
    if (dry := np.mean(usable == 0)) > _MOST_DRY:
        text = tr("{0} is 0 at {1:.0%} of the gauges. The model is not made for streams that dry.")
        notes.append(text.format(label, dry))
    return notes
