"""pyqtgraph, loaded after QGIS's Qt binding so that it takes the same one."""

from __future__ import annotations

from typing import Any

import qgis.PyQt.QtWidgets  # noqa: F401

from ....bundled import library

pg: Any = library("pyqtgraph")
