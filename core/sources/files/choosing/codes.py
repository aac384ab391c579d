"""Which columns hold the quality codes of a column of flows."""

from __future__ import annotations

import re

from .. import vocabulary as words
from ..finding.table import FileTable
from ..stating.quantities import Quantity, quantity_under
from ..stating.statements import Statements


def code_columns(stated: Statements, flow: int, flows: list[int]) -> list[int]:
    """The columns that qualify the flows of one column."""
    table = stated.table
    if not table.is_headed:
        return list(range(flow + 1, len(table.headings))) if len(flows) == 1 else []
    label, codes = table.headings[flow].label, table.named(words.CODES)
    if not codes:
        return []
    beside = [flow + 1] if flow + 1 in codes else []
    if len(flows) > 1 and beside:
        return beside
    own = [
        c
        for c in codes
        if label and re.match(rf"{re.escape(label)}(?![A-Za-z\d])", table.headings[c].label)
    ]
    if own or len(flows) > 1:
        return own
    return [
        column
        for column in codes
        if not table.headings[column].matches(words.FREE_TEXT)
        and (column in beside or not _qualifies_another(table, column, bool(beside)))
    ]


def _qualifies_another(table: FileTable, column: int, flow_has_its_own: bool) -> bool:
    if table.headings[column].matches(words.QUANTITY):  # as in "stage_flag"
        return True
    return flow_has_its_own and quantity_under(table.headings[column - 1]) is Quantity.OTHER
