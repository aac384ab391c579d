"""Why a file cannot be written, in words that say what to do about it."""

from __future__ import annotations

import errno
from pathlib import Path

from ...core.errors import BaseflowError
from ...i18n import tr

_NO_ROOM = {errno.ENOSPC, errno.EFBIG, getattr(errno, "EDQUOT", errno.ENOSPC)}
# GDAL and SQLite give only words.
_NO_ROOM_WORDS = ("disk is full", "no space left", "file too large", "disk quota", "free disk")
_HELD_WORDS = ("database is locked", "table is locked")


class WriteError(BaseflowError):
    """A file could not be written, and the earlier one is as it was."""


def cannot_write(path: Path, error: Exception) -> WriteError:
    text = tr("{0} cannot be written, so no file was changed. {1}")
    return WriteError(text.format(path, cause_and_remedy(error)))


def cause_and_remedy(error: Exception) -> str:
    text = tr("The cause: {0}. See that the disk is not full, or choose another folder or format.")
    return known_cause(error) or text.format(_said(error) or tr("not given"))


def known_cause(error: Exception) -> str:
    """With its remedy. Empty for an error that we cannot place."""
    number, said = getattr(error, "errno", None), _said(error)
    if number in _NO_ROOM or any(words in said.lower() for words in _NO_ROOM_WORDS):
        return tr("The disk is full. Free some space, or choose a folder on another disk.")
    if any(words in said.lower() for words in _HELD_WORDS):
        return tr("Another program is writing to it. Finish there, and try again.")
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        return tr("Its folder does not exist. Make it, or choose another folder.")
    if isinstance(error, IsADirectoryError):
        return tr("A folder has that name. Choose another name.")
    if isinstance(error, PermissionError) or number == errno.EROFS:
        return tr(
            "It is open in another program, or you may not write there. Close it, or choose "
            "another folder."
        )
    if "disk I/O error" in said:
        return tr("The disk is full or failing. Free some space, or choose another disk.")
    return ""


def _said(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).strip().rstrip(".")
