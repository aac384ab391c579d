"""From a file on disk to sheets, by its content."""

from __future__ import annotations

import gzip
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, cast

from .....i18n import tr
from ....monitor import Checkpoint
from ...netcdf import NETCDF
from ..options import FileError, NoFlowsError, Options
from .archives import ZIP, open_archive, tables_in, workbook_kind
from .json_replies import json_sheet
from .model_files import model_sheets
from .netcdf_sheets import netcdf_sheets
from .sheet import Sheet
from .text import check_size, read_text
from .waterml import waterml_sheet
from .workbook import old_workbook_sheets, workbook_sheets

_GZIP, _OLD_OFFICE = b"\x1f\x8b", b"\xd0\xcf\x11\xe0"
_MOST_GROWTH = 100  # of a workbook inside an archive, as it is unpacked
_NOT_READ = {
    b"SQLite format 3": tr("an SQLite database, such as a GeoPackage"),
    b"PAR1": tr("a Parquet file"),
    b"ZDSS": tr("an HEC-DSS file"),
    b"%PDF": tr("a PDF document"),
}


def members_of(path: Path) -> list[str]:
    """The tables in an archive. Empty for any other file, and for one that cannot be read."""
    try:
        with _opened(path) as stream:
            return tables_in(open_archive(stream)) if stream.read(4) == ZIP else []
    except FileError:
        return []  # `open_sheets` will say why


def open_sheets(
    path: Path, options: Options, checkpoint: Checkpoint, member: str = ""
) -> list[Sheet]:
    with _opened(path) as stream:
        if member:
            with open_archive(stream).open(member) as inner:
                sheets = _sheets(inner, options, checkpoint, is_nested=True)
            for sheet in sheets:
                sheet.name = sheet.name or PurePosixPath(member).stem
            return sheets
        if stream.read(4).startswith(NETCDF):
            return netcdf_sheets(path, checkpoint)
        return _sheets(stream, options, checkpoint)


@contextmanager
def _opened(path: Path) -> Iterator[IO[bytes]]:
    try:
        with path.open("rb") as stream:
            _refuse_other_formats(stream)
            check_size(path.stat().st_size)
            yield stream
    except (
        zipfile.BadZipFile,
        gzip.BadGzipFile,
        zlib.error,
        EOFError,
        RuntimeError,
        KeyError,
        UnicodeDecodeError,
    ):
        text = tr("The archive or workbook is damaged or locked. Save it again.")
        raise FileError(text) from None
    except OSError as error:
        text = tr(
            "The file cannot be opened ({0}). Check its path, and close other programs that hold "
            "it."
        )
        raise FileError(text.format(error.strerror)) from None


def _head(stream: IO[bytes]) -> bytes:
    stream.seek(0)
    head = stream.read(16)
    stream.seek(0)
    return head


def _refuse_other_formats(stream: IO[bytes]) -> None:
    head = _head(stream)
    for name in (name for mark, name in _NOT_READ.items() if head.startswith(mark)):
        text = tr(
            "This is {0}. Save its flows as CSV, or add their table to the project and choose "
            "'Table in the project'. HYDAT opens as a collection."
        )
        raise NoFlowsError(text.format(name))


def _sheets(
    stream: IO[bytes], options: Options, checkpoint: Checkpoint, is_nested: bool = False
) -> list[Sheet]:
    _refuse_other_formats(stream)
    head = _head(stream)
    if head.startswith(_OLD_OFFICE):
        return old_workbook_sheets(stream.read(), options["sheet"], checkpoint)
    if head.startswith(ZIP):
        archive = open_archive(stream)
        unpacked = sum(member.file_size for member in archive.infolist())
        is_too_large = is_nested and unpacked > _MOST_GROWTH * stream.seek(0, 2)
        if (kind := workbook_kind(archive)) and not is_too_large:
            return workbook_sheets(archive, kind, options["sheet"], checkpoint)
        if not is_nested:
            raise NoFlowsError(tr("This archive holds no tables. Save the flows as CSV."))
    if is_nested and head.startswith((ZIP, _GZIP, *NETCDF)):
        text = tr(
            "An archive or netCDF file inside an archive is not opened. Unpack the outer one."
        )
        raise FileError(text)
    if head.startswith(_GZIP):
        stream = cast(IO[bytes], gzip.open(stream))  # noqa: SIM115
    return _text_sheets(stream, options, checkpoint)


def _text_sheets(stream: IO[bytes], options: Options, checkpoint: Checkpoint) -> list[Sheet]:
    data, is_guessed = read_text(stream, options["encoding"], checkpoint)
    start = data[:200].lstrip()
    if data.isspace():
        raise NoFlowsError(tr("The file is empty. Export or download it again."))
    if re.match(
        rb"(?i)<(\?xml|!|html|[\w:]+\s[^>]*xmlns|(\w+:)?(timeSeriesResponse|Collection))", start
    ):
        return [waterml_sheet(data, checkpoint)]
    if re.match(rb"\{|\[\s*[{\[\]]", start):
        return [json_sheet(data, checkpoint)]
    stated = re.match(rb'"?sep=([\x00-\x7f])"?[ \t]*\n', start)
    return model_sheets(data) or [Sheet(data, "", stated[1].decode() if stated else "", is_guessed)]
