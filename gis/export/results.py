"""Exports a layer's results, with the field dictionary and the settings behind them."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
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

from ...core.declare.fields import RUN, Field
from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...core.run.batch import Gauge, load_gauges
from ...core.run.report import about_config
from ...core.sources.gauge import GAUGE_FIELDS
from ...core.topics.baseflow.index import agrees_with
from ...core.topics.catalogue import FIELDS, table_for, topics_on
from ...i18n import tr
from ..compat import kind_of, python_value, save_default_style
from ..flow_sources import reader_for_viewing
from ..layers.features import gauge_of, value_of
from ..layers.result_writer import our_fields, shared_unit
from ..layers.stored_configs import distinct_texts, layer_file, parse_config
from .files import MAIN_TABLE, CsvFiles, GeoPackage, TableFiles, Workbook, csv_path
from .staging import staged

FORMAT_VERSION = 1
FORMATS = {".gpkg": "GeoPackage", ".xlsx": tr("Excel workbook"), ".csv": "CSV"}


def _text_fields(*names: str) -> list[Field]:
    return [Field(name, str, name, "") for name in names]


def paths_written(path: Path, tables: Sequence[str]) -> list[Path]:
    names = (
        (MAIN_TABLE, *tables, "fields", "about") if path.suffix.lower() == ".csv" else (MAIN_TABLE,)
    )
    return [csv_path(path, name) for name in names]


class Export:
    """Made on the main thread; `write` runs in a task, and `add_style` follows it."""

    def __init__(
        self, layer: QgsVectorLayer, path: Path, tables: Sequence[str], selected_only: bool = False
    ) -> None:
        self.path, self._kind = path, path.suffix.lower()
        if self._kind not in FORMATS:
            raise BaseflowError(
                tr("Give the file one of these endings: {0}.").format(", ".join(FORMATS))
            )
        in_use = {
            file.resolve()
            for open_layer in QgsProject.instance().mapLayers().values()
            if (file := layer_file(open_layer))
        }
        for file in paths_written(path, tables):
            if file.resolve() in in_use:
                raise BaseflowError(
                    tr("{0} is open in the project. Choose another name.").format(file.name)
                )
        self._configs = {
            text: parse_config(text, layer_file(layer)) for text in distinct_texts(layer, RUN.name)
        }
        if not self._configs:
            raise BaseflowError(tr("This layer has no results yet. Run first."))
        topics = topics_on(*(config.settings for config in self._configs.values()))
        self._tables = {name: table_for(name, topics) for name in tables}
        self._readers = {
            text: reader_for_viewing(config) for text, config in self._configs.items() if tables
        }

        self._features = QgsVectorLayerFeatureSource(layer)
        self._request = QgsFeatureRequest()
        if selected_only:
            self._request.setFilterFids(layer.selectedFeatureIds())
        known = {
            f.name: f
            for f in GAUGE_FIELDS
            if f.name == "site_no" or layer.fields().lookupField("rec_years") >= 0
        }
        known |= {name: FIELDS[name] for name in our_fields(layer)}
        self._fields = [
            dataclasses.replace(known[field.name()], kind=kind_of(field))
            if field.name() in known
            else Field(
                field.name(), kind_of(field), field.displayName(), tr("From the gauge layer.")
            )
            for field in layer.fields()
        ]
        self._unit = shared_unit(layer)
        self._shape = int(QgsWkbTypes.flatType(layer.wkbType())) if layer.isSpatial() else None
        self._crs = layer.crs().toWkt()
        self._style = QgsMapLayerStyle()
        self._style.readFromLayer(layer)

    def write(self, monitor: Monitor) -> None:
        with staged(self.path) as scratch:
            files = self._open(scratch)
            try:
                picked, retrieved = self._write_gauges(files, monitor)
                self._write_tables(files, picked, monitor)
                self._write_about(files, retrieved)
            finally:
                files.close()

    def add_style(self) -> None:
        if self._kind == ".gpkg" and self._shape is not None:
            layer = QgsVectorLayer(f"{self.path}|layername={MAIN_TABLE}", MAIN_TABLE, "ogr")
            self._style.writeToLayer(layer)
            save_default_style(layer)

    def _open(self, path: Path) -> TableFiles:
        if self._kind == ".gpkg":
            return GeoPackage(path, self._shape, self._crs)
        return Workbook(path) if self._kind == ".xlsx" else CsvFiles(path)

    def _write_gauges(
        self, files: TableFiles, monitor: Monitor
    ) -> tuple[dict[str, dict[Gauge, float | None]], dict[str, set[str]]]:
        """Gives, by run, the stored BFI of each gauge with flows, and the retrieval dates."""
        picked: dict[str, dict[Gauge, float | None]] = {}
        retrieved: dict[str, set[str]] = {}
        rows = []
        for feature in self._features.getFeatures(self._request):
            monitor.checkpoint()
            row = self._row(feature)
            if (text := value_of(feature, RUN.name)) in self._configs:
                row[feature.fieldNameIndex(RUN.name)] = self._configs[text].to_json()
                retrieved.setdefault(text, set()).update(
                    filter(None, [value_of(feature, "bf_fetched")])
                )
                if value_of(feature, "n_days"):
                    picked.setdefault(text, {})[gauge_of(feature, self._configs[text])] = value_of(
                        feature, "bfi"
                    )
            rows.append(row)
        files.create(MAIN_TABLE, self._fields)
        files.append(MAIN_TABLE, rows)
        return picked, retrieved

    def _row(self, feature: QgsFeature) -> list[Any]:
        values = zip(self._fields, map(python_value, feature.attributes()), strict=True)
        row = [None if value is None else field.kind(value) for field, value in values]
        if self._kind == ".gpkg" and feature.hasGeometry():
            row.append(bytes(feature.geometry().asWkb()))
        return row

    def _write_tables(
        self, files: TableFiles, picked: dict[str, dict[Gauge, float | None]], monitor: Monitor
    ) -> None:
        for name in self._tables:
            files.create(name, self._tables[name].long_fields)
        total, done, written = sum(map(len, picked.values())), 0, set()
        for text, stored_bfi in picked.items() if self._tables else ():
            for gauge, site, analysis in load_gauges(
                list(stored_bfi), self._readers[text], self._configs[text].settings, monitor
            ):
                done += 1
                monitor.progress(100 * done / total)
                if isinstance(analysis, str):
                    monitor.warn(
                        tr("Site {0} is missing from the tables: {1}").format(site, analysis)
                    )
                    continue
                if not agrees_with(analysis, stored_bfi[gauge]):
                    monitor.warn(
                        tr("The flows of site {0} have changed since the run. Run again.").format(
                            site
                        )
                    )
                if (site, text, gauge.area_sqmi) not in written:
                    written.add((site, text, gauge.area_sqmi))
                    for name in self._tables:
                        files.append(
                            name, self._tables[name].rows(analysis, site or "", monitor.checkpoint)
                        )

    def _write_about(self, files: TableFiles, retrieved: dict[str, set[str]]) -> None:
        tables = {MAIN_TABLE: self._fields} | {
            name: list(self._tables[name].long_fields) for name in self._tables
        }
        files.create("fields", _text_fields("table_name", "field", "alias", "unit", "meaning"))
        files.append(
            "fields",
            [
                (table, f.name, f.label, f.unit_in(self._unit), f.meaning)
                for table in tables
                for f in tables[table]
            ],
        )
        files.create("about", _text_fields("run", "item", "value"))
        files.append("about", [("", "export_format", str(FORMAT_VERSION))])
        for number, (text, dates) in enumerate(retrieved.items(), start=1):
            span = " – ".join(sorted({min(dates), max(dates)})) if dates else ""
            files.append(
                "about", [(str(number), *row) for row in about_config(self._configs[text], span)]
            )
