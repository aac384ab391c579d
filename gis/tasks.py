"""One kind of background task, which runs a function on plain values."""

from __future__ import annotations

import threading
import time
import traceback
from collections.abc import Callable
from concurrent import futures
from functools import partial
from typing import Any, ClassVar, TypeVar

from qgis.core import Qgis, QgsApplication, QgsCoordinateReferenceSystem, QgsTask
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, Qt, QThread, QThreadPool, pyqtSignal, pyqtSlot

from ..core.errors import BaseflowError, CancelledError
from ..core.monitor import Monitor
from ..core.sources.download.background import end_background_threads
from ..i18n import tr
from .compat import log, task_flags

_SHUTDOWN_MILLISECONDS = 5000
_SECONDS_FOR_AN_EVENT_LOOP = 5
_SECONDS_TO_BEGIN = 0.25

T = TypeVar("T")


def explained(error: Exception) -> str:
    """The message for the user. An error that we did not foresee is logged in full."""
    if isinstance(error, BaseflowError):
        return str(error)
    log("".join(traceback.format_exception(error)), Qgis.MessageLevel.Critical)
    text = tr("Something unexpected went wrong ({0!r}). The message log has the details.")
    return text.format(error)


class Waits(QObject):
    """Why tasks stand still. Any thread may say so, and `changed` tells the interface."""

    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self._reasons: dict[int, str] = {}

    def say(self, task: Task, reason: str) -> None:
        if self._reasons.pop(id(task), "") or reason:
            if reason:
                self._reasons[id(task)] = reason
            self.changed.emit()

    def reason(self) -> str:
        return next(iter(self._reasons.copy().values()), "")


WAITS = Waits()


class Task(QgsTask):
    """Emits exactly one of `succeeded`, `failed` and `cancelled`, on the main thread."""

    succeeded = pyqtSignal(object)
    failed = pyqtSignal(str)
    cancelled = pyqtSignal()
    warned = pyqtSignal(str)

    # The task manager does not keep the Python half of a task alive.
    running: ClassVar[set[Task]] = set()

    def __init__(
        self, description: str, work: Callable[[Monitor], Any], quiet: bool = False
    ) -> None:
        super().__init__(description, task_flags(quiet))
        self.is_quiet = quiet
        self._work: Callable[[Monitor], Any] | None = work
        self._result: Any = None
        self._problem: str | None = None
        self._has_begun = threading.Event()

    def start(self) -> None:
        """Returns once a free thread has taken the task.

        While QGIS 3.22 tidies up after an earlier task, it can drop one that is still queued.
        That one would never run, and never end.
        """
        pool = QThreadPool.globalInstance()
        is_thread_free = pool.activeThreadCount() < pool.maxThreadCount()
        Task.running.add(self)
        QgsApplication.taskManager().addTask(self)
        if is_thread_free:
            self._has_begun.wait(_SECONDS_TO_BEGIN)

    def stop(self) -> None:
        """Cancels, and is harmless once the task has ended."""
        if self in Task.running:
            self.cancel()

    def run(self) -> bool:
        self._has_begun.set()
        try:
            if self._work:
                waiting = partial(WAITS.say, self)
                self._result = self._work(
                    Monitor(self.isCanceled, self.warned.emit, self.setProgress, waiting)
                )
        except CancelledError:
            return False
        except Exception as error:
            self._problem = explained(error)
        return self._problem is None

    def finished(self, succeeded: bool) -> None:
        Task.running.discard(self)
        WAITS.say(self, "")
        result, self._result, self._work = self._result, None, None
        if self.isCanceled():
            self.cancelled.emit()
        elif succeeded:
            self.succeeded.emit(result)
        else:
            self.failed.emit(self._problem)


class LatestTask:
    """Runs one quiet task at a time. Starting another makes the one before fall silent."""

    def __init__(self, description: str, on_problem: Callable[[str], None]) -> None:
        self._description, self._on_problem = description, on_problem
        self._task: Task | None = None

    def start(self, work: Callable[[Monitor], Any], on_result: Callable[[Any], None]) -> None:
        self.stop()
        self._task = Task(self._description, work, quiet=True)
        self._task.succeeded.connect(on_result)
        self._task.failed.connect(self._on_problem)
        self._task.warned.connect(self._on_problem)
        self._task.start()

    def stop(self) -> None:
        if self._task:
            self._task.stop()
            self._task = None


def is_main_thread() -> bool:
    application = QgsApplication.instance()
    return application is None or QThread.currentThread() == application.thread()


def on_main_thread(work: Callable[[], T], monitor: Monitor) -> T:
    """Waits until the main thread has done it. A cancel counts only until that has begun."""
    if is_main_thread():
        return work()
    errand, began = _Errand(work), time.monotonic()
    while not futures.wait([errand.outcome], 0.05).done:
        if monitor.is_cancelled() and errand.outcome.cancel():
            raise CancelledError
        # A script without an event loop may be waiting for this very thread.
        is_late = time.monotonic() - began > _SECONDS_FOR_AN_EVENT_LOOP
        if is_late and not errand.main.loopLevel() and errand.outcome.cancel():
            return work()
    result: T = errand.outcome.result()
    return result


class _Errand(QObject):
    _sent = pyqtSignal()

    def __init__(self, work: Callable[[], Any]) -> None:
        super().__init__()
        self._work, self.outcome = work, futures.Future[Any]()
        self.main = QgsApplication.instance().thread()
        self.moveToThread(self.main)
        sip.transferto(self, self)  # it must outlive a sender that gives up
        self._sent.connect(self._run, Qt.ConnectionType.QueuedConnection)
        self._sent.emit()

    @pyqtSlot()
    def _run(self) -> None:
        self.deleteLater()
        if self.outcome.set_running_or_notify_cancel():
            try:
                self.outcome.set_result(self._work())
            except Exception as error:
                self.outcome.set_exception(error)


def stop_all_tasks() -> None:
    """Before unloading: no thread may outlive the code that it runs."""
    tasks = [task for task in Task.running if not sip.isdeleted(task)]
    for task in tasks:
        task.cancel()
    for task in tasks:
        if not sip.isdeleted(task):
            task.waitForFinished(_SHUTDOWN_MILLISECONDS)
    end_background_threads(_SHUTDOWN_MILLISECONDS / 1000)


def lasting_crs(definition: str, monitor: Monitor) -> QgsCoordinateReferenceSystem:
    """Makes a CRS on the main thread.

    QGIS 3.22 caches one that a task has made, and empties it when that task's thread ends.
    """
    return on_main_thread(lambda: QgsCoordinateReferenceSystem(definition), monitor)
