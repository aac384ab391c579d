"""From a table and what it states to a record for each of its gauges."""

from __future__ import annotations

import dataclasses
import datetime
from collections.abc import Iterator
from functools import cache, cached_property, partial

import numpy as np
import pandas as pd

from ....i18n import tr
from ...daily.record import FlowRecord
from ...daily.spells import Array
from ...errors import BaseflowError
from ...monitor import Checkpoint
from ..found import Found
from ..site_ids import bare_id
from ..usgs_codes import choose_series
from . import vocabulary as words
from .cells.units import Measure, StatedUnit, find_unit
from .checking.days import minutes_of, read_days
from .checking.gauges import SpliceCheck
from .checking.readings import Readings, index_of, one_flow_a_day
from .checking.split_numbers import refuse_split_numbers
from .choosing.codes import code_columns
from .choosing.columns import ColumnChooser, FlowColumn
from .choosing.rows import discharge_rows, groups, preferred_rows, rows_by_site, site_columns
from .choosing.values import ValueReader
from .finding.table import Rows
from .options import AmbiguousFileError, NoFlowsError, Options
from .stating.statements import Statements


class TableReader:
    def __init__(
        self, stated: Statements, options: Options, source: str, checkpoint: Checkpoint
    ) -> None:
        self._stated, self._table = stated, stated.table
        self._options, self._source, self._checkpoint = options, source, checkpoint
        self._site_columns = site_columns(self._table, options)
        self._by_site = rows_by_site(self._table, self._site_columns)
        self._chooser = ColumnChooser(stated, self._site_columns, options)
        self._values = ValueReader(stated, options)
        self._index: tuple[Array, pd.DatetimeIndex] | None = None  # gauges of like days share it

    def gauges(self) -> list[Found]:
        site = self._stated.above.site
        try:
            columns = self._flow_columns()
        except NoFlowsError as error:
            return [Found.failed(own or site, error, True) for own in self._by_site]
        except BaseflowError as error:
            return [Found.failed(site, error, True)]
        return list(self._gauges(columns))

    def gauges_by_heading(self, plain: list[Found]) -> list[Found]:
        """Those that the plain reading does not already give."""
        known = {bare_id(gauge.site or "").casefold() for gauge in plain}
        columns = [c for c in self._chooser.by_heading() if (c.site or "").casefold() not in known]
        if not columns or len(self._by_site) > 1:
            return []
        return [dataclasses.replace(gauge, is_by_heading=True) for gauge in self._gauges(columns)]

    def _flow_columns(self) -> list[FlowColumn]:
        try:
            columns = self._chooser.flows()
        except AmbiguousFileError:
            # No answer about the columns would mend these, so they come first.
            _ = self._days
            refuse_split_numbers(self._table, [0])
            raise
        _ = self._days
        refuse_split_numbers(self._table, [column.column for column in columns])
        return columns

    @cached_property
    def _days(self) -> tuple[Array, list[str]]:
        return read_days(self._table, self._options)

    def _gauges(self, columns: list[FlowColumn]) -> Iterator[Found]:
        is_wide = len(self._by_site) == 1 and (len(columns) > 1 or None in self._by_site)
        numbers = [column.column for column in columns]
        splices = SpliceCheck(
            self._table,
            {*numbers, *self._site_columns[:1], *self._preferred_column()},
            self._options,
        )
        for row_site, rows in self._by_site.items():
            sharing: dict[str | None, list[FlowColumn]] = {}
            for column in columns:
                site = (column.site if is_wide else None) or row_site or self._stated.above.site
                sharing.setdefault(site, []).append(column)
            for site, own in sharing.items():
                self._checkpoint()
                try:
                    flow_rows = discharge_rows(self._stated, rows, self._options)
                    flow_rows = preferred_rows(self._stated, flow_rows, self._days[0])
                    column, flow_rows, notes = self._one_series(flow_rows, own)
                    notes += splices.notes(
                        flow_rows, self._days[0][flow_rows], row_site is not None
                    )
                    codes = code_columns(self._stated, column.column, numbers)
                    yield self._gauge(site, column, flow_rows, codes, notes)
                except BaseflowError as error:
                    yield Found.failed(site, error, True)

    def _preferred_column(self) -> list[int]:
        column = (
            self._stated.column_named(preferred[0])
            if (preferred := self._stated.agency.preferred)
            else None
        )
        return [] if column is None else [column]

    def _gauge(
        self, site: str | None, column: FlowColumn, rows: Rows, codes: list[int], notes: list[str]
    ) -> Found:
        table, label = self._table, self._table.label(column.column)
        unit, unit_notes = self._unit(column.column, rows)
        values = self._values.read(column.column, rows, codes)
        if not (values.flow >= 0).any():
            raise NoFlowsError(tr("Column '{0}' holds no flows. Check the export.").format(label))
        readings = Readings(
            self._days[0][rows],
            values.flow * unit.factor,
            values.flags,
            cache(partial(minutes_of, table, rows)),
            lambda reading: table.line_number(table.row_numbers(rows)[reading]),
        )
        days, flow, flags, day_notes = one_flow_a_day(readings, self._options)
        if self._index is None or not np.array_equal(days, self._index[0]):
            self._index = days, index_of(days)

        facts = self._stated.gauge(site, column.column, table.first(rows))
        notes = [
            *table.sheet.notes,
            *table.notes,
            *self._days[1],
            *values.notes,
            *day_notes,
            *notes,
            *unit_notes,
            *self._chooser.notes,
        ]
        if table.sheet.is_encoding_guessed and not f"{site}{facts.name}".isascii():
            notes.append(
                tr("The file's encoding was guessed. If names look wrong, set 'Encoding'.")
            )
        if not column.is_stated:
            text = tr("The file does not say what column {0} holds: it was assumed to be flow.")
            notes.insert(0, text.format(label))
        record = FlowRecord(
            site or "",
            pd.Series(flow, index=self._index[1]),
            unit.unit,
            facts.area_sqmi,
            name=facts.name,
            position=facts.position,
            position_crs=facts.position_crs,
            flags=flags,
            source=self._source,
            retrieved=datetime.date.today().isoformat(),
            notes=tuple(notes),
        )
        understood = tr("{format}: dates in {dates}, flows in {flows}").format(
            format=self._stated.agency.label or tr("Table"),
            dates="/".join(map(table.label, table.dialect.date_columns)),
            flows=label,
        )
        return Found(site, record, understood, column.is_stated)

    def _one_series(
        self, rows: Rows, columns: list[FlowColumn]
    ) -> tuple[FlowColumn, Rows, list[str]]:
        table, ids = self._table, self._table.named(words.SERIES)[:1]
        series = {table.label(column.column): (column, rows) for column in columns}
        if ids and len(by_id := groups((texts := table.texts(ids[0])).codes[rows])) > 1:
            numbers = table.row_numbers(rows)
            series = {
                texts.distinct[code]: (columns[0], numbers[own]) for code, own in by_id.items()
            }
        if len(series) == 1:
            return columns[0], rows, []
        counts = {
            name: int((self._values.read(column.column, own, []).flow >= 0).sum())
            for name, (column, own) in series.items()
        }
        chosen, note = choose_series(counts)
        return *series[chosen], list(filter(None, [note]))

    def _unit(self, column: int, rows: Rows) -> tuple[StatedUnit, list[str]]:
        (unit, text), chosen = self._stated.unit(column, rows), self._options["unit"]
        remark = self._stated.above.remark
        if (
            unit is None
            and not chosen
            and (quoted := find_unit(remark))
            and quoted.unit
            and quoted.factor == 1
        ):
            note = tr("The unit was assumed to be that of the remark '{0}'.")
            return StatedUnit(Measure.DISCHARGE, quoted.unit), [
                note.format(remark.replace("\t", " "))
            ]
        if unit is None or unit.measure is Measure.OTHER:
            note = tr("The stated unit '{0}' is no known unit of flow.").format(text)
            return StatedUnit(Measure.DISCHARGE, chosen), [note] * bool(text)
        if unit.measure is Measure.UNCLEAR:
            note = tr(
                "The scale of the unit in '{0}' is unclear, so results that are flows are NULL. "
                "Write it such as '1000 ft3/s'."
            )
            return unit, [note.format(text)]
        if unit.factor != 1:
            return unit, [tr("The flows were converted to {0}.").format(unit.unit)]
        note = tr("The file's own unit stands over the chosen one.")
        return unit, [note] * (chosen not in (None, unit.unit))
