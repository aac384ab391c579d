"""IHA's parameters, ranked by how much they changed, beside the years of one of them."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.PyQt.QtGui import QFontMetrics

from ....core.daily.spells import Array
from ....core.errors import NotComputableError
from ....core.topics.alteration.comparison import Change, summarise
from ....core.topics.alteration.indicators import DATES, INDICATORS
from ....core.topics.alteration.periods import changes_of, most_altered, yearly_of
from ....i18n import tr
from ...common.numbers import number_text
from .legend import Key
from .marks import Area, Line, Mark, Points, Ranking
from .pane import Pane
from .summaries import SummaryView
from .ticks import Ticks, linear_ticks, year_ticks
from .view import Scene


class AlterationView(SummaryView):
    """Pointing at a parameter shows its years. The wheel scrolls the list."""

    label = tr("Alteration (IHA)")
    settings_group = switch = "alteration"
    has_log_axis = False

    def build(self) -> None:
        self._names: list[str] = []
        self._remarks: list[str] = []
        self._top, self._chosen, self._longest = 0, "", 1.0
        self._list = self.add_pane(0, self._length_ticks)
        self._list.has_grid = False
        metrics = QFontMetrics(self.plot_font)
        self._row_height = metrics.height() + 1
        self._list.left.setWidth(
            max(metrics.horizontalAdvance(f.label) for f in INDICATORS.values()) + 14
        )
        self._list.box.sigResized.connect(self._scroll)
        self._years = self.add_pane(0, year_ticks, column=1)
        self._years.bottom.set_caption(tr("Water year"))
        self.share_width(1, 1)

    def draw(self, scene: Scene) -> list[Key]:
        self._scene, self._yearly, theme = scene, yearly_of(scene.analysis), self.theme
        self._changes: dict[str, Change] = {}
        try:
            self._changes = changes_of(scene.analysis)
            keys = [
                Key(tr("Before"), theme.series[0], "dot"),
                Key(tr("After"), theme.accent, "dot"),
                Key(tr("Range of variability before"), theme.quickflow),
            ]
        except NotComputableError as error:
            keys = [Key(tr("P25–P75"), theme.quickflow), Key(str(error))]
        names, lengths, remarks, caption = (
            self._by_change() if self._changes else self._by_dispersion()
        )
        if names != self._names:
            self._names, self._top, self._chosen = names, 0, names[0]
        colour = theme.accent if self._changes else theme.baseflow
        self._remarks = remarks
        self._list.show(
            [Ranking(lengths, remarks, colour, theme.text, self.plot_font)],
            "",
            np.empty(0),
            [np.empty(0)],
        )
        self._list.left.ticker = self._name_ticks
        self._list.bottom.set_caption(caption)
        self._longest = max(np.fmax.reduce(lengths, initial=0), 0.01)
        self._scroll()
        self._draw_years()
        return (
            [*keys, Key(tr("Point at a parameter; scroll for more"))]
            if not self.for_print
            else keys
        )

    def readout(self, pane: Pane, x: float) -> tuple[float, str] | None:
        if pane is not self._list:
            return super().readout(pane, x)
        row = min(max(round(-self.pointed_height), 0), len(self._names) - 1)
        if self._names[row] != self._chosen:
            self._chosen = self._names[row]
            self._draw_years()
        field = INDICATORS[self._chosen]
        return 0, f"{field.label}  ·  {self._remarks[row]}  ·  {field.meaning}"

    def wheelEvent(self, event: Any) -> None:
        self._top -= int(np.sign(event.angleDelta().y())) * 2
        self._scroll()

    def _by_change(self) -> tuple[list[str], Array, list[str], str]:
        names = most_altered(self._changes)
        changes = [self._changes[name] for name in names]
        lost = np.array([-100 * change.alteration[1] for change in changes]).clip(0)
        text = "{0} → {1}"
        medians = [
            text.format(number_text(c.before.median), number_text(c.after.median)) for c in changes
        ]
        return names, lost, medians, tr("Years lost from the range (%); medians")

    def _by_dispersion(self) -> tuple[list[str], Array, list[str], str]:
        summaries = {
            name: summarise(values, name in DATES) for name, values in self._yearly.values.items()
        }
        names = sorted(summaries, key=lambda name: -np.nan_to_num(abs(summaries[name].dispersion)))
        medians = [tr("median {0}").format(number_text(summaries[name].median)) for name in names]
        return (
            names,
            np.abs([summaries[name].dispersion for name in names]),
            medians,
            tr("Dispersion between years"),
        )

    def _length_ticks(self, low: float, high: float, pixels: float) -> Ticks:
        return linear_ticks(45)(low, self._longest, pixels * self._longest / high)

    def _name_ticks(self, low: float, high: float, pixels: float) -> Ticks:
        return [
            (-row, INDICATORS[name].label)
            for row, name in enumerate(self._names)
            if low < -row < high
        ]

    def _scroll(self) -> None:
        rows = min(max(int(self._list.box.height() / self._row_height), 1), len(INDICATORS))
        self._top = min(max(self._top, 0), len(INDICATORS) - rows)
        # The bars get the room that the remarks leave.
        text = max(map(QFontMetrics(self.plot_font).horizontalAdvance, self._remarks), default=0)
        width = max(self._list.box.width(), 1)
        self._list.box.setXRange(
            0,
            self._longest * width / (width - text - 10 if width > text + 40 else width),
            padding=0,
        )
        self._list.fix_y(0.5 - self._top - rows, 0.5 - self._top)
        self._list.repaint()

    def _draw_years(self) -> None:
        yearly, name, theme = self._yearly, self._chosen, self.theme
        years, values, field = yearly.years.astype(float), yearly.values[name], INDICATORS[name]
        change = self._changes.get(name)
        low, high = (
            change.bounds if change else summarise(values, name in DATES).percentiles[[1, 3]]
        )
        ends = years[[0, -1]] + [-1, 1]
        # A range of dates may run over New Year.
        bands = [(low, high)] if not low > high else [(0, high), (low, 366)]
        marks: list[Mark] = [
            Area(ends, np.full(2, b), theme.quickflow, np.full(2, a)) for a, b in bands
        ]
        if change and yearly.before is not None and yearly.after is not None:
            others = ~(yearly.before | yearly.after)
            marks.append(Points(years[others], values[others], theme.muted, hollow=True))
            periods = [
                (yearly.before, change.before, theme.series[0]),
                (yearly.after, change.after, theme.accent),
            ]
        else:
            periods = [(years > 0, summarise(values, name in DATES), theme.series[0])]
        for own, summary, colour in periods:
            marks += [
                Line(years[own][[0, -1]], np.full(2, summary.median), colour, dashed=True),
                Points(years[own], values[own], colour),
            ]
        unit = field.unit_in(self._scene.analysis.unit)
        self._years.tag = field.label
        self._years.box.setXRange(*ends, padding=0)
        self._years.show(marks, unit, years, [values])
        top, bottom = np.fmax.reduce(values, initial=0), np.fmin.reduce(values, initial=0)
        margin = 0.08 * ((top - bottom) or 1)
        self._years.fix_y(bottom - margin, top + 3 * margin)
        self._readouts = {
            self._years: (
                years,
                [
                    f"{year:.0f}  ·  {number_text(value)} {unit}"
                    for year, value in zip(years, values, strict=True)
                ],
            )
        }
