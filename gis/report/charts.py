"""The report's charts, as SVG text. They need no widget, so a task can draw them."""

from __future__ import annotations

import html
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core.analysis.analysis import Analysis
from ...core.daily.axes import multiples, round_step
from ...core.daily.spells import Array, spells
from ...core.daily.statistics import duration_curve
from ...core.daily.units import FLOW_UNITS
from ...core.declare.parameters import MONTHS
from ...core.topics.baseflow.index import baseflow_or_blank
from ...core.topics.quality.damage import suspect_days
from ...i18n import tr
from ..maps.styles import BFI_BREAKS
from ..maps.symbols import BFI_RAMP, class_colours

# Sizes are in quarters of a millimetre.
UNITS_PER_MM = 4
_LEFT, _TOP, _RIGHT, _BOTTOM = 52, 22, 10, 20
_FLOW, _QUICKFLOW, _BASEFLOW = "#14324a", "#dcebf5", "#7fb9de"
_MISSING, _SUSPECT, _GRID, _AXIS = "#dadada", "#f7b9b4", "#e6e9ec", "#9aa3ab"
# Without a stroke of their own, Qt writes letters into a PDF at four times the size.
_LETTERS = 'fill="#2b2f33" stroke="#2b2f33" stroke-width="0.01"'
_MOST_POINTS = 740
_DETAIL_DAYS = 731

Ticks = Sequence[tuple[float, str]]


@dataclass(frozen=True)
class Chart:
    svg: str
    width: float  # mm
    height: float


def hydrographs(analysis: Analysis) -> list[Chart]:
    """The whole period and, of a long one, two years in detail."""
    count, suspect = len(analysis.flow), suspect_days(analysis)
    charts = [_hydrograph(analysis, slice(0, count), tr("Whole period"))]
    if count > 2 * _DETAIL_DAYS:
        last = (
            int(suspect.argmax()) + _DETAIL_DAYS // 2
            if suspect.any()
            else int(analysis.order.max())
        )
        stop = min(max(last + 1, _DETAIL_DAYS), count)
        charts.append(_hydrograph(analysis, slice(stop - _DETAIL_DAYS, stop), tr("Two years")))
    return charts


def duration(analysis: Analysis) -> Chart:
    shares, flow = duration_curve(analysis.flow)
    axes = _Axes(88, 66, (0, 100), flow)
    axes.area(shares, flow, _QUICKFLOW)
    axes.area(*duration_curve(baseflow_or_blank(analysis)), _BASEFLOW)
    axes.line(shares, flow, 1.4)
    title = tr("Flow ({0}) exceeded on a share of days").format(_unit(analysis))
    return axes.finish(title, [(share, f"{share}%") for share in range(0, 81, 20)], [])


def histogram(indices: Sequence[float]) -> Chart:
    """Of the gauges' BFIs, in the colours of their map."""
    counts, edges = np.histogram(indices, np.linspace(0, 1, 21))
    colours = class_colours(BFI_RAMP, len(BFI_BREAKS) - 1)
    axes = _Axes(180, 33, (0, 1.04), np.empty(0))
    for count, left, right in zip(counts, edges, edges[1:], strict=False):
        if count:
            colour = colours[int(np.searchsorted(BFI_BREAKS, (left + right) / 2)) - 1]
            axes.bar(left, right, 0.85 * count / counts.max(), colour, f"{count:,}")
    ticks = [(tenth / 10, f"{tenth / 10:.1f}") for tenth in range(11)]
    return axes.finish(tr("Number of gauges, by baseflow index"), ticks, [])


def colour_key(labels: Sequence[str], colours: Sequence[str]) -> Chart:
    """A row of swatches, for diagrams that a filtered legend leaves out."""
    parts = (
        f'<rect x="{130 * n}" y="4" width="12" height="10" fill="{colour}"/>'
        f'<text x="{130 * n + 16}" y="13" font-family="sans-serif" font-size="10" {_LETTERS}>'
        f"{html.escape(label)}</text>"
        for n, (label, colour) in enumerate(zip(labels, colours, strict=True))
    )
    box = 'width="720" height="20" viewBox="0 0 720 20"'
    return Chart(f'<svg xmlns="http://www.w3.org/2000/svg" {box}>{"".join(parts)}</svg>', 180, 5)


def _unit(analysis: Analysis) -> str:
    return FLOW_UNITS.get(analysis.unit or "", tr("unit unknown"))


def _hydrograph(analysis: Analysis, days: slice, name: str) -> Chart:
    dates, flow = analysis.calendar.dates[days], analysis.flow[days]
    starts = np.arange(0, len(flow), math.ceil(len(flow) / _MOST_POINTS))
    x = dates[starts].astype(float)
    least, most = np.fmin.reduceat(flow, starts), np.fmax.reduceat(flow, starts)
    axes, keys = _Axes(180, 50, (x[0], max(x[-1], x[0] + 1)), flow), [(tr("Baseflow"), _BASEFLOW)]
    for label, colour, mask in (
        (tr("Missing"), _MISSING, np.isnan(flow)),
        (tr("Suspect"), _SUSPECT, suspect_days(analysis)[days]),
    ):
        if mask.any():
            axes.shade(dates.astype(float), mask, colour)
            keys.append((label, colour))
    axes.area(x, most, _QUICKFLOW)
    axes.area(x, np.fmin.reduceat(baseflow_or_blank(analysis)[days], starts), _BASEFLOW)
    if len(starts) < len(flow):  # each point then stands for its days' least and most
        axes.line(np.repeat(x, 2), np.column_stack((least, most)).ravel(), 0.35)
    else:
        axes.line(x, flow, 0.7)
    return axes.finish(
        tr("{0}: daily flow ({1})").format(name, _unit(analysis)), _date_ticks(dates), keys
    )


