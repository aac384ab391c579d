"""Which figure a map shows, and the labels of its gauges."""

from __future__ import annotations

from qgis.core import (
    QgsExpression,
    QgsPalLayerSettings,
    QgsRenderContext,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)

from ...core.declare.fields import FLOW, SITE_NO
from ...core.topics.catalogue import FIELDS
from ...i18n import tr
from ..figures import Units, units_of
from ..layers.features import name_field
from ..layers.layer_notes import recall, remember

NAME, SITE, FIGURE = "name", "site", "figure"
_FLOWS = {name for name, field in FIELDS.items() if field.unit == FLOW}
_BESIDE_A_DOT, _BESIDE_A_PIE = 1.8, 3.6  # mm; a label that would touch a pie is left out
LABELS = {
    "": tr("None"),
    NAME: tr("Names"),
    SITE: tr("Site numbers"),
    FIGURE: tr("The mapped figure"),
}


def mapped_field(layer: QgsVectorLayer) -> str:
    """The numeric field that the layer's style reads, whoever made it; or else the BFI."""
    used = layer.renderer().usedAttributes(QgsRenderContext()) if layer.renderer() else ()
    return str(
        next((f.name() for f in layer.fields() if f.isNumeric() and f.name() in used), "bfi")
    )


def decimals_of(field: str, units: Units) -> int:
    """For a figure that is mapped."""
    is_us = int(not units.is_metric)
    own = {"bfi_trend": 3, "rch_mm_yr": is_us, "q7_10_km2": 2 + is_us}
    return own.get(field, 3 if field in _FLOWS else 2)


def shown_labels(layer: QgsVectorLayer) -> str | None:
    """A key of LABELS, or None for labels of the user's own."""
    if not (layer.labelsEnabled() and layer.labeling()):
        return ""
    kind, expression = recall(layer, "labels") or (None, None)
    return kind if expression == layer.labeling().settings().fieldName else None


def label_gauges(layer: QgsVectorLayer, kind: str) -> None:
    if kind:
        field, units = mapped_field(layer), units_of(layer)
        value = f"{QgsExpression.quotedColumnRef(field)} * {units.factor(field)!r}"
        column = QgsExpression.quotedColumnRef
        expression = {
            NAME: column(name_field(layer.fields()) or SITE_NO.name),
            SITE: column(SITE_NO.name),
            FIGURE: f"format_number({value}, {decimals_of(field, units)})",
        }[kind]
        set_labels(layer, expression)
        _keep_labels_clear(layer)
        remember(layer, labels=[kind, expression])
    layer.setLabelsEnabled(bool(kind))
    layer.triggerRepaint()


def follow_the_map(layer: QgsVectorLayer) -> None:
    if shown_labels(layer) == FIGURE:
        label_gauges(layer, FIGURE)
    elif shown_labels(layer):
        _keep_labels_clear(layer)


def _keep_labels_clear(layer: QgsVectorLayer) -> None:
    labels = layer.labeling().settings()
    if labels.dist in (_BESIDE_A_DOT, _BESIDE_A_PIE):
        labels.dist = _BESIDE_A_PIE if layer.diagramsEnabled() else _BESIDE_A_DOT
        layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))


def set_labels(layer: QgsVectorLayer, expression: str, looks: QgsTextFormat | None = None) -> None:
    labels = QgsPalLayerSettings()
    labels.fieldName, labels.isExpression, labels.dist = expression, True, _BESIDE_A_DOT
    if looks is None:
        looks = QgsTextFormat()
        looks.setSize(7)
        looks.buffer().setEnabled(True)
        looks.buffer().setSize(0.6)
    labels.setFormat(looks)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)
