"""Maps of the results, as ordinary QGIS renderers that the user can go on editing."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from qgis.core import (
    QgsDiagramLayerSettings,
    QgsDiagramSettings,
    QgsFeatureRenderer,
    QgsLinearlyInterpolatedDiagramRenderer,
    QgsMapLayer,
    QgsPieDiagram,
    QgsProject,
    QgsRenderContext,
    QgsSingleSymbolRenderer,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSizeF
from qgis.PyQt.QtGui import QColor

from ...core.daily.spells import as_list
from ...core.declare.fields import EXCLUDE
from ...core.regional.chance import SIGNIFICANCE
from ...core.run.config import RunConfig
from ...core.topics.baseflow.methods import HEADLINE
from ...core.topics.catalogue import FIELDS
from ...core.topics.classes.codes import CLASS_KEYS, CLASS_LABELS
from ...i18n import tr
from ...palette import CLASS_COLOURS
from ..compat import new_rule
from ..figures import units_of
from ..layers.features import plain_request, value_of
from ..layers.in_use import ids_left_out
from ..layers.layer_notes import recall, remember
from ..layers.schema import has_results
from ..layers.stored_configs import stored_configs
from .caption import update_caption
from .doubt_marks import IS_SET_ASIDE
from .labels import follow_the_map
from .own_style import fingerprint, has_default_style, is_as_we_made_it, keep_style
from .symbols import (
    BFI_RAMP,
    GREY,
    LOW_FLOW_RAMP,
    NO_RESULT,
    RECHARGE_RAMP,
    SPREAD_RAMP,
    gauge_symbol,
    graduated,
    small_over_large,
    with_sample_rules,
)
from .trend_marks import SERIAL_P, p_expression

BFI_BREAKS = (0, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 1)
_SPREAD_BREAKS = (0, 0.05, 0.1, 0.15, 0.2, 0.3, 1)
AMOUNTS = {"q7_10_km2": LOW_FLOW_RAMP, "rch_mm_yr": RECHARGE_RAMP}
_PIE_MILLIMETRES = 6


def show_plain_gauges(layer: QgsVectorLayer) -> None:
    _apply(layer, QgsSingleSymbolRenderer(gauge_symbol(layer, "#ffffff", 2.4)), None)


def show_bfi(layer: QgsVectorLayer, field: str = "bfi", quantiles: bool = False) -> None:
    breaks = _quintiles(layer, field) if quantiles else BFI_BREAKS
    _apply(
        layer,
        graduated(layer, field, breaks, BFI_RAMP, "BFI"),
        [field, quantiles],
        breaks=list(breaks),
    )


def shown_bfi_field(layer: QgsVectorLayer) -> str:
    shows = (recall(layer, "style") or {}).get("shows")
    return str(shows[0]) if isinstance(shows, list) else "bfi"


def shown_map(layer: QgsVectorLayer) -> str:
    """The field behind the map that we made, or nothing if the style is the user's."""
    shows = (recall(layer, "style") or {}).get("shows") if is_as_we_made_it(layer) else None
    fields = {"disagreement": "bfi_spread", "trend": "bfi_trend", "classes": "pct_low"}
    return str(shows[0] if isinstance(shows, list) else fields.get(shows or "", shows or ""))


def has_quantiles(layer: QgsVectorLayer) -> bool:
    shows = (recall(layer, "style") or {}).get("shows")
    return isinstance(shows, list) and bool(shows[1])


def show_disagreement(layer: QgsVectorLayer) -> None:
    _apply(
        layer,
        graduated(layer, "bfi_spread", _SPREAD_BREAKS, SPREAD_RAMP, tr("Spread")),
        "disagreement",
    )


def show_amount(layer: QgsVectorLayer, field: str) -> None:
    """Maps one of AMOUNTS by its quintiles, with a legend in the user's units."""
    breaks, factor = _quintiles(layer, field), units_of(layer).factor(field)
    _apply(layer, graduated(layer, field, breaks, AMOUNTS[field], "", factor), field, breaks)


