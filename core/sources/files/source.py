"""A file, a folder or a table as a flow source, matched to gauges by site id."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path

from ....i18n import tr
from ...daily.record import FlowRecord
from ...errors import BaseflowError
from ...monitor import Checkpoint, Monitor
from ..found import Document, Found
from ..kind import Outcome
from ..site_ids import bare_id, is_same_site
from .joining import joined
from .matching import Claim, Fit, Matcher, chosen
from .opening.archives import SYSTEM_FILE
from .opening.containers import members_of
from .opening.sheet import Sheet
from .options import NoFlowsError, Options
from .read import read_file, read_sheets
from .remembered import read_once

MOST_FILES = 100_000
# Records beyond this many days are let go while a folder is indexed, and read again later.
_DAYS_HELD = 5_000_000
_FILES_NAMED = 3
_NEVER_FLOWS = {
    ".pdf",
    ".png",
    ".jpg",
    ".docx",
    ".md",
    ".qgz",
    ".qgs",
    ".qml",
    ".gpkg",
    ".shp",
    ".shx",
    ".dbf",
    ".prj",
    ".cpg",
    ".csvt",
}


def check_exists(path: Path) -> None:
    if not path.exists():
        raise BaseflowError(
            tr("{0} does not exist. Choose the flow file or folder again.").format(path)
        )


def file_documents(path: Path, options: Options) -> list[Document]:
    """The file, or the files of a folder, its subfolders and its archives."""
    check_exists(path)
    documents = []
    for file in path.rglob("*") if path.is_dir() else [path]:
        name = file.relative_to(path).as_posix() if file != path else file.name
        is_hidden = file != path and (
            SYSTEM_FILE.search(name) or file.suffix.lower() in _NEVER_FLOWS
        )
        if file.is_file() and not is_hidden:
            documents += _documents_in(file, name, options)
        if len(documents) > MOST_FILES:
            text = tr(
                "{0} holds more than {1:,} files. Choose the folder that holds just the flows."
            )
            raise BaseflowError(text.format(path, MOST_FILES))
    return sorted(documents, key=lambda document: document.name)


def _documents_in(file: Path, name: str, options: Options) -> list[Document]:
    """An archive of several tables is taken as a folder."""

    def reading(member: str) -> Callable[[Checkpoint], list[Found]]:
        return partial(read_file, file, options, by_heading=True, member=member)

    members = members_of(file)
    tables = [member for member in members if Path(member).suffix.lower() not in _NEVER_FLOWS]
    if not tables:
        return [Document(name, partial(read_once, file, options))]
    return [Document(f"{name}/{member}", reading(member)) for member in tables]


def table_document(name: str, rows: Callable[[], list[list[str]]], options: Options) -> Document:
    def read(checkpoint: Checkpoint) -> list[Found]:
        return read_sheets([Sheet.of_rows(rows())], name, options, checkpoint, by_heading=True)

    return Document(name, read)


@dataclass(frozen=True)
class FileReader:
    documents: Callable[[], list[Document]]
    layer_sites: Collection[str] = ()  # picked or not

    def site_key(self, site: str, agency: str = "") -> str:
        return bare_id(site)

    def records(
        self, keys: Sequence[str], start: str | None, end: str | None, monitor: Monitor
    ) -> Iterator[tuple[str, Outcome]]:
        documents, matcher = (
            {found.name: found for found in self.documents()},
            Matcher(keys, self.layer_sites),
        )
        # A gauge may be spread over files, so all are read before any record is handed out.
        claims: dict[str, list[Claim]] = {key: [] for key in keys}
        held: dict[str, list[Found]] = {}
        unread: list[str] = []
        days_held = 0
        for name, document in documents.items():
            monitor.checkpoint()
            found = matcher.relevant(document.read(monitor.checkpoint))
            for key, claim in matcher.claims(name, found):
                claims[key].append(claim)
                if days_held < _DAYS_HELD and name not in held:
                    held[name] = found
                    days_held += sum(
                        len(g.outcome.flow) for g in found if isinstance(g.outcome, FlowRecord)
                    )
            if not any(gauge.has_flows for gauge in found):
                unread.append(f"{name}: {found[0].outcome}")
        for text in unread:
            monitor.warn(tr("Not read: {0}").format(text))

        @lru_cache(maxsize=2)
        def contents(name: str) -> list[Found]:
            return held.get(name) or matcher.relevant(documents[name].read(monitor.checkpoint))

        for key in sorted(keys, key=lambda key: [claim.document for claim in claims[key]]):
            used = chosen(claims[key])
            if not used:
                yield key, _why_unmatched(claims[key], unread, len(documents))
                continue
            record = _joined(
                key, [(c.document, contents(c.document)[c.number].outcome) for c in used]
            )
            if isinstance(record, FlowRecord) and (notes := _match_notes(claims[key], used)):
                record = dataclasses.replace(record, notes=(*notes, *record.notes))
            yield key, record


def _names(claims: Iterable[Claim]) -> str:
    return ", ".join(dict.fromkeys(claim.document for claim in claims))


def _match_notes(claims: list[Claim], used: list[Claim]) -> list[str]:
    notes = []
    if len({claim.document for claim in used}) > 1:
        notes.append(
            tr("The record was joined from {0}.").format(
                _names(used[:_FILES_NAMED]) + ", …" * (len(used) > _FILES_NAMED)
            )
        )
    if used[0].fit == Fit.LOST_ZEROS:
        notes.append(tr("{0} has this id with other leading zeros.").format(_names(used)))
    if used[0].fit == Fit.LIKELY:
        notes.append(tr("{0} was taken for this gauge's flows by its name.").format(_names(used)))
    if passed_over := _names(claim for claim in claims if used[0].fit < claim.fit <= Fit.LIKELY):
        notes.append(tr("{0} was left out, since another file fits better.").format(passed_over))
    return notes


def _why_unmatched(claims: list[Claim], unread: list[str], documents: int) -> str:
    if unread and documents == 1:
        return unread[0]
    if names := _names(claim for claim in claims if claim.fit <= Fit.LIKELY):
        return tr(
            "Any of {0} could be this gauge's flows. Name the right one by the id alone."
        ).format(names)
    parts = [tr("No file or table has this site id in its content or as its name.")]
    if names := _names(claim for claim in claims if claim.fit == Fit.ANOTHER_NAME):
        text = tr("{0} may be another gauge's. If it is this one's, name it by the id alone.")
        parts.append(text.format(names))
    if names := _names(claim for claim in claims if claim.fit == Fit.OTHER_QUANTITY):
        text = tr("{0} is named for another quantity. If it holds flows, head their column 'flow'.")
        parts.append(text.format(names))
    if unread:
        parts.append(tr("{0} file(s) could not be read.").format(len(unread)))
    return " ".join(parts)


def _joined(key: str, parts: list[tuple[str, FlowRecord | BaseflowError]]) -> Outcome:
    """One record from all the files of a gauge, provided that they agree."""
    records = [part for _, part in parts if isinstance(part, FlowRecord)]
    for name, part in parts:
        # A file of water levels may lie beside the flows; an unread file of flows is half a record.
        if isinstance(part, BaseflowError) and not (records and isinstance(part, NoFlowsError)):
            return f"{name}: {part}"
    first = records[0]
    stated = bare_id(first.site_no)
    site = max(key, stated, key=len) if is_same_site(key, stated, loosely=True) else key
    if len(records) == 1:
        return dataclasses.replace(first, site_no=site)

    names = ", ".join(record.source for record in records)
    try:
        whole = joined(records)
    except BaseflowError as error:
        return f"{names}: {error}"
    if whole is None:
        text = tr("The files {0} give this gauge different flows or units. Keep one of them.")
        return text.format(names)
    return dataclasses.replace(whole, site_no=site, source=names)
