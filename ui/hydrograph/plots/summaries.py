"""Views that sum a record up: by year, by month, by exceedance and by recession."""

from __future__ import annotations

import numpy as np

from ....core.analysis.analysis import Analysis
from ....core.daily.spells import Array
from ....core.daily.statistics import (
    DURATION_SHARES,
    duration_curve,
    index_by_group,
    mean_by_group,
    percentiles,
)
from ....core.declare.parameters import MONTHS
from ....core.errors import NotComputableError
from ....core.topics.baseflow.index import (
    FEWEST_TREND_YEARS,
    annual_index,
    baseflow_or_blank,
    bfi_of,
    recessions_of,
)
from ....core.topics.baseflow.interval import bfi_interval
from ....i18n import tr
from ...common.numbers import number_text, p_text
from .legend import Key
from .marks import Area, Bars, Line, Mark, Points, Rule
from .pane import Pane
from .ticks import linear_ticks, named_ticks, year_ticks
from .view import Scene, View


def interval_text(analysis: Analysis) -> str:
    """To follow the chosen method's BFI. It is empty with too few years."""
    if (interval := bfi_interval(analysis)) is None:
        return ""
    return " " + tr("(95%: {0}–{1})").format(*(number_text(end, ".2f") for end in interval))


class SummaryView(View):
    """Its panes have a ready readout for each of some positions."""

    _readouts: dict[Pane, tuple[Array, list[str]]]

    def readout(self, pane: Pane, x: float) -> tuple[float, str] | None:
        positions, texts = self._readouts.get(pane, (np.empty(0), []))
        if not texts:
            return None
        nearest = int(np.abs(positions - x).argmin())
        return positions[nearest], texts[nearest]


class AnnualView(SummaryView):
    label = tr("Annual BFI")
    has_log_axis = False

    def build(self) -> None:
        self._pane = self.add_pane(0, year_ticks)
        self._pane.bottom.set_caption(tr("Water year"))

    def draw(self, scene: Scene) -> list[Key]:
        analysis, theme = scene.analysis, self.theme
        whole, annual, years = (
            bfi_of(analysis),
            annual_index(analysis),
            analysis.calendar.years.astype(float),
        )
        complete, partial = (
            np.where(mask, annual.bfi, np.nan) for mask in (annual.complete, ~annual.complete)
        )
        marks: list[Mark] = [
            Rule(whole, theme.muted),
            Line(years, complete, theme.baseflow, 1.3),
            Points(years, complete, theme.series[0], 3),
            Points(years, partial, theme.muted, 3, hollow=True),
        ]
        keys = [
            Key(tr("Complete year"), theme.series[0], "dot"),
            Key(tr("Incomplete year"), theme.muted, "ring"),
            Key(
                tr("Whole period: {0}").format(number_text(whole, ".2f") + interval_text(analysis)),
                theme.muted,
                "dash",
            ),
        ]
        if interval := bfi_interval(analysis):
            across = np.array([years[0] - 1, years[-1] + 1])
            low, high = (np.full(2, end) for end in interval)
            marks.insert(0, Area(across, high, theme.quickflow, low))
        if trend := annual.trend:
            ends = years[annual.complete][[0, -1]]
            marks.append(Line(ends, trend.intercept + trend.slope * ends, theme.accent, 1.8))
            text = tr("Trend {0} per decade, {1} ({2} if years were independent)")
            slope = number_text(10 * trend.slope, "+.3f")
            label = text.format(slope, p_text(trend.p_serial), p_text(trend.p))
            keys.append(Key(label, theme.accent, "line"))
        else:
            keys.append(Key(tr("A trend needs {0} complete years").format(FEWEST_TREND_YEARS)))
        self._pane.box.setXRange(years[0] - 1, years[-1] + 1)
        self._pane.show(marks, tr("Baseflow index"), years, [annual.bfi])
        self._pane.fix_y(
            max(0, np.nanmin(annual.bfi) - 0.1), min(1.02, np.nanmax(annual.bfi) + 0.1)
        )
        texts = [
            f"{year:.0f}  ·  BFI {number_text(bfi)}"
            for year, bfi in zip(years, annual.bfi, strict=True)
        ]
        self._readouts = {self._pane: (years, texts)}
        return keys


