"""Shows the manual that ships with the plugin. It needs no network."""

from __future__ import annotations

import re
from pathlib import Path

from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices, QImage, QTextCursor, QTextDocument, QTextTableFormat
from qgis.PyQt.QtWidgets import QDialog, QGridLayout, QLineEdit, QListWidget, QTextBrowser, QWidget

from ...i18n import tr

_ROOT = Path(__file__).parents[2]
_PICTURE_WIDTH = 700


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, windowTitle=tr("Baseflow Mapper: manual"))
        listed = re.findall(
            r"\]\((docs/[\w-]+\.md)\)", _text(_ROOT / "README.md").partition("## Docs")[2]
        )
        self.paths = [_ROOT / name for name in dict.fromkeys(listed)]
        self.pages, self.page = (
            QListWidget(maximumWidth=200, wordWrap=True),
            QTextBrowser(openLinks=False),
        )
        self.pages.addItems(_text(path).partition("\n")[0].lstrip("# ") for path in self.paths)
        self.search = QLineEdit(placeholderText=tr("Find in this page"), maximumWidth=200)
        layout = QGridLayout(self)
        layout.addWidget(self.search, 0, 0)
        layout.addWidget(self.pages, 1, 0)
        layout.addWidget(self.page, 0, 1, 2, 1)
        self.resize(_PICTURE_WIDTH + 290, 620)
        self.pages.currentRowChanged.connect(lambda number: self._show(self.paths[number]))
        self.page.anchorClicked.connect(self.follow)
        self.search.returnPressed.connect(self._find)
        self.pages.setCurrentRow(0)

    def follow(self, link: QUrl) -> None:
        if not link.isRelative():
            QDesktopServices.openUrl(link)
            return
        path = _ROOT / "docs" / link.path() if link.path() else self.paths[self.pages.currentRow()]
        if path in self.paths:
            self.pages.setCurrentRow(self.paths.index(path))
            self._scroll_to(link.fragment())
        else:
            QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))

    def _show(self, path: Path) -> None:
        # Filled before it is shown: one on show is laid out again for every cell of a table.
        text, document = _text(path), QTextDocument(self)
        document.setDefaultFont(self.page.font())
        document.setMarkdown(text)
        for name in re.findall(r"!\[[^\]]*\]\(([^)]+)\)", text):
            picture = QImage(str(path.parent / name))
            if picture.width() > _PICTURE_WIDTH:
                picture = picture.scaledToWidth(
                    _PICTURE_WIDTH, Qt.TransformationMode.SmoothTransformation
                )
            document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), picture)
        for table in (one for one in document.rootFrame().childFrames() if hasattr(one, "rows")):
            looks: QTextTableFormat = table.format()
            looks.setCellPadding(4)
            looks.setBorderCollapse(True)
            table.setFormat(looks)
        earlier = self.page.document()
        is_ours = earlier.parent() is self  # the page deletes its own first one
        self.page.setDocument(document)
        if is_ours:
            earlier.deleteLater()
        self.page.moveCursor(QTextCursor.MoveOperation.Start)

    def _scroll_to(self, anchor: str) -> None:
        block = self.page.document().begin()
        while anchor and block.isValid():
            slug = re.sub(r"[^\w -]", "", block.text().lower()).replace(" ", "-")
            if block.blockFormat().headingLevel() and slug == anchor:
                top = self.page.document().documentLayout().blockBoundingRect(block).top()
                return self.page.verticalScrollBar().setValue(round(top))
            block = block.next()

    def _find(self) -> None:
        if not self.page.find(self.search.text()):
            self.page.moveCursor(QTextCursor.MoveOperation.Start)
            self.page.find(self.search.text())


def _text(path: Path) -> str:
    return path.read_text("utf-8")
