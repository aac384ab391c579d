"""What titles and remarks say in passing. It is weaker than what follows a label."""

from __future__ import annotations

import re

from .. import vocabulary as words
from ..cells.dates import looks_like_date
from ..cells.units import Measure, StatedUnit, find_unit, is_discharge
from .quantities import Quantity, quantity_in

YEARS = re.compile(r"\b(?:1[789]|2[01])\d\d(?:[-/]\d+)*\b")
_LEADING_ID = re.compile(r"([A-Z]{0,2}\d{5,15}[A-Z]?|\d\d[A-Z]{2}\d{3})[\s-]+(\D.*)")
_TRAILING_ID = re.compile(r"(.+) \(([A-Z]{0,2}\d{6,7}[A-Z]?)\)")
_A_GAUGE = re.compile(r"(stream)?flow (gau?ge|station)")
# As in "Bankfull flow: 32 m3/s" and "Mean flow (cfs): 450".
_AMOUNT = re.compile(r"(?:[:=\t]|\b(?:of|is|was)\b)\s*\d[\d.,]*\s*(?:$|[^\W\d]|\t)")


def titled_gauge(text: str) -> tuple[str, str] | None:
    """The id and the name in "01013500 Fish River" or "Cotter River (410730)"."""
    if (match := _LEADING_ID.fullmatch(text)) and not looks_like_date(match[1]):
        return (match[1], match[2]) if words.WATERCOURSE.search(words.plain(match[2])) else None
    return (match[2], match[1]) if (match := _TRAILING_ID.fullmatch(text)) else None


def river_title(texts: list[str]) -> str:
    """The last line that names a river, without any year."""
    for text in reversed(texts):
        is_plain = not re.search(r"[:=\t]", text) and len(text.split()) < 10
        if is_plain and words.WATERCOURSE.search(words.plain(text)):
            return YEARS.sub("", text).strip(" -,")
    return ""


def titled_quantity(texts: list[str]) -> str | None:
    """A title such as "Daily mean discharge" or "Water level (m)". Flow stands over the others."""
    others = []
    for text in texts:
        name, quantity, unit = words.plain(text), quantity_in(text), find_unit(text)
        if _AMOUNT.search(text):
            continue
        is_daily = words.MEAN.search(name) or words.DAILY.search(name)
        if quantity is Quantity.FLOW and (is_daily or is_discharge(unit) or len(name.split()) < 3):
            return text
        is_alone = not words.QUANTITY.sub("", name).replace("water", "").strip()
        is_measured = unit and len(name.split()) < 7 and not re.search(r'[\d"]', text)
        is_title = not re.search(r"[:=\t]", text) and (is_daily or is_alone or is_measured)
        is_title = is_title or bool(
            re.match(r"(?i)(gau?ge height|stage|water level)\t(feet|met)", text)
        )
        others += [text] if quantity is Quantity.OTHER and is_title else []
    return next(iter(others or _said_in_passing(texts)), None)


def _said_in_passing(texts: list[str]) -> list[str]:
    """Lines such as "Sensor: Stage" or "Rainfall at Mill Lane", unless any line speaks of flow."""
    found = []
    for text in texts:
        label, *said = map(words.plain, re.split(r"[:=\t]", text, maxsplit=1))
        name = words.plain(text)
        subject = words.RIVER_NAME.sub("", said[0] if said and said[0] else name)
        subject = words.PLACE_NAME.sub("", subject)
        # "Stage above datum" is its subject, and "Datum of the stage: 12 m" is not.
        opens_with_it = words.RECORDED_INSTEAD.match(subject) and not re.search(r"\d", text)
        if words.FLOW.search(_A_GAUGE.sub("", name)) or is_discharge(find_unit(text)):
            return []
        is_a_name = said and any(p.search(label) for p in (words.SITE, words.NAME, words.RIVER))
        is_about_the_gauge = words.ABOUT_THE_GAUGE.search(
            label if said and opens_with_it else name
        ) and not (opens_with_it and not said and "above" in name)
        if words.RECORDED_INSTEAD.search(subject) and not (
            is_a_name or is_about_the_gauge or _AMOUNT.search(text)
        ):
            found.append(text)
    return found


def unit_line(texts: list[str], of_amounts: bool = False) -> str:
    """The line that gives flow's unit, if no other gives it another.

    `of_amounts` looks instead at remarks that quote some flow, which need not be in that unit.
    """
    found: dict[StatedUnit, str] = {}
    for text in texts:
        unit, is_amount = find_unit(text), bool(_AMOUNT.search(text))
        is_flow = words.FLOW.search(words.plain(text))
        if unit and unit.measure is not Measure.OTHER and is_flow and is_amount == of_amounts:
            found[unit] = text
    return next(iter(found.values())) if len(found) == 1 else ""
