"""Decides which columns hold flows, and whose."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import pairwise

from ....i18n import tr
from ..site_ids import bare_id, site_text
from . import words
from .flow_units import find_unit
from .grid import sample
from .layout import chosen_column
from .numbers import looks_like_number
from .options import EVERY_COLUMN, AmbiguousFileError, NoFlowsError, Options
from .table import FileTable

# As in 51605_00060_00003, X_00060_00003, 00060_Mean and USGS:01613900:00060:00003.
_USGS_HEADING = re.compile(
    r"(?:(?P<prefix>.*?)[_:])??(?P<parameter>\d{5})(?:[_:](?P<statistic>\d{5}|[A-Z][a-z]+))?"
)
_SITE_IN_HEADING = re.compile(r"[A-Za-z]{0,2}\d[A-Za-z\d]{3,}")
_ABOUT_THE_GAUGE = (
    words.SITE,
    words.NAME,
    words.AREA,
    words.SERIES,
    words.CLOCK,
    words.PARAMETER,
    words.UNIT,
)


@dataclass(frozen=True)
class FlowColumn:
    column: int
    site: str | None = None  # where the heading names the gauge


def site_columns(table: FileTable, options: Options) -> list[int]:
    """The first of these that is filled in a row names its gauge."""
    if options["site_column"]:
        return [chosen_column(table.header, options, "site_column")]

    def rank(column: int) -> tuple[bool, bool]:
        name = words.plain(table.header[column])
        return name == "code site", not re.search("(no|nr|number|id|code)", name)

    named = sorted(table.named(words.SITE), key=rank) or table.named(words.NAME)
    if not any(table.header) and table.date_columns[0] == 1:
        named = [0]
    # An id that differs on every row of a run of days numbers the rows, not the gauges.
    is_one_series = len(set(table.dates)) == len(table.rows) > 2
    return [
        column
        for column in named
        if any(cells := table.cells(column))
        and not (is_one_series and len(set(cells)) == len(cells))
    ]


def flow_columns(table: FileTable, options: Options, headings_are_sites: bool) -> list[FlowColumn]:
    if options["flow_column"] not in (None, EVERY_COLUMN):
        return [FlowColumn(chosen_column(table.header, options, "flow_column"))]
    if coded := _usgs_columns(table):
        return coded

    taken = {*table.date_columns, *site_columns(table, options), *table.named(words.CODES)}
    taken.update(column for pattern in _ABOUT_THE_GAUGE for column in table.named(pattern))
    if table.named(words.LONGITUDE) and table.named(words.LATITUDE):  # R calls a lone column x
        taken.update(table.named(words.LONGITUDE), table.named(words.LATITUDE))
    free = [column for column in range(len(table.header)) if column not in taken]
    others = set(table.named(words.NOT_FLOW))
    named = [
        column for column in table.named(words.FLOW) if column in free and column not in others
    ]
    numeric = [column for column in free if _is_numeric(table, column) or column in named]
    numeric = [column for column in numeric if column in named or not _counts_rows(table, column)]
    if options["flow_column"] == EVERY_COLUMN:
        return [
            FlowColumn(column, _site_in(table, column, headings_are_sites) or table.label(column))
            for column in numeric
        ]

    numeric = [
        column
        for column in numeric
        if column not in others or _site_in(table, column, headings_are_sites)
    ]
    sites = {column: _site_in(table, column, headings_are_sites) for column in named or numeric}
    if sites and None not in sites.values() and len(set(sites.values())) == len(sites):
        return [FlowColumn(column, site) for column, site in sites.items()]
    if headings_are_sites and sites and not named:
        return [FlowColumn(column, site or table.label(column)) for column, site in sites.items()]

    with_unit = [
        column for column in numeric if (unit := find_unit(table.header[column])) and unit.unit
    ]
    valued = [column for column in table.named(words.VALUE) if column in numeric]
    candidates = named or with_unit or valued or numeric
    means = [column for column in table.named(words.MEAN) if column in candidates]
    if len(means) == 1 or len(candidates) == 1:
        return [FlowColumn((means or candidates)[0])]
    if candidates:
        listed = ", ".join(table.label(column) for column in candidates[:12])
        problem = tr("Which column holds the flow: {0}? Answer * if each is a gauge.").format(
            listed
        )
        raise AmbiguousFileError(problem, "flow_column")
    raise NoFlowsError(
        tr(
            "No column holds daily mean discharge. The columns are: {0}. If one of them does, set "
            "'Flow column' (flow_column)."
        ).format(", ".join(table.label(column) for column in range(min(len(table.header), 12))))
    )


def code_columns(table: FileTable, flow: FlowColumn, is_wide: bool) -> list[int]:
    """The columns that qualify the flows of one column."""
    heading = table.header[flow.column]
    codes = table.named(words.CODES)
    own = [column for column in codes if heading and table.header[column].startswith(heading)]
    if own or is_wide:
        return own
    if not any(table.header):
        return list(range(flow.column + 1, len(table.header)))
    return [
        column
        for column in codes
        if not re.search("remark|comment|note|level|agency", words.plain(table.header[column]))
    ]


def _usgs_columns(table: FileTable) -> list[FlowColumn]:
    coded = {
        column: match
        for column, heading in enumerate(table.header)
        if (match := _USGS_HEADING.fullmatch(heading))
        and (match["statistic"] or match["parameter"] == "00060" or "agency_cd" in table.header)
    }
    found = [
        FlowColumn(column, match["prefix"] if (match["prefix"] or "").startswith("USGS") else None)
        for column, match in coded.items()
        if match["parameter"] == "00060" and match["statistic"] in ("00003", "Mean", None)
    ]
    if coded and not found:
        text = tr(
            "The columns ({0}) hold no daily mean discharge, which is USGS parameter 00060 with "
            "statistic 00003."
        )
        raise NoFlowsError(text.format(", ".join(table.header[column] for column in coded)))
    return found


def _is_numeric(table: FileTable, column: int) -> bool:
    cells = [row[column] for row in sample(table.rows)]
    if not any(re.search(r"\d", cell) for cell in cells):
        cells = list(set(table.cells(column)))
    with_digits = [cell for cell in cells if re.search(r"\d", cell)]
    return sum(map(looks_like_number, with_digits)) >= max(len(with_digits) / 2, 1)


def _counts_rows(table: FileTable, column: int) -> bool:
    """Row numbers, which programs put first and leave unnamed or call an id."""
    cells = [row[column] for row in table.rows[:50]]
    if column > 0 or len(cells) < 3 or not all(cell.isdecimal() for cell in cells):
        return False
    return {int(b) - int(a) for a, b in pairwise(cells)} in ({1}, {-1})


def heading_as_site(heading: str) -> str:
    """Without a unit in brackets."""
    return site_text(re.sub(r"\s*[(\[].*", "", heading)) or ""


def _site_in(table: FileTable, column: int, headings_are_sites: bool) -> str | None:
    whole = heading_as_site(table.header[column])
    if headings_are_sites and whole:
        return bare_id(whole)
    for token in re.split(
        r"[\s_:-]+", re.sub(r"^X(?=\d{5})", "", whole)
    ):  # R puts an X before numbers
        is_id = _SITE_IN_HEADING.fullmatch(token) and sum(map(str.isdigit, token)) >= 4
        if is_id and not (token != whole and re.fullmatch(r"(19|20)\d\d|1000", token)):
            return token
    return None
