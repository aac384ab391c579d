"""Watches requests from their own event loop, and drops those that are cancelled or unanswered."""

from __future__ import annotations

import asyncio
import time
from dataclasses import dataclass, field
from typing import Any

from ....i18n import tr
from ...monitor import Monitor

_LOOK_SECONDS = 0.05
# As multiples of the time that one request is given: when the user is told of a silence, how much
# a piece of work may lose to silences, and after how long one is forgotten.
NOTICE, MOST_LOST, _MEMORY = 0.3, 1.5, 5


@dataclass
class _Exchange:
    """The latest request of one asyncio task."""

    reply: Any = None
    bytes_heard: int = 0
    last_heard: float = field(default_factory=time.monotonic)
    quiet_seconds: float = 0  # as last seen; it stays near 0 once the reply is whole

    def listen(self) -> None:
        reply = self.reply
        if reply is not None and (reply.is_closed or reply.num_bytes_downloaded > self.bytes_heard):
            self.bytes_heard, self.last_heard = reply.num_bytes_downloaded, time.monotonic()
        self.quiet_seconds = time.monotonic() - self.last_heard


class Watch:
    """For one call to a service. A reply may take any time, as long as it keeps coming."""

    def __init__(self, name: str, monitor: Monitor, timeout: float) -> None:
        self._name, self._monitor, self._timeout = name, monitor, timeout
        self._lost_time = monitor.lost_time[name]
        self._exchanges: dict[asyncio.Task[Any] | None, _Exchange] = {}
        self._has_noticed = False
        self.has_given_up = False

    async def asked(self, request: Any) -> None:
        self._monitor.checkpoint()
        task = asyncio.current_task()
        earlier, self._exchanges[task] = self._exchanges.get(task), _Exchange()
        if earlier:
            self._count_as_lost(earlier)
        else:
            self._look(task)

    async def answered(self, reply: Any) -> None:
        task = asyncio.current_task()
        if reply.is_server_error:  # as from a gateway that has tired of waiting
            self._count_as_lost(self._exchanges[task])
        self._exchanges[task] = _Exchange(reply)

    def end(self) -> None:
        if self._exchanges:
            self._count_as_lost(max(self._exchanges.values(), key=lambda one: one.quiet_seconds))
        self._exchanges.clear()  # their requests carry the key
        if self._has_noticed:
            self._monitor.waiting("")

    def _count_as_lost(self, exchange: _Exchange) -> None:
        is_whole = exchange.reply is not None and exchange.reply.is_closed and not self.has_given_up
        if exchange.quiet_seconds > _LOOK_SECONDS and not is_whole:
            self._lost_time.add(exchange.quiet_seconds)

    def _look(self, task: asyncio.Task[Any] | None) -> None:
        if task is None or task.done():
            return
        exchange, lost_time = self._exchanges[task], self._lost_time
        exchange.listen()
        quiet = exchange.quiet_seconds / self._timeout
        lost = quiet + lost_time.in_the_last(_MEMORY * self._timeout) / self._timeout
        # After an earlier silence, a prompt answer is still no cause for a notice.
        if lost > NOTICE and quiet > NOTICE / 10 and not self._has_noticed:
            self._has_noticed = True
            text = tr("{0} is not answering. It is given a few more minutes, unless you cancel.")
            self._monitor.waiting(text.format(self._name))
        lost_time.is_too_much |= lost > MOST_LOST
        self.has_given_up |= quiet > 1 or lost_time.is_too_much
        if self.has_given_up or self._monitor.is_cancelled():
            task.cancel()
        else:
            task.get_loop().call_later(_LOOK_SECONDS, self._look, task)
