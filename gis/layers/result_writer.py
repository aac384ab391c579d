"""Writes results onto a layer, inside its edit session if one is open. Main thread only."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from qgis.core import (
    QgsFeature,
    QgsVectorLayer,
)

from ...core.declare.fields import EXCLUDE, OK, RESULT_SITE, RUN, SITE_NO, STATUS, Field
from ...core.declare.topic import Values
from ...core.errors import BaseflowError
from ...core.run.batch import Failure
from ...core.run.config import RunConfig
from ...core.topics.catalogue import FIELDS, fields_of, topics_on
from ...i18n import tr
from ..compat import python_value
from ..output.formats import cut_to_width
from ..output.open_layers import layer_file
from . import storage
from .failures import note_failures, reason_to_keep, row_key
from .features import value_of
from .ownership import note_new_fields, our_fields
from .stored_configs import ConfigParser, config_text
from .targets import Target, TargetFinder

Finished = tuple[Target, Values | Failure]


def fields_written(config: RunConfig) -> dict[str, Field]:
    return fields_of(topics_on(config.settings)) | {EXCLUDE.name: EXCLUDE}


@dataclass
class Tally:
    """What became of the picked features."""

    written: int = 0
    without_bfi: Counter[str] = field(default_factory=Counter)  # of those written, by reason
    left: Counter[str] = field(default_factory=Counter)  # as they were, by reason
    gone: int = 0  # deleted, filtered out or given another id during the run
    first_success: int | None = None  # a feature's id

    def add(self, other: Tally) -> None:
        self.written += other.written
        self.without_bfi += other.without_bfi
        self.left += other.left
        self.gone += other.gone
        if self.first_success is None:
            self.first_success = other.first_success


class ResultWriter:
    """The layer is passed to each call, because it may be removed between calls."""

    def __init__(self, layer: QgsVectorLayer, config: RunConfig, replaced: Collection[str]) -> None:
        """`replaced` are fields of the user's that may go, once a result takes their place."""
        self.finder, self.tally = TargetFinder(layer, config), Tally()
        self._config, self._replaced = config, set(replaced)
        self._fields = fields_written(config)
        self._parser, self._ours_before = ConfigParser(layer), our_fields(layer)
        self._failures: dict[str, str | None] = {}
        self._unannounced: set[str] = set()

    def add_fields(self, layer: QgsVectorLayer, rows: Sequence[Finished], at_most: int) -> bool:
        """Makes some of the fields that `rows` need. False if all were there already."""
        if self._replaced:
            if not any(isinstance(values, dict) and values["n_days"] for _, values in rows):
                return False
            storage.delete_fields(layer, self._replaced)
            self._replaced = set()
        held = {name.lower() for name in (*layer.fields().names(), *self._unannounced)}
        missing = [field for name, field in self._fields.items() if name not in held]
        if not missing:
            self.announce_fields(layer)
            return False
        self._unannounced.update(storage.add_fields(layer, missing, at_most))
        return True

    def announce_fields(self, layer: QgsVectorLayer) -> None:
        """Only once they are all made, since each time an open attribute table is loaded anew."""
        if self._unannounced:
            layer.updateFields()
            note_new_fields(layer, self._unannounced | self._ours_before)
            self._unannounced = set()

    def write_as_one_edit(self, layer: QgsVectorLayer, rows: Sequence[Finished]) -> None:
        """In an edit session: fields and values together, so that one Undo takes all back."""
        with _edit_command(layer):
            while self.add_fields(layer, rows, len(self._fields)):
                pass
            self.write(layer, rows)

    def write(self, layer: QgsVectorLayer, rows: Sequence[Finished]) -> None:
        """All of `rows`, or on an error none of them."""
        tally, failures = Tally(), dict[str, str | None]()
        changes: list[tuple[QgsFeature, Values]] = []
        found = self.finder.find(layer, [target for target, _ in rows])
        for (target, outcome), features in zip(rows, found, strict=True):
            tally.gone += len(target.picked) - len(features)
            values = outcome.attributes if isinstance(outcome, Failure) else outcome
            for feature in features:
                key = row_key(target.gauge, value_of(feature, RUN.name))
                failures[key] = (
                    values[STATUS.name]  # the user's fields stand, so there is nowhere to write
                    if self._replaced
                    else reason_to_keep(feature, target.gauge, outcome, self._config, self._parser)
                )
                if reason := failures[key]:
                    tally.left[reason] += 1
                    continue
                changes.append((feature, values | {RESULT_SITE.name: target.gauge.site}))
                tally.written += 1
                if values[STATUS.name] != OK:
                    tally.without_bfi[values[STATUS.name]] += 1
                elif tally.first_success is None:
                    tally.first_success = feature.id()
        if changes:
            self._change(layer, changes)
        self.tally.add(tally)
        self._failures |= failures

    def give_up_on(self, layer: QgsVectorLayer, targets: list[Target], reason: str) -> None:
        """Lists gauges whose results could not be written, so that Retry takes them up."""
        for target, features in zip(targets, self.finder.find(layer, targets), strict=True):
            self.tally.left[reason] += len(features)
            for feature in features:
                self._failures[row_key(target.gauge, value_of(feature, RUN.name))] = reason

    def finish(self, layer: QgsVectorLayer) -> None:
        self.announce_fields(layer)
        note_failures(layer, self._failures)

    def _change(self, layer: QgsVectorLayer, changes: list[tuple[QgsFeature, Values]]) -> None:
        """Every field of ours is set, so that nothing of an earlier result is left in a row."""
        fields = storage.stored_fields(layer)
        read = {self._config.site_field.lower()} & {SITE_NO.name}
        columns = {name: fields.lookupField(name) for name in our_fields(layer) - read}
        if not {STATUS.name, RUN.name} <= columns.keys():
            raise BaseflowError(tr("The fields bf_status and bf_run were replaced. Run again."))
        widths = {
            name: fields.at(columns[name]).length() for name in columns if FIELDS[name].kind is str
        }
        text = config_text(self._config, widths[RUN.name], layer_file(layer))
        new, is_in_order = {}, layer.fields().names()[: len(fields)] == fields.names()
        for feature, values in changes:
            values[RUN.name] = text
            values |= {
                name: cut_to_width(values.get(name), width) for name, width in widths.items()
            }
            row = {index: values.get(name) for name, index in columns.items()}
            if layer.isEditable() or not (is_in_order and _holds(feature, row)):
                new[feature.id()] = row
        if new:
            storage.change_values(layer, new)


def _holds(feature: QgsFeature, row: dict[int, Any]) -> bool:
    """Whether writing these values would change nothing."""
    held = feature.attributes()
    return all(python_value(held[index]) == value for index, value in row.items())


@contextmanager
def _edit_command(layer: QgsVectorLayer) -> Iterator[None]:
    layer.beginEditCommand(tr("Write baseflow results"))
    steps = layer.undoStack().command(layer.undoStack().count() - 1)
    try:
        yield
    except BaseException:
        layer.destroyEditCommand()
        raise
    if steps is None or steps.childCount():
        layer.endEditCommand()
    else:
        layer.destroyEditCommand()
