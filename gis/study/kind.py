"""How a kind of product is declared.

The Study menu, Processing, the report and the check for staleness all follow from it.
"""

from __future__ import annotations

import importlib
import pkgutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsVectorLayer,
)

from ...core.declare.fields import Field
from ...core.monitor import Monitor
from ...i18n import tr
from .. import products
from ..figures import Units
from ..layers.stored_configs import digest
from ..output.formats import SHAPEFILE_TEXT_BYTES
from .account import GAUGES, Account, Holder, account_of
from .order import Order
from .product import Product, TableProduct, contents_digest
from .readings import RunText, reading_of

OUTPUT = "OUTPUT"  # the parameter that takes the product itself

Work = Callable[[Monitor], Product]


@dataclass(frozen=True)
class Listing:
    """A table under a product's map in the report."""

    rows: list[list[str]]  # the first holds the headings
    widths: Sequence[float]  # millimetres
    numbers: range  # the columns that are set to the right
    notes: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True)
class ProductKind:
    name: str  # stored with each product
    algorithm: str  # its id in Processing
    label: str
    help: str
    menu: str  # its entry in the Study menu
    place: int  # in that menu, where each ten is a group
    layer_name: str  # {0} is the name of the gauges
    parameters: Callable[[], list[QgsProcessingParameterDefinition]]
    # Runs on the main thread, and gives the work for a task. The work must hold no layer.
    prepare: Callable[[Order], Work]
    tables: Mapping[str, Sequence[Field]] = field(default_factory=dict)  # by output
    numbers: Mapping[str, str] = field(default_factory=dict)  # further outputs, with their labels
    suffix: str = ".gpkg"  # empty for a layout
    copies: str = ""  # the input whose every row and field it holds
    identity: Sequence[str] = ()  # the parameters that tell one product from another, if not all
    reads_of_run: RunText | None = None  # for a kind that depends on settings, not only on fields

    # On the map and in the report:
    stands_for_gauges: bool = False  # it has a feature for each, so it is mapped without them
    covers_gauges: bool = False  # only one of the two can show
    lies_lowest: bool = False
    widens_map: bool = False
    is_in_report: bool = True  # unless the user chooses otherwise
    listing: Callable[[QgsVectorLayer, Units], Listing] | None = None
    view: str = ""  # of the docks, to show once it is made
    offers_table: bool = False  # once it is made, since its figures are its point
    recognise: Callable[[QgsMapLayer], None] | None = None  # styles a file that lost its style

    # Of a layout that release 1.1 made without an account: the account, and the digest to compare.
    released_account: Callable[[Any], Account | None] | None = None
    released_digest: Callable[..., str] | None = None

    def work_for(self, order: Order) -> Work:
        """Call this on the main thread. The work gives the product with its account."""
        work, taken, values = self.prepare(order), dict(order.taken), dict(order.values)
        kept_readings = dict(order.kept_readings)

        def make(monitor: Monitor) -> Product:
            product = work(monitor)
            if GAUGES in taken:
                product.sources = {row.source for row in taken[GAUGES][0].rows(monitor)}
            readings = {
                name: reading_of(
                    layer,
                    having,
                    layer.fields_read | set(layer.fields.names() if name == self.copies else ()),
                    self.reads_of_run if name == GAUGES else None,
                    monitor,
                )
                for name, (layer, having) in taken.items()
            }
            columns, contents = list[str](), ""
            if isinstance(product, TableProduct):
                columns = product.table().fields.names()
                contents = " ".join(
                    contents_digest(columns, product.rows, width)
                    for width in (0, SHAPEFILE_TEXT_BYTES)
                )
            product.account = Account(
                self.name,
                product.title,
                readings[GAUGES].layer_id if GAUGES in readings else "",
                product.paragraphs,
                values=values | product.settled,
                readings=readings | kept_readings,
                shown=product.shown,
                finding=product.finding,
                caption=list(product.caption),
                stamp=digest(str([values, readings, product.paragraphs, product.shown, contents])),
                columns=columns,
                contents=contents,
            )
            return product

        return make


@cache
def kinds() -> dict[str, ProductKind]:
    """Those that the modules of the package `products` declare, in the order of the menu."""
    modules = (
        importlib.import_module(f"{products.__name__}.{found.name}")
        for found in pkgutil.iter_modules(products.__path__)
    )
    declared = sorted((module.KIND for module in modules), key=lambda kind: kind.place)
    return {kind.name: kind for kind in declared}


def kind_of(holder: Holder) -> ProductKind | None:
    account = account_of(holder)
    return kinds().get(account.kind) if account else None


def gauges_parameter() -> QgsProcessingParameterFeatureSource:
    any_shape = QgsProcessing.SourceType.TypeVectorAnyGeometry
    return QgsProcessingParameterFeatureSource(GAUGES, tr("Gauges with results"), [any_shape])


def bfi_parameter(label: str = "") -> QgsProcessingParameterField:
    numeric = QgsProcessingParameterField.DataType.Numeric
    return QgsProcessingParameterField(
        "FIELD", label or tr("BFI field"), "bfi", GAUGES, numeric, optional=True
    )
