"""Takes the path of a file or of a folder."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtCore import QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QFileDialog, QHBoxLayout, QLineEdit, QPushButton, QWidget

from ...i18n import tr

_PAUSE_MILLISECONDS = 700  # in typing


class PathBox(QWidget):
    chosen = pyqtSignal()

    def __init__(self, path: str, hint: str) -> None:
        super().__init__()
        self.line = QLineEdit(path, placeholderText=hint)
        self.line.editingFinished.connect(self._typed)
        pause = QTimer(self, singleShot=True, interval=_PAUSE_MILLISECONDS, timeout=self._paused)
        self.line.textEdited.connect(lambda: pause.start())
        file = QPushButton(tr("File…"), autoDefault=False, clicked=self._choose_file)
        folder = QPushButton(tr("Folder…"), autoDefault=False, clicked=self._choose_folder)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (self.line, file, folder):
            layout.addWidget(widget)

    @property
    def path(self) -> str:
        return str(self.line.text().strip().strip('"'))

    def set_path(self, path: str) -> None:
        if path:
            self.line.setText(path)
            self.chosen.emit()

    def _paused(self) -> None:
        """Half a path may be a folder that holds far more than was meant."""
        if self.path and not self.path.endswith(("/", "\\")) and Path(self.path).exists():
            self._typed()

    def _typed(self) -> None:
        if self.line.isModified():
            self.line.setModified(False)
            self.chosen.emit()

    def _choose_file(self) -> None:
        self.set_path(QFileDialog.getOpenFileName(self, "", self.path)[0])

    def _choose_folder(self) -> None:
        self.set_path(QFileDialog.getExistingDirectory(self, "", self.path))
