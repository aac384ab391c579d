"""When a project is saved, offers to move our layers beside it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtWidgets import QAction

from ..core.errors import BaseflowError
from ..gis.layers.new_layers import profile_layers_folder
from ..gis.output.scratch import takes_files
from ..gis.study.moving import copy_beside_project, delete_from_profile, layers_left_behind
from ..gis.tasks import Task
from ..i18n import tr
from .common.messages import Messages


class MovingOffer(QObject):
    def __init__(self, iface: Any) -> None:
        super().__init__()
        self._messages, self._window = Messages(iface), iface.mainWindow()
        self._begin()
        for signal, slot in self._links():
            signal.connect(slot)

    def unload(self) -> None:
        self._messages.clear()
        for signal, slot in self._links():
            signal.disconnect(slot)

    def _links(self) -> list[tuple[Any, Any]]:
        project = QgsProject.instance()
        return [
            (project.cleared, self._begin),
            (project.projectSaved, self._saved),
        ]

    def _begin(self) -> None:
        """Notes the files that are older than this project, since another may need them."""
        self._messages.clear()
        self._older = set(profile_layers_folder().glob("*"))
        self._files = {QgsProject.instance().fileName()} - {""}  # that it has been saved as

    def _saved(self) -> None:
        project = QgsProject.instance()
        self._files.add(project.fileName())
        self._messages.clear()
        layers, folder = layers_left_behind(project), project.absolutePath()
        if layers and folder and takes_files(Path(folder)):
            text = tr("The project's folder lacks {0:,} of its layers, so it cannot be passed on.")
            self._messages.offer(text.format(len(layers)), tr("Move them there"), self._move)

    def _move(self) -> None:
        project = QgsProject.instance()
        with self._messages.showing_errors():
            if any(not task.is_quiet for task in Task.running):
                raise BaseflowError(
                    tr("A tool is at work on the layers. Wait for it, or cancel it.")
                )
            layers = layers_left_behind(project)
            try:
                earlier = copy_beside_project(layers)
            finally:
                project.setDirty(True)
            if not self._save(project):
                text = tr("The layers were copied, but the project could not be saved: {0}")
                raise BaseflowError(text.format(project.error()))
            if len(self._files) == 1:
                delete_from_profile([file for file in earlier if file not in self._older])
            text = tr("The layers are now in {0}, and the project is saved.")
            self._messages.success(text.format(project.absolutePath()))

    def _save(self, project: QgsProject) -> bool:
        """By QGIS's own command, or its next save would take ours for someone else's change."""
        if (command := self._window.findChild(QAction, "mActionSaveProject")) is None:
            return bool(project.write())
        command.trigger()
        return not project.isDirty()
