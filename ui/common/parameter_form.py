"""A form made from parameter declarations."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from qgis.gui import QgsDoubleSpinBox, QgsFilterLineEdit
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QLabel, QSizePolicy, QWidget

from ...core.declare.parameters import Parameter
from ...i18n import tr
from .date_box import DateBox
from .widgets import choice_box, form_layout, narrow, tooltip

_DECIMALS = 4
_FLOW_DECIMALS = 7  # a trickle in ft³/s is a very small number in m³/s
_STEPS = {"window": 2, "alpha": 0.005}

Edited = Callable[[Any], None]
Editor = tuple[QWidget, Callable[[Any], None]]  # the widget, and how to show a value in it


class ParameterForm(QWidget):
    edited = pyqtSignal(str, object)  # only by the user

    def __init__(self, parameters: Mapping[str, Parameter]) -> None:
        super().__init__()
        self.editors: dict[str, QWidget] = {}
        self._show: dict[str, Callable[[Any], None]] = {}
        self._is_filling = False
        layout = form_layout(self)
        for key, parameter in parameters.items():
            editor, self._show[key] = _editor(parameter, partial(self._edited, key))
            self.editors[key] = editor
            editor.setToolTip(_help(parameter))
            if parameter.kind is bool:
                layout.addRow(editor)
            else:
                layout.addRow(QLabel(parameter.label, toolTip=editor.toolTip()), editor)
        self.show_values({key: parameter.default for key, parameter in parameters.items()})

    def show_values(self, values: Mapping[str, Any]) -> None:
        self._is_filling = True
        for key, show in self._show.items():
            show(values[key])
        self._is_filling = False

    def _edited(self, key: str, value: Any) -> None:
        if not self._is_filling:
            self.edited.emit(key, value)


def _help(parameter: Parameter) -> str:
    has_bounds = parameter.kind in (int, float) and not parameter.choices
    bounds = tr("Allowed: {0}.").format(parameter.bounds) if has_bounds else ""
    default = tr("Default: {0}.").format(parameter.describe(parameter.default))
    return tooltip(f"{parameter.help} {bounds} {default}")


def _editor(parameter: Parameter, edited: Edited) -> Editor:
    if parameter.choices:
        combo = narrow(
            choice_box(
                ({None: parameter.unset} if parameter.unset else {}) | dict(parameter.choices)
            )
        )
        values = [None] * bool(parameter.unset) + list(parameter.choices)
        combo.currentIndexChanged.connect(lambda index: edited(values[index]))
        return combo, lambda value: combo.setCurrentIndex(values.index(value))
    if parameter.kind is bool:
        box = QCheckBox(parameter.label, toggled=edited)
        return box, box.setChecked
    if parameter.kind is datetime.date:
        date = DateBox(parameter)
        date.edited.connect(edited)
        return date, date.show_date
    if parameter.kind is str:
        return _text_editor(parameter, edited)
    return _number_editor(parameter, edited)


def _text_editor(parameter: Parameter, edited: Edited) -> Editor:
    line = QgsFilterLineEdit()
    line.setPlaceholderText(parameter.unset or parameter.default)
    for signal in (line.editingFinished, line.cleared):
        signal.connect(lambda: edited(line.text().strip() or parameter.default))

    def show(value: str | None) -> None:
        line.setText(value or "")
        line.setCursorPosition(0)

    return line, show


class _NumberBox(QgsDoubleSpinBox):
    def textFromValue(self, value: float) -> str:
        """Without trailing zeros, in the user's decimal mark."""
        return (
            f"{value:.{max(self.decimals(), 1)}f}".rstrip("0")
            .rstrip(".")
            .replace(".", self.locale().decimalPoint())
        )


def _number_editor(parameter: Parameter, edited: Edited) -> Editor:
    box = _NumberBox(keyboardTracking=False, minimumWidth=90)
    box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    box.setDecimals(
        0 if parameter.kind is int else _FLOW_DECIMALS if parameter.is_flow else _DECIMALS
    )
    finest = 10.0 ** -box.decimals()
    low, high = (
        parameter.minimum + finest * parameter.exclusive,
        parameter.maximum - finest * parameter.exclusive,
    )
    is_fraction = parameter.kind is float and (
        parameter.maximum <= 1 or 0 < (parameter.default or 0) < 1
    )
    box.setSingleStep(_STEPS.get(parameter.name, 0.01 if is_fraction else 1))
    # One notch below the range stands for "unset". The clear button goes back to the default.
    unset = low - finest
    box.setRange(unset if parameter.unset else low, high)
    box.setClearValue(unset if parameter.default is None else parameter.default, parameter.unset)
    box.valueChanged.connect(
        lambda value: edited(None if value < low - finest / 2 else parameter.kind(value))
    )
    return box, lambda value: box.setValue(unset if value is None else value)
