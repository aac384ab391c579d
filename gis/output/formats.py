"""What each file format asks of names and text."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

SHAPEFILE_TEXT_BYTES = 254
CUT_MARK = " [cut]"
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def is_shapefile(path: Path | None) -> bool:
    return path is not None and path.suffix.lower() in (".shp", ".dbf")


def reserved_names(path: Path | None) -> set[str]:
    """The names of the columns that the file has of its own."""
    return {"geom"} if path is not None and path.suffix.lower() == ".gpkg" else set()


def guarded(text: str) -> str:
    """Text for a CSV file, where a spreadsheet would run what starts like a formula."""
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text)
    return f"'{text}" if is_formula else text


def cut_to_width(value: Any, width: int) -> Any:
    """Shortens text to a field's width in bytes, and marks the cut. A width of 0 is no limit."""
    if not isinstance(value, str) or width <= 0 or len(value.encode()) <= width:
        return value
    mark = CUT_MARK if width > 2 * len(CUT_MARK) else "~"
    kept = value.encode()[: width - len(mark) + 1].decode(errors="ignore")
    whole_words = kept.rpartition(" ")[0]  # half a number would be a wrong one
    return (whole_words or kept[:-1]) + mark


def unused_name(wanted: str, taken: Iterable[str]) -> str:
    """`wanted`, or else with bf_ before it as often as needed."""
    folded = {name.lower() for name in taken}
    while wanted in folded:
        wanted = f"bf_{wanted}"
    return wanted


def geopackage_options(names: Iterable[str], keeps_fid: bool = False) -> list[str]:
    """Names a GeoPackage's own two columns so that they do not meet the user's fields."""
    names = list(names)
    key = "fid" if keeps_fid else unused_name("fid", names)
    return [f"FID={key}", f"GEOMETRY_NAME={unused_name('geom', names)}"]
