"""Whether a file's blocks and sheets are parts of one gauge, or gauges of their own."""

from __future__ import annotations

import dataclasses
import re

from .....i18n import tr
from ....daily.record import FlowRecord
from ...found import Found
from .. import vocabulary as words
from ..joining import joined
from ..options import AmbiguousFileError, FileError, NoFlowsError
from ..stating.statements import Statements

_DEFAULT_SHEET_NAME = re.compile(
    r"(sheet|tabelle|feuil|feuille|hoja|foglio|blad|planilha|data|flows?) ?\d*", re.IGNORECASE
)
_YEAR = re.compile(r"(wy ?)?(1[789]|2[01])\d\d(-\d+)?", re.IGNORECASE)
_SHEET_ID = re.compile(r"[A-Za-z]{0,2}\d[\dA-Za-z.-]{4,}")


def gauges_of_blocks(blocks: list[tuple[Statements, list[Found]]]) -> list[Found]:
    """Blocks that state no site are told apart by their names, or else by their titles."""
    if len(blocks) == 1:
        return blocks[0][1]
    names = [stated.above.name for stated, _ in blocks]
    titles = [stated.above.title for stated, _ in blocks]
    labels = next((found for found in (names, titles) if all(found) and len(set(found)) > 1), None)
    by_site: dict[str | None, list[Found]] = {}
    for number, (_, gauges) in enumerate(blocks):
        for gauge in gauges:
            if not gauge.site and labels:
                gauge = gauge.named(str(labels[number]))
            by_site.setdefault(gauge.site, []).append(gauge)
    return [_as_one(parts, tr("blocks")) for parts in by_site.values()]


def gauges_of_sheets(found: list[Found]) -> list[Found]:
    """Where several sheets hold tables without a site, each sheet's name is its site."""
    found = _without_other_quantities(found)
    tables = [gauge for gauge in found if gauge.site is None and gauge.has_table]
    unnamed = [gauge for gauge in tables if gauge.has_flows]
    sheets = [gauge.sheet for gauge in unnamed]
    if len(unnamed) > 1 and all(map(_YEAR.fullmatch, sheets)):
        whole = _as_one(unnamed, tr("sheets"))
        if whole.has_flows:  # or else they are gauges whose ids look like years
            return [whole, *(gauge for gauge in found if not gauge.has_flows or gauge.site)]
    if len(unnamed) > 1 and not all(
        name and not _DEFAULT_SHEET_NAME.fullmatch(name) for name in sheets
    ):
        problem = tr("Several sheets hold flows: {0}.").format(", ".join(sheets))
        return [Found(None, AmbiguousFileError(problem, "sheet"))]
    is_by_id = len(tables) > 1 and all(_SHEET_ID.fullmatch(gauge.sheet) for gauge in tables)
    if len(unnamed) < 2 and not is_by_id:
        return found
    return [
        gauge.named(gauge.sheet) if not gauge.site and gauge.has_flows else gauge for gauge in found
    ]


def _without_other_quantities(found: list[Found]) -> list[Found]:
    """Beside a sheet named for flow, one that does not speak of flow holds something else."""
    if not any(one.has_flows and words.FLOW.fullmatch(words.plain(one.sheet)) for one in found):
        return found
    text = tr("Sheet '{0}' does not say that it holds flows, as another does, so it was not read.")
    return [
        dataclasses.replace(one, outcome=NoFlowsError(text.format(one.sheet)))
        if one.has_flows and not (one.is_stated_flow or _SHEET_ID.fullmatch(one.sheet))
        else one
        for one in found
    ]


def gauges_of_files(found: list[Found]) -> list[Found]:
    """Of an archive, where each has its site already."""
    by_site: dict[str | None, list[Found]] = {}
    for gauge in found:
        by_site.setdefault(gauge.site, []).append(gauge)
    unnamed = by_site.pop(None, [])
    return [*(_as_one(parts, tr("parts")) for parts in by_site.values()), *unnamed]


def _as_one(parts: list[Found], what: str) -> Found:
    for part in parts:
        if not part.has_flows and not isinstance(part.outcome, NoFlowsError):
            return part
    flows = [part for part in parts if part.has_flows]
    flows = [part for part in flows if part.is_stated_flow] or flows
    if len(flows) < 2:
        return (flows or parts)[0]
    whole = joined([part.outcome for part in flows if isinstance(part.outcome, FlowRecord)])
    if whole is None:
        text = tr(
            "{0} {1} give different flows or units for one gauge. Put a line such as 'Site: 123' "
            "above each gauge's rows."
        )
        return Found(parts[0].site, FileError(text.format(len(flows), what)))
    note = tr("The record was joined from {0} {1} of the file.").format(len(flows), what)
    return dataclasses.replace(
        flows[0], outcome=dataclasses.replace(whole, notes=(*whole.notes, note))
    )
