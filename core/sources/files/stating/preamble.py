"""What the lines above a table say about the gauge and its values."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from .. import vocabulary as words
from ..agencies import recognise
from ..cells.places import area_in_sqmi, british_grid, degrees
from ..cells.units import StatedUnit, find_unit
from ..finding.splitting import BLANKS, Splitter
from .titles import river_title, titled_gauge, titled_quantity, unit_line

_LONGEST_LINE = 600
_LABELS = (
    words.SITE,
    words.NAME,
    words.RIVER,
    words.LONGITUDE,
    words.LATITUDE,
    words.AREA,
    words.UNIT,
    words.PARAMETER,
    words.STATISTIC,
)
_ID = re.compile(r"(?=(?:\D*\d){4})[A-Za-z]{0,4}[-_]?\d[\w.-]*")
Statement = tuple[str, str]  # a label, and what follows it


@dataclass(frozen=True)
class Facts:
    site: str | None = None
    name: str | None = None
    parameter: str | None = None  # what the values are, in the file's words
    statistic: str | None = None
    unit: StatedUnit | None = None
    unit_text: str = ""
    area_sqmi: float | None = None
    position: tuple[float, float] | None = None
    position_crs: str = "EPSG:4326"
    remark: str = ""  # it quotes some flow with a unit
    title: str = ""  # it names a river
    missing: str | None = None  # the value that marks a missing day
    names: dict[str, str] = field(default_factory=dict)  # by site, where a file lists several

    def after(self, earlier: Facts) -> Facts:
        """A later block's facts. Of another gauge, it keeps only what the values are."""
        kept = ["parameter", "statistic", "unit", "unit_text", "missing", "names"]
        if not (self.site or (self.name and not earlier.site)):
            kept += ["site", "name", "area_sqmi", "position", "position_crs"]
        if self.parameter not in (None, earlier.parameter):
            kept = [fact for fact in kept if not fact.startswith("unit")]
        unsaid = [fact for fact in kept if not getattr(self, fact.removesuffix("_crs"))]
        return dataclasses.replace(self, **{fact: getattr(earlier, fact) for fact in unsaid})


def read_preamble(lines: list[str], delimiter: str, decimal: str | None) -> Facts:
    lines = [line[:_LONGEST_LINE] for line in lines]
    statements = list(_statements(lines, delimiter))
    texts = texts_of(lines, delimiter)
    whole = "\n".join(lines)
    agency = recognise(whole)
    own = {
        fact: text.strip()
        for pattern in agency.states
        if (match := re.search(pattern, whole))
        for fact, text in match.groupdict().items()
    }
    facts = facts_from([*own.items(), *statements], decimal)
    unit_text = facts.unit_text if facts.unit else unit_line(texts) or facts.unit_text
    facts = dataclasses.replace(
        facts,
        parameter=facts.parameter or titled_quantity(texts),
        unit=find_unit(unit_text),
        unit_text=unit_text,
        remark=unit_line(texts, of_amounts=True),
        title=river_title(texts),
        missing=own.get("missing"),
        position_crs=agency.position_crs if "lon" in own else facts.position_crs,
    )
    return _with_titles(facts, texts)


def facts_from(statements: list[Statement], decimal: str | None) -> Facts:
    plain = [(words.plain(label), text) for label, text in statements if text]

    def value(pattern: re.Pattern[str]) -> str:
        return next((text for label, text in plain if pattern.search(label)), "")

    # A plain "Station" may be followed by an id, a name or both.
    either = next(
        (t for label, t in plain if words.GAUGE.search(label) and label != "location"), ""
    )
    first, _, rest = either.replace("\t", " ").partition(" ")
    site, name = (first, rest.strip(" -")) if _ID.fullmatch(first) else ("", either)
    # BoM's station_id is internal, so a number stands over a code.
    site = (value(words.SITE_NUMBER) or value(words.SITE_CODE) or site).split("\t")[0]
    own_name = next(
        (
            text
            for label, text in plain
            if words.NAME.search(label) and not words.RIVER.search(label)
        ),
        "",
    )
    areas = (
        area_in_sqmi(text, label, decimal)
        for label, text in statements
        if words.AREA.search(words.plain(label))
    )
    position, crs = degrees(value(words.LONGITUDE), value(words.LATITUDE)), "EPSG:4326"
    if not position and (metres := british_grid(value(re.compile("^grid reference$")))):
        position, crs = metres, "EPSG:27700"
    return Facts(
        site or None,
        (own_name or ", ".join(filter(None, (value(words.RIVER), name)))).replace("\t", ", ")
        or None,
        value(words.PARAMETER) or None,
        value(words.STATISTIC) or None,
        find_unit(value(words.UNIT)),
        value(words.UNIT),
        next(filter(None, areas), None),
        position,
        crs,
    )


