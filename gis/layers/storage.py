"""Changes a layer's fields and values in the way that its storage needs. Main thread only."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from qgis.core import QgsFeatureRequest, QgsField, QgsFields, QgsVectorLayer

from ...core.declare.fields import Field
from ...core.errors import BaseflowError
from ...i18n import tr
from ..compat import kind_of, python_value
from ..output import dbase
from ..output.causes import known_cause
from ..output.open_layers import data_file
from ..output.scratch import lack_of_room
from .schema import qgs_field

SHAPEFILE = "ESRI Shapefile"
# A database offers several types for each kind of value. These neither cut nor round.
_BEST_TYPES = {
    str: ("text", "nvarchar(max)", "ntext", "nclob", "clob"),
    int: ("int4", "integer", "int", "bigint"),
    float: ("double precision", "float", "double", "binary_double"),
}

Changes = Mapping[int, Mapping[int, Any]]  # by feature id, and then by the field's place


def stored_fields(layer: QgsVectorLayer) -> QgsFields:
    """Those whose places `change_values` takes."""
    return layer.fields() if layer.isEditable() else layer.dataProvider().fields()


def add_fields(layer: QgsVectorLayer, fields: Sequence[Field], at_most: int) -> list[str]:
    """Makes some of them, and gives their names. The layer's `updateFields` must follow."""
    provider, table = layer.dataProvider(), dbase.table_file(layer)
    new = [_native_field(field, layer) for field in fields]
    provider.clearErrors()
    if layer.isEditable():
        for made in new:
            layer.addAttribute(made)
    elif table:
        dbase.change_fields(layer, table, new)
    else:
        provider.addAttributes(new[:at_most])
    held = stored_fields(layer)
    if not (added := [made.name() for made in new if held.lookupField(made.name()) >= 0]):
        raise _refused(layer)
    return added


def delete_fields(layer: QgsVectorLayer, names: set[str]) -> None:
    for name in names:
        index = layer.fields().lookupField(name)
        if index < 0:
            continue
        if layer.fields().fieldOrigin(index) == QgsFields.FieldOrigin.OriginExpression:
            layer.removeExpressionField(index)
        elif layer.isEditable():
            layer.deleteAttribute(index)
    places = sorted({layer.dataProvider().fields().lookupField(name) for name in names} - {-1})
    if places and not layer.isEditable():
        if table := dbase.table_file(layer):
            dbase.change_fields(layer, table, [], places)
        else:
            layer.dataProvider().deleteAttributes(places)
        layer.updateFields()
    if left := names & {name.lower() for name in layer.fields().names()}:
        text = tr("The fields {0} cannot be replaced. Write to a copy instead.")
        raise BaseflowError(text.format(", ".join(sorted(left))))


def change_values(layer: QgsVectorLayer, changes: Changes) -> None:
    """In the edit session if one is open. Otherwise they are stored, and read back."""
    request, provider = QgsFeatureRequest().setFilterFids(list(changes)), layer.dataProvider()
    request.setFlags(QgsFeatureRequest.Flag.NoGeometry)
    provider.clearErrors()
    if layer.isEditable():
        for feature in list(layer.getFeatures(request)):
            old = dict(enumerate(feature.attributes()))
            new = {i: v for i, v in changes[feature.id()].items() if v != python_value(old[i])}
            if new and not layer.changeAttributeValues(feature.id(), new, old):
                raise _refused(layer)
        return
    if not provider.changeAttributeValues(changes):
        raise _refused(layer)
    for feature in provider.getFeatures(request):
        held = feature.attributes()
        if not all(_is_kept(value, held[i]) for i, value in changes[feature.id()].items()):
            raise _refused(layer)


def _is_kept(written: Any, held: Any) -> bool:
    """A format may round a number, and cut or recode text."""
    if isinstance(written, int | float):
        is_number = isinstance(held, int | float)
        return is_number and math.isclose(written, held, rel_tol=1e-3, abs_tol=1e-3)
    return bool(written) == bool(python_value(held)) and (bool(written) or held != 0)


def _native_field(field: Field, layer: QgsVectorLayer) -> QgsField:
    """As the storage will report it, since QGIS refuses to save a field that comes back changed."""
    made = qgs_field(field, None, layer.storageType() == SHAPEFILE)
    made.setAlias("")
    if layer.providerType() in ("ogr", "memory"):  # which choose the type themselves
        return made
    offered = {
        native.mTypeName.lower(): QgsField(field.name, native.mType, native.mTypeName)
        for native in layer.dataProvider().nativeTypes()
    }
    fitting = {name: one for name, one in offered.items() if kind_of(one) is field.kind}
    best = [fitting[name] for name in _BEST_TYPES[field.kind] if name in fitting]
    made = next(
        iter([*best, *(one for one in fitting.values() if one.type() == made.type())]), made
    )
    if layer.providerType() == "postgres":
        made.setLength(-1)
    return made


def _refused(layer: QgsVectorLayer) -> BaseflowError:
    said = " ".join(" ".join(layer.dataProvider().errors()[-1:]).split())
    file = data_file(layer)
    if not (cause := known_cause((file and lack_of_room(file)) or OSError(said))):
        text = tr("Its storage said: {0}") if said else tr("Its storage did not keep the values.")
        cause = text.format(said) + " " + tr("Save the layer as a GeoPackage, and use that.")
    return BaseflowError(tr("'{0}' could not be changed. {1}").format(layer.name(), cause))
