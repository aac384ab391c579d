"""How a table of one gauge is declared, and turned into a frame or into rows."""

from __future__ import annotations

import datetime
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..analysis.analysis import Analysis
from ..errors import NotComputableError
from ..monitor import Checkpoint, never_cancel
from .fields import AGENCY, FLOW_UNIT, SITE_NO, Field

Columns = dict[str, Any]  # an array for each field name
ColumnMaker = Callable[[Analysis, Checkpoint], Columns]


@dataclass(frozen=True)
class ExtraColumns:
    """What a topic adds to another topic's table. They stay blank if they cannot be computed."""

    fields: tuple[Field, ...]
    compute: ColumnMaker


@dataclass(frozen=True)
class Table:
    label: str
    fields: tuple[Field, ...]
    compute: ColumnMaker
    extras: tuple[ColumnMaker, ...] = ()  # the catalogue fills these in from ExtraColumns
    names_agency: bool = False  # where ids alone would not tell the gauges

    @property
    def long_fields(self) -> tuple[Field, ...]:
        """The fields where many gauges share one table."""
        return (SITE_NO, *self.fields, FLOW_UNIT, *[AGENCY] * self.names_agency)

    def rows(
        self, analysis: Analysis, site: str, checkpoint: Checkpoint, agency: str = ""
    ) -> list[list[Any]]:
        """Built-in values for `long_fields`, with dates as YYYY-MM-DD and None where unknown."""
        frame = self.frame(analysis, checkpoint)
        cells = [_built_in(field, frame[field.name]) for field in self.fields]
        last = [analysis.unit, *[agency or None] * self.names_agency]
        return [[site, *row, *last] for row in zip(*cells, strict=True)]

    def frame(self, analysis: Analysis, checkpoint: Checkpoint = never_cancel) -> pd.DataFrame:
        """Every declared column, NaN where unknown. No rows if the gauge cannot give the table."""
        names = [field.name for field in self.fields]
        try:
            analysis.require_flow()
            columns = self.compute(analysis, checkpoint)
        except NotComputableError:
            return pd.DataFrame(columns=names)
        for compute_extra in self.extras:
            with suppress(NotComputableError):
                columns |= compute_extra(analysis, checkpoint)
        return pd.DataFrame(columns).reindex(columns=names)


def _built_in(field: Field, column: pd.Series) -> list[Any]:
    if field.kind is datetime.date:
        texts = column.to_numpy().astype("datetime64[D]").astype(str).tolist()
        return [None if text == "NaT" else text for text in texts]
    return [None if value != value else field.kind(value) for value in column.tolist()]
