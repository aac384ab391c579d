"""Runs work in a forked process whose disk fills, or that is cancelled or killed."""

import ctypes
import os
import pickle
import resource
import shutil
import signal
import struct
import subprocess
import sys
import threading
import time
import traceback
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from osgeo import gdal
from qgis.PyQt.QtCore import QThreadPool, QTimer
from qgis.PyQt.QtGui import QImage

from baseflow_mapper.gis.output.scratch import clear_leavings
from baseflow_mapper.gis.tasks import Task
from tests.support.layers import rows_of

_LOGS = ("-wal", "-shm")
_MODIFIED, _MOVED_IN = 0x2, 0x80  # inotify's


@dataclass(frozen=True)
class Fault:
    room: int | None = None  # bytes that any file may have
    is_fatal: bool = False  # whether the write that passes them kills the process
    kill_at_move: int | None = None
    cancel_at_percent: float | None = None
    cancel_at_write: bool = False


@dataclass
class Run:
    """The work sets `cancel`, passes its progress on, and leaves its messages in `said`."""

    fault: Fault
    said: str = ""
    moves: int = 0
    was_killed: bool = False
    was_cancelled: bool = False
    written_in_place: set = field(default_factory=set)
    cancel: object = None

    def progress(self, percent):
        if self.fault.cancel_at_percent is not None and percent >= self.fault.cancel_at_percent:
            self.stop()

    def stop(self):
        if self.cancel and not self.was_cancelled:
            self.was_cancelled = True
            self.cancel()


def forked(work, folder, fault=None):
    """Calls `work(run)` in a copy of this process, and gives the Run."""
    run, (reading, writing) = Run(fault or Fault()), os.pipe()
    _let_threads_rest()
    if not (child := os.fork()):
        try:
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.alarm(120)
            with _writes_in_place(folder) as run.written_in_place:
                _arm(run, folder)
                work(run)
            run.cancel = None
            os.write(writing, pickle.dumps(vars(run) | {"fault": None}))
        except BaseException:
            os.write(writing, pickle.dumps(traceback.format_exc()))
        finally:
            os._exit(0)
    os.close(writing)
    with open(reading, "rb") as pipe:
        answer = pipe.read()
    if ending := -os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]):
        assert ending in (signal.SIGKILL, signal.SIGXFSZ), f"{fault}: signal {ending}"
        return Run(run.fault, was_killed=True)
    answer = pickle.loads(answer)
    assert isinstance(answer, dict), f"{fault}: {answer}"
    return Run(**answer | {"fault": run.fault})


def _let_threads_rest():
    """A forked process would wait for ever on a lock that another thread held."""
    QThreadPool.globalInstance().waitForDone(5000)
    # Qt's threads still clear QGIS's caches, under its locks, after they are reported done.
    quiet_looks, until = 0, time.monotonic() + 5
    while quiet_looks < 2 and time.monotonic() < until:
        time.sleep(0.002)
        quiet_looks = 0 if _is_another_thread_at_work() else quiet_looks + 1


def _is_another_thread_at_work():
    for thread in Path("/proc/self/task").iterdir():
        with suppress(OSError):  # it has just ended
            state = (thread / "stat").read_text().rpartition(") ")[2][0]
            if state != "S" and int(thread.name) != threading.get_native_id():
                return True
    return False


def _arm(run, folder):
    fault = run.fault

    def listen(event, arguments):
        if event == "os.rename" and folder in (Path(path).parent for path in arguments[:2]):
            run.moves += 1
            if run.moves == fault.kill_at_move:
                os.kill(os.getpid(), signal.SIGKILL)
        elif event == "os.mkdir" and fault.cancel_at_write and str(arguments[0]).endswith("/new"):
            run.stop()

    def start_inline(task):  # a forked process has lost Qt's threads
        Task.running.add(task)
        task.progressChanged.connect(run.progress)
        QTimer.singleShot(0, lambda: task.finished(task.run()))

    sys.addaudithook(listen)
    sys.dont_write_bytecode, Task.start = True, start_inline
    quiet = os.open(os.devnull, os.O_WRONLY)  # pytest's own files must not meet the limit
    os.dup2(quiet, 1), os.dup2(quiet, 2)
    sys.stdout = sys.stderr = open(quiet, "w", encoding="utf-8")  # noqa: SIM115
    if fault.room is not None:
        signal.signal(signal.SIGXFSZ, signal.SIG_DFL if fault.is_fatal else signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_FSIZE, (fault.room, fault.room))


