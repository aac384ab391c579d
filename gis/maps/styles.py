"""Maps of the results, as ordinary QGIS renderers that the user can go on editing."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from qgis.core import (
    QgsDiagramLayerSettings,
    QgsDiagramSettings,
    QgsExpression,
    QgsFeatureRenderer,
    QgsFillSymbol,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsGraduatedSymbolRenderer,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPieDiagram,
    QgsProject,
    QgsRenderContext,
    QgsRendererRange,
    QgsRuleBasedRenderer,
    QgsSingleCategoryDiagramRenderer,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsUnitTypes,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QLocale, QSizeF
from qgis.PyQt.QtGui import QColor

from ...core.run.config import RunConfig
from ...core.topics.baseflow.methods import HEADLINE
from ...core.topics.catalogue import FIELDS
from ...core.topics.classes.codes import CLASS_KEYS, CLASS_LABELS
from ...i18n import tr
from ...palette import CLASS_COLOURS
from ..layers.features import name_field, plain_request, value_of
from ..layers.layer_notes import recall, remember
from ..layers.stored_configs import stored_configs
from .caption import update_caption
from .own_style import fingerprint, has_default_style, is_as_we_made_it, keep_style

# The ramps darken steadily, for colour-blind readers.
_BFI_RAMP = ("#fff7d6", "#a1dab4", "#41b6c4", "#2468ae", "#16205e")
_SPREAD_RAMP = ("#fcffa4", "#f98e09", "#bc3754", "#57106e")
_GREY = "#b8b8b8"

BFI_BREAKS = (0, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 1)
_SPREAD_BREAKS = (0, 0.05, 0.1, 0.15, 0.2, 0.3, 1)
_SIGNIFICANCE = 0.05
_MARKER_MILLIMETRES = 3.2
_NO_RESULT = tr("No result")


def show_plain_gauges(layer: QgsVectorLayer) -> None:
    _apply(layer, QgsSingleSymbolRenderer(_symbol(layer, "#ffffff", 2.4)), None)


def show_bfi(layer: QgsVectorLayer, field: str = "bfi", quantiles: bool = False) -> None:
    breaks = _quintiles(layer, field) if quantiles else BFI_BREAKS
    _apply(layer, _graduated(layer, field, breaks, _BFI_RAMP, "BFI"), [field, quantiles])


def shown_bfi_field(layer: QgsVectorLayer) -> str:
    shows = (recall(layer, "style") or {}).get("shows")
    return str(shows[0]) if isinstance(shows, list) else "bfi"


def show_disagreement(layer: QgsVectorLayer) -> None:
    _apply(
        layer, _graduated(layer, "bfi_spread", _SPREAD_BREAKS, _SPREAD_RAMP, tr("Spread")), "other"
    )


def show_trend(layer: QgsVectorLayer) -> None:
    clear, unclear = f'"bfi_p" < {_SIGNIFICANCE}', f'"bfi_p" >= {_SIGNIFICANCE}'
    root = QgsRuleBasedRenderer.Rule(None)
    for label, rule, colour, size in (
        (tr("BFI rising (p < 0.05)"), f'"bfi_trend" > 0 AND {clear}', "#2166ac", 4.0),
        (tr("Rising, not significant"), f'"bfi_trend" > 0 AND {unclear}', "#b7d7ea", 3.0),
        (tr("No change"), '"bfi_trend" = 0', "#ffffff", 3.0),
        (tr("Falling, not significant"), f'"bfi_trend" < 0 AND {unclear}', "#fdd0a2", 3.0),
        (tr("BFI falling (p < 0.05)"), f'"bfi_trend" < 0 AND {clear}', "#d55e00", 4.0),
        (_NO_RESULT, '"bfi_trend" IS NULL', _GREY, 2.0),
    ):
        root.appendChild(QgsRuleBasedRenderer.Rule(_symbol(layer, colour, size), 0, 0, rule, label))
    _apply(layer, QgsRuleBasedRenderer(root), "other")


def show_class_shares(layer: QgsVectorLayer) -> None:
    pie = QgsDiagramSettings()
    pie.categoryAttributes = [f'coalesce("pct_{key}", 0)' for key in CLASS_KEYS]
    pie.categoryLabels = list(CLASS_LABELS)
    pie.categoryColors = [QColor(colour) for colour in CLASS_COLOURS]
    pie.size, pie.sizeType = QSizeF(6, 6), QgsUnitTypes.RenderUnit.RenderMillimeters
    pie.penColor, pie.penWidth = QColor("#333333"), 0.1
    renderer = QgsSingleCategoryDiagramRenderer()
    renderer.setDiagram(QgsPieDiagram())
    renderer.setDiagramSettings(pie)
    renderer.setAttributeLegend(True)
    placement = QgsDiagramLayerSettings()
    placement.setPlacement(QgsDiagramLayerSettings.Placement.OverPoint)
    root = QgsRuleBasedRenderer.Rule(None)
    root.appendChild(QgsRuleBasedRenderer.Rule(_symbol(layer, _GREY, 2.0), label=tr("Gauge")))
    _apply(layer, QgsRuleBasedRenderer(root), "other")
    layer.setDiagramRenderer(renderer)
    layer.setDiagramLayerSettings(placement)
    layer.emitStyleChanged()
    layer.legend().itemsChanged.emit()


def show_summary(
    layer: QgsVectorLayer, configs: Sequence[RunConfig], field: str, label: str
) -> None:
    """Polygons by the median of the gauges' `field`, which were analysed with `configs`."""
    is_index = field == "bfi" or field in HEADLINE
    breaks = BFI_BREAKS if is_index else _quintiles(layer, "bfi_median")
    caption = tr("Median BFI") if is_index else tr("Median {0}").format(label)
    _apply(layer, _graduated(layer, "bfi_median", breaks, _BFI_RAMP, caption), "other")
    update_caption(layer, configs, field)
    layer.setOpacity(0.6)  # so that a gauge shows on a polygon of its own colour


