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
from .containers import read_grids
from .grid import Grid
from .options import AmbiguousFileError, FileError, NoFlowsError, Options, checked_options
from .records import Found, TableReader
from .table import find_tables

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
    found: list[Found] = []
    unnamed: dict[int, str] = {}
    for grid in grids:
        try:
            for table in find_tables(grid, options):
                for gauge in TableReader(table, options, source, known_sites).gauges():
                    if gauge.site is None and isinstance(gauge.outcome, FlowRecord):
                        unnamed[len(found)] = grid.sheet
                    found.append(gauge)
        except BaseflowError as error:
            found.append(Found(None, error))

    if len(unnamed) > 1 and not all(
        sheet and not _DEFAULT_SHEET_NAME.fullmatch(sheet) for sheet in unnamed.values()
    ):
        problem = tr("Several sheets hold flows: {0}.").format(", ".join(unnamed.values()))
        return [Found(None, AmbiguousFileError(problem, "sheet"))]
    for number, sheet in unnamed.items():
        record = found[number].outcome
        if isinstance(record, FlowRecord) and (len(unnamed) > 1 or sheet.casefold() in known_sites):
            found[number] = Found(
                sheet, dataclasses.replace(record, site_no=sheet), found[number].understood
            )
    return found or [Found(None, FileError(tr("There are no dated rows. Export the flows again.")))]
