"""Annual minima and their fitted curve, on probability paper."""

from __future__ import annotations

from statistics import NormalDist

import numpy as np

from ....core.daily.distributions import normal_quantile
from ....core.daily.spells import Array
from ....core.errors import NotComputableError
from ....core.topics.low_flows.topic import estimate_of, minima_of
from ....i18n import tr
from ...common.numbers import number_text
from .legend import Key
from .marks import Area, Line, Mark, Points, Rule
from .summaries import SummaryView
from .ticks import Ticks, year_ticks
from .view import Scene

_LABELLED_YEARS = (10, 2, 100, 1.1, 1.01, 1000, 5, 1.25, 20, 50, 200)  # the most wanted first
_LABEL_PIXELS = 32
_CURVE_POINTS, _BAND_POINTS = 61, 7


def _place(return_years: float) -> float:
    """Rare low flows lie to the left."""
    return normal_quantile(1 / return_years)


def _return_years(places: Array) -> list[float]:
    return [1 / NormalDist().cdf(place) for place in places]


def _return_ticks(low: float, high: float, pixels: float) -> Ticks:
    ticks: Ticks = []
    room = _LABEL_PIXELS * (high - low) / max(pixels, 1)
    for years in _LABELLED_YEARS:
        place = _place(years)
        if low <= place <= high and all(abs(place - other) >= room for other, _ in ticks):
            ticks.append((place, number_text(years)))
    return ticks


class LowFlowView(SummaryView):
    label = tr("Low flows")
    settings_group = switch = "low_flows"

    def build(self) -> None:
        self._pane = self.add_pane(0, _return_ticks)
        self._pane.bottom.set_caption(tr("Return period (years)"))
        self._by_year = self.add_pane(0, year_ticks, column=1)
        self._by_year.bottom.set_caption(tr("Year"))
        self.share_width(3, 2)

    def draw(self, scene: Scene) -> list[Key]:
        analysis, theme = scene.analysis, self.theme
        days, own_years = (analysis.settings[f"low_flows_{name}"] for name in ("days", "years"))
        minima = minima_of(analysis, days)
        if not len(minima.known):
            raise NotComputableError(tr("Low flows need a year without a missing day."))
        order = np.argsort(minima.known, kind="stable")
        flows, years = minima.known[order], minima.years[minima.is_complete][order]
        places = np.array([_place((len(flows) + 1) / (rank + 1)) for rank in range(len(flows))])
        reach = max(-_place(100), -places[0], abs(_place(own_years))) + 0.2
        marks, keys, heights = self._fit(
            scene, days, own_years, np.linspace(-reach, reach, _CURVE_POINTS)
        )
        marks += self._dots(places, flows)
        keys.insert(
            0,
            Key(tr("{0}-day minima of {1} years").format(days, len(flows)), theme.series[0], "dot"),
        )
        if season := analysis.settings["low_flows_season"]:
            keys.append(Key(tr("Season {0}").format(season)))
        if dry := np.count_nonzero(flows == 0):
            keys.insert(1, Key(tr("{0} of them 0").format(dry), theme.series[0], "ring"))

        caption, extent = scene.flow_caption, np.concatenate((flows, heights))
        self._pane.box.setXRange(-reach, reach)
        self._pane.show(marks, caption, np.zeros(len(extent)), [extent], scene.log)
        all_years = minima.years.astype(float)
        self._by_year.box.setXRange(all_years[0] - 1, all_years[-1] + 1)
        by_year = [
            Line(all_years, minima.flow, theme.baseflow),
            *self._dots(all_years, minima.flow),
        ]
        self._by_year.show(by_year, "", np.full(len(extent), all_years[0]), [extent], scene.log)
        said = [
            f"{year}  ·  {number_text(q)} {scene.unit}"
            for year, q in zip(years, flows, strict=True)
        ]
        self._readouts = {self._pane: (places, said), self._by_year: (years, said)}
        return keys

    def _dots(self, x: Array, flows: Array) -> list[Mark]:
        colour, is_dry = self.theme.series[0], flows == 0
        return [
            Points(x[~is_dry], flows[~is_dry], colour),
            Points(x[is_dry], flows[is_dry], colour, hollow=True),
        ]

    def _fit(
        self, scene: Scene, days: int, own_years: float, x: Array
    ) -> tuple[list[Mark], list[Key], Array]:
        """The curve and its band, and the heights that the axis must take in."""
        analysis, theme = scene.analysis, self.theme
        own, name = estimate_of(analysis, days, own_years, True), f"{days}Q{number_text(own_years)}"
        if own.flow is None:
            return [], [Key(note) for note in own.notes], np.empty(0)
        curve = np.array(
            [estimate_of(analysis, days, t, False).flow for t in _return_years(x)], float
        )
        # On a log axis, a line along the floor would pass for a trickle.
        drawn = np.where(curve > 0, curve, np.nan) if scene.log else curve
        marks: list[Mark] = [
            Line(x, drawn, theme.flow, 1.6),
            Rule(_place(own_years), theme.accent, True),
        ]
        text = f"{name} {number_text(own.flow)}"
        keys = [Key(tr("Log-Pearson III"), theme.flow, "line")]
        if own.lower is None or own.upper is None:
            return (
                marks,
                [*keys, Key(tr("{0}, without an interval").format(text), theme.accent, "dash")],
                np.array([own.flow]),
            )

        # The band is smooth and its points are slow, so it is drawn through a few.
        knots = np.unique([*np.linspace(x[0], x[-1], _BAND_POINTS), _place(own_years)])
        found = [estimate_of(analysis, days, t, True) for t in _return_years(knots)]
        lower, middle, upper = np.array(
            [(one.lower, one.flow, one.upper) for one in found], float
        ).T
        low, high = (
            curve * np.exp(np.interp(x, knots, np.log(end / middle))) for end in (lower, upper)
        )
        text += f" ({number_text(own.lower)}–{number_text(own.upper)})"
        is_widened = analysis.settings["low_flows_serial"]
        band = tr("95% band, allowing for runs") if is_widened else tr("95% band")
        keys += [Key(band, theme.quickflow), Key(text, theme.accent, "dash")]
        return [Area(x, high, theme.quickflow, low), *marks], keys, np.array([own.lower, own.upper])
