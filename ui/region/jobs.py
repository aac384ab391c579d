"""Runs one regional tool at a time, behind the panel's progress bar and Cancel button."""

from __future__ import annotations

import time
from collections.abc import Callable, Generator
from contextlib import suppress
from functools import partial
from typing import Any

from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ...core.monitor import Monitor
from ...gis.tasks import Task, explained
from ...i18n import tr
from ..common.messages import Messages

_TURN_SECONDS = 0.02


class Jobs(QObject):
    progressed = pyqtSignal(int)  # per cent
    ended = pyqtSignal()

    def __init__(self, parent: QObject, messages: Messages) -> None:
        super().__init__(parent)
        self._messages = messages
        self._task: Task | None = None
        self._steps: Generator[float, None, None] | None = None
        self._after_steps: Callable[[], None] = lambda: None
        self._on_failure: Callable[[str], None] = messages.fail
        self._warnings: list[str] = []
        self._failure = ""
        self._timer = QTimer(self, interval=0, timeout=self._take_turn)

    @property
    def is_busy(self) -> bool:
        return bool(self._task or self._steps)

    def start(
        self,
        description: str,
        work: Callable[[Monitor], Any],
        then: Callable[[Any], None],
        otherwise: Callable[[str], None] | None = None,
    ) -> None:
        """Call this while it is not busy. `otherwise` takes a failure in place of the user."""
        task = self._task = Task(description, work)
        task.succeeded.connect(partial(self._finished, task, then))
        task.failed.connect(partial(self._finished, task, otherwise or self._messages.fail))
        task.cancelled.connect(partial(self._finished, task, self._say_cancelled))
        task.warned.connect(lambda text: self.warn_at_the_end(f"{description}: {text}"))
        task.progressChanged.connect(self._show_progress)
        task.start()
        self.progressed.emit(0)

    def warn_at_the_end(self, text: str) -> None:
        self._warnings.append(text)

    def fail_at_the_end(self, text: str) -> None:
        """It is shown after the warnings, and so on top of them."""
        self._failure = text

    def go_on(
        self,
        steps: Generator[float, None, None],
        then: Callable[[], None],
        otherwise: Callable[[str], None],
    ) -> None:
        """Goes on with work for the main thread, in turns between which the interface lives."""
        self._steps, self._after_steps, self._on_failure = steps, then, otherwise
        self._timer.start()

    def cancel(self) -> None:
        was_busy, task = self.is_busy, self._task
        self._task, self._warnings = None, []
        if task:
            task.stop()
        self._drop_steps()
        if was_busy:
            self.ended.emit()
            self._say_cancelled()

    def _say_cancelled(self) -> None:
        self._messages.info(tr("Cancelled."))

    def _show_progress(self, percent: float) -> None:
        if self._task:
            self.progressed.emit(round(percent))

    def _finished(self, task: Task, then: Callable[..., None], *outcome: Any) -> None:
        if task is self._task:
            self._task = None
            self._end_with(partial(then, *outcome))

    def _end_with(self, last: Callable[[], None]) -> None:
        with self._messages.showing_errors():
            last()
        if not self.is_busy:
            self.ended.emit()
            warnings, self._warnings = self._warnings, []
            for warning in dict.fromkeys(warnings):  # last, so that they lie on top
                self._messages.warn(warning)
            if self._failure:
                self._messages.fail(self._failure)
                self._failure = ""

    def _take_turn(self) -> None:
        deadline = time.monotonic() + _TURN_SECONDS
        try:
            while self._steps and time.monotonic() < deadline:
                self.progressed.emit(round(next(self._steps)))
        except StopIteration:
            self._drop_steps()
            self._end_with(self._after_steps)
        except Exception as error:
            self._drop_steps()
            self._end_with(partial(self._on_failure, explained(error)))

    def _drop_steps(self) -> None:
        self._timer.stop()
        steps, self._steps = self._steps, None
        if steps:
            # QGIS takes events while it draws some layers, so a step may be under way.
            with suppress(ValueError):
                steps.close()
