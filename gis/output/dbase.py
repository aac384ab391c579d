"""Adds and removes the fields of a shapefile, by writing its table anew.

GDAL would shift every row within the file itself, once for each field. Stopped halfway, that
scrambles the user's own columns.
"""

from __future__ import annotations

import struct
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import BinaryIO

from qgis.core import QgsField, QgsVectorLayer

from ...core.monitor import Monitor
from ...i18n import tr
from .open_layers import data_file
from .writer import Writer

_BLOCK = 32  # bytes of the file's heading, and of each field's description
_SIZES = struct.Struct("<IHH")  # at byte 4: rows, bytes before the first row, bytes in a row
_WIDTH_AT, _END_OF_FIELDS, _END_OF_FILE = 16, b"\r", b"\x1a"
_MOST_BYTES = 65_535


def table_file(layer: QgsVectorLayer) -> Path | None:
    """The .dbf file of a shapefile. None if it has none, or lies in an archive."""
    file = data_file(layer)
    if file is None or file.suffix.lower() not in (".shp", ".shx", ".dbf"):
        return None
    return next((p for p in map(file.with_suffix, (".dbf", ".DBF")) if p.is_file()), None)


def change_fields(
    layer: QgsVectorLayer, path: Path, added: Sequence[QgsField], removed: Collection[int] = ()
) -> None:
    """`path` is the layer's table file, and `removed` are places among its fields."""
    with Writer(Monitor()) as writer:
        writer.other_layers.append(layer)
        new = writer.file(path)
        if removed:  # an index of attributes knows them by their places
            new.outdated_files += [path.with_suffix(suffix).name for suffix in (".idm", ".ind")]
        with path.open("rb") as earlier, new.path.open("wb") as file:
            _copy(earlier, file, [_description(field) for field in added], removed)


def _copy(earlier: BinaryIO, file: BinaryIO, added: list[bytes], removed: Collection[int]) -> None:
    heading = bytearray(earlier.read(_BLOCK))
    rows, heading_bytes, row_bytes = _SIZES.unpack_from(heading, 4)
    rest = earlier.read(heading_bytes - _BLOCK)
    kept, spans, start, place = [], [slice(0, 1)], 1, 0  # a row's first byte marks it as deleted
    while len(rest) >= _BLOCK and not rest.startswith(_END_OF_FIELDS):
        description, rest = rest[:_BLOCK], rest[_BLOCK:]
        if place not in removed:
            kept.append(description)
            spans.append(slice(start, start + description[_WIDTH_AT]))
        start, place = start + description[_WIDTH_AT], place + 1

    descriptions = b"".join(kept + added) + (rest or _END_OF_FIELDS)
    blanks = b" " * sum(description[_WIDTH_AT] for description in added)
    new_row_bytes = sum(span.stop - span.start for span in spans) + len(blanks)
    if max(new_row_bytes, _BLOCK + len(descriptions)) > _MOST_BYTES:
        raise OSError(tr("a shapefile cannot hold so many fields"))
    _SIZES.pack_into(heading, 4, rows, _BLOCK + len(descriptions), new_row_bytes)
    file.write(heading + descriptions)
    for _ in range(rows):
        if len(row := earlier.read(row_bytes)) < start:
            raise OSError(tr("the shapefile's table is damaged"))
        file.write((b"".join(row[span] for span in spans) if removed else row[:start]) + blanks)
    file.write(_END_OF_FILE)


def _description(field: QgsField) -> bytes:
    width = field.length() + (field.precision() > 0)  # QGIS does not count the decimal point
    kind = b"N" if field.isNumeric() else b"C"
    return struct.pack("<11sc4xBB14x", field.name().encode(), kind, width, field.precision())
