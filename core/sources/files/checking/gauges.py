"""Looks for gauges that would be collapsed into one, or spliced from two."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from .....i18n import tr
from ....daily.spells import Array
from .. import vocabulary as words
from ..finding.table import FileTable, Rows
from ..options import NO_COLUMN, AmbiguousFileError, Options
from ..stating.quantities import Quantity, quantity_under

_SHORTEST_RUN = 20  # rows of a gauge
_NO_GAUGES = (
    words.CODES,
    words.CLOCK,
    words.COUNTER,
    words.WATER_YEAR,
    words.MONTH,
    words.UNIT,
    words.SERIES,
    words.AREA,
    words.LONGITUDE,
    words.LATITUDE,
)
_ID = re.compile(r"(?!(1[789]|2[01])\d\d$)(\d{3,}|.*[^\W\d_].*)")


class SpliceCheck:
    """A column that nothing explains may tell gauges apart."""

    def __init__(self, table: FileTable, explained: set[int], options: Options) -> None:
        self._table, self._options = table, options
        explained = explained.union(table.dialect.date_columns, *map(table.named, _NO_GAUGES))
        self._columns = [
            column
            for column, heading in enumerate(table.headings)
            if column not in explained
            and quantity_under(heading) is Quantity.UNSAID
            and not options["site_column"]
        ][:20]

    def notes(self, rows: Rows, days: Array, has_site: bool) -> list[str]:
        """`days` are those of these rows. Raises where the doubt is too great for a note."""
        table, notes = self._table, []
        for column in self._columns:
            codes = table.texts(column).codes[rows]
            runs = 1 + np.count_nonzero(codes[1:] != codes[:-1])
            if runs == 1:
                continue
            ids = list(table.texts(column).used(rows).values())
            if len(ids) > len(days) / 2:
                continue
            listed = ", ".join(ids[:3]) + ", …" * (len(ids) > 3)
            if self._tells_repeats_apart(codes, days, rows):
                problem = tr(
                    "Each date stands once for each of {0} in column {1}, which seem to be "
                    "different gauges or series."
                )
                raise AmbiguousFileError(problem.format(listed, table.label(column)), "site_column")
            if (
                runs > len(ids)
                or len(days) < _SHORTEST_RUN * runs
                or not all(map(_ID.fullmatch, ids))
            ):
                continue
            is_name = column in table.named(words.NAME)
            if column < table.dialect.date_columns[0] and not has_site:
                problem = tr(
                    "Column {0} changes along the table ({1}). Are these different gauges? Answer "
                    "{2} if they are one."
                )
                raise AmbiguousFileError(
                    problem.format(table.label(column), listed, NO_COLUMN), "site_column"
                )
            if is_name or any(re.search(r"\d{3}", text) for text in ids) or not has_site:
                text = tr(
                    "Column {0} changes along the record ({1}). If these are different gauges, set "
                    "'Site column'."
                )
                notes.append(text.format(table.label(column), listed))
        return notes

    def _tells_repeats_apart(self, codes: Array, days: Array, rows: Rows) -> bool:
        if self._options["duplicates"]:
            return False
        minutes = self._table.stamps["minute"][self._table.stamp_of[rows]]
        moments = days.astype(np.int64) * 2048 + minutes
        if len(pd.unique(moments)) > 0.75 * len(moments) or self._table.named(words.CLOCK):
            return False
        return len(pd.unique(moments * (int(codes.max()) + 1) + codes)) == len(moments)
