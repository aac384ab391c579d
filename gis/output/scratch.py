"""A hidden folder beside an output, in which its files are written before they are moved.

The folder holds `new`, the files being written; `old`, the earlier ones while a set is being
swapped; `work`, for anything else; and a `lock` that its process holds for as long as it lives.
"""

from __future__ import annotations

import filecmp
import json
import os
import shutil
import sys
import time
import uuid
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from ...i18n import tr
from .causes import WriteError

_PREFIX = ".baseflow-"
_PROBE_BYTES = 16_384
_SECONDS_TO_TAKE_A_LOCK = 60


class Scratch:
    def __init__(self, place: Path) -> None:
        """`place` is the folder that the files are for."""
        clear_leavings(place)
        # Not tempfile: on Windows it retries for ever in a folder that denies writing, and what it
        # makes stays private to its owner.
        self.folder = _unused_name(place)
        self.new, self.old, self.work = (self.folder / name for name in ("new", "old", "work"))
        self._lock: BinaryIO | None = None
        self.folder.mkdir()
        try:
            self._lock = _locked(self.folder)
            for made in (self.new, self.old, self.work):
                made.mkdir()
        except OSError:
            self.remove()
            raise

    def check_room(self, size: int = 0) -> None:
        """Raises OSError unless the largest file here, or one of `size`, could still grow.

        GDAL and Qt do not report every write that fails, so a full disk makes every file suspect.
        """
        probe, largest = self.work / "probe", max([size, *map(_size, _files(self.folder))])
        try:
            with probe.open("wb") as file:
                file.seek(largest if sys.platform != "win32" else 0)  # Windows would fill the gap
                file.write(os.urandom(_PROBE_BYTES))
        finally:
            probe.unlink(missing_ok=True)

    def flush(self) -> None:
        """Without this, a power cut could leave the new name on an empty file."""
        for path in _files(self.new):
            with path.open("r+b") as file:
                os.fsync(file.fileno())

    def swap(self, main: str, outdated: Iterable[str] = ()) -> None:
        """Moves the new files into place and removes the `outdated` ones: all of that, or none."""
        place, written = self.folder.parent, {path.name for path in self.new.iterdir()}
        changed = {name for name in written if not _is_same(self.new / name, place / name)}
        gone = {name for name in outdated if name not in written and (place / name).is_file()}
        for name in changed | gone:
            _prepare_to_replace(place / name, self.new / name)
        if len(changed) == 1 and not gone and (self.new / min(changed)).is_file():
            (self.new / min(changed)).replace(place / min(changed))
        elif changed or gone:
            self._swap_set(main, changed | ({main} & written), gone)

    def remove(self) -> None:
        if self._lock:
            self._lock.close()
        # Earlier files that could not be put back are never deleted.
        if not _is_in_mid_swap(self.folder):
            shutil.rmtree(self.folder, ignore_errors=True)

    def _swap_set(self, main: str, changed: set[str], gone: set[str]) -> None:
        """The main file leaves first and comes last, so nothing can open a mixed set."""
        place = self.folder.parent
        leaving = sorted(changed | gone, key=lambda name: (name != main, name))
        coming = sorted(changed, key=lambda name: (name == main, name))
        moves = [(place / name, self.old / name) for name in leaving if (place / name).exists()]
        moves += [(self.new / name, place / name) for name in coming]
        plan = self.folder / "plan.json"
        with plan.open("w", encoding="utf-8") as file:
            json.dump({"leaving": leaving, "coming": coming}, file)
            file.flush()
            os.fsync(file.fileno())
        for done, (source, destination) in enumerate(moves):
            try:
                source.replace(destination)
            except OSError as error:
                self._undo(moves[:done])
                error.filename = str(place / source.name)
                raise

    def _undo(self, moves: list[tuple[Path, Path]]) -> None:
        try:
            for source, destination in reversed(moves):
                destination.replace(source)
        except OSError as error:
            text = tr(
                "Writing failed, and not all earlier files could be put back ({0}). They are in "
                "{1}."
            )
            raise WriteError(text.format(error.strerror, self.old)) from None


def clear_leavings(place: Path) -> None:
    """Removes the scratch folders of killed writers, and ends any swap that they began."""
    try:
        folders = [path for path in place.glob(_PREFIX + "[0-9a-f]" * 8) if not path.is_symlink()]
    except OSError:
        return
    for folder in folders:
        with suppress(OSError):  # it is in use, or not ours to remove
            if not ((folder / "new").is_dir() or _is_old(folder)):
                continue
            with _locked(folder):
                if _is_in_mid_swap(folder):
                    _end_swap(folder)
            shutil.rmtree(folder)


