"""Remembers each gauge's attributes, so that a run does not repeat work that it has done before.

A result is found again only for the same record, settings, language and code. The file is only a
shortcut: if it cannot be used, everything is computed.
"""

from __future__ import annotations

import dataclasses
import hashlib
import json
import sqlite3
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from ... import __version__
from ...i18n import tr
from ..analysis.analysis import Analysis
from ..daily.record import first_day
from ..declare.topic import Values

FORMAT_VERSION = 1
FILE_NAME = f"results-{FORMAT_VERSION}.sqlite"
_MOST_RESULTS = 30_000  # of about 1.5 kB each; the oldest make way
_STORED_TOGETHER = 200
_SECONDS_OF_PATIENCE = 1
_SCHEMA = "CREATE TABLE IF NOT EXISTS results (key BLOB PRIMARY KEY, attributes BLOB)"
_FIND = "SELECT attributes FROM results WHERE key = ?"
_FORGET_OLDEST = "DELETE FROM results WHERE rowid <= (SELECT max(rowid) FROM results) - ?"


class ResultCache:
    """For one thread, which must close it."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME
        self._db: sqlite3.Connection | None = None
        self._is_usable = True
        self._new: list[tuple[bytes, bytes]] = []

    def recall(self, key: bytes) -> Values | None:
        try:
            if db := self._opened():
                for (packed,) in db.execute(_FIND, [key]).fetchall():
                    return dict(json.loads(zlib.decompress(packed)))
        except (sqlite3.Error, OSError) as error:
            self._give_up(error)
        except (zlib.error, ValueError, TypeError):
            pass  # a damaged row is computed again, and replaced
        return None

    def remember(self, key: bytes, attributes: Values) -> None:
        self._new.append((key, zlib.compress(json.dumps(attributes).encode(), 1)))
        if len(self._new) >= _STORED_TOGETHER:
            self._store()

    def close(self) -> None:
        self._store()
        if self._db:
            self._db.close()
            self._db = None

    def size_bytes(self) -> int:
        return self.path.stat().st_size if self.path.exists() else 0

    def clear(self) -> None:
        with suppress(OSError):  # on Windows, while a run has it open
            self.path.unlink()

    def _opened(self) -> sqlite3.Connection | None:
        if self._is_usable and self._db is None:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self._db = sqlite3.connect(self.path, timeout=_SECONDS_OF_PATIENCE)
            self._db.execute(_SCHEMA)
        return self._db

    def _store(self) -> None:
        new, self._new = self._new, []
        try:
            if new and (db := self._opened()):
                with db:
                    db.executemany("REPLACE INTO results VALUES (?, ?)", new)
                    db.execute(_FORGET_OLDEST, [_MOST_RESULTS])
        except (sqlite3.Error, OSError) as error:
            self._give_up(error)

    def _give_up(self, error: Exception) -> None:
        """Does without it for this run. A damaged file goes, and a locked or full one stays."""
        self._is_usable, self._new = False, []
        self.close()
        if type(error) is sqlite3.DatabaseError:
            self.clear()


def key_of_result(analysis: Analysis) -> bytes:
    """A digest of all that a gauge's attributes follow from."""
    record = analysis.record
    described = [
        getattr(record, field.name)
        for field in dataclasses.fields(record)
        if field.name not in ("flow", "flags")
    ]
    language = tr("No daily discharge in this period.")
    about = described, first_day(record.flow.index), analysis.settings.changes(), language
    digest = hashlib.sha256(_code_digest() + repr(about).encode())
    digest.update(record.flow.to_numpy().tobytes())
    digest.update(record.flags.tobytes())
    return digest.digest()[:16]


@cache
def _code_digest() -> bytes:
    """The version alone would not tell a checkout from the release before it."""
    digest = hashlib.sha256(f"{__version__} {np.__version__} {pd.__version__}".encode())
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.digest()
