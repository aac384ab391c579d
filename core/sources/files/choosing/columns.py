"""Which columns hold flows. One does because the file says so, or because the user does."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .....i18n import tr
from ...site_ids import bare_id
from .. import vocabulary as words
from ..cells.numbers import looks_like_number
from ..cells.units import Measure, find_unit, is_discharge
from ..finding.headings import Heading, chosen_column
from ..options import EVERY_COLUMN, AmbiguousFileError, NoFlowsError, Options, UnknownQuantityError
from ..stating.quantities import Quantity, quantity_in, quantity_under
from ..stating.statements import Statements
from .sites import gauge_names, site_in, without_unit

_COLUMNS_LISTED = 12
_SIDE_NOTE_CELLS = 12
_NEVER_VALUES = (
    words.SITE,
    words.NAME,
    words.AREA,
    words.SERIES,
    words.CLOCK,
    words.PARAMETER,
    words.UNIT,
    words.CODES,
    words.COUNTER,
    words.WATER_YEAR,
)


@dataclass(frozen=True)
class FlowColumn:
    column: int
    site: str | None = None  # where the heading names the gauge
    is_stated: bool = True  # False if it is only assumed to hold flows


class ColumnChooser:
    def __init__(self, stated: Statements, site_columns: list[int], options: Options) -> None:
        self._stated, self._table, self._options = stated, stated.table, options
        self._site_columns = site_columns
        self.notes: list[str] = []  # on what `flows` chose

    def flows(self) -> list[FlowColumn]:
        table, answer = self._table, self._options["flow_column"]
        if answer not in (None, EVERY_COLUMN):
            return [FlowColumn(chosen_column(table.headings, self._options, "flow_column"))]
        for name in self._stated.agency.flow_headings:
            if (column := self._stated.column_named(name)) is not None:
                return [FlowColumn(column)]
        if self._stated.usgs:
            return self._usgs_flows()

        candidates = self._candidates()
        sites = {column: site_in(table.headings[column]) for column in candidates}
        if None not in sites.values() and len(set(sites.values())) == len(sites):
            return self._gauges(sites)
        is_clear = (
            len(narrowed := self._narrowed(candidates)) == 1 and not self._is_beside_empty_flow()
        )
        if answer == EVERY_COLUMN:
            columns = (
                sorted({*candidates, *self._bare}) if is_clear else candidates
            )  # none was listed
            return self._gauges(gauge_names(table, columns))
        if not is_clear:
            problem = tr("Which column holds the flow: {0}? Answer * if each is a gauge.")
            raise AmbiguousFileError(problem.format(self._listed(candidates)), "flow_column")
        if not table.headings[narrowed[0]].matches(words.FLOW):
            self._note_left_out([c for c in self._bare if c != narrowed[0] and table.is_headed])
        return [FlowColumn(narrowed[0], None, self._is_stated(narrowed[0]))]

    def by_heading(self) -> list[FlowColumn]:
        """The columns as gauges named by their headings, for a layer that has such ids."""
        if self._options["flow_column"] not in (None, EVERY_COLUMN) or self._stated.usgs:
            return []
        others = [] if self._contradiction() else [*self._bare, *self._perhaps_names]
        headings = {
            column: self._table.headings[column]
            for column in sorted({*self._said_to_be_flow, *others})
        }
        sites = {
            column: bare_id(without_unit(heading.label)) for column, heading in headings.items()
        }
        return [
            FlowColumn(column, site, self._is_stated(column))
            for column, site in sites.items()
            if site
        ]

    def _candidates(self) -> list[int]:
        """Bare columns join those called flow, if these may not be the only gauged flows."""
        stated, headings = self._said_to_be_flow, self._table.headings
        if not stated:
            return self._bare_candidates()
        if all(headings[column].matches(words.DERIVED) for column in stated):
            rivals = self._bare
        elif [headings[column].name for column in stated] == ["q"]:  # it also stands for quality
            rivals = [column for column in self._bare if headings[column].matches(words.VALUE)]
        else:
            rivals = [column for column in self._bare if site_in(headings[column])]
        return sorted({*stated, *rivals})

    def _gauges(self, sites: Mapping[int, str | None]) -> list[FlowColumn]:
        if len(sites) > 1:
            self._note_left_out(self._perhaps_names)
        return [FlowColumn(column, site, self._is_stated(column)) for column, site in sites.items()]

    def _is_stated(self, column: int) -> bool:
        is_answered = bool(self._options["flow_column"])
        return is_answered or self._quantities[column] is Quantity.FLOW or self._is_flow_elsewhere

    def _note_left_out(self, columns: list[int]) -> None:
        if columns:
            self.notes = [tr("These columns were not read: {0}.").format(self._listed(columns))]

    @cached_property
    def _perhaps_names(self) -> list[int]:
        """Columns such as "Wind" or "E", which are likely to be other quantities, but not sure."""
        headings = self._table.headings
        return [
            column
            for column, quantity in self._quantities.items()
            if quantity is Quantity.OTHER
            and words.LIKELY_QUANTITY.fullmatch(headings[column].name)
            and self._count(column)
        ]

    @cached_property
    def _quantities(self) -> dict[int, Quantity]:
        """Of each column that is not taken for something else."""
        table = self._table
        taken = {*table.dialect.date_columns, *self._site_columns}
        taken.update(column for pattern in _NEVER_VALUES for column in table.named(pattern))
        if own := table.dialect.own_columns:
            taken.update(set(range(len(table.headings))).difference(own))
        if not set(table.named(words.FLOW)) - taken:
            taken -= set(table.named(words.FLOW)).intersection(table.named(words.CHECKED))
        if table.named(words.LONGITUDE) and table.named(words.LATITUDE):  # R calls a lone column x
            taken.update(table.named(words.LONGITUDE), table.named(words.LATITUDE))
        return {
            c: quantity_under(heading) for c, heading in enumerate(table.headings) if c not in taken
        }

    @cached_property
    def _said_to_be_flow(self) -> list[int]:
        headings = self._table.headings
        found = [
            c
            for c, quantity in self._quantities.items()
            if quantity is Quantity.FLOW and self._count(c)
        ]
        if self._contradiction() and self._bare:  # a lone Q may then stand for quality
            found = [column for column in found if headings[column].name != "q"]
        # Beside a discharge, a depth of runoff is the same flow again.
        volumes = [column for column in found if not _is_per_area(headings[column])]
        return volumes or found

    @cached_property
    def _bare(self) -> list[int]:
        """Columns of numbers about which their headings say nothing."""
        counts = {
            c: self._count(c)
            for c, quantity in self._quantities.items()
            if quantity is Quantity.UNSAID
        }
        longest = max(counts.values(), default=0)
        return [
            column
            for column, count in counts.items()
            if count
            and not self._counts_rows(column)
            and (self._table.headings[column].text or count > min(_SIDE_NOTE_CELLS, longest / 5))
        ]

    def _bare_candidates(self) -> list[int]:
        table = self._table
        if contradiction := self._contradiction():
            raise contradiction
        if self._bare:
            return self._bare
        for column in self._empty_flows():
            raise NoFlowsError(
                tr("Column '{0}' holds no flows. Check the export.").format(table.label(column))
            )
        text = tr(
            "No column holds daily mean discharge. The columns are: {0}. If one of them does, set "
            "'Flow column' (flow_column)."
        )
        raise NoFlowsError(text.format(self._listed(list(range(len(table.headings))))))

    def _empty_flows(self) -> list[int]:
        return [
            c
            for c, quantity in self._quantities.items()
            if quantity is Quantity.FLOW and not self._count(c)
        ]

    def _is_beside_empty_flow(self) -> bool:
        """Then a bare column is hardly the flow, unless the file says so elsewhere."""
        return (
            not self._said_to_be_flow and not self._is_flow_elsewhere and bool(self._empty_flows())
        )

    @cached_property
    def _is_flow_elsewhere(self) -> bool:
        """Above the table, in a column of units or parameters, or by the agency's custom."""
        table, above, agency = self._table, self._stated.above, self._stated.agency
        in_columns = (
            text
            for column in (*table.named(words.UNIT), *table.named(words.PARAMETER))
            for text in table.texts(column).distinct[:50]
        )
        said = (above.parameter or "", above.unit_text, table.sheet.name, *in_columns)
        is_said = any(quantity_in(text) is Quantity.FLOW or text == "00060" for text in said)
        return is_said or bool(agency.unit or agency.wanted)

    def _contradiction(self) -> NoFlowsError | None:
        """If what stands above the table, or its sheet's name, speaks of something else."""
        above, kind = self._stated.above, NoFlowsError
        if above.statistic and words.EXTREME.search(words.plain(above.statistic)):
            other = above.statistic
        elif above.parameter and (quantity := quantity_in(above.parameter)) is not Quantity.FLOW:
            if quantity is Quantity.UNSAID and (
                is_discharge(above.unit) or "00060" in above.parameter
            ):
                return None
            other, kind = (
                above.parameter,
                UnknownQuantityError if quantity is Quantity.UNSAID else kind,
            )
        elif above.unit and above.unit.measure is Measure.OTHER:
            other = above.unit_text
        elif not self._is_flow_elsewhere and _is_named_for_another_quantity(self._table.sheet.name):
            other = self._table.sheet.name
        else:
            return None
        text = tr(
            "The file holds '{0}', not daily mean discharge. Get the daily mean flows, or set "
            "'Flow column' (flow_column) if these are."
        )
        return kind(text.format(other.replace("\t", " ")))

    def _narrowed(self, candidates: list[int]) -> list[int]:
        table = self._table
        if self._said_to_be_flow and candidates != self._said_to_be_flow:
            return candidates
        if self._said_to_be_flow or self._is_flow_elsewhere:
            means = [column for column in table.named(words.MEAN) if column in candidates]
            if len(means) == 1 and means[0] not in table.named(words.DERIVED):
                return means
        if self._said_to_be_flow:
            return candidates
        return [column for column in table.named(words.VALUE) if column in candidates] or candidates

    def _usgs_flows(self) -> list[FlowColumn]:
        coded = self._stated.usgs
        if found := [
            FlowColumn(c, heading.site) for c, heading in coded.items() if heading.is_daily_flow
        ]:
            return found
        text = tr(
            "The columns ({0}) hold no daily mean discharge, which is USGS parameter 00060 with "
            "statistic 00003."
        )
        raise NoFlowsError(text.format(self._listed(list(coded))))

    def _count(self, number: int) -> int:
        """How many numbers a column holds; none if it mostly holds other things with digits."""
        column = self._table.columns[number]
        count = sum(len(part) - int(np.isnan(part).sum()) for _, part in column.number_parts[:1])
        if count > _SIDE_NOTE_CELLS:
            return count
        with_digits = [text for text in column.code_of if re.search(r"\d", text)][:500]
        numbers = set(filter(looks_like_number, with_digits))
        if len(numbers) < len(with_digits) / 2 and not column.number_parts:
            return 0
        as_text = int(column.others.where(slice(None), numbers).sum()) if numbers else 0
        return as_text + int(np.isfinite(column.numbers()).sum())

    def _counts_rows(self, column: int) -> bool:
        """Row numbers, which programs put first and leave unnamed or call an id."""
        if column > 0 or len(self._table) < 3:
            return False
        cells = [self._table.texts(column).at(row) for row in range(min(len(self._table), 50))]
        return all(map(str.isdecimal, cells)) and set(np.diff(list(map(int, cells)))) in ({1}, {-1})

    def _listed(self, columns: list[int]) -> str:
        listed = ", ".join(map(self._table.label, columns[:_COLUMNS_LISTED]))
        more = len(columns) - _COLUMNS_LISTED
        return tr("{0} and {1} more").format(listed, more) if more > 0 else listed


def _is_per_area(heading: Heading) -> bool:
    unit = find_unit(heading.text)
    return unit.measure is Measure.PER_AREA if unit else heading.matches(words.SPECIFIC)


def _is_named_for_another_quantity(sheet: str) -> bool:
    return quantity_in(sheet) is Quantity.OTHER
