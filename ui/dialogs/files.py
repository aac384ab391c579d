"""Asks for a file to write."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QFileDialog, QWidget

from ...i18n import tr
from ..common.widgets import confirm


def suggested_path(name: str, suffix: str) -> Path:
    folder = QgsProject.instance().absolutePath() or Path.home()
    return Path(folder) / (re.sub(r"\W+", "_", name).strip("_")[:80] + suffix)


def path_to_save(parent: QWidget, title: str, name: str, formats: Mapping[str, str]) -> Path | None:
    """`formats` gives a label for each file ending."""
    filters = {f"{label} (*{suffix})": suffix for suffix, label in formats.items()}
    first = next(iter(formats))
    typed, chosen = QFileDialog.getSaveFileName(
        parent, title, str(suggested_path(name, "")), ";;".join(filters)
    )
    if not typed:
        return None
    if Path(typed).suffix.lower() in formats:
        return Path(typed)
    path = Path(typed + filters.get(chosen, first))
    return path if may_replace(parent, path) else None


def may_replace(parent: QWidget, path: Path) -> bool:
    return not path.exists() or confirm(parent, tr("Replace {0}?").format(path.name))