@contextmanager
def _writes_in_place(folder):
    """Gathers the files that were written under their own names, by Python or by any library."""
    libc, names, moved = ctypes.CDLL(None), set(), set()
    watch = libc.inotify_init1(os.O_NONBLOCK)
    assert libc.inotify_add_watch(watch, bytes(folder), _MODIFIED | _MOVED_IN) >= 0
    yield names
    with open(watch, "rb") as file:
        events = file.read() or b""
    while events:
        _, kind, _, length = struct.unpack_from("iIII", events)
        name, events = events[16 : 16 + length].rstrip(b"\0").decode(), events[16 + length :]
        if name not in moved and not name.startswith(".") and not name.endswith(_LOGS):
            (moved if kind & _MOVED_IN else names).add(name)


def files_in(folder):
    return sorted(p for p in folder.iterdir() if p.is_file() and not p.name.endswith(_LOGS))


def contents(folder):
    """What each file holds, apart from its time of writing."""
    return {path.name: _content(path) for path in files_in(folder)}


def _content(path):
    if path.suffix in (".gpkg", ".xlsx", ".shp", ".dbf"):
        file = gdal.OpenEx(str(path), gdal.OF_VECTOR)
        tables = [file.GetLayer(n) for n in range(file.GetLayerCount())] if file else []
        return {
            table.GetName(): len(table)
            if table.GetName() == "layer_styles"
            else list(zip(rows_of(table), [str(row.geometry()) for row in table], strict=True))
            for table in tables
        }
    if path.suffix == ".pdf":
        return subprocess.run(["pdftotext", path, "-"], capture_output=True).stdout
    if path.suffix == ".png":
        return QImage(str(path))
    data = path.read_bytes()
    return data.rstrip()[-7:] if path.suffix == ".qml" else data  # a style has random keys


def survives_every_fault(work, folder):
    """Holds that `work` leaves the files in `folder` as they are now, or else writes them whole."""
    kept = shutil.copytree(folder, folder.with_name("kept"))
    earlier = contents(folder)

    def attempt(fault=None):
        shutil.rmtree(folder)
        shutil.copytree(kept, folder)
        return forked(work, folder, fault)

    clean = attempt()
    new = contents(folder)
    assert new != earlier, clean.said
    assert clean.moves and not clean.written_in_place
    size = max(p.stat().st_size for p in files_in(folder) if new[p.name] != earlier.get(p.name))
    faults = [Fault(room=room) for room in (0, size // 3, size - size // 20)]
    faults += [Fault(room=size // 2, is_fatal=True)]
    faults += [Fault(kill_at_move=move) for move in {1, clean.moves // 2 + 1, clean.moves}]
    faults += [Fault(cancel_at_percent=30), Fault(cancel_at_write=True)]
    for fault in faults:
        run = attempt(fault)
        if run.was_killed:
            _check_no_set_is_mixed(contents(folder), earlier, new, fault)
            for leaving in folder.glob(".*"):
                os.utime(leaving, (0, 0))
            clear_leavings(folder)
        found = contents(folder)
        assert not list(folder.glob(".*")), fault
        if fault.room is not None and not fault.is_fatal:
            assert found == earlier and "disk is full" in run.said, (fault, run.said)
        elif run.was_cancelled and found != new:
            assert "ancelled" in run.said, (fault, run.said)
            assert found == earlier or _is_run_cut_short(found, new), fault
        else:
            assert run.was_killed == bool(fault.is_fatal or fault.kill_at_move), fault
            assert found in (earlier, new), fault
    shutil.rmtree(kept)


def _check_no_set_is_mixed(found, earlier, new, fault):
    """The main file of a set of files is absent until all the others are in place."""
    if found not in (earlier, new):
        assert len(new) > 1, fault
        changed = {name for name in found if found[name] != earlier.get(name)}
        assert found.keys() < new.keys() | earlier.keys(), fault
        assert not any(name.endswith((".shp", ".tif")) for name in changed), fault


def _is_run_cut_short(found, new):
    """A cancelled analysis keeps the gauges that it finished, in a layer that has every row."""

    def rows(files):
        tables = [
            rows for file in files.values() if isinstance(file, dict) for rows in file.values()
        ]
        lines = [
            data.count(b"\n")
            for data in files.values()
            if isinstance(data, bytes) and b"bf_status" in data
        ]
        return lines + [len(t) for t in tables if isinstance(t, list) and "bf_status" in t[0][0]]

    return found.keys() == new.keys() and rows(found) == rows(new) != []
