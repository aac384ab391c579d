"""Keeps what the user has added to a product, or changed in it, when it is made again."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any

from qgis.core import QgsFeature, QgsFeatureRequest, QgsVectorLayer

from ...core.declare.fields import EXCLUDE, SITE_NO
from ...core.monitor import Monitor
from ...i18n import tr
from ..layers.features import name_field, value_of
from ..layers.in_use import Unfiltered
from ..layers.new_layers import free_path
from ..layers.schema import qgs_fields, renamed_aside
from ..layers.storage import stored_fields
from ..output.tables import Row, TableShape, write_geopackage
from .account import Account, account_of
from .product import TableProduct, contents_digest
from .snapshot import outline_text


class OwnEdits:
    """Make it on the main thread; `carry_to` runs in a task."""

    def __init__(self, layer: QgsVectorLayer) -> None:
        self._name = layer.name()
        self._account = account_of(layer) or Account("", "", "", [])
        self._features, provider = Unfiltered(layer), layer.dataProvider()
        self._keys = [provider.fields().at(index).name() for index in provider.pkAttributeIndexes()]
        self._table = TableShape(stored_fields(layer), layer.wkbType(), layer.crs())
        self._copy = free_path(tr("{0} before update").format(layer.name()))

    def carry_to(self, product: TableProduct, monitor: Monitor) -> None:
        """Added fields go over to the new rows. If anything else would be lost, a copy is kept."""
        features = list(self._features.features(QgsFeatureRequest()))
        names = product.table().fields.names()
        written = [*(self._account.columns or names), *self._keys]
        known = {cut for name in written for cut in (name.lower(), name.lower()[:10])}
        added = qgs_fields(f for f in self._table.fields if f.name().lower() not in known)
        taken = {name.lower() for name in names}
        product.carried = qgs_fields(renamed_aside(added, taken, taken))
        for values, _ in product.rows:
            values += [None] * len(added)
        # The place in a new row of each field that the user fills.
        places = {name: len(names) + number for number, name in enumerate(added.names())}
        if EXCLUDE.name in names and all(
            r.having is not None for r in product.account.readings.values()
        ):
            places[EXCLUDE.name] = names.index(EXCLUDE.name)  # gauges in use came without any

        old_keys, new_keys = self._row_keys(features, product.rows, names)
        theirs = [_filled(feature, list(places)) for feature in features]
        by_key = self._account.parked | dict(zip(old_keys, theirs, strict=False))
        for key, (values, _) in zip(new_keys, product.rows, strict=False):
            for name, value in by_key.pop(key, {}).items():
                if name in places:
                    values[places[name]] = value
        left = {key: own for key, own in by_key.items() if own}
        is_plain = all(
            isinstance(v, str | int | float) for own in left.values() for v in own.values()
        )
        if is_plain:
            product.account = dataclasses.replace(product.account, parked=left)
        if not is_plain or (any(theirs) and not old_keys) or self._is_edited(features):
            self._keep_copy(features, monitor)

    def _row_keys(
        self, features: Sequence[QgsFeature], rows: Sequence[Row], names: list[str]
    ) -> tuple[list[str], list[str]]:
        """Of the old rows and the new: sites, names or shapes, whichever tell them all apart."""
        choices = [
            ([value_of(f, name) for f in features], [row[names.index(name)] for row, _ in rows])
            for name in (SITE_NO.name, name_field(self._table.fields))
            if name in names
        ]
        choices.append(
            ([outline_text(f.geometry()) for f in features], [outline_text(s) for _, s in rows])
        )
        for old, new in choices:
            if all(all(keys) and len(set(map(str, keys))) == len(keys) for keys in (old, new)):
                return list(map(str, old)), list(map(str, new))
        return [], []

    def _is_edited(self, features: list[QgsFeature]) -> bool:
        names, digests = self._account.columns, self._account.contents.split()
        rows = (([value_of(f, name) for name in names], f.geometry()) for f in features)
        return bool(digests) and contents_digest(names, rows) not in digests  # 1.1 kept none

    def _keep_copy(self, features: list[QgsFeature], monitor: Monitor) -> None:
        names = self._table.fields.names()
        rows = (([feature[name] for name in names], feature.geometry()) for feature in features)
        write_geopackage(self._copy, self._table, rows, monitor=monitor)
        text = tr("'{0}' had edits of yours that an update cannot keep. They are saved in {1}.")
        monitor.warn(text.format(self._name, self._copy))


def _filled(feature: QgsFeature, names: list[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := value_of(feature, name)) is not None}
