"""QGIS's own world map."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from qgis.core import QgsApplication, QgsFillSymbol, QgsSingleSymbolRenderer, QgsVectorLayer

from ...i18n import tr
from ..layers.layer_notes import remember


def backdrop_layers() -> Iterator[QgsVectorLayer]:
    """From the bottom up."""
    world = Path(QgsApplication.pkgDataPath()) / "resources" / "data" / "world_map.gpkg"
    for table, name, style in (
        ("countries", tr("Countries"), {"color": "#f1efe9", "outline_color": "#b9b6ad"}),
        ("states_provinces", tr("States"), {"style": "no", "outline_color": "#a09d94"}),
    ):
        options = QgsVectorLayer.LayerOptions(False)
        layer = QgsVectorLayer(f"{world}|layername={table}", name, "ogr", options)
        if layer.isValid():
            symbol = QgsFillSymbol.createSimple(style | {"outline_width": "0.2"})
            layer.setRenderer(QgsSingleSymbolRenderer(symbol))
            layer.setReadOnly(True)
            remember(layer, backdrop=True)
            yield layer
