"""Watches requests from their own event loop, and drops those that are cancelled or unanswered."""

from __future__ import annotations

import asyncio
import time
from dataclasses import dataclass, field
from typing import Any

from ....i18n import tr
from ...monitor import Monitor

_LOOK_SECONDS = 0.05


@dataclass
class _Exchange:
    """The latest request of one asyncio task."""

    reply: Any = None
    bytes_heard: int = 0
    last_heard: float = field(default_factory=time.monotonic)

    def quiet_seconds(self) -> float:
        if self.reply is not None and (
            self.reply.is_closed or self.reply.num_bytes_downloaded > self.bytes_heard
        ):
            self.bytes_heard, self.last_heard = self.reply.num_bytes_downloaded, time.monotonic()
        return time.monotonic() - self.last_heard


class Watch:
    """For one call to a service. A reply may take any time, as long as it keeps coming."""

    def __init__(self, monitor: Monitor, notice_after: float, give_up_after: float) -> None:
        self._monitor = monitor
        self._notice_after, self._give_up_after = notice_after, give_up_after
        self._exchanges: dict[asyncio.Task[Any] | None, _Exchange] = {}
        self._has_noticed = False
        self.has_given_up = False

    async def asked(self, request: Any) -> None:
        self._monitor.checkpoint()
        task = asyncio.current_task()
        is_watched = task in self._exchanges
        self._exchanges[task] = _Exchange()
        if not is_watched:
            self._look(task)

    async def answered(self, reply: Any) -> None:
        self._exchanges[asyncio.current_task()] = _Exchange(reply)

    def end(self) -> None:
        self._exchanges.clear()  # their requests carry the key
        if self._has_noticed:
            self._monitor.waiting("")

    def _look(self, task: asyncio.Task[Any] | None) -> None:
        if task is None or task.done():
            return
        quiet = self._exchanges[task].quiet_seconds()
        if quiet > self._notice_after and not self._has_noticed:
            self._has_noticed = True
            text = tr("USGS is not answering. It is given a few more minutes, unless you cancel.")
            self._monitor.waiting(text)
        self.has_given_up |= quiet > self._give_up_after
        if self.has_given_up or self._monitor.is_cancelled():
            task.cancel()
        else:
            task.get_loop().call_later(_LOOK_SECONDS, self._look, task)
