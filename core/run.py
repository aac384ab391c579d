"""All that is needed to repeat a run. Each analysed feature carries it in its bf_run field."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import Any

from .. import __version__
from ..i18n import tr
from .errors import SettingsError
from .settings import FORMAT_VERSION, Settings

USGS, FILES, TABLE, DEMO = "usgs", "files", "table", "demo"
SOURCE_LABELS = {
    USGS: tr("USGS"),
    FILES: tr("File or folder"),
    TABLE: tr("Table in the project"),
    DEMO: tr("Demo data"),
}
AREA_UNITS = {"mi2": "mi²", "km2": "km²"}


@dataclass(frozen=True)
class Run:
    settings: Settings = field(default_factory=Settings)
    site_field: str = "site_no"
    source: str = USGS
    path: str = ""  # of the file or folder, or the id of the table's layer
    file_options: dict[str, Any] = field(default_factory=dict)
    area_field: str = ""
    area_unit: str = "mi2"
    version: str = __version__

    def to_json(self) -> str:
        """Compact, to fit a shapefile's field where it can."""
        stored = vars(self) | {"settings": self.settings.changes()}
        stored["file_options"] = {name: value for name, value in self.file_options.items() if value}
        if not self.area_field:
            del stored["area_unit"]
        kept = {name: value for name, value in stored.items() if value or name == "settings"}
        return json.dumps({"format": FORMAT_VERSION} | kept, separators=(",", ":"), sort_keys=True)

    @classmethod
    def from_json(cls, text: str) -> Run:
        settings = Settings.from_json(text)
        stored = json.loads(text)
        stored["settings"] = settings
        run = cls(**{name: stored[name] for name in cls.__dataclass_fields__ if name in stored})
        if run.source not in SOURCE_LABELS:
            raise SettingsError(
                tr("The flow source '{0}' is not known. Update the plugin.").format(run.source)
            )
        return run
