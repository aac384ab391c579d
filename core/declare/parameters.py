"""Parameter declarations, from which forms, Processing and validation are all made."""

from __future__ import annotations

import datetime
import math
import numbers
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NoReturn

import numpy as np

from ...i18n import tr
from ..daily.units import FLOW_UNITS
from ..errors import SettingsError


@dataclass(frozen=True)
class Parameter:
    """One setting, or one option of a file."""

    name: str
    label: str
    kind: type  # bool, int, float, str or datetime.date
    default: Any
    help: str
    minimum: float = 0
    maximum: float = 1e12
    exclusive: bool = False  # the bounds themselves are not allowed
    # Processing stores a choice by its position: add new ones at the end.
    choices: Mapping[Any, str] = field(default_factory=dict)
    unset: str = ""  # what None stands for, where None is allowed
    is_flow: bool = False  # in the reporting unit, so it is converted when that changes
    day_of_bare_year: str = "01-01"  # what a date that is only a year stands for

    def check(self, value: Any) -> Any:
        """`value` as a plain Python value, or an error that names the parameter."""
        if value is None and self.unset:
            return None
        if self.choices:
            for choice in self.choices:
                if isinstance(value, str | numbers.Real) and value == choice:
                    return choice
            self._refuse(value, tr("one of {0}").format(", ".join(map(str, self.choices))))
        if self.kind is bool:
            if not isinstance(value, bool | np.bool_):
                self._refuse(value, tr("true or false"))
            return bool(value)
        if self.kind is datetime.date:
            return self._check_date(value)
        if self.kind is str:
            if not isinstance(value, str):
                self._refuse(value, tr("text"))
            return value
        return self._check_number(value)

    @property
    def bounds(self) -> str:
        if self.maximum >= 1e12:
            return tr("{0:g} or more").format(self.minimum)
        text = tr("above {0:g} and below {1:g}") if self.exclusive else tr("from {0:g} to {1:g}")
        return text.format(self.minimum, self.maximum)

    def describe(self, value: Any) -> str:
        if value is None:
            return self.unset
        if self.kind is bool:
            return tr("yes") if value else tr("no")
        return self.choices.get(value) or (f"{value:g}" if self.kind is float else str(value))

    def _check_date(self, value: Any) -> str:
        text = str(value).strip()
        if len(text) == 4 and text.isdecimal():
            text = f"{text}-{self.day_of_bare_year}"
        try:
            return datetime.date.fromisoformat(text[:10]).isoformat()
        except ValueError:
            self._refuse(value, tr("a date such as 1990-10-01, or a year"))

    def _check_number(self, value: Any) -> Any:
        wanted = tr("a whole number {0}") if self.kind is int else tr("a number {0}")
        if (
            isinstance(value, bool)
            or not isinstance(value, numbers.Real)
            or not self.minimum <= float(value) <= self.maximum
            or (self.exclusive and value in (self.minimum, self.maximum))
            or (self.kind is int and value != math.floor(value))
        ):
            self._refuse(value, wanted.format(self.bounds))
        return self.kind(value)

    def _refuse(self, value: Any, wanted: str) -> NoReturn:
        raise SettingsError(
            tr("{label} ({name}) must be {wanted}, not {value!r}.").format(
                label=self.label, name=self.name, wanted=wanted, value=value
            )
        ) from None


@dataclass(frozen=True)
class Group:
    """Parameters that belong together. A setting's key is the prefix and the parameter's name."""

    label: str
    prefix: str
    parameters: tuple[Parameter, ...]
    check: Callable[[dict[str, Any]], Any] | None = None  # for rules across parameters

    @property
    def keyed(self) -> dict[str, Parameter]:
        return {self.prefix + parameter.name: parameter for parameter in self.parameters}


def in_brackets(parameters: Mapping[str, Parameter], values: Any) -> str:
    """Lists parameters with their values, as in " (Turning factor: 0.9; Blocks: Continuous)"."""
    unit = " " + FLOW_UNITS[values["unit"]]
    parts = [
        f"{p.label}: {p.describe(values[key])}{unit * p.is_flow}" for key, p in parameters.items()
    ]
    return f" ({'; '.join(parts)})" if parts else ""


def fraction(name: str, label: str, default: float | None, help: str, unset: str = "") -> Parameter:
    """A number above 0 and below 1."""
    return Parameter(name, label, float, default, help, 0, 1, exclusive=True, unset=unset)


def resolve(declared: Iterable[Parameter], given: Mapping[str, Any]) -> dict[str, Any]:
    """Every declared parameter, checked, with defaults for those not given."""
    known = {parameter.name: parameter for parameter in declared}
    for name in given.keys() - known.keys():
        raise SettingsError(
            tr("There is no parameter '{name}' here. The parameters are: {known}.").format(
                name=name, known=", ".join(known)
            )
        )
    return {
        name: parameter.check(given[name]) if name in given else parameter.default
        for name, parameter in known.items()
    }


MONTHS = dict(
    enumerate(
        tr(
            "January February March April May June July August September October November December"
        ).split(),
        start=1,
    )
)

WATER_YEAR_START = Parameter(
    "water_year_start",
    tr("Water year starts in"),
    int,
    10,
    tr("A water year is named for the calendar year in which it ends."),
    choices=MONTHS,
)
