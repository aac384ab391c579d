"""Keeps each feature's RunConfig in its bf_run field, or beside a shapefile if it is too long."""

from __future__ import annotations

import hashlib
import re
from pathlib import Path

from qgis.core import QgsFeature, QgsProviderRegistry, QgsVectorLayer

from ...core.declare.fields import RUN
from ...core.errors import BaseflowError
from ...core.run.config import RunConfig
from ...i18n import tr
from .features import plain_request, value_of


def layer_file(layer: QgsVectorLayer) -> Path | None:
    path = (
        QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path")
    )
    return Path(path) if path else None


def config_text(config: RunConfig, width: int, file: Path | None) -> str:
    """The value for bf_run, in a field of `width` (0 for no limit)."""
    text = config.to_json()
    if not (0 < width < len(text) and file):
        return text
    digest = hashlib.sha256(text.encode()).hexdigest()[:12]
    try:
        _side_file(file, digest).write_text(text, encoding="utf-8")
    except OSError as error:
        problem = tr(
            "The settings cannot be saved beside {0}: {1}. Save the layer as a GeoPackage."
        )
        raise BaseflowError(problem.format(file.name, error.strerror)) from None
    return f"#{digest}"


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


def config_of(layer: QgsVectorLayer, feature: QgsFeature) -> RunConfig | None:
    text = value_of(feature, RUN.name)
    return parse_config(text, layer_file(layer)) if text else None


def first_config(layer: QgsVectorLayer) -> RunConfig | None:
    if layer.fields().lookupField(RUN.name) < 0:
        return None
    request = plain_request(layer.fields(), [RUN.name]).setFilterExpression(
        f'"{RUN.name}" IS NOT NULL'
    )
    return next(
        (config_of(layer, feature) for feature in layer.getFeatures(request.setLimit(1))), None
    )


def stored_configs(layer: QgsVectorLayer) -> list[RunConfig]:
    return [parse_config(text, layer_file(layer)) for text in distinct_texts(layer, RUN.name)]


def distinct_texts(layer: QgsVectorLayer, field: str) -> list[str]:
    index = layer.fields().lookupField(field)
    return (
        sorted(v for v in layer.uniqueValues(index) if isinstance(v, str) and v)
        if index >= 0
        else []
    )


def _side_file(file: Path, digest: str) -> Path:
    return file.with_name(f"baseflow-run-{digest}.json")