def texts_of(lines: list[str], delimiter: str) -> list[str]:
    """The lines that say anything, with tabs between their cells."""
    return [text for line in lines if (text := _text(line[:_LONGEST_LINE], delimiter))]


def _cells(line: str, delimiter: str) -> list[str]:
    bare = line.lstrip("#\t ")
    cells = re.split(r"\s{2,}|\t", bare) if delimiter == BLANKS else Splitter(delimiter).cells(bare)
    return [part.strip() for cell in cells for part in cell.split("\t")]


def _text(line: str, delimiter: str) -> str:
    return "\t".join(filter(None, _cells(line, delimiter))).lstrip("# ")


def _is_label(text: str) -> bool:
    name = words.plain(text)
    return any(label.search(name) for label in _LABELS)


def _statements(lines: list[str], delimiter: str) -> Iterator[Statement]:
    labels: list[str] = []  # a row of them, whose values stand in the next
    for line in lines:
        cells = _cells(line, delimiter)
        is_mostly_labels = sum(map(_is_label, cells)) > max(1, len(cells) / 2)
        if len(labels) == len(cells):
            yield from zip(labels, cells, strict=True)
            labels = []
        elif is_mostly_labels and cells[0] != "station" and not re.search(r"[:=]|\d{3}", line):
            labels = cells
        else:
            yield from _said_in(line, cells, delimiter)
            labels = []


def _said_in(line: str, cells: list[str], delimiter: str) -> Iterator[Statement]:
    filled = list(filter(None, cells))
    if (
        len(filled) > 2
        and filled[0] in ("station", "dataType")
        and re.fullmatch(r"[a-z]\w*", filled[1])
    ):
        # NRFA puts a category before each label; only a station's id and name need theirs.
        category = "station " if filled[0] == "station" and filled[1] in ("id", "name") else ""
        yield (
            category + filled[1].replace("name", "name" if category else "title"),
            "\t".join(filled[2:]),
        )
        return
    if delimiter == "," and (typed := re.fullmatch(r'[#\s]*([^,"]+?[:=]\s*[^,"\s][^"]*?),*', line)):
        filled = [typed[1]]  # one typed line, whose commas part nothing
    text = "\t".join(filled)
    label, *rest = re.split(r"\s*[:=]\s*|\t|;", text, maxsplit=1)
    value, *further = re.split(r"(?:\s{2,}|\t|[,;] )(?=[^\W\d_][\w ()]*:)", "".join(rest))
    pairs = [(label, value), *(tuple(part.split(":", 1)) for part in further)]
    pairs += [(a, b) for a, b in pairwise(filled[1:]) if _is_label(a)]
    yield from ((label, value.strip()) for label, value in pairs)


def _with_titles(facts: Facts, texts: list[str]) -> Facts:
    """With what USGS and the BoM say in sentences."""
    names = {}
    for text in texts:
        if listed := re.fullmatch(r"USGS\s+(\d{8,15})\s+(.+)", text):
            names[listed[1]] = listed[2].replace("\t", ", ")
        elif not facts.site and (titled := titled_gauge(text)):
            facts = dataclasses.replace(facts, site=titled[0], name=titled[1])
    if place := re.search(
        r"([\d.]+)\W+degrees ([EW])\W+([\d.]+)\W+degrees ([NS])", "\n".join(texts)
    ):
        facts = dataclasses.replace(
            facts, position=degrees(place[1] + place[2], place[3] + place[4])
        )
    return dataclasses.replace(facts, names=names)
