"""Puts the credit and licence of each agency or collection into the metadata of a layer."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from qgis.core import QgsLayerMetadata, QgsVectorLayer

from ...core.sources.credits import Supplier, owners_of, suppliers_of
from ...i18n import tr
from .features import agencies_of, distinct_texts


def suppliers_in(layer: QgsVectorLayer) -> list[Supplier]:
    """Those that gave its flows; and on a layer that a search made, those that gave its gauges."""
    found = suppliers_of(distinct_texts(layer, "bf_source"))
    is_searched = layer.fields().lookupField("rec_years") >= 0
    return found + [one for one in agencies_of(layer) if is_searched and one not in found]


def credit_agencies(layer: QgsVectorLayer) -> None:
    before = layer.metadata()
    after = credited(before, suppliers_in(layer), distinct_texts(layer, "bf_source"))
    if (after.rights(), after.licenses()) != (before.rights(), before.licenses()):
        layer.setMetadata(after)


def credited(
    metadata: QgsLayerMetadata, suppliers: Iterable[Supplier], sources: Collection[str] = ()
) -> QgsLayerMetadata:
    """A copy, in which whatever they said stays. `sources` are values of bf_source."""
    copy, rights, licences = QgsLayerMetadata(metadata), metadata.rights(), metadata.licenses()
    for supplier in suppliers:
        owners = (tr("Data owner: {0}").format(one) for one in owners_of(supplier, sources))
        rights += [line for line in (supplier.credit, *owners) if line not in rights]
        licences += [supplier.licence] * (supplier.licence not in licences)
    copy.setRights(rights)
    copy.setLicenses(licences)
    return copy
