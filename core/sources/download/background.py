"""Runs generators on threads of their own, so that a hanging request never holds its caller."""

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
_END = object()
_alive: dict[threading.Thread, threading.Event] = {}  # each with the event that ends it


def end_background_threads(seconds: float) -> None:
    """Before unloading. Only the lookup of a host's name can outlast `seconds`."""
    for thread, abandoned in _alive.copy().items():
        abandoned.set()
        if thread.is_alive():
            thread.join(seconds)


class Background(Generic[T]):
    """A context manager. On leaving it, the threads drop their requests and end."""

    def __init__(
        self, monitor: Monitor, *producers: Callable[[Monitor], Iterable[T]], room: int = 200
    ) -> None:
        """`room` is the number of items that may wait to be taken."""
        self._monitor = monitor
        self._abandoned = threading.Event()
        self._items: queue.Queue[Any] = queue.Queue(room)
        self._unended = len(producers)
        self._threads = [
            threading.Thread(target=self._run, args=(produce,), name=THREAD_NAME, daemon=True)
            for produce in producers
        ]

    def __enter__(self) -> Background[T]:
        for thread in self._threads:
            _alive[thread] = self._abandoned
            thread.start()
        return self

    def __exit__(self, *error: object) -> None:
        self._abandoned.set()

    def items(self, wait: bool = True) -> Iterator[T]:
        """All the items, or without `wait` those that are ready."""
        while self._unended:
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
                self._unended -= 1
                if item[1]:
                    raise item[1]
            else:
                yield item

    def _run(self, produce: Callable[[Monitor], Iterable[T]]) -> None:
        def while_wanted(say: Callable[[str], None]) -> Callable[[str], None]:
            return lambda text: None if self._abandoned.is_set() else say(text)

        own = Monitor(
            self._abandoned.is_set,
            while_wanted(self._monitor.warn),
            waiting=while_wanted(self._monitor.waiting),
            lost_time=self._monitor.lost_time,
        )
        failure = None
        try:
            for item in produce(own):
                self._put(item)
        except Exception as error:
            failure = error
        with suppress(CancelledError):
            self._put((_END, failure))
        del _alive[threading.current_thread()]

    def _put(self, item: Any) -> None:
        while not self._abandoned.is_set():
            with suppress(queue.Full):
                return self._items.put(item, timeout=_POLL_SECONDS)
        raise CancelledError
