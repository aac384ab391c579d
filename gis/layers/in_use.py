"""Decides which gauges are in use. Maps, tools, exports and reports all ask here.

A gauge is in use unless it is set aside, on its own layer or on the one that this was made from,
or its result is of another site or area. Of several rows of one site, only one is in use.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence

from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsProject,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)

from ...core.monitor import Monitor
from ...core.sources.site_ids import plain_id
from ...i18n import tr
from ..study.account import origins_of
from .contents import RowReader, StoredRow
from .features import site_field_of


class Use:
    """Make it on the main thread; a task can then use it."""

    def __init__(self, layer: QgsVectorLayer) -> None:
        self._origins = [
            (RowReader(origin, site_field_of(origin)), Unfiltered(origin))
            for origin in origins_of(layer, QgsProject.instance())
            if origin.isValid()
        ]

    def marked(self, rows: Sequence[StoredRow]) -> list[StoredRow]:
        """The same rows in the same order, each saying truly whether it is in use."""
        if inherited := self._set_aside_at_origin():
            rows = [
                dataclasses.replace(row, set_aside=row.set_aside or reason)
                if (reason := inherited.get(plain_id(row.key)))
                else row
                for row in rows
            ]
        standing: dict[str, int] = {}
        for row in sorted(rows, key=lambda row: (row.bfi is None, not row.status, row.feature_id)):
            if row.is_in_use:
                standing.setdefault(plain_id(row.key), row.feature_id)
        return [
            dataclasses.replace(row, is_repeat=True)
            if row.site and row.is_in_use and standing[plain_id(row.key)] != row.feature_id
            else row
            for row in rows
        ]

    def _set_aside_at_origin(self) -> dict[str, str]:
        """The reason for each site whose every row is set aside."""
        reasons: dict[str, str] = {}
        for reader, origin in self._origins:
            rows = list(map(reader.row, origin.features(reader.request)))
            kept = {plain_id(row.key) for row in rows if not row.set_aside} | {""}
            reasons |= {site: r.set_aside for r in rows if (site := plain_id(r.key)) not in kept}
        return reasons


class Unfiltered:
    """A layer's features, with those that its filter hides. Make it on the main thread."""

    def __init__(self, layer: QgsVectorLayer) -> None:
        self._sources = [QgsVectorLayerFeatureSource(layer)]
        self._deleted = set(layer.editBuffer().deletedFeatureIds() if layer.isEditable() else ())
        if layer.subsetString():
            whole = layer.clone()
            whole.setSubsetString("")
            self._sources.append(QgsVectorLayerFeatureSource(whole))

    def features(self, request: QgsFeatureRequest) -> Iterator[QgsFeature]:
        seen = set(self._deleted)
        for source in self._sources:  # the first has the edits that are not saved yet
            for feature in source.getFeatures(request):
                if feature.id() not in seen:
                    seen.add(feature.id())
                    yield feature


def reading_rows(
    layer: QgsVectorLayer, site_field: str, figure: str = ""
) -> Callable[[Monitor], list[StoredRow]]:
    """For a task: a function that gives every row that a run has touched."""
    reader, use = RowReader(layer, site_field, figure), Use(layer)
    features = QgsVectorLayerFeatureSource(layer)

    def read(monitor: Monitor) -> list[StoredRow]:
        rows = []
        for feature in features.getFeatures(reader.request):
            monitor.checkpoint()
            if reader.is_untouched(feature):
                continue
            row = reader.row(feature)
            if row.status or row.has_result or row.failure:
                rows.append(row)
        return use.marked(rows)

    return read


def ids_left_out(layer: QgsVectorLayer) -> set[int]:
    """The gauges that a run has touched, and that are not in use."""
    return {row.feature_id for row in reading_rows(layer, "")(Monitor()) if not row.is_in_use}


def sites_set_aside(rows: Collection[StoredRow]) -> list[StoredRow]:
    """One row for each site that is set aside. A spare copy of a gauge in use is not one."""
    seen, found = {plain_id(row.key) for row in rows if not row.set_aside}, []
    for row in rows:
        if row.set_aside and not (row.site and plain_id(row.key) in seen):
            seen.add(plain_id(row.key))
            found.append(row)
    return found


def left_out_notes(rows: Iterable[StoredRow]) -> list[str]:
    rows = list(rows)
    text = tr("{0:,} gauge(s) (is|are) set aside, and left out.")
    aside = len(sites_set_aside(rows))
    return [text.format(aside)] * bool(aside) + unasked_notes(rows)


def unasked_notes(rows: Collection[StoredRow]) -> list[str]:
    """Of the rows that are left out although the user did not set them aside."""
    texts = (
        (
            sum(bool(row.outdated and not row.set_aside) for row in rows),
            tr("{0:,} gauge(s) (has|have) a new site id or area, and (is|are) left out."),
        ),
        (
            sum(row.is_repeat for row in rows),
            tr("{0:,} row(s) (repeats|repeat) another's site number. Each site counts once."),
        ),
    )
    return [text.format(count) for count, text in texts if count]
