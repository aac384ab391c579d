"""The account that is stored with a product's file, which stands over that of its layer.

A layer's own may be of an older project, of a duplicate, or have come with a pasted style.
"""

from __future__ import annotations

import json
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

from osgeo import gdal
from qgis.core import QgsMapLayer, QgsObjectCustomProperties, QgsVectorLayer
from qgis.PyQt.QtXml import QDomDocument

from ..layers.layer_notes import remember
from ..maps.caption import replace_caption
from ..maps.regional_styles import restyle_surface
from ..output import databases
from ..output.open_layers import data_file, layer_table
from .account import Account, account_of
from .kind import OUTPUT, kind_of
from .product import in_each_style

# Of a GeoTIFF. Release 1.1 wrote only the first.
FORMAT_TAG, ACCOUNT_TAG = "BASEFLOW_MAPPER_FORMAT", "BASEFLOW_MAPPER_ACCOUNT"


def reconcile(layer: QgsMapLayer) -> bool:
    """Gives a layer the account of its file, or none if that is no product. True if it changed."""
    account, kind, file = account_of(layer), kind_of(layer), data_file(layer)
    if not (account and kind):
        return False
    if isinstance(layer, QgsVectorLayer):
        ours = (field.name for field in kind.tables.get(OUTPUT, ()))
        is_product = any(layer.fields().lookupField(name) >= 0 for name in ours)
        stored = _in_style(file, layer_table(layer), account.stamp) if file else None
    else:
        tags = tags_of(layer)
        is_product = FORMAT_TAG in tags
        stored = Account.from_stored(json.loads(tags[ACCOUNT_TAG])) if ACCOUNT_TAG in tags else None
    if stored and stored.stamp != account.stamp:
        in_each_style(layer, lambda: _take_up(stored, layer))
        return True
    if not is_product:
        remember(layer, product=None)
    return not is_product


def tags_of(layer: QgsMapLayer) -> dict[str, str]:
    with suppress(RuntimeError):
        if layer.providerType() == "gdal" and (raster := gdal.Open(layer.source())):
            return dict(raster.GetMetadata())
    return {}


def _take_up(account: Account, layer: QgsMapLayer) -> None:
    account.attach_to(layer)
    if not isinstance(layer, QgsVectorLayer):
        restyle_surface(layer, account.caption)
    elif account.caption:
        replace_caption(layer, account.caption)


def _in_style(file: Path, table: str, stamp: str) -> Account | None:
    """The account in the style that we stored with a table, unless it has this stamp."""
    style = ""
    with suppress(OSError, ValueError):
        if file.suffix.lower() == ".gpkg":
            style = databases.our_style(file, table)
        elif file.suffix.lower() == ".shp":
            style = file.with_suffix(".qml").read_text("utf-8")
    if not style or (stamp and stamp in style):
        return None
    document, properties = QDomDocument(), QgsObjectCustomProperties()
    document.setContent(style)
    properties.readXml(document.documentElement())
    return account_of(SimpleNamespace(customProperty=properties.value))
