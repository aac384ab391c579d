"""Areas and positions as files spell them."""

from __future__ import annotations

import re
import string

from ....daily.record import positive_number
from ....daily.units import KM2_PER_SQMI
from .numbers import one_number

_NUMERAL = r"(?<![\w.^])\d(?:[\d.,']|\s(?=\d{3}\b))*(?<=\d)(?:[eE][-+]?\d+)?"
_AREA_UNITS = {  # how many make a square mile
    r"mi\^? ?2|sq[. _]*mi|square mile": 1.0,
    r"km\^? ?2|km\ufffd|sq[. _]*km|square kilo|qkm": KM2_PER_SQMI,
    r"(?<![a-z])(?:ha\b|hectare)": 100 * KM2_PER_SQMI,
    r"acres?\b": 640.0,
}
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([-+]?){_PART}(?:[°o: ]\s*{_PART}(?:['\u2032: ]\s*{_PART})?)?[°'\"\u2032″]*\s*([NSEW]?)"
)
_GRID_LETTERS = string.ascii_uppercase.replace("I", "")


def area_in_sqmi(text: str, label: str, decimal: str | None) -> float | None:
    """The first number with a unit after it, or else the first number in the label's unit."""
    numerals = list(re.finditer(_NUMERAL, text))
    readings = [(n[0], text[n.end() :].lstrip(' \t,;"(['), re.match) for n in numerals]
    for numeral, words, find in [*readings, *((n[0], label, re.search) for n in numerals[:1])]:
        for spelling, per_sqmi in _AREA_UNITS.items():
            if find(spelling, words.lower()):
                # Those who measure in miles write decimal points.
                area = positive_number(one_number(numeral, "." if per_sqmi == 1 else decimal))
                return area / per_sqmi if area and not text.lstrip().startswith("-") else None
    return None


def degrees(longitude: str, latitude: str) -> tuple[float, float] | None:
    x, y = _angle(longitude), _angle(latitude)
    if x is None or y is None or abs(x) > 180 or abs(y) > 90 or x == y == 0:
        return None
    return x, y


def _angle(text: str) -> float | None:
    """None for any spelling that might hide a sign or a scale."""
    match = _ANGLE.fullmatch(text.replace("−", "-").strip())
    if not match:
        return None
    whole, minutes, seconds = (
        float((part or "0").replace(",", ".")) for part in match.group(2, 3, 4)
    )
    if max(minutes, seconds) >= 60:
        return None
    angle = whole + minutes / 60 + seconds / 3600
    return -angle if match[1] == "-" or match[5] in ("S", "W") else angle


def british_grid(reference: str) -> tuple[float, float] | None:
    """Easting and northing of a reference such as SP50000500."""
    match = re.fullmatch(r"([HNOST])([A-HJ-Z])((?:\d\d){2,5})", reference.replace(" ", ""))
    if not match:
        return None
    (big_row, big_column), (row, column) = (
        divmod(_GRID_LETTERS.index(match[n]), 5) for n in (1, 2)
    )
    half = len(match[3]) // 2
    east, north = (int(digits.ljust(5, "0")) for digits in (match[3][:half], match[3][half:]))
    return ((big_column - 2) * 5 + column) * 100_000 + east, (
        19 - big_row * 5 - row
    ) * 100_000 + north
