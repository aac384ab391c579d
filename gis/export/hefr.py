"""The workbook that HEFR reads, laid out as its spreadsheet's notes describe."""

from __future__ import annotations

import datetime
import math
from pathlib import Path

from ...core.daily.spells import as_list
from ...core.declare.fields import Field
from ...core.run.analysis import Analysis
from ...core.topics.classes.codes import classes_of
from .staging import staged
from .workbook import Workbook

# Read by a program, so never translated.
_LABELS = ("extreme low flow", "low flow", "high flow pulse", "small flood", "large flood")
_COLUMNS = {"Date": datetime.date, "Flow": float, "Code3": int, "EFC": str}


def export_for_hefr(analysis: Analysis, path: Path) -> None:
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
    with staged(path) as scratch:
        book = Workbook(scratch)
        book.create("daily efcs", [Field(name, kind, name, "") for name, kind in _COLUMNS.items()])
        book.append("daily efcs", rows)
        book.close()
