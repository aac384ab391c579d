"""Exports what a layer stores, with the field dictionary and the settings behind it."""

from __future__ import annotations

import dataclasses
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsMapLayerStyle,
    QgsProject,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from ...core.analysis.analysis import Analysis
from ...core.declare.fields import EXCLUDE, RUN, SITE_NO, STATUS, Field
from ...core.declare.topic import Values
from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...core.run.batch import Failure, Gauge, load_gauges
from ...core.run.config import RunConfig
from ...core.run.report import about_config, gauge_sentences
from ...core.run.stored import is_made_from
from ...core.sources.credits import terms_warnings
from ...core.sources.identity import agency_of, gauge_key, joining_id, needs_naming
from ...core.sources.kind import FlowReader
from ...core.topics.catalogue import table_for, tables_of, topics_on
from ...i18n import tr
from ..figures import Units
from ..flow_sources import reader_for_viewing
from ..layers.aliases import shared_unit
from ..layers.contents import RowReader, StoredRow, rows_by_run
from ..layers.credit import suppliers_in
from ..layers.features import agencies_of, count_features, gauge_of, value_of, whole
from ..layers.in_use import Use, sites_set_aside
from ..layers.stored_configs import stored_texts
from ..layers.watcher import describe_layer
from ..output.formats import unused_name
from ..output.new_file import NewFile
from ..output.tables import closed
from ..output.writer import replacing
from ..study.judge import Judge
from .files import MAIN_TABLE, CsvFiles, GeoPackage, TableFiles
from .gauge_table import GaugeTable
from .readable import ProductSheet, summary_sheet
from .replaced import Replaced
from .workbook import Workbook

FORMAT_VERSION = 1
FORMATS = {".gpkg": "GeoPackage", ".xlsx": tr("Excel workbook"), ".csv": "CSV"}
_OLDER_RESULTS = tr(
    "Some results are of release 1.0, which also gave floods rarer than a record is long. The "
    "tables do not, so their flood classes may differ from those attributes until you run again."
)

Gauges = list[tuple[QgsFeature, StoredRow]]


def _text_fields(*names: str) -> list[Field]:
    return [Field(name, str, name, "") for name in names]


@dataclass
class _RunInExport:
    """The exported results that one run made."""

    config: RunConfig
    number: int
    count: int = 0
    set_aside: int = 0  # and therefore not in the tables
    qualities: Counter[str] = field(default_factory=Counter)  # of those in use
    retrieved: set[str] = field(default_factory=set)
    sources: set[str] = field(default_factory=set)
    # For the tables: each row's site_no, and the evidence of its flows.
    gauges: dict[Gauge, list[tuple[Any, Values]]] = field(default_factory=dict)
    tabled: set[tuple[str, str, float | None]] = field(default_factory=set)
    left_out: list[str] = field(default_factory=list)


