"""Asks one agency's server for JSON: at its pace, on its terms, and again after a failure."""

from __future__ import annotations

import itertools
import json
import os
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from ....i18n import tr
from ...monitor import Monitor
from .connection import Connection
from .failures import NotDataError, PassingError, ServiceError, explained, refusal

RETRY_SECONDS = 1.0  # before the first retry; the second waits twice as long
_LOOK_SECONDS = 0.05
_OBJECTS_AT_A_GO = 200


@dataclass(frozen=True)
class Terms:
    """Of data that are not open."""

    url: str
    summary: str
    warning: str  # for whatever is exported
    keep_days: int  # in the cache


class Pace:
    """One request at a time, with a pause after each, whichever task makes it."""

    def __init__(self, seconds: float = 0) -> None:
        self.seconds = seconds
        self._lock, self._next = threading.Lock(), 0.0

    @contextmanager
    def turn(self, monitor: Monitor) -> Iterator[None]:
        while not self._lock.acquire(timeout=_LOOK_SECONDS):
            monitor.checkpoint()
        try:
            _wait_until(self._next, monitor)
            yield
        finally:
            self._next = time.monotonic() + self.seconds
            self._lock.release()


@dataclass(frozen=True)
class Server:
    name: str  # in messages and bf_source, so it is never translated and never changes
    root: str
    variable: str  # of the environment, which replaces the root
    pace: Pace = field(default_factory=Pace)
    terms: Terms | None = None
    takes_key: bool = False

    @property
    def url(self) -> str:
        return (os.environ.get(self.variable) or self.root).partition("?")[0].rstrip("/")

    def terms_refusal(self) -> ServiceError:
        text = tr(
            "{0} is asked only once you accept its terms. Press Run in the panel to do so, or set "
            "ACCEPT_TERMS in Processing. They are at {1}"
        )
        return ServiceError(text.format(self.name, self.terms and self.terms.url))


@dataclass(frozen=True)
class Client:
    server: Server
    connection: Connection
    monitor: Monitor

    def json(self, path: str, query: Mapping[str, Any], posts: bool = False) -> Any:
        """Raises ServiceError or CancelledError."""
        if self.server.terms and not self.connection.accepts_terms:
            raise self.server.terms_refusal()
        for attempt in range(self.connection.retries):
            try:
                return self._once(path, query, posts)
            except PassingError:
                _wait_until(time.monotonic() + RETRY_SECONDS * 2**attempt, self.monitor)
        return self._once(path, query, posts)

    def _once(self, path: str, query: Mapping[str, Any], posts: bool) -> Any:
        name = self.server.name
        with self.server.pace.turn(self.monitor):
            reply = self.connection.get(name, self.server.url + path, query, self.monitor, posts)
        if reply.status_code == 403 and not posts:  # flows can be had in another way
            text = tr(
                "The request was refused (HTTP 403), by {0} or by your network. Run again later, "
                "or download the flows from its website and choose 'File or folder' under Flows."
            )
            raise ServiceError(text.format(name))
        if reply.status_code not in (200, 201, 202, 203, 206):
            wait = reply.headers.get("Retry-After", "")
            raise refusal(reply.status_code, name, int(wait) if wait.isdecimal() else None)
        try:
            return self._parsed(reply.content)
        except (NotDataError, ValueError, RecursionError) as error:
            raise explained(error, name) from None

    def _parsed(self, body: bytes) -> Any:
        count = itertools.count()

        def giving_way(item: dict[str, Any]) -> dict[str, Any]:
            if next(count) % _OBJECTS_AT_A_GO == 0:
                self.monitor.checkpoint()
                time.sleep(0)  # or the interface would stand still for the whole reply
            return item

        text = body.decode("utf-8-sig", errors="replace").lstrip()
        if text and text[0] not in "{[":
            raise NotDataError
        return json.loads(text, object_hook=giving_way)


def _wait_until(moment: float, monitor: Monitor) -> None:
    while (left := moment - time.monotonic()) > 0:
        monitor.checkpoint()
        time.sleep(min(left, _LOOK_SECONDS))
