"""The writer that every output goes through.

    with replacing(target) as new:
        write_something_to(new.path)

Nothing at `target` changes until the block has ended well and its files have been read back.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from qgis.core import QgsMapLayer

from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...i18n import tr
from .causes import WriteError, cannot_write
from .new_file import NewFile, explained_failure, failures_explained
from .swap import Swap


class Writer:
    """Several outputs, none of which is replaced until all have been read back."""

    def __init__(
        self,
        monitor: Monitor,
    ) -> None:
        self._monitor = monitor
        self._files: list[NewFile] = []
        self.other_layers: list[QgsMapLayer] = []  # which are open, though not in the project

    def file(self, target: Path) -> NewFile:
        """Several for one GeoPackage become its tables."""
        try:
            # A link is followed, unless the name behind it no longer tells the format.
            real = target.resolve()
            is_alike = real.suffix.lower() == target.suffix.lower()
            place = real if is_alike else target.parent.resolve() / target.name
            self._files.append(NewFile(place, self._monitor))
        except OSError as error:
            raise cannot_write(target, error) from None
        return self._files[-1]

    def drop(self, new: NewFile) -> None:
        self._files.remove(new)
        new.scratch.remove()

    def __enter__(self) -> Writer:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        try:
            if error is None:
                self._put_in_place()
            elif self._files and isinstance(error, OSError):
                raise explained_failure(self._files[-1], error) from None
        finally:
            for new in self._files:
                new.scratch.remove()

    def _put_in_place(self) -> None:
        by_target: dict[Path, list[NewFile]] = {}
        for new in self._files:
            by_target.setdefault(new.target, []).append(new)
        with ExitStack() as connections:
            swaps = [Swap(parts, connections) for parts in by_target.values()]
            for swap in swaps:
                self._monitor.checkpoint()
                with failures_explained(swap.new):
                    swap.prepare()
            self._monitor.checkpoint()
            for done, swap in enumerate(swaps):
                try:
                    with failures_explained(swap.new):
                        swap.make(self.other_layers, Monitor() if done else self._monitor)
                except BaseflowError as error:
                    raise _after_others(error, swaps[:done]) from None


@contextmanager
def replacing(target: Path, monitor: Monitor | None = None) -> Iterator[NewFile]:
    """One output. Any thread may write it, as long as the main thread is not waiting for that."""
    with Writer(monitor or Monitor()) as writer:
        yield writer.file(target)


def write_text(target: Path, text: str) -> None:
    with replacing(target) as new:
        new.path.write_text(text, encoding="utf-8")


def _after_others(error: BaseflowError, done: Sequence[Swap]) -> BaseflowError:
    if not done:
        return error
    text = tr("{0} was written. Of the other outputs: {1}")
    return WriteError(text.format(", ".join(swap.new.target.name for swap in done), error))
