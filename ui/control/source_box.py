"""Where the flows come from."""

from __future__ import annotations

from pathlib import PureWindowsPath
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QHBoxLayout, QWidget

from ...core.run.config import RunConfig
from ...core.sources.catalogue import AGENCIES, SOURCES
from ...i18n import tr
from ..common.widgets import choice_box, choose, narrow, tool_button

_LABELS = {name: kind.label for name, kind in SOURCES.items()}


class SourceBox(QWidget):
    import_requested = pyqtSignal(str)  # the kind of source
    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self._config = RunConfig()
        self._agency_words: set[str] = set()
        self.kinds = narrow(choice_box(_LABELS))
        self.kinds.activated.connect(self._kind_chosen)
        self.edit_button = tool_button(
            "mActionFileOpen", tr("Choose and preview the flows"), self._kind_chosen
        )
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        layout.addWidget(self.kinds)
        layout.addWidget(self.edit_button)
        self.show_config(self._config)

    def choice(self) -> dict[str, Any]:
        """As arguments of RunConfig."""
        return {name: getattr(self._config, name) for name in ("source", "path", "file_options")}

    def show_agencies(self, words: set[str]) -> None:
        """The values of the layer's field `agency`, which stands over the choice here."""
        self._agency_words = words
        self.show_config(self._config)

    def show_config(self, config: RunConfig) -> None:
        self._config = config
        for index, label in enumerate(_LABELS.values()):
            self.kinds.setItemText(index, label)
        choose(self.kinds, config.source)
        table = QgsProject.instance().mapLayer(config.path)
        name = PureWindowsPath(config.path).name if table is None else table.name()
        if name:
            self.kinds.setItemText(self.kinds.currentIndex(), f"{config.source_kind.label}: {name}")
        elif config.source_kind.downloads:
            self.kinds.setItemText(self.kinds.currentIndex(), self._agencies_text())
        self.edit_button.setVisible(config.source_kind.place is not None)

    def _agencies_text(self) -> str:
        chosen, words = self._config.source_kind, self._agency_words
        if words & AGENCIES.keys() <= {chosen.name}:
            return chosen.label
        if words - AGENCIES.keys():
            return tr("{0}, where the field 'agency' names none").format(chosen.label)
        names = (agency.server.name for name, agency in AGENCIES.items() if name in words)
        return tr("By gauge: {0}").format(", ".join(names))

    def _kind_chosen(self) -> None:
        kind = self.kinds.currentData()
        if SOURCES[kind].place:
            self.show_config(self._config)  # until the dialog is accepted
            self.import_requested.emit(kind)
        else:
            self.show_config(RunConfig(source=kind))
            self.changed.emit()
