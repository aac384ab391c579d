"""The lines at the top of a legend that name the method and the period.

A renderer has no title, so they are classes that no gauge falls in. They then show in the layer
list and in print layouts, and travel with the style.
"""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import (
    QgsGraduatedSymbolRenderer,
    QgsRenderContext,
    QgsRendererRange,
    QgsRuleBasedRenderer,
    QgsSymbol,
    QgsVectorLayer,
)

from ...core.run.config import RunConfig
from ...core.run.settings import Settings, period_text
from ...core.topics.baseflow.methods import HEADLINE, METHODS
from ...core.topics.catalogue import FIELDS
from ...core.topics.classes.parameters import SCHEMES
from ...core.topics.quality.rules import flags_in_words
from ...i18n import tr
from ..compat import new_rule
from ..figures import Units
from ..layers.layer_notes import recall, remember
from .own_style import is_as_we_made_it
from .shared_doubt import shared_doubt
from .trend_marks import marks_by_our_test, trend_caption

_NO_VALUE = -99999
_NO_FEATURE = "'caption' IS NULL"


def update_caption(
    layer: QgsVectorLayer, configs: Sequence[RunConfig], field: str | None = None
) -> None:
    """Names the runs behind the mapped `field`, unless the user has reworded or removed that."""
    renderer, written = layer.renderer(), recall(layer, "caption")
    if not isinstance(renderer, QgsGraduatedSymbolRenderer | QgsRuleBasedRenderer):
        return
    shown = caption_of(layer)
    if shown != written if written else not (shown or is_as_we_made_it(layer)):
        return
    # A style that the user has edited keeps the labels that it had, in whichever units.
    style, field = recall(layer, "style") or {}, field or _field_shown(layer)
    is_converted = style.get("shows") == field and style.get("is_metric") is False
    lines = caption_lines(configs, field, is_converted)
    if lines and field == "bfi_trend" and marks_by_our_test(layer):
        lines += trend_caption(layer)
    if lines and (doubt := shared_doubt(layer)):
        lines.append(tr("Nearly all: {0}").format(flags_in_words(doubt)))
    if lines != shown:
        _set_caption(layer, lines)
        remember(layer, caption=lines or None)


def replace_caption(layer: QgsVectorLayer, lines: Sequence[str]) -> None:
    """Rewrites the legend's caption. A legend that has none is left so."""
    if caption_of(layer):
        _set_caption(layer, list(lines))


def _set_caption(layer: QgsVectorLayer, lines: list[str]) -> None:
    # Changed in a copy, since a map may be drawing with the renderer's symbols.
    renderer = layer.renderer().clone()
    if isinstance(renderer, QgsRuleBasedRenderer):
        add_caption_rules(renderer.rootRule(), lines)
    else:
        _set_ranges(renderer, lines, QgsSymbol.defaultSymbol(layer.geometryType()))
    layer.setRenderer(renderer)


def caption_of(layer: QgsVectorLayer) -> list[str]:
    renderer = layer.renderer()
    if isinstance(renderer, QgsGraduatedSymbolRenderer):
        return [r.label() for r in renderer.ranges() if r.upperValue() == _NO_VALUE]
    rules = renderer.rootRule().children() if isinstance(renderer, QgsRuleBasedRenderer) else []
    return [rule.label() for rule in rules if rule.filterExpression() == _NO_FEATURE]


def _field_shown(layer: QgsVectorLayer) -> str:
    used = layer.renderer().usedAttributes(QgsRenderContext())
    known = ("bfi", *HEADLINE, "bfi_spread", "bfi_trend", "q7_10_km2", "rch_mm_yr")
    return next((name for name in known if name in used), "classes")


def caption_lines(configs: Sequence[RunConfig], field: str, in_us_units: bool = False) -> list[str]:
    if not configs:
        return []
    methods = list(
        dict.fromkeys(_method_text(config.settings, field, in_us_units) for config in configs)
    )
    periods = list(dict.fromkeys(period_text(config.settings) for config in configs))
    lines = [
        methods[0] if len(methods) == 1 else tr("Mixed methods: {0}").format(", ".join(methods)),
        periods[0] if len(periods) == 1 else tr("Mixed periods"),
    ]
    is_mixed = any(config.differences_from(configs[0]) for config in configs[1:])
    return (
        [*lines, tr("Mixed settings")] if is_mixed and len(methods) == len(periods) == 1 else lines
    )


def _method_text(settings: Settings, field: str, in_us_units: bool) -> str:
    stored = FIELDS[field].unit_in(settings["unit"]) if field in FIELDS else ""
    unit = Units().shown(stored)[0] if in_us_units else stored
    if field in HEADLINE:
        return HEADLINE[field].label
    if field == "bfi_spread":
        return tr("Across the headline methods")
    if field == "q7_10_km2":
        season = settings["low_flows_season"]
        return tr("7Q10, {0}").format(unit) + (f", {season}" if season else "")
    if field == "rch_mm_yr":
        k = settings["recharge_k"]
        return tr("Recharge, {0}, RORA").format(unit) + (
            tr(", K = {0:g} days").format(k) if k else ""
        )
    if field == "classes":
        return tr("Classes by {0}").format(SCHEMES[settings["class_method"]].label)
    if field.startswith("bfi"):
        return METHODS[settings["method"]].label
    label = (
        FIELDS[field].alias(settings["unit"]) if field in FIELDS else tr("Field {0}").format(field)
    )
    return f"{label}, {METHODS[settings['method']].label}" if field.startswith("bf_m") else label


def add_caption_rules(root: QgsRuleBasedRenderer.Rule, lines: Sequence[str]) -> None:
    for index in reversed(range(len(root.children()))):
        if root.children()[index].filterExpression() == _NO_FEATURE:
            root.removeChildAt(index)
    for index, line in enumerate(lines):
        root.insertChild(index, new_rule(None, _NO_FEATURE, line))


def _set_ranges(renderer: QgsGraduatedSymbolRenderer, lines: list[str], blank: QgsSymbol) -> None:
    for index in reversed(range(len(renderer.ranges()))):
        if renderer.ranges()[index].upperValue() == _NO_VALUE:
            renderer.deleteClass(index)
    blank.setOpacity(0)
    for index, line in enumerate(lines):
        renderer.addClassRange(QgsRendererRange(_NO_VALUE, _NO_VALUE, blank.clone(), line))
        renderer.moveClass(len(renderer.ranges()) - 1, index)
