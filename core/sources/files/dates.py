"""Dates as people write them. The local calendar day is kept, whatever time or zone follows."""

from __future__ import annotations

import datetime
import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ....i18n import tr
from ...daily.record import FIRST_YEAR, LAST_YEAR
from ...daily.spells import Array, as_list
from .options import AmbiguousFileError, FileError
from .words import MONTH_NAMES, plain

Parts = tuple[str, str, str]

_GAP = r"(?:[-/._\u2010-\u2015年月]\s?|,?\s+(?:de\s+)?)"
_CLOCK = r"(?:T|,?\s+)\d\d?[:.h]?\d\d[\d:.]*\s?(?:[AaPp][Mm])?\s?(?:[A-Z]{1,4})?\s?"
_TIME = rf"[日.]?(?:{_CLOCK})?(?:Z|[-+]\d\d:?\d{{0,2}})?"
_PART = r"([0-9]{1,5}|[^\W\d_]{3,10})(?:st|nd|rd|th|er)?"
_DAY_NAMES = (
    r"(?:mon|tue|wed|thu|fri|sat|sun|lun|mard|mer|jeu|ven|sam|dim)[a-z]*|[a-z]+tag|mittwoch"
)
_WEEKDAY = rf"(?:(?i:{_DAY_NAMES}|[a-z]{{2}})\.?,?\s+)?"
_SEPARATED = re.compile(rf"'?{_WEEKDAY}{_PART}{_GAP}{_PART}\.?{_GAP}([0-9]{{1,5}}){_TIME}")
_COMPACT = re.compile(
    rf"((?:1[789]|2[012])[0-9]{{2}})([01][0-9])([0-3][0-9])(?:\.0|[0-9]{{4,6}}|{_TIME})"
)
_COMPACT_NAMED = re.compile(r"([0-9]{1,2})([A-Za-z]{3})([0-9]{4}|[0-9]{2})")
_YEAR_AND_MONTH = re.compile(r"[12]\d{3}[-/][01]?\d|(?:[01]?\d|[A-Za-z]{3,9})[-/ ][12]\d{3}")
_POSITIONS = {"ymd": (0, 1, 2), "dmy": (2, 1, 0), "mdy": (2, 0, 1)}  # of year, month and day
_SERIAL = re.compile(r"([0-9]{3,5})(?:[.,]([0-9]+))?")
_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30)
_UNIX_EPOCH = datetime.date(1970, 1, 1).toordinal()


def date_parts(cell: str) -> Parts | None:
    """The three parts of a date in the order written, whether or not they make a real day."""
    match = _SEPARATED.fullmatch(cell) or _COMPACT.fullmatch(cell) or _COMPACT_NAMED.fullmatch(cell)
    if not match:
        return None
    first, second, third = match.groups()
    if second.isdigit() and len(second) > 2:  # 1.234.567 is a number
        return None
    return (first, second, third) if _month(second) >= 0 and _month(first) >= 0 else None


def looks_like_date(cell: str) -> bool:
    return 6 <= len(cell) <= 60 and date_parts(cell) is not None


def looks_like_month(cell: str) -> bool:
    return bool(_YEAR_AND_MONTH.fullmatch(cell))


def is_serial(cell: str) -> bool:
    """Whether a number could count a spreadsheet's days, and is too large for a year."""
    return bool(_SERIAL.fullmatch(cell)) and float(cell.replace(",", ".")) > LAST_YEAR


def from_serial(cell: str) -> str:
    """A spreadsheet's day number as a date; anything else unchanged."""
    if not (match := _SERIAL.fullmatch(cell)):
        return cell
    day = _SPREADSHEET_EPOCH + datetime.timedelta(int(match[1]))
    return "{} {:02}:{:02}".format(day, *divmod(int(float(f"0.{match[2] or 0}") * 1440), 60))


