"""Keeps what the user has added to a product, or changed in it, when it is made again."""

from __future__ import annotations

from collections import Counter
from typing import Any

from qgis.core import QgsFeature, QgsFeatureRequest, QgsGeometry, QgsVectorLayer

from ...core.declare.fields import EXCLUDE, SITE_NO
from ...core.monitor import Monitor
from ...i18n import tr
from ..compat import python_value
from ..layers.in_use import Unfiltered
from ..layers.new_layers import free_path
from ..layers.schema import qgs_fields
from ..layers.storage import stored_fields
from ..output.tables import TableShape, write_geopackage
from .account import account_of
from .product import TableProduct, contents_digest, outline_text


class OwnEdits:
    """Make it on the main thread; `carry_to` runs in a task."""

    def __init__(self, layer: QgsVectorLayer) -> None:
        self._name, self._account = layer.name(), account_of(layer)
        self._features, keys = Unfiltered(layer), layer.dataProvider().pkAttributeIndexes()
        self._keys = {layer.dataProvider().fields().at(index).name() for index in keys}
        self._table = TableShape(stored_fields(layer), layer.wkbType(), layer.crs())
        self._copy = free_path(tr("{0} before update").format(layer.name()))

    def carry_to(self, product: TableProduct, monitor: Monitor) -> None:
        """Added fields go over to the new rows. If anything else would be lost, a copy is kept."""
        features = list(self._features.features(QgsFeatureRequest()))
        names = [name.lower() for name in product.table().fields.names()]
        written = self._account.columns if self._account else []
        known = {*names, *map(str.lower, written), *self._keys}
        added = [field for field in self._table.fields if field.name().lower() not in known]
        product.carried = qgs_fields(added)

        site = names.index(SITE_NO.name) if SITE_NO.name in names else None
        new_keys = [_key(None if site is None else row[site], shape) for row, shape in product.rows]
        old_keys = [
            _key(None if site is None else _value(f, SITE_NO.name), f.geometry()) for f in features
        ]
        counts = Counter(old_keys) | Counter(new_keys)
        earlier = {key: f for key, f in zip(old_keys, features, strict=True) if counts[key] == 1}
        # A copy of gauges in use came with none set aside, so the user set these aside here.
        is_of_gauges_in_use = all(r.having is not None for r in product.account.readings.values())
        for key, (values, _) in zip(new_keys, product.rows, strict=True):
            old = earlier.get(key)
            values += [None if old is None else old[field.name()] for field in added]
            if old is not None and EXCLUDE.name in names and is_of_gauges_in_use:
                place = names.index(EXCLUDE.name)
                values[place] = _value(old, EXCLUDE.name) or values[place]

        matched = earlier.keys() & set(new_keys)
        is_any_lost = any(
            _value(feature, field.name()) is not None
            for key, feature in zip(old_keys, features, strict=True)
            if key not in matched
            for field in added
        )
        if is_any_lost or self._is_edited(features):
            self._keep_copy(features, monitor)

    def _is_edited(self, features: list[QgsFeature]) -> bool:
        if not (self._account and self._account.contents):
            return False  # release 1.1 kept nothing to tell by
        names = self._account.columns
        rows = (([_value(f, name) for name in names], f.geometry()) for f in features)
        return contents_digest(names, rows) != self._account.contents

    def _keep_copy(self, features: list[QgsFeature], monitor: Monitor) -> None:
        names = self._table.fields.names()
        rows = (([feature[name] for name in names], feature.geometry()) for feature in features)
        write_geopackage(self._copy, self._table, rows, monitor=monitor)
        text = tr("'{0}' had edits of yours that an update cannot keep. They are saved in {1}.")
        monitor.warn(text.format(self._name, self._copy))


def _value(feature: QgsFeature, name: str) -> Any:
    return python_value(feature[name]) if feature.fieldNameIndex(name) >= 0 else None


def _key(site: Any, shape: QgsGeometry) -> str:
    """What tells a row of the earlier version in the new."""
    return str(python_value(site) or outline_text(shape))