def show_trend(layer: QgsVectorLayer) -> None:
    p = p_expression(layer)
    clear, unclear = f"{p} < {SIGNIFICANCE}", f"{p} >= {SIGNIFICANCE}"
    root = new_rule()
    for label, rule, colour, size in (
        (tr("BFI rising (p < 0.05)"), f'"bfi_trend" > 0 AND {clear}', "#2166ac", 4.0),
        (tr("Rising, not significant"), f'"bfi_trend" > 0 AND {unclear}', "#b7d7ea", 3.0),
        (tr("No change"), '"bfi_trend" = 0', "#ffffff", 3.0),
        (tr("Falling, not significant"), f'"bfi_trend" < 0 AND {unclear}', "#fdd0a2", 3.0),
        (tr("BFI falling (p < 0.05)"), f'"bfi_trend" < 0 AND {clear}', "#d55e00", 4.0),
        (NO_RESULT, '"bfi_trend" IS NULL', GREY, 2.0),
    ):
        root.appendChild(new_rule(gauge_symbol(layer, colour, size), rule, label))
    _apply(layer, with_sample_rules(layer, root), "trend")


def show_class_shares(layer: QgsVectorLayer) -> None:
    pie = QgsDiagramSettings()
    pie.categoryAttributes = [f'coalesce("pct_{key}", 0)' for key in CLASS_KEYS]
    pie.categoryLabels = list(CLASS_LABELS)
    pie.categoryColors = [QColor(colour) for colour in CLASS_COLOURS]
    pie.size, pie.sizeType = (
        QSizeF(_PIE_MILLIMETRES, _PIE_MILLIMETRES),
        QgsUnitTypes.RenderUnit.RenderMillimeters,
    )
    pie.penColor, pie.penWidth = QColor("#333333"), 0.1
    # A gauge that is set aside gets a pie of size 0. Hiding it by a property crashes QGIS 3.22.
    renderer = QgsLinearlyInterpolatedDiagramRenderer()
    can_be_aside = layer.fields().lookupField(EXCLUDE.name) >= 0
    renderer.setClassificationAttributeIsExpression(True)
    renderer.setClassificationAttributeExpression(
        f"if({IS_SET_ASIDE}, 0, 1)" if can_be_aside else "1"
    )
    renderer.setLowerValue(0)
    renderer.setLowerSize(QSizeF(0, 0))
    renderer.setUpperValue(1)
    renderer.setUpperSize(pie.size)
    renderer.setDiagram(QgsPieDiagram())
    renderer.setDiagramSettings(pie)
    renderer.setAttributeLegend(True)
    placement = QgsDiagramLayerSettings()
    placement.setPlacement(QgsDiagramLayerSettings.Placement.OverPoint)
    root = new_rule()
    # It hides under the pie, but for the corners of a doubtful gauge's mark.
    root.appendChild(new_rule(gauge_symbol(layer, GREY, _PIE_MILLIMETRES), label=tr("Gauge")))
    _apply(layer, with_sample_rules(layer, root), "classes")
    layer.setDiagramRenderer(renderer)
    layer.setDiagramLayerSettings(placement)
    follow_the_map(layer)
    layer.emitStyleChanged()
    layer.legend().itemsChanged.emit()
    open_legend(layer)


def show_summary(
    layer: QgsVectorLayer, configs: Sequence[RunConfig], field: str, label: str
) -> None:
    """Polygons by the median of the gauges' `field`, which were analysed with `configs`."""
    is_index = field == "bfi" or field in HEADLINE
    breaks = BFI_BREAKS if is_index else _quintiles(layer, "bfi_median")
    caption = (
        tr("Median BFI")
        if is_index
        else tr("Median {0}").format(label if "BFI" in label else "").strip()
    )
    _apply(layer, graduated(layer, "bfi_median", breaks, BFI_RAMP, caption), "other")
    update_caption(layer, configs, field)


def style_after_run(layer: QgsVectorLayer) -> bool:
    """Shows the BFI unless that would replace a style of the user's. False if one was kept."""
    if is_as_we_made_it(layer):
        _redraw(layer)
        return True
    if not has_default_style(layer):
        return not layer.isSpatial() or _shows_results(layer)
    show_bfi(layer)
    return True


