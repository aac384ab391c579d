"""Writes descriptors onto a layer, inside its edit session if one is open. Main thread only."""

from __future__ import annotations

from collections.abc import Generator, Mapping, Sequence

from qgis.core import QgsVectorLayer

from ...core.declare.fields import Field
from ...core.declare.topic import Values
from ...core.errors import BaseflowError
from ...i18n import tr
from ..compat import kind_of
from ..output.formats import cut_to_width
from . import storage
from .layer_notes import recall, remember
from .obstacles import obstacle_to
from .watcher import show_new_values

_ROWS_IN_A_STEP = 200


def clashing(layer: QgsVectorLayer, fields: Sequence[Field]) -> list[str]:
    """The user's own fields that have these names. Raises BaseflowError if it takes no values."""
    if obstacle := obstacle_to(layer, fields):
        text = tr("'{0}' cannot be changed. {1} Save it as a GeoPackage, and use that.")
        raise BaseflowError(text.format(layer.name(), obstacle))
    if layer.isEditable() and layer.editBuffer().addedFeatures():
        # QGIS 3.22 drops their values in fields that are made after them.
        text = tr("'{0}' has new features that are not saved. Save its edits first.")
        raise BaseflowError(text.format(layer.name()))
    held, stored = (
        [f for f in fields if layer.fields().lookupField(f.name) >= 0],
        storage.stored_fields(layer),
    )
    for field in held:
        place = stored.lookupField(field.name)
        if place < 0 or kind_of(stored.at(place)) is not field.kind:
            text = tr("'{0}' has a field '{1}' of another kind. Rename it, or the raster.")
            raise BaseflowError(text.format(layer.name(), field.name))
    return [f.name for f in held if f.name not in (recall(layer, "descriptor_fields") or ())]


def write_descriptors(
    layer: QgsVectorLayer, fields: Sequence[Field], values: Mapping[int, Values]
) -> Generator[float, None, None]:
    """Yields the percentage done. What could not be had never replaces a value."""
    ours = {*(recall(layer, "descriptor_fields") or ()), *(field.name for field in fields)}
    remember(layer, descriptor_fields=sorted(ours))
    try:
        while missing := [
            f for f in fields if storage.stored_fields(layer).lookupField(f.name) < 0
        ]:
            storage.add_fields(layer, missing, len(missing))
            layer.updateFields()
        stored, ids = storage.stored_fields(layer), list(values)
        places = {field.name: stored.lookupField(field.name) for field in fields}
        for start in range(0, len(ids), _ROWS_IN_A_STEP):
            changes = {
                id_: {
                    place: cut_to_width(v, stored.at(place).length()) if isinstance(v, str) else v
                    for name, v in values[id_].items()
                    if (place := places.get(name)) is not None
                }
                for id_ in ids[start : start + _ROWS_IN_A_STEP]
            }
            storage.change_values(layer, changes)
            yield 100 * start / len(ids)
    finally:
        show_new_values(layer)


def describe_descriptors(layer: QgsVectorLayer, fields: Sequence[Field], credit: str) -> None:
    for field in fields:
        layer.setFieldAlias(layer.fields().lookupField(field.name), field.alias(None))
    metadata = layer.metadata()
    if credit and credit not in metadata.rights():
        metadata.setRights([*metadata.rights(), credit])
        layer.setMetadata(metadata)
