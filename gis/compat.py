"""Every difference between QGIS 3.22 and 4.x."""

from __future__ import annotations

import datetime
import html
from typing import Any

from qgis.core import (
    NULL,
    Qgis,
    QgsApplication,
    QgsAttributeEditorContainer,
    QgsField,
    QgsMessageLog,
    QgsProject,
    QgsRuleBasedRenderer,
    QgsSymbol,
    QgsTask,
    QgsTextFormat,
)
from qgis.PyQt import QtCore

if Qgis.QGIS_VERSION_INT >= 33800:
    _types = QtCore.QMetaType.Type
    _FIELD_TYPES = {
        str: _types.QString,
        int: _types.Int,
        float: _types.Double,
        datetime.date: _types.QDate,
    }
else:
    _types = QtCore.QVariant
    _FIELD_TYPES = {
        str: _types.String,
        int: _types.Int,
        float: _types.Double,
        datetime.date: _types.Date,
    }


def new_field(name: str, kind: type) -> QgsField:
    return QgsField(name, _FIELD_TYPES[kind])


def kind_of(field: QgsField) -> type:
    """int, float or str; dates and the rest count as text."""
    if not field.isNumeric():
        return str
    return float if field.type() == _FIELD_TYPES[float] else int


def python_value(value: Any) -> Any:
    """None for NULL, which is a QVariant under Qt 5, and ISO text for dates and times."""
    if isinstance(value, str | int | float):
        return value
    if value is None or value == NULL:
        return None
    if isinstance(value, QtCore.QDate | QtCore.QDateTime | QtCore.QTime):
        return value.toString(QtCore.Qt.DateFormat.ISODate) or None
    return value


def log(text: str, level: Any) -> None:
    """Shows `text` as it is. The log read its messages as HTML before 3.40.6 and 3.42.2."""
    version = Qgis.QGIS_VERSION_INT
    if version < 34006 or 34100 <= version < 34202:
        text = html.escape(text, quote=False)
    QgsMessageLog.logMessage(text, "Baseflow Mapper", level, level == Qgis.MessageLevel.Critical)


def task_flags(quiet: bool) -> Any:
    """Quiet tasks stay out of the task list, where this QGIS allows that."""
    flags = QgsTask.Flag.CanCancel
    for name in ("CancelWithoutPrompt", "Hidden", "Silent") if quiet else ():
        flags |= getattr(QgsTask.Flag, name, QgsTask.Flag.CanCancel)
    return flags


def set_label_font(label: Any, text_format: QgsTextFormat) -> None:
    """Of a layout's label, which took a plain font before 3.24."""
    if hasattr(label, "setTextFormat"):
        label.setTextFormat(text_format)
    else:
        label.setFont(text_format.toQFont())
        label.setFontColor(text_format.color())


def set_legend_font(legend: Any, part: Any, text_format: QgsTextFormat) -> None:
    """Of a layout's legend, which took a plain font before 3.30."""
    if hasattr(legend.rstyle(part), "setTextFormat"):
        legend.rstyle(part).setTextFormat(text_format)
    else:
        legend.setStyleFont(part, text_format.toQFont())


def chosen_fields(algorithm: Any, values: dict[str, Any], name: str, context: Any) -> list[str]:
    """Of a Processing parameter for several fields."""
    read = getattr(algorithm, "parameterAsStrings", None) or algorithm.parameterAsFields
    return [field for text in read(values, name, context) for field in text.split(";") if field]


def new_rule(symbol: QgsSymbol | None = None, test: str = "", label: str = "") -> Any:
    """A renderer's rule that QGIS may delete at any time.

    In 3.22, one made by Python writes to freed memory if its wrapper outlives it. A clone does not.
    """
    return QgsRuleBasedRenderer.Rule(symbol, 0, 0, test, label).clone()


def close_files_before_gdal_ends() -> None:
    """The qgis_process of 3.22 closes the files that a map has drawn too late, and crashes."""
    if Qgis.QGIS_VERSION_INT < 34000 and QgsApplication.platform() == "qgis_process":
        deletions = QtCore.QEvent.Type.DeferredDelete
        QgsProject.instance().destroyed.connect(
            lambda: QtCore.QCoreApplication.sendPostedEvents(None, deletions)
        )


def new_form_tab(heading: str, parent: Any) -> Any:
    """For an attribute form. Its kind was a yes or no before 3.32."""
    tab = QgsAttributeEditorContainer(heading, parent)
    if hasattr(tab, "setType"):
        tab.setType(Qgis.AttributeEditorContainerType.Tab)
    else:
        tab.setIsGroupBox(False)
    return tab
