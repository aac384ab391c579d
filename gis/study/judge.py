"""Tells which products no longer agree with what they were made from, and why."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from qgis.core import (
    QgsMapLayer,
    QgsProject,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)

from ...core.monitor import Monitor
from ...i18n import tr
from ..layers.features import value_of
from ..layers.layer_notes import recall
from ..output.open_layers import data_file, layer_table
from .account import (
    GAUGES,
    Account,
    Holder,
    Reading,
    account_of,
    gauge_layer_of,
    holder_of,
    key_of,
    layer_read,
)
from .file_accounts import reconcile
from .kind import OUTPUT, ProductKind, kinds
from .product import contents_digest
from .readings import change_since, results_digest
from .snapshot import Snapshot


@dataclass(frozen=True)
class Verdict:
    """Of a product that is stale, or that cannot be checked."""

    reason: str
    is_stale: bool = True


@dataclass
class _Case:
    """All that a task needs to judge one product."""

    name: str
    kind: ProductKind
    account: Account
    inputs: dict[str, Snapshot] = field(default_factory=dict)  # by parameter
    features: QgsVectorLayerFeatureSource | None = None


def products_in(project: QgsProject) -> list[Holder]:
    """Its layers and layouts that are products of a known kind."""
    layers = [layer for layer in project.mapLayers().values() if layer.isValid()]
    for layer in layers:
        reconcile(layer)
    layouts = project.layoutManager().printLayouts()
    for layout in (one for one in layouts if not account_of(one)):
        found = (
            kind.released_account(layout) for kind in kinds().values() if kind.released_account
        )
        if account := next(filter(None, found), None):
            account.attach_to(layout)
    return [
        holder
        for holder in (*layers, *layouts)
        if (account := account_of(holder)) and account.kind in kinds()
    ]


def input_of(reading: Reading, holder: Holder, project: QgsProject) -> QgsVectorLayer | None:
    """The layer that was read, or None if it is gone, as a reopened scratch layer's rows are."""
    layer = layer_read(reading, holder, project)
    if layer is None or layer is holder or not layer.isValid():
        return None
    is_emptied = (
        layer.providerType() == "memory" and not layer.subsetString() and not layer.featureCount()
    )
    is_replaced = (
        isinstance(holder, QgsMapLayer)
        and bool(data_file(layer))
        and ((data_file(layer), layer_table(layer)) == (data_file(holder), layer_table(holder)))
    )
    return None if is_emptied or is_replaced else layer


