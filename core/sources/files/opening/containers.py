"""From a file on disk to sheets, by its content: text, JSON, workbooks and archives."""

from __future__ import annotations

import gzip
import re
import zipfile
import zlib
from pathlib import Path
from typing import IO, cast

from .....i18n import tr
from ....monitor import Checkpoint
from ..options import FileError, NoFlowsError, Options
from .json_replies import json_sheet
from .sheet import Sheet
from .text import check_size, read_text
from .workbook import workbook_sheets

_ZIP, _GZIP, _OLD_OFFICE = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"
_NOT_READ = {
    (b"CDF\x01", b"CDF\x02", b"CDF\x05"): tr("a netCDF file"),
    (b"\x89HDF",): tr("a netCDF or HDF file"),
    (b"SQLite format 3",): tr("an SQLite database, such as HYDAT or a GeoPackage"),
    (b"PAR1",): tr("a Parquet file"),
    (b"ZDSS",): tr("an HEC-DSS file"),
    (b"%PDF",): tr("a PDF document"),
}


def open_sheets(path: Path, options: Options, checkpoint: Checkpoint) -> list[Sheet]:
    try:
        with path.open("rb") as stream:
            head = stream.read(16)
            _refuse_other_formats(head)
            check_size(path.stat().st_size)
            if head.startswith(_ZIP):
                return _archive_sheets(path, options, checkpoint)
            if head.startswith(_OLD_OFFICE):
                return workbook_sheets(path, "XLS", options["sheet"], checkpoint)
            if head.startswith(_GZIP):
                with gzip.open(path) as unpacked:
                    return [_text_sheet(cast(IO[bytes], unpacked), options, checkpoint)]
            return [_text_sheet(stream, options, checkpoint)]
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError):
        raise FileError(
            tr("The archive or workbook is damaged or locked. Save it again.")
        ) from None
    except OSError as error:
        text = tr(
            "The file cannot be opened ({0}). Check its path, and close other programs that hold "
            "it."
        )
        raise FileError(text.format(error.strerror)) from None


def _refuse_other_formats(head: bytes) -> None:
    for marks, name in _NOT_READ.items():
        if head.startswith(marks):
            text = tr(
                "This is {0}. Save its flows as CSV, or add their table to the project and choose "
                "'Table in the project'."
            )
            raise NoFlowsError(text.format(name))


def _archive_sheets(path: Path, options: Options, checkpoint: Checkpoint) -> list[Sheet]:
    with zipfile.ZipFile(path) as archive:
        check_size(sum(member.file_size for member in archive.infolist()))
        names = archive.namelist()
        if "xl/workbook.xml" in names:
            return workbook_sheets(path, "XLSX", options["sheet"], checkpoint)
        if "mimetype" in names and b"opendocument.spreadsheet" in archive.read("mimetype"):
            return workbook_sheets(path, "ODS", options["sheet"], checkpoint)
        for name in names:
            if name.endswith("primary-time-series.csv"):  # a download from the USGS website
                with archive.open(name) as stream:
                    return [_text_sheet(stream, options, checkpoint)]
    raise NoFlowsError(tr("This archive is no workbook. Unpack it, or save the table as CSV."))


def _text_sheet(stream: IO[bytes], options: Options, checkpoint: Checkpoint) -> Sheet:
    data, is_guessed = read_text(stream, options["encoding"], checkpoint)
    start = data[:200].lstrip()
    if data.isspace():
        raise NoFlowsError(tr("The file is empty. Export or download it again."))
    if start.lower().startswith((b"<?xml", b"<!", b"<html")):
        raise NoFlowsError(
            tr("This is a web page or XML, not a table. Download the flows as CSV or JSON.")
        )
    if re.match(rb"\{|\[\s*[{\[\]]", start):
        return json_sheet(data, checkpoint)
    stated = re.match(rb'"?sep=([\x00-\x7f])"?[ \t]*\n', start)
    return Sheet(data, "", stated[1].decode() if stated else "", is_guessed)
