"""A map on a report's page, with its legend, scale bar and north arrow."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsLayerTreeLayer,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutMeasurement,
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
from ..figures import Units
from ..study.account import account_of
from .charts import Chart
from .page_styles import PageLayer, marks_explained, with_place_names
from .pages import MUTED, WIDTH, Pages, literal, text_format

_UNITS = QgsUnitTypes.DistanceUnit
_MOST_KM_FOR_STATES = 3000  # across; a wider map names countries
_LEGEND_WIDTH = 44
_MAP_WIDTH = WIDTH - _LEGEND_WIDTH


_ARROW = Chart(
    '<svg xmlns="http://www.w3.org/2000/svg" width="24" height="48" viewBox="0 0 24 48">'
    '<path d="M8 13V2l8 11V2" fill="none" stroke="#2b2f33" stroke-width="1.6"/>'
    '<path d="M12 17L4 46l8-7z" fill="#2b2f33" stroke="#2b2f33"/>'
    '<path d="M12 17l8 29-8-7z" fill="#ffffff" stroke="#2b2f33"/></svg>',
    6,
    12,
)


def add_map(
    pages: Pages,
    subjects: Sequence[PageLayer],
    base: Sequence[QgsMapLayer],
    crs: QgsCoordinateReferenceSystem,
    extent: QgsRectangle,
    height: float,
    units: Units,
) -> None:
    """Both lists run from the top down. The legend explains the subjects."""
    per_km = QgsUnitTypes.fromUnitToUnitFactor(_UNITS.DistanceKilometers, crs.mapUnits())
    named = (
        with_place_names(layer, extent.width() < _MOST_KM_FOR_STATES * per_km) for layer in base
    )
    styled = [*subjects, *filter(None, named)]
    item = QgsLayoutItemMap(pages.layout)
    pages.layout.addLayoutItem(item)
    pages.place(item, 0, _MAP_WIDTH, height)
    item.setCrs(crs)
    item.setLayers([*(one.layer for one in subjects), *base])
    item.setKeepLayerSet(True)
    item.setKeepLayerStyles(True)
    item.setLayerStyleOverrides({one.layer.id(): one.style for one in styled})
    item.setBackgroundColor(QColor("#ffffff"))
    item.zoomToExtent(extent)
    item.setFrameEnabled(True)
    item.setFrameStrokeWidth(QgsLayoutMeasurement(0.2))
    _add_legend(pages, item, subjects[::-1])
    _add_north_arrow(pages, item)
    pages.y += height
    _add_scale_bar(pages, item, units)
    pages.y += 9
    if marks := marks_explained(one.layer for one in subjects):
        pages.paragraph(marks, 7.5, colour=MUTED)


def _add_legend(pages: Pages, item: QgsLayoutItemMap, layers: Sequence[PageLayer]) -> None:
    legend = QgsLayoutItemLegend(pages.layout)
    legend.setLinkedMap(item)
    legend.setAutoUpdateModel(False)
    # Besides leaving out unused classes, this makes a reopened legend follow its map's styles.
    legend.setLegendFilterByMapEnabled(True)
    legend.model().setLayerStyleOverrides(item.layerStyleOverrides())
    root = legend.model().rootGroup()
    root.removeAllChildren()
    for one in layers:
        node = root.addLayer(one.layer)
        node.setCustomProperty("legend/title-label", literal(textwrap.fill(one.legend_title, 26)))
        if isinstance(one.layer, QgsRasterLayer) and account_of(one.layer):
            _leave_out_band_name(legend, node)
    styles = QgsLegendStyle.Style
    set_legend_font(legend, styles.Subgroup, text_format(8, bold=True))
    set_legend_font(legend, styles.SymbolLabel, text_format(7))
    legend.rstyle(styles.Symbol).setMargin(QgsLegendStyle.Side.Top, 0.8)
    legend.setSymbolWidth(5)
    legend.setSymbolHeight(3)
    legend.setBoxSpace(0)
    legend.setBackgroundEnabled(False)
    pages.layout.addLayoutItem(legend)
    pages.place(legend, _MAP_WIDTH + 3, _LEGEND_WIDTH - 3, item.rect().height())


def _leave_out_band_name(legend: QgsLayoutItemLegend, node: QgsLayerTreeLayer) -> None:
    labels = [
        entry.data(Qt.ItemDataRole.DisplayRole) for entry in legend.model().layerLegendNodes(node)
    ]
    if classes := [number for number, label in enumerate(labels) if " – " in label]:
        QgsMapLayerLegendUtils.setLegendNodeOrder(node, classes)
        legend.model().refreshLayerLegend(node)


def _add_north_arrow(pages: Pages, item: QgsLayoutItemMap) -> None:
    top = pages.y
    pages.y += 3
    arrow = pages.chart(_ARROW, _MAP_WIDTH - _ARROW.width - 4)
    arrow.setLinkedMap(item)
    arrow.setNorthMode(QgsLayoutItemPicture.NorthMode.TrueNorth)
    pages.y = top


def _add_scale_bar(pages: Pages, item: QgsLayoutItemMap, units: Units) -> None:
    unit, label = (
        (_UNITS.DistanceKilometers, "km") if units.is_metric else (_UNITS.DistanceMiles, "mi")
    )
    across = item.extent().width() * QgsUnitTypes.fromUnitToUnitFactor(item.crs().mapUnits(), unit)
    bar = QgsLayoutItemScaleBar(pages.layout)
    bar.setLinkedMap(item)
    bar.setStyle("Line Ticks Up")
    bar.setUnits(unit)
    bar.setUnitLabel(label)
    bar.setUnitsPerSegment(round_step(across / 12))
    bar.setNumberOfSegments(2)
    bar.setNumberOfSegmentsLeft(0)
    bar.setHeight(1.2)
    bar.setLabelBarSpace(1)
    bar.setTextFormat(text_format(7))
    pages.layout.addLayoutItem(bar)
    pages.place(bar, 0, 0, 0)
    bar.resizeToMinimumWidth()
