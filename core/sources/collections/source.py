"""A collection as a source of flows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from ....i18n import tr
from ...errors import BaseflowError
from ...monitor import Checkpoint, Monitor, never_cancel
from ..kind import Outcome, Place, Request, SourceKind
from .collection import GaugeCollection
from .finding import contents_of


def open_collection(path: str, checkpoint: Checkpoint) -> GaugeCollection:
    if not path:
        raise BaseflowError(tr("Choose the collection's folder, or its one file."))
    return GaugeCollection(contents_of(Path(path), checkpoint), checkpoint)


def is_collection(path: str, checkpoint: Checkpoint = never_cancel) -> bool:
    """Whether what was chosen as flow files is plainly a collection."""
    with suppress(BaseflowError):
        return bool(path) and contents_of(Path(path), checkpoint).is_plain
    return False


@dataclass(frozen=True)
class CollectionReader:
    path: str

    def site_key(self, site: str, agency: str = "") -> str:
        return site

    def records(
        self, keys: Sequence[str], start: str | None, end: str | None, monitor: Monitor
    ) -> Iterator[tuple[str, Outcome]]:
        for key, outcome in open_collection(self.path, monitor.checkpoint).records(keys):
            yield key, str(outcome) if isinstance(outcome, BaseflowError) else outcome


def _open(request: Request) -> CollectionReader:
    if not (request.path and Path(request.path).exists()):
        open_collection(request.path, never_cancel)  # which says why not
    return CollectionReader(request.path)


COLLECTION = SourceKind(
    "collection",
    tr("Collection"),
    open=_open,
    origin=lambda path: tr("the collection {0}").format(PureWindowsPath(path).name),
    place=Place.PATH,
    names_suppliers=True,
)
