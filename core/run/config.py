"""All that is needed to repeat a run. Each analysed feature carries it in its bf_run field."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import Any

from ... import __version__
from ...i18n import tr
from ..errors import SettingsError
from ..sources.catalogue import DEFAULT_SOURCE, SOURCES
from ..sources.kind import Place, SourceKind
from ..topics.catalogue import PARAMETERS, setting_text
from .settings import FORMAT_VERSION, Settings, period_text

AREA_UNITS = {"mi2": "mi²", "km2": "km²"}


@dataclass(frozen=True)
class RunConfig:
    settings: Settings = field(default_factory=Settings)
    site_field: str = "site_no"
    source: str = DEFAULT_SOURCE.name
    path: str = ""  # of the file or folder, or the id of the table's layer
    file_options: dict[str, Any] = field(default_factory=dict)
    area_field: str = ""
    area_unit: str = "mi2"
    version: str = __version__
    # How many of the path's last parts lay within the project's folder; −1 if it lay outside.
    depth_in_project: int | None = field(default=None, compare=False)

    @property
    def source_kind(self) -> SourceKind:
        return SOURCES[self.source]

    def differences_from(self, other: RunConfig) -> list[str]:
        """In words, what this has in place of `other`'s. Empty if both give the same results."""
        mine, theirs = self._essentials(), other._essentials()
        return [text for key, (value, text) in mine.items() if value != theirs[key][0]]

    def _essentials(self) -> dict[str, tuple[Any, str]]:
        """All that bears on a result: each value, and how to say it."""
        area = f"{self.area_field} ({AREA_UNITS.get(self.area_unit)})" if self.area_field else ""
        path = self.path if self.source_kind.place else ""
        options = {name: value for name, value in self.file_options.items() if value and path}
        listed = ", ".join(f"{name} = {value}" for name, value in options.items())
        settings, period = self.settings, period_text(self.settings)
        others = (key for key in PARAMETERS if key not in ("start", "end"))
        return {
            "period": (period, tr("Period: {0}").format(period)),
            **{key: (settings[key], setting_text(key, settings[key])) for key in others},
            "source": ((self.source, path), tr("Flows: {0}").format(self._source_text())),
            "file options": (options, tr("File options: {0}").format(listed or tr("none"))),
            "site field": (self.site_field, tr("Site field: {0}").format(self.site_field)),
            "area": (area, tr("Area field: {0}").format(area or tr("none"))),
        }

    def _source_text(self) -> str:
        return self.path if self.source_kind.place is Place.PATH else self.source_kind.label

    def to_json(self) -> str:
        """Compact, to fit a shapefile's field where it can."""
        stored = vars(self) | {"settings": self.settings.changes()}
        stored["file_options"] = {name: value for name, value in self.file_options.items() if value}
        if not self.area_field:
            del stored["area_unit"]
        kept = {
            name: value
            for name, value in stored.items()
            if value or name == "settings" or value == 0
        }
        return json.dumps({"format": FORMAT_VERSION} | kept, separators=(",", ":"), sort_keys=True)

    @classmethod
    def from_json(cls, text: str) -> RunConfig:
        settings = Settings.from_json(text)
        stored = json.loads(text)
        stored["settings"] = settings
        config = cls(**{name: stored[name] for name in cls.__dataclass_fields__ if name in stored})
        if config.source not in SOURCES:
            raise SettingsError(
                tr("The flow source '{0}' is not known. Update the plugin.").format(config.source)
            )
        return config
