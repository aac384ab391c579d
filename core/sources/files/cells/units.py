"""Units as files spell them, each read as a whole: multiplier, volume, time and divisor."""

from __future__ import annotations

import enum
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from ....daily.calendar import SECONDS_PER_DAY


class Measure(enum.Enum):
    DISCHARGE = enum.auto()
    PER_AREA = enum.auto()  # a depth, or a discharge for each unit of area
    UNCLEAR = enum.auto()  # a discharge whose scale cannot be told
    OTHER = enum.auto()  # a length, a temperature, a concentration


@dataclass(frozen=True)
class StatedUnit:
    measure: Measure
    unit: str | None = None  # ours, for a discharge
    factor: float = 1.0  # leads to it


_SECONDS = {"ft3/s": 1, "m3/s": 1, "L/s": 1, "ML/day": SECONDS_PER_DAY}
# A spelling, our unit for it, and how many of that unit's volumes it holds.
_VOLUMES = (
    (r"(?:ft|feet) ?3|cubic f(?:ee|oo)t|cu ft", "ft3/s", 1),
    (r"af|ac ft|acre f(?:ee|oo)?t", "ft3/s", 43_560),
    (r"m ?(?:a?3|\?)|mc|cu m|cubic met(?:er|re)s?|metres? cubes?|metros cubicos|м3", "m3/s", 1),
    (r"hm ?3|mcm|mm3", "m3/s", 1e6),
    (r"dam ?3", "m3/s", 1e3),
    (r"ml|megalit(?:er|re)s?", "ML/day", 1),
    (r"gl|gigalit(?:er|re)s?", "ML/day", 1e3),
    (r"mgal", "ML/day", 3.785411784),
    (r"impmgal", "ML/day", 4.54609),
    (r"gal|gallons?", "ML/day", 3.785411784e-6),
    (r"l|lts?|dm ?3|lit(?:er|re|ro)s?", "L/s", 1),
)
_TIMES = (
    (r"s|se[ck]|seg|seconde?|segundo|sekunde|\u0441", 1),
    (r"min|minute", 60),
    (r"h|hr|hour", 3600),
    (r"d|day|j|jour|tag|dia", SECONDS_PER_DAY),
)
_SHORT_FORMS = {
    "kcfs": "1000 ft3/s",
    "q?cfs|cusecs?": "ft3/s",
    "q?cms|cumecs?|m3ps|qm3s": "m3/s",
    "lps|qls": "l/s",
    "(?:imperial|imp|uk) mgd": "impmgal/d",
    "mgd": "mgal/d",
    "gpm": "gal/min",
    "cfsm|csm": "ft3/s/mi2",
    "qmm": "mm",
}
_MULTIPLIERS = {
    "hundreds?": 1e2,
    "thousands?|000s?|miles de|tausend": 1e3,
    "millions?|mio": 1e6,
    "billions?": 1e9,
    "lakhs?": 1e5,
    "tenths?": 0.1,
    "hundredths?": 0.01,
}

