"""The two periods that were last compared: their annual BFIs, and their duration curves."""

from __future__ import annotations

import numpy as np

from ....core.daily.statistics import DURATION_SHARES, duration_curve, percentiles
from ....core.errors import NotComputableError
from ....core.regional.periods import UNCLEAR, compare_gauge, in_both
from ....core.topics.baseflow.index import annual_index
from ....core.topics.quality.rules import QUALITY_LABELS
from ....i18n import tr
from ...common.numbers import number_text, p_text
from .legend import Key
from .marks import Line, Mark, Points
from .summaries import SummaryView
from .ticks import year_ticks
from .view import Scene


class PeriodsView(SummaryView):
    label = tr("Two periods")

    def build(self) -> None:
        self._annual = self.add_pane(0, year_ticks)
        self._annual.bottom.set_caption(tr("Water year"))
        self._curves = self.add_pane(
            0, lambda *_: [(share, str(share)) for share in (10, 50, 90)], column=1
        )
        self._curves.box.setXRange(-1, 101)
        self._curves.bottom.set_caption(tr("Share of days exceeded (%)"))
        self.share_width(3, 2)

    def show_scene(self, scene: Scene) -> None:
        """The periods may have flows where the run's own has none."""
        self.show_keys(self.draw(scene))

    def draw(self, scene: Scene) -> list[Key]:
        if isinstance(scene.periods, str):
            raise NotComputableError(scene.periods or tr("Loading the flows…"))
        (periods, record), settings = scene.periods, scene.analysis.settings
        analyses = in_both(record, settings, periods)
        values = compare_gauge(*analyses)
        dots: list[Mark] = []
        lines: list[Mark] = []
        keys, years, indices, curves = [], [], [], []
        colours = self.theme.series[0], self.theme.accent
        for n, (analysis, label, colour) in enumerate(
            zip(analyses, periods.labels, colours, strict=True), 1
        ):
            if (bfi := values[f"bfi_{n}"]) is None:
                keys.append(Key(tr("{0}: no BFI").format(label), colour, "ring"))
                continue
            annual, own = annual_index(analysis), analysis.calendar.years.astype(float)
            dots += [
                Line(own[[0, -1]], np.full(2, bfi), colour, dashed=True),
                Points(own, np.where(annual.complete, annual.bfi, np.nan), colour, 3),
                Points(own, np.where(annual.complete, np.nan, annual.bfi), colour, 3, hollow=True),
            ]
            shares, curve = duration_curve(analysis.flow)
            lines.append(Line(shares, curve, colour, 1.8))
            evidence = tr("{0}, {1:.0f}% of days").format(
                QUALITY_LABELS[values[f"quality_{n}"]], values[f"cover_{n}"]
            )
            keys.append(Key(f"{label}: BFI {number_text(bfi, '.3f')} ({evidence})", colour, "dot"))
            years.append(own)
            indices.append(annual.bfi)
            curves.append(percentiles(analysis.flow, 100 - DURATION_SHARES))
        if not years:
            raise NotComputableError(values["notes"])

        x, y = np.concatenate(years), np.concatenate(indices)
        self._annual.box.setXRange(x[0] - 1, x[-1] + 1)
        self._annual.show(dots, tr("Baseflow index"), x, [y])
        self._annual.fix_y(max(0, np.nanmin(y) - 0.1), min(1.02, np.nanmax(y) + 0.1))
        self._curves.show(lines, scene.flow_caption, DURATION_SHARES, curves, scene.log)
        by_year = [f"{year:.0f}  ·  BFI {number_text(bfi)}" for year, bfi in zip(x, y, strict=True)]
        by_share = [
            f"Q{number_text(share)}  ·  {' → '.join(map(number_text, flows))} {scene.unit}"
            for share, *flows in zip(DURATION_SHARES, *curves, strict=True)
        ]
        self._readouts = {self._annual: (x, by_year), self._curves: (DURATION_SHARES, by_share)}
        return [*keys, Key(_verdict(values.get("rank_p"), values.get("bfi_change")))]


def _verdict(p: float | None, change: str | None) -> str:
    if p is None:
        return tr("Too few complete years for the rank test")
    text = tr("No clear change, {0}") if change == UNCLEAR else tr("A clear change, {0}")
    return text.format(p_text(p))
