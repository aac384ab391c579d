"""Files are written out of sight and then moved into place: all of them, or none."""

from __future__ import annotations

import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ...core.errors import BaseflowError
from ...i18n import tr


@contextmanager
def staged(target: Path, outdated: Iterable[Path] = ()) -> Iterator[Path]:
    """Gives the path to write to. Whatever else is written beside it moves too.

    The `outdated` files belong to the set that is being replaced, and go with it.
    """
    # Not tempfile: on Windows it retries for ever in a folder that denies writing, and what it
    # makes stays private to its owner.
    folder = target.with_name(f".baseflow-{uuid.uuid4().hex[:8]}")
    new, old = folder / "new", folder / "old"
    try:
        try:
            for made in (folder, new, old):
                made.mkdir()
            yield new / target.name
        except (OSError, RuntimeError) as error:  # GDAL raises the second
            raise _cannot_write(target, error) from None
        _swap(target.parent, new, old, outdated)
        shutil.rmtree(old, ignore_errors=True)
    finally:
        # Earlier files that could not be put back are never deleted.
        if not (old.is_dir() and any(old.iterdir())):
            shutil.rmtree(folder, ignore_errors=True)


def _swap(place: Path, new: Path, old: Path, outdated: Iterable[Path]) -> None:
    written = sorted(path.name for path in new.iterdir())
    earlier = [place / name for name in sorted({*written, *(path.name for path in outdated)})]
    moves = [(path, old / path.name) for path in earlier if path.is_file()]
    moves += [(new / name, place / name) for name in written]
    for done, (source, destination) in enumerate(moves):
        try:
            source.replace(destination)
        except OSError as error:
            _undo(moves[:done], old)
            raise _cannot_write(place / source.name, error) from None


def _undo(moves: list[tuple[Path, Path]], old: Path) -> None:
    try:
        for source, destination in reversed(moves):
            destination.replace(source)
    except OSError as error:
        text = tr(
            "The export failed, and not all earlier files could be put back ({0}). They are in {1}."
        )
        raise BaseflowError(text.format(error.strerror, old)) from None


def _cannot_write(path: Path, error: Exception) -> BaseflowError:
    text = tr(
        "{0} cannot be written ({1}), so no file was changed. Close it in other programs, or "
        "choose another folder."
    )
    return BaseflowError(text.format(path, getattr(error, "strerror", None) or error))


def takes_files(folder: Path) -> bool:
    """Found by trying, since on Windows `os.access` calls every folder writable."""
    trial = folder / f".baseflow-{uuid.uuid4().hex[:8]}"
    try:
        trial.touch(exist_ok=False)
        trial.unlink()
    except OSError:
        return False
    return True
