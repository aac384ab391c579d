"""The evidence that a gauge differs from its neighbours."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.daily.spells import Array
from ...core.daily.yearly import Yearly
from ...core.regional.neighbours import Difference, Site
from ...i18n import tr
from ..common.numbers import number_text
from ..hydrograph.plots.legend import Key
from ..hydrograph.plots.marks import Line, Mark, Points, Rule
from ..hydrograph.plots.pane import Pane
from ..hydrograph.plots.plot import Plot
from ..hydrograph.plots.ticks import year_ticks


class NeighbourPlot(Plot):
    """Each year's flow at the gauge and at its neighbours, on scales that should agree."""

    label = tr("Neighbours")

    def build(self) -> None:
        self._pane = self.add_pane(0, year_ticks)
        self._readouts: dict[int, str] = {}

    def draw(
        self,
        difference: Difference,
        sites: Sequence[Site],
        names: Sequence[str],
        depth: tuple[str, float],
    ) -> None:
        """`depth` is the unit for a yearly depth, and the factor to it from a `mean_per_area`."""
        theme, (unit, factor) = self.theme, depth
        shown = [sites[n] for n in (difference.site, *difference.neighbours)]
        if difference.since is None:
            caption = unit
            scales = [
                factor * (site.mean_per_area or 0) / site.flows.values.mean() for site in shown
            ]
        else:
            caption = tr("Times the usual")
            scales = [1 / _usual_before(site.flows, difference.since) for site in shown]
        first, last = shown[0].flows.years[[0, -1]]
        years = np.arange(first, last + 1.0)
        own, *theirs = (
            scale * _on_years(site.flows, years) for site, scale in zip(shown, scales, strict=True)
        )
        marks: list[Mark] = [Line(years, flows, theme.muted) for flows in theirs]
        marks += [Points(years, flows, theme.muted, 1.2) for flows in theirs]
        marks += [Line(years, own, theme.accent, 2), Points(years, own, theme.accent)]
        keys = [
            Key(tr("Yearly flow at {0}").format(names[0]), theme.accent, "line"),
            Key(tr("At {0}").format(", ".join(names[1:])), theme.muted, "line"),
        ]
        if difference.since is not None:
            marks.append(Rule(difference.since - 0.5, theme.text, upright=True))
        self._pane.box.setXRange(first - 1, last + 1)
        self._pane.show(marks, caption, years, [own, *theirs], log=True)
        self.show_keys(keys)
        text = tr("{0}  ·  this gauge {1}  ·  neighbours {2}")
        self._readouts = {
            int(year): text.format(int(year), number_text(flow, ".3g"), _range_text(others))
            for year, flow, *others in zip(years, own, *theirs, strict=True)
        }

    def readout(self, pane: Pane, x: float) -> tuple[float, str] | None:
        return (round(x), self._readouts[round(x)]) if round(x) in self._readouts else None


def _usual_before(flows: Yearly, year: int) -> float:
    """The median of the years before a step, so that the lines start together and then part."""
    before = flows.values[flows.years < year]
    return float(np.median(before if len(before) else flows.values))


def _on_years(flows: Yearly, years: Array) -> Array:
    by_year = dict(zip(map(int, flows.years), flows.values, strict=True))
    return np.array([by_year.get(int(year), np.nan) for year in years])


def _range_text(values: Sequence[float]) -> str:
    known = [value for value in values if not np.isnan(value)]
    ends = (number_text(end, ".3g") for end in (min(known), max(known))) if known else "–"
    return " to ".join(ends)