def style_after_run(layer: QgsVectorLayer) -> bool:
    """Shows the BFI unless that would replace a style of the user's. False if one was kept."""
    _set_map_tip(layer)
    ours = recall(layer, "style")
    if is_as_we_made_it(layer):
        if ours["shows"] != "other":
            show_bfi(layer, *ours["shows"] or ())
        return True
    if not has_default_style(layer):
        return not layer.isSpatial() or _shows_results(layer)
    show_bfi(layer)
    return True


def _shows_results(layer: QgsVectorLayer) -> bool:
    return bool(layer.renderer().usedAttributes(QgsRenderContext()) & FIELDS.keys() - {"site_no"})


def _apply(layer: QgsVectorLayer, renderer: QgsFeatureRenderer, shows: object) -> None:
    """`shows` is what to draw again after a run."""
    if not layer.isSpatial():
        return
    if shows and not (is_as_we_made_it(layer) or has_default_style(layer)):
        keep_style(layer)
    if (diagrams := layer.diagramRenderer()) and "pct_xlow" in "".join(
        diagrams.diagramAttributes()
    ):
        layer.setDiagramRenderer(None)
    layer.setRenderer(renderer)
    remember(layer, style={"shows": shows, "fingerprint": fingerprint(layer)}, caption=None)
    update_caption(layer, stored_configs(layer))
    layer.triggerRepaint()
    if (node := QgsProject.instance().layerTreeRoot().findLayer(layer.id())) is not None:
        node.setExpanded(False)  # the node may count as open while its legend is shut
        node.setExpanded(True)


def _symbol(layer: QgsVectorLayer, colour: str, size: float = _MARKER_MILLIMETRES) -> QgsSymbol:
    outlined = {"outline_color": "#333333", "outline_width": "0.2"}
    if layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry:
        symbol = QgsFillSymbol.createSimple(outlined)
    elif layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry:
        symbol = QgsLineSymbol.createSimple({"line_width": "0.8"})
    else:
        symbol = QgsMarkerSymbol.createSimple(outlined | {"size": str(size)})
    symbol.setColor(QColor(colour))
    # Gauges without a result lie under the others, however many they are.
    symbol.symbolLayer(0).setRenderingPass(int(colour != _GREY))
    return symbol


def _graduated(
    layer: QgsVectorLayer, field: str, breaks: Sequence[float], colours: Sequence[str], caption: str
) -> QgsGraduatedSymbolRenderer:
    stops = [
        QgsGradientStop(n / (len(colours) - 1), QColor(colours[n]))
        for n in range(1, len(colours) - 1)
    ]
    ramp = QgsGradientColorRamp(QColor(colours[0]), QColor(colours[-1]), False, stops)
    ranges = [
        QgsRendererRange(
            low,
            high,
            _symbol(layer, ramp.color(n / max(len(breaks) - 2, 1)).name()),
            f"{caption} {low:.2f} – {high:.2f}".replace(".", QLocale().decimalPoint()),
        )
        for n, (low, high) in enumerate(pairwise(breaks))
    ]
    # A graduated renderer hides NULL, so NULL is given a class of its own below zero.
    null = min(math.floor(breaks[0]), 0) - 1
    ranges.append(QgsRendererRange(null, null + 0.5, _symbol(layer, _GREY, 2.0), _NO_RESULT))
    renderer = QgsGraduatedSymbolRenderer(f'coalesce("{field}", {null})', ranges)
    renderer.setSourceColorRamp(ramp)
    renderer.setUsingSymbolLevels(True)
    return renderer


def _quintiles(layer: QgsVectorLayer, field: str) -> list[float]:
    values = [
        value_of(feature, field)
        for feature in layer.getFeatures(plain_request(layer.fields(), [field]))
    ]
    known = [value for value in values if value is not None]
    if not known:
        return list(BFI_BREAKS)
    breaks = sorted(set(np.percentile(known, range(0, 101, 20)).tolist()))
    return breaks if len(breaks) > 1 else breaks * 2


def _set_map_tip(layer: QgsVectorLayer) -> None:
    if layer.mapTipTemplate():
        return

    def escaped(expression: str) -> str:
        return f"[% replace(replace({expression}, '&', '&amp;'), '<', '&lt;') %]"

    name = QgsExpression.quotedColumnRef(name_field(layer.fields()) or "site_no")
    layer.setMapTipTemplate(
        "<b>{}</b><br>{}".format(
            escaped(f"""coalesce({name}, "site_no", '')"""),
            escaped("""coalesce('BFI ' || format_number("bfi", 2), "bf_status", '')"""),
        )
    )
