"""The one frozen, serialisable settings object that the panel, Processing and Python share."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...i18n import tr
from ..daily import units
from ..errors import SettingsError
from ..topics.catalogue import GROUPS, PARAMETERS

# Stored runs list only what differs from the defaults, so the defaults are part of the format.
FORMAT_VERSION = 1


def in_unit(values: Mapping[str, Any], old: str, new: str) -> dict[str, Any]:
    """Some settings, with those that are flows converted from one reporting unit to another."""
    return {
        # Twelve digits bring a flow back to itself after a round trip.
        key: float(f"{value * units.factor(old, new):.12g}")
        if PARAMETERS[key].is_flow and value is not None and old != new
        else value
        for key, value in values.items()
    }


def period_text(settings: Settings) -> str:
    start, end = settings["start"], settings["end"]
    if start and end and start.endswith("-01-01") and end.endswith("-12-31"):
        return start[:4] if start[:4] == end[:4] else f"{start[:4]} – {end[:4]}"
    if start and end:
        return f"{start} – {end}"
    if start or end:
        return (tr("From {0}") if start else tr("Until {0}")).format(start or end)
    return tr("Whole records")


class Settings:
    """The settings of an analysis, checked and frozen.

    Parameters
    ----------
    **values
        By the keys of docs/settings.md. The rest keep their defaults.

    Raises
    ------
    BaseflowError
        If a key is unknown, a value is out of bounds, or two values contradict each other.

    Examples
    --------
    >>> from baseflow_mapper import core
    >>> settings = core.Settings(method="eckhardt").replace(eckhardt_alpha=0.97)
    >>> settings["method"], settings["unit"]
    ('eckhardt', 'ft3/s')
    >>> core.Settings.from_json(settings.to_json()) == settings
    True
    """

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
        """A copy with some values changed."""
        return Settings(**self._changes | values)

    def to_json(self) -> str:
        """The text of a settings file, which lists every setting."""
        settings = {key: self[key] for key in PARAMETERS}
        return json.dumps({"format": FORMAT_VERSION, "settings": settings}, indent=2) + "\n"

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Settings:
        """Reads a settings file, such as the panel saves."""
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
