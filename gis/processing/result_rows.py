"""The rows of the output layer: the input's own fields, then ours."""

from __future__ import annotations

from collections import Counter
from pathlib import Path
from typing import Any

from qgis.core import QgsFeature, QgsFields, QgsVectorLayer

from ...core.declare.fields import AGENCY, EXCLUDE, OK, RESULT_SITE, RUN, SITE_NO, STATUS
from ...core.declare.topic import Values
from ...core.run.batch import Failure, Gauge
from ...core.run.config import RunConfig
from ...core.sources.identity import agency_of, gauge_key, needs_naming
from ...core.topics.catalogue import FIELDS, fields_of, topics_on
from ...i18n import tr
from ..layers.aliases import shared_unit
from ..layers.contents import RowReader
from ..layers.failures import reason_to_keep
from ..layers.features import gauge_of, set_aside_for, value_of
from ..layers.schema import qgs_field, qgs_fields, renamed_aside
from ..layers.stored_configs import config_text
from ..output.formats import SHAPEFILE_TEXT_BYTES, is_shapefile, reserved_names
from .destinations import Destination

_CANCELLED = tr("The run was cancelled before this gauge. Run again.")


def _key(gauge: Gauge, config: RunConfig) -> str:
    return gauge_key(gauge.site, agency_of(gauge.agency, config.source))


class EarlierOutput:
    """The results in the file that the output is about to replace. Make it on the main thread."""

    def __init__(self, destination: Destination | None) -> None:
        self.by_site: dict[str, QgsFeature] = {}
        self.set_aside: dict[str, str] = {}  # the reasons, by site
        self.reader: RowReader | None = None
        if destination is None or not destination.exists():
            return
        if (layer := QgsVectorLayer(destination.source())).isValid():
            self.reader = RowReader(layer)
            for feature in layer.getFeatures() if self.reader.ours else ():
                row = self.reader.row(feature)
                if row.set_aside and row.config:
                    self.set_aside[_key(gauge_of(feature, row.config), row.config)] = row.set_aside
                if row.has_result and row.config and not row.outdated:
                    self.by_site[_key(gauge_of(feature, row.config), row.config)] = feature


class ResultRows:
    def __init__(
        self,
        given: QgsFields,
        earlier: RowReader,
        config: RunConfig,
        destination: Path | None,
        replaced_output: EarlierOutput,
    ) -> None:
        self.without_bfi, self.kept = Counter[str](), Counter[str]()  # gauges, by reason
        self.sources: set[str] = set()  # the values of bf_source
        self._config, self._earlier, self._destination = config, earlier, destination
        self._replaced_output = replaced_output
        self._is_shapefile = is_shapefile(destination)
        self._configs: dict[str, tuple[RunConfig | None, str]] = {}

        # The user's site_no stays as it is, unless it is a number, which has no leading zero.
        replaced = earlier.ours - ({SITE_NO.name} & {config.site_field.lower()})
        written = fields_of(topics_on(config.settings)).keys() | replaced
        replaced = replaced | {EXCLUDE.name}  # it is copied as it is, to the end
        theirs = {
            field.name().lower(): field for field in given if field.name().lower() not in replaced
        }
        self.keeps_site_no = SITE_NO.name in theirs and not theirs[SITE_NO.name].isNumeric()
        written -= {SITE_NO.name} if self.keeps_site_no else set()
        reserved = written | reserved_names(destination)

        self._adds_agency = needs_naming(config.source) and AGENCY.name not in theirs
        self._ours = [name for name in FIELDS if name in written]
        self._own = [i for i, name in enumerate(given.names()) if name.lower() in theirs]
        self._copies = renamed_aside(given, theirs.keys() & reserved)
        self.notes = [
            tr("Your field '{0}' is kept as '{1}', since the output needs its name.").format(
                old, new.name()
            )
            for old, new in zip(given.names(), self._copies, strict=True)
            if old != new.name()
        ]

    def fields(self) -> QgsFields:
        """Call this after `row`, since rows that were kept may be in another unit."""
        unit = shared_unit([config for config, _ in self._configs.values() if config])
        declared = (*map(FIELDS.__getitem__, self._ours), EXCLUDE)
        ours = [qgs_field(field, unit, self._is_shapefile) for field in declared]
        agency = [qgs_field(AGENCY, unit, self._is_shapefile)] * self._adds_agency
        return qgs_fields([*(self._copies[index] for index in self._own), *agency, *ours])

    def row(self, feature: QgsFeature, outcomes: dict[Gauge, Values | Failure]) -> list[Any]:
        gauge = gauge_of(feature, self._config)
        outcome = outcomes.get(gauge) or Failure(gauge.site, _CANCELLED)
        if kept := self._kept_result(feature, gauge, outcome):
            values = {SITE_NO.name: gauge.site} | kept
        else:
            values = dict(outcome.attributes if isinstance(outcome, Failure) else outcome)
            values |= {RUN.name: self._run_text("", self._earlier), RESULT_SITE.name: gauge.site}
            if values[STATUS.name] != OK:
                self.without_bfi[str(values[STATUS.name])] += 1
        self.sources.add(str(values.get("bf_source") or ""))
        own = feature.attributes()
        reason = set_aside_for(feature) or self._replaced_output.set_aside.get(
            _key(gauge, self._config)
        )
        agency = [self._config.source] * self._adds_agency
        return [*(own[index] for index in self._own), *agency, *map(values.get, self._ours), reason]

    def _kept_result(
        self, feature: QgsFeature, gauge: Gauge, outcome: Values | Failure
    ) -> Values | None:
        """The input's result, or else the replaced output's, where `outcome` may not replace it."""
        output = self._replaced_output
        for reader, held in (
            (self._earlier, feature),
            (output.reader, output.by_site.get(_key(gauge, self._config))),
        ):
            if not (reader and reader.ours) or held is None:
                continue
            if reason := reason_to_keep(held, gauge, outcome, self._config, reader.configs):
                self.kept[reason] += 1
                values = {name: value_of(held, name) for name in reader.ours}
                return values | {RUN.name: self._run_text(values.get(RUN.name) or "?", reader)}
        return None

    def _run_text(self, earlier: str, reader: RowReader) -> str:
        """The output's bf_run for an earlier row's, or for "" this run's."""
        if earlier not in self._configs:
            parser, config = reader.configs, self._config
            if earlier and not parser.if_readable(earlier):
                self._configs[earlier] = None, earlier
            else:
                config = parser.as_stored(earlier) if earlier else config
                width = SHAPEFILE_TEXT_BYTES if self._is_shapefile else 0
                self._configs[earlier] = config, config_text(config, width, self._destination)
        return self._configs[earlier][1]
