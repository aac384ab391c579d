"""baseflow:analysegauges."""

from __future__ import annotations

import dataclasses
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

from ...core.analysis.analysis import Analysis
from ...core.declare.fields import RUN, STATUS
from ...core.errors import BaseflowError, CancelledError
from ...core.monitor import Monitor
from ...core.run.batch import Failure, Gauge, analyse_gauges
from ...core.run.config import AREA_UNITS, RunConfig
from ...core.run.settings import Settings, in_unit
from ...core.sources.catalogue import AGENCIES, SOURCES
from ...core.sources.collections.source import COLLECTION, is_collection
from ...core.sources.credits import suppliers_of, terms_warnings
from ...core.sources.files.kinds import FILES, TABLE
from ...core.sources.files.options import OPTIONS
from ...core.sources.identity import agency_of, joining_id, needs_naming
from ...core.sources.kind import Place
from ...core.topics.catalogue import GROUPS, PARAMETERS, TABLES, setting_label, table_for, topics_on
from ...i18n import tr
from ..collection_layers import collection_of
from ..compat import python_value
from ..flow_sources import reader_for_run
from ..layers.contents import RowReader
from ..layers.features import (
    agencies_among,
    agencies_of,
    area_unit_named,
    check_fields,
    gauge_of,
    value_of,
)
from ..layers.flow_paths import anchored
from ..layers.schema import qgs_field, qgs_fields
from ..layers.watcher import describe_layer
from ..layers.whereabouts import misplaced
from ..maps.styles import style_after_run
from ..output.tables import TableShape
from . import parameters
from .agencies import agency_parameters, check_terms
from .base import Algorithm, Values, monitor_of
from .result_rows import EarlierOutput, ResultRows