def parse_dates(
    parts: Sequence[Parts], lines: Sequence[int], order: str | None
) -> tuple[Array, list[str]]:
    """Days as datetime64, and notes on anything that was assumed."""
    readings = {
        candidate: [_day(part, candidate) for part in parts]
        for candidate in ([order] if order else _possible_orders(parts))
    }
    fewest_faults = min(days.count(None) for days in readings.values())
    readings = {key: days for key, days in readings.items() if days.count(None) == fewest_faults}
    if fewest_faults:
        row = next(iter(readings.values())).index(None)
        raise FileError(
            tr(
                "Line {line}: {date} is not a date between {first} and {last} in the order of the "
                "others. Correct it."
            ).format(line=lines[row], date="-".join(parts[row]), first=FIRST_YEAR, last=LAST_YEAR)
        )
    if "ymd" in readings and len(readings) > 1:
        # Of 01-02-03, the part that moves from row to row is the day.
        daily = {key: days for key, days in readings.items() if _is_daily(days)}
        readings = daily or readings
    days, *others = readings.values()
    for other in others:
        if other != days:
            row = next(row for row, day in enumerate(days) if day != other[row])
            problem = tr("Line {0}: in {1}, is the day or the month first?")
            raise AmbiguousFileError(problem.format(lines[row], "/".join(parts[row])), "date_order")

    dates = (np.array(days, dtype=np.int64) - _UNIX_EPOCH).astype("datetime64[D]")
    _refuse_stray_year(dates, lines)
    if any(max(map(_digits, part)) <= 2 for part in parts):
        return dates, [
            tr("Two-digit years were read as {0} to {1}.").format(dates.min(), dates.max())
        ]
    return dates, []


def _possible_orders(parts: Sequence[Parts]) -> list[str]:
    if all(_digits(part[0]) > 2 for part in parts):
        return ["ymd"]
    return ["dmy", "mdy"] if any(len(part[2]) > 2 for part in parts) else ["dmy", "mdy", "ymd"]


def _digits(part: str) -> int:
    return len(part) if part.isdigit() else 0


@lru_cache(maxsize=512)
def _month(part: str) -> int:
    """A month's number, or any other number as it stands; −1 for other words."""
    if part.isdecimal():
        return int(part)
    return next((n for n, names in enumerate(MONTH_NAMES, 1) if re.match(names, plain(part))), -1)


def _day(parts: Parts, order: str) -> int | None:
    # A long first number or a month's name settles the order for that date.
    if _digits(parts[0]) > 2:
        order = "ymd"
    elif not parts[0].isdigit():
        order = "mdy"
    elif not parts[1].isdigit() and order == "mdy":
        order = "dmy"
    year, month, day = (parts[position] for position in _POSITIONS[order])
    try:
        number = int(year)
        if len(year) == 2:
            number += 2000 if 2000 + number <= datetime.date.today().year else 1900
        if FIRST_YEAR <= number <= LAST_YEAR:
            return datetime.date(number, _month(month), int(day)).toordinal()
    except ValueError:
        return None
    return None


def _is_daily(days: list[int | None]) -> bool:
    return len(days) > 2 and bool(np.mean(np.abs(np.diff(np.array(days))) <= 1) > 0.5)


def _refuse_stray_year(dates: Array, lines: Sequence[int]) -> None:
    """A row that would follow on from the row beside it, were it not for its year."""
    steps = np.abs(np.diff(dates).astype(int))
    for row in as_list(np.flatnonzero(steps > 360)):
        a, b = dates[row].item(), dates[row + 1].item()
        follows_on = abs((a.replace(year=2000) - b.replace(year=2000)).days) in (1, 365)
        if not follows_on or len(dates) < 4:
            continue
        if row + 2 < len(dates) and abs((dates[row + 2] - dates[row]).astype(int)) == 2:
            stray = row + 1
        elif row in (0, len(steps) - 1) and steps[row] > 3650 and np.median(steps) == 1:
            stray = row and row + 1
        else:
            continue
        text = tr("Line {0}: {1} lies far from the dates beside it. Correct its year.")
        raise FileError(text.format(lines[stray], dates[stray]))
