"""Our fields as QGIS fields."""

from __future__ import annotations

from collections.abc import Iterable

from qgis.core import QgsField, QgsFields

from ...core.declare.fields import RUN, STATUS, Field
from ...core.topics.catalogue import FIELDS
from ..compat import new_field
from ..output.formats import SHAPEFILE_TEXT_BYTES

_SHAPEFILE_NAME_LENGTH = 10
_SHORT_TEXTS = {
    "site_no": 40,
    "bfi_method": 20,
    "flow_unit": 10,
    "date_first": 10,
    "date_last": 10,
    "bf_fetched": 10,
    "bf_hash": 16,
    "bf_quality": 4,
    "bf_flags": 70,
    "bf_site": 100,
}


def qgs_field(field: Field, unit: str | None = None, is_shapefile: bool = False) -> QgsField:
    made = new_field(field.name, field.kind)
    made.setAlias(field.alias(unit))
    if is_shapefile:  # which would otherwise cut text at 80 characters
        made.setLength(
            {str: _SHORT_TEXTS.get(field.name, SHAPEFILE_TEXT_BYTES), float: 20}.get(field.kind, 9)
        )
        made.setPrecision(0 if field.kind is not float else 9 if field.unit else 12)
    return made


def qgs_fields(fields: Iterable[QgsField]) -> QgsFields:
    collected = QgsFields()
    for field in fields:
        collected.append(field)
    return collected


def has_results(fields: QgsFields) -> bool:
    return fields.lookupField(STATUS.name) >= 0 and fields.lookupField(RUN.name) >= 0


def renamed_aside(
    fields: QgsFields, clashing: set[str], reserved: Iterable[str] = FIELDS
) -> list[QgsField]:
    """Copies of `fields`, where those in `clashing` get a free name such as bfi_1."""
    taken = {name.lower() for name in fields.names()} | set(reserved)
    copies = [QgsField(field) for field in fields]
    for field in copies:
        name, number = field.name(), 0
        while field.name().lower() in (taken if number else clashing):
            number += 1
            field.setName(f"{name[: _SHAPEFILE_NAME_LENGTH - 1 - len(str(number))]}_{number}")
        taken.add(field.name().lower())
    return copies
