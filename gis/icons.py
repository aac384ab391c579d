"""The plugin's own icons."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtGui import QIcon


def icon(name: str) -> QIcon:
    return QIcon(str(Path(__file__).parents[1] / "resources" / "icons" / f"{name}.svg"))
