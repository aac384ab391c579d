"""The gauges that headings name."""

from __future__ import annotations

import re

from ...site_ids import site_text
from ..finding.headings import Heading
from ..finding.table import FileTable
from ..stating.preamble import facts_from

_SITE_IN_HEADING = re.compile(r"[A-Za-z]{0,2}\d[A-Za-z\d]{3,}")


def without_unit(label: str) -> str:
    return site_text(re.sub(r"\s*[(\[].*", "", label)) or ""


def site_in(heading: Heading) -> str | None:
    if heading.stated and (site := facts_from(list(heading.stated), None).site):
        return site
    for whole in map(without_unit, (heading.label, *heading.more)):
        for token in re.split(r"[\s_:-]+", re.sub(r"^X(?=\d{5})", "", whole)):  # R puts an X first
            is_id = _SITE_IN_HEADING.fullmatch(token) and sum(map(str.isdigit, token)) >= 4
            is_year_or_scale = re.fullmatch(r"(19|20)\d\d|1000|x10+|10+[A-Za-z]+\d?s?", token)
            if is_id and not (token != whole and is_year_or_scale):
                return token
    return None


def gauge_names(table: FileTable, columns: list[int]) -> dict[int, str]:
    """A name of its own for each column, so that no gauge hides another."""
    headings = {column: table.headings[column] for column in columns}
    choices = [
        {c: site_in(heading) or heading.label for c, heading in headings.items()},
        {c: heading.label for c, heading in headings.items()},
        {c: "".join(heading.more[:1]) for c, heading in headings.items()},
        {c: next((text for _, text in heading.stated), "") for c, heading in headings.items()},
        {c: table.label(c) for c in headings},
    ]
    for names in choices:
        if all(names.values()) and len(set(names.values())) == len(names):
            return names
    return {column: f"{heading.text} {column + 1}".strip() for column, heading in headings.items()}
