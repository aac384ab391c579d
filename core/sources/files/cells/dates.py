"""Dates as people write them. Each spelling is worked out once, and numpy reads its digits."""

from __future__ import annotations

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from ....daily.record import FIRST_YEAR, LAST_YEAR
from ....daily.spells import Array
from ..vocabulary import MONTH_NAMES, plain

# A date as written: its three parts in their order, whether or not they make a real day.
STAMP = np.dtype(
    [
        ("parts", np.int32, 3),
        ("digits", np.int8, 3),  # of each part; 0 for a month's name
        ("minute", np.int16),  # of the day; −1 without a time
        ("has_zone", bool),
        ("is_utc", bool),
        ("is_date", bool),
    ]
)
NO_DAY = np.iinfo(np.int32).min
ORDERS = {"ymd": (0, 1, 2), "dmy": (2, 1, 0), "mdy": (2, 0, 1)}  # where year, month and day stand

_AS_ZEROS = str.maketrans("123456789", "0" * 9)
_GAP = r"(?:[-/._\u2010-\u2015年月]\s?|,?\s+(?:de\s+)?)"
_CLOCK = (
    r"(?:T|[/:_]|,?\s+)(?P<hour>00?)[:.h]?(?P<minute>00)[0:.]*\s?(?P<half>[AaPp][Mm])?\s?"
    r"(?P<zone>[A-Z]{1,4})?\s?"
)
_TIME = rf"[日.]?(?:{_CLOCK})?(?:Z|[-+](?P<offset>00):?0{{0,2}})?"
_PART = r"(0{1,5}|[^\W\d_]{3,10})(?:st|nd|rd|th|er)?"
_DAY_NAMES = (
    r"(?:mon|tue|wed|thu|fri|sat|sun|lun|mard|mer|jeu|ven|sam|dim)[a-z]*|[a-z]+tag|mittwoch"
)
_WEEKDAY = rf"(?:(?i:{_DAY_NAMES}|[a-z]{{2}})\.?,?\s+)?"
_DATE = rf"{_PART}{_GAP}{_PART}\.?{_GAP}(0{{1,5}})"
_SEPARATED = re.compile(rf"'?{_WEEKDAY}{_DATE}{_TIME}")
# It looks ahead, so that the date's parts are the first groups here too.
_TIME_FIRST = re.compile(
    rf"(?=00?[:h]00[0:.]*\s?(?:[AaPp][Mm])?(?:[_T]|,?\s+){_DATE}$)"
    r"(?P<hour>00?)[:h](?P<minute>00)[0:.]*\s?(?P<half>[AaPp][Mm])?.*"
)
_NAMED = re.compile(rf"(00?)([A-Za-z]{{3}})(0000|00){_TIME}")
_DIGITS_ONLY = (
    re.compile(rf"(0000)(00)(00)(?:\.0|{_TIME})"),
    re.compile(r"(0000)(00)(00)(?P<hour>00)(?P<minute>00)0{0,2}"),
)
_YEAR_AND_MONTH = re.compile(
    r"[12]\d{3}(?:[-/.M][01]?\d|0\d|1[012])|(?:[01]?\d|[A-Za-z]{3,9})[-/ ][12]\d{3}"
)
_SERIAL = re.compile(r"([0-9]{3,6})(?:[.,]([0-9]+))?")
_TIME_OF_DAY = re.compile(
    r"(?:.*[ T])?(\d\d?)(?:[:h](\d\d)?[\d:.]*|(?=\s?[ap]\.?m))\s?(?:([ap])\.?\s?m)?.*",
    re.IGNORECASE,
)
_DOTTED_TIME = re.compile(r"\d\d?\.[0-5]\d")
# The day numbers of 1 January 1970.
SPREADSHEET, MATLAB = 25_569, 719_529
_MATLAB_DAYS = range(620_914, 822_162)  # from FIRST_YEAR to LAST_YEAR
_LONGEST = 60


