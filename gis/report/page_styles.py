"""The style that each page of a report gives its layers, whatever the project shows."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import (
    QgsGraduatedSymbolRenderer,
    QgsMapLayer,
    QgsMapLayerStyle,
    QgsSingleBandPseudoColorRenderer,
    QgsTextFormat,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtGui import QColor

from ...core.monitor import Monitor
from ...i18n import tr
from ..figures import Units
from ..layers.in_use import reading_rows
from ..layers.layer_notes import recall
from ..layers.stored_configs import stored_configs
from ..maps import styles
from ..maps.caption import caption_lines, caption_of
from ..maps.doubt_marks import meanings_of_marks
from ..maps.labels import label_gauges, set_labels
from ..maps.own_style import has_default_style, is_as_we_made_it

OWN_STYLE = "own"
# Scripts choose them by position, so a new one goes at the end.
GAUGE_MAPS = {
    "bfi": tr("Baseflow index"),
    "q7_10_km2": tr("Low flow (7Q10)"),
    "rch_mm_yr": tr("Recharge"),
    "bfi_trend": tr("Trend in annual BFI"),
    "bfi_spread": tr("Disagreement between methods"),
    OWN_STYLE: tr("The gauges as styled now"),
}
_MOST_CELLS_ACROSS = 1000


@dataclass(frozen=True)
class PageLayer:
    layer: QgsMapLayer
    style: str  # as XML
    legend_title: str = ""


def possible_maps(gauges: QgsVectorLayer) -> list[str]:
    """The keys of GAUGE_MAPS for which some gauge in use has a value."""
    fields = gauges.fields()
    return [
        name
        for name in GAUGE_MAPS
        if name == OWN_STYLE
        or (fields.lookupField(name) >= 0 and styles.values_in_use(gauges, name))
    ]


def usual_maps(gauges: QgsVectorLayer) -> list[str]:
    is_users = not (is_as_we_made_it(gauges) or has_default_style(gauges))
    wanted = ("bfi", *styles.AMOUNTS, *[OWN_STYLE] * is_users)
    return [name for name in possible_maps(gauges) if name in wanted]


def gauges_styled(gauges: QgsVectorLayer, name: str, units: Units, labels: str) -> PageLayer:
    """`name` is a key of GAUGE_MAPS, and `labels` one of LABELS."""
    if name == OWN_STYLE:
        return as_styled(gauges)
    shows: dict[str, Callable[[QgsVectorLayer], None]] = {
        "bfi": styles.show_bfi,
        "bfi_trend": styles.show_trend,
        "bfi_spread": styles.show_disagreement,
    }
    with _copy_of(gauges) as copy:
        shows.get(name, partial(styles.show_amount, field=name))(copy)
        label_gauges(copy, labels)
        _hide_outdated(copy, gauges)
        if not labels:  # so that the names of places keep clear of the gauges
            set_labels(copy, "''")
        return PageLayer(gauges, _xml_of(copy), units.heading(name))


def map_remark(gauges: QgsVectorLayer, name: str) -> str:
    """The method and the period behind one of GAUGE_MAPS."""
    if name == OWN_STYLE:
        return "  ·  ".join(caption_of(gauges))
    configs = stored_configs(gauges, in_use=True)
    lines = caption_lines(configs, name, not Units.of_runs(configs).is_metric)
    return "  ·  ".join([*lines, *[tr("Classes are quintiles")] * (name in styles.AMOUNTS)])


def _hide_outdated(copy: QgsVectorLayer, gauges: QgsVectorLayer) -> None:
    """Their results are of another site or area, and the report says that it leaves them out."""
    ids = [str(row.feature_id) for row in reading_rows(gauges, "")(Monitor()) if row.outdated]
    if not ids:
        return
    is_shown, renderer = f"$id NOT IN ({', '.join(ids)})", copy.renderer().clone()
    if isinstance(renderer, QgsGraduatedSymbolRenderer):
        renderer.setClassAttribute(f"if({is_shown}, {renderer.classAttribute()}, NULL)")
    else:
        renderer.rootRule().setFilterExpression(is_shown)
    copy.setRenderer(renderer)


def marks_explained(layers: Iterable[QgsMapLayer]) -> str:
    """Says what the marks on these layers mean, of those that some feature has."""
    meanings = [
        meaning
        for layer in layers
        if isinstance(layer, QgsVectorLayer)
        for meaning in meanings_of_marks(layer)
    ]
    return " ".join(dict.fromkeys(meanings))


def as_styled(layer: QgsMapLayer) -> PageLayer:
    """With its present style. A surface loses the classes that no cell falls in."""
    with _copy_of(layer) as copy:
        if not isinstance(copy, QgsVectorLayer) and recall(copy, "product"):
            _keep_cell_classes_in_use(copy)
        return PageLayer(layer, _xml_of(copy), layer.name())


def with_place_names(layer: QgsMapLayer, shows_states: bool) -> PageLayer | None:
    """For a layer of the world map that has no labels yet: its states, or else its countries."""
    if not recall(layer, "backdrop") or layer.labelsEnabled():
        return None
    if shows_states != (layer.fields().lookupField("admin") >= 0):
        return None
    looks = QgsTextFormat()
    looks.setSize(6.5)
    looks.setColor(QColor("#6a675f"))
    looks.buffer().setEnabled(True)
    looks.buffer().setSize(0.4)
    looks.buffer().setOpacity(0.6)
    with _copy_of(layer) as copy:
        set_labels(copy, 'upper("name")', looks)
        settings = copy.labeling().settings()
        settings.placement, settings.priority = type(settings).Placement.Horizontal, 1
        settings.minFeatureSize = 12
        copy.setLabeling(type(copy.labeling())(settings))
        return PageLayer(layer, _xml_of(copy))


@contextmanager
def _copy_of(layer: QgsMapLayer) -> Iterator[Any]:
    copy = layer.clone()
    try:
        if isinstance(layer, QgsVectorLayer) and layer.isModified():
            _repeat_edits(layer, copy)
        yield copy
    finally:
        sip.delete(copy)


def _repeat_edits(layer: QgsVectorLayer, copy: QgsVectorLayer) -> None:
    """A clone lacks what is not saved yet, such as the results of a run in an edit session."""
    edits = layer.editBuffer()
    copy.startEditing()
    copy.deleteAttributes(edits.deletedAttributeIds())
    for field in edits.addedAttributes():
        copy.addAttribute(field)
    copy.deleteFeatures(list(edits.deletedFeatureIds()))
    for feature_id, values in edits.changedAttributeValues().items():
        copy.changeAttributeValues(feature_id, values)
    copy.addFeatures(list(edits.addedFeatures().values()))


def _xml_of(layer: QgsMapLayer) -> str:
    style = QgsMapLayerStyle()
    style.readFromLayer(layer)
    return str(style.xmlData())


def _keep_cell_classes_in_use(layer: QgsMapLayer) -> None:
    if not isinstance(layer.renderer(), QgsSingleBandPseudoColorRenderer):
        return
    renderer, raster = layer.renderer().clone(), gdal.Open(layer.source())
    size = (min(side, _MOST_CELLS_ACROSS) for side in (raster.RasterXSize, raster.RasterYSize))
    read = raster.GetRasterBand(renderer.usesBands()[0]).ReadRaster(
        0, 0, raster.RasterXSize, raster.RasterYSize, *size
    )
    cells = np.frombuffer(read, np.float32)
    classes = renderer.shader().rasterShaderFunction()
    if classes.colorRampType() == classes.Type.Discrete and len(cells := cells[cells >= 0]):
        items = classes.colorRampItemList()
        first, last = np.searchsorted([item.value for item in items], [cells.min(), cells.max()])
        classes.setColorRampItemList(items[first : last + 1])
        layer.setRenderer(renderer)
