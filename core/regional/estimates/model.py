"""A regional model of BFI, with its check."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from ....i18n import tr
from ...daily.spells import Array
from ...errors import BaseflowError
from ...monitor import Checkpoint, never_cancel
from ...sources.site_ids import plain_id, site_text
from .check import Z_90, Check, check_of, with_interval
from .gauge_table import BFI, Estimand, numbers_of, usable_gauges
from .kriging import Kriging
from .space import Scaling, Sites, is_usable, nearest, on_sphere, usual_gap

_MOST_REFITS = 12
_AT_A_GAUGE_KM = 0.05
_SAME_SITE_KM = 100  # a catchment's centre may lie this far from its gauge
NAMESAKE = tr("The gauge with this site number is {0:,.0f} km off, so it is taken for another.")
Names = tuple[str, ...]


def regional_model(
    gauges: pd.DataFrame, descriptors: Sequence[str] = (), nest: str | None = None
) -> RegionalModel:
    """Fit a model that estimates BFI where there is no gauge.

    Catchments are expected to have similar BFIs if they are near each other, or alike in their
    descriptors. It is a Gaussian process; without descriptors, it is ordinary kriging.

    Parameters
    ----------
    gauges : pandas.DataFrame
        With `lat` and `lon` in degrees, `bfi`, and the descriptors. Rows that share a `site_no`,
        or a position and an area, count as one gauge.
    descriptors : sequence of str
        Columns, taken as given: pass the logarithm of area, and nothing computed from flow.
    nest : str, optional
        A column in which nested gauges share a value. The check leaves them out together.

    Returns
    -------
    RegionalModel
        With `predict(places)`, `check`, `effects`, `descriptors` and `notes`.

    Raises
    ------
    BaseflowError
        With under 10 gauges, or if every BFI is the same.

    References
    ----------
    docs/regional.md gives the method.

    Examples
    --------
    >>> import pandas as pd
    >>> from baseflow_mapper import core
    >>> gauges = pd.DataFrame({"lat": range(30), "lon": 0, "bfi": [0.3] * 15 + [0.7] * 15})
    >>> model = core.regional_model(gauges)
    >>> places = model.predict(pd.DataFrame({"lat": [4.5, 60], "lon": 0}))
    >>> round(float(places["estimate"][0]), 1), places["warning"][1][:3]
    (0.3, 'Far')
    >>> model.check.r2 > 0.8
    True
    """
    return RegionalModel(gauges, descriptors, nest)


class DescriptorFit:
    """The model on one set of descriptors."""

    def __init__(
        self, gauges: pd.DataFrame, column: str, names: Names, checkpoint: Checkpoint
    ) -> None:
        self.names = names
        self.scaling = Scaling(gauges[list(names)].to_numpy(float))
        self.kriging = Kriging(self.sites_of(gauges), gauges[column].to_numpy(), checkpoint)

    def sites_of(self, table: pd.DataFrame) -> Sites:
        position = on_sphere(table["lat"].to_numpy(), table["lon"].to_numpy())
        return Sites(position, self.scaling.scaled(table[list(self.names)].to_numpy(float)))


class RegionalModel:
    def __init__(
        self,
        gauges: pd.DataFrame,
        descriptors: Sequence[str] = (),
        nest: str | None = None,
        checkpoint: Checkpoint = never_cancel,
        target: Estimand = BFI,
    ) -> None:
        asked = list(dict.fromkeys([descriptors] if isinstance(descriptors, str) else descriptors))
        if target.column in asked:
            raise BaseflowError(tr("The BFI cannot be its own descriptor. Leave it out."))
        self.gauges, notes = usable_gauges(gauges, asked, nest, target)
        self._target, self.measured = target, self.gauges[target.column].to_numpy()
        self.plainest: Names = ()  # the descriptors that count as no more than position
        self.descriptors = tuple(name for name in asked if is_usable(self.gauges[name].to_numpy()))
        if dropped := [name for name in asked if name not in self.descriptors]:
            text = tr("Left out for being constant, or missing at most gauges: {0}.")
            notes.append(text.format(", ".join(dropped)))
        self._groups: Array = np.arange(len(self.gauges))
        if nest:
            nests = self.gauges[nest].to_numpy(int)
            self._groups = np.where(nests < 0, self._groups + nests.max() + 1, nests)
            if len(set(self._groups)) < 2:
                text = tr("Every gauge has the same '{0}', so none is left to check by.")
                raise BaseflowError(text.format(nest))
            notes.append(tr("The check leaves out gauges with the same {0} together.").format(nest))
        self.notes = tuple(notes)
        self.checkpoint = checkpoint
        self._fits: dict[Names, DescriptorFit] = {}
        self._position = self.fit(self.descriptors).kriging.gauges.position
        self.reach_km = usual_gap(self._position, checkpoint)

    def fit(self, names: Names) -> DescriptorFit:
        if names not in self._fits:
            self._fits[names] = DescriptorFit(
                self.gauges, self._target.column, names, self.checkpoint
            )
        return self._fits[names]

    @cached_property
    def check(self) -> Check:
        """Each gauge estimated from the others: `r2`, `rmse` and `coverage`, the same for
        `position_only` and `mean_only`, a `verdict` in words, and a table of the `gauges`.
        """
        return self._checked()

    def _checked(self) -> Check:
        def left_out(names: Names) -> tuple[Array, Array]:
            return self.fit(names).kriging.leave_out(self._groups, self.checkpoint)

        by_position = left_out(self.plainest) if self.descriptors != self.plainest else None
        observed = self.gauges[self._target.column]
        return check_of(observed, left_out(self.descriptors), by_position, self._target.limits)

    @cached_property
    def effects(self) -> pd.DataFrame:
        """The change in BFI from each descriptor's 10th percentile to its 90th, largest first.

        One is `clear` if its 90% interval leaves out 0. These are associations, not causes.
        """
        effect, sd = self.fit(self.descriptors).kriging.effects(self.checkpoint)
        lower, upper = effect - Z_90 * sd, effect + Z_90 * sd
        columns = {"effect": effect, "sd": sd, "lower": lower, "upper": upper}
        table = pd.DataFrame(columns | {"clear": (lower > 0) | (upper < 0)}, list(self.descriptors))
        return table.iloc[np.argsort(-np.abs(effect), kind="stable")]

    def predict(self, places: pd.DataFrame) -> pd.DataFrame:
        """For places with `lat`, `lon` and whichever of the descriptors they have.

        Gives, on the same index, `estimate`, its 90% interval from `lower` to `upper`, its `sd`,
        a `warning` that is empty if there is none, and the BFI `measured` by any gauge there.
        """
        present = [name for name in self.descriptors if name in places]
        table = numbers_of(places, ("lat", "lon", *present)).reset_index(drop=True)
        table = table.reindex(columns=list(dict.fromkeys(["lat", "lon", *self.descriptors])))
        found = pd.DataFrame(np.nan, table.index, ["estimate", "lower", "upper", "sd", "measured"])
        warnings = pd.Series(tr("It has no position."), table.index, object)
        for names, rows in self._by_descriptors(table.dropna(subset=["lat", "lon"])).items():
            own, warnings.loc[rows] = self._predict(self.fit(names), table.loc[rows])
            found.loc[rows] = own[found.columns].to_numpy()
        if "site_no" in places:
            self._measure_by_site(places["site_no"], table, found, warnings)
        found.insert(3, "warning", warnings)
        return found.set_axis(places.index)

    def weights_at(self, lat: float, lon: float) -> pd.DataFrame:
        """Each gauge's `weight` in the estimate from position, and its `km`; the largest first."""
        fit = self.fit(())
        place = fit.sites_of(pd.DataFrame({"lat": [lat], "lon": [lon]}))
        km = np.linalg.norm(self._position - place.position, axis=1)
        table = self.gauges[["lat", "lon", self._target.column]].assign(
            weight=fit.kriging.shares_at(place), km=km
        )
        return table.sort_values("weight", ascending=False)

    def surface(self, lat: Array, lon: Array, reach_km: float) -> tuple[Array, Array]:
        """Estimates from position and their σ for adjacent cells; NaN beyond reach of a gauge."""
        cells = Sites(on_sphere(lat, lon), np.empty((len(lat), 0)))
        is_near = nearest(cells.position, self._position, self.checkpoint)[1] <= reach_km
        estimate, sd = np.full((2, len(cells)), np.nan)
        estimate[is_near], sd[is_near] = self.fit(()).kriging.estimate(
            cells[is_near], self.checkpoint, are_adjacent=True
        )
        return np.clip(estimate, 0, 1), sd

    def _measure_by_site(
        self, sites: pd.Series, places: pd.DataFrame, found: pd.DataFrame, warnings: pd.Series
    ) -> None:
        """A site number names a gauge more surely than a position does, if the two are near."""
        gauge_of = {site: row for row, site in enumerate(self.gauges["site_no"]) if site}
        positions = on_sphere(places["lat"].to_numpy(), places["lon"].to_numpy())
        for row, site in enumerate(sites):
            if (gauge := gauge_of.get(plain_id(site_text(site)))) is None:
                continue
            km = np.linalg.norm(self._position[gauge] - positions[row])
            if km <= _SAME_SITE_KM:
                found.loc[row, "measured"] = self.measured[gauge]
            elif km > _SAME_SITE_KM:  # and not NaN
                warnings[row] = f"{warnings[row]} {NAMESAKE.format(km)}".strip()

    def _by_descriptors(self, places: pd.DataFrame) -> dict[Names, list[int]]:
        """The rows that each fit serves. Filling in a mean would give intervals that do not hold.

        The commonest sets of descriptors get a fit. A rare set takes the fullest fit within it.
        """
        all_names = np.array(self.descriptors, object)
        has = [tuple(all_names[row]) for row in places[list(all_names)].notna().to_numpy(bool)]
        counts = Counter(has)
        commonest = sorted(counts, key=lambda names: (-counts[names], names))[:_MOST_REFITS]
        offered = [self.descriptors, *commonest, self.plainest, ()]
        served = {
            own: max((names for names in offered if set(names) <= set(own)), key=len)
            for own in counts
        }
        rows: dict[Names, list[int]] = {}
        for row, own in zip(places.index, has, strict=True):
            rows.setdefault(served[own], []).append(row)
        return rows

    def _predict(self, fit: DescriptorFit, places: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
        sites, checkpoint = fit.sites_of(places), self.checkpoint
        found = pd.DataFrame(
            with_interval(*fit.kriging.estimate(sites, checkpoint), self._target.limits)
        )
        gauge, km = nearest(sites.position, self._position, checkpoint)
        at_gauge = self.measured[gauge]
        found["measured"] = np.nan
        for row in np.flatnonzero(km <= _AT_A_GAUGE_KM):
            is_here = np.linalg.norm(self._position - sites.position[row], axis=1) <= _AT_A_GAUGE_KM
            found.loc[row, "measured"] = at_gauge[row] if is_here.sum() == 1 else np.nan

        warnings: list[list[str]] = [[] for _ in range(len(sites))]
        for row in np.flatnonzero(km > max(self.reach_km, _AT_A_GAUGE_KM)):
            warnings[row].append(tr("Far: the nearest gauge is {0:,.0f} km off.").format(km[row]))
        if fit.names:
            traits = fit.kriging.gauges.traits
            unlikeness = nearest(sites.traits, traits, checkpoint)[1]
            is_unlike = unlikeness > usual_gap(traits, checkpoint) + 1e-6
            for row in np.flatnonzero(is_unlike & (fit.names != self.plainest)):
                warnings[row].append(tr("Unlike any gauge in its descriptors."))
            is_outside = fit.scaling.is_outside(places[list(fit.names)].to_numpy(float))
            for row in np.flatnonzero(is_outside.any(axis=1)):
                names = ", ".join(np.array(fit.names)[is_outside[row]])
                warnings[row].append(tr("Outside the gauges' range of {0}.").format(names))
        return found, [" ".join([*own, *self._basis(fit)]) for own in warnings]

    def _basis(self, fit: DescriptorFit) -> list[str]:
        if not (unused := [name for name in self.descriptors if name not in fit.names]):
            return []
        if set(fit.names) <= set(self.plainest):
            return [tr("From position only, for lack of descriptors.")]
        return [tr("Fitted without {0}, for lack of values.").format(", ".join(unused))]
