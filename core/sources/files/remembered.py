"""Keeps what the latest files gave, so that a second look at a gauge parses nothing."""

from __future__ import annotations

import datetime
import hashlib
import threading
from collections.abc import Hashable
from pathlib import Path

from ...daily.record import FlowRecord
from ...monitor import Checkpoint
from ..found import Found
from .opening import text
from .options import Options
from .read import read_file

_DAYS_KEPT = 2_000_000  # beside the latest file, whatever that holds
_FILES_KEPT = 200
_kept: dict[Path, tuple[Hashable, list[Found], int]] = {}  # the latest last
_lock = threading.Lock()


def read_once(path: Path, options: Options, checkpoint: Checkpoint) -> list[Found]:
    # A file's time and size can stay the same through an edit, so its content decides.
    digest = _digest(path, checkpoint)
    key = digest, tuple(options.items()), datetime.date.today()
    with _lock:
        if (kept := _kept.pop(path, None)) and kept[0] == key:
            _kept[path] = kept
            return kept[1]
    del kept
    found = read_file(path, options, checkpoint, by_heading=True)
    days = sum(len(gauge.outcome.flow) for gauge in found if isinstance(gauge.outcome, FlowRecord))
    if digest and days and digest == _digest(path, checkpoint):
        with _lock:
            while _kept and (
                len(_kept) >= _FILES_KEPT or sum(k[2] for k in _kept.values()) > _DAYS_KEPT
            ):
                del _kept[next(iter(_kept))]
            _kept[path] = key, found, days
    return found


def _digest(path: Path, checkpoint: Checkpoint) -> bytes | None:
    digest = hashlib.sha256()
    try:
        if path.stat().st_size > text.LARGEST_FILE_BYTES:
            return None
        with path.open("rb") as stream:
            while data := stream.read(1 << 20):
                checkpoint()
                digest.update(data)
    except OSError:
        return None  # the reader will say why
    return digest.digest()
