"""Which rows are whose, and which of them hold daily mean discharge."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from .....i18n import tr
from ....daily.spells import Array, as_list
from ...site_ids import site_text
from .. import vocabulary as words
from ..finding.headings import chosen_column
from ..finding.table import FileTable, Rows
from ..options import NO_COLUMN, NoFlowsError, Options
from ..stating.quantities import Quantity, quantity_in
from ..stating.statements import Statements

EVERY_ROW = slice(None)


def site_columns(table: FileTable, options: Options) -> list[int]:
    """The first of these that is filled in a row names its gauge."""
    if options["site_column"] == NO_COLUMN:
        return []
    if options["site_column"]:
        return [chosen_column(table.headings, options, "site_column")]

    def rank(column: int) -> tuple[bool, bool, bool]:
        name = table.headings[column].name
        is_wider = name == "code site" or name.startswith(("basin", "catchment"))
        return is_wider, not re.search("no|nr|num|id|cod", name), not words.SITE_NUMBER.search(name)

    named = sorted(table.named(words.SITE), key=rank) or table.named(words.NAME)
    if not table.is_headed and table.dialect.date_columns[0] == 1:
        named = [0]
    return [column for column in named if _names_gauges(table, column)]


def _names_gauges(table: FileTable, column: int) -> bool:
    count = len(table.texts(column).distinct) - 1
    # An id that differs on every row of a run of days numbers the rows, not the gauges.
    return count > 0 and not count == len(table.stamps) == len(table) > 2


def rows_by_site(table: FileTable, columns: list[int]) -> dict[str | None, Rows]:
    if not columns:
        return {None: EVERY_ROW}
    code_of: dict[str | None, int] = {None: 0}
    codes: Array = np.zeros(len(table), np.int32)
    for column in columns:
        texts = table.texts(column)
        known = [code_of.setdefault(site_text(text), len(code_of)) for text in texts.distinct]
        codes = np.where(codes, codes, np.array(known, np.int32)[texts.codes])
        if codes.all():
            break
    else:  # a spreadsheet may name the gauge on its first row only
        codes = codes[np.maximum.accumulate(np.where(codes, np.arange(len(codes)), 0))]
    sites = list(code_of)
    return {sites[code]: rows for code, rows in groups(codes).items()}


def groups(codes: Array) -> dict[int, Rows]:
    """The rows of each code, in the order in which the codes first stand."""
    starts = np.append(0, np.flatnonzero(codes[1:] != codes[:-1]) + 1)
    used = as_list(pd.unique(codes[starts]))
    if len(used) == len(starts):  # each stands in one run
        stops = [*as_list(starts[1:]), len(codes)]
        return {code: slice(a, b) for code, a, b in zip(used, as_list(starts), stops, strict=True)}
    small = codes.astype(np.uint16) if max(used) < 2**16 else codes  # these sort in linear time
    by_code = np.split(np.argsort(small, kind="stable"), np.cumsum(np.bincount(small)))
    return {code: by_code[code] for code in used}


def discharge_rows(stated: Statements, rows: Rows, options: Options) -> Rows:
    table = stated.table
    wanted = {
        column: {spelt for value in values for spelt in (value, f"{value}.0")}
        for name, values in stated.agency.wanted.items()
        if (column := stated.column_named(name)) is not None
    }
    for column in table.named(words.PARAMETER):
        kinds = set(table.texts(column).used(rows).values())
        flows = {kind for kind in kinds if quantity_in(kind) is Quantity.FLOW}
        if not options["flow_column"] or flows:
            wanted.setdefault(column, flows | (kinds & {"00060", ""}))
    for column in table.named(words.STATISTIC):
        kinds = set(table.texts(column).used(rows).values())
        wanted[column] = {kind for kind in kinds if not words.EXTREME.search(words.plain(kind))}

    for column, values in wanted.items():
        is_kept = table.texts(column).where(rows, values)
        if not is_kept.any():
            held = ", ".join(sorted(table.texts(column).used(rows).values())[:6])
            text = tr(
                "The rows hold {0} {1}, which is not daily mean discharge. Get the daily mean "
                "flows."
            )
            raise NoFlowsError(text.format(table.label(column), held))
        rows = rows if is_kept.all() else table.row_numbers(rows)[is_kept]
    return rows


def preferred_rows(stated: Statements, rows: Rows, days: Array) -> Rows:
    """Where an agency gives a day both raw and checked, the checked row."""
    name, value = stated.agency.preferred or ("", "")
    if not name or (column := stated.column_named(name)) is None:
        return rows
    is_preferred = stated.table.texts(column).where(rows, {value})
    kept: Array = stated.table.row_numbers(rows)[
        is_preferred | ~np.isin(days[rows], days[rows][is_preferred])
    ]
    return kept
