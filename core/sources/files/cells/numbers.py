"""Flows as people write them: decimal and thousands marks, footnotes, missing-value markers."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable
from functools import lru_cache

import numpy as np

from .....i18n import tr
from ....daily.spells import Array
from ..opening.sheet import CELL_BREAK
from ..options import AmbiguousFileError, Options
from .units import find_unit, is_discharge

# Everyday spellings of "no value". Other words count as missing too, with a note.
NO_VALUE = (
    "",
    "NA",
    "N/A",
    "#N/A",
    "<NA>",
    "NaN",
    "nan",
    "NAN",
    "null",
    "NULL",
    "None",
    "na",
    "n/a",
)
MARKS = {"point": ".", "comma": ","}
PLAIN = {
    mark: re.compile(rf"-?[0-9]+(?:[{mark}][0-9]*)?(?:[eE][-+]?[0-9]+)?") for mark in MARKS.values()
}
_AS_ONES = str.maketrans("23456789", "1" * 8)
_SPACING = re.compile(r"(?<=\d)[\s'’](?=\d{3}\b)")
_NUMBER = re.compile(r"([-+]?(?:[0-9][0-9.,]*|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?)\s*(.*)")
_FOOTNOTE = re.compile(r"[*†]*|\(?[AaBbEePpR](?:[:, ]?[eR])?\)?")
_WELL_FORMED = {
    decimal: re.compile(
        rf"[-+]?(?:(?:[1-9]\d{{0,2}}(?:[{group}]\d{{2,3}})*[{group}]\d{{3}}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?"
    )
    for decimal, group in (".,", ",.")
}
_ERROR_WORDS = re.compile(r"#[A-Z/0]+[!?]?|-?1\.#\w+")
_ALL_NINES = re.compile(r"9{4,}(?:\.(?:0*|9+))?")
_NINES_OR_EIGHTS = re.compile(r"9{3,}\.(?:0|9+)|8888\.0")
ESTIMATE = re.compile(r"e ?(?=[\d.])")  # as USGS's yearbooks put it before a flow
INVALID = -1.0  # the record counts negative flows as markers


def _numeral(cell: str) -> str | None:
    tidy = _SPACING.sub("", cell.replace("−", "-")).lstrip("'=").strip('"')
    match = _NUMBER.fullmatch(tidy, prefix.end() if (prefix := ESTIMATE.match(tidy)) else 0)
    if match and (_FOOTNOTE.fullmatch(match[2]) or (len(match[2]) < 8 and _is_flow_unit(match[2]))):
        return match[1]
    return None


def _is_flow_unit(text: str) -> bool:
    return is_discharge(find_unit(text)) or text.startswith("mm")


def looks_like_number(cell: str) -> bool:
    return _is_number_shape(cell.translate(_AS_ONES))


@lru_cache(maxsize=4096)
def _is_number_shape(shape: str) -> bool:
    numeral = _numeral(shape)
    return numeral is not None and any(form.fullmatch(numeral) for form in _WELL_FORMED.values())


def _value(numeral: str, decimal: str) -> float:
    return float(numeral.replace("," if decimal == "." else ".", "").replace(",", "."))


def one_number(text: str, decimal: str | None) -> float | None:
    """None if it is no number, or could be two and `decimal` does not say which."""
    numeral = _numeral(text) or ""
    values = {m: _value(numeral, m) for m, form in _WELL_FORMED.items() if form.fullmatch(numeral)}
    return (
        next(iter(values.values())) if len(set(values.values())) == 1 else values.get(decimal or "")
    )


def decimal_mark(cells: Iterable[str], delimiter: str) -> str | None:
    """Empty if no number has a mark, and None if the marks could stand for thousands too."""
    shapes = {cell.translate(_AS_ONES) for cell in cells}
    flows = sorted(n for n in map(_numeral, shapes) if n and not n.startswith("-"))
    marked = next((numeral for numeral in flows if re.search("[.,]", numeral)), None)
    if marked is None:
        return ""
    misfits = {
        mark: sum(not form.fullmatch(n) for n in flows) for mark, form in _WELL_FORMED.items()
    }
    if misfits["."] != misfits[","]:
        return min(misfits, key=misfits.__getitem__)
    # Every mark has three digits after it, so it could stand for thousands.
    mark = "," if "," in marked else "."
    if "e" in marked.lower() or (mark == "." and delimiter in (CELL_BREAK, ",", " ")):
        return mark
    # A program that drops the decimals of 980 would not keep the last zero of 1,130.
    if any(n.isdigit() and len(n) == 3 for n in flows) and any(
        mark in n and n.endswith("0") for n in flows
    ):
        return "," if mark == "." else "."
    if all(mark in numeral for numeral in flows) and (mark == "." or delimiter == ";"):
        return mark
    return None


def markers(options: Options) -> set[str]:
    return {marker.strip() for marker in (options["missing"] or "").split(";")} - {""}


def read_cells(
    cells: Collection[str], decimal: str | None, missing: set[str], place: Callable[[str], str]
) -> tuple[list[float], list[str]]:
    """A flow for each distinct cell, NaN for blanks and words; and a note on those words."""
    if decimal is None:
        marked = next(cell for cell in cells if re.search(r"\d[.,]\d", cell))
        problem = tr("{0} can be read with a decimal mark or a thousands mark.")
        raise AmbiguousFileError(problem.format(place(marked)), "decimal")
    values, words, mark = [], [], decimal or "."
    for cell in cells:
        numeral = None if cell in missing else _numeral(cell)
        if numeral and _WELL_FORMED[mark].fullmatch(numeral):
            values.append(_value(numeral, mark))
        elif numeral and numeral.startswith("-"):
            values.append(INVALID)
        elif re.search(r"\d", cell) and cell not in missing and not _ERROR_WORDS.fullmatch(cell):
            problem = tr("{0} is not a number like the others. Correct it, or list it as a marker.")
            raise AmbiguousFileError(problem.format(place(cell)), "missing")
        else:
            values.append(np.nan)
            words += [cell] if re.search(r"[^\W\d_]", cell) and cell not in NO_VALUE else []
    note = tr("Days marked {0} count as missing.").format(", ".join(words[:5]))
    return values, [note] if words else []


def blank_out_markers(flow: Array, missing: set[str]) -> list[str]:
    """Changes `flow` in place, and gives notes."""
    for marker in missing:
        if (number := one_number(marker, "," if "," in marker else ".")) is not None:
            flow[flow == number] = np.nan  # 999 also stands for 999.0
    return _blank_out_nines(flow)


def _blank_out_nines(flow: Array) -> list[str]:
    """9999 and its kin are markers where they tower over every other flow."""
    largest = np.fmax.reduce(flow, initial=0)
    if not _is_like_a_marker(largest):
        return []
    suspects, below = [], largest
    while _is_like_a_marker(below):
        suspects.append(below)
        below = np.max(flow, where=flow < below, initial=0)
    notes = []
    for value in suspects:
        is_usual = _ALL_NINES.fullmatch(repr(float(value)))
        if value >= 99_999 or value >= (1.5 if is_usual else 10) * below:
            flow[flow == value] = INVALID
            notes.append(tr("{0:g} was taken as a missing-value marker.").format(value))
        elif is_usual:
            text = tr("{0:g} was kept as a flow. If it marks missing days, list it as a marker.")
            notes.append(text.format(value))
    return notes


def _is_like_a_marker(value: float) -> bool:
    return value >= 1e20 or bool(_NINES_OR_EIGHTS.fullmatch(repr(float(value))))
