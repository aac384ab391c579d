"""What was understood of a set of files, without holding their flows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...daily.units import FLOW_UNITS
from ...errors import BaseflowError
from ...monitor import Monitor
from ..found import Document, Found
from ..gauge import GaugeInfo
from ..site_ids import bare_id
from .matching import Claim, Matcher, chosen
from .options import AmbiguousFileError

_DAYS_QUOTED = 5


@dataclass(frozen=True)
class PreviewRow:
    document: str
    site: str
    matched: tuple[str, ...]  # the wanted sites that it supplies
    remark: str  # what was understood, or what is wrong
    asks_for: str | None = None  # the option that would settle a question
    gauge: GaugeInfo | None = None
    unit: str | None = None
    days: int = 0
    missing: int = 0
    first_days: str = ""
    is_assumed: bool = False  # to hold flows


def preview(
    documents: Sequence[Document], sites: Sequence[str], monitor: Monitor
) -> list[PreviewRow]:
    keys = sorted(set(map(bare_id, sites)))
    matcher = Matcher(keys, keys)
    rows: dict[tuple[str, int], PreviewRow] = {}
    claims: dict[str, list[Claim]] = {key: [] for key in keys}
    for done, document in enumerate(documents):
        monitor.checkpoint()
        monitor.progress(100 * done / len(documents))
        found = matcher.relevant(document.read(monitor.checkpoint))
        is_wide = any(gauge.is_by_heading for gauge in found)
        for number, gauge in enumerate(found):
            if gauge.site or not is_wide:  # the layer's ids have answered the question
                rows[document.name, number] = _row(document.name, gauge)
        for key, claim in matcher.claims(document.name, found):
            claims[key].append(claim)
    for key in keys:
        for place in ((claim.document, claim.number) for claim in chosen(claims[key])):
            if place in rows and rows[place].gauge:
                rows[place] = replace(rows[place], matched=(*rows[place].matched, key))
    return list(rows.values())


def _row(document: str, found: Found) -> PreviewRow:
    record = found.outcome
    if isinstance(record, BaseflowError):
        option = record.option if isinstance(record, AmbiguousFileError) else None
        return PreviewRow(document, found.site or "", (), str(record), option)
    site, known = bare_id(found.site or Path(document).stem), record.flow.dropna()
    return PreviewRow(
        document,
        site,
        (),
        " ".join((*record.notes, f"{found.understood}.")),
        is_assumed=not found.is_stated_flow,
        gauge=replace(GaugeInfo.of(record), site_no=site),
        unit=FLOW_UNITS.get(record.unit or ""),
        days=len(known),
        missing=len(record.flow) - len(known),
        first_days="; ".join(
            f"{day.date()}: {flow:g}" for day, flow in known[:_DAYS_QUOTED].items()
        ),
    )
