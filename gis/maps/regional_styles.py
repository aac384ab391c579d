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
    names = "est_bfi", "est_lo", "est_hi", "est_warn"
    _show_unmeasured(layer, caption, tr("Estimated {0}").format(quantity), names, BFI_BREAKS)


def show_flow_estimates(layer: QgsVectorLayer, caption: Sequence[str], label: str) -> None:
    values = layer.uniqueValues(layer.fields().lookupField("est_flow"))
    most = max((value for value in values if isinstance(value, float)), default=0) or 1
    steps = (step * 10.0**power for power in range(-8, 10) for step in (1, 3))
    ladder = [step for step in steps if step < most][-4:]
    breaks = [0, *ladder, most]
    _show_unmeasured(layer, caption, label, ("est_flow", "est_lo", "est_hi", "est_warn"), breaks)


def show_adjusted(layer: QgsVectorLayer, caption: Sequence[str]) -> None:
    names = "adj_bfi", "adj_bfi_lo", "adj_bfi_hi", "notes"
    _show_unmeasured(layer, caption, tr("Adjusted BFI"), names, BFI_BREAKS, 5, tr("adjusted") + " ")


def _show_unmeasured(
    layer: QgsVectorLayer,
    caption: Sequence[str],
    label: str,
    names: Sequence[str],
    breaks: Sequence[float],
    size: float = 3.4,
    prefix: str = "≈",
) -> None:
    """In the colours of a BFI map, but as squares or a stipple, which no gauge is.

    `names` are the fields of the value, of the ends of its interval, and of its warning.
    """
    name, *_, warning = names
    root, colours = new_rule(), class_colours(BFI_RAMP, len(breaks) - 1)
    for (low, high), colour in zip(pairwise(breaks), colours, strict=True):
        rule = f'"{name}" {">" if low else ">="} {low} AND "{name}" <= {high}'
        symbol = _estimate_symbol(layer, colour, size)
        keys, is_warned = QgsSymbolLayer.Property, f'"{warning}" IS NOT NULL'
        for key, value in (
            (keys.PropertyStrokeColor, f"'{_WARNING_COLOUR}'"),
            (keys.PropertyStrokeWidth, "0.7"),
        ):
            warned = QgsProperty.fromExpression(f"if({is_warned}, {value}, @value)")
            symbol.symbolLayer(0).setDataDefinedProperty(key, warned)
        root.appendChild(
            new_rule(symbol, rule, tr("Estimate {0}").format(range_text(low, high, breaks)))
        )
    root.appendChild(
        new_rule(_estimate_symbol(layer, GREY, size), f'"{name}" IS NULL', tr("No estimate"))
    )
    looks = {"outline_color": _WARNING_COLOUR, "outline_width": "0.7"}
    sample = _estimate_symbol(layer, "#ffffff", size, **looks)
    root.appendChild(new_rule(sample, "'sample' IS NULL", tr("With a warning")))
    add_caption_rules(root, caption)
    layer.setRenderer(small_over_large(layer, QgsRuleBasedRenderer(root)))
    decimals = "2" if breaks is BFI_BREAKS else f'max(0, 2 - floor(log10(max("{name}", 0.001))))'
    if layer.featureCount() <= _MOST_LABELLED:
        set_labels(layer, f"""'{prefix}' || format_number("{name}", {decimals})""")
    figures = (f'[% format_number("{one}", {decimals}) %]' for one in names[:3])
    layer.setMapTipTemplate(tr("{0} {1} (90%: {2} to {3})").format(label, *figures))


def _estimate_symbol(layer: QgsVectorLayer, colour: str, size: float, **looks: str) -> QgsSymbol:
    plain = plain_symbol(layer, colour, size)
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
