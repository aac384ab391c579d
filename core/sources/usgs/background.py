"""Runs a generator on a thread of its own, so that a hanging request never holds its caller."""

from __future__ import annotations

import queue
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any, Generic, TypeVar

from ...errors import CancelledError
from ...monitor import Monitor

T = TypeVar("T")

THREAD_NAME = "Baseflow Mapper download"
_POLL_SECONDS = 0.05
_MOST_WAITING = 200
_END = object()
_alive: set[Background[Any]] = set()


def end_background_threads(seconds: float) -> None:
    """Before unloading. Only the lookup of a host's name can outlast `seconds`."""
    for background in list(_alive):
        background.stop(seconds)


class Background(Generic[T]):
    """A context manager. On leaving it, the thread drops its request and ends."""

    def __init__(self, produce: Callable[[Monitor], Iterable[T]], monitor: Monitor) -> None:
        self._monitor = monitor
        self._abandoned = threading.Event()
        self._items: queue.Queue[Any] = queue.Queue(_MOST_WAITING)
        self._ended = False
        self._thread = threading.Thread(
            target=self._run, args=(produce,), name=THREAD_NAME, daemon=True
        )

    def __enter__(self) -> Background[T]:
        _alive.add(self)
        self._thread.start()
        return self

    def __exit__(self, *error: object) -> None:
        self._abandoned.set()

    def stop(self, seconds: float) -> None:
        self._abandoned.set()
        if self._thread.is_alive():
            self._thread.join(seconds)

    def items(self, wait: bool = True) -> Iterator[T]:
        """All the items, or without `wait` those that are ready."""
        while not self._ended:
            try:
                item = self._items.get(wait, _POLL_SECONDS)
            except queue.Empty:
                self._monitor.checkpoint()
                if self._abandoned.is_set():
                    raise CancelledError from None
                if wait:
                    continue
                return
            if isinstance(item, tuple) and item[0] is _END:
                self._ended = True
                if item[1]:
                    raise item[1]
            else:
                yield item

    def _run(self, produce: Callable[[Monitor], Iterable[T]]) -> None:
        def warn(text: str) -> None:
            if not self._abandoned.is_set():
                self._monitor.warn(text)

        def waiting(text: str) -> None:
            if not self._abandoned.is_set():
                self._monitor.waiting(text)

        own = Monitor(
            self._abandoned.is_set, warn, waiting=waiting, lost_time=self._monitor.lost_time
        )
        failure = None
        try:
            for item in produce(own):
                self._put(item)
        except Exception as error:
            failure = error
        with suppress(CancelledError):
            self._put((_END, failure))
        _alive.discard(self)

    def _put(self, item: Any) -> None:
        while not self._abandoned.is_set():
            with suppress(queue.Full):
                return self._items.put(item, timeout=_POLL_SECONDS)
        raise CancelledError
