"""Whether a layer's style is QGIS's default, ours as we made it, or the user's own."""

from __future__ import annotations

import hashlib

from qgis.core import QgsApplication, QgsSingleSymbolRenderer, QgsSymbol, QgsVectorLayer

from ...i18n import tr
from ..layers.layer_notes import recall

# Other properties are spelt differently once a project has been saved and opened.
_LOOKS = ("name", "size", "style", "outline_width", "outline_style", "line_width", "line_style")


def is_as_we_made_it(layer: QgsVectorLayer) -> bool:
    ours = recall(layer, "style")
    return bool(ours and ours["fingerprint"] == fingerprint(layer))


def has_default_style(layer: QgsVectorLayer) -> bool:
    """Whether the layer has QGIS's default symbol, in one of the colours that QGIS deals out."""
    renderer = layer.renderer()
    if (
        not isinstance(renderer, QgsSingleSymbolRenderer)
        or renderer.symbol().symbolLayerCount() != 1
    ):
        return False
    symbol, default = renderer.symbol(), QgsSymbol.defaultSymbol(layer.geometryType())
    offered = QgsApplication.colorSchemeRegistry().randomStyleColorScheme()
    if offered and symbol.color().name() not in {
        colour.name() for colour, _ in offered.fetchColors()
    }:
        return False
    own, usual = (one.symbolLayer(0).properties() for one in (symbol, default))
    return symbol.opacity() == 1 and all(own.get(key) == usual.get(key) for key in _LOOKS)


def fingerprint(layer: QgsVectorLayer) -> str:
    """A digest of the legend, which tells whether the user has edited our style.

    It is stored, so it must come out the same after the project is saved and opened.
    """
    renderer = layer.renderer()
    items = renderer.legendSymbolItems() if renderer else []
    parts = [
        (
            item.label(),
            symbol.color().name(),
            symbol.opacity(),
            symbol.symbolLayerCount(),
            *(
                str(symbol.symbolLayer(0).properties().get(key))
                for key in ("name", "size", "outline_width")
            ),
        )
        for item in items
        if (symbol := item.symbol()) and symbol.opacity()  # the caption has none
    ]
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def keep_style(layer: QgsVectorLayer) -> None:
    """Under the layer's Styles menu, so that nothing is lost."""
    manager = layer.styleManager()
    names = (
        tr("Before Baseflow Mapper {0}").format(number)
        for number in range(1, len(manager.styles()) + 2)
    )
    manager.addStyleFromLayer(next(name for name in names if name not in manager.styles()))
