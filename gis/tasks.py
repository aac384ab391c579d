"""One kind of background task, which runs a function on plain values."""

from __future__ import annotations

import traceback
from collections.abc import Callable
from typing import Any, ClassVar

from qgis.core import Qgis, QgsApplication, QgsMessageLog, QgsTask
from qgis.PyQt import sip
from qgis.PyQt.QtCore import pyqtSignal

from ..core.errors import BaseflowError, CancelledError
from ..core.sources import Monitor
from ..i18n import tr
from .compat import task_flags

_SHUTDOWN_MILLISECONDS = 5000


class Job(QgsTask):
    """Emits exactly one of `succeeded`, `failed` and `cancelled`, on the main thread."""

    succeeded = pyqtSignal(object)
    failed = pyqtSignal(str)
    cancelled = pyqtSignal()
    warned = pyqtSignal(str)

    # The task manager does not keep the Python half of a task alive.
    running: ClassVar[set[Job]] = set()

    def __init__(
        self, description: str, work: Callable[[Monitor], Any], quiet: bool = False
    ) -> None:
        super().__init__(description, task_flags(quiet))
        self._work: Callable[[Monitor], Any] | None = work
        self._result: Any = None
        self._problem: str | None = None

    def start(self) -> None:
        Job.running.add(self)
        QgsApplication.taskManager().addTask(self)

    def stop(self) -> None:
        """Cancels, and is harmless once the job has ended."""
        if self in Job.running:
            self.cancel()

    def run(self) -> bool:
        try:
            if self._work:
                self._result = self._work(
                    Monitor(self.isCanceled, self.warned.emit, self.setProgress)
                )
        except CancelledError:
            return False
        except BaseflowError as error:
            self._problem = str(error)
        except Exception as error:
            QgsMessageLog.logMessage(
                traceback.format_exc(), "Baseflow Mapper", Qgis.MessageLevel.Critical
            )
            self._problem = tr(
                "Something unexpected went wrong ({0!r}). The message log has the details."
            ).format(error)
        return self._problem is None

    def finished(self, succeeded: bool) -> None:
        Job.running.discard(self)
        result, self._result, self._work = self._result, None, None
        if self.isCanceled():
            self.cancelled.emit()
        elif succeeded:
            self.succeeded.emit(result)
        else:
            self.failed.emit(self._problem)


class LatestJob:
    """Runs one quiet job at a time. Starting another makes the one before fall silent."""

    def __init__(self, description: str, on_problem: Callable[[str], None]) -> None:
        self._description, self._on_problem = description, on_problem
        self._job: Job | None = None

    def start(self, work: Callable[[Monitor], Any], on_result: Callable[[Any], None]) -> None:
        self.stop()
        self._job = Job(self._description, work, quiet=True)
        self._job.succeeded.connect(on_result)
        self._job.failed.connect(self._on_problem)
        self._job.warned.connect(self._on_problem)
        self._job.start()

    def stop(self) -> None:
        if self._job:
            self._job.stop()
            self._job = None


def stop_all_jobs() -> None:
    """Before unloading: no thread may outlive the code that it runs."""
    jobs = [job for job in Job.running if not sip.isdeleted(job)]
    for job in jobs:
        job.cancel()
    for job in jobs:
        if not sip.isdeleted(job):
            job.waitForFinished(_SHUTDOWN_MILLISECONDS)
