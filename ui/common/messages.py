"""Messages in QGIS's message bar and log."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from qgis.core import Qgis
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QPushButton, QTextBrowser

from ...core.errors import BaseflowError
from ...gis.compat import log
from ...i18n import tr
from .widgets import show_text, tooltip

TITLE = "Baseflow Mapper"
_MOST_SHOWN = 4
_BAR_CHROME = 190  # pixels, for the icon, the timer, the count of messages and the close button
_BOLDER = 1.05  # for the title


class Messages:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._shown: list[Any] = []

    def success(self, text: str) -> None:
        self._push(text, Qgis.MessageLevel.Success, 6)

    def info(self, text: str, button: str = "", on_click: Callable[[], Any] | None = None) -> None:
        self._push(text, Qgis.MessageLevel.Info, 15 if on_click else 8, button, on_click)

    def offer(self, text: str, button: str, on_click: Callable[[], Any]) -> None:
        """Stays until it is closed."""
        self._push(text, Qgis.MessageLevel.Info, 0, button, on_click)

    def warn(self, text: str) -> None:
        """Stays until it is closed. A flood of warnings goes to the log alone."""
        log(text, Qgis.MessageLevel.Warning)
        self._shown = [item for item in self._shown if not sip.isdeleted(item)]
        if any(item.text() == html.escape(text, quote=False) for item in self._shown):
            return
        if len(self._shown) < _MOST_SHOWN:
            self._push(text, Qgis.MessageLevel.Warning, 0)
        elif len(self._shown) == _MOST_SHOWN:
            more = tr("More warnings are in the message log.")
            self._push(more, Qgis.MessageLevel.Warning, 0, tr("Show"), self._iface.openMessageLog)

    def fail(self, text: str) -> None:
        log(text, Qgis.MessageLevel.Warning)
        self._push(text, Qgis.MessageLevel.Warning, 0)

    def clear(self) -> None:
        for item in self._shown:
            if not sip.isdeleted(item):
                self._iface.messageBar().popWidget(item)
        self._shown.clear()

    @contextmanager
    def showing_errors(self) -> Iterator[None]:
        try:
            yield
        except BaseflowError as error:
            self.fail(str(error))

    def _push(
        self,
        text: str,
        level: Any,
        seconds: int,
        button: str = "",
        on_click: Callable[[], Any] | None = None,
    ) -> None:
        bar = self._iface.messageBar()
        item = bar.createMessage(TITLE, html.escape(text, quote=False))
        if on_click:
            item.layout().addWidget(QPushButton(button, clicked=lambda: on_click()))
        self._shown.append(bar.pushWidget(item, level, seconds))
        buttons = sum(one.sizeHint().width() for one in item.findChildren(QPushButton))
        room, metrics = self._iface.mapCanvas().width() - _BAR_CHROME - buttons, item.fontMetrics()
        if metrics.horizontalAdvance(text) > room:
            read = QPushButton(
                tr("Read"), clicked=lambda: show_text(self._iface.mainWindow(), text)
            )
            item.layout().addWidget(read)
            room -= read.sizeHint().width()
        if metrics.horizontalAdvance(f"{TITLE}: {text}") * _BOLDER > room:
            _show_on_one_line(item, text, room)


def _show_on_one_line(item: Any, text: str, width: int) -> None:
    """The bar is one line high, and would cut through the second."""
    for browser in item.findChildren(QTextBrowser):
        browser.setLineWrapMode(QTextBrowser.LineWrapMode.NoWrap)
        browser.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        browser.setPlainText(
            item.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, width)
        )
        browser.setToolTip(tooltip(text))
