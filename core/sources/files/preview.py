"""What was understood of a set of files, without holding their flows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...daily.units import FLOW_UNITS
from ...errors import BaseflowError
from ...monitor import Monitor
from ..gauge import GaugeInfo
from ..site_ids import bare_id
from .options import AmbiguousFileError
from .records import Found
from .source import Document, Matcher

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


def preview(
    documents: Sequence[Document], sites: Sequence[str], monitor: Monitor
) -> list[PreviewRow]:
    matcher, rows = Matcher(sorted(set(map(bare_id, sites)))), []
    for done, document in enumerate(documents):
        monitor.checkpoint()
        monitor.progress(100 * done / len(documents))
        rows += [_row(document.name, found, matcher) for found in document.read(matcher.known)]
    return rows


def _row(document: str, found: Found, matcher: Matcher) -> PreviewRow:
    record = found.outcome
    if isinstance(record, BaseflowError):
        option = record.option if isinstance(record, AmbiguousFileError) else None
        return PreviewRow(document, found.site or "", (), str(record), option)
    site, known = bare_id(found.site or Path(document).stem), record.flow.dropna()
    return PreviewRow(
        document,
        site,
        tuple(matcher.keys_for(found.site, document)),
        " ".join((f"{found.understood}.", *record.notes)),
        gauge=replace(GaugeInfo.of(record), site_no=site),
        unit=FLOW_UNITS.get(record.unit or ""),
        days=len(known),
        missing=len(record.flow) - len(known),
        first_days="; ".join(
            f"{day.date()}: {flow:g}" for day, flow in known[:_DAYS_QUOTED].items()
        ),
    )