class Judge:
    """Make it on the main thread; `verdicts` runs in a task."""

    def __init__(
        self,
        project: QgsProject,
        holders: Iterable[Holder],
        gauges: QgsVectorLayer | None = None,
    ) -> None:
        """`gauges` stands in where a product's own are not in the project."""
        self._project, self._gauges = project, gauges
        self._snapshots: dict[tuple[str, str], Snapshot] = {}
        self._cases: dict[str, _Case] = {}
        self._others: set[str] = set()  # the ids of the layers that are shown, and are no products
        for holder in holders:
            self._take_up(holder)
        del self._project, self._gauges

    @property
    def input_ids(self) -> set[str]:
        return {layer_id for layer_id, _ in self._snapshots} | self._cases.keys()

    def verdicts(self, monitor: Monitor) -> dict[str, Verdict]:
        """By `key_of`, with each product after those that it was made from."""
        found: dict[str, Verdict | None] = {}

        def judged(key: str) -> Verdict | None:
            if key in self._cases and key not in found:
                found[key] = None  # which ends a circle
                case = self._cases[key]
                ids = [*(layer.layer_id for layer in case.inputs.values()), *case.account.shown]
                behind = [one for one in ids if (v := judged(one)) and v.is_stale]
                del found[key]
                found[key] = self._verdict(case, behind, monitor)
            return found.get(key)

        for key in self._cases:
            judged(key)
        return {key: verdict for key, verdict in found.items() if verdict}

    def state_of(self, key: str) -> str:
        """Changes when a product is made again, or its figures are edited or filtered."""
        if (case := self._cases.get(key)) is None:
            return ""
        names = [field.name for field in case.kind.tables.get(OUTPUT, ())]
        names = [name for name in names if name in (case.account.columns or names)]
        features = case.features.getFeatures() if case.features else ()
        rows = (([value_of(one, name) for name in names], one.geometry()) for one in features)
        return (case.account.stamp or case.account.results) + contents_digest(names, rows)

    def _take_up(self, holder: Holder) -> None:
        account, key = account_of(holder), key_of(holder)
        if account is None or account.kind not in kinds():
            return self._others.add(key)
        if key in self._cases:
            return
        case = self._cases[key] = _Case(holder.name(), kinds()[account.kind], account)
        if isinstance(holder, QgsVectorLayer):
            case.features = QgsVectorLayerFeatureSource(holder)
        inputs = {
            name: (input_of(reading, holder, self._project), reading.picked)
            for name, reading in account.readings.items()
        }
        if account.values is None and account.gauge_layer:
            inputs[GAUGES] = self._project.mapLayer(account.gauge_layer), None
        for name, (layer, picked) in inputs.items():
            if layer is None and name == GAUGES:
                layer = self._gauges
            if layer is not None and layer.isValid():
                if (identity := (layer.id(), str(picked))) not in self._snapshots:
                    self._snapshots[identity] = Snapshot(layer, picked)
                case.inputs[name] = self._snapshots[identity]
                self._take_up(layer)
        for layer in map(self._project.mapLayer, account.shown):
            if layer is not None:
                self._take_up(layer)

    def _verdict(self, case: _Case, behind: list[str], monitor: Monitor) -> Verdict | None:
        account = case.account
        if reason := self._change(case, monitor) or self._change_of_others(case, behind):
            return Verdict(reason)
        if account.gauge_layer and GAUGES not in case.inputs:
            text = tr("It cannot be checked, because its gauges are not in the project.")
            return Verdict(text, is_stale=False)
        return None

    def _change(self, case: _Case, monitor: Monitor) -> str:
        for name, layer in case.inputs.items():
            if reading := case.account.readings.get(name):
                run_text = case.kind.reads_of_run if name == GAUGES else None
                if change := change_since(reading, layer, run_text, monitor):
                    return change
            elif (case.kind.released_digest or results_digest)(layer.members(monitor)) != (
                case.account.results
            ):
                return tr("The gauges in use, or their results, have changed since it was made.")
        return ""

    def _change_of_others(self, case: _Case, behind: list[str]) -> str:
        for key, state in case.account.shown.items():
            if key not in self._cases and key not in self._others:
                return tr("A layer that it shows has left the project.")
            if shown := self._cases.get(key):
                if state.removesuffix(" stale") != self.state_of(key):
                    return tr("'{0}' has been made again, edited or filtered.").format(shown.name)
                if key in behind and not state.endswith(" stale"):
                    return tr("It shows '{0}', which is out of date.").format(shown.name)
        text = tr("It was made from '{0}', which is out of date.")
        stale = (layer.name for layer in case.inputs.values() if layer.layer_id in behind)
        return next(map(text.format, stale), "")


def stale_in_study(
    verdicts: Mapping[str, Verdict], gauges: QgsVectorLayer | None, project: QgsProject
) -> dict[str, Verdict]:
    """The products of these gauges that an update would make again."""
    return {
        key: verdict
        for key, verdict in verdicts.items()
        if verdict.is_stale
        and (holder := holder_of(key, project)) is not None
        and gauge_layer_of(holder, project) is gauges
        and not is_superseded(holder)
    }


def is_superseded(holder: Holder) -> bool:
    """Whether it is an edited layout that was kept when its report was made again."""
    return bool(recall(holder, "superseded"))
