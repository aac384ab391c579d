"""How a source of flows is declared. Nothing outside a declaration asks which source it is."""

from __future__ import annotations

import enum
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from ..daily.record import FlowRecord
from ..monitor import Monitor
from .download.client import Server
from .download.connection import Connection
from .found import Document

# A gauge's record, or the reason why there is none.
Outcome = FlowRecord | str


class FlowReader(Protocol):
    """An opened source. It holds plain values, so that a task can use it."""

    def site_key(self, site: str, agency: str = "") -> str:
        """What the source knows a gauge by. Raises BaseflowError if it cannot have it."""

    def records(
        self, keys: Sequence[str], start: str | None, end: str | None, monitor: Monitor
    ) -> Iterator[tuple[str, Outcome]]:
        """One outcome for each key, in any order. A record may reach beyond the period."""


class Purpose(enum.Enum):
    RUN = enum.auto()
    REFRESH = enum.auto()  # a run that downloads everything again
    VIEW = enum.auto()  # the flows as the last run saw them, for a plot or an export


class Place(enum.Enum):
    """What the user has to point a source at. A run stores it as its `path`."""

    PATH = enum.auto()  # a file or a folder
    LAYER = enum.auto()  # a layer of the project, by id


class Host(Protocol):
    """What sources need of QGIS. It is asked on the main thread."""

    def home(self) -> Path:
        """The folder of the cache."""

    def connection(self, server: Server, may_prompt: bool) -> Connection:
        """With the proxy, the trusted certificates, any API key, and the user's consent."""

    def table(self, layer_id: str) -> tuple[str, Callable[[], list[list[str]]]]:
        """A layer's name, and a function that gives its headings and rows in a task."""


@dataclass(frozen=True)
class Request:
    """What a source is opened with."""

    host: Host
    path: str
    file_options: Mapping[str, Any]
    purpose: Purpose = Purpose.RUN
    likely_file: str | None = None  # the one file that gave the only gauge wanted, if known
    layer_sites: Callable[[], Collection[str]] = tuple  # every id of the layer, picked or not
    with_peaks: bool = False  # records should say which annual peaks were regulated, if they can
    layer_agencies: Callable[[], Collection[str]] = tuple  # each value of its field `agency`


@dataclass(frozen=True)
class SourceKind:
    name: str  # as runs store it
    label: str
    open: Callable[[Request], FlowReader]
    origin: Callable[[str], str]  # from a run's path, what follows "Daily mean flows from"
    citations: Callable[[str], list[str]] = lambda retrieved: []
    place: Place | None = None
    # For the preview: gives a function, to call in a task, that lists the files or the table.
    documents: Callable[[Request], Callable[[], list[Document]]] | None = None
    downloads: bool = False  # each gauge costs a download, so the user picks before a run
    names_suppliers: bool = False  # its bf_source tells whom to credit
    serves_any_layer: bool = True  # False if it knows only the gauges of its own layer
