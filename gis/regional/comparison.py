"""Analyses each gauge in two periods."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from functools import partial

from qgis.core import QgsVectorLayer

from ...core.declare.topic import Values
from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...core.regional import periods as two
from ...core.run.batch import Failure, Gauge, load_gauges
from ...core.run.settings import Settings
from ...core.topics.baseflow.methods import METHODS
from ...i18n import tr
from ..flow_sources import reader_for_run
from ..layers.contents import rows_by_run
from ..layers.layer_notes import recall, remember
from ..layers.stored_configs import stored_texts
from ..maps.regional_styles import show_change
from .products import COMPARISON, Account, Product
from .snapshot import Member, Snapshot, left_out_notes, repeat_notes, results_digest


def noted_periods(layer: QgsVectorLayer) -> two.TwoPeriods | None:
    """Those that its gauges were last compared in."""
    ends = recall(layer, "periods")
    return two.TwoPeriods.checked(*ends) if ends else None


def note_periods(layer: QgsVectorLayer, periods: two.TwoPeriods) -> None:
    remember(layer, periods=[*periods.first, *periods.second])


class Comparison:
    """Every gauge has its own source and area, and all have the commonest run's settings."""

    def __init__(
        self, layer: QgsVectorLayer, periods: two.TwoPeriods, ids: Collection[int] | None = None
    ) -> None:
        self._gauges, self._periods = Snapshot(layer, ids), periods
        parser = self._gauges.reader.configs
        configs = [config for text in stored_texts(layer) if (config := parser.if_readable(text))]
        if not configs:
            raise BaseflowError(tr("This layer has no results yet. Run first."))
        self._readers = [(config, reader_for_run(config, layer)) for config in configs]

    def run(self, monitor: Monitor) -> Product:
        members = self._gauges.members(monitor)
        chosen = [m for m in members if m.is_in_use and m.row.has_result and m.row.config]
        runs = [same[0].config for same in rows_by_run(m.row for m in chosen) if same[0].config]
        if not runs:
            raise BaseflowError(tr("No gauge in use has a result. Run, or put some back in use."))
        settings, periods = runs[0].settings, self._periods
        method = METHODS[settings["method"]].label
        compared = self._compare(chosen, settings, monitor)

        notes = left_out_notes(members)
        for note in repeat_notes(chosen):
            notes.append(note)
            monitor.warn(note)
        if len({periods.each(run.settings)[0] for run in runs}) > 1:
            notes.append(
                tr(
                    "The layer mixes runs. All gauges were compared with the commonest one's "
                    "settings."
                )
            )
            monitor.warn(notes[-1])
        if failed := [values["notes"] for values in compared if values.get("d_bfi") is None]:
            text = tr("{0:,} gauge(s) lack a BFI in a period. {1}")
            notes.append(text.format(len(failed), failed[0]))
            monitor.warn(notes[-1])
        title = tr("Change in BFI between two periods")
        paragraphs = [
            _tally(compared),
            " ".join(
                [tr("Baseflow is by {0}.").format(method), *two.method_sentences(periods), *notes]
            ),
        ]
        product = Product(
            Account(COMPARISON, title, self._gauges.layer_id, results_digest(members), paragraphs),
            self._gauges.shape,
            self._gauges.crs,
            two.COMPARISON_FIELDS,
            partial(_present, method, periods),
            flow_unit=settings["unit"],
        )
        shared = {"method": settings["method"]}
        shared |= {f"period_{n}": label for n, label in enumerate(periods.labels, start=1)}
        for member, values in zip(chosen, compared, strict=True):
            own = {"site_no": member.row.site, "name": member.row.name}
            product.add(shared | own | values, member.feature.geometry())
        return product

    def _compare(self, chosen: list[Member], settings: Settings, monitor: Monitor) -> list[Values]:
        found: dict[int, Values] = {}
        for config, reader in self._readers:
            places: dict[Gauge, list[int]] = {}
            for place, member in enumerate(chosen):
                if member.row.config is config:
                    places.setdefault(member.row.gauge or Gauge(member.row.site), []).append(place)
            for gauge, loaded in load_gauges(
                places, reader, self._periods.spanning(settings), monitor
            ):
                values: Values = (
                    {"notes": loaded.reason}
                    if isinstance(loaded, Failure)
                    else two.compare_gauge(loaded.record, settings, self._periods)
                )
                found |= dict.fromkeys(places[gauge], values)
                monitor.progress(100 * len(found) / len(chosen))
        unknown: Values = {"notes": tr("Its run cannot be repeated. Run it again.")}
        return [found.get(place, unknown) for place in range(len(chosen))]


def _tally(compared: list[Values]) -> str:
    counts = Counter(values.get("bfi_change") for values in compared)
    tested = len(compared) - counts[None]
    if not tested:
        return tr("No gauge could be tested, and their notes say why.")
    text = tr(
        "Of {0:,} gauge(s) tested, BFI clearly rose at {1:,} and fell at {2:,}. Chance alone "
        "would mark about {3:.0f}."
    )
    said = text.format(tested, counts[two.RISE], counts[two.FALL], two.SIGNIFICANCE * tested)
    untested = tr("{0:,} could not be tested, and their notes say why.").format(counts[None])
    return f"{said} {untested}" if counts[None] else said


def _present(method: str, periods: two.TwoPeriods, layer: QgsVectorLayer) -> None:
    note_periods(layer, periods)
    first, second = periods.labels
    show_change(layer, [method, f"1: {first}", f"2: {second}"])