class RegimeView(SummaryView):
    label = tr("Monthly regime")
    has_log_axis = False

    def build(self) -> None:
        self._pane = self.add_pane(0, named_ticks(list(MONTHS.values())))
        self._pane.box.setXRange(-0.6, 11.6)

    def draw(self, scene: Scene) -> list[Key]:
        analysis, theme = scene.analysis, self.theme
        start = analysis.settings["water_year_start"]
        names = [MONTHS[(start - 1 + n) % 12 + 1] for n in range(12)]
        place, daily_baseflow = (analysis.calendar.month - start) % 12, baseflow_or_blank(analysis)
        flow = mean_by_group(analysis.flow, place, 12)
        bfi = index_by_group(analysis.flow, daily_baseflow, place, 12)
        baseflow = mean_by_group(daily_baseflow, place, 12)
        x = np.arange(12.0)
        labels = ["" if np.isnan(value) else number_text(value, ".2f") for value in bfi]
        self._pane.bottom.ticker, self._pane.bottom.picture = named_ticks(names), None
        marks: list[Mark] = [
            Bars(x, flow, theme.quickflow, labels=labels, label_colour=theme.text),
            Bars(x, baseflow, theme.baseflow),
        ]
        self._pane.show(marks, scene.flow_caption, x, [flow, baseflow])
        texts = [
            tr("{0}  ·  flow {1}  ·  baseflow {2}").format(name, number_text(q), number_text(b))
            for name, q, b in zip(names, flow, baseflow, strict=True)
        ]
        self._readouts = {self._pane: (x, texts)}
        return [
            Key(tr("Mean flow"), theme.quickflow),
            Key(tr("Mean baseflow"), theme.baseflow),
            Key(tr("Numbers are the month's BFI")),
        ]


class DurationView(SummaryView):
    label = tr("Flow duration")

    def build(self) -> None:
        self._pane = self.add_pane(0, linear_ticks(60))
        self._pane.box.setXRange(-1, 101)
        self._pane.bottom.set_caption(tr("Share of days exceeded (%)"))

    def draw(self, scene: Scene) -> list[Key]:
        analysis, theme = scene.analysis, self.theme
        x, flow = duration_curve(analysis.flow)
        marks: list[Mark] = []
        keys = [Key(tr("This gauge") if scene.others else tr("Flow"), theme.flow, "line")]
        curves = [flow]
        for (name, other), colour in zip(scene.others.items(), theme.series, strict=False):
            shares, curve = duration_curve(other.flow)
            curves.append(curve)
            marks.append(Line(shares, curve, colour, 1.4))
            keys.append(Key(name, colour, "line"))
        if not scene.others:
            shares, baseflow = duration_curve(baseflow_or_blank(analysis))
            marks += [Area(x, flow, theme.quickflow), Area(shares, baseflow, theme.baseflow)]
            keys.append(Key(tr("Baseflow"), theme.baseflow))
        if dry := 100 * np.count_nonzero(analysis.flow == 0) / len(analysis.order):
            marks.append(Rule(100 - dry, theme.muted, upright=True))
            keys.append(
                Key(tr("Dry on {0}% of days").format(number_text(dry, ".3g")), theme.muted, "dash")
            )
        self._pane.show(
            [*marks, Line(x, flow, theme.flow, 2)],
            scene.flow_caption,
            DURATION_SHARES,
            curves,
            scene.log,
        )
        texts = [
            f"Q{number_text(share)}  ·  "
            + (f"{number_text(q)} {scene.unit}" if share <= 100 - dry else tr("dry"))
            for share, q in zip(
                DURATION_SHARES, percentiles(analysis.flow, 100 - DURATION_SHARES), strict=True
            )
        ]
        self._readouts = {self._pane: (DURATION_SHARES, texts)}
        return keys


class RecessionView(SummaryView):
    label = tr("Recession constants")
    settings_group = "eckhardt"
    has_log_axis = False

    def build(self) -> None:
        self._pane = self.add_pane(0, linear_ticks(70))
        self._pane.bottom.set_caption(tr("Daily recession constant"))

    def draw(self, scene: Scene) -> list[Key]:
        alphas, theme, entered = (
            recessions_of(scene.analysis),
            self.theme,
            scene.analysis.settings["eckhardt_alpha"],
        )
        if not len(alphas):
            raise NotComputableError(
                tr("No recession is long enough to fit. Try a shorter 'Shortest recession'.")
            )
        low = min(alphas.min(), entered or 1) - 0.005
        counts, edges = np.histogram(
            alphas, int(np.clip(3 * np.sqrt(len(alphas)), 10, 60)), (low, 1)
        )
        x = (edges[1:] + edges[:-1]) / 2
        median = float(np.median(alphas))
        marks: list[Mark] = [
            Bars(x, counts, theme.baseflow, 0.9 * (edges[1] - edges[0])),
            Rule(median, theme.accent, True),
        ]
        keys = [
            Key(tr("{0} recession(s)").format(len(alphas)), theme.baseflow),
            Key(tr("Median {0}").format(number_text(median)), theme.accent, "dash"),
        ]
        if entered:
            marks.append(Rule(entered, theme.text, True))
            keys.append(Key(tr("Entered {0}").format(number_text(entered)), theme.text, "dash"))
        self._pane.box.setXRange(low, 1.002)
        self._pane.show(marks, tr("Recessions"), x, [counts.astype(float)])
        texts = [
            f"{number_text(a, '.3f')} – {number_text(b, '.3f')}  ·  {n}"
            for a, b, n in zip(edges, edges[1:], counts, strict=False)
        ]
        self._readouts = {self._pane: (x, texts)}
        return keys
