"""The user's answers to what a file leaves open, and the error that asks for one."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ....i18n import tr
from ...daily.units import FLOW_UNITS
from ...declare.parameters import MONTHS, Parameter, resolve
from ...errors import BaseflowError

EVERY_COLUMN, NO_COLUMN = "*", "-"
_FROM_FILE = tr("from the file")


def _choice(name: str, label: str, text: str, choices: Mapping[str, str], unset: str) -> Parameter:
    return Parameter(name, label, str, None, text, choices=choices, unset=unset)


def _text(name: str, label: str, text: str, unset: str = _FROM_FILE) -> Parameter:
    return Parameter(name, label, str, None, text, unset=unset)


OPTIONS = {
    option.name: option
    for option in (
        _choice(
            "unit", tr("Flow unit"), tr("Used where a file states none."), FLOW_UNITS, _FROM_FILE
        ),
        _choice(
            "date_order",
            tr("Date order"),
            tr("For dates such as 01/02/2024."),
            {"dmy": tr("Day first"), "mdy": tr("Month first"), "ymd": tr("Year first")},
            _FROM_FILE,
        ),
        _choice(
            "decimal",
            tr("Decimal mark"),
            tr("For numbers such as 1,234."),
            {"point": tr("Point"), "comma": tr("Comma")},
            _FROM_FILE,
        ),
        _text("date_column", tr("Date column"), tr("Its heading, or its number counted from 1.")),
        _text(
            "site_column",
            tr("Site column"),
            tr("Its heading, or its number counted from 1; - if the table is of one gauge."),
        ),
        _text(
            "flow_column",
            tr("Flow column"),
            tr("Its heading, or its number counted from 1; * if every column is a gauge."),
        ),
        _choice(
            "duplicates",
            tr("Two flows for a date"),
            tr("A date that is given twice with the same flow needs no rule."),
            {
                "first": tr("Keep the first"),
                "last": tr("Keep the last"),
                "mean": tr("Take their mean"),
                "missing": tr("Leave the day out"),
            },
            tr("ask"),
        ),
        _choice(
            "sub_daily",
            tr("Sub-daily readings"),
            tr(
                "Each is weighed by its time. A day that they cover under 80% of counts as missing."
            ),
            {"mean": tr("Take daily means")},
            tr("ask"),
        ),
        _text(
            "missing",
            tr("Missing-value markers"),
            tr("Further markers, separated by semicolons."),
            tr("the usual"),
        ),
        _text("sheet", tr("Sheet"), tr("The name of one sheet of a workbook."), tr("every sheet")),
        Parameter(
            "year_start",
            tr("Water years start in"),
            int,
            None,
            tr("For a column of water years, each named for the year in which it ends."),
            choices=MONTHS,
            unset=_FROM_FILE,
        ),
        _text("encoding", tr("Encoding"), tr("Such as cp1250 or shift_jis.")),
    )
}

Options = dict[str, Any]


def checked_options(given: Mapping[str, Any]) -> Options:
    return resolve(OPTIONS.values(), given)


class FileError(BaseflowError):
    """A file cannot be read as daily flows."""


class NoFlowsError(FileError):
    """A file or sheet holds something else, which is no fault in a folder or workbook."""


class UnknownQuantityError(NoFlowsError):
    """The file names what it holds, in words known neither as flow nor as anything else."""


class AmbiguousFileError(FileError):
    """A file can be read in more than one way, and `option` decides."""

    def __init__(self, problem: str, option: str) -> None:
        self.problem, self.option = problem, option
        declared = OPTIONS[option]
        remedy = tr("Set '{label}' ({name}) in the file options.").format(
            label=declared.label,
            name=option
            + (
                ": " + ", ".join(declared.choices)
                if declared.kind is str and declared.choices
                else ""
            ),
        )
        super().__init__(f"{problem} {remedy}")

    def __reduce__(self) -> tuple[type, tuple[str, str]]:
        return type(self), (self.problem, self.option)
