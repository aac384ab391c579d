"""How long work reports to whoever started it."""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

from .errors import CancelledError

# Long computations call one now and then. It raises CancelledError to stop them.
Checkpoint = Callable[[], None]


def never_cancel() -> None:
    """The checkpoint of work that nobody can stop."""


class LostTime:
    """What one piece of work has spent in waiting for answers that never came."""

    def __init__(self) -> None:
        self._waits: list[tuple[float, float]] = []
        self.is_too_much = False  # so that the work asks no more

    def add(self, seconds: float) -> None:
        self._waits.append((time.monotonic(), seconds))

    def in_the_last(self, seconds: float) -> float:
        return sum(lost for ended, lost in self._waits if ended > time.monotonic() - seconds)


@dataclass(frozen=True)
class Monitor:
    """Reports a task's progress and warnings, and tells it when to stop. Any thread may use it."""

    is_cancelled: Callable[[], bool] = lambda: False
    warn: Callable[[str], None] = lambda text: None
    progress: Callable[[float], None] = lambda percent: None
    # Why the work stands still, to be shown at once. An empty text says that it goes on again.
    waiting: Callable[[str], None] = lambda text: None
    # By service, so that one's silence costs no other its turn.
    lost_time: dict[str, LostTime] = field(
        default_factory=lambda: defaultdict(LostTime), repr=False, compare=False
    )

    def checkpoint(self) -> None:
        if self.is_cancelled():
            raise CancelledError
