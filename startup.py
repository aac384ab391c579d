"""Starts the plugin, or says why this QGIS cannot run it. Must stay readable by Python 3.7."""

from __future__ import annotations

import importlib.util
import sys
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsMessageLog
from qgis.PyQt.QtCore import QCoreApplication, QTranslator

from .i18n import CONTEXT, tr, use_translator

_OLDEST_PYTHON = (3, 10)
_translator = QTranslator()  # Qt drops the translations if this is collected


def create_plugin(iface: Any) -> Any:
    folder = str(Path(__file__).parent / "resources" / "translations")
    if _translator.load(f"baseflow_mapper_{QgsApplication.locale()}", folder):
        QCoreApplication.installTranslator(_translator)
        use_translator(lambda text: QCoreApplication.translate(CONTEXT, text.encode()))
    problem = what_is_missing()
    if problem:
        return Unavailable(iface, problem)
    from .plugin import BaseflowMapper

    return BaseflowMapper(iface)


def what_is_missing() -> str | None:
    if sys.version_info < _OLDEST_PYTHON:
        return tr(
            "This QGIS has Python {0}.{1}, and the plugin needs 3.10 or newer. Install a current "
            "QGIS."
        ).format(*sys.version_info)
    for name in ("numpy", "pandas"):
        if importlib.util.find_spec(name) is None:
            lack = tr("The plugin needs {0}, which this QGIS lacks.")
            return f"{lack} {_how_to_add_a_library()}".format(name)
    return None


def _how_to_add_a_library() -> str:
    if (Path(sys.prefix) / "conda-meta").is_dir():
        return tr("Add it to this QGIS's environment with: conda install {0}")
    if sys.platform == "darwin":  # the app is signed, and has no pip
        return tr("Install the newest QGIS for macOS from qgis.org, which includes it.")
    if sys.platform == "win32":
        return tr("Run OSGeo4W Setup, choose Advanced Install, and add python3-{0}.")
    return tr("Install it with your system's package manager, where it is often python3-{0}.")


class Unavailable:
    """Stands in for the plugin, to show a remedy instead of a traceback."""

    def __init__(self, iface: Any, problem: str) -> None:
        self._iface, self._problem = iface, problem

    def initProcessing(self) -> None:
        QgsMessageLog.logMessage(self._problem, "Baseflow Mapper", Qgis.MessageLevel.Critical)

    def initGui(self) -> None:
        self._iface.messageBar().pushMessage(
            "Baseflow Mapper", self._problem, Qgis.MessageLevel.Critical, 0
        )

    def unload(self) -> None:
        """Nothing was added."""
