"""What the download layer asks of an agency, and what it gets back."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from ...daily.spells import Array
from ...errors import BaseflowError
from ..gauge import GaugeInfo
from .cache import FlowCache
from .client import Client
from .holdings import Window
from .search import Search


@dataclass(frozen=True)
class SiteWindow:
    """The days to ask for at one site."""

    site: str
    window: Window
    extends_cache: bool
    rows: int = 0  # expected, where several sites share a request


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows of one time series. Days count from 1970-01-01."""

    days: Array
    flow: Array
    flags: Array


@dataclass(frozen=True, eq=False)
class Reply:
    """For one site."""

    window: Window
    offered: dict[str, Rows]  # by series
    had_empty_page: bool = False
    note: str | None = None
    revised_days: int = 0  # back from today, which may change though none is marked provisional


# The answers to one request, which are stored together.
Answers = list[tuple[SiteWindow, Reply | BaseflowError]]


class Service(ABC):
    """For one thread. A method raises ServiceError if it cannot go on."""

    def __init__(self, client: Client, cache: FlowCache) -> None:
        self._client, self._cache, self._monitor = client, cache, client.monitor

    @staticmethod
    @abstractmethod
    def site_key(site: str) -> str:
        """The agency's spelling of an id. Raises BaseflowError if it cannot be one."""

    @abstractmethod
    def search(self, search: Search) -> list[GaugeInfo]:
        """Every gauge of the place and name searched, whatever its record."""

    @abstractmethod
    def describe(self, sites: Sequence[str]) -> Iterator[tuple[Sequence[str], list[GaugeInfo]]]:
        """Some of the sites at a time, with those of them that the agency lists."""

    @abstractmethod
    def flows(self, parts: list[SiteWindow], gauges: Mapping[str, GaugeInfo]) -> Iterator[Answers]:
        """An answer for each part."""

    def series_to_use(
        self, gauge: GaugeInfo, reply: Reply, cached: str | None
    ) -> tuple[tuple[str, ...], str | None]:
        """With the one that stands first; and a note if there was a choice."""
        return tuple(reply.offered or filter(None, [cached])), reply.note
