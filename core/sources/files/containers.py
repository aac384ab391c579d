"""From a file on disk to grids, by its content: text in any encoding, JSON, workbooks, archives."""

from __future__ import annotations

import codecs
import dataclasses
import gzip
import io
import re
import unicodedata
import zipfile
import zlib
from pathlib import Path

from ....i18n import tr
from .grid import Grid, split_text
from .json_replies import json_grid
from .options import AmbiguousFileError, FileError, NoFlowsError, Options
from .workbook import workbook_grids

LARGEST_FILE_BYTES = 250_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def read_grids(path: Path, options: Options) -> list[Grid]:
    try:
        _check_size(path.stat().st_size)
        data = path.read_bytes()
        if data.startswith(b"PK\x03\x04"):
            return _archive_grids(path, options)
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(LARGEST_FILE_BYTES + 1)
            _check_size(len(data))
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
    if data.startswith(_OLD_EXCEL):
        raise FileError(tr("This is an old or encrypted Excel workbook. Save it as .xlsx or CSV."))
    return [_text_grid(data, options)]


def _check_size(size: int) -> None:
    if size > LARGEST_FILE_BYTES:
        text = tr("The file holds more than {0} MB. Split it, for example by gauge.")
        raise FileError(text.format(LARGEST_FILE_BYTES // 1_000_000))


def _archive_grids(path: Path, options: Options) -> list[Grid]:
    with zipfile.ZipFile(path) as archive:
        _check_size(sum(member.file_size for member in archive.infolist()))
        names = archive.namelist()
        if "xl/workbook.xml" in names:
            return workbook_grids(path, options["sheet"])
        for name in names:
            if name.endswith("primary-time-series.csv"):  # a download from the USGS website
                return [_text_grid(archive.read(name), options)]
    raise NoFlowsError(
        tr("This archive is no .xlsx workbook. Unpack it, or save the table as CSV.")
    )


def _text_grid(data: bytes, options: Options) -> Grid:
    decoded, is_guessed = _decode(data, options["encoding"])
    if decoded.rstrip("\x00").count("\x00") > len(decoded) / 200 + 2:
        raise NoFlowsError(tr("This is not a text file. Save the flows as CSV or .xlsx."))
    text = unicodedata.normalize("NFKC", decoded.replace("\ufeff", "").replace("\x00", ""))
    start = text[:200].lstrip()
    if not text.strip():
        raise NoFlowsError(tr("The file is empty. Export or download it again."))
    if start.startswith(("<?xml", "<!", "<html", "<HTML")):
        raise NoFlowsError(
            tr("This is a web page or XML, not a table. Download the flows as CSV or JSON.")
        )
    grid = json_grid(text) if re.match(r"\{|\[\s*[{\[\]]", start) else split_text(text)
    return dataclasses.replace(grid, is_encoding_guessed=is_guessed)


def _decode(data: bytes, encoding: str | None) -> tuple[str, bool]:
    """The text, and whether its encoding is a guess."""
    stated = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:2000]
    if not stated and head.count(0) > len(head) / 4:
        stated = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return data.decode(stated or "utf-8"), False
    except (UnicodeError, LookupError):
        if encoding:
            raise AmbiguousFileError(
                tr("The file is not text in '{0}'.").format(encoding), "encoding"
            ) from None
    # Dates and numbers are alike in every legacy code page; only names can come out wrong.
    mostly = data.decode("utf-8", errors="replace")
    if sum(not letter.isascii() for letter in mostly) > 2 * mostly.count("\ufffd"):
        return mostly, True
    return data.decode("cp1252", errors="replace"), True
