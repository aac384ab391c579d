"""A map on a report's page, with its scale bar and legend."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsLayerTreeLayer,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemScaleBar,
    QgsLayoutMeasurement,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayer,
    QgsMapLayerLegendUtils,
    QgsRasterLayer,
    QgsRectangle,
    QgsUnitTypes,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from ...core.daily.axes import round_step
from ..compat import set_legend_font
from ..study.account import account_of
from .pages import WIDTH, Pages, literal, text_format

_LEGEND_WIDTH = 52
_MAP_WIDTH = WIDTH - _LEGEND_WIDTH


def add_map(
    pages: Pages,
    layers: Sequence[QgsMapLayer],
    explained: Sequence[QgsMapLayer],
    crs: QgsCoordinateReferenceSystem,
    extent: QgsRectangle,
    height: float,
) -> None:
    """Of `layers`, from the top down. The legend has those that are `explained`."""
    item = QgsLayoutItemMap(pages.layout)
    pages.layout.addLayoutItem(item)
    pages.place(item, 0, _MAP_WIDTH, height)
    item.setCrs(crs)
    item.setLayers(list(layers))
    item.setKeepLayerSet(True)
    item.setBackgroundColor(QColor("#ffffff"))
    item.zoomToExtent(extent)
    item.setFrameEnabled(True)
    item.setFrameStrokeWidth(QgsLayoutMeasurement(0.2))
    legend_height = _add_legend(pages, item, explained)
    pages.y += height
    _add_scale_bar(pages, item)
    pages.y += max(9, legend_height - height)


def _add_legend(pages: Pages, item: QgsLayoutItemMap, layers: Sequence[QgsMapLayer]) -> float:
    """Gives its height."""
    legend = QgsLayoutItemLegend(pages.layout)
    legend.setLinkedMap(item)
    legend.setAutoUpdateModel(False)
    root = legend.model().rootGroup()
    root.removeAllChildren()
    for layer in layers:
        node = root.addLayer(layer)
        node.setCustomProperty("legend/title-label", literal(layer.name()))
        if isinstance(layer, QgsRasterLayer) and account_of(layer):
            _keep_only_classes(legend, node)
    styles = QgsLegendStyle.Style
    set_legend_font(legend, styles.Subgroup, text_format(8, bold=True))
    set_legend_font(legend, styles.SymbolLabel, text_format(7))
    legend.rstyle(styles.Symbol).setMargin(QgsLegendStyle.Side.Top, 0.8)
    legend.setSymbolWidth(5)
    legend.setSymbolHeight(3)
    legend.setBoxSpace(0)
    legend.setBackgroundEnabled(False)
    pages.layout.addLayoutItem(legend)
    size = QgsLegendRenderer(legend.model(), legend.legendSettings()).minimumSize()
    pages.place(legend, _MAP_WIDTH + 3, _LEGEND_WIDTH - 3, size.height())
    return float(size.height())


def _keep_only_classes(legend: QgsLayoutItemLegend, node: QgsLayerTreeLayer) -> None:
    """A surface's band name and caption would print as classes. The page says as much."""
    labels = [
        entry.data(Qt.ItemDataRole.DisplayRole) for entry in legend.model().layerLegendNodes(node)
    ]
    if classes := [number for number, label in enumerate(labels) if " – " in label]:
        QgsMapLayerLegendUtils.setLegendNodeOrder(node, classes)
        legend.model().refreshLayerLegend(node)


def _add_scale_bar(pages: Pages, item: QgsLayoutItemMap) -> None:
    kilometres = QgsUnitTypes.DistanceUnit.DistanceKilometers
    across = item.extent().width() * QgsUnitTypes.fromUnitToUnitFactor(
        item.crs().mapUnits(), kilometres
    )
    bar = QgsLayoutItemScaleBar(pages.layout)
    bar.setLinkedMap(item)
    bar.setStyle("Line Ticks Up")
    bar.setUnits(kilometres)
    bar.setUnitLabel("km")
    bar.setUnitsPerSegment(round_step(across / 12))
    bar.setNumberOfSegments(2)
    bar.setNumberOfSegmentsLeft(0)
    bar.setHeight(1.2)
    bar.setLabelBarSpace(1)
    bar.setTextFormat(text_format(7))
    pages.layout.addLayoutItem(bar)
    pages.place(bar, 0, 0, 0)
    bar.resizeToMinimumWidth()
