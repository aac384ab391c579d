"""Flow files of every kind: file → grid → table → a record for each gauge."""

from __future__ import annotations

import dataclasses
import os
import re
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

from ....i18n import tr
from ...daily.record import FlowRecord
from ...errors import BaseflowError
from ..site_ids import bare_id
from .columns import heading_as_site
from .containers import read_grids
from .grid import Grid
from .options import AmbiguousFileError, FileError, NoFlowsError, Options, checked_options
from .records import Found, TableReader
from .table import FileTable, find_tables

_DEFAULT_SHEET_NAME = re.compile(
    r"(sheet|tabelle|feuil|feuille|hoja|foglio|blad|planilha|data|flows?) ?\d*", re.IGNORECASE
)


def read_flows(path: str | os.PathLike[str], **options: Any) -> list[FlowRecord]:
    """Read the daily flows of a file, whose format is recognised by its content.

    Parameters
    ----------
    path : str or path
        A file of one of the formats in docs/data-sources.md. Workbooks need GDAL.
    **options
        The file options of docs/settings.md, such as `unit` or `date_order`. They answer what the
        file leaves open.

    Returns
    -------
    list of FlowRecord
        One for each gauge, in the file's own unit. Gauges without discharge are left out, and
        named in the notes of the others.

    Raises
    ------
    BaseflowError
        For any other fault, or if the file can be read in two ways. It then names the option.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from baseflow_mapper import core
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "ray.csv")
    ...     _ = path.write_text("date;flow (m3/s)\\n13.01.2020;2,5\\n14.01.2020;2,25", "utf-8")
    ...     (record,) = core.read_flows(path)
    >>> record.site_no, record.unit, record.flow.tolist()
    ('ray', 'm3/s', [2.5, 2.25])
    """
    path = Path(path)
    found = read_file(path, checked_options(options))
    records = [gauge.outcome for gauge in found if isinstance(gauge.outcome, FlowRecord)]
    left_out = []
    for gauge in found:
        if isinstance(error := gauge.outcome, BaseflowError):
            site = tr("Site {0}: ").format(gauge.site) if gauge.site else ""
            if not records or not isinstance(error, NoFlowsError):
                error.args = (f"{path.name}: {site}{error}",)
                raise error
            left_out += [f"{site}{error}"] if site else []
    return [
        dataclasses.replace(
            record, site_no=record.site_no or path.stem, notes=(*record.notes, *left_out)
        )
        for record in records
    ]


def read_file(path: Path, options: Options, known_sites: Collection[str] = ()) -> list[Found]:
    """Never empty: a file that cannot be read gives its reason."""
    try:
        return read_sheets(read_grids(path, options), path.name, options, known_sites)
    except BaseflowError as error:
        return [Found(None, error)]


def read_sheets(
    grids: Sequence[Grid], source: str, options: Options, known_sites: Collection[str]
) -> list[Found]:
    """Each gauge is read alike whatever `known_sites` holds. Those only add what else to give."""
    found: list[Found] = []
    by_heading: list[Found] = []
    for grid in grids:
        try:
            for table in find_tables(grid, options):
                plain = _gauges_of(TableReader(table, options, source, False))
                found += [dataclasses.replace(gauge, sheet=grid.sheet) for gauge in plain]
                if wanted := _wanted_headings(table, known_sites, plain):
                    by_heading += [
                        dataclasses.replace(gauge, is_by_heading=True)
                        for gauge in _gauges_of(TableReader(table, options, source, True))
                        if _folded(gauge.site) in wanted
                    ]
        except BaseflowError as error:
            found.append(Found(None, error))
    nothing = Found(None, FileError(tr("There are no dated rows. Export the flows again.")))
    return (_named_for_sheets(found) or [nothing]) + by_heading


def _gauges_of(reader: TableReader) -> list[Found]:
    found: list[Found] = []
    try:
        found.extend(reader.gauges())
    except BaseflowError as error:
        found.append(Found(None, error))
    return found


def _folded(site: str | None) -> str:
    return bare_id(site or "").casefold()


def _wanted_headings(
    table: FileTable, known_sites: Collection[str], plain: list[Found]
) -> set[str]:
    """The known sites that head a column, and that the plain reading did not find."""
    headings = {_folded(heading_as_site(heading)) for heading in table.header}
    return {site for site in headings if site in known_sites} - {_folded(g.site) for g in plain}


def _named_for_sheets(found: list[Found]) -> list[Found]:
    """Where several sheets hold flows without a site, each sheet's name is its site."""
    unnamed = [gauge for gauge in found if gauge.site is None and gauge.has_flows]
    if len(unnamed) < 2:
        return found
    sheets = [gauge.sheet for gauge in unnamed]
    if not all(sheet and not _DEFAULT_SHEET_NAME.fullmatch(sheet) for sheet in sheets):
        problem = tr("Several sheets hold flows: {0}.").format(", ".join(sheets))
        return [Found(None, AmbiguousFileError(problem, "sheet"))]
    return [
        dataclasses.replace(
            gauge, site=gauge.sheet, outcome=dataclasses.replace(gauge.outcome, site_no=gauge.sheet)
        )
        if gauge.site is None and isinstance(gauge.outcome, FlowRecord)
        else gauge
        for gauge in found
    ]
