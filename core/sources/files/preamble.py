"""What the lines above a table say about the gauge, in the ways of GRDC, NRFA, BoM and USGS."""

from __future__ import annotations

import re
import string
from dataclasses import dataclass, field

from ....i18n import tr
from ...daily.record import positive_number
from ...daily.units import KM2_PER_SQMI
from . import words
from .flow_units import StatedUnit, find_unit
from .grid import Row
from .options import NoFlowsError

_DECIMAL = re.compile(r"[-+]?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?")
_GRID_LETTERS = string.ascii_uppercase.replace("I", "")


@dataclass
class Facts:
    site: str | None = None
    name: str | None = None
    unit: StatedUnit | None = None
    area_sqmi: float | None = None
    position: tuple[float, float] | None = None
    position_crs: str = "EPSG:4326"
    names: dict[str, str] = field(default_factory=dict)  # by site, where a file lists several


def read_preamble(rows: list[Row]) -> Facts:
    lines = [text for row in rows if (text := "\t".join(filter(None, row)).lstrip("#\t "))]
    said = dict(map(_key_and_value, reversed(lines)))

    def value(pattern: re.Pattern[str] | str) -> str:
        return next((text for key, text in said.items() if re.search(pattern, key)), "")

    _refuse_other_measures(value(words.PARAMETER), value("^ts name$"))
    facts = Facts(
        # BoM's station_id is internal, and GRDC's Station is a name.
        site=value("^(station|grdc|site|gauge) (no|number)$")
        or value("^(station|site|gauge) id$")
        or None,
        name=value("^(station|site) name$")
        or ", ".join(filter(None, (value("^river$"), value("^station$"))))
        or None,
        unit=find_unit(value(words.UNIT)) or _only_unit(lines),
        position=degrees(value(words.LONGITUDE), value(words.LATITUDE)),
    )
    for key, text in said.items():
        if words.AREA.search(key):
            facts.area_sqmi = area_in_sqmi(text, f"{key} {text}")
    for line in lines:
        if listed := re.fullmatch(r"USGS\s+(\d{8,15})\s+(.+)", line):
            facts.names[listed[1]] = listed[2].replace("\t", ", ")
        elif not facts.site and (
            titled := re.fullmatch(r"(.+) \(([A-Z]{0,2}\d{6,7}[A-Z]?)\)", line)
        ):
            facts.name, facts.site = titled[1], titled[2]
    if place := re.search(
        r"([\d.]+)\W+degrees ([EW])\W+([\d.]+)\W+degrees ([NS])", "\n".join(lines)
    ):
        facts.position = degrees(place[1] + place[2], place[3] + place[4])
    if not facts.position and (metres := _british_grid(value("^grid reference$"))):
        facts.position, facts.position_crs = metres, "EPSG:27700"
    return facts


def degrees(longitude: str, latitude: str) -> tuple[float, float] | None:
    x, y = _coordinate(longitude), _coordinate(latitude)
    if x is None or y is None or abs(x) > 180 or abs(y) > 90 or x == y == 0:
        return None
    return x, y


def area_in_sqmi(number: str, described_as: str) -> float | None:
    """None unless the description names km² or mi²."""
    area, description = positive_number(_first_number(number)), words.plain(described_as)
    if area and re.search(r"km ?2|sq ?km|square kilo", description):
        return area / KM2_PER_SQMI
    return area if re.search(r"mi ?2|sq ?mi|square mile", description) else None


def _coordinate(text: str) -> float | None:
    """None for any spelling that might hide a sign or a scale."""
    match = re.fullmatch(rf"({_DECIMAL.pattern})°?\s*([NSEW]?)", text.replace("−", "-"))
    if not match:
        return None
    number = float(match[1].replace(",", "."))
    return -abs(number) if match[2] in ("S", "W") else number


def _first_number(text: str) -> float | None:
    match = _DECIMAL.search(text)
    return float(match[0].replace(",", ".")) if match else None


def _key_and_value(line: str) -> tuple[str, str]:
    # NRFA puts a category before each key; only a station's id and name need theirs.
    line = re.sub(r"^station\t(id|name)\t", r"station \1\t", line)
    line = re.sub(r"^(?:station|dataType)\t(?=[a-z]\w*\t)", "", line)
    key, *rest = re.split(r":\s*|\t|;", line, maxsplit=1)
    return words.plain(key), "".join(rest).strip()


def _only_unit(lines: list[str]) -> StatedUnit | None:
    found = {
        unit for line in lines if words.FLOW.search(words.plain(line)) and (unit := find_unit(line))
    }
    return found.pop() if len(found) == 1 else None


def _refuse_other_measures(parameter: str, series: str) -> None:
    other = parameter if parameter and not words.FLOW.search(words.plain(parameter)) else ""
    if other or re.search("Daily(Max|Min)", series):
        text = tr("The file holds '{0}', not daily mean discharge. Get the daily mean flows.")
        raise NoFlowsError(text.format(other or series))


def _british_grid(reference: str) -> tuple[float, float] | None:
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
