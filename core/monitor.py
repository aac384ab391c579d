"""How long work reports to whoever started it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from .errors import CancelledError

# Long computations call one now and then. It raises CancelledError to stop them.
Checkpoint = Callable[[], None]


def never_cancel() -> None:
    """The checkpoint of work that nobody can stop."""


@dataclass(frozen=True)
class Monitor:
    """Reports a task's progress and warnings, and tells it when to stop. Any thread may use it."""

    is_cancelled: Callable[[], bool] = lambda: False
    warn: Callable[[str], None] = lambda text: None
    progress: Callable[[float], None] = lambda percent: None
    # Why the work stands still, to be shown at once. An empty text says that it goes on again.
    waiting: Callable[[str], None] = lambda text: None

    def checkpoint(self) -> None:
        if self.is_cancelled():
            raise CancelledError
