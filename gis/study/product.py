"""What a regional tool has made, before it is written and joins the project."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsMapLayer,
    QgsPrintLayout,
    QgsProject,
)

from ...core.declare.fields import EXCLUDE, Field
from ...core.declare.topic import Values
from ...core.sources.credits import suppliers_of
from ..compat import python_value
from ..layers.credit import credited
from ..layers.schema import qgs_field, qgs_fields, renamed_aside
from ..layers.stored_configs import digest
from ..maps.caption import replace_caption
from ..output.formats import cut_to_width, is_shapefile
from ..output.new_file import NewFile
from ..output.tables import FileRows, Row, TableShape, closed
from .account import Account
from .snapshot import outline_text


@dataclass(kw_only=True)
class Product:
    title: str
    paragraphs: list[str]  # the method, the check and the doubts
    caption: Sequence[str] = ()  # the lines at the top of its legend
    finding: str = ""  # as in Account
    news: str = ""  # for the message bar
    numbers: Values = field(default_factory=dict)  # the further results of its algorithm
    side_tables: dict[str, Callable[[], Iterable[Sequence[Any]]]] = field(default_factory=dict)
    side_fields: dict[str, Sequence[Field]] = field(default_factory=dict)  # unless as declared
    settled: Values = field(default_factory=dict)  # what it chose for parameters left open
    gauge_notes: Values = field(default_factory=dict)  # for the gauge layer to remember
    shown: dict[str, str] = field(default_factory=dict)  # as in Account
    sources: set[str] = field(default_factory=set)  # the values of its gauges' bf_source
    account: Account = field(init=False)  # given once it is made


@dataclass(kw_only=True)
class LayerProduct(Product):
    style: Callable[[Any], None]
    # Brings the style of an earlier layer up to date, where a new caption is not enough.
    restyle: Callable[[Any], None] | None = None

    def save(self, new: NewFile, table: str) -> None:
        raise NotImplementedError

    def present(self, layer: QgsMapLayer) -> None:
        """Styles and describes the layer that it was written to."""
        self.describe(layer)
        self.style(layer)

    def present_again(self, layer: QgsMapLayer) -> None:
        """Describes a layer that held its earlier version, in each of the layer's styles."""

        def renew() -> None:
            self.describe(layer)
            if self.restyle:
                self.restyle(layer)
            elif self.caption:
                replace_caption(layer, self.caption)

        in_each_style(layer, renew)

    def describe(self, layer: QgsMapLayer) -> None:
        self.account.attach_to(layer)
        layer.setMetadata(credited(layer.metadata(), suppliers_of(self.sources), self.sources))


@dataclass(kw_only=True)
class TableProduct(LayerProduct):
    """A vector layer: the `copied` fields of an input, and then ours."""

    shape: Any
    crs: QgsCoordinateReferenceSystem
    declared: Sequence[Field]
    copied: QgsFields = field(default_factory=QgsFields)
    carried: QgsFields = field(default_factory=QgsFields)  # the user's, from its earlier version
    flow_unit: str | None = None
    rows: list[Row] = field(default_factory=list)

    def add(self, values: Values, shape: QgsGeometry, like: QgsFeature | None = None) -> None:
        own = [] if like is None else [like[name] for name in self.copied.names()]
        self.rows.append(([*own, *(_plain(f, values.get(f.name)) for f in self.declared)], shape))

    def table(self, is_shapefile: bool = False) -> TableShape:
        names = {declared.name for declared in self.declared} | {"geom"}
        ours = [qgs_field(f, self.flow_unit, is_shapefile) for f in self.declared]
        fields = qgs_fields([*renamed_aside(self.copied, names, names), *ours, *self.carried])
        return TableShape(fields, self.shape, self.crs)

    def save(self, new: NewFile, table: str) -> None:
        with closed(FileRows(new, table, self.table(is_shapefile(new.path)))) as rows:
            for row in self.rows:
                rows.add(*row)

    def describe(self, layer: QgsMapLayer) -> None:
        for declared in self.declared:
            index = layer.fields().lookupField(declared.name)
            layer.setFieldAlias(index, declared.alias(self.flow_unit))
        super().describe(layer)


@dataclass(kw_only=True)
class LayoutProduct(Product):
    """A print layout, which QGIS lets only the main thread build."""

    layout: QgsPrintLayout = field(init=False)  # once it is built
    warnings: list[str] = field(default_factory=list)

    def steps(self, project: QgsProject, earlier_key: str = "") -> Generator[float, None, None]:
        """Builds it, yielding the percentage done. At the end it takes an earlier one's place."""
        raise NotImplementedError


def in_each_style(layer: QgsMapLayer, change: Callable[[], None]) -> None:
    """Makes a change in each of a layer's styles, since a style holds the layer's notes too."""
    styles = layer.styleManager()
    current = styles.currentStyle()
    for name in (*(other for other in styles.styles() if other != current), current):
        styles.setCurrentStyle(name)
        change()
    layer.emitStyleChanged()


def contents_digest(names: Sequence[str], rows: Iterable[Row], text_bytes: int = 0) -> str:
    """Comes out the same when a table is read back from a format that holds text this long."""

    def text(value: Any) -> str:
        value = python_value(value)
        is_number = isinstance(value, int | float)
        return f"{value:.5f}" if is_number else cut_to_width(str(value or ""), text_bytes).strip()

    # An update keeps the gauges that were set aside, and a GeoPackage may number its rows anew.
    places = [n for n, name in enumerate(names) if name.lower() not in (EXCLUDE.name, "fid")]
    return digest(*sorted(f"{[text(row[n]) for n in places]} {outline_text(s)}" for row, s in rows))


def _plain(declared: Field, value: Any) -> Any:
    """QGIS would store a numpy number as NULL, and NaN as a number."""
    return None if value is None or value != value or value == "" else declared.kind(value)
