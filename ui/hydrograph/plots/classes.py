"""The three graphs of the HEFR separation spreadsheet."""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from ....core.declare.parameters import MONTHS
from ....core.topics.classes.codes import LOW_FLOW, PULSE, classes_of
from ....core.topics.classes.hefr import base_flow_quartiles
from ....core.topics.classes.parameters import SCHEMES
from ....i18n import tr
from ....palette import CLASS_COLOURS
from ...common.numbers import number_text
from .hydrograph import class_keys, class_remark
from .legend import Key
from .marks import Bars, Line, Mark, Points, Rule, Shading
from .pane import Pane
from .ticks import named_ticks
from .view import Scene, TimeView

_COMPARED = tuple(SCHEMES)
_LOW_AND_HIGH = {LOW_FLOW: tr("Low"), PULSE: tr("High")}  # Code1, in the colours of these classes


class ClassesView(TimeView):
    label = tr("Flow classes")
    settings_group = "iha"
    extras: ClassVar[Mapping[str, str]] = {
        "code1": tr("Only low and high (Code1), not the classes (Code3)"),
    }

    def build(self) -> None:
        self._by_month = self.add_pane(0, named_ticks(list(MONTHS.values())), rows=len(_COMPARED))
        self._by_month.box.setXRange(-0.6, 11.6)
        self._daily = [
            self.add_time_pane(row, column=1, labelled=method == _COMPARED[-1])
            for row, method in enumerate(_COMPARED)
        ]
        self.ci.layout.setColumnFixedWidth(1, 168)

    def draw(self, scene: Scene) -> list[Key]:
        analysis, theme, x = scene.analysis, self.theme, self.days
        self.readings = {tr("flow"): analysis.flow}
        self._is_code1 = "code1" in scene.shown
        code = "code1" if self._is_code1 else "code3"
        self._codes = {method: classes_of(analysis, method).codes[code] for method in _COMPARED}
        self._quartiles = {
            method: base_flow_quartiles(
                analysis.flow, classes_of(analysis, method), analysis.calendar.month - 1, 12
            )
            for method in _COMPARED
        }
        for pane, method in zip(self._daily, _COMPARED, strict=True):
            thresholds = classes_of(analysis, method).thresholds
            marks: list[Mark] = [
                Shading(x, analysis.flow, self._codes[method], CLASS_COLOURS),
                Line(x, analysis.flow, theme.flow),
            ]
            marks += [
                Rule(thresholds[name], theme.text)
                for name in ("upper", "lower")
                if not np.isnan(thresholds[name])
            ]
            pane.tag = SCHEMES[method].label
            pane.show(
                marks, scene.unit if method == _COMPARED[1] else "", x, [analysis.flow], scene.log
            )

        months, colours = np.arange(12.0), (theme.series[2], theme.muted, theme.series[4])
        marks = []
        for quartiles, colour, shift in zip(
            self._quartiles.values(), colours, (-0.28, 0, 0.28), strict=True
        ):
            low, middle, high = quartiles.T
            marks += [
                Bars(months + shift, high, colour, 0.26, low),
                Points(months + shift, middle, theme.flow, 1.4),
            ]
        highs = [quartiles[:, 2] for quartiles in self._quartiles.values()]
        self._by_month.show(marks, tr("Base flow ({0})").format(scene.unit), months, highs)
        known = np.concatenate(list(self._quartiles.values()))
        if not np.isnan(known).all():
            self._by_month.fix_y(0.9 * np.nanmin(known), 1.05 * np.nanmax(known))
        return [
            *(
                Key(tr("{0} P25–P75").format(SCHEMES[m].label), colour)
                for m, colour in zip(_COMPARED, colours, strict=True)
            ),
            Key(tr("P50"), theme.flow, "dot"),
            *(
                [Key(label, CLASS_COLOURS[code]) for code, label in _LOW_AND_HIGH.items()]
                if self._is_code1
                else class_keys(*self._codes.values())
            ),
            Key(tr("Thresholds"), theme.text, "dash"),
        ]

    def remarks(self, day: int) -> list[str]:
        return [
            f"{SCHEMES[m].label}: {text}"
            for m, codes in self._codes.items()
            for text in self._remark(codes[day])
        ]

    def _remark(self, code: float) -> list[str]:
        if self._is_code1:
            return [] if np.isnan(code) else [_LOW_AND_HIGH[int(code)]]
        return class_remark(code)

    def readout(self, pane: Pane, x: float) -> tuple[float, str] | None:
        if pane is not self._by_month:
            return super().readout(pane, x)
        month = min(max(round(x), 0), 11)
        listed = (
            f"{SCHEMES[method].label} {' / '.join(map(number_text, quartiles[month]))}"
            for method, quartiles in self._quartiles.items()
        )
        return month, "  ·  ".join([MONTHS[month + 1], *listed])
