"""The one frozen, serialisable settings object that the panel, Processing and Python share."""

from __future__ import annotations

import datetime
import json
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..i18n import tr
from . import antecedent, uncertainty
from .classes.parameters import CLASS_METHOD, SCHEMES, SHARED, check_order
from .errors import SettingsError
from .parameters import WATER_YEAR_START, Parameter
from .seasons import SEASONS, parse_seasons
from .separation.methods import METHOD, METHODS
from .units import CFS, FLOW_UNITS

# Stored runs list only what differs from the defaults, so the defaults are part of the format.
FORMAT_VERSION = 1


@dataclass(frozen=True)
class Group:
    """Parameters that belong together. A setting's key is the prefix and the parameter's name."""

    label: str
    prefix: str
    parameters: tuple[Parameter, ...]
    check: Callable[[dict[str, Any]], Any] | None = None

    @property
    def keyed(self) -> dict[str, Parameter]:
        return {self.prefix + parameter.name: parameter for parameter in self.parameters}


def _check_period(values: dict[str, Any]) -> None:
    if values["start"] and values["end"] and values["start"] > values["end"]:
        raise SettingsError(
            tr("The period starts ({start}) after it ends ({end}). Swap the dates.").format(
                **values
            )
        )


_MAIN = (
    METHOD,
    Parameter(
        "start",
        tr("From"),
        datetime.date,
        None,
        tr("The first day to use, as YYYY-MM-DD."),
        unset=tr("first day"),
    ),
    Parameter(
        "end",
        tr("To"),
        datetime.date,
        None,
        tr("The last day to use, as YYYY-MM-DD."),
        unset=tr("last day"),
    ),
    Parameter(
        "unit", tr("Report in"), str, CFS, tr("The unit of flows in results."), choices=FLOW_UNITS
    ),
    Parameter(
        "uncertainty",
        tr("Eckhardt uncertainty"),
        bool,
        False,
        tr("Adds a 95% interval for Eckhardt's BFI. Makes a run several times slower."),
    ),
)
_RECORD = (
    WATER_YEAR_START,
    SEASONS,
    Parameter(
        "fill_gap_days",
        tr("Fill gaps up to (days)"),
        int,
        0,
        tr("Gaps this short are bridged by a straight line and counted. 0 fills none."),
        0,
        30,
    ),
    Parameter(
        "approved_only",
        tr("Leave out provisional days"),
        bool,
        False,
        tr("Days that the agency may still revise count as missing."),
    ),
)

GROUPS = {
    "main": Group(tr("Period and method"), "", _MAIN, _check_period),
    "record": Group(
        tr("Years, seasons and gaps"), "", _RECORD, lambda v: parse_seasons(v["seasons"])
    ),
    **{
        name: Group(method.label, f"{name}_", method.parameters, method.check)
        for name, method in METHODS.items()
        if method.parameters
    },
    "uncertainty": Group(tr("Uncertainty"), "uncertainty_", uncertainty.PARAMETERS),
    "classes": Group(tr("Flow classes"), "", (CLASS_METHOD, *SHARED), check_order),
    **{
        name: Group(
            tr("Flow classes: {0}").format(scheme.label), f"{name}_", scheme.parameters, check_order
        )
        for name, scheme in SCHEMES.items()
    },
    "antecedent": Group(
        tr("Antecedent conditions"), "antecedent_", antecedent.PARAMETERS, antecedent.check_periods
    ),
}
PARAMETERS = {key: parameter for group in GROUPS.values() for key, parameter in group.keyed.items()}


class Settings:
    """Checked settings by key: `Settings(method="eckhardt", eckhardt_alpha=0.97)`."""

    _changes: dict[str, Any]

    def __init__(self, **values: Any) -> None:
        for key in values.keys() - PARAMETERS.keys():
            raise SettingsError(
                tr("There is no setting '{0}'. Check its spelling, or update the plugin.").format(
                    key
                )
            )
        checked = {key: PARAMETERS[key].check(values[key]) for key in PARAMETERS if key in values}
        changes = {key: value for key, value in checked.items() if value != PARAMETERS[key].default}
        object.__setattr__(self, "_changes", changes)
        for name, group in GROUPS.items():
            if group.check and changes.keys() & group.keyed.keys():
                group.check(self.group(name))

    def __getitem__(self, key: str) -> Any:
        return self._changes.get(key, PARAMETERS[key].default)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("Settings are frozen: use replace().")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Settings) and self._changes == other._changes

    def __hash__(self) -> int:
        return hash(tuple(self._changes.items()))

    def __repr__(self) -> str:
        return f"Settings({', '.join(f'{key}={value!r}' for key, value in self._changes.items())})"

    def changes(self) -> dict[str, Any]:
        """The settings that differ from their defaults."""
        return dict(self._changes)

    def group(self, name: str) -> dict[str, Any]:
        """One group's values by parameter name; empty for a method without parameters."""
        keyed = GROUPS[name].keyed if name in GROUPS else {}
        return {parameter.name: self[key] for key, parameter in keyed.items()}

    def replace(self, **values: Any) -> Settings:
        return Settings(**self._changes | values)

    def to_json(self) -> str:
        settings = {key: self[key] for key in PARAMETERS}
        return json.dumps({"format": FORMAT_VERSION, "settings": settings}, indent=2) + "\n"

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Settings:
        try:
            return cls.from_json(Path(path).read_bytes())
        except OSError as error:
            text = tr("The settings file {0} cannot be opened ({1}). Choose it again.")
            raise SettingsError(text.format(path, error.strerror)) from None

    @classmethod
    def from_json(cls, text: str | bytes) -> Settings:
        """Reads what `to_json` wrote, or the value of a layer's bf_run field."""
        try:
            stored = json.loads(text)
        except ValueError:
            stored = None
        if not (
            isinstance(stored, dict)
            and isinstance(stored.get("format"), int)
            and isinstance(stored.get("settings"), Mapping)
        ):
            raise SettingsError(
                tr("These are not Baseflow Mapper settings. Choose a file saved from the panel.")
            )
        if stored["format"] > FORMAT_VERSION:
            raise SettingsError(
                tr("These settings come from a newer Baseflow Mapper. Update the plugin.")
            )
        return cls(**stored["settings"])
