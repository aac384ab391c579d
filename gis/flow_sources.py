"""Turns a run's choice of source into one that a task can use."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path, PureWindowsPath

from qgis.core import QgsProject, QgsVectorLayer, QgsVectorLayerFeatureSource

from ..core.errors import BaseflowError
from ..core.run import DEMO, TABLE, USGS, Run
from ..core.sources import FlowSource
from ..core.sources.demo import DemoSource
from ..core.sources.files.options import checked_options
from ..core.sources.files.source import Document, FileSource, file_documents, table_document
from ..core.sources.usgs.source import UsgsSource
from ..i18n import tr
from .compat import python_value
from .home import home_folder
from .network import usgs_connection


def source_for_run(
    run: Run, refresh: bool = False, table: QgsVectorLayer | None = None
) -> FlowSource:
    if run.source == USGS:
        return UsgsSource(home_folder(), usgs_connection(), refresh=refresh)
    return DemoSource() if run.source == DEMO else FileSource(documents_for(run, table))


def source_for_viewing(run: Run, file_name: str | None = None) -> FlowSource:
    """The flows as a run saw them: USGS is asked only about gauges that are not cached."""
    if run.source == USGS:
        return UsgsSource(home_folder(), usgs_connection(may_prompt=False), update=False)
    if run.source == DEMO:
        return DemoSource()
    documents = documents_for(run)

    def likely_documents() -> list[Document]:
        every = documents()
        return [document for document in every if Path(document.name).name == file_name] or every

    return FileSource(likely_documents)


def documents_for(run: Run, table: QgsVectorLayer | None = None) -> Callable[[], list[Document]]:
    """Call this on the main thread, and what it returns in a task."""
    options = checked_options(run.file_options)
    if run.source != TABLE:
        path = _located(run.path)
        return lambda: file_documents(path, options)

    table = QgsProject.instance().mapLayer(run.path) if table is None else table
    if table is None or not table.isValid():
        raise BaseflowError(tr("The table of flows is not in the project. Choose it again."))
    features, header = QgsVectorLayerFeatureSource(table), table.fields().names()

    def rows() -> list[list[str]]:
        return [
            header,
            *([_cell(value) for value in row.attributes()] for row in features.getFeatures()),
        ]

    document = table_document(table.name(), rows, options)
    return lambda: [document]


def _cell(value: object) -> str:
    value = python_value(value)
    if isinstance(value, float):
        return f"{value:.15g}"
    return "" if value is None else str(value)


def _located(stored: str) -> Path:
    """The path, or its namesake beside a project that has moved."""
    if not stored:
        raise BaseflowError(tr("Choose the file or folder that holds the flows."))
    project_folder = QgsProject.instance().absolutePath()
    parts = PureWindowsPath(stored).parts[1:] if project_folder else ()
    moved = (Path(project_folder, *parts[first:]) for first in range(len(parts)))
    for path in (Path(stored), *moved):
        if path.exists():
            return path
    raise BaseflowError(
        tr("{0} does not exist. Choose the flow file or folder again.").format(stored)
    )
