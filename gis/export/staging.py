"""Files are written out of sight and moved into place, so a failed export spoils no earlier one."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...core.errors import BaseflowError
from ...i18n import tr


@contextmanager
def staged(target: Path) -> Iterator[Path]:
    """Gives the path to write to. Whatever else is written beside it moves too."""
    try:
        with tempfile.TemporaryDirectory(
            prefix=".baseflow-", dir=target.parent, ignore_cleanup_errors=True
        ) as folder:
            yield Path(folder) / target.name
            for path in Path(folder).iterdir():
                path.replace(target.with_name(path.name))
    except (OSError, RuntimeError) as error:  # GDAL raises the second
        text = tr(
            "{0} cannot be written ({1}). Close it in other programs, or choose another folder."
        )
        raise BaseflowError(
            text.format(target, getattr(error, "strerror", None) or error)
        ) from None
