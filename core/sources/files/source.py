"""A file, a folder or a table as a flow source, matched to gauges by site id."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path

import numpy as np
import pandas as pd

from ....i18n import tr
from ...daily.record import FlowRecord
from ...errors import BaseflowError
from ...monitor import Monitor
from ..kind import Outcome
from ..site_ids import bare_id
from .grid import Grid
from .options import NoFlowsError, Options
from .read import read_file, read_sheets
from .records import Found

MOST_FILES = 100_000
# Records beyond this many days are let go while a folder is indexed, and read again later.
_DAYS_HELD = 5_000_000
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


@dataclass(frozen=True)
class Document:
    """A file or a table, not yet read."""

    name: str
    read: Callable[[Collection[str]], list[Found]]


def file_documents(path: Path, options: Options) -> list[Document]:
    """The file, or the files of a folder and its subfolders."""
    if not path.exists():
        raise BaseflowError(
            tr("{0} does not exist. Choose the flow file or folder again.").format(path)
        )
    documents = []
    for file in path.rglob("*") if path.is_dir() else [path]:
        name = file.relative_to(path).as_posix() if file != path else file.name
        is_hidden = file != path and (
            re.search(r"(^|/)(\.|~\$)", name) or file.suffix.lower() in _NEVER_FLOWS
        )
        if file.is_file() and not is_hidden:
            documents.append(Document(name, partial(read_file, file, options)))
        if len(documents) > MOST_FILES:
            text = tr(
                "{0} holds more than {1:,} files. Choose the folder that holds just the flows."
            )
            raise BaseflowError(text.format(path, MOST_FILES))
    return sorted(documents, key=lambda document: document.name)


def table_document(name: str, rows: Callable[[], list[list[str]]], options: Options) -> Document:
    return Document(name, lambda known: read_sheets([Grid.of(rows())], name, options, known))


class Matcher:
    """Finds the wanted id that a file's content or name stands for."""

    def __init__(self, keys: Sequence[str]) -> None:
        self.known: dict[str, list[str]] = {}
        self._without_zeros: dict[str, list[str]] = {}
        for key in keys:
            self.known.setdefault(key.casefold(), []).append(key)
            self._without_zeros.setdefault(key.casefold().lstrip("0"), []).append(key)

    def keys_for(self, site: str | None, document: str) -> list[str]:
        if site is not None:
            return self._by_id(bare_id(site).casefold())
        stem = Path(document).stem.casefold()
        if whole := self._by_id(bare_id(stem)):
            return whole
        # The longest run of words wins, so that "upper_ray.csv" is not taken for "ray".
        pieces = re.split(r"([\W_]+)", stem)
        spans = [
            "".join(pieces[a : b + 1])
            for a in range(0, len(pieces), 2)
            for b in range(a, len(pieces), 2)
        ]
        for span in sorted(spans + re.findall(r"\d{5,}", stem), key=len, reverse=True):
            if found := self._by_id(span) if len(span) >= 5 else self.known.get(span):
                return found
        return []

    def _by_id(self, site: str) -> list[str]:
        """Either side may have lost zeros, but 011058837 is not 11058837 if both are wanted."""
        exact, loose = self.known.get(site, []), self._without_zeros.get(site.lstrip("0"), [])
        return [key for key in loose if key in exact or not exact or len(key) < min(len(site), 8)]


@dataclass(frozen=True)
class FileReader:
    documents: Callable[[], list[Document]]

    def site_key(self, site: str) -> str:
        return bare_id(site)

    def records(
        self, keys: Sequence[str], start: str | None, end: str | None, monitor: Monitor
    ) -> Iterator[tuple[str, Outcome]]:
        documents, matcher = self.documents(), Matcher(keys)
        # A gauge may be spread over files, so all are read before any record is handed out.
        places: dict[str, list[tuple[Document, int]]] = {key: [] for key in keys}
        held: dict[str, list[Found]] = {}
        unread: list[str] = []
        days_held = 0
        for document in documents:
            monitor.checkpoint()
            found = document.read(matcher.known)
            has_flows = any(isinstance(gauge.outcome, FlowRecord) for gauge in found)
            for number, gauge in enumerate(found):
                if gauge.site or isinstance(gauge.outcome, FlowRecord) or not has_flows:
                    for key in matcher.keys_for(gauge.site, document.name):
                        places[key].append((document, number))
                        if days_held < _DAYS_HELD and document.name not in held:
                            held[document.name] = found
                            days_held += sum(
                                len(g.outcome.flow)
                                for g in found
                                if isinstance(g.outcome, FlowRecord)
                            )
            if not has_flows:
                unread.append(f"{document.name}: {found[0].outcome}")
        for text in unread:
            monitor.warn(tr("Not read: {0}").format(text))

        @lru_cache(maxsize=2)
        def contents(document: Document) -> list[Found]:
            return held.get(document.name) or document.read(matcher.known)

        unmatched = tr("No file or table has this site id in its content or its name.")
        if unread:
            unmatched = (
                unread[0]
                if len(documents) == 1
                else unmatched + " " + tr("{0} file(s) could not be read.").format(len(unread))
            )
        for key in sorted(keys, key=lambda key: [document.name for document, _ in places[key]]):
            parts = [
                (document.name, contents(document)[number].outcome)
                for document, number in places[key]
            ]
            yield key, _joined(key, parts) if parts else unmatched


def _joined(key: str, parts: list[tuple[str, FlowRecord | BaseflowError]]) -> Outcome:
    """One record from all the files of a gauge, provided that they agree."""
    records = [part for _, part in parts if isinstance(part, FlowRecord)]
    for name, part in parts:
        # A file of water levels may lie beside the flows; an unread file of flows is half a record.
        if isinstance(part, BaseflowError) and not (records and isinstance(part, NoFlowsError)):
            return f"{name}: {part}"
    first = records[0]
    site = max(key, bare_id(first.site_no), key=len)
    if len(records) == 1:
        return dataclasses.replace(first, site_no=site)

    names = ", ".join(record.source for record in records)
    flows = pd.concat([record.flow for record in records], axis=1, sort=True)
    if (
        len({record.unit for record in records}) > 1
        or (flows.max(axis=1) > flows.min(axis=1)).any()
    ):
        return tr(
            "The files {0} give this gauge different flows or units. Keep one of them."
        ).format(names)
    flags = np.zeros(len(flows), dtype=np.uint8)
    for record in records:
        flags[flows.index.get_indexer(record.flow.index)] |= record.flags
    notes = tuple(dict.fromkeys(note for record in records for note in record.notes))
    try:
        return dataclasses.replace(
            first, site_no=site, flow=flows.max(axis=1), flags=flags, source=names, notes=notes
        )
    except BaseflowError as error:
        return f"{names}: {error}"
