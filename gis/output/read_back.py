"""Checks that a file which has just been written is whole. Each check raises OSError if not."""

from __future__ import annotations

import json
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from osgeo import gdal

from ...i18n import tr
from . import databases

_ENDINGS = {
    ".csv": b"",
    ".pdf": b"%%EOF",
    ".png": b"IEND\xaeB`\x82",
    ".qmd": b"</qgis>",
    ".qml": b"</qgis>",
    ".svg": b"</svg>",
}


@contextmanager
def gdal_errors() -> Iterator[None]:
    """Raises OSError with the first failure that GDAL reports on this thread."""
    failures: list[str] = []

    def note(level: int, number: int, text: str) -> None:
        if level >= gdal.CE_Failure:
            failures.append(text)

    gdal.PushErrorHandler(note)
    try:
        yield
    except RuntimeError as error:  # if GDAL has been told to raise, as newer QGIS tells it
        failures.append(str(error))
    except OSError:
        if not failures:
            raise
    finally:
        gdal.PopErrorHandler()
    if failures:
        raise OSError(failures[0])


def read_back(path: Path) -> None:
    """As far as the file's format can tell."""
    suffix = path.suffix.lower()
    if suffix in _ENDINGS:
        _check_ending(path, _ENDINGS[suffix])
    elif suffix in _CHECKS:
        _CHECKS[suffix](path)


def count_rows(path: Path, expected: Mapping[str, int]) -> None:
    """Reads every row of these tables. A file with one table may call it what it likes."""
    with gdal_errors():
        file = gdal.OpenEx(str(path), gdal.OF_VECTOR)
        try:
            for name, count in expected.items():
                found = _rows_in(file, name)
                # A format may take a lone heading for a row, or leave an empty table out.
                if count and found != count:
                    text = tr("{0:,} of its {1:,} rows could be read back")
                    raise OSError(text.format(found, count))
        finally:
            del file  # a traceback would keep it open


def _rows_in(file: Any, name: str) -> int:
    if file is None:
        return 0
    tables = [file.GetLayer(number) for number in range(file.GetLayerCount())]
    named = [table for table in tables if table.GetName().lower() == name.lower()]
    return sum(1 for table in named or tables for _ in table)


def _cut_short() -> OSError:
    return OSError(tr("it was cut short"))


def _check_ending(path: Path, ending: bytes) -> None:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 64, 0))
        tail = file.read()
    if not (tail.rstrip().endswith(ending) if ending else tail.endswith(b"\n")):
        raise _cut_short()


def _check_json(path: Path) -> None:
    try:
        json.loads(path.read_bytes())
    except ValueError:
        raise _cut_short() from None


def _check_archive(path: Path) -> None:
    try:
        with zipfile.ZipFile(path) as archive:
            if archive.testzip():
                raise _cut_short()
    except zipfile.BadZipFile:
        raise _cut_short() from None


def _check_raster(path: Path) -> None:
    with gdal_errors():
        raster = gdal.OpenEx(str(path), gdal.OF_RASTER)
        is_whole = raster is not None and raster.ReadRaster() is not None
        del raster
    if not is_whole:
        raise _cut_short()


_CHECKS: dict[str, Callable[[Path], None]] = {
    ".json": _check_json,
    ".ods": _check_archive,
    ".tif": _check_raster,
    ".tiff": _check_raster,
    ".xlsx": _check_archive,
} | dict.fromkeys(databases.SUFFIXES, databases.check)
