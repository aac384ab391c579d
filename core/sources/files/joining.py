"""One record from the parts of a gauge, which may be files, sheets or blocks."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...daily.record import FlowRecord


def joined(records: Sequence[FlowRecord]) -> FlowRecord | None:
    """None unless they agree in their unit, and wherever they overlap."""
    if len({record.unit for record in records}) > 1:
        return None
    by_day = pd.concat([record.flow for record in records]).groupby(level=0)
    flow = by_day.max()
    if (flow > by_day.min()).any():
        return None
    flags = np.zeros(len(flow), dtype=np.uint8)
    for record in records:
        flags[flow.index.get_indexer(record.flow.index)] |= record.flags
    notes = tuple(dict.fromkeys(note for record in records for note in record.notes))
    return dataclasses.replace(records[0], flow=flow, flags=flags, notes=notes)
