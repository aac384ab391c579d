"""A collection's text tables, however they are separated and encoded."""

from __future__ import annotations

import csv
import io
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ....i18n import tr
from ..files.finding.parsing import EXACT_FLOATS
from ..files.opening.text import check_size
from .layout import CollectionError

_HEAD_BYTES = 200_000
_SEPARATORS = (";", "\t", ",")


def headings_of(path: Path) -> list[str]:
    with path.open("rb") as stream:
        text = _decoded(stream.read(_HEAD_BYTES))
    return _top(text)[2]


def read_table(
    path: Path,
    texts: Collection[str],
    columns: Collection[str] | None = None,
    headings: Sequence[str] = (),
) -> pd.DataFrame:
    """The `texts` stay text. Gives those of `columns` that it has, or else all."""
    check_size(path.stat().st_size)
    data = path.read_bytes()
    # pandas reads bytes far quicker than text, and nearly every file is plain ASCII.
    data = data if data.isascii() else _decoded(data).encode()
    text = data[:_HEAD_BYTES].decode(errors="ignore")
    skipped, separator, names = _top(text)
    names = list(headings) or names
    options: dict[str, Any] = {"usecols": [n for n in names if n in columns]} if columns else {}
    try:
        table = pd.read_csv(
            io.BytesIO(data),
            sep=separator,
            skiprows=skipped + (not headings),
            names=names,
            index_col=False,
            dtype=dict.fromkeys(texts, object),
            decimal="," if separator == ";" and _has_decimal_commas(text) else ".",
            low_memory=False,
            **options | EXACT_FLOATS,
        )
    except ValueError as error:
        problem = tr("{0} cannot be read as a table ({1}). Get the file again.")
        raise CollectionError(problem.format(path.name, str(error).strip()[:100])) from None
    return table.dropna(how="all")


def require(path: Path, names: Collection[str], present: Collection[str]) -> None:
    for name in (name for name in names if name not in present):
        text = tr(
            "{0} has no column '{1}', so its layout is not the one that we know. Open its flows "
            "as files instead."
        )
        raise CollectionError(text.format(path.name, name))


def _decoded(data: bytes) -> str:
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        return data.decode("utf-16", "replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeError:
        return data.decode("cp1252", "replace")


def _top(text: str) -> tuple[int, str, list[str]]:
    """The number of lines above the headings, the separator, and the headings."""
    lines = io.StringIO(text[:_HEAD_BYTES], newline=None)
    filled = (
        (n, line.strip()) for n, line in enumerate(lines) if line.strip(' \t\n,;"')[:1] not in "#"
    )
    skipped, first = next((one for one in filled if not one[1].startswith("sep=")), (0, ""))
    separator = max(_SEPARATORS, key=first.count)
    if separator not in first:
        return skipped, r"\s+", [name.strip('"') for name in first.split()]
    names = (name.strip() for name in next(csv.reader([first], delimiter=separator)))
    return skipped, separator, [name or f"column {n}" for n, name in enumerate(names, start=1)]


def _has_decimal_commas(text: str) -> bool:
    """As a spreadsheet may have saved it."""
    cells = text[:_HEAD_BYTES].replace("\n", ";").split(";")
    return sum(
        cell.strip().replace(",", "", 1).isdecimal() and "," in cell for cell in cells
    ) > sum(cell.strip().replace(".", "", 1).isdecimal() and "." in cell for cell in cells)
