"""Opens a run's source with what QGIS knows. Call these on the main thread."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from qgis.core import QgsProject, QgsVectorLayer, QgsVectorLayerFeatureSource

from ..core.errors import BaseflowError
from ..core.run.config import RunConfig
from ..core.sources.download.agency import Agency
from ..core.sources.download.client import Server
from ..core.sources.download.connection import Connection
from ..core.sources.download.reader import AgencyReader
from ..core.sources.found import Document
from ..core.sources.kind import FlowReader, Purpose, Request
from ..i18n import tr
from .compat import python_value
from .home import delete_expired_flows, home_folder
from .layers.features import agency_words, all_sites
from .network import agency_connection


def reader_for_run(
    config: RunConfig,
    layer: QgsVectorLayer,
    refresh: bool = False,
    table: QgsVectorLayer | None = None,
    accepts_terms: bool = False,
) -> FlowReader:
    delete_expired_flows()
    host = QgisHost(table, accepts_terms)
    return _open(config, layer, host, Purpose.REFRESH if refresh else Purpose.RUN)


def reader_for_finding(agency: Agency, accepts_terms: bool = False) -> AgencyReader:
    connection = QgisHost(accepts_terms=accepts_terms).connection(agency.server, may_prompt=True)
    return AgencyReader(agency, home_folder(), connection)


def reader_for_viewing(
    config: RunConfig, layer: QgsVectorLayer, likely_file: str | None = None
) -> FlowReader:
    return _open(config, layer, QgisHost(), Purpose.VIEW, likely_file)


def _open(
    config: RunConfig,
    layer: QgsVectorLayer,
    host: QgisHost,
    purpose: Purpose,
    likely_file: str | None = None,
) -> FlowReader:
    sites = partial(all_sites, layer, config.site_field)
    return config.source_kind.open(
        Request(
            host,
            config.path,
            config.file_options,
            purpose,
            likely_file,
            sites,
            config.settings["quality_regulation"],
            partial(agency_words, layer),
        )
    )


def documents_for(config: RunConfig) -> Callable[[], list[Document]]:
    """A function that lists the files or the table to preview. Call that one in a task."""
    documents = config.source_kind.documents
    return documents(Request(QgisHost(), config.path, config.file_options)) if documents else list


@dataclass(frozen=True)
class QgisHost:
    given_table: QgsVectorLayer | None = None  # Processing's may not be in the project
    accepts_terms: bool = False  # for this piece of work alone

    def home(self) -> Path:
        return home_folder()

    def connection(self, server: Server, may_prompt: bool) -> Connection:
        return agency_connection(server, may_prompt, self.accepts_terms)

    def table(self, layer_id: str) -> tuple[str, Callable[[], list[list[str]]]]:
        layer = self.given_table
        if layer is None:
            layer = QgsProject.instance().mapLayer(layer_id)
        if layer is None or not layer.isValid():
            raise BaseflowError(tr("The table of flows is not in the project. Choose it again."))
        features, header = QgsVectorLayerFeatureSource(layer), layer.fields().names()

        def rows() -> list[list[str]]:
            return [header, *(list(map(_cell, row.attributes())) for row in features.getFeatures())]

        return layer.name(), rows


def _cell(value: object) -> str:
    value = python_value(value)
    if isinstance(value, float):
        return f"{value:.15g}"
    return "" if value is None else str(value)
