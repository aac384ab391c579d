"""Flow units as files spell them."""

from __future__ import annotations

import re
from dataclasses import dataclass

from ...daily.calendar import SECONDS_PER_DAY
from .words import plain


@dataclass(frozen=True)
class StatedUnit:
    """A unit of ours and the factor that leads to it. A depth of runoff has no such unit."""

    unit: str | None
    factor: float = 1.0


_PER = r" ?(?:per |pro |par )?"
_SECOND = rf"{_PER}s(?:ec|econd|econde)?"
_DAY = rf"{_PER}(?:d|day|j|jour|tag)"
_CUBIC_METRE = r"(?:m ?3|cubic met(?:er|re)s?)"
_SPELLINGS = (
    (rf"mm(?:{_DAY})?|l{_SECOND} km ?2", StatedUnit(None)),
    (r"kcfs|(?:1000|thousand) cfs", StatedUnit("ft3/s", 1000)),
    (rf"cfs|cusecs?|(?:ft ?3|cubic f(?:ee|oo)t){_SECOND}", StatedUnit("ft3/s")),
    (rf"cms|cumecs?|{_CUBIC_METRE}{_SECOND}", StatedUnit("m3/s")),
    (rf"lps|(?:l|lit(?:er|re)s?){_SECOND}", StatedUnit("L/s")),
    (rf"(?:ml|megalit(?:er|re)s?)(?:{_DAY})?", StatedUnit("ML/day")),
    (rf"{_CUBIC_METRE}{_DAY}", StatedUnit("m3/s", 1 / SECONDS_PER_DAY)),
    (rf"{_CUBIC_METRE}{_PER}h(?:r|our)?", StatedUnit("m3/s", 1 / 3600)),
    (r"mgd", StatedUnit("ML/day", 3.785411784)),
    (rf"(?:af|ac ft|acre f(?:ee)?t){_DAY}", StatedUnit("ft3/s", 43_560 / SECONDS_PER_DAY)),
)
_PATTERNS = [(re.compile(rf"\b(?:{spelling})\b"), unit) for spelling, unit in _SPELLINGS]


def find_unit(text: str) -> StatedUnit | None:
    words = re.sub(r"\b(?:dd|yyyy|yy|hh) mm\b|\bmm (?:dd|yyyy|yy)\b", "", plain(text))
    return next((unit for pattern, unit in _PATTERNS if pattern.search(words)), None)
