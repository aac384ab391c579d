"""How an agency is declared."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .cache import FlowCache
from .client import Client, Server
from .holdings import Need
from .search import Box, overlap
from .service import Service

# By site, arguments of FlowRecord.
Peaks = Callable[[Sequence[str], Client, FlowCache, Need], dict[str, dict[str, Any]]]


@dataclass(frozen=True)
class Agency:
    name: str  # as the field `agency` and runs store it
    label: str
    origin: str  # follows "Daily mean flows from"
    server: Server
    service: type[Service]
    unit: str
    reach: tuple[Box, ...]
    country: str  # ISO 3166
    first_view: Box  # for a user in that country who starts with an empty project
    usual_id: str  # a pattern, to know whom to ask about an id that comes without its agency
    credit: str
    licence: str
    citations: Callable[[str], list[str]] | None = None  # from the date of retrieval
    other_names: tuple[str, ...] = ()  # that users may write in the field `agency`
    method: str = ""  # for the methods paragraph
    when_empty: str = ""  # the likely reason why a period has no flows
    remark: str = ""  # what an analyst should know of its gauges
    area_advice: str = ""  # if it gives no drainage areas
    peaks: Peaks | None = None  # where annual peaks tell of regulation

    @property
    def names(self) -> tuple[str, ...]:
        return self.name, self.label, self.server.name, *self.other_names

    @property
    def warning(self) -> str:
        """For whatever is exported."""
        return self.server.terms.warning if self.server.terms else ""

    def reaches(self, box: Box) -> bool:
        return any(overlap(part, box) for part in self.reach)

    def may_have(self, site: str) -> bool:
        return bool(re.fullmatch(self.usual_id, site, re.IGNORECASE))

    def cache(self, home: Path, warn: Callable[[str], None] = lambda text: None) -> FlowCache:
        terms = self.server.terms
        return FlowCache(home, warn, self.name, terms.keep_days if terms else None)
