"""Flow files of every kind. Once `opening` has made sheets of a file, each goes through five steps.

1. `finding` finds each table from its body, and has pandas parse it.
2. `stating` reads what the file states: above the table, in its headings and in its columns.
3. `choosing` decides on that evidence which values are flows, and whose.
4. `checking` tests the dates and the gauges, and puts right, asks or refuses.
5. `agencies` supplies what a known agency's files leave unsaid.

`records` takes one table through steps 2 to 5.
"""

from __future__ import annotations

import dataclasses
import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path, PurePosixPath
from typing import Any

from ....i18n import tr
from ...daily.record import FlowRecord
from ...errors import BaseflowError
from ...monitor import Checkpoint, never_cancel
from ..found import Found
from .checking.parts import gauges_of_blocks, gauges_of_files, gauges_of_sheets
from .finding.blocks import find_tables
from .opening.containers import members_of, open_sheets
from .opening.sheet import Sheet
from .options import FileError, NoFlowsError, Options, UnknownQuantityError, checked_options
from .records import TableReader
from .stating.statements import Statements


def read_flows(path: str | os.PathLike[str], **options: Any) -> list[FlowRecord]:
    """Read the daily flows of a file, whose format is recognised by its content.

    Parameters
    ----------
    path : str or path
        A file of one of the formats in docs/data-sources.md. Most workbooks and netCDF need GDAL.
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
    found = _read_whole(path, checked_options(options))
    records = [gauge.outcome for gauge in found if isinstance(gauge.outcome, FlowRecord)]
    errors = [(gauge, gauge.outcome) for gauge in found if isinstance(gauge.outcome, BaseflowError)]
    left_out = []
    # A sheet of something else explains less than a fault in the sheet of flows.
    for gauge, error in sorted(
        errors, key=lambda pair: (isinstance(pair[1], NoFlowsError), not pair[0].has_table)
    ):
        site = tr("Site {0}: ").format(gauge.site) if gauge.site else ""
        may_be_flows = isinstance(error, UnknownQuantityError) or not isinstance(
            error, NoFlowsError
        )
        if may_be_flows or not records:
            error.args = (f"{path.name}: {site}{error}{_readable_sheets(found)}",)
            raise error
        left_out += [f"{site}{error}"] if site or gauge.has_table else []
    return [
        dataclasses.replace(
            record, site_no=record.site_no or path.stem, notes=(*record.notes, *left_out)
        )
        if left_out or not record.site_no
        else record
        for record in records
    ]


def _read_whole(path: Path, options: Options) -> list[Found]:
    """In an archive of several tables, a file's name is the site of any that states none."""
    members, found = members_of(path), list[Found]()
    stems = Counter(PurePosixPath(member).stem for member in members)
    for member in members or [""]:
        stem = PurePosixPath(member).stem
        name = stem if stems[stem] == 1 else str(PurePosixPath(member).parent / stem)
        for gauge in read_file(path, options, never_cancel, False, member):
            is_unnamed = member and gauge.has_flows and not gauge.site
            gauge = gauge.named(name) if is_unnamed else gauge
            if member and isinstance(gauge.outcome, BaseflowError):
                gauge.outcome.args = (f"{member}: {gauge.outcome}",)
            found.append(dataclasses.replace(gauge, sheet="") if member else gauge)
    return gauges_of_files(found) if members else found


def _readable_sheets(found: list[Found]) -> str:
    sheets = ", ".join(
        dict.fromkeys(gauge.sheet for gauge in found if gauge.has_flows and gauge.sheet)
    )
    return (
        " " + tr("Or set 'Sheet' (sheet) to one that can be read: {0}.").format(sheets)
        if sheets
        else ""
    )


def read_file(
    path: Path, options: Options, checkpoint: Checkpoint, by_heading: bool, member: str = ""
) -> list[Found]:
    """Never empty: a file that cannot be read gives its reason."""
    try:
        sheets = open_sheets(path, options, checkpoint, member)
        return read_sheets(sheets, path.name, options, checkpoint, by_heading)
    except BaseflowError as error:
        return [Found.failed(None, error)]
    except MemoryError:
        text = tr("There is not enough memory to read this file. Split it, for example by gauge.")
        return [Found(None, FileError(text))]


def read_sheets(
    sheets: Sequence[Sheet], source: str, options: Options, checkpoint: Checkpoint, by_heading: bool
) -> list[Found]:
    """With `by_heading`, each column is also given as the gauge that its heading would name."""
    found: list[Found] = []
    extra: list[Found] = []
    for sheet in sheets:
        blocks: list[tuple[Statements, list[Found]]] = []
        try:
            for table in find_tables(sheet, options, checkpoint):
                stated = Statements(table, blocks[-1][0].above if blocks else None)
                reader = TableReader(stated, options, source, checkpoint)
                blocks.append((stated, reader.gauges()))
                extra += reader.gauges_by_heading(blocks[-1][1]) if by_heading else []
            gauges = gauges_of_blocks(blocks)
        except BaseflowError as error:
            gauges = [Found.failed(None, error)]
        found += [gauge.in_sheet(sheet.name, len(sheets) > 1) for gauge in gauges]
    nothing = Found(None, FileError(tr("There are no dated rows. Export the flows again.")))
    return (gauges_of_sheets(found) or [nothing]) + extra
