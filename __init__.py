"""Baseflow Mapper: a QGIS plugin whose `core` also works in plain Python."""

from __future__ import annotations

import sys
from typing import Any

__version__ = "1.2.0"

# On an upgrade, release 1.0 leaves bundled modules behind that are bound to their old siblings.
for _name in [name for name in sys.modules if name.startswith(f"{__name__}.")]:
    del sys.modules[_name]


def classFactory(iface: Any) -> Any:  # noqa: N802 - the name that QGIS calls
    from .startup import create_plugin

    return create_plugin(iface)