class Export:
    """Made on the main thread; `write` runs in a task."""

    def __init__(
        self,
        layer: QgsVectorLayer,
        path: Path,
        tables: Sequence[str],
        selected_only: bool = False,
        tables_of_set_aside: bool = False,
        products: Sequence[QgsVectorLayer] = (),
    ) -> None:
        """A workbook gets a sheet for each of the `products`."""
        self._products = list(map(ProductSheet, products))
        self._judge = Judge(QgsProject.instance(), products)
        self._tables_of_set_aside = tables_of_set_aside
        self.path, self._kind = path, path.suffix.lower()
        if self._kind not in FORMATS:
            raise BaseflowError(
                tr("Give the file one of these endings: {0}.").format(", ".join(FORMATS))
            )
        self.replaced = Replaced(path, tables)
        self.replaced.check_spares(layer)
        self._rows, self._use = RowReader(layer), Use(layer)
        self._configs = {text: self._rows.configs.as_stored(text) for text in stored_texts(layer)}
        if not self._configs:
            raise BaseflowError(tr("This layer has no results yet. Run first."))
        topics = topics_on(*(config.settings for config in self._configs.values()))
        agencies = [one for c in self._configs.values() for one in agencies_of(layer, c.source)]
        names_agency = any(needs_naming(agency.name) for agency in agencies)
        self._tables = {
            name: dataclasses.replace(table_for(name, topics), names_agency=names_agency)
            for name in tables
        }
        self._terms = terms_warnings(suppliers_in(layer))
        self._readers: dict[str, FlowReader] = {
            text: reader_for_viewing(self._rows.configs.for_use(text), layer)
            for text in self._configs
            if tables
        }

        self._features = QgsVectorLayerFeatureSource(layer)
        self._request, self._count = QgsFeatureRequest(), count_features(layer)
        self._is_part = selected_only or bool(layer.subsetString())
        if selected_only:
            self._request.setFilterFids(layer.selectedFeatureIds())
            self._count = sum(
                1 for _ in layer.getFeatures(QgsFeatureRequest(self._request).setNoAttributes())
            )
        self._gauges = GaugeTable(layer, self._rows.ours, self._kind == ".gpkg", names_agency)
        self._run_number = Field(
            unused_name("run", layer.fields().names()),
            int,
            tr("Run"),
            tr("Its number in the table about."),
        )
        self._shape = int(QgsWkbTypes.flatType(layer.wkbType())) if layer.isSpatial() else None
        self._crs = layer.crs().toWkt()
        describe_layer(layer)
        self._style = QgsMapLayerStyle()
        self._style.readFromLayer(layer)
        self._runs: dict[str, _RunInExport] = {}
        self._columns: dict[str, list[Field]] = {}
        self._set_aside, self._sites, self._has_older_results = Counter[str](), 0, False

    def write(self, monitor: Monitor) -> None:
        self._runs, self._columns = {}, {}
        with replacing(self.path, monitor) as new:
            self.replaced.mark_on(new)
            with closed(self._open(new)) as files:
                gauges = self._write_gauges(files, monitor)
                self._write_tables(files, monitor)
                self._write_about(files)
                if isinstance(files, Workbook):
                    self._write_readable(files, gauges, monitor)
            if self._shape is not None:
                new.dress(self._present, MAIN_TABLE)
        for warning in filter(None, (self._mixed_warning(), *self._terms)):
            monitor.warn(warning)
        if left_out := [text for run in self._runs.values() for text in run.left_out]:
            text = tr("{0:,} gauge(s) (is|are) left out of the tables, and named in 'about'. {1}")
            monitor.warn(text.format(len(left_out), left_out[0]))

    def _present(self, layer: QgsVectorLayer) -> None:
        self._style.writeToLayer(layer)
        describe_layer(layer)  # it may hold only some of the gauges

    def _open(self, new: NewFile) -> TableFiles:
        if self._kind == ".gpkg":
            return GeoPackage(new, self._shape, self._crs)
        return Workbook(new.path) if self._kind == ".xlsx" else CsvFiles(new.path)

    def _create(self, files: TableFiles, table: str, fields: Sequence[Field]) -> None:
        """Where runs are mixed, each row says which it is from."""
        self._columns[table] = [*fields, self._run_number] if len(self._runs) > 1 else [*fields]
        files.create(table, self._columns[table])

    def _numbered(self, row: list[Any], run: _RunInExport | None) -> list[Any]:
        return [*row, run and run.number] if len(self._runs) > 1 else row

    def _write_readable(self, book: Workbook, gauges: Gauges, monitor: Monitor) -> None:
        runs = rows_by_run(row for _, row in gauges if row.is_in_use)
        first, *others = [same[0].config for same in runs if same[0].config] or [RunConfig()]
        unlike = dict.fromkeys(text for other in others for text in other.differences_from(first))
        mixed = tr("These rows mix different runs. Some have {0}.").format("; ".join(unlike))
        summary = summary_sheet(gauges, self._rows.ours, mixed if unlike else "")
        book.add_readable(summary, is_opened=True)
        units, verdicts = (
            Units.of(row for _, row in gauges if row.is_in_use),
            self._judge.verdicts(monitor),
        )
        for product in self._products:
            verdict = verdicts.get(product.layer_id)
            sheet = product.read(
                units, verdict.reason if verdict and verdict.is_stale else "", monitor
            )
            book.add_readable(sheet)
            if sheet.warning:
                monitor.warn(f"{sheet.name}: {sheet.warning}")

    def _write_gauges(self, files: TableFiles, monitor: Monitor) -> Gauges:
        rows, features = [], list(whole(self._features.getFeatures(self._request), self._count))
        marked = self._use.marked(list(map(self._rows.row, features)))
        aside = sites_set_aside(marked)
        self._set_aside = Counter(row.set_aside for row in aside)
        self._sites = len(aside) + sum(not (row.set_aside or row.is_repeat) for row in marked)
        for feature, stored in zip(features, marked, strict=True):
            monitor.checkpoint()
            row, text = (
                self._gauges.row(feature, stored.agency),
                self._rows.value(feature, RUN.name),
            )
            if self._rows.configs.if_readable(text) and text.startswith("#"):
                row[feature.fieldNameIndex(RUN.name)] = self._rows.configs.as_stored(text).to_json()
            if stored.set_aside and (place := feature.fieldNameIndex(EXCLUDE.name)) >= 0:
                row[place] = stored.set_aside  # which may be that of the study's gauge layer
            if stored.outdated:  # this sheet gets copied from, so it must not say ok
                row[feature.fieldNameIndex(STATUS.name)] = stored.outdated
            has_shape = self._kind == ".gpkg" and feature.hasGeometry()
            shape = [bytes(feature.geometry().asWkb())] if has_shape else []
            rows.append((row, self._count_in(feature, stored, text), shape))
        self._create(files, MAIN_TABLE, self._gauges.fields)
        files.append(MAIN_TABLE, [self._numbered(row, run) + shape for row, run, shape in rows])
        return list(zip(features, marked, strict=True))

    def _count_in(self, feature: QgsFeature, stored: StoredRow, text: str) -> _RunInExport | None:
        """Adds the feature to the run that made its result, if it has one."""
        if not stored.has_result or text not in self._configs:
            return None
        run = self._runs.setdefault(text, _RunInExport(self._configs[text], len(self._runs) + 1))
        run.count += 1
        run.sources.add(stored.source)
        self._has_older_results |= not stored.fingerprint
        run.qualities[stored.quality] += stored.is_in_use
        run.retrieved.update(filter(None, [self._rows.value(feature, "bf_fetched")]))
        if stored.outdated:
            run.left_out.append(f"{stored.key}: {stored.outdated}")
        elif stored.set_aside and not self._tables_of_set_aside:
            run.set_aside += 1
        elif self._rows.value(feature, "n_days") != 0:
            evidence = value_of(feature, SITE_NO.name), self._rows.evidence(feature)
            run.gauges.setdefault(gauge_of(feature, run.config), []).append(evidence)
        return run

    def _write_tables(self, files: TableFiles, monitor: Monitor) -> None:
        for name, table in self._tables.items():
            self._create(files, name, table.long_fields)
        total, done = sum(len(run.gauges) for run in self._runs.values()), 0
        for text, run in self._runs.items() if self._tables else ():
            for gauge, loaded in load_gauges(
                run.gauges, self._readers[text], run.config.settings, monitor
            ):
                done += 1
                monitor.progress(100 * done / total)
                agency = agency_of(gauge.agency, run.config.source)
                key = gauge_key(gauge.site, agency)
                if isinstance(loaded, Failure):
                    run.left_out.append(f"{key}: {loaded.reason}")
                    continue
                rows = run.gauges[gauge]
                if not all(is_made_from(evidence, loaded) for _, evidence in rows):
                    changed = tr(
                        "The flows or the drainage area have changed since the run. Run again."
                    )
                    run.left_out.append(f"{key}: {changed}")
                    continue
                for site in sorted(
                    {joining_id(site_no, loaded.record.site_no, agency) for site_no, _ in rows}
                ):
                    if (agency, site, gauge.area_sqmi) not in run.tabled:
                        run.tabled.add((agency, site, gauge.area_sqmi))
                        self._append_gauge(files, run, (agency, site), loaded, monitor)

    def _append_gauge(
        self,
        files: TableFiles,
        run: _RunInExport,
        gauge: tuple[str, str],
        analysis: Analysis,
        monitor: Monitor,
    ) -> None:
        """Only what its own run had on, although the tables have the columns of all runs."""
        (agency, site), own = gauge, tables_of(topics_on(run.config.settings))
        for name in (name for name in self._tables if name in own):
            shared = self._tables[name]
            table = dataclasses.replace(shared, compute=own[name].compute, extras=own[name].extras)
            rows = table.rows(analysis, site, monitor.checkpoint, agency)
            files.append(name, [self._numbered(row, run) for row in rows])

    def _mixed_warning(self) -> str:
        """Of the runs that the tables hold. A gauge that is set aside may keep an older one."""
        runs = self._runs.values()
        configs = [run.config for run in runs if run.qualities.total() or run.gauges]
        first, *others = configs or [RunConfig()]
        differences = [text for other in others for text in other.differences_from(first)]
        text = tr(
            "This export mixes results of different runs ({0}). The column '{1}' tells them apart."
        )
        listed = "; ".join(dict.fromkeys(differences))
        return text.format(listed, self._run_number.name) if differences else ""

    def _write_about(self, files: TableFiles) -> None:
        unit = shared_unit([run.config for run in self._runs.values()])
        files.create("fields", _text_fields("table_name", "field", "alias", "unit", "meaning"))
        for table, fields in self._columns.items():
            files.append(
                "fields", [(table, f.name, f.label, _unit_text(f, unit), f.meaning) for f in fields]
            )
        files.create("about", _text_fields("run", "item", "value"))
        files.append("about", [("", "export_format", str(FORMAT_VERSION))])
        for warning in filter(None, (self._mixed_warning(), *self._terms)):
            files.append("about", [("", "warning", warning)])
        if self._has_older_results and self._tables.keys() & {"daily", "events", "iha"}:
            files.append("about", [("", "warning", _OLDER_RESULTS)])
        for run in self._runs.values():
            dates = sorted({min(run.retrieved), max(run.retrieved)}) if run.retrieved else []
            rows = [
                *about_config(
                    run.config,
                    " – ".join(dates),
                    gauge_sentences(run.qualities, self._set_aside, self._sites, self._is_part),
                    run.sources,
                ),
                ("gauges", str(run.count)),
                *(("left_out", text) for text in run.left_out),
            ]
            if run.set_aside and self._tables:
                text = tr(
                    "{0:,} gauge(s) that (is|are) set aside (is|are) in the table of gauges alone."
                )
                rows.append(("left_out", text.format(run.set_aside)))
            files.append("about", [(str(run.number), *row) for row in rows])


def _unit_text(field: Field, flow_unit: str | None) -> str:
    return field.unit_in(flow_unit) or (tr("see flow_unit") if field.unit else "")