def _date_ticks(dates: Array) -> Ticks:
    first, last = dates[[0, -1]].astype("datetime64[M]").astype(int) + 12 * 1970
    least = (last - first + 1) / 9
    step = next((n for n in (1, 2, 3, 6) if n >= least), 0) or 12 * max(round_step(least / 12), 1)
    ticks = []
    for year, month in (divmod(int(number), 12) for number in multiples(first, last, step)):
        day = float(np.datetime64(f"{year}-{month + 1:02}-01").astype(int))
        ticks.append((day, str(year) if step >= 12 else f"{MONTHS[month + 1][:3]} {year}"))
    return ticks


class _Axes:
    """Flow is on a log axis, whose foot stands for 0."""

    def __init__(
        self, width: float, height: float, x_range: tuple[float, float], flow: Array
    ) -> None:
        self._size, self._x_range = (width, height), x_range
        self._right, self._foot = UNITS_PER_MM * width - _RIGHT, UNITS_PER_MM * height - _BOTTOM
        wet = flow[flow > 0] if (flow > 0).any() else np.ones(1)
        self._low, self._high = math.log10(wet.min()) - 0.2, math.log10(wet.max()) + 0.1
        self._parts: list[str] = []
        span = self._high - self._low
        factors = (1, 2, 5) if span < 2 else (1,)
        powers = range(math.floor(self._low), math.ceil(self._high), math.ceil(span / 8))
        for value in (factor * 10.0**power for power in powers for factor in factors):
            if len(flow) and self._low <= math.log10(value) <= self._high:
                y = float(self._y(np.array(value)))
                self._stroke(f"{_LEFT},{y:.1f} {self._right},{y:.1f}", _GRID, 0.8)
                self._text(
                    _LEFT - 4, y + 3.5, f"{value:,.0f}" if 1 <= value < 1e7 else f"{value:g}", "end"
                )

    def area(self, x: Array, flow: Array, colour: str) -> None:
        for points in self._stretches(x, flow):
            left, right = (points[end].split(",")[0] for end in (0, -1))
            outline = f"{left},{self._foot} {' '.join(points)} {right},{self._foot}"
            self._parts.append(f'<polygon points="{outline}" fill="{colour}"/>')

    def line(self, x: Array, flow: Array, width: float) -> None:
        for points in self._stretches(x, flow):
            self._stroke(" ".join(points), _FLOW, width)

    def bar(self, left: float, right: float, share: float, colour: str, label: str) -> None:
        """`share` is of the plot's height."""
        start, stop = self._x(np.array([left, right]))
        height = share * (self._foot - _TOP)
        self._box(start + 1, self._foot - height - 0.5, stop - start - 2, height + 0.5, _AXIS)
        self._box(start + 1.5, self._foot - height, stop - start - 3, height, colour)
        self._text((start + stop) / 2, self._foot - height - 4, label, "middle")

    def shade(self, x: Array, mask: Array, colour: str) -> None:
        starts, stops = spells(mask)
        for left, right in zip(self._x(x[starts]), self._x(x[stops - 1]), strict=True):
            self._box(left, _TOP, max(right - left, 1.5), self._foot - _TOP, colour)

    def finish(self, title: str, ticks: Ticks, keys: Sequence[tuple[str, str]]) -> Chart:
        self._stroke(f"{_LEFT},{_TOP} {_LEFT},{self._foot} {self._right},{self._foot}", _AXIS, 0.8)
        for value, label in ticks:
            if _LEFT <= (x := float(self._x(np.array(value)))) <= self._right - 15:
                self._stroke(f"{x:.1f},{self._foot} {x:.1f},{self._foot + 4}", _AXIS, 0.8)
                self._text(x, self._foot + 15, label, "middle")
        self._text(0, 13, title, "start")
        for number, (label, colour) in enumerate(keys, start=1):
            self._box(self._right - 80 * number, 5, 12, 9, colour)
            self._text(self._right - 80 * number + 16, 13, label, "start")
        width, height = (UNITS_PER_MM * side for side in self._size)
        svg = (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}">{"".join(self._parts)}</svg>'
        )
        return Chart(svg, *self._size)

    def _x(self, values: Array) -> Array:
        first, last = self._x_range
        return _LEFT + (values - first) / (last - first) * (self._right - _LEFT)

    def _y(self, flow: Array) -> Array:
        logs = np.log10(np.maximum(flow, 10**self._low))
        return self._foot - (logs - self._low) / (self._high - self._low) * (self._foot - _TOP)

    def _stretches(self, x: Array, flow: Array) -> list[list[str]]:
        points = [f"{a:.1f},{b:.1f}" for a, b in zip(self._x(x), self._y(flow), strict=True)]
        return [points[start:stop] for start, stop in zip(*spells(~np.isnan(flow)), strict=True)]

    def _stroke(self, points: str, colour: str, width: float) -> None:
        self._parts.append(
            f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="{width}" '
            'stroke-linejoin="round"/>'
        )

    def _box(self, x: float, y: float, width: float, height: float, colour: str) -> None:
        self._parts.append(
            f'<rect x="{x:.1f}" y="{y}" width="{width:.1f}" height="{height}" fill="{colour}"/>'
        )

    def _text(self, x: float, y: float, text: str, anchor: str) -> None:
        self._parts.append(
            f'<text x="{x:.1f}" y="{y:.1f}" font-family="sans-serif" font-size="10" '
            f'text-anchor="{anchor}" {_LETTERS}>{html.escape(text)}</text>'
        )
