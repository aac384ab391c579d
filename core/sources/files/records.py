"""From a table to a record for each of its gauges."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import cast

import numpy as np

from ....i18n import tr
from ...daily.record import Flag, FlowRecord
from ...errors import BaseflowError
from ..site_ids import bare_id, site_text
from ..usgs_codes import choose_series
from . import words
from .agencies import recognise
from .columns import FlowColumn, code_columns, flow_columns, site_columns
from .dates import parse_dates
from .flow_units import StatedUnit, find_unit
from .numbers import parse_flows
from .options import FileError, NoFlowsError, Options
from .preamble import area_in_sqmi, degrees, read_preamble
from .readings import Readings, one_flow_a_day
from .table import FileTable


@dataclass(frozen=True)
class Found:
    """One gauge of a file."""

    site: str | None  # None where only the file's name can tell
    outcome: FlowRecord | BaseflowError
    understood: str = ""  # the format and columns, for the preview
    is_stated_flow: bool = False  # the file or the user says that these values are flows
    sheet: str = ""
    is_by_heading: bool = False  # read only because a wanted site has the name of its column

    @property
    def has_flows(self) -> bool:
        return isinstance(self.outcome, FlowRecord)


class TableReader:
    def __init__(
        self, table: FileTable, options: Options, source: str, headings_are_sites: bool
    ) -> None:
        self._table, self._options, self._source = table, options, source
        self._headings_are_sites = headings_are_sites
        self._agency = recognise(table)
        table.header = list(self._agency.headings) or table.header
        self._names = [words.plain(heading) for heading in table.header]
        self._facts = read_preamble(table.preamble)

    def gauges(self) -> Iterator[Found]:
        table, by_site = self._table, self._rows_by_site()
        try:
            columns = self._flow_columns()
        except NoFlowsError as error:
            yield from (Found(site, error) for site in by_site)
            return
        self._dates, self._date_notes = parse_dates(
            table.dates, table.lines, self._options["date_order"]
        )
        is_wide = len(by_site) == 1 and (len(columns) > 1 or None in by_site)
        for row_site, rows in by_site.items():
            sharing: dict[str | None, list[FlowColumn]] = {}
            for column in columns:
                sharing.setdefault((is_wide and column.site) or row_site, []).append(column)
            for site, own in sharing.items():
                try:
                    yield self._gauge(site, self._discharge_rows(rows), own, len(columns) > 1)
                except BaseflowError as error:
                    yield Found(site, error)

    def _rows_by_site(self) -> dict[str | None, list[int]]:
        columns = site_columns(self._table, self._options)
        by_cell: dict[str, list[int]] = {}
        latest = ""
        for number, row in enumerate(self._table.rows):
            # A spreadsheet may name the gauge on its first row only.
            latest = next((row[column] for column in columns if row[column]), latest)
            by_cell.setdefault(latest, []).append(number)
        by_site: dict[str | None, list[int]] = {}
        for cell, rows in by_cell.items():
            by_site.setdefault(site_text(cell) or self._facts.site, []).extend(rows)
        return by_site

    def _flow_columns(self) -> list[FlowColumn]:
        preferred = [name for name in self._agency.flow_headings if name in self._names]
        if not preferred or self._options["flow_column"]:
            return flow_columns(self._table, self._options, self._headings_are_sites)
        first, *others = map(self._names.index, preferred)
        for row in self._table.rows:
            row[first] = next(
                (row[c] for c in (first, *others) if row[c][:1].isdigit()), row[first]
            )
        return [FlowColumn(first)]

    def _discharge_rows(self, rows: list[int]) -> list[int]:
        wanted = {
            self._names.index(name): set(values)
            for name, values in self._agency.wanted.items()
            if name in self._names
        }
        for column in self._table.named(words.PARAMETER):
            kinds = {self._table.rows[row][column] for row in rows}
            flows = {
                k
                for k in kinds
                if words.FLOW.search(words.plain(k)) and not words.NOT_FLOW.search(words.plain(k))
            }
            if not self._options["flow_column"] or flows:
                wanted.setdefault(column, flows | (kinds & {"00060", ""}))
        for column, values in wanted.items():
            kept = [
                row for row in rows if self._table.rows[row][column].removesuffix(".0") in values
            ]
            if not kept:
                held = ", ".join(sorted({self._table.rows[row][column] for row in rows})[:6])
                text = tr(
                    "The rows hold {0} {1}, which is not daily mean discharge. Get the daily mean "
                    "flows."
                )
                raise NoFlowsError(text.format(self._table.header[column], held))
            rows = kept
        return rows

    def _gauge(
        self, site: str | None, rows: list[int], columns: list[FlowColumn], is_wide: bool
    ) -> Found:
        table = self._table
        column, rows, series_note = self._one_series(rows, columns)
        unit = self._unit(column.column, rows)
        cells = [table.rows[row] for row in rows]
        lines = [table.lines[row] for row in rows]
        values = [row[column.column] for row in cells]
        flow, flow_notes = parse_flows(values, lines, table.delimiter, self._options)
        if not (flow >= 0).any():
            raise NoFlowsError(
                tr("Column '{0}' holds no flows. Check the export.").format(
                    table.label(column.column)
                )
            )

        coded = code_columns(table, column, is_wide)
        codes = [" ".join(row[c] for c in coded) for row in cells]
        flag_of = {code: self._agency.flags(code) for code in set(codes)}
        flags = np.array([flag_of[code] for code in codes], dtype=np.uint8)
        flags[[value.lower() == "ice" for value in values]] |= Flag.ICE.value
        clock = [*table.date_columns, *table.named(words.CLOCK)]
        times = [
            " ".join(row[c] for c in clock if c not in table.date_columns or ":" in row[c])
            for row in cells
        ]
        readings = Readings(self._dates[rows], flow * unit.factor, flags, times, lines)
        series, flags, day_notes = one_flow_a_day(readings, self._options)

        notes = [
            *table.notes,
            *self._date_notes,
            *flow_notes,
            *day_notes,
            *filter(None, [series_note]),
        ]
        if unit.factor != 1:
            notes.append(tr("The flows were converted to {0}.").format(unit.unit))
        first = cells[0]
        name = (
            self._cell(first, words.NAME)
            or self._facts.names.get(bare_id(site or ""))
            or self._facts.name
        )
        if table.is_encoding_guessed and not f"{site}{name}".isascii():
            notes.append(
                tr("The file's encoding was guessed. If names look wrong, set 'Encoding'.")
            )
        area = next(
            (area_in_sqmi(first[c], table.header[c]) for c in table.named(words.AREA)), None
        )
        position = degrees(self._cell(first, words.LONGITUDE), self._cell(first, words.LATITUDE))
        record = FlowRecord(
            site or "",
            series,
            unit.unit,
            area or self._facts.area_sqmi,
            name=name,
            position=position or self._facts.position,
            position_crs="EPSG:4326" if position else self._facts.position_crs,
            flags=flags,
            source=self._source,
            retrieved=datetime.date.today().isoformat(),
            notes=tuple(notes),
        )
        understood = tr("{format}: dates in {dates}, flows in {flows}").format(
            format=self._agency.label or tr("Table"),
            dates="/".join(map(table.label, table.date_columns)),
            flows=table.label(column.column),
        )
        is_stated_flow = bool(
            self._options["flow_column"]
            or self._agency.label
            or words.FLOW.search(self._names[column.column])
            or ((stated := find_unit(table.header[column.column])) and stated.unit)
        )
        return Found(site, record, understood, is_stated_flow)

    def _one_series(
        self, rows: list[int], columns: list[FlowColumn]
    ) -> tuple[FlowColumn, list[int], str | None]:
        table, ids = self._table, self._table.named(words.SERIES)[:1]
        if len(columns) == 1 and not ids:
            return columns[0], rows, None
        series: dict[str, tuple[FlowColumn, list[int]]] = {}
        for column in columns:
            for row in rows:
                name = table.rows[row][ids[0]] if ids else table.label(column.column)
                series.setdefault(name, (column, []))[1].append(row)
        counts = {
            name: sum(table.rows[row][column.column][:1].isdigit() for row in own)
            for name, (column, own) in series.items()
        }
        chosen, note = choose_series(counts)
        return *series[chosen], note

    def _unit(self, column: int, rows: list[int]) -> StatedUnit:
        for unit_column in self._table.named(words.UNIT)[:1]:
            spellings = sorted({self._table.rows[row][unit_column] for row in rows} - {""})
            units = set(map(find_unit, spellings))
            if None in units:
                text = tr(
                    "The values are in '{0}', which is no unit of discharge. Get the daily mean "
                    "flows."
                )
                raise NoFlowsError(text.format("', '".join(spellings)))
            if len(units) > 1:
                raise FileError(
                    tr("The rows mix units ({0}). Convert them to one.").format(
                        ", ".join(spellings)
                    )
                )
            if units:
                return cast(StatedUnit, units.pop())
        stated = find_unit(self._table.header[column]) or self._facts.unit
        return stated or StatedUnit(self._agency.unit or self._options["unit"])

    def _cell(self, row: list[str], heading: re.Pattern[str]) -> str:
        return next((row[column] for column in self._table.named(heading)), "")
