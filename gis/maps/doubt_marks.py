"""Marks doubtful gauges, and fades those that are set aside, on the symbols of any map.

Shape and outline both change, so that the marks need no eye for colour.
"""

from __future__ import annotations

from qgis.core import (
    QgsFields,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsProperty,
    QgsSimpleFillSymbolLayer,
    QgsSymbol,
    QgsSymbolLayer,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import Qt

from ...core.declare.fields import EXCLUDE
from ...core.topics.quality.rules import FAIR, POOR
from ...i18n import tr
from ...palette import QUALITY_COLOURS
from ..layers.features import plain_request, set_aside_for, value_of
from .shared_doubt import VARIABLE, shared_doubt

IS_SET_ASIDE = f"""coalesce(trim("{EXCLUDE.name}"), '') <> ''"""
_FADED_PERCENT = 22
_OUTLINE = "#333333"
# A marker's shape and growth, and the colour and width of any outline.
_LOOKS = {
    FAIR: ("diamond", 1.25, _OUTLINE, 0.35),
    POOR: ("triangle", 1.3, QUALITY_COLOURS[POOR], 0.7),
}


def mark_doubts(symbol: QgsSymbol, fields: QgsFields) -> None:
    """Makes `symbol` follow each feature's quality and bf_exclude, where the layer has them."""
    if fields.lookupField(EXCLUDE.name) >= 0:
        faded = QgsProperty.fromExpression(f"if({IS_SET_ASIDE}, {_FADED_PERCENT}, 100)")
        symbol.setDataDefinedProperty(QgsSymbol.Property.PropertyOpacity, faded)
    if _has_outlines(symbol, fields):
        hatch_doubtful_outlines(symbol)
    if fields.lookupField("bf_quality") < 0:
        return
    keys, plain = QgsSymbolLayer.Property, symbol.symbolLayer(0).properties()
    plain.setdefault("outline_style", "solid")  # a line calls it otherwise
    looks = {quality: _properties(symbol, quality) for quality in _LOOKS}
    for name, key in (
        ("name", keys.PropertyName),
        ("size", keys.PropertySize),
        ("outline_color", keys.PropertyStrokeColor),
        ("outline_width", keys.PropertyStrokeWidth),
        ("outline_style", keys.PropertyStrokeStyle),
    ):
        cases = [
            f"""WHEN "bf_quality" = '{q}'{_unless_shared(q, fields)} THEN '{own[name]}'"""
            for q, own in looks.items()
            if name in own
        ]
        if cases:
            # On NULL, QGIS keeps the look of the feature before. @value is the symbol's own, so
            # that it can still be restyled; the shape and the outline's style have no such value.
            own = f"'{plain[name]}'" if name in ("name", "outline_style") else "@value"
            rule = f"CASE {' '.join(cases)} ELSE {own} END"
            symbol.symbolLayer(0).setDataDefinedProperty(key, QgsProperty.fromExpression(rule))


def _unless_shared(quality: str, fields: QgsFields) -> str:
    """A fair gauge whose only doubt is that of all the others is drawn plain."""
    has_flags = fields.lookupField("bf_flags") >= 0
    return f' AND "bf_flags" IS NOT @{VARIABLE}' if quality == FAIR and has_flags else ""


def hatch_doubtful_outlines(symbol: QgsSymbol) -> None:
    # The hatching is off until a feature turns it on, so that the legend shows none.
    hatching = _hatching()
    hatching.setBrushStyle(Qt.BrushStyle.NoBrush)
    style = QgsProperty.fromExpression("""if("basin_flag" IS NULL, 'no', 'b_diagonal')""")
    hatching.setDataDefinedProperty(QgsSymbolLayer.Property.PropertyFillStyle, style)
    symbol.appendSymbolLayer(hatching)


def _hatching() -> QgsSymbolLayer:
    looks = {"style": "b_diagonal", "color": QUALITY_COLOURS[POOR], "outline_style": "no"}
    return QgsSimpleFillSymbolLayer.create(looks)


def _has_outlines(symbol: QgsSymbol, fields: QgsFields) -> bool:
    return isinstance(symbol, QgsFillSymbol) and fields.lookupField("basin_flag") >= 0


def legend_samples(plain: QgsSymbol, fields: QgsFields) -> list[tuple[str, QgsSymbol]]:
    """Labels and symbols that explain the marks. `plain` is an unmarked symbol."""
    samples = []
    if fields.lookupField("bf_quality") >= 0:
        for quality, label in ((FAIR, tr("Fair quality")), (POOR, tr("Poor quality"))):
            properties = plain.symbolLayer(0).properties() | _properties(plain, quality)
            if isinstance(plain, QgsLineSymbol):
                properties["line_style"] = properties["outline_style"]
            samples.append((label, type(plain).createSimple(properties)))
    if _has_outlines(plain, fields):
        samples.append((tr("Doubtful outline"), plain.clone()))
        samples[-1][1].appendSymbolLayer(_hatching())
    if fields.lookupField(EXCLUDE.name) >= 0:
        samples.append((tr("Set aside"), plain.clone()))
        samples[-1][1].setOpacity(_FADED_PERCENT / 100)
    return samples


def meanings_of_marks(layer: QgsVectorLayer) -> list[str]:
    """A sentence for each mark that some feature has, for a legend that shows only classes."""
    names, shared = ("bf_quality", "bf_flags", "basin_flag", "est_warn"), shared_doubt(layer)
    features = list(layer.getFeatures(plain_request(layer.fields(), (*names, EXCLUDE.name))))
    rows = [[value_of(feature, name) for name in names] for feature in features]
    if layer.fields().lookupField("est_warn") >= 0:
        return [tr("An orange outline marks an estimate with a warning.")] * any(r[3] for r in rows)
    is_points = layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry
    fair = (
        tr("A diamond marks a record of fair quality.")
        if is_points
        else tr("A dashed outline marks a record of fair quality.")
    )
    poor = tr("A red outline marks a record of poor quality.")
    needed = {
        fair: any(quality == FAIR and flags != shared for quality, flags, *_ in rows),
        poor: any(quality == POOR for quality, *_ in rows),
        tr("Hatching marks a doubtful outline."): any(row[2] for row in rows),
        tr("Faded gauges are set aside."): any(map(set_aside_for, features)),
    }
    return [meaning for meaning, is_needed in needed.items() if is_needed]


def _properties(symbol: QgsSymbol, quality: str) -> dict[str, str]:
    shape, growth, colour, width = _LOOKS[quality]
    outline = {"outline_color": colour, "outline_width": str(width)}
    if isinstance(symbol, QgsMarkerSymbol):
        return outline | {"name": shape, "size": f"{growth * symbol.size():.2f}"}
    if isinstance(symbol, QgsFillSymbol):
        return outline | {
            "outline_style": "dash" if quality == FAIR else "solid",
            "outline_width": str(2 * width),
        }
    return {"outline_style": "dash" if quality == FAIR else "dot"}  # a line's colour is its value