_PER = r" ?(?:/ ?|(?:per|pro|par|por) )?"
_POWER = r"(?: ?-1| 1\b)?"
_WORDS = "|".join(_MULTIPLIERS)
_SCALE = rf"10\^-?\d|10?e[-+]?\d+|1(?:[, ]?0)+s?|0\.0*1|{_WORDS}"
_DISCHARGE = re.compile(
    rf"(?<![\w.^])(?:[x*]? ?(?P<scale>{_SCALE})(?: of)? ?[x*]? ?)?"
    rf"(?P<volume>{'|'.join(spelling for spelling, _, _ in _VOLUMES)})"
    rf"(?:{_PER}(?P<time>{'|'.join(spelling for spelling, _ in _TIMES)}){_POWER})?(?!\w)"
)
_BY_AREA = re.compile(
    rf"\)?{_PER}\(?(?:(?:km|mi|m) ?-?2|ha|acre|(?:sq|square) ?(?:km|mi|kilo)\w*)\b"
)
# These alone are a day's volume. A smaller one is too easily another word, or a unit cut short.
_DAILY_VOLUME = re.compile(r"ml|(?:mega|giga)lit.*|acre f.*|ac ft|(?:h|da)m ?3|mcm")
_BY_UNKNOWN = re.compile(r" ?(?:/|per\b)")
_SCALE_APART = re.compile(
    rf"[x*/] ?(?:{_SCALE})(?![\w.])|\b(?:{_WORDS})\b|10\^|[(\[](?:{_SCALE})[)\]]"
)
_IN_WORDS = re.compile(rf"\b(?:in|en) (?P<scale>{_WORDS})\b")
_DEPTH = re.compile(r"\bmm(?:d|day|j)?\b|\b(?:in|inch|inches|cm|m) ?/ ?(?:d|day)\b|\binches\b")
_DATE_FORMAT = re.compile(r"\b(?:dd|yyyy|yy|hh|gg|tt|jj)\W+mm\b|\bmm\W+(?:dd|yyyy|yy|aaaa)\b")
_OTHER = re.compile(
    r"(?:(?:en|in) )?(?:c?m|ft|feet|met(?:er|re)s?)(?: ?(?:ahd|aod|asl|ngf|nn|nhn|u (?:a|m|nn)))?"
    r"|(?:a?°|deg(?:rees?)?) ?[cf]|celsius|%|ntu|[hk]pa|t(?:ons?|onnes?)? ?/ ?\w+"
    r"|[mμuk]?g ?/ ?\w+|[mμu]s ?/ ?cm|(?:m|ft) ?/ ?s"
)


@lru_cache(maxsize=4096)
def find_unit(text: str) -> StatedUnit | None:
    """The unit in a heading or a line. Other quantities' units count alone or in brackets."""
    words = _tidied(text)
    for match in _DISCHARGE.finditer(words):
        if match["time"] or _DAILY_VOLUME.fullmatch(match["volume"]):
            return _discharge(match, words)
    if _DEPTH.search(_DATE_FORMAT.sub("", words)):
        return StatedUnit(Measure.PER_AREA)
    parts = [words, *re.findall(r"[(\[]([^)\]]*)", words)]
    return (
        StatedUnit(Measure.OTHER) if any(_OTHER.fullmatch(part.strip()) for part in parts) else None
    )


def is_discharge(unit: StatedUnit | None) -> bool:
    return unit is not None and unit.measure in (Measure.DISCHARGE, Measure.UNCLEAR)


def _tidied(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text)
    letters = unicodedata.normalize("NFKD", spaced.lower())
    words = "".join(c for c in letters if not unicodedata.combining(c))
    words = words.translate(str.maketrans("×−\ufffd", "x-?", "{}'")).replace("**", "^")
    words = re.sub(r"(?<!10)\^", "", words)
    words = " ".join(
        re.sub(r"[_·:;]|\.(?!\d)|(?<=\D)\.|-(?!\d)|(?<=\d)\*(?=[a-z])", " ", words).split()
    )
    for short, long in _SHORT_FORMS.items():
        words = re.sub(rf"(?<![a-z])(?:{short})\b", f" {long}", words)
    return " ".join(words.split())


def _discharge(match: re.Match[str], words: str) -> StatedUnit:
    before, after = words[: match.start()], words[match.end() :]
    if _BY_AREA.match(after):
        return StatedUnit(Measure.PER_AREA)
    scale, rest = match["scale"], f"{before} {after}"
    if not scale and (in_words := _IN_WORDS.search(rest)):
        scale, rest = in_words["scale"], _IN_WORDS.sub("", rest)
    # "cfs x 1000" is written both for thousands of cfs and for flows multiplied by 1000.
    if _BY_UNKNOWN.match(after) or _SCALE_APART.search(rest):
        return StatedUnit(Measure.UNCLEAR)
    unit, volume = next((u, v) for name, u, v in _VOLUMES if re.fullmatch(name, match["volume"]))
    seconds = next(s for name, s in _TIMES if re.fullmatch(name, match["time"] or "d"))
    return StatedUnit(
        Measure.DISCHARGE, unit, _multiplier(scale) * volume * (_SECONDS[unit] / seconds)
    )


def _multiplier(scale: str | None) -> float:
    for spelling, value in _MULTIPLIERS.items():
        if re.fullmatch(spelling, scale or ""):
            return value
    return float(re.sub("[, s]", "", re.sub(r"^10[\^e]", "1e", scale or "1")))
