"""The algorithm of each kind of product, which follows from its declaration."""

from __future__ import annotations

import dataclasses
import datetime
from collections.abc import Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterDefinition,
    QgsProject,
    QgsReferencedRectangle,
)

from ...core.declare.fields import Field
from ...core.errors import BaseflowError
from ...i18n import tr
from ..compat import chosen_fields, python_value
from ..layers.layer_notes import has_notes
from ..layers.new_layers import wgs84
from ..layers.schema import qgs_field, qgs_fields
from ..maps.backdrop import backdrop_layers
from ..output.formats import is_shapefile
from ..output.tables import TableShape
from ..output.writer import replacing
from ..study.account import GAUGES, account_of, made_from
from ..study.kind import OUTPUT, ProductKind, kinds
from ..study.making import note_on_gauges
from ..study.order import Order, extent_value
from ..study.placing import put_under_gauges
from ..study.product import LayerProduct, LayoutProduct, Product, TableProduct
from .base import Algorithm, Values, is_part, monitor_of
from .outputs import when_loaded


def algorithm_for(kind: ProductKind) -> MakeProduct:
    return MakeProduct(kind) if kind.suffix else MakeLayout(kind)


class MakeProduct(Algorithm):
    def __init__(self, kind: ProductKind) -> None:
        super().__init__()
        self.kind = kind
        self._product: Product | None = None
        self._raster: Path | None = None

    def createInstance(self) -> MakeProduct:
        return type(self)(self.kind)

    def name(self) -> str:
        return self.kind.algorithm

    def displayName(self) -> str:
        return self.kind.label

    def shortHelpString(self) -> str:
        return self.kind.help

    def group(self) -> str:
        return tr("Regional study")

    def groupId(self) -> str:
        return "regional"

    def initAlgorithm(self, config: Any = None) -> None:
        for parameter in self.kind.parameters():
            self.addParameter(parameter)
        for name, label in self.kind.numbers.items():
            self.addOutput(QgsProcessingOutputNumber(name, label))

    def read_inputs(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        self._work = self.kind.work_for(self._order(values, context))
        for name, declared in self.kind.tables.items():
            if name == OUTPUT or values.get(name):
                copied = self.kind.copies if name == OUTPUT else ""
                self.outputs.plan(name, [field.name for field in declared], copied)
        if OUTPUT not in self.kind.tables:
            self._raster = Path(self.parameterAsOutputLayer(values, OUTPUT, context))
            if self._raster.suffix.lower() not in (".tif", ".tiff"):
                raise BaseflowError(tr("The surface is a GeoTIFF. Give the file the ending .tif."))

    def make(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        monitor = monitor_of(feedback)
        product = self._product = self._work(monitor)
        for paragraph in product.paragraphs:
            feedback.pushInfo(paragraph)
        results = dict(product.numbers)
        if isinstance(product, TableProduct):
            table = product.table(is_shapefile(self.outputs.file_of(OUTPUT)))
            self.outputs.write(
                OUTPUT, table, product.rows, partial(_present, product), stores_style=True
            )
        elif isinstance(product, LayerProduct) and self._raster:
            with replacing(self._raster, monitor) as new:
                product.save(new, "")
                new.dress(product.present)
            results[OUTPUT] = str(self._raster)
        for name, rows in product.side_tables.items():
            if values.get(name):
                self._write_table(
                    name, product.side_fields.get(name) or self.kind.tables[name], rows()
                )
        return results

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        if self._product and context.project():
            note_on_gauges(self._product, context.project())
        for destination in context.layersToLoadOnCompletion() if self._raster else ():
            if Path(destination) == self._raster:
                when_loaded(context, destination, partial(_present, self._product))
        return {}

    def _write_table(self, name: str, declared: Sequence[Field], rows: Any) -> None:
        typed = [[f.kind(value) for f, value in zip(declared, row, strict=True)] for row in rows]
        shape = TableShape(qgs_fields(map(qgs_field, declared)))
        self.outputs.write(name, shape, [(row, None) for row in typed])

    def _order(self, values: Values, context: QgsProcessingContext) -> Order:
        order = Order(project=context.project() or QgsProject.instance())
        for parameter in self.parameterDefinitions():
            name, kind = parameter.name(), parameter.type()
            if kind in ("source", "vector"):
                is_optional = parameter.flags() & QgsProcessingParameterDefinition.Flag.FlagOptional
                if not (is_optional and python_value(values.get(name)) in (None, "")):
                    order.layers[name] = self.layer_behind(values, name, context)
                if is_part(values.get(name)):
                    source = self.parameterAsSource(values, name, context)  # outlives its iterator
                    order.picked[name] = [feature.id() for feature in source.getFeatures()]
            elif kind == "multilayer":
                order.maps = self.parameterAsLayerList(values, name, context)
            elif not parameter.isDestination():
                order.values[name] = self._plain_value(parameter, values, context)
        return order

    def _plain_value(
        self,
        parameter: QgsProcessingParameterDefinition,
        values: Values,
        context: QgsProcessingContext,
    ) -> Any:
        """In a form that JSON can hold."""
        name, kind = parameter.name(), parameter.type()
        given = python_value(values.get(name))
        if given is None or (isinstance(given, str) and not given):
            return python_value(parameter.defaultValue())
        if kind == "extent":  # one that names no CRS is in the project's, or else in degrees
            box = self.parameterAsExtent(values, name, context)
            crs = self.parameterAsExtentCrs(values, name, context)
            box = QgsReferencedRectangle(box, crs if crs.isValid() else wgs84())
            return None if box.isEmpty() else extent_value(box)
        if kind == "point":
            point = self.parameterAsPoint(values, name, context, wgs84())
            return [point.x(), point.y()]
        if kind == "enum" and parameter.allowMultiple():
            return self.parameterAsEnums(values, name, context)
        if kind == "field" and parameter.allowMultiple():
            return chosen_fields(self, values, name, context)
        if isinstance(given, str | datetime.date) and kind == "string":
            return str(given)
        read: dict[str, Any] = {
            "boolean": self.parameterAsBoolean,
            "number": self.parameterAsDouble,
            "enum": self.parameterAsEnum,
        }
        return (read.get(kind) or self.parameterAsString)(values, name, context)


class MakeLayout(MakeProduct):
    def flags(self) -> Any:
        # Layouts live on the main thread.
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading

    def initAlgorithm(self, config: Any = None) -> None:
        super().initAlgorithm(config)
        self.addOutput(QgsProcessingOutputString("LAYOUT", tr("The layout's name")))

    def read_inputs(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        pass

    def make(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        order, project = self._order(values, context), context.project()
        pdf = order.values[OUTPUT] = self.parameterAsFileOutput(values, OUTPUT, context)
        gauges = order.layers[GAUGES]
        loose = [
            layer
            for layer in (gauges, *order.maps)
            if project is None or project.mapLayer(layer.id()) is None
        ]
        if not loose:
            order.maps = order.maps or made_from(gauges, project)
        elif pdf:
            for layer in loose:
                _take_own_style(layer)
            order.project, (order.layers[GAUGES], *order.maps) = _scratch([gauges, *order.maps])
        else:
            raise BaseflowError(
                tr("These layers are not in a project that could keep the layout. Ask for a PDF.")
            )
        monitor = monitor_of(feedback)
        product = self.kind.work_for(order)(
            dataclasses.replace(monitor, progress=lambda done: monitor.progress(done / 4))
        )
        if not isinstance(product, LayoutProduct):
            raise TypeError(self.kind.name)
        with closing(product.steps(order.project)) as steps:
            for done in steps:
                monitor.checkpoint()
                monitor.progress(25 + 0.75 * done)
        for warning in product.warnings:
            feedback.pushWarning(warning)
        return {OUTPUT: pdf or None, "LAYOUT": None if loose else product.layout.name()}


def _present(product: Product | None, layer: QgsMapLayer) -> None:
    if isinstance(product, LayerProduct):
        product.present(layer)
    if QgsProject.instance().layerTreeRoot().findLayer(layer.id()) is not None:
        put_under_gauges(layer)


def _take_own_style(layer: QgsMapLayer) -> None:
    """Processing opens a file without the style that is stored with it."""
    if not has_notes(layer) and layer.providerType() != "memory":
        layer.loadDefaultStyle()
    for kind in kinds().values():
        if kind.recognise and not account_of(layer):
            kind.recognise(layer)


def _scratch(layers: list[QgsMapLayer]) -> tuple[QgsProject, list[QgsMapLayer]]:
    """A project with copies of these layers, over the world map."""
    project, copies = QgsProject(), [layer.clone() for layer in layers]
    for layer in (*backdrop_layers(), *reversed(copies)):
        project.addMapLayer(layer)
    return project, copies
