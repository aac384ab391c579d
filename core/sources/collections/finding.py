"""Knows a collection by the names of its files, at any depth."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ....i18n import tr
from ...monitor import Checkpoint
from .hydat import is_hydat
from .layout import CollectionError, FlowFiles, Form, Layout
from .layouts import LAYOUTS

MOST_FILES = 500_000
_HIDDEN = re.compile(r"\.|__MACOSX$|~\$")


@dataclass(frozen=True)
class Contents:
    """The files of one collection."""

    layout: Layout
    stations: list[Path]
    descriptors: list[Path]
    outlines: list[Path]
    flows: list[tuple[FlowFiles, str, str]]  # each with its path, and the id in that if it has one

    @property
    def is_plain(self) -> bool:
        """Whether it is more than files that the file reader takes too."""
        return bool(self.stations) or any(
            kind.lists_gauges and kind.form is not Form.STATED for kind, _, _ in self.flows
        )


def contents_of(path: Path, checkpoint: Checkpoint) -> Contents:
    if not path.exists():
        raise CollectionError(tr("{0} does not exist. Choose the collection again.").format(path))
    listing = "".join(f"{file}\n" for file in _files(path.absolute(), checkpoint))
    found = [_contents(layout, listing) for layout in LAYOUTS.values()]
    found = [one for one in found if one.is_plain] or [one for one in found if one.flows]
    if len(found) > 1:
        text = tr("{0} holds several collections ({1}). Choose the folder of one.")
        raise CollectionError(text.format(path, ", ".join(one.layout.label for one in found)))
    if not found:
        text = tr(
            "{0} is no collection that we know ({1}). Choose its top folder, unpacked; or open its "
            "flows as files."
        )
        raise CollectionError(text.format(path, ", ".join(LAYOUTS)))
    return found[0]


def _files(path: Path, checkpoint: Checkpoint) -> Iterator[str]:
    if not path.is_dir():
        yield path.as_posix()
    count, seen = 0, set[str]()
    for folder, folders, names in os.walk(path, followlinks=True):
        checkpoint()
        if (real := os.path.realpath(folder)) in seen:  # a link may lead back
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not _HIDDEN.match(name))
        if (count := count + len(names)) > MOST_FILES:
            text = tr("{0} holds more than {1:,} files. Choose the collection's own folder.")
            raise CollectionError(text.format(path, MOST_FILES))
        start = Path(folder).as_posix()
        yield from (f"{start}/{name}" for name in sorted(names) if not _HIDDEN.match(name))


def _contents(layout: Layout, listing: str) -> Contents:
    def matches(pattern: str) -> Iterator[tuple[str, re.Match[str]]]:
        # One search of all the paths at once is many times quicker than one for each.
        own = pattern.replace("[^/]", "[^/\\n]")
        for match in (
            re.finditer(rf"/(?:{own})$", listing, re.MULTILINE | re.IGNORECASE) if own else ()
        ):
            yield listing[listing.rfind("\n", 0, match.start()) + 1 : match.end()], match

    def paths(pattern: str) -> list[Path]:
        return [Path(path) for path, _ in matches(pattern)]

    flows = [
        (kind, path, match.groupdict().get("id", ""))
        for kind in layout.flows
        for path, match in matches(kind.pattern)
        if kind.form is not Form.HYDAT or is_hydat(Path(path))
    ]
    return Contents(
        layout, paths(layout.stations), paths(layout.descriptors), paths(layout.outlines), flows
    )
