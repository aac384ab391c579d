"""Maps of what the regional tools make."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from qgis.core import (
    QgsColorRampShader,
    QgsFillSymbol,
    QgsMarkerSymbol,
    QgsProperty,
    QgsRasterLayer,
    QgsRasterShader,
    QgsRuleBasedRenderer,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsSymbolLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

from ...core.regional.periods import FALL, RISE, UNCLEAR
from ...i18n import tr
from ..compat import new_rule
from ..layers.schema import has_results
from .caption import add_caption_rules
from .doubt_marks import hatch_doubtful_outlines
from .labels import set_labels
from .styles import BFI_BREAKS, show_bfi
from .symbols import (
    BFI_RAMP,
    GREY,
    SPREAD_RAMP,
    class_colours,
    gauge_symbol,
    plain_symbol,
    range_text,
    small_over_large,
    with_sample_rules,
)

_LARGE_CHANGE = 0.05
_MOST_LABELLED = 100
_WARNING_COLOUR = "#d55e00"


def show_change(layer: QgsVectorLayer, caption: Sequence[str]) -> None:
    """Clear changes are large and strong; the rest are small and pale."""
    large, up = f'abs("d_bfi") >= {_LARGE_CHANGE}', '"d_bfi" >= 0'
    rise, fall, unclear = (f""""bfi_change" = '{word}'""" for word in (RISE, FALL, UNCLEAR))
    root = new_rule()
    for label, rule, colour, size in (
        (tr("Clear rise, by 0.05 or more"), f"{rise} AND {large}", "#0b4a8f", 4.6),
        (tr("Clear rise, by less"), f"{rise} AND NOT {large}", "#4393c3", 4.0),
        (tr("Higher, but not clearly"), f"{unclear} AND {up}", "#d6e8f2", 2.6),
        (tr("Lower, but not clearly"), f"{unclear} AND NOT {up}", "#fde2c8", 2.6),
        (tr("Clear fall, by less"), f"{fall} AND NOT {large}", "#ee8a3c", 4.0),
        (tr("Clear fall, by 0.05 or more"), f"{fall} AND {large}", "#a83c00", 4.6),
        (tr("Not tested"), '"bfi_change" IS NULL', GREY, 2.0),
    ):
        symbol = gauge_symbol(layer, colour, size)
        symbol.symbolLayer(0).setRenderingPass(int(size))  # clear changes lie on top
        root.appendChild(new_rule(symbol, rule, label))
    add_caption_rules(root, caption)
    layer.setRenderer(small_over_large(layer, with_sample_rules(layer, root)))


def show_estimates(layer: QgsVectorLayer, caption: Sequence[str], quantity: str) -> None:
    """In the colours of a BFI map, but as squares or a stipple, which no gauge is."""
    root, colours = new_rule(), class_colours(BFI_RAMP, len(BFI_BREAKS) - 1)
    for (low, high), colour in zip(pairwise(BFI_BREAKS), colours, strict=True):
        rule = f'"est_bfi" {">" if low else ">="} {low} AND "est_bfi" <= {high}'
        symbol = _estimate_symbol(layer, colour)
        keys, is_warned = QgsSymbolLayer.Property, '"est_warn" IS NOT NULL'
        for key, value in (
            (keys.PropertyStrokeColor, f"'{_WARNING_COLOUR}'"),
            (keys.PropertyStrokeWidth, "0.7"),
        ):
            warned = QgsProperty.fromExpression(f"if({is_warned}, {value}, @value)")
            symbol.symbolLayer(0).setDataDefinedProperty(key, warned)
        root.appendChild(
            new_rule(symbol, rule, tr("Estimate {0}").format(range_text(low, high, BFI_BREAKS)))
        )
    root.appendChild(
        new_rule(_estimate_symbol(layer, GREY), '"est_bfi" IS NULL', tr("No estimate"))
    )
    sample = _estimate_symbol(layer, "#ffffff", outline_color=_WARNING_COLOUR, outline_width="0.7")
    root.appendChild(new_rule(sample, "'sample' IS NULL", tr("With a warning")))
    add_caption_rules(root, caption)
    layer.setRenderer(small_over_large(layer, QgsRuleBasedRenderer(root)))
    if layer.featureCount() <= _MOST_LABELLED:
        set_labels(layer, """'≈' || format_number("est_bfi", 2)""")
    layer.setMapTipTemplate(
        tr("Estimated {0} {1} (90%: {2} to {3})").format(
            quantity,
            *(f'[% format_number("{name}", 2) %]' for name in ("est_bfi", "est_lo", "est_hi")),
        )
    )


def _estimate_symbol(layer: QgsVectorLayer, colour: str, **looks: str) -> QgsSymbol:
    plain = plain_symbol(layer, colour, 3.4)
    own = {"name": "square"} if isinstance(plain, QgsMarkerSymbol) else {"style": "dense3"}
    return type(plain).createSimple(plain.symbolLayer(0).properties() | own | looks)


def show_catchments(layer: QgsVectorLayer) -> None:
    if has_results(layer.fields()):
        return show_bfi(layer)
    symbol = QgsFillSymbol.createSimple(
        {"color": "0,114,178,40", "outline_color": "#0072b2", "outline_width": "0.5"}
    )
    hatch_doubtful_outlines(symbol)
    layer.setRenderer(small_over_large(layer, QgsSingleSymbolRenderer(symbol)))


def show_surface(
    layer: QgsRasterLayer, caption: Sequence[str], sd_range: tuple[float, float]
) -> None:
    """The estimate, with its σ as a second style."""
    styles = layer.styleManager()
    layer.setRenderer(_classes(layer, 2, _sd_breaks(sd_range), SPREAD_RAMP, "σ", caption))
    styles.addStyleFromLayer(tr("σ of the estimate"))
    layer.setRenderer(_classes(layer, 1, BFI_BREAKS, BFI_RAMP, tr("Estimate"), caption))


def restyle_surface(
    layer: QgsRasterLayer, caption: Sequence[str], sd_range: tuple[float, float] | None = None
) -> None:
    """Gives the style a new caption, and our classes of σ their new limits. Colours stay."""
    if not isinstance(layer.renderer(), QgsSingleBandPseudoColorRenderer):
        return
    renderer = layer.renderer().clone()
    classes = renderer.shader().rasterShaderFunction()
    before = classes.colorRampItemList()
    items = [item for item in before if item.value >= 0]
    has_caption, breaks = len(items) < len(before), _sd_breaks(sd_range) if sd_range else []
    if len(items) == len(breaks) - 1 and all(item.label.startswith("σ ") for item in items):
        items = _class_items(breaks, [item.color for item in items], "σ")
    classes.setColorRampItemList([*_caption_items(caption if has_caption else ()), *items])
    layer.setRenderer(renderer)


def _sd_breaks(sd_range: tuple[float, float]) -> list[float]:
    low, high = sd_range
    return [low + max(high - low, 0.005) * step / 5 for step in range(6)]


def _caption_items(caption: Sequence[str]) -> list[QgsColorRampShader.ColorRampItem]:
    """Classes that no cell falls in."""
    item = QgsColorRampShader.ColorRampItem
    return [item(number - 10, QColor("#ffffff"), line) for number, line in enumerate(caption)]


def _class_items(
    breaks: Sequence[float], colours: Sequence[QColor | str], word: str
) -> list[QgsColorRampShader.ColorRampItem]:
    return [
        QgsColorRampShader.ColorRampItem(
            1 if high == breaks[-1] else high,
            QColor(colour),
            f"{word} {range_text(low, high, breaks)}",
        )
        for (low, high), colour in zip(pairwise(breaks), colours, strict=True)
    ]


def _classes(
    layer: QgsRasterLayer,
    band: int,
    breaks: Sequence[float],
    ramp: Sequence[str],
    word: str,
    caption: Sequence[str],
) -> QgsSingleBandPseudoColorRenderer:
    items = _caption_items(caption) + _class_items(
        breaks, class_colours(ramp, len(breaks) - 1), word
    )
    classes = QgsColorRampShader(breaks[0], breaks[-1], None, QgsColorRampShader.Type.Discrete)
    classes.setColorRampItemList(items)
    shader = QgsRasterShader()
    shader.setRasterShaderFunction(classes)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), band, shader)
    renderer.setOpacity(0.7)  # so that a gauge shows on a cell of its own colour
    return renderer
