"""The workbook that HEFR reads, laid out as its spreadsheet's notes describe."""

from __future__ import annotations

import datetime
import math
from pathlib import Path

from ...core.analysis.analysis import Analysis
from ...core.daily.spells import as_list
from ...core.declare.fields import Field
from ...core.monitor import Monitor
from ...core.sources.credits import suppliers_of, terms_warnings
from ...core.topics.classes.codes import classes_of
from ..output.tables import closed
from ..output.writer import replacing
from .workbook import Workbook

# Read by a program, so never translated.
_LABELS = ("extreme low flow", "low flow", "high flow pulse", "small flood", "large flood")
_COLUMNS = {"Date": datetime.date, "Flow": float, "Code3": int, "EFC": str}


def export_for_hefr(analysis: Analysis, path: Path, monitor: Monitor | None = None) -> None:
    """One sheet only, since the notes ask for all others to be deleted."""
    analysis.require_flow()
    days = zip(
        analysis.calendar.dates.astype(str).tolist(),
        analysis.flow.tolist(),
        as_list(classes_of(analysis).final),
        strict=True,
    )
    rows = [
        (date, None, None, None)
        if math.isnan(code)
        else (date, flow, int(code), _LABELS[int(code)])
        for date, flow, code in days
    ]
    with replacing(path, monitor) as new, closed(Workbook(new.path)) as book:
        book.create("daily efcs", [Field(name, kind, name, "") for name, kind in _COLUMNS.items()])
        book.append("daily efcs", rows)
    for warning in terms_warnings(suppliers_of([analysis.record.source])):
        (monitor or Monitor()).warn(warning)
