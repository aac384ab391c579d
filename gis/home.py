"""The folder that the plugin keeps in the QGIS profile."""

from __future__ import annotations

import os
from pathlib import Path

from qgis.core import QgsApplication

from ..core.run.result_cache import ResultCache
from ..core.sources.usgs.cache import FlowCache


def home_folder() -> Path:
    """Holds the cache, and gauge layers made before a project is saved."""
    chosen = os.environ.get("BASEFLOW_MAPPER_HOME")
    return (
        Path(chosen) if chosen else Path(QgsApplication.qgisSettingsDirPath()) / "baseflow_mapper"
    )


def result_cache() -> ResultCache:
    return ResultCache(home_folder())


def flow_cache() -> FlowCache:
    return FlowCache(home_folder())
