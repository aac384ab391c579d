"""The hydrograph, and the methods overlaid."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import ClassVar

import numpy as np

from ....core.analysis.analysis import Analysis
from ....core.daily.record import Flag
from ....core.daily.spells import Array, spells
from ....core.errors import NotComputableError
from ....core.topics.baseflow.index import baseflow_or_blank, bfi_of, ukih_points_of
from ....core.topics.baseflow.methods import HEADLINE, METHODS
from ....core.topics.classes.codes import CLASS_LABELS, LOW_FLOW, SMALL_FLOOD, classes_of
from ....core.topics.quality.damage import suspect_days
from ....i18n import tr
from ....palette import CLASS_COLOURS, QUALITY_COLOURS
from ...common.numbers import number_text
from .legend import Key
from .marks import Area, Days, Line, Mark, Points
from .summaries import interval_text
from .view import Scene, TimeView

_SHORT_LABELS = (tr("Extreme low"), tr("Low"), tr("Pulse"), *CLASS_LABELS[SMALL_FLOOD:])
_REMARKS = {
    Flag.PROVISIONAL: tr("provisional"),
    Flag.ESTIMATED: tr("estimated"),
    Flag.ICE: tr("ice"),
    Flag.FILLED: tr("filled"),
}


def class_keys(*codes: Array) -> list[Key]:
    present = [n for n in range(len(CLASS_LABELS)) if any((code == n).any() for code in codes)]
    return [Key(_SHORT_LABELS[n], CLASS_COLOURS[n]) for n in present]


def class_remark(code: float) -> list[str]:
    return [] if np.isnan(code) else [CLASS_LABELS[int(code)]]


def _bfi_text(analysis: Analysis, method: str) -> str:
    try:
        return number_text(bfi_of(analysis, method), ".2f")
    except NotComputableError:
        return "–"


class HydrographView(TimeView):
    label = tr("Hydrograph")
    extras: ClassVar[Mapping[str, str]] = {
        "classes": tr("Flow classes"),
        "turning_points": tr("Turning points"),
        "flags": tr("Provisional and missing days"),
        "band": tr("Eckhardt uncertainty band"),
    }

    def build(self) -> None:
        self._pane = self.add_time_pane(0)
        self.add_overview(1)

    def slow_part(self, scene: Scene) -> str | None:
        return "band" if "band" in scene.shown else None

    def draw(self, scene: Scene) -> list[Key]:
        analysis, theme, x = scene.analysis, self.theme, self.days
        flow, baseflow, method = (
            analysis.flow,
            baseflow_or_blank(analysis),
            analysis.settings["method"],
        )
        self._flags, self._classes = analysis.flags, np.full(len(x), np.nan)
        self.readings = {tr("flow"): flow, tr("baseflow"): baseflow}
        marks: list[Mark] = [Area(x, flow, theme.quickflow), Area(x, baseflow, theme.baseflow)]
        self._suspect = suspect_days(analysis)
        keys = [
            Key(tr("Flow"), theme.flow, "line"),
            Key(
                tr("{0} baseflow: BFI {1}").format(
                    METHODS[method].label, _bfi_text(analysis, method)
                )
                + interval_text(analysis),
                theme.baseflow,
            ),
        ]
        if "band" in scene.shown and (band := scene.slow_parts.get("band")):
            lower, middle, upper = (
                band.daily[name].to_numpy() for name in ("lower", "baseflow", "upper")
            )
            marks += [Area(x, upper, theme.accent, lower, 0.45), Line(x, middle, theme.accent)]
            keys.append(
                Key(
                    tr("Eckhardt, 95%: BFI {0}–{1}").format(
                        *(number_text(end, ".3f") for end in band.bfi_interval)
                    ),
                    theme.accent,
                )
            )
            reach = 1.96 * band.daily["delta_sd"].to_numpy()
            if (reach > 0).any():
                for end in (np.maximum(middle - reach, 0), np.minimum(middle + reach, flow)):
                    marks.append(Line(x, end, theme.text, dashed=True))
                keys.append(Key(tr("Delta method"), theme.text, "dash"))
            self.readings |= {tr("band"): lower, tr("to"): upper, "Δ ±": reach}
        marks.append(Line(x, flow, theme.flow, 1.2))
        if "turning_points" in scene.shown and method == "ukih":
            minima, points = ukih_points_of(analysis)
            marks += [
                Points(x[minima], flow[minima], theme.flow, 2.2, hollow=True, least_spacing=22),
                Points(x[points], flow[points], theme.accent, 1.9, least_spacing=5),
            ]
            keys.append(Key(tr("Turning point"), theme.accent, "dot"))
        if self._suspect.any():
            marks.insert(0, Days(x, self._suspect, theme.suspect))
            first, _ = spells(self._suspect)
            marks.append(Points(x[first], flow[first], QUALITY_COLOURS["poor"], 5, hollow=True))
            keys.append(Key(tr("Suspect"), theme.suspect))
        for label, mark in self._day_marks(scene):
            if mark.mask.any():
                marks.append(mark)
                keys.append(Key(label, mark.colour))
        if "classes" in scene.shown:
            with suppress(NotComputableError):
                self._classes = classes_of(analysis).final
                marks += self._ribbon()
                keys += class_keys(self._classes)
        self._pane.show(marks, scene.flow_caption, x, [flow], scene.log)
        return keys

    def remarks(self, day: int) -> list[str]:
        flagged = [text for flag, text in _REMARKS.items() if self._flags[day] & flag]
        return (
            class_remark(self._classes[day]) + flagged + [tr("suspect")] * bool(self._suspect[day])
        )

    def _day_marks(self, scene: Scene) -> list[tuple[str, Days]]:
        flow, x, theme = scene.analysis.flow, self.days, self.theme
        dry = [(tr("Dry"), Days(x, flow == 0, theme.flow, "bottom"))]
        if "flags" not in scene.shown:
            return dry
        return [
            (tr("Missing"), Days(x, np.isnan(flow), theme.missing)),
            (
                tr("Provisional"),
                Days(x, self._flags & Flag.PROVISIONAL > 0, theme.series[2], "bottom"),
            ),
            *dry,
        ]

    def _ribbon(self) -> list[Mark]:
        # Zoomed out, a pixel shows any flood in it, but other classes only if they prevail.
        ribbon: list[Mark] = [
            Days(self.days, ~np.isnan(self._classes), CLASS_COLOURS[LOW_FLOW], "top")
        ]
        return ribbon + [
            Days(
                self.days, self._classes == n, colour, "top", share_needed=0.45 * (n < SMALL_FLOOD)
            )
            for n, colour in enumerate(CLASS_COLOURS)
            if n != LOW_FLOW
        ]


class MethodsView(TimeView):
    label = tr("Methods compared")

    def build(self) -> None:
        self._pane = self.add_time_pane(0)
        self.add_overview(1)

    def draw(self, scene: Scene) -> list[Key]:
        analysis, theme, x = scene.analysis, self.theme, self.days
        marks: list[Mark] = [Area(x, analysis.flow, theme.quickflow)]
        keys = [Key(tr("Flow"), theme.quickflow)]
        self.readings = {tr("flow"): analysis.flow}
        for method, colour in zip(HEADLINE.values(), theme.series, strict=True):
            baseflow = baseflow_or_blank(analysis, method.name)
            marks.append(Line(x, baseflow, colour, 1.4))
            keys.append(Key(f"{method.label} {_bfi_text(analysis, method.name)}", colour, "line"))
            self.readings[method.name] = baseflow
        self._pane.show(marks, scene.flow_caption, x, [analysis.flow], scene.log)
        return keys
