"""What the lines above a table say about the gauge and its values."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from .. import vocabulary as words
from ..agencies import recognise
from ..cells.dates import looks_like_date
from ..cells.places import area_in_sqmi, british_grid, degrees
from ..cells.units import Measure, StatedUnit, find_unit, is_discharge
from ..finding.splitting import BLANKS, Splitter
from .quantities import Quantity, quantity_in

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
    missing: str | None = None  # the value that marks a missing day
    names: dict[str, str] = field(default_factory=dict)  # by site, where a file lists several

    def after(self, earlier: Facts) -> Facts:
        """A later block's facts. Of another gauge, it keeps only what the values are."""
        kept = ["parameter", "statistic", "unit", "unit_text", "missing", "names"]
        if not (self.site or self.name):
            kept += ["site", "name", "area_sqmi", "position", "position_crs"]
        if self.parameter not in (None, earlier.parameter):
            kept = [fact for fact in kept if not fact.startswith("unit")]
        unsaid = [fact for fact in kept if not getattr(self, fact.removesuffix("_crs"))]
        return dataclasses.replace(self, **{fact: getattr(earlier, fact) for fact in unsaid})


def read_preamble(lines: list[str], delimiter: str, decimal: str | None) -> Facts:
    lines = [line[:_LONGEST_LINE] for line in lines]
    statements = list(_statements(lines, delimiter))
    texts = [text for line in lines if (text := _text(line, delimiter))]
    whole = "\n".join(lines)
    agency = recognise(whole)
    own = {
        fact: text.strip()
        for pattern in agency.states
        if (match := re.search(pattern, whole))
        for fact, text in match.groupdict().items()
    }
    facts = facts_from([*own.items(), *statements], decimal)
    changes: dict[str, object] = {"missing": own.get("missing")}
    if "lon" in own:
        changes["position_crs"] = agency.position_crs
    if not facts.parameter:
        changes["parameter"] = _titled_quantity(texts)
    if not facts.unit and (said := _only_unit(texts)):
        changes |= {"unit": find_unit(said), "unit_text": said}
    return _with_titles(dataclasses.replace(facts, **changes), texts)  # type: ignore[arg-type]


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


def title_of(lines: list[str], delimiter: str) -> str:
    """The last line of plain text, without any year or page number."""
    texts = [text for line in lines if (text := _text(line, delimiter))]
    if not texts or "\t" in texts[-1] or texts[-1].endswith(":") or lines[-1].startswith("#"):
        return ""
    title = re.sub(r"\b(1[789]|2[01])\d\d([-/]\d+)*\b", "", texts[-1]).strip(" -,")
    return "" if words.PAGE.search(words.plain(title)) or not words.plain(title) else title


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
    above: list[str] = []
    for line in lines:
        cells = _cells(line, delimiter)
        # Labels in one row may have their values in the next.
        is_labels = sum(map(_is_label, cells)) > max(1, len(cells) / 2) and not re.search(
            r"[:=]|\d{3}", line
        )
        if above and len(above) == len(cells):
            yield from zip(above, cells, strict=True)
        if not above or len(above) != len(cells) or not is_labels:
            yield from (
                _said_in(line, cells, delimiter) if not is_labels or cells[0] == "station" else ()
            )
        above = cells if is_labels and cells[0] != "station" else []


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


def _titled_quantity(texts: list[str]) -> str | None:
    """A title such as "Daily mean discharge" or "Water level (m)". Flow stands over the others."""
    others = []
    for text in texts:
        name, quantity = words.plain(text), quantity_in(text)
        is_title = (
            words.MEAN.search(name)
            or re.search(r"daily|tages|journali|diari", name)
            or len(name.split()) < 3
        )
        if quantity is Quantity.FLOW and (is_title or is_discharge(find_unit(text))):
            return text
        is_statement = re.search(r"[:=\t]", text) or any(map(looks_like_date, text.split()))
        is_measured = find_unit(text) and not re.search(r'[\d"]', text) and len(name.split()) < 7
        if (
            quantity is Quantity.OTHER
            and (is_title or is_measured)
            and not is_statement
            and not words.WATERCOURSE.search(name)
        ):
            others.append(text)
    return next(iter(others), None)


def _only_unit(texts: list[str]) -> str | None:
    """The line that gives flow's unit, if no other gives it another."""
    found = {
        unit: text
        for text in texts
        if (unit := find_unit(text))
        and unit.measure is not Measure.OTHER
        and words.FLOW.search(words.plain(text))
    }
    return next(iter(found.values())) if len(found) == 1 else None


def _with_titles(facts: Facts, texts: list[str]) -> Facts:
    """With what USGS and the BoM say in sentences."""
    names = {}
    for text in texts:
        if listed := re.fullmatch(r"USGS\s+(\d{8,15})\s+(.+)", text):
            names[listed[1]] = listed[2].replace("\t", ", ")
        elif not facts.site and (
            titled := re.fullmatch(r"(.+) \(([A-Z]{0,2}\d{6,7}[A-Z]?)\)", text)
        ):
            facts = dataclasses.replace(facts, name=titled[1], site=titled[2])
    if place := re.search(
        r"([\d.]+)\W+degrees ([EW])\W+([\d.]+)\W+degrees ([NS])", "\n".join(texts)
    ):
        facts = dataclasses.replace(
            facts, position=degrees(place[1] + place[2], place[3] + place[4])
        )
    return dataclasses.replace(facts, names=names)
