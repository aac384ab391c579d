"""Flows as people write them: decimal and thousands marks, footnotes, missing-value markers."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

import numpy as np

from ....i18n import tr
from ...daily.spells import Array
from .flow_units import find_unit
from .options import AmbiguousFileError, Options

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
INVALID = -1.0  # the record counts negative flows as markers


def _numeral(cell: str) -> str | None:
    tidy = _SPACING.sub("", cell.replace("−", "-")).lstrip("'=").strip('"')
    match = _NUMBER.fullmatch(tidy)
    if match and (_FOOTNOTE.fullmatch(match[2]) or (find_unit(match[2]) and len(match[2]) < 8)):
        return match[1]
    return None


def looks_like_number(cell: str) -> bool:
    numeral = _numeral(cell)
    return numeral is not None and any(form.fullmatch(numeral) for form in _WELL_FORMED.values())


def parse_flows(
    cells: Sequence[str], lines: Sequence[int], delimiter: str, options: Options
) -> tuple[Array, list[str]]:
    """Flows with NaN for blanks and words, and notes on what was taken as missing."""
    markers = {marker.strip() for marker in (options["missing"] or "").split(";")} - {""}
    numerals = {cell: None if cell in markers else _numeral(cell) for cell in dict.fromkeys(cells)}

    def place(cell: str) -> str:
        return tr("Line {0}: '{1}'").format(lines[cells.index(cell)], cell[:40])

    numbers = {cell: numeral for cell, numeral in numerals.items() if numeral}
    decimal = {"point": ".", "comma": ","}.get(options["decimal"]) or _decimal_mark(
        numbers, delimiter, place
    )
    values, words = {}, []
    for cell, numeral in numerals.items():
        if numeral and _WELL_FORMED[decimal].fullmatch(numeral):
            values[cell] = float(
                numeral.replace("," if decimal == "." else ".", "").replace(",", ".")
            )
        elif numeral and numeral.startswith("-"):
            values[cell] = INVALID
        elif re.search(r"\d", cell) and cell not in markers and not _ERROR_WORDS.fullmatch(cell):
            problem = tr("{0} is not a number like the others. Correct it, or list it as a marker.")
            raise AmbiguousFileError(problem.format(place(cell)), "missing")
        else:
            values[cell] = np.nan
            words += [cell] if re.search(r"[^\W\d_]", cell) else []

    flow = np.array([values[cell] for cell in cells], dtype=float)
    for marker in filter(looks_like_number, markers):  # 999 also stands for 999.0
        flow[flow == float(marker.replace(",", "."))] = np.nan
    unusual = [
        word
        for word in words
        if word.lower().strip("#<>") not in ("na", "n/a", "nan", "null", "none")
    ]
    notes = (
        [tr("Days marked {0} count as missing.").format(", ".join(unusual[:5]))] if unusual else []
    )
    return flow, notes + _blank_out_nines(flow)


def _decimal_mark(numbers: dict[str, str], delimiter: str, place: Callable[[str], str]) -> str:
    flows = {cell: numeral for cell, numeral in numbers.items() if not numeral.startswith("-")}
    misfits = {
        mark: sum(not form.fullmatch(n) for n in flows.values())
        for mark, form in _WELL_FORMED.items()
    }
    marked = next((cell for cell, numeral in flows.items() if re.search("[.,]", numeral)), None)
    if misfits["."] != misfits[","] or marked is None:
        return min(misfits, key=misfits.__getitem__)
    # Every mark has three digits after it, so it could stand for thousands.
    mark = "," if "," in flows[marked] else "."
    if "e" in flows[marked].lower() or (mark == "." and delimiter in ("", ",", " ")):
        return mark
    # A program that drops the decimals of 980 would not keep the last zero of 1,130.
    if any(n.isdigit() and len(n) == 3 for n in flows.values()) and any(
        mark in n and n.endswith("0") for n in flows.values()
    ):
        return "," if mark == "." else "."
    if all(mark in numeral for numeral in flows.values()) and (mark == "." or delimiter == ";"):
        return mark
    problem = tr("{0} can be read with a decimal mark or a thousands mark.")
    raise AmbiguousFileError(problem.format(place(marked)), "decimal")


def _blank_out_nines(flow: Array) -> list[str]:
    """9999 and its kin are markers where they tower over every other flow."""
    largest = np.nanmax(flow, initial=0)
    if not (_ALL_NINES.fullmatch(repr(float(largest))) or largest >= 1e20):
        return []
    if largest < 99_999 and np.max(flow, where=flow < largest, initial=0) * 1.5 > largest:
        return [
            tr("{0:g} was kept as a flow. If it marks missing days, list it as a marker.").format(
                largest
            )
        ]
    flow[flow == largest] = INVALID
    return [tr("{0:g} was taken as a missing-value marker.").format(largest)]