class AnalyseGauges(Algorithm):
    def name(self) -> str:
        return "analysegauges"

    def displayName(self) -> str:
        return tr("Analyse gauges")

    def shortHelpString(self) -> str:
        return tr(
            "Separates baseflow and classes the days at each gauge, and copies the layer with the "
            "results as attributes. A gauge that fails keeps any earlier result. Without "
            "one, it gets NULLs and a reason in bf_status.\n\n"
            "Flows come from each gauge's agency: the one in its field 'agency', or else the one "
            "chosen here. Or give a folder, a file or a table; those are matched "
            "to gauges by the site id in their content or name. A layer from a collection takes "
            "its flows from that.\n\nA settings file saved from the "
            "panel supplies every setting that you leave at its default here. The tables are "
            "optional.\n\nLow flows, recharge and alteration each add fields when ticked. Their "
            "settings are among the advanced parameters."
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
                "AREA_FIELD",
                tr("Drainage area field"),
                None,
                "INPUT",
                QgsProcessingParameterField.DataType.Numeric,
                optional=True,
            ),
            QgsProcessingParameterEnum(
                "AREA_UNIT",
                tr("Drainage area unit (unset: as the field's name says, or else mi²)"),
                list(AREA_UNITS.values()),
                False,
                None,
                True,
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
        for parameter in agency_parameters(tr("Agency, where the field 'agency' names none")):
            self.addParameter(parameter)
        self.addParameter(QgsProcessingParameterFeatureSink("OUTPUT", tr("Gauges with baseflow")))
        for name, declared in TABLES.items():
            self.addParameter(
                QgsProcessingParameterFeatureSink(
                    name.upper(), declared.label, table, None, True, False
                )
            )
        self.addOutput(
            QgsProcessingOutputNumber("FAILED", tr("Gauges to which this run gave no BFI"))
        )

    def _add_settings(self, name: str) -> None:
        for key, setting in GROUPS[name].keyed.items():
            label = setting_label(key)
            self.addParameter(parameters.definition(key.upper(), setting, label, name != "main"))

    def read_inputs(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        table = self.parameterAsVectorLayer(values, "FLOW_TABLE", context)
        layer, project = self.layer_behind(values, "INPUT", context), context.project()
        config = _with_any_collection(self._read_config(values, context, table, feedback), layer)
        self._config = anchored(config, project.absolutePath() if project else "")
        refresh = self.parameterAsBoolean(values, "REFRESH", context)
        accepts_terms = self.parameterAsBoolean(values, "ACCEPT_TERMS", context)
        agencies = agencies_of(layer, config.source)
        check_terms(agencies if config.source_kind.downloads else [], accepts_terms)
        self._reader = reader_for_run(self._config, layer, refresh, table, accepts_terms)
        self._earlier = RowReader(layer)
        for warning in misplaced(layer, config):
            feedback.pushWarning(warning)
        destination = self.outputs.plan("OUTPUT", [STATUS.name, RUN.name], copied="INPUT")
        self._replaced_output = EarlierOutput(destination)
        topics = topics_on(self._config.settings)
        names_agency = any(needs_naming(agency.name) for agency in agencies)
        self._tables = {
            name.upper(): dataclasses.replace(table_for(name, topics), names_agency=names_agency)
            for name in TABLES
            if values.get(name.upper())
        }
        for name, declared in self._tables.items():
            self.outputs.plan(name, [field.name for field in declared.long_fields])

    def make(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        source = self.parameterAsSource(values, "INPUT", context)
        check_fields(source.fields(), self._config)
        any_shape = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        features = list(source.getFeatures(QgsFeatureRequest(), any_shape))
        destination = self.outputs.file_of("OUTPUT")
        rows = ResultRows(
            source.fields(), self._earlier, self._config, destination, self._replaced_output
        )
        for note in rows.notes:
            feedback.pushWarning(note)

        spellings: dict[Gauge, set[Any]] = {}
        for feature in features:
            spelling = value_of(feature, "site_no") if rows.keeps_site_no else None
            spellings.setdefault(gauge_of(feature, self._config), set()).add(spelling)
        outcomes = self._analyse(spellings, feedback)

        # The gauges that were finished are kept, and the others keep their earlier results.
        self.outputs.outlasts_a_cancel = True
        finished = [(rows.row(feature, outcomes), feature.geometry()) for feature in features]
        shape = TableShape(rows.fields(), source.wkbType(), source.sourceCrs())
        self.outputs.write("OUTPUT", shape, finished, _present)
        self.outputs.credit(feedback, suppliers_of(rows.sources), rows.sources)
        for reason, count in rows.without_bfi.most_common(20):
            feedback.pushWarning(tr("{0} gauge(s): {1}").format(count, reason))
        for reason, count in rows.kept.most_common(20):
            text = tr(
                "{0} gauge(s) (keeps its|keep their) earlier results, and (is|are) not in the "
                "tables: {1}"
            )
            feedback.pushWarning(text.format(count, reason))
        self._warn_of_agencies(list(spellings), feedback)
        failed = rows.without_bfi.total() + rows.kept.total()
        return {"FAILED": failed}

    def _warn_of_agencies(self, gauges: list[Gauge], feedback: QgsProcessingFeedback) -> None:
        if not self._config.source_kind.downloads:
            return
        source, bare = self._config.source, [gauge for gauge in gauges if not gauge.area_sqmi]
        advice = (agency.area_advice for agency in agencies_among(bare, source))
        for warning in filter(None, (*advice, *terms_warnings(agencies_among(gauges, source)))):
            feedback.pushWarning(warning)

    def _analyse(
        self, spellings: dict[Gauge, set[Any]], feedback: QgsProcessingFeedback
    ) -> dict[Gauge, Values | Failure]:
        """Also writes the tables. `spellings` are each gauge's site_no."""
        monitor, outcomes, tabled = monitor_of(feedback), {}, set[tuple[str, str]]()
        settings = self._config.settings
        shapes = {
            name: TableShape(qgs_fields(qgs_field(f, settings["unit"]) for f in table.long_fields))
            for name, table in self._tables.items()
        }
        shortfall = ""
        try:
            for gauge, outcome, analysis in analyse_gauges(
                spellings, self._reader, settings, monitor
            ):
                outcomes[gauge] = outcome
                if analysis:
                    agency, site = (
                        agency_of(gauge.agency, self._config.source),
                        analysis.record.site_no,
                    )
                    own = {(agency, joining_id(one, site, agency)) for one in spellings[gauge]}
                    for named in sorted(own - tabled):
                        self._add_to_tables(analysis, named, shapes, monitor)
                        tabled.add(named)
                monitor.progress(100 * len(outcomes) / len(spellings))
        except CancelledError:
            text = tr(
                "Cancelled after {0:,} of {1:,} gauges. The outputs have new results for those."
            )
            feedback.pushWarning(text.format(len(outcomes), len(spellings)))
            shortfall = tr("The run was cancelled, so {0} is left as it was.")
        if not tabled:
            shortfall = shortfall or tr("No gauge gave rows, so {0} is left as it was.")
        for name, shape in shapes.items():
            if shortfall and (earlier := self.outputs.keep_earlier(name)):
                feedback.pushWarning(shortfall.format(earlier))
            else:
                self.outputs.table(name, shape)  # which may be empty
        return outcomes

    def _add_to_tables(
        self,
        analysis: Analysis,
        gauge: tuple[str, str],
        shapes: dict[str, TableShape],
        monitor: Monitor,
    ) -> None:
        """All rows are made first, so that a cancel leaves no gauge in only some tables."""
        agency, site = gauge
        made = {
            n: t.rows(analysis, site, monitor.checkpoint, agency) for n, t in self._tables.items()
        }
        for name, rows in made.items():
            for row in rows:
                self.outputs.table(name, shapes[name]).add(row)

    def _read_config(
        self,
        values: Values,
        context: QgsProcessingContext,
        table: QgsVectorLayer | None,
        feedback: QgsProcessingFeedback,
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
        agency = SOURCES[list(AGENCIES)[self.parameterAsEnum(values, "AGENCY", context)]]
        source, path = (FILES, str(Path(paths[0]).absolute())) if paths else (agency, "")
        if table is not None:
            source, path = TABLE, table.id()
        saved = Settings.load(file) if file else Settings()
        converted = in_unit(saved.changes(), saved["unit"], changed.get("unit", saved["unit"]))
        area_field = self.parameterAsString(values, "AREA_FIELD", context)
        return RunConfig(
            Settings(**converted | changed),
            self.parameterAsString(values, "SITE_FIELD", context) or "site_no",
            source.name,
            path,
            {
                name: parameters.value(self, values, f"FILE_{name.upper()}", o, context)
                for name, o in OPTIONS.items()
            },
            area_field,
            self._area_unit(area_field, values, context, feedback),
        )

    def _area_unit(
        self,
        field: str,
        values: Values,
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> str:
        named = area_unit_named(field)
        if python_value(values.get("AREA_UNIT")) in (None, ""):
            if field and not named:
                text = tr("The areas in '{0}' are taken as mi². Set the unit if they are km².")
                feedback.pushWarning(text.format(field))
            return named or "mi2"
        unit = list(AREA_UNITS)[self.parameterAsEnum(values, "AREA_UNIT", context)]
        if named and named != unit:
            text = tr(
                "The areas in '{0}' are taken as {1}, as you chose, though its name says {2}."
            )
            feedback.pushWarning(text.format(field, AREA_UNITS[unit], AREA_UNITS[named]))
        return unit


def _with_any_collection(config: RunConfig, layer: QgsVectorLayer) -> RunConfig:
    """The one that the layer was made from, or that was given as flow files."""
    kind, has_options = config.source_kind, any(config.file_options.values())
    if kind.downloads and (path := collection_of(layer)):
        return dataclasses.replace(config, source=COLLECTION.name, path=path)
    if kind.place is Place.PATH and not has_options and is_collection(config.path):
        return dataclasses.replace(config, source=COLLECTION.name)
    return config


def _present(layer: QgsVectorLayer) -> None:
    describe_layer(layer)
    style_after_run(layer)
