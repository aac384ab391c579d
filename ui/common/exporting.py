"""Writes a file in the background, and says what became of it."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from threading import Event
from typing import Any

from ...core.monitor import Monitor
from ...gis.tasks import Task
from ...i18n import tr
from .messages import Messages


def start_export(
    description: str, write: Callable[[Monitor], Any], path: Path, messages: Messages
) -> None:
    written, warnings = Event(), list[str]()

    def work(monitor: Monitor) -> None:
        write(monitor)
        written.set()

    def finish() -> None:
        if not written.is_set():  # a cancel may also come too late
            return messages.info(tr("The export was cancelled. No file was changed."))
        messages.success(tr("Saved {0}").format(path))
        for warning in warnings:  # last, so that they lie on top
            messages.warn(warning)

    messages.clear()  # an earlier 'Saved' would seem to speak of this one
    task = Task(description, work)
    task.succeeded.connect(finish)
    task.cancelled.connect(finish)
    task.failed.connect(messages.fail)
    task.warned.connect(warnings.append)
    task.start()
