"""The recession segments along their master curve, and each year's recharge."""

from __future__ import annotations

import numpy as np

from ....core.errors import NotComputableError
from ....core.topics.recharge import estimates
from ....core.topics.recharge.topic import ASSUMES, curve_points, yearly_recharge
from ....i18n import tr
from ...common.numbers import number_text
from .legend import Key
from .marks import Bars, Line, Mark, Rule
from .summaries import SummaryView
from .ticks import linear_ticks, year_ticks
from .view import Scene

_MOST_SEGMENTS_DRAWN = 400


class RechargeView(SummaryView):
    label = tr("Recession and recharge")
    settings_group = switch = "recharge"
    remark = ASSUMES

    def build(self) -> None:
        self._curve = self.add_pane(0, linear_ticks(60))
        self._curve.bottom.set_caption(tr("Days along the master recession curve"))
        self._years = self.add_pane(0, year_ticks, column=1)
        self._years.bottom.set_caption(tr("Water year"))

    def draw(self, scene: Scene) -> list[Key]:
        estimates.index_of(scene.analysis)
        self._readouts = {}
        return [*self._draw_curve(scene), *self._draw_years(scene)]

    def _draw_curve(self, scene: Scene) -> list[Key]:
        analysis, theme, entered = scene.analysis, self.theme, scene.analysis.settings["recharge_k"]
        found = estimates.segments_of(analysis)
        try:
            curve, (days, flows) = estimates.curve_of(analysis), curve_points(analysis)
        except NotComputableError:
            self._curve.show([], scene.flow_caption, np.empty(0), [np.empty(0)])
            return [Key(tr("{0} segments are too few for a curve").format(len(found)))]
        # Each segment is slid in time until its middle lies on the curve.
        middles = curve.days_at(found.mean_log)
        lines = [
            Line(
                middles[n] + np.arange(b - a) - (b - a - 1) / 2, analysis.flow[a:b], theme.baseflow
            )
            for n, (a, b) in enumerate(zip(found.start, found.stop, strict=True))
        ][:: 1 + len(found) // _MOST_SEGMENTS_DRAWN]
        marks: list[Mark] = [*lines, Line(days, flows, theme.flow, 2)]
        median = number_text(estimates.measured_index(analysis), ".1f")
        keys = [
            Key(
                tr("{0} segments, by our own rule: median K {1} days").format(len(found), median),
                theme.baseflow,
                "line",
            ),
            Key(tr("Master curve"), theme.flow, "line"),
        ]
        if entered:
            middle = float(np.median(found.mean_log))
            line = curve.days_at(np.array(middle)) + entered * (middle - np.log10(flows))
            marks.append(Line(line, flows, theme.accent, 1.8, dashed=True))
            keys.append(Key(tr("Entered K {0}").format(number_text(entered)), theme.accent, "dash"))
        x, y = (
            np.concatenate(values)
            for values in zip(*((line.x, line.y) for line in lines), strict=True)
        )
        self._curve.box.setXRange(x.min() - 1, x.max() + 1)
        self._curve.show(marks, scene.flow_caption, np.zeros(len(y)), [y], scene.log)
        self._readouts[self._curve] = (
            middles,
            [
                tr("After the peak of {0}  ·  K {1} days").format(
                    analysis.calendar.dates[peak], number_text(k, ".1f")
                )
                for peak, k in zip(found.peak, found.k, strict=True)
            ],
        )
        return keys

    def _draw_years(self, scene: Scene) -> list[Key]:
        analysis, theme, caption = scene.analysis, self.theme, tr("Recharge (mm)")
        first, last = analysis.calendar.years[[0, -1]]
        self._years.box.setXRange(first - 1, last + 1)
        try:
            mean, table = estimates.recharge_of(analysis).mm_a_year, yearly_recharge(analysis)
        except NotComputableError as error:
            self._years.show([], caption, np.empty(0), [np.empty(0)])
            return [Key(str(error))]
        years, mm = table["water_year"].astype(float), table["rch_mm"]
        self._years.show(
            [Bars(years, mm, theme.series[2]), Rule(mean, theme.text)],
            caption,
            np.append(years, last),
            [np.append(mm, mean)],
        )
        self._readouts[self._years] = (
            years,
            [f"{year:.0f}  ·  {number_text(q)} mm" for year, q in zip(years, mm, strict=True)],
        )
        return [
            Key(tr("Recharge by RORA"), theme.series[2]),
            Key(
                tr("Mean {0} mm a year").format(number_text(mean, ".3g" if mean < 100 else ",.0f")),
                theme.text,
                "dash",
            ),
        ]