def takes_files(place: Path) -> bool:
    """Found by trying, since on Windows `os.access` calls every folder writable."""
    try:
        Scratch(place).remove()
    except OSError:
        return False
    return True


def lack_of_room(file: Path) -> OSError | None:
    """The error, if there is one, that keeps this file or its log from growing."""
    try:
        scratch = Scratch(file.parent)
        try:
            parts = [path for path in file.parent.iterdir() if path.stem == file.stem]
            scratch.check_room(max(map(_size, parts), default=0))
        finally:
            scratch.remove()
    except OSError as error:
        return error
    return None


def _is_in_mid_swap(folder: Path) -> bool:
    """Whether some files have been moved, and new ones are still to come."""
    has_taken_earlier = any((folder / "old").glob("*"))
    if not (folder / "plan.json").exists():  # release 1.1 kept no plan
        return has_taken_earlier and any((folder / "new").glob("*"))
    try:
        waiting = [(folder / "new" / name).exists() for name in _plan(folder)["coming"]]
    except OSError:  # cut short before the first move, unless someone has damaged it
        return has_taken_earlier
    return any(waiting) and (has_taken_earlier or not all(waiting))


def _end_swap(folder: Path) -> None:
    """The new files were read back before the swap began, so they are the ones to keep."""
    place, new, old = folder.parent, folder / "new", folder / "old"
    if not (folder / "plan.json").exists():
        for path in [path for path in old.iterdir() if not (place / path.name).exists()]:
            path.replace(place / path.name)
        return
    plan = _plan(folder)
    if (place / plan["coming"][-1]).exists():  # it has been written again since
        return
    for name in plan["leaving"]:
        if name not in plan["coming"]:
            (place / name).unlink(missing_ok=True)
    for name in plan["coming"]:
        if (new / name).exists():
            (new / name).replace(place / name)


def _plan(folder: Path) -> dict[str, list[str]]:
    """The names of a swap's files. The folder may have come from anywhere, so they are checked."""
    try:
        plan = json.loads((folder / "plan.json").read_bytes())
        names = {part: [Path(name).name for name in plan[part]] for part in ("leaving", "coming")}
    except (ValueError, KeyError, TypeError) as error:
        raise OSError(str(error)) from None
    return names


def _locked(folder: Path) -> BinaryIO:
    """Raises OSError if a living process holds the folder."""
    lock = folder / "lock"
    if sys.platform == "win32":
        lock.unlink(missing_ok=True)  # which Windows refuses while it is open
        return lock.open("xb")
    import fcntl

    file = lock.open("ab")
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Some network shares have no locks. There, a folder in use is known by its youth.
        has_begun = (folder / "new").exists()
        if isinstance(error, BlockingIOError) or (has_begun and not _is_old(folder, 86_400)):
            file.close()
            raise
    return file


def _prepare_to_replace(earlier: Path, new: Path) -> None:
    if earlier.is_dir() and not new.is_dir():
        raise IsADirectoryError(0, "", str(earlier))
    if earlier.is_file() and not os.access(earlier, os.W_OK):
        raise PermissionError(0, "", str(earlier))
    if earlier.is_file() and new.is_file():
        with suppress(OSError):  # some disks have no permissions
            shutil.copymode(earlier, new)
        if sys.platform != "win32":
            with suppress(OSError):  # only the group can be kept by any of its members
                os.chown(new, -1, earlier.stat().st_gid)
                os.chown(new, earlier.stat().st_uid, -1)


def _is_same(new: Path, earlier: Path) -> bool:
    return new.is_file() and earlier.is_file() and filecmp.cmp(new, earlier, shallow=False)


def _is_old(folder: Path, seconds: int = _SECONDS_TO_TAKE_A_LOCK) -> bool:
    return time.time() - folder.stat().st_mtime > seconds


def _files(folder: Path) -> list[Path]:
    return [path for path in folder.rglob("*") if path.is_file()]


def _size(path: Path) -> int:
    return path.stat().st_size


def _unused_name(place: Path) -> Path:
    return place / f"{_PREFIX}{uuid.uuid4().hex[:8]}"