@dataclass(frozen=True)
class _Spelling:
    match: re.Match[str]  # on the text with every digit as 0
    is_digits_only: bool  # then only its value tells it from a number


@lru_cache(maxsize=4096)
def _spelling(shape: str) -> _Spelling | None:
    if not 6 <= len(shape) <= _LONGEST:
        return None
    for pattern in (_TIME_FIRST, _SEPARATED, _NAMED, *_DIGITS_ONLY):
        if match := pattern.fullmatch(shape):
            first, second, third = match.group(1, 2, 3)
            is_number = second.startswith("000")  # as in 1.234.567
            lacks_year = len(third) == 1 and first != "0000"  # as in the site id 12.1.0
            if is_number or lacks_year or min(month_number(first), month_number(second)) < 0:
                return None
            return _Spelling(match, pattern in _DIGITS_ONLY)
    return None


def looks_like_date(cell: str) -> bool:
    spelling = _spelling(cell.translate(_AS_ZEROS)) if len(cell) >= 6 else None
    if spelling and spelling.is_digits_only:
        return bool(_could_be_day(int(cell[:4]), int(cell[4:6]), int(cell[6:8])))
    return spelling is not None


def _could_be_day(year: int | Array, month: int | Array, day: int | Array) -> bool | Array:
    return (year >= 1700) & (year < 2300) & (month < 20) & (day < 40)


def read_stamps(cells: Sequence[str]) -> Array:
    """A STAMP for each cell."""
    stamps = np.zeros(len(cells), STAMP)
    stamps["minute"] = -1
    joined = "\n".join(cells)
    shape_of, shapes = pd.factorize(np.array(joined.translate(_AS_ZEROS).split("\n"), object))
    letters = np.frombuffer(joined.encode("ascii", "replace"), np.uint8)  # a byte for each letter
    starts = np.append(0, np.flatnonzero(letters == ord("\n")) + 1)
    for number, shape in enumerate(shapes):
        if spelling := _spelling(shape.strip()):
            alike = np.flatnonzero(shape_of == number)
            indent = len(shape) - len(shape.lstrip())
            stamps[alike] = _stamps_of(spelling, letters, starts[alike] + indent)
    return stamps


def _stamps_of(spelling: _Spelling, letters: Array, starts: Array) -> Array:
    match, stamps = spelling.match, np.zeros(len(starts), STAMP)

    def number(group: int | str) -> Array:
        value = np.zeros(len(starts), np.int32)
        for place in range(*match.span(group)):
            value = value * 10 + (letters[starts + place] - ord("0"))
        return value

    for part, text in enumerate(match.group(1, 2, 3)):
        stamps["parts"][:, part] = number(part + 1) if text.isdigit() else month_number(text)
        stamps["digits"][:, part] = text.count("0")
    stamps["is_date"] = _could_be_day(*stamps["parts"].T) if spelling.is_digits_only else True
    stamps["minute"], clock = -1, match.groupdict()
    if clock["hour"]:
        hour = number("hour")
        if half := clock.get("half"):
            hour = hour % 12 + 12 * (half.lower() == "pm")
        stamps["minute"] = 60 * hour + number("minute")
        stamps["has_zone"] = bool(clock.get("zone") or clock.get("offset"))
        is_named_utc = clock.get("zone") in ("Z", "UTC", "GMT")
        stamps["is_utc"] = number("offset") == 0 if clock.get("offset") else is_named_utc
    return stamps


def year_month_day(stamps: Array, order: str) -> tuple[Array, Array, Array]:
    """A long first number or a month's name settles the order of that date, whatever is asked."""
    digits = stamps["digits"]
    places = np.tile(np.array(ORDERS[order], np.int8), (len(stamps), 1))
    if order == "mdy":
        places[digits[:, 1] == 0] = ORDERS["dmy"]
    places[digits[:, 0] == 0] = ORDERS["mdy"]
    places[digits[:, 0] > 2] = ORDERS["ymd"]
    year, month, day = np.take_along_axis(stamps["parts"], places, axis=1).T
    is_short = np.take_along_axis(digits, places[:, :1], axis=1)[:, 0] == 2
    century = np.where(2000 + year <= datetime.date.today().year, 2000, 1900)
    return year + century * is_short, month, day


