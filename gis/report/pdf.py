"""Prints a layout a page at a time. QGIS's own export has no progress, and cannot be stopped."""

from __future__ import annotations

from collections.abc import Generator
from pathlib import Path

from qgis.core import Qgis, QgsLayoutExporter, QgsPrintLayout
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QMarginsF, QSizeF
from qgis.PyQt.QtGui import QPageSize, QPainter, QPdfWriter

from ... import __version__
from ...i18n import tr
from ..output.writer import replacing

_DOTS_PER_INCH = 300


def print_pdf(layout: QgsPrintLayout, path: Path, title: str) -> Generator[float, None, None]:
    """Yields the percentage done. If it is closed before the end, no file is changed."""
    pages, context = layout.pageCollection(), layout.renderContext()
    context.setDpi(_DOTS_PER_INCH)
    context.setTextRenderFormat(Qgis.TextRenderFormat.AlwaysText)
    size = pages.page(0).pageSize()
    with replacing(path) as new:
        writer, painter = QPdfWriter(str(new.path)), QPainter()
        writer.setTitle(title)
        writer.setCreator(f"Baseflow Mapper {__version__}")
        writer.setResolution(_DOTS_PER_INCH)
        writer.setPageSize(
            QPageSize(QSizeF(size.width(), size.height()), QPageSize.Unit.Millimeter)
        )
        writer.setPageMargins(QMarginsF())
        if not painter.begin(writer):
            raise OSError(tr("it cannot be opened"))
        try:
            for page in range(pages.pageCount()):
                if page:
                    writer.newPage()
                QgsLayoutExporter(layout).renderPage(painter, page)
                yield 100 * (page + 1) / pages.pageCount()
        finally:
            is_whole = painter.end()
            sip.delete(writer)  # which closes the file
        if not is_whole:
            raise OSError(tr("it was cut short"))
