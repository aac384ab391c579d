"""Keeps each feature's RunConfig in its bf_run field, or beside a shapefile if it is too long."""

from __future__ import annotations

import hashlib
import re
from collections import Counter
from contextlib import suppress
from pathlib import Path

from qgis.core import QgsFeature, QgsProject, QgsVectorLayer

from ...core.declare.fields import EXCLUDE, OK, RUN
from ...core.errors import BaseflowError
from ...core.run.config import RunConfig
from ...i18n import tr
from ..output.open_layers import layer_file
from ..output.writer import write_text
from .features import having, plain_request, set_aside_for, value_of
from .flow_paths import relocated

# Any one of them will do, since the user may have deleted the others.
SIGNS_OF_A_RESULT = ("bf_status", "bfi_method", "bf_hash")


def config_text(config: RunConfig, width: int, file: Path | None) -> str:
    """The value for bf_run, in a field of `width` (0 for no limit)."""
    text = config.to_json()
    if not (0 < width < len(text) and file):
        return text
    side_file = _side_file(file, digest(text))
    if not (side_file.is_file() and side_file.read_bytes() == text.encode()):
        write_text(side_file, text)
    return f"#{digest(text)}"


def parse_config(text: str, file: Path | None) -> RunConfig:
    if file and re.fullmatch("#[0-9a-f]{12}", text):
        side_file = _side_file(file, text[1:])
        if not side_file.is_file():
            problem = tr(
                "The settings file {0} is missing. Put it back beside the layer, or run again."
            )
            raise BaseflowError(problem.format(side_file.name))
        text = side_file.read_text(encoding="utf-8")
    return RunConfig.from_json(text)


class ConfigParser:
    """Reads the bf_run values of one layer. Make it on the main thread; a task can then use it."""

    def __init__(self, layer: QgsVectorLayer) -> None:
        self._file = layer_file(layer)
        self._project_folder = QgsProject.instance().absolutePath()
        self._known: dict[str, RunConfig | None] = {}

    def as_stored(self, text: str) -> RunConfig:
        """Raises BaseflowError if it cannot be read."""
        return parse_config(text, self._file)

    def for_use(self, text: str) -> RunConfig:
        """With its flow files where they are now. Raises BaseflowError if it cannot be read."""
        return relocated(self.as_stored(text), self._project_folder)

    def if_readable(self, text: str | None) -> RunConfig | None:
        if text and text not in self._known:
            self._known[text] = None
            with suppress(BaseflowError):
                self._known[text] = self.for_use(text)
        return self._known.get(text or "")


def stored_texts(layer: QgsVectorLayer, in_use: bool = False) -> list[str]:
    """The bf_run values of the results, commonest first; or without results, of the failures.

    With `in_use`, gauges that are set aside count only if there are no others.
    """
    fields = layer.fields()
    index = fields.lookupField(RUN.name)
    if index < 0:
        return []
    # QGIS's own list is quicker, but in an edit session it still holds the replaced values.
    is_plain = not layer.isModified() and fields.at(index).typeName() != "JSON"
    if is_plain and len(distinct := layer.uniqueValues(index, 2)) < 2:
        return [text for text in distinct if isinstance(text, str) and text]
    results, aside, failures = Counter[str](), Counter[str](), Counter[str]()
    names = (RUN.name, EXCLUDE.name, *SIGNS_OF_A_RESULT)
    request = having(plain_request(fields, names), RUN.name, layer.isEditable())
    for feature in layer.getFeatures(request):
        if isinstance(text := value_of(feature, RUN.name), str) and text:
            counted = aside if in_use and set_aside_for(feature) else results
            (counted if has_result(feature) else failures)[text] += 1
    return [text for text, _ in (results or aside or failures).most_common()]


def stored_configs(layer: QgsVectorLayer, in_use: bool = False) -> list[RunConfig]:
    """Those that can be read, the commonest first."""
    parser = ConfigParser(layer)
    return [config for text in stored_texts(layer, in_use) if (config := parser.if_readable(text))]


def area_fields(layer: QgsVectorLayer) -> list[str]:
    """Those that its runs took their drainage areas from."""
    return [config.area_field for config in stored_configs(layer) if config.area_field]


def has_result(feature: QgsFeature) -> bool:
    """Whether flows were analysed for this row, whether or not they gave a BFI."""
    status, *others = (value_of(feature, name) for name in SIGNS_OF_A_RESULT)
    return bool(status == OK or (value_of(feature, RUN.name) and any(others)))


def digest(*texts: str) -> str:
    return hashlib.sha256("".join(texts).encode()).hexdigest()[:12]


def _side_file(file: Path, name: str) -> Path:
    return file.with_name(f"baseflow-run-{name}.json")
