"""baseflow:analysegauges."""

from __future__ import annotations

from collections import Counter
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterVectorLayer,
    QgsVectorLayer,
)

from ...core.declare.fields import OK
from ...core.declare.tables import Table
from ...core.errors import BaseflowError, CancelledError
from ...core.run.batch import Gauge, analyse_gauges
from ...core.run.config import AREA_UNITS, RunConfig
from ...core.run.settings import Settings
from ...core.sources.catalogue import DEFAULT_SOURCE
from ...core.sources.files.kinds import FILES, TABLE
from ...core.sources.files.options import OPTIONS
from ...core.topics.catalogue import GROUPS, PARAMETERS, TABLES, table_for, topics_on
from ...i18n import tr
from ..flow_sources import reader_for_run
from ..layers.features import read_gauges
from ..layers.result_writer import label_fields
from ..layers.schema import qgs_field, qgs_fields
from ..styles import style_after_run
from . import parameters
from .base import Algorithm, Output, Values, monitor_of, plain_errors
from .result_rows import ResultRows


class AnalyseGauges(Algorithm):
    def name(self) -> str:
        return "analysegauges"

    def displayName(self) -> str:
        return tr("Analyse gauges")

    def shortHelpString(self) -> str:
        return tr(
            "Separates baseflow and classes the days at each gauge, and copies the layer with the "
            "results as attributes. A gauge that fails gets NULLs and a reason in bf_status.\n\n"
            "Flows come from USGS, unless you give a folder, a file or a table; those are matched "
            "to gauges by the site id in their content or name.\n\nA settings file saved from the "
            "panel supplies every setting that you leave at its default here. The tables are "
            "optional."
        )

    def initAlgorithm(self, config: Any = None) -> None:
        table, folder = (
            QgsProcessing.SourceType.TypeVector,
            QgsProcessingParameterFile.Behavior.Folder,
        )
        for parameter in (
            QgsProcessingParameterFeatureSource("INPUT", tr("Gauges"), [table]),
            QgsProcessingParameterField(
                "SITE_FIELD", tr("Site field"), "site_no", "INPUT", optional=True
            ),
        ):
            self.addParameter(parameter)
        self._add_settings("main")
        for parameter in (
            QgsProcessingParameterFile(
                "FLOW_FOLDER", tr("Folder of flow files"), folder, optional=True
            ),
            QgsProcessingParameterFile("FLOW_FILE", tr("Flow file"), optional=True),
            QgsProcessingParameterVectorLayer(
                "FLOW_TABLE", tr("Table of flows"), [table], optional=True
            ),
            QgsProcessingParameterField(
                "AREA_FIELD", tr("Drainage area field"), None, "INPUT", optional=True
            ),
            QgsProcessingParameterEnum(
                "AREA_UNIT", tr("Drainage area unit"), list(AREA_UNITS.values()), False, 0
            ),
            QgsProcessingParameterFile(
                "SETTINGS", tr("Settings file"), extension="json", optional=True
            ),
            QgsProcessingParameterBoolean(
                "REFRESH", tr("Download again, ignoring the cache"), False
            ),
        ):
            self.addParameter(parameter)
        for name in GROUPS:
            if name != "main":
                self._add_settings(name)
        for name, option in OPTIONS.items():
            label = tr("Files: {0}").format(option.label)
            self.addParameter(
                parameters.definition(f"FILE_{name.upper()}", option, label, name != "unit")
            )
        self.addParameter(QgsProcessingParameterFeatureSink("OUTPUT", tr("Gauges with baseflow")))
        for name, declared in TABLES.items():
            self.addParameter(
                QgsProcessingParameterFeatureSink(
                    name.upper(), declared.label, table, None, True, False
                )
            )
        self.addOutput(QgsProcessingOutputNumber("FAILED", tr("Gauges without a BFI")))

    def _add_settings(self, name: str) -> None:
        group = GROUPS[name]
        for key, setting in group.keyed.items():
            label = f"{group.label}: {setting.label}" if group.prefix else setting.label
            self.addParameter(parameters.definition(key.upper(), setting, label, name != "main"))

    def prepareAlgorithm(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        table = self.parameterAsVectorLayer(values, "FLOW_TABLE", context)
        self._problem = None
        try:
            self._config = self._read_config(values, context, table)
            self._reader = reader_for_run(
                self._config, self.parameterAsBoolean(values, "REFRESH", context), table
            )
        except BaseflowError as error:
            self._problem = error  # QGIS would reduce an error raised here to "could not prepare"
        return True

    def processAlgorithm(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        with plain_errors(), ExitStack() as outputs:
            if self._problem:
                raise self._problem
            layer = self.parameterAsSource(values, "INPUT", context)
            if layer is None:
                raise BaseflowError(self.invalidSourceError(values, "INPUT"))
            gauges = read_gauges(layer, layer.fields(), self._config)
            rows = ResultRows(
                layer.fields(), self._config, self.parameterAsOutputLayer(values, "OUTPUT", context)
            )
            for note in rows.notes:
                feedback.pushWarning(note)

            tables = {}
            for name in TABLES:
                if values.get(name.upper()):
                    table = self._table(name)
                    fields = qgs_fields(
                        qgs_field(field, self._config.settings["unit"])
                        for field in table.long_fields
                    )
                    tables[name] = outputs.enter_context(
                        self.output(values, name.upper(), context, fields)
                    )
            reasons = self._analyse(gauges, rows, tables, feedback)
            # Tables are closed first, since they may share a GeoPackage with the gauges.
            outputs.close()

            for reason, count in reasons.most_common(20):
                feedback.pushWarning(tr("{0} gauge(s): {1}").format(count, reason))
            with self.output(
                values, "OUTPUT", context, rows.fields, layer.wkbType(), layer.sourceCrs()
            ) as output:
                for feature in layer.getFeatures(
                    QgsFeatureRequest(),
                    QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks,
                ):
                    output.add(rows.row(feature), feature)
                output.when_loaded(context, _present)
        made = {name.upper(): table.destination for name, table in tables.items()}
        return made | {"OUTPUT": output.destination, "FAILED": sum(reasons.values())}

    def _analyse(
        self,
        gauges: list[Gauge],
        rows: ResultRows,
        tables: dict[str, Output],
        feedback: QgsProcessingFeedback,
    ) -> Counter[str]:
        monitor, reasons, tabled = monitor_of(feedback), Counter[str](), set()
        with suppress(CancelledError):
            for done, (gauge, attributes, analysis) in enumerate(
                analyse_gauges(gauges, self._reader, self._config.settings, monitor), start=1
            ):
                rows.keep(gauge.feature_id, attributes)
                site, status = attributes["site_no"], attributes["bf_status"]
                if status != OK:
                    reasons[status] += 1
                if analysis and site not in tabled:
                    tabled.add(site)
                    for name, output in tables.items():
                        for row in self._table(name).rows(analysis, site, monitor.checkpoint):
                            output.add(row)
                monitor.progress(100 * done / len(gauges))
        return reasons

    def _table(self, name: str) -> Table:
        return table_for(name, topics_on(self._config.settings))

    def _read_config(
        self, values: Values, context: QgsProcessingContext, table: QgsVectorLayer | None
    ) -> RunConfig:
        paths = [
            path
            for name in ("FLOW_FOLDER", "FLOW_FILE")
            if (path := self.parameterAsFile(values, name, context))
        ]
        if len(paths) + (table is not None) > 1:
            raise BaseflowError(tr("Give only one of a folder, a file and a table of flows."))
        file = self.parameterAsFile(values, "SETTINGS", context)
        given = {
            key: parameters.value(self, values, key.upper(), p, context)
            for key, p in PARAMETERS.items()
        }
        changed = {key: value for key, value in given.items() if value != PARAMETERS[key].default}
        source, path = (FILES, str(Path(paths[0]).absolute())) if paths else (DEFAULT_SOURCE, "")
        if table is not None:
            source, path = TABLE, table.id()
        return RunConfig(
            (Settings.load(file) if file else Settings()).replace(**changed),
            self.parameterAsString(values, "SITE_FIELD", context) or "site_no",
            source.name,
            path,
            {
                name: parameters.value(self, values, f"FILE_{name.upper()}", o, context)
                for name, o in OPTIONS.items()
            },
            self.parameterAsString(values, "AREA_FIELD", context),
            list(AREA_UNITS)[self.parameterAsEnum(values, "AREA_UNIT", context)],
        )


def _present(layer: QgsVectorLayer) -> None:
    label_fields(layer)
    style_after_run(layer)
