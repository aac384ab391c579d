"""Edits a Settings object: a few parameters up front, and the rest a group at a time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtWidgets import QVBoxLayout, QWidget

from ...core.errors import SettingsError
from ...core.run.settings import Settings, in_unit
from ...core.topics.catalogue import GROUPS, PARAMETERS
from ...i18n import tr
from .parameter_form import ParameterForm
from .widgets import choice_box, choose, narrow, plain_label, row, tool_button

_OF_THE_METHOD = "method"


class SettingsEditor(QObject):
    """Its owner places `front`, `advanced` and `problem`."""

    changed = pyqtSignal(object)  # valid Settings, after an edit by the user
    contradicted = pyqtSignal()  # after an edit that leaves no valid Settings
    form_added = pyqtSignal()

    def __init__(self, parent: QObject, front_keys: Sequence[str]) -> None:
        super().__init__(parent)
        # The widgets round what they show, so the values are kept here.
        self._values = {key: parameter.default for key, parameter in PARAMETERS.items()}
        self._forms: dict[str, ParameterForm] = {}
        self.front = self._new_form("front", {key: PARAMETERS[key] for key in front_keys})
        self.problem = plain_label()
        self.problem.setStyleSheet("color: #ffffff; background: #b3400c; padding: 3px;")
        self.problem.hide()

        self.groups = narrow(
            choice_box(
                {_OF_THE_METHOD: tr("The method's parameters")}
                | {name: group.label for name, group in GROUPS.items() if name != "main"}
            )
        )
        self.groups.setToolTip(tr("The group of parameters to show"))
        self.reset_button = tool_button("mActionUndo", tr("Reset this group"), self._reset_group)
        self.advanced = QWidget()
        layout = QVBoxLayout(self.advanced)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        layout.addWidget(row(self.groups, self.reset_button))
        self.groups.currentIndexChanged.connect(self._show_chosen_group)
        self._no_parameters = plain_label(tr("This method has none."))
        layout.addWidget(self._no_parameters)
        self._show_chosen_group()

    def settings(self) -> Settings:
        """Raises SettingsError while the values contradict each other."""
        return Settings(**self._values)

    def show_settings(self, settings: Settings) -> None:
        self._values = {key: settings[key] for key in PARAMETERS}
        for form in self._forms.values():
            form.show_values(self._values)
        self.problem.hide()
        self._show_chosen_group()

    def show_group(self, name: str) -> None:
        choose(self.groups, _OF_THE_METHOD if name == self._values["method"] else name)

    def hidden_changes(self) -> dict[str, Any]:
        """The values that differ from their defaults, among those that are not up front."""
        return {
            key: value
            for key, value in self._values.items()
            if key not in self.front.editors and value != PARAMETERS[key].default
        }

    def reset_hidden(self) -> None:
        self.edit({key: PARAMETERS[key].default for key in self.hidden_changes()})

    def editor(self, key: str) -> QWidget:
        """Brings the widget of one setting into view."""
        if key not in self.front.editors:
            self.show_group(next(name for name, group in GROUPS.items() if key in group.keyed))
        return next(form.editors[key] for form in self._forms.values() if key in form.editors)

    def _new_form(self, name: str, parameters: dict[str, Any]) -> ParameterForm:
        form = self._forms[name] = ParameterForm(parameters)
        form.show_values(self._values)
        form.edited.connect(self._edited)
        return form

    def _chosen_group(self) -> str:
        chosen = self.groups.currentData()
        return str(self._values["method"] if chosen == _OF_THE_METHOD else chosen)

    def _show_chosen_group(self) -> None:
        chosen = self._chosen_group()
        self._no_parameters.setVisible(chosen not in GROUPS)
        self.reset_button.setEnabled(chosen in GROUPS)
        if chosen in GROUPS and chosen not in self._forms:
            self.advanced.layout().addWidget(self._new_form(chosen, GROUPS[chosen].keyed))
            self.form_added.emit()
        for name, form in self._forms.items():
            if form is not self.front:
                form.setVisible(name == chosen)

    def _reset_group(self) -> None:
        keyed = GROUPS[self._chosen_group()].keyed
        self.edit({key: parameter.default for key, parameter in keyed.items()})

    def _edited(self, key: str, value: Any) -> None:
        if value == self._values[key]:
            return
        if key == "unit":  # a threshold stays the same flow
            self.edit(in_unit(self._values, self._values[key], value) | {key: value})
        else:
            self._update({key: value})
        if key == "method":
            choose(self.groups, _OF_THE_METHOD)
            self._show_chosen_group()

    def edit(self, values: dict[str, Any]) -> None:
        """As if the user had entered them."""
        for form in self._forms.values():
            form.show_values(self._values | values)
        self._update(values)

    def _update(self, values: dict[str, Any]) -> None:
        self._values |= values
        try:
            settings = self.settings()
        except SettingsError as error:
            self.problem.setText(str(error))
            self.problem.show()
            self.contradicted.emit()
        else:
            self.problem.hide()
            self.changed.emit(settings)
