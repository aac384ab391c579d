"""All that a table states: above it, in its headings and in its columns."""

from __future__ import annotations

import dataclasses
import re
from functools import cached_property

from .....i18n import tr
from ...site_ids import bare_id
from .. import vocabulary as words
from ..agencies import FileAgency, recognise
from ..cells.units import Measure, StatedUnit, find_unit
from ..finding.table import FileTable, Rows
from ..options import FileError, NoFlowsError
from .preamble import Facts, facts_from, read_preamble, texts_of
from .quantities import UsgsHeading, usgs_heading
from .titles import unit_line

_ABOUT_THE_GAUGE = (words.NAME, words.AREA, words.LONGITUDE, words.LATITUDE)


class Statements:
    def __init__(self, table: FileTable, earlier: Facts | None) -> None:
        """`earlier` is what the block before this one stated."""
        self.table = table
        above = read_preamble(
            table.preamble, table.dialect.splitter.delimiter, table.decimal or None
        )
        self.above = above.after(earlier) if earlier else above
        names = {
            words.plain(part)
            for heading in table.headings
            for part in (heading.label, *heading.more)
        }
        self.agency: FileAgency = recognise(
            "\n".join(table.preamble), names, table.sheet.line(table.indices[0])
        )
        if self.agency.headings:
            table.head_with(self.agency.headings)

    @cached_property
    def usgs(self) -> dict[int, UsgsHeading]:
        """The columns that are headed by USGS's codes."""
        labels = [heading.label for heading in self.table.headings]
        is_from_usgs = "agency_cd" in labels
        return {
            c: found
            for c, label in enumerate(labels)
            if (found := usgs_heading(label, is_from_usgs))
        }

    def column_named(self, name: str) -> int | None:
        return next(iter(self.table.named(re.compile(f"^{name}$"))), None)

    def gauge(self, site: str | None, column: int, row: int) -> Facts:
        """The name, area and position: from a row of the gauge, over its column, or above all."""
        table, above = self.table, self.above
        said = [
            (table.headings[about].text, table.texts(about).at(row))
            for pattern in _ABOUT_THE_GAUGE
            for about in table.named(pattern)
        ] + list(table.headings[column].stated)
        own = facts_from(said, table.decimal or None) if said else Facts()
        return dataclasses.replace(
            above,
            name=own.name or above.names.get(bare_id(site or "")) or above.name,
            area_sqmi=own.area_sqmi or above.area_sqmi,
            position=own.position or above.position,
            position_crs=own.position_crs if own.position else above.position_crs,
        )

    def unit(self, column: int, rows: Rows) -> tuple[StatedUnit | None, str]:
        """The unit that is stated nearest to the values, and its words."""
        table = self.table
        for unit_column in table.named(words.UNIT)[:1]:
            if spellings := sorted(set(table.texts(unit_column).used(rows).values()) - {""}):
                return _one_unit(spellings), spellings[0]
        heading = table.headings[column]
        texts = [heading.label, *heading.more]
        for parameter in table.named(words.PARAMETER)[:1]:
            texts.append(table.texts(parameter).at(table.first(rows)))
        for text in texts:
            if unit := find_unit(text):
                return unit, text
        if column in self.usgs:
            return StatedUnit(Measure.DISCHARGE, "ft3/s"), ""
        if self.above.unit:
            return self.above.unit, self.above.unit_text
        if below := unit_line(texts_of(table.footer, table.dialect.splitter.delimiter)):
            return find_unit(below), below
        if self.agency.unit:
            return StatedUnit(Measure.DISCHARGE, self.agency.unit), ""
        return None, self.above.unit_text


def _one_unit(spellings: list[str]) -> StatedUnit | None:
    units = set(map(find_unit, spellings))
    if any(unit is None or unit.measure is Measure.OTHER for unit in units):
        text = tr(
            "The values are in '{0}', which is no unit of discharge. Get the daily mean flows."
        )
        raise NoFlowsError(text.format("', '".join(spellings)))
    if len(units) > 1:
        raise FileError(
            tr("The rows mix units ({0}). Convert them to one.").format(", ".join(spellings))
        )
    return units.pop()
