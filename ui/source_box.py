"""Where the flows come from."""

from __future__ import annotations

from pathlib import PureWindowsPath
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QHBoxLayout, QWidget

from ..core.run import FILES, SOURCE_LABELS, TABLE, Run
from ..i18n import tr
from .widgets import choice_box, choose, narrow, tool_button


class SourceBox(QWidget):
    import_requested = pyqtSignal(str)  # the kind of source
    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self._run = Run()
        self.kinds = narrow(choice_box(SOURCE_LABELS))
        self.kinds.activated.connect(self._kind_chosen)
        self.edit_button = tool_button(
            "mActionFileOpen", tr("Choose and preview the flows"), self._kind_chosen
        )
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        layout.addWidget(self.kinds)
        layout.addWidget(self.edit_button)
        self.show_run(self._run)

    def choice(self) -> dict[str, Any]:
        """As arguments of Run."""
        return {name: getattr(self._run, name) for name in ("source", "path", "file_options")}

    def show_run(self, run: Run) -> None:
        self._run = run
        for index, label in enumerate(SOURCE_LABELS.values()):
            self.kinds.setItemText(index, label)
        choose(self.kinds, run.source)
        table = QgsProject.instance().mapLayer(run.path)
        name = PureWindowsPath(run.path).name if table is None else table.name()
        if name:
            self.kinds.setItemText(
                self.kinds.currentIndex(), f"{SOURCE_LABELS[run.source]}: {name}"
            )
        self.edit_button.setVisible(run.source in (FILES, TABLE))

    def _kind_chosen(self) -> None:
        kind = self.kinds.currentData()
        if kind in (FILES, TABLE):
            self.show_run(self._run)  # until the dialog is accepted
            self.import_requested.emit(kind)
        else:
            self.show_run(Run(source=kind))
            self.changed.emit()
