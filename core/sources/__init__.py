"""Where flows come from: USGS, files and the demo, behind one interface."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

from ..errors import CancelledError
from ..record import FlowRecord

# A gauge's record, or the reason why there is none.
Outcome = FlowRecord | str


@dataclass(frozen=True)
class Monitor:
    """A long job's line to whoever started it. Any thread may use it."""

    is_cancelled: Callable[[], bool] = lambda: False
    warn: Callable[[str], None] = lambda text: None
    progress: Callable[[float], None] = lambda percent: None

    def checkpoint(self) -> None:
        if self.is_cancelled():
            raise CancelledError


class FlowSource(Protocol):
    def site_key(self, site: str) -> str:
        """The source's spelling of a site id. Raises BaseflowError if it cannot be one."""

    def records(
        self, keys: Sequence[str], start: str | None, end: str | None, monitor: Monitor
    ) -> Iterator[tuple[str, Outcome]]:
        """One outcome for each key, in any order. A record may reach beyond the period."""