def day_numbers(year: Array, month: Array, day: Array) -> Array:
    """Days since 1970, and NO_DAY where there is no such day."""
    is_real = (year >= FIRST_YEAR) & (year <= LAST_YEAR) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(is_real, (year - FIRST_YEAR) * 12 + month - 1, 0)
    days = _MONTH_STARTS[months] + day - 1
    return np.where(is_real & (days < _MONTH_STARTS[months + 1]), days, NO_DAY).astype(np.int32)


_MONTH_STARTS = (
    np.arange(f"{FIRST_YEAR}-01", f"{LAST_YEAR + 1}-02", dtype="datetime64[M]")
    .astype("datetime64[D]")
    .astype(np.int64)
)


def date_of(day_number: int) -> np.datetime64:
    return np.datetime64(int(day_number), "D")


@lru_cache(maxsize=512)
def month_number(part: str) -> int:
    """A month's number, or any other number as it stands; −1 for other words."""
    if part.isdecimal():
        return int(part)
    return next((n for n, names in enumerate(MONTH_NAMES, 1) if re.match(names, plain(part))), -1)


def looks_like_month(cell: str) -> bool:
    return bool(_YEAR_AND_MONTH.fullmatch(cell))


def _written_out(cell: str) -> str:
    """MATLAB saves a day number as 7.3779100e+05."""
    return f"{float(cell):.6f}" if re.fullmatch(r"\d\.\d{5,}[eE]\+0*5", cell) else cell


def count_of_days(cell: str) -> int:
    """SPREADSHEET or MATLAB, if a number could be such a day and is too large for a year; or 0."""
    number = int(match[1]) if (match := _SERIAL.fullmatch(_written_out(cell))) else 0
    return MATLAB if number in _MATLAB_DAYS else SPREADSHEET * (LAST_YEAR < number < 100_000)


def from_serial(cell: str, count: int) -> str:
    """A day number as a date; anything else unchanged."""
    if not (match := _SERIAL.fullmatch(_written_out(cell))) or (int(match[1]) in _MATLAB_DAYS) != (
        count == MATLAB
    ):
        return cell
    minutes = (int(match[1]) - count) * 1440 + int(float(f"0.{match[2] or 0}") * 1440 + 0.1)
    return str(np.datetime64(minutes, "m"))


def clock_minutes(cells: Sequence[str], are_minutes: bool) -> list[int]:
    """From times such as 9:30 pm, or from numbers: hours, 0930 or a share of the day. Else −1."""
    is_dotted = all(_DOTTED_TIME.fullmatch(cell) for cell in cells if cell)
    if is_dotted and not {cell[-2:] for cell in cells} <= {"00", "25", "50", ""}:
        cells = [cell.replace(".", ":") for cell in cells]
    numbers = pd.to_numeric(pd.Series(cells).str.replace(",", "."), errors="coerce")
    numbers = numbers.where((numbers >= 0) & (numbers <= 240_000))
    if numbers.max() > 2400 and (numbers // 100 % 100 >= 60).any():  # seconds of the day
        numbers //= 60
    elif not are_minutes and numbers.max() > 24:
        hours, minutes = np.divmod(numbers // 100 if numbers.max() > 2400 else numbers, 100)
        numbers = 60 * hours + minutes
    elif not are_minutes:
        numbers *= 1440 if numbers.max() < 1 else 60
    found = numbers.round().fillna(-1).astype(int).tolist()
    for place, cell in enumerate(cells):
        if match := _TIME_OF_DAY.fullmatch(cell):
            hour, half = int(match[1]), (match[3] or "").lower()
            found[place] = 60 * (hour % 12 + 12 * (half == "p") if half else hour) + int(
                match[2] or 0
            )
    return list(found)
