"""Writes results onto a layer, inside its edit session if one is open. Main thread only."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsField, QgsFields, QgsVectorDataProvider, QgsVectorLayer

from ...core.declare.fields import RUN, SITE_NO, Field
from ...core.errors import BaseflowError
from ...core.run.config import RunConfig
from ...core.sources.gauge import GAUGE_FIELDS
from ...core.topics.catalogue import FIELDS, fields_of, topics_on
from ...i18n import tr
from .layer_notes import recall, remember
from .schema import cut_to_width, has_results, qgs_field, result_names
from .stored_configs import config_text, distinct_texts, layer_file

_SHAPEFILE = "ESRI Shapefile"
# Other formats are rewritten whole on each change, and lose their types or the user's formatting.
_UPDATABLE_FILES = {"GPKG", _SHAPEFILE, "SQLite", "OpenFileGDB", "FileGDB"}

Row = tuple[int, dict[str, Any]]  # a feature's id and its attributes


def accepts_results(layer: QgsVectorLayer) -> bool:
    provider, can = layer.dataProvider(), QgsVectorDataProvider.Capability
    if layer.readOnly() or (
        layer.providerType() == "ogr" and layer.storageType() not in _UPDATABLE_FILES
    ):
        return False
    return all(
        provider.capabilities() & needed
        for needed in (can.AddAttributes, can.ChangeAttributeValues)
    )


def our_fields(layer: QgsVectorLayer) -> set[str]:
    """The names of the layer's fields that hold our results."""
    present = {name.lower() for name in layer.fields().names()}
    made = recall(layer, "fields")
    if made is not None and "bf_status" in present:
        return present & set(made)
    # A result file opened in another project is known by its status and run fields.
    return result_names(layer.fields()) if has_results(layer.fields()) else set()


def clashing_fields(layer: QgsVectorLayer, config: RunConfig) -> set[str]:
    """The user's own fields that have the name of one that this run writes."""
    written = fields_of(topics_on(config.settings))
    return (result_names(layer.fields()) & written.keys()) - our_fields(layer)


def delete_fields(layer: QgsVectorLayer, names: set[str]) -> None:
    for name in names:
        index = layer.fields().lookupField(name)
        if layer.fields().fieldOrigin(index) == QgsFields.FieldOrigin.OriginExpression:
            layer.removeExpressionField(index)
        elif layer.isEditable():
            layer.deleteAttribute(index)
        else:
            layer.dataProvider().deleteAttributes([layer.dataProvider().fields().lookupField(name)])
            layer.updateFields()
    if left := names & result_names(layer.fields()):
        raise BaseflowError(
            tr("The fields {0} cannot be replaced. Write to a copy instead.").format(
                ", ".join(sorted(left))
            )
        )


def shared_unit(layer: QgsVectorLayer, default: str | None = None) -> str | None:
    """The unit of all the layer's flows; None if runs have mixed them."""
    units = distinct_texts(layer, "flow_unit")
    return default if not units else units[0] if len(units) == 1 else None


def label_fields(layer: QgsVectorLayer, unit: str | None = None) -> None:
    """Gives our fields their aliases, unless the user has chosen others."""
    unit = shared_unit(layer, unit)
    ours = our_fields(layer)
    for field in (FIELDS[name] for name in FIELDS if name in ours):
        index = layer.fields().lookupField(field.name)
        alias = layer.attributeAlias(index)
        if (not alias or alias.startswith(field.label)) and alias != field.alias(unit):
            layer.setFieldAlias(index, field.alias(unit))


def label_gauge_fields(layer: QgsVectorLayer) -> None:
    for field in GAUGE_FIELDS:
        layer.setFieldAlias(layer.fields().lookupField(field.name), field.alias(None))


class ResultWriter:
    """The layer is passed to each call, because it may be removed between calls."""

    def __init__(self, config: RunConfig) -> None:
        self._config = config
        self._fields = fields_of(topics_on(config.settings))

    def add_fields(self, layer: QgsVectorLayer, at_most: int) -> bool:
        """Adds some of the missing fields. False if none was missing."""
        missing = self._missing(layer.fields())
        if not missing:
            return False
        remember(layer, fields=sorted(our_fields(layer) | {field.name for field in missing}))
        is_shapefile, provider = layer.storageType() == _SHAPEFILE, layer.dataProvider()
        if layer.isEditable():
            layer.beginEditCommand(tr("Add baseflow fields"))
            is_added = all(
                layer.addAttribute(_bare(field, is_shapefile)) for field in missing[:at_most]
            )
            layer.endEditCommand()
        else:
            lacking = [field for field in self._missing(provider.fields()) if field in missing]
            provider.addAttributes([_bare(field, is_shapefile) for field in lacking[:at_most]])
            is_added = not set(lacking[:at_most]) & set(self._missing(provider.fields()))
            # Only once at the end, since each time an open attribute table is loaded anew.
            if len(lacking) <= at_most or not is_added:
                layer.updateFields()
        if not is_added:
            raise _refused(layer)
        return True

    def write(self, layer: QgsVectorLayer, rows: Sequence[Row]) -> None:
        fields = layer.fields() if layer.isEditable() else layer.dataProvider().fields()
        names = our_fields(layer) - (
            {SITE_NO.name} if self._config.site_field.lower() == SITE_NO.name else set()
        )
        columns = {
            name: index
            for index, name in enumerate(map(str.lower, fields.names()))
            if name in names
        }
        widths = {
            name: fields.at(index).length()
            for name, index in columns.items()
            if FIELDS[name].kind is str
        }
        config = config_text(self._config, widths.get(RUN.name, 0), layer_file(layer))
        changes = {}
        for feature_id, attributes in rows:
            values = dict.fromkeys(columns) | attributes | {RUN.name: config}
            values |= {name: cut_to_width(values[name], width) for name, width in widths.items()}
            changes[feature_id] = {index: values[name] for name, index in columns.items()}

        if layer.isEditable():
            layer.beginEditCommand(tr("Write baseflow results"))
            for feature_id, new in changes.items():
                old = layer.getFeature(feature_id)
                if old.isValid():  # it may have been deleted since the run began
                    layer.changeAttributeValues(feature_id, new, dict(enumerate(old.attributes())))
            layer.endEditCommand()
        elif not layer.dataProvider().changeAttributeValues(changes):
            raise _refused(layer)

    def _missing(self, fields: QgsFields) -> list[Field]:
        present = {name.lower() for name in fields.names()}
        return [field for name, field in self._fields.items() if name not in present]


def _bare(field: Field, is_shapefile: bool) -> QgsField:
    """The field without its alias, since QGIS cannot commit one that its file does not keep."""
    made = qgs_field(field, None, is_shapefile)
    made.setAlias("")
    return made


def _refused(layer: QgsVectorLayer) -> BaseflowError:
    return BaseflowError(
        tr(
            "The results could not be written to '{0}' ({1}). Close other programs that use it, or "
            "save it as a GeoPackage, then run again."
        ).format(
            layer.name(), "; ".join(layer.dataProvider().errors()[-1:]) or tr("no reason given")
        )
    )
