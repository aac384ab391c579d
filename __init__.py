"""Baseflow Mapper: a QGIS plugin whose `core` also works in plain Python."""

from __future__ import annotations

from typing import Any

__version__ = "1.0.0"


def classFactory(iface: Any) -> Any:  # noqa: N802 - the name that QGIS calls
    from .startup import create_plugin

    return create_plugin(iface)
