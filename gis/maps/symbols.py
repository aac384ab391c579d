"""The symbols and renderers that the maps are made of."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

from qgis.core import (
    QgsFeatureRenderer,
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsGraduatedSymbolRenderer,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsRendererRange,
    QgsRuleBasedRenderer,
    QgsSymbol,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QLocale
from qgis.PyQt.QtGui import QColor

from ...i18n import tr
from ..compat import new_rule
from .doubt_marks import legend_samples, mark_doubts

# The ramps darken steadily, for colour-blind readers.
BFI_RAMP = ("#fff7d6", "#a1dab4", "#41b6c4", "#2468ae", "#16205e")
SPREAD_RAMP = ("#fcffa4", "#f98e09", "#bc3754", "#57106e")
LOW_FLOW_RAMP = ("#fde9c9", "#e9a96b", "#b0689b", "#3f2b7e")
RECHARGE_RAMP = ("#f7f7c8", "#a6d388", "#3a9a62", "#08452f")
GREY = "#b8b8b8"

_MARKER_MILLIMETRES = 3.2
_SAMPLE_VALUE = -99998  # the class of a symbol that only explains a mark
NO_RESULT = tr("No result")


def with_sample_rules(
    layer: QgsVectorLayer, root: QgsRuleBasedRenderer.Rule
) -> QgsRuleBasedRenderer:
    for label, sample in _samples(layer):
        root.appendChild(new_rule(sample, "'sample' IS NULL", label))
    return QgsRuleBasedRenderer(root)


def _samples(layer: QgsVectorLayer) -> list[tuple[str, QgsSymbol]]:
    return legend_samples(plain_symbol(layer, BFI_RAMP[2], _MARKER_MILLIMETRES), layer.fields())


def gauge_symbol(
    layer: QgsVectorLayer, colour: str, size: float = _MARKER_MILLIMETRES
) -> QgsSymbol:
    symbol = plain_symbol(layer, colour, size)
    mark_doubts(symbol, layer.fields())
    return symbol


def plain_symbol(layer: QgsVectorLayer, colour: str, size: float) -> QgsSymbol:
    outlined = {"outline_color": "#333333", "outline_width": "0.2"}
    if layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry:
        symbol = QgsFillSymbol.createSimple(outlined)
    elif layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry:
        symbol = QgsLineSymbol.createSimple({"line_width": "0.8"})
    else:
        symbol = QgsMarkerSymbol.createSimple(outlined | {"size": str(size)})
    symbol.setColor(QColor(colour))
    # Gauges without a result lie under the others, however many they are.
    symbol.symbolLayer(0).setRenderingPass(int(colour != GREY))
    return symbol


def graduated(
    layer: QgsVectorLayer,
    field: str,
    breaks: Sequence[float],
    colours: Sequence[str],
    caption: str,
    factor: float = 1,
) -> QgsGraduatedSymbolRenderer:
    shown = [one * factor for one in breaks]
    ranges = [
        QgsRendererRange(
            low,
            high,
            gauge_symbol(layer, colour),
            f"{caption} {range_text(low * factor, high * factor, shown)}".strip(),
        )
        for (low, high), colour in zip(
            pairwise(breaks), class_colours(colours, len(breaks) - 1), strict=True
        )
    ]
    # A graduated renderer hides NULL, so NULL is given a class of its own below zero.
    null = min(math.floor(breaks[0]), 0) - 1
    ranges.append(QgsRendererRange(null, null + 0.5, gauge_symbol(layer, GREY, 2.0), NO_RESULT))
    ranges += [
        QgsRendererRange(_SAMPLE_VALUE, _SAMPLE_VALUE, sample, label)
        for label, sample in _samples(layer)
    ]
    # A gauge that is set aside may lie beyond the quantiles of the others.
    value = (
        f'"{field}"'
        if (breaks[0], breaks[-1]) == (0, 1)
        else f'clamp({breaks[0]!r}, "{field}", {breaks[-1]!r})'
    )
    renderer = QgsGraduatedSymbolRenderer(f"coalesce({value}, {null})", ranges)
    renderer.setSourceColorRamp(_ramp(colours))
    renderer.setUsingSymbolLevels(True)
    return renderer


def small_over_large(layer: QgsVectorLayer, renderer: QgsFeatureRenderer) -> QgsFeatureRenderer:
    """So that no nested catchment is hidden."""
    if layer.geometryType() != QgsWkbTypes.GeometryType.PolygonGeometry:
        return renderer
    renderer.setUsingSymbolLevels(False)  # they would draw class by class
    if isinstance(renderer, QgsRuleBasedRenderer):  # it draws by levels whatever it is told
        for rule in renderer.rootRule().children():
            for part in rule.symbol().symbolLayers() if rule.symbol() else ():
                part.setRenderingPass(0)
    largest_first = QgsFeatureRequest.OrderByClause("area($geometry)", False)
    renderer.setOrderBy(QgsFeatureRequest.OrderBy([largest_first]))
    renderer.setOrderByEnabled(True)
    return renderer


def _ramp(colours: Sequence[str]) -> QgsGradientColorRamp:
    stops = [
        QgsGradientStop(n / (len(colours) - 1), QColor(colours[n]))
        for n in range(1, len(colours) - 1)
    ]
    return QgsGradientColorRamp(QColor(colours[0]), QColor(colours[-1]), False, stops)


def class_colours(colours: Sequence[str], count: int) -> list[str]:
    ramp = _ramp(colours)
    return [ramp.color(n / max(count - 1, 1)).name() for n in range(count)]


def range_text(low: float, high: float, breaks: Sequence[float]) -> str:
    return f"{_break_text(low, breaks)} – {_break_text(high, breaks)}"


def _break_text(value: float, breaks: Sequence[float]) -> str:
    """With two decimals, or none for large numbers, or as many as tell the breaks apart."""
    decimals = 0 if breaks[-1] >= 100 else 1 if breaks[-1] >= 10 and breaks[0] >= 1 else 2
    decimals += 0 < breaks[-1] < 0.5 and breaks[0] < 0.01
    while decimals < 6 and len({round(one, decimals) for one in breaks}) < len(set(breaks)):
        decimals += 1
    return f"{value:.{decimals}f}".replace(".", QLocale().decimalPoint())
