"""Why a layer cannot take our values, found before any work is done."""

from __future__ import annotations

import os
from collections.abc import Iterable

from qgis.core import (
    QgsProviderConnectionException,
    QgsProviderRegistry,
    QgsVectorDataProvider,
    QgsVectorLayer,
)

from ...core.declare.fields import Field
from ...core.topics.catalogue import FIELDS
from ...i18n import tr
from ..output import dbase
from ..output.open_layers import data_file
from ..output.scratch import takes_files
from .ownership import our_fields
from .storage import SHAPEFILE

# Other formats are rewritten whole on each change, and lose their types or the user's formatting.
_UPDATABLE_FILES = {"GPKG", SHAPEFILE, "SQLite", "OpenFileGDB", "FileGDB"}
_TABLE_KINDS = ("r", "p")  # in PostgreSQL's catalogue: plain and partitioned
_RIGHTS = """
    SELECT relkind::text, has_table_privilege(oid, 'UPDATE'), pg_has_role(relowner, 'USAGE')
    FROM pg_class WHERE oid = to_regclass('{0}')
"""


def obstacle_to(layer: QgsVectorLayer, fields: Iterable[Field]) -> str:
    """A sentence on why values cannot be written to these fields. Empty if they can."""
    fields, provider = list(fields), layer.dataProvider()
    needs_fields = any(layer.fields().lookupField(field.name) < 0 for field in fields)
    can, file = QgsVectorDataProvider.Capability, data_file(layer)
    if layer.readOnly():
        return tr("It is marked as read-only in the project's properties.")
    if layer.providerType() == "postgres" and (reason := _in_postgres(layer, needs_fields)):
        return reason
    if layer.providerType() in ("ogr", "delimitedtext") and (reason := _in_file(layer)):
        return reason
    if not provider.capabilities() & can.ChangeAttributeValues:
        if file and not (os.access(file, os.W_OK) and takes_files(file.parent)):
            return tr("Its file or folder is read-only.")
        return tr("It is a view, or another kind of layer whose values QGIS cannot change.")
    if needs_fields and not provider.capabilities() & can.AddAttributes:
        return tr("QGIS cannot add fields to it.")
    if numbers_stored_as_text(layer) & {field.name for field in fields}:
        return tr("It stores the numbers of its results as text, so they would sort wrongly.")
    return ""


def numbers_stored_as_text(layer: QgsVectorLayer) -> set[str]:
    """Releases up to 1.1 made such fields in SpatiaLite."""
    texts = {field.name().lower() for field in layer.fields() if not field.isNumeric()}
    return {name for name in our_fields(layer) & texts if FIELDS[name].kind in (int, float)}


def _in_file(layer: QgsVectorLayer) -> str:
    kind = layer.storageType() if layer.providerType() == "ogr" else "CSV"
    if kind not in _UPDATABLE_FILES:
        return tr("A {0} file cannot be changed safely in place.").format(kind)
    if kind == SHAPEFILE and not dbase.table_file(layer):
        return tr("The shapefile lies in an archive, or has no .dbf file.")
    return ""


def _in_postgres(layer: QgsVectorLayer, needs_fields: bool) -> str:
    uri = layer.dataProvider().uri()
    if uri.table().startswith("("):
        return tr("It is the result of a query, and not a table.")
    name = uri.quotedTablename().replace("'", "''")
    try:
        database = QgsProviderRegistry.instance().providerMetadata("postgres")
        rights = database.createConnection(layer.source(), {}).executeSql(_RIGHTS.format(name))
    except QgsProviderConnectionException:
        rights = []
    for kind, may_update, may_alter in rights:
        if kind not in _TABLE_KINDS and (needs_fields or not may_update):
            return tr("It is a view, which cannot be given new fields.")
        if not may_update:
            return tr("Your database role may not update it.")
        if needs_fields and not may_alter:
            return tr("Your database role may update it, but only its owner can add fields.")
    if not layer.primaryKeyAttributes():
        return tr("The table has no primary key, without which QGIS cannot change a row.")
    return ""
