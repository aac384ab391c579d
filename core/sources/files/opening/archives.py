"""Zip files, within limits. They are read in memory, and nothing is unpacked to the disk."""

from __future__ import annotations

import re
import zipfile
from typing import IO

from .....i18n import tr
from ..options import FileError
from .text import check_size

ZIP = b"PK\x03\x04"
MOST_MEMBERS = 2_000
SYSTEM_FILE = re.compile(
    r"(^|/)(\.(?!\.?/)|~\$|desktop\.ini$|(eh)?thumbs\.db$|__MACOSX/)", re.IGNORECASE
)
_LISTED_MEMBER = b"PK\x01\x02"
_OF_USGS = "primary-time-series.csv"  # in a download from its website, beside tables about it


def open_archive(stream: IO[bytes]) -> zipfile.ZipFile:
    """The members are counted first, since listing millions would fill the memory."""
    stream.seek(0)
    if (
        sum(part.count(_LISTED_MEMBER) for part in iter(lambda: stream.read(1 << 20), b""))
        > MOST_MEMBERS
    ):
        text = tr("The archive holds more than {0:,} files. Unpack it, and choose its folder.")
        raise FileError(text.format(MOST_MEMBERS))
    archive = zipfile.ZipFile(stream)
    check_size(sum(member.file_size for member in archive.infolist()))
    # Python unpacks the other kinds without heeding the size that they state.
    if {m.compress_type for m in archive.infolist()} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
        raise FileError(
            tr("The archive is packed in an unusual way. Unpack it, and choose its folder.")
        )
    return archive


def member_bytes(archive: zipfile.ZipFile, name: str) -> bytes:
    """`archive.read` would unpack all of a member that understates its size."""
    with archive.open(name) as member:
        return member.read(archive.getinfo(name).file_size + 1)


def workbook_kind(archive: zipfile.ZipFile) -> str:
    """GDAL's name for it; empty if it is no workbook."""
    names = archive.namelist()
    if "xl/workbook.xml" in names:
        return "XLSX"
    is_ods = "mimetype" in names and b"opendocument.spreadsheet" in member_bytes(
        archive, "mimetype"
    )
    return "ODS" if is_ods else ""


def tables_in(archive: zipfile.ZipFile) -> list[str]:
    """The members that may hold flows. An office document has none."""
    names = [
        name for name in archive.namelist() if not (name.endswith("/") or SYSTEM_FILE.search(name))
    ]
    if {"[Content_Types].xml", "mimetype", "xl/workbook.xml"} & set(names):
        return []
    return [name for name in names if name.endswith(_OF_USGS)] or sorted(set(names))
