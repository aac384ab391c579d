"""What a heading, a title or a parameter's name says that the values are."""

from __future__ import annotations

import enum
import re
from dataclasses import dataclass

from .. import vocabulary as words
from ..cells.units import Measure, find_unit, is_discharge
from ..finding.headings import Heading

_USGS_DISCHARGE, _USGS_MEAN = "00060", ("00003", "Mean", None)
_USGS_STATISTICS = re.compile(r"[03][0-2]\d{3}|Mean|Maximum|Minimum|Median|Sum|Inst|Observation.*")


class Quantity(enum.Enum):
    FLOW = enum.auto()
    OTHER = enum.auto()  # a level, rain or temperature, and also a day's highest or lowest flow
    UNSAID = enum.auto()


def quantity_in(text: str) -> Quantity:
    name, unit = words.plain(re.sub(r"(/|per) ?min\b", "", text)), find_unit(text)
    name = words.RIVER_NAME.sub(
        lambda named: named[0] if words.FLOW.search(named[0]) else "river", name
    )
    if words.QUANTITY.search(name) or words.EXTREME.search(name):
        return Quantity.OTHER
    if unit and unit.measure is Measure.OTHER:
        return Quantity.OTHER
    if words.FLOW.search(name) or is_discharge(unit):
        return Quantity.FLOW
    unitless = words.plain(re.sub(r"[(\[].*", "", text))
    is_other = words.LIKELY_QUANTITY.search(unitless) and not words.WATERCOURSE.search(name)
    return Quantity.OTHER if is_other else Quantity.UNSAID


def quantity_under(heading: Heading) -> Quantity:
    units = map(find_unit, heading.more)
    if any(unit and unit.measure is Measure.OTHER for unit in units):
        return Quantity.OTHER
    quantity = quantity_in(heading.text)
    return quantity_in(heading.label) if heading.more and quantity is Quantity.UNSAID else quantity


@dataclass(frozen=True)
class UsgsHeading:
    """As in 51605_00060_00003, X_00060_00003, 00060_2_Mean and USGS:01613900:00060:00003."""

    is_daily_flow: bool
    site: str | None


def usgs_heading(label: str, is_from_usgs: bool) -> UsgsHeading | None:
    tokens = re.split("[_:]", label)
    codes = [n for n, token in enumerate(tokens) if re.fullmatch(r"\d{5}", token)]
    if not codes or tokens[-1] == "cd":
        return None
    said = {
        n: next((token for token in tokens[n + 1 :] if _USGS_STATISTICS.fullmatch(token)), None)
        for n in codes
    }
    discharge = next((n for n in codes if tokens[n] == _USGS_DISCHARGE), None)
    if discharge is None:
        return UsgsHeading(False, None) if is_from_usgs or any(said.values()) else None
    if numbered := re.match(r"(USGS[-_:]?(\d{8,15}))[_:](00060)?", label):
        return UsgsHeading(
            said[discharge] in _USGS_MEAN, numbered[1] if numbered[3] else numbered[2]
        )
    return UsgsHeading(said[discharge] in _USGS_MEAN, None)
