"""All that is needed to repeat a run. Each analysed feature carries it in its bf_run field."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import Any

from ... import __version__
from ...i18n import tr
from ..errors import SettingsError
from ..sources.catalogue import DEFAULT_SOURCE, SOURCES
from ..sources.kind import SourceKind
from .settings import FORMAT_VERSION, Settings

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

    @property
    def source_kind(self) -> SourceKind:
        return SOURCES[self.source]

    def to_json(self) -> str:
        """Compact, to fit a shapefile's field where it can."""
        stored = vars(self) | {"settings": self.settings.changes()}
        stored["file_options"] = {name: value for name, value in self.file_options.items() if value}
        if not self.area_field:
            del stored["area_unit"]
        kept = {name: value for name, value in stored.items() if value or name == "settings"}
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
