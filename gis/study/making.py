"""Makes a product into a file of the project: a new one, or in the place of its earlier version."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsMapLayer,
    QgsMapLayerStyle,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ...core.declare.topic import Values
from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...i18n import tr
from ..compat import python_value
from ..layers.layer_notes import remember
from ..layers.new_layers import free_name, free_path
from ..layers.schema import qgs_fields
from ..output.open_layers import check_not_edited, data_file, layer_table, set_file
from ..output.writer import replacing
from .account import GAUGES, Account, Holder, Reading, account_of, key_of
from .judge import input_of
from .kind import OUTPUT, ProductKind, kinds
from .order import Order
from .own_edits import OwnEdits
from .placing import put_under_gauges
from .product import LayerProduct, Product, TableProduct
from .snapshot import Snapshot

_REPLACED_IN_PLACE = (".gpkg", ".shp", ".tif", ".tiff")


class Making:
    """Make it on the main thread, run `work` in a task, and then call `finish`."""

    def __init__(self, kind: ProductKind, order: Order, earlier: Holder | None = None) -> None:
        self.kind, self.earlier_key = kind, "" if earlier is None else key_of(earlier)
        gauges = order.layers.get(GAUGES)
        usual = kind.label if gauges is None else kind.layer_name.format(gauges.name())
        self.name = (order.name or usual) if earlier is None else earlier.name()
        self._path, self._table = Path(), ""
        self._style: QgsMapLayerStyle | None = None
        self._edits: OwnEdits | None = None
        if kind.suffix:
            self._choose_file(earlier)
        self._work = kind.work_for(order)

    def work(self, monitor: Monitor) -> Product:
        product = self._work(monitor)
        if isinstance(product, LayerProduct):
            if self._edits and isinstance(product, TableProduct):
                self._edits.carry_to(product, monitor)
            with replacing(self._path, monitor) as new:
                product.save(new, self._table)
                new.dress(lambda layer: self._present(product, layer), self._table)
        return product

    def finish(self, product: LayerProduct) -> QgsMapLayer:
        project = QgsProject.instance()
        if (layer := project.mapLayer(self.earlier_key)) is not None:
            if data_file(layer) != self._path:
                set_file(layer, str(self._path))
            product.present_again(layer)
            layer.triggerRepaint()
        else:
            name = free_name(self.name)
            layer = (QgsVectorLayer if isinstance(product, TableProduct) else QgsRasterLayer)(
                self._source(), name
            )
            product.present(layer)
            put_under_gauges(layer)
        note_on_gauges(product, project)
        project.setDirty(True)
        return layer

    def _source(self) -> str:
        is_named = self._path.suffix == ".gpkg" and self._table != self._path.stem
        return f"{self._path}|layername={self._table}" if is_named else str(self._path)

    def _choose_file(self, earlier: QgsMapLayer | None) -> None:
        file = None if earlier is None else data_file(earlier)
        if earlier is not None and file and file.suffix.lower() in _REPLACED_IN_PLACE:
            self._path, self._table = file, layer_table(earlier) or file.stem
        else:
            self._path = free_path(self.name, self.kind.suffix)
            self._table = self._path.stem
        if earlier is not None:
            check_not_edited([earlier])
            self._style = QgsMapLayerStyle()
            self._style.readFromLayer(earlier)
            self._edits = OwnEdits(earlier) if isinstance(earlier, QgsVectorLayer) else None

    def _present(self, product: LayerProduct, layer: QgsMapLayer) -> None:
        """For the style that is stored with the file."""
        if self._style is None:
            return product.present(layer)
        self._style.writeToLayer(layer)
        product.present_again(layer)


def note_on_gauges(product: Product, project: QgsProject) -> None:
    if (gauges := project.mapLayer(product.account.gauge_layer)) is not None:
        remember(gauges, **product.gauge_notes)


def same_order(holder: Holder, project: QgsProject) -> Order | None:
    """The order that made a product. None if it is of release 1.1, which did not keep it."""
    account = account_of(holder)
    if account is None or account.values is None:
        return None
    maps = [layer for layer in map(project.mapLayer, account.shown) if layer is not None]
    order = Order(dict(account.values), maps=maps, project=project, is_update=True)
    kind = kinds()[account.kind]
    for name, reading in account.readings.items():
        if (layer := input_of(reading, holder, project)) is not None:
            order.layers[name] = layer
            if reading.picked is not None:
                order.picked[name] = reading.picked
        elif name == kind.copies:
            order.taken[name] = _own_copy(holder, kind, account, reading), None
            order.kept_readings[name] = reading
        else:
            text = tr(
                "'{0}' was made from '{1}', which is not in the project. Add that layer again, "
                "or make a new one from the Study menu."
            )
            raise BaseflowError(text.format(holder.name(), reading.name))
    return order


def made_alike(kind: ProductKind, order: Order, holders: list[Holder]) -> Holder | None:
    """The product that this order made before, so that doing it twice leaves one."""
    for holder in holders:
        account = account_of(holder)
        if not (account and account.kind == kind.name and account.values is not None):
            continue
        readings = account.readings.items()
        layers = {name: input_of(one, holder, order.project) for name, one in readings}
        is_picked = order.picked or any(one.picked is not None for _, one in readings)
        is_alike = _choices(kind, account.values) == _choices(kind, order.values)
        if is_alike and layers == order.layers and not is_picked:
            return holder
    return None


def _choices(kind: ProductKind, values: Values) -> Values:
    """The parameters that tell one product from another, with defaults for those not given."""
    return {
        one.name(): values.get(one.name()) or python_value(one.defaultValue()) or None
        for one in kind.parameters()
        if not kind.identity or one.name() in kind.identity
    }


def _own_copy(
    layer: QgsVectorLayer, kind: ProductKind, account: Account, reading: Reading
) -> Snapshot:
    """The rows that a product copied, for when the layer that they came from is gone."""
    if layer.subsetString():
        raise BaseflowError(tr("Clear the filter of '{0}', and try again.").format(layer.name()))
    ours = {field.name for field in kind.tables[OUTPUT]}
    copy = Snapshot(layer)
    copy.name = reading.name
    copy.fields = qgs_fields(f for f in copy.fields if f.name() in set(account.columns) - ours)
    return copy
