"""The account that a product keeps of itself: what it says, and what it was made from.

It is stored as the note `product` of a layer or a layout. Format 1, of release 1.1, has only the
fields up to `results`.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from qgis.core import QgsMapLayer, QgsPrintLayout, QgsProject, QgsVectorLayer

from ..layers.layer_notes import recall, remember
from ..output.open_layers import data_file, layer_table

FORMAT_VERSION = 2
GAUGES = "INPUT"  # the parameter that holds a product's gauges

Holder = Any  # a QgsMapLayer or a QgsPrintLayout


@dataclass(frozen=True)
class Reading:
    """What a product read of one layer. Values are kept as digests."""

    layer_id: str
    name: str
    file: str  # without its folder, which changes when the project is passed on
    table: str
    picked: list[Any] | None  # sites or feature ids; None is all
    having: list[str] | None  # of gauges in use, those with one of these fields; None is any row
    count: int
    sites: str
    shapes: str
    fields: dict[str, str]
    run: str  # what the kind reads of the gauges' settings
    config: str  # the commonest run, so that a change can be put in words


@dataclass(frozen=True)
class Account:
    kind: str
    title: str
    gauge_layer: str  # its id
    paragraphs: list[str]  # the method, the check and the doubts
    results: str = ""  # in format 1, a digest of the gauges in use and their BFIs
    values: dict[str, Any] | None = None  # of its parameters; None in format 1
    readings: dict[str, Reading] = field(default_factory=dict)  # by parameter
    shown: dict[str, str] = field(default_factory=dict)  # the state of each layer that it shows
    caption: list[str] = field(default_factory=list)  # the lines at the top of its legend
    finding: str = ""  # a sentence for the first page of a report
    stamp: str = ""  # tells this version from any other
    columns: list[str] = field(default_factory=list)
    contents: str = ""  # digests, which tell whether the user has edited it
    # The user's values of rows that an update left out, by row and field, for when they return.
    parked: dict[str, dict[str, Any]] = field(default_factory=dict)

    def stored(self) -> dict[str, Any]:
        return {"format": FORMAT_VERSION} | dataclasses.asdict(self)

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> Account:
        known = {name: stored[name] for name in cls.__dataclass_fields__ if name in stored}
        known["readings"] = {
            name: Reading(**one) for name, one in known.get("readings", {}).items()
        }
        return cls(**known)

    def attach_to(self, holder: Holder) -> None:
        remember(holder, product=self.stored())
        if isinstance(holder, QgsMapLayer):
            metadata = holder.metadata()
            metadata.setTitle(self.title)
            metadata.setAbstract("\n\n".join(self.paragraphs))
            holder.setMetadata(metadata)


def account_of(holder: Holder) -> Account | None:
    try:
        return Account.from_stored(recall(holder, "product"))
    except (TypeError, AttributeError):  # it has none, or one that was edited out of shape
        return None


def key_of(holder: Holder) -> str:
    """Names a layer or a layout for as long as it is in the project."""
    return f"layout {holder.name()}" if isinstance(holder, QgsPrintLayout) else str(holder.id())


def holder_of(key: str, project: QgsProject) -> Holder | None:
    if key.startswith("layout "):
        return project.layoutManager().layoutByName(key.removeprefix("layout "))
    return project.mapLayer(key)


def layer_read(reading: Reading, holder: Holder, project: QgsProject) -> QgsVectorLayer | None:
    """Finds an input by its id, or else by its file, as when it was removed and added again."""
    if (layer := project.mapLayer(reading.layer_id)) is not None:
        return layer
    namesakes = {
        one: file.parent
        for one in project.mapLayers().values()
        if isinstance(one, QgsVectorLayer)
        and (file := data_file(one))
        and (file.name, layer_table(one)) == (reading.file, reading.table)
    }
    own = data_file(holder) if isinstance(holder, QgsMapLayer) else None
    beside = [one for one, folder in namesakes.items() if own and folder == own.parent]
    is_one_file = len(set(namesakes.values())) == 1
    return next(iter(beside or (namesakes if is_one_file else ())), None)


def origins_of(holder: Holder, project: QgsProject) -> Iterator[QgsVectorLayer]:
    """The gauges that a product was made from, then those that they were made from, and so on."""
    seen = [holder]
    while account := account_of(seen[-1]):
        reading = account.readings.get(GAUGES)
        origin = (
            layer_read(reading, seen[-1], project)
            if reading
            else project.mapLayer(account.gauge_layer)
        )
        if origin is None or any(origin is one for one in seen):
            return
        seen.append(origin)
        yield origin


def gauge_layer_of(holder: Holder, project: QgsProject) -> Holder:
    """The layer that a product's study began with. For any other layer, it is that layer."""
    return [holder, *origins_of(holder, project)][-1]


def made_from(gauges: QgsVectorLayer, project: QgsProject) -> list[QgsMapLayer]:
    """The map layers that were made from these gauges or their products, from the top down."""
    return [
        layer
        for layer in project.layerTreeRoot().layerOrder()
        if layer.isValid() and any(origin is gauges for origin in origins_of(layer, project))
    ]
