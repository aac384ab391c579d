"""The folder that the plugin keeps in the QGIS profile."""

from __future__ import annotations

import os
from pathlib import Path

from qgis.core import Qgis, QgsApplication

from ..core.errors import BaseflowError
from ..core.run.result_cache import ResultCache
from ..core.sources.catalogue import AGENCIES, DEFAULT_AGENCY
from ..core.sources.download.cache import FlowCache
from .compat import log


def home_folder() -> Path:
    """Holds the cache, and gauge layers made before a project is saved."""
    chosen = os.environ.get("BASEFLOW_MAPPER_HOME")
    return (
        Path(chosen) if chosen else Path(QgsApplication.qgisSettingsDirPath()) / "baseflow_mapper"
    )


def result_cache() -> ResultCache:
    return ResultCache(home_folder())


def flow_cache(agency: str = DEFAULT_AGENCY.name) -> FlowCache:
    return AGENCIES[agency].cache(home_folder())


def flow_caches() -> list[FlowCache]:
    return list(map(flow_cache, AGENCIES))


def delete_expired_flows() -> None:
    """Those that an agency's terms do not let us keep."""
    for cache in flow_caches():
        try:
            cache.delete_expired()
        except BaseflowError as error:
            log(str(error), Qgis.MessageLevel.Warning)
