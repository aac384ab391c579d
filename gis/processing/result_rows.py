"""The rows of the output layer: the input's own fields, then ours."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsFeature, QgsFields

from ...core.declare.fields import RUN, SITE_NO
from ...core.run.batch import failed_attributes
from ...core.run.config import RunConfig
from ...core.topics.catalogue import FIELDS, fields_of, topics_on
from ...i18n import tr
from ..layers.features import gauge_of
from ..layers.schema import (
    SHAPEFILE_TEXT_BYTES,
    cut_to_width,
    has_results,
    qgs_field,
    qgs_fields,
    renamed_aside,
    result_names,
)
from ..layers.stored_configs import config_text


class ResultRows:
    def __init__(self, given: QgsFields, config: RunConfig, destination: str) -> None:
        self._config = config
        is_shapefile = destination.lower().endswith((".shp", ".dbf"))
        self._width = SHAPEFILE_TEXT_BYTES if is_shapefile else 0
        self._config_text = config_text(config, self._width, Path(destination))
        self._results: dict[int, list[Any]] = {}

        earlier = result_names(given) if has_results(given) else set()
        written = fields_of(topics_on(config.settings))
        clashing = (result_names(given) & written.keys()) - earlier
        site_no = given.lookupField(SITE_NO.name)
        # The user's site_no stays as it is, unless it is a number, which has no leading zero.
        if site_no >= 0 and given.at(site_no).isNumeric():
            clashing.add(SITE_NO.name)
        self._ours = [
            name for name in written if name != SITE_NO.name or site_no < 0 or name in clashing
        ]
        self._kept = [
            index for index, name in enumerate(given.names()) if name.lower() not in earlier
        ]

        copies = renamed_aside(given, clashing)
        self.notes = [
            tr("Your field '{0}' is kept as '{1}', since a result has its name.").format(
                old, new.name()
            )
            for old, new in zip(given.names(), copies, strict=True)
            if old != new.name()
        ]
        ours = [
            qgs_field(FIELDS[name], config.settings["unit"], is_shapefile) for name in self._ours
        ]
        self.fields = qgs_fields([*(copies[index] for index in self._kept), *ours])

    def keep(self, feature_id: int, attributes: dict[str, Any]) -> None:
        values = attributes | {RUN.name: self._config_text}
        self._results[feature_id] = [
            cut_to_width(values.get(name), self._width) for name in self._ours
        ]

    def row(self, feature: QgsFeature) -> list[Any]:
        if feature.id() not in self._results:
            reason = tr("The run was cancelled before this gauge. Run again.")
            self.keep(feature.id(), failed_attributes(gauge_of(feature, self._config).site, reason))
        own = feature.attributes()
        return [*(own[index] for index in self._kept), *self._results[feature.id()]]
