"""The two sources that the file reader serves: files, and a table in the project."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path, PureWindowsPath

from ....i18n import tr
from ...errors import BaseflowError
from ..found import Document
from ..kind import Place, Request, SourceKind
from .options import checked_options
from .source import FileReader, check_exists, file_documents, table_document


def _files(request: Request) -> Callable[[], list[Document]]:
    options, path = checked_options(request.file_options), Path(request.path)
    if not request.path:
        raise BaseflowError(tr("Choose the file or folder that holds the flows."))
    check_exists(path)

    def documents() -> list[Document]:
        every = file_documents(path, options)
        return [found for found in every if request.likely_file in Path(found.name).parts] or every

    return documents


def _table(request: Request) -> Callable[[], list[Document]]:
    options = checked_options(request.file_options)
    document = table_document(*request.host.table(request.path), options)
    return lambda: [document]


FILES = SourceKind(
    "files",
    tr("File or folder"),
    open=lambda request: FileReader(_files(request), request.layer_sites()),
    origin=lambda path: PureWindowsPath(path).name,  # it splits at either kind of slash
    place=Place.PATH,
    documents=_files,
)
TABLE = SourceKind(
    "table",
    tr("Table in the project"),
    open=lambda request: FileReader(_table(request), request.layer_sites()),
    origin=lambda path: tr("a table of the project"),
    place=Place.LAYER,
    documents=_table,
)
