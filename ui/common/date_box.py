"""A date that can be typed, given as a bare year, picked from a calendar, or left open."""

from __future__ import annotations

from contextlib import suppress

from qgis.PyQt.QtCore import QDate, QPoint, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QCalendarWidget, QLineEdit, QMenu, QWidgetAction

from ...core.declare.parameters import Parameter
from ...core.errors import SettingsError
from ...i18n import tr
from .widgets import add_action, qgis_icon

_BUTTON_AND_MARGINS = 34  # pixels


class DateBox(QLineEdit):
    edited = pyqtSignal(object)  # a date as text, None, or what was typed if it is no date

    def __init__(self, parameter: Parameter) -> None:
        super().__init__(placeholderText=parameter.unset)
        self._parameter = parameter
        self.calendar: QCalendarWidget | None = None
        self.calendar_action = self.addAction(
            qgis_icon("mIconFieldDate"), QLineEdit.ActionPosition.TrailingPosition
        )
        self.calendar_action.setToolTip(tr("Choose from a calendar"))
        self.calendar_action.triggered.connect(self._open_calendar)
        self.editingFinished.connect(self._finish)
        self.setMinimumWidth(
            self.fontMetrics().horizontalAdvance("0000-00-00") + _BUTTON_AND_MARGINS
        )

    def show_date(self, date: str | None) -> None:
        self.setText(date or "")
        self.setCursorPosition(0)

    def _finish(self) -> None:
        """A year is shown as the day that it stands for."""
        date = self.text().strip() or None
        with suppress(SettingsError):  # the form says what is wrong
            date = self._parameter.check(date)
        self.show_date(date)
        self.edited.emit(date)

    def _open_calendar(self) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.calendar = QCalendarWidget()
        self.calendar.setVerticalHeaderFormat(QCalendarWidget.VerticalHeaderFormat.NoVerticalHeader)
        self.calendar.setSelectedDate(QDate.fromString(self.text(), Qt.DateFormat.ISODate))

        def pick(date: QDate) -> None:
            self.setText(date.toString(Qt.DateFormat.ISODate))
            self._finish()
            menu.close()

        self.calendar.clicked.connect(pick)
        self.calendar.activated.connect(pick)
        holder = QWidgetAction(menu)
        holder.setDefaultWidget(self.calendar)
        menu.addAction(holder)
        add_action(
            menu, tr("The record's {0}").format(self._parameter.unset), lambda: pick(QDate())
        )
        menu.popup(self.mapToGlobal(QPoint(0, self.height())))