def redraw_if_outdated(layer: QgsVectorLayer) -> None:
    """When the layer gains the fields for marks, or gauges leave or join the quantiles."""
    ours = recall(layer, "style")
    if not (ours and ours["shows"] and is_as_we_made_it(layer)):
        return
    is_outdated = ours.get("marks", []) != _mark_fields(layer)
    if isinstance(shows := ours["shows"], list) and shows[1]:
        is_outdated |= ours.get("breaks") != _quintiles(layer, shows[0])
    elif isinstance(shows, str) and shows in AMOUNTS:
        is_outdated |= ours.get("breaks") != _quintiles(layer, shows)
        is_outdated |= ours.get("is_metric") != units_of(layer).is_metric
    if is_outdated:
        _redraw(layer)


def _redraw(layer: QgsVectorLayer) -> None:
    shows = recall(layer, "style")["shows"]
    if shows == "other":  # release 1.0 did not say which
        used = layer.renderer().usedAttributes(QgsRenderContext())
        shows = (
            "disagreement"
            if "bfi_spread" in used
            else "trend"
            if "bfi_trend" in used
            else "classes"
        )
    if isinstance(shows, str) and shows in AMOUNTS:
        if values_in_use(layer, shows):
            show_amount(layer, shows)
        else:  # its topic was unticked
            show_bfi(layer)
    elif isinstance(shows, str):
        {"disagreement": show_disagreement, "trend": show_trend, "classes": show_class_shares}[
            shows
        ](layer)
    else:
        show_bfi(layer, *shows or ())


def _mark_fields(layer: QgsVectorLayer) -> list[str]:
    names = "bf_quality", EXCLUDE.name, SERIAL_P
    return [name for name in names if layer.fields().lookupField(name) >= 0]


def _shows_results(layer: QgsVectorLayer) -> bool:
    return bool(layer.renderer().usedAttributes(QgsRenderContext()) & FIELDS.keys() - {"site_no"})


def _apply(
    layer: QgsVectorLayer,
    renderer: QgsFeatureRenderer,
    shows: object,
    breaks: list[float] | None = None,
) -> None:
    """`shows` is what to draw again after a run."""
    if not layer.isSpatial():
        return
    if shows and not (is_as_we_made_it(layer) or has_default_style(layer)):
        keep_style(layer)
    if (diagrams := layer.diagramRenderer()) and "pct_xlow" in "".join(
        diagrams.diagramAttributes()
    ):
        layer.setDiagramRenderer(None)
    layer.setRenderer(small_over_large(layer, renderer))
    remember(
        layer,
        style={
            "shows": shows,
            "fingerprint": fingerprint(layer),
            "marks": _mark_fields(layer),
            "breaks": breaks,
            "is_metric": shows in list(AMOUNTS) and units_of(layer).is_metric,
        },
        caption=None,
    )
    update_caption(layer, stored_configs(layer, in_use=True))
    follow_the_map(layer)
    layer.triggerRepaint()
    open_legend(layer)


def open_legend(layer: QgsMapLayer) -> None:
    if (node := QgsProject.instance().layerTreeRoot().findLayer(layer.id())) is not None:
        node.setExpanded(False)  # the node may count as open while its legend is shut
        node.setExpanded(True)


def values_in_use(layer: QgsVectorLayer, field: str) -> list[float]:
    features = layer.getFeatures(plain_request(layer.fields(), [field]))
    left_out = ids_left_out(layer) if has_results(layer.fields()) and field in FIELDS else ()
    values = [value_of(feature, field) for feature in features if feature.id() not in left_out]
    return [value for value in values if value is not None]


def _quintiles(layer: QgsVectorLayer, field: str) -> list[float]:
    known = values_in_use(layer, field)
    if not known:
        return list(BFI_BREAKS)
    breaks = sorted(set(as_list(np.percentile(known, range(0, 101, 20)))))
    return breaks if len(breaks) > 1 else breaks * 2
