"""Stands in for qgis.PyQt, so that the plots can run on plain PyQt6."""

import importlib
import sys

for name in ("QtCore", "QtGui", "QtNetwork", "QtSvg", "QtWidgets", "sip"):
    globals()[name] = sys.modules[f"{__name__}.{name}"] = importlib.import_module(f"PyQt6.{name}")

# QGIS keeps this class where Qt 5 had it.
sys.modules["PyQt6.QtWidgets"].QAction = sys.modules["PyQt6.QtGui"].QAction
