"""The observation files of two rainfall-runoff models, Raven and SWAT-CUP, as plain tables."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from .....i18n import tr
from ..options import FileError, NoFlowsError
from .sheet import Row, Sheet

_HEAD_BYTES = 20_000
_RAVEN = re.compile(r"(?im)^[ \t]*:(ObservationData|IrregularObservations)[ \t,]+(.*)\n")
_RAVEN_END = re.compile(r"(?im)^[ \t]*:End")
_RAVEN_MISSING = "-1.2345"
_SWAT_ROW = re.compile(
    r'[\s"]*(\d{1,6})"?[\s,;]+"?([A-Za-z]\w*?)_(\d{1,3})_([12]\d{3})"?[\s,;]+"?([^\s"]+)"?\s*'
)
_SWAT_NAME = re.compile(r"\s*([A-Za-z]\w*_\d+)\b")
_SWAT_FLOW = re.compile(r"(?i)flow|q|discharge")

Block = tuple[str, str, list[Row]]  # its name, what it holds if that is not flow, and its table


def model_sheets(data: bytes) -> list[Sheet]:
    """Empty for any other text."""
    head = data[:_HEAD_BYTES].decode(errors="ignore")
    if _RAVEN.search(head):
        blocks = list(_raven_blocks(data.decode()))
    elif sum(bool(_SWAT_ROW.fullmatch(line[:200])) for line in head.split("\n")) > 2:
        blocks = list(_swat_blocks(data.decode()))
    else:
        return []
    flows = [(name, rows) for name, other, rows in blocks if not other]
    if not flows:
        text = tr("The file holds '{0}', not daily mean discharge. Get the daily mean flows.")
        raise NoFlowsError(text.format(blocks[0][1]))
    named = len(flows) > 1
    return [Sheet.of_rows([*[[f"Site no: {name}"]] * named, *rows]) for name, rows in flows]


def _raven_blocks(text: str) -> Iterator[Block]:
    for opening in _RAVEN.finditer(text):
        kind, name, *rest = [*_raven_words(opening[2]), "", ""]
        end = _RAVEN_END.search(text, opening.end())
        cells = _raven_words(text[opening.end() : end.start() if end else None])
        cells = ["" if cell.rstrip("0") == _RAVEN_MISSING else cell for cell in cells]
        is_irregular = opening[1].lower().startswith("irr")
        try:
            if is_irregular:
                times = [
                    f"{day} {clock}" for day, clock in zip(cells[::3], cells[1::3], strict=True)
                ]
                count, values = int(rest[0]), cells[2::3]
            else:
                day, clock, step, promised, *values = cells
                count, times = int(promised), _times(f"{day} {clock}", step, len(values))
        except (ValueError, OverflowError):
            count, values = -1, []
        if count != len(values):
            problem = tr(
                "The block '{0}' does not hold the values that it promises. Export it again."
            )
            raise FileError(problem.format(opening[0].strip()))
        # Raven takes every hydrograph to be in m³/s.
        heading = ["date", f"flow ({rest[is_irregular] or 'm3/s'})"]
        other = "" if kind.upper() == "HYDROGRAPH" else kind
        yield name, other, [heading, *map(list, zip(times, values, strict=True))]


def _raven_words(text: str) -> list[str]:
    return re.findall(r"[^\s,]+", re.sub("#.*", "", text))


def _times(start: str, step: str, count: int) -> list[str]:
    """`step` is in days, or written as a time."""
    days = pd.Timedelta(step) / pd.Timedelta(days=1) if ":" in step else float(step)
    minutes = np.arange(count) * round(days * 1440)
    return list(map(str, np.datetime64(pd.Timestamp(start), "m") + minutes.astype("m8[m]")))


def _swat_blocks(text: str) -> Iterator[Block]:
    """A label such as FLOW_OUT_32_2003 holds the day of the year; in a monthly file, the month."""
    blocks: list[tuple[str, list[re.Match[str]]]] = []
    name = ""
    for line in text.split("\n"):
        if not (row := _SWAT_ROW.fullmatch(line[:200])):
            name = named[1] if (named := _SWAT_NAME.match(line)) else name
            continue
        if name or not blocks or int(row[1]) < int(blocks[-1][1][-1][1]):
            blocks.append((name or str(len(blocks) + 1), []))
        blocks[-1][1].append(row)
        name = ""
    for name, rows in blocks:
        is_monthly = max(int(row[3]) for row in rows) <= 12
        table = [[_swat_date(int(row[4]), int(row[3]), is_monthly), row[5]] for row in rows]
        label = rows[0][2]
        yield name, "" if _SWAT_FLOW.match(label) else label, [["date", "flow"], *table]


def _swat_date(year: int, number: int, is_monthly: bool) -> str:
    if is_monthly:
        return f"{year}-{number:02}-01"
    date = str(np.datetime64(f"{year}-01-01") + np.timedelta64(number - 1, "D"))
    if not date.startswith(str(year)):
        raise FileError(tr("{0} has no day {1}. Correct that label.").format(year, number))
    return date
