"""A comparison: each gauge analysed in two periods."""

from __future__ import annotations

from collections import Counter
from functools import partial

from qgis.core import (
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterString,
    QgsVectorLayer,
)

from ...core.daily.yearly import Yearly
from ...core.declare.topic import Values
from ...core.monitor import Monitor
from ...core.regional import periods as two
from ...core.regional.chance import Chance, changes_by_chance
from ...core.run.batch import Failure
from ...core.run.config import RunConfig
from ...core.run.settings import Settings
from ...core.topics.baseflow.methods import METHODS
from ...core.topics.catalogue import settings_of, topics_on
from ...i18n import tr
from ..figures import Units, figure
from ..layers.in_use import left_out_notes, unasked_notes
from ..layers.layer_notes import recall
from ..maps.regional_styles import show_change
from ..report.figures import MOST_LISTED, cut_note
from ..study.fresh_flows import NOT_REPEATABLE, FreshFlows
from ..study.kind import OUTPUT, Listing, ProductKind, gauges_parameter
from ..study.order import Order
from ..study.product import TableProduct
from ..study.snapshot import Member, Snapshot

ENDS = {
    "START_1": tr("First period, from"),
    "END_1": tr("First period, to"),
    "START_2": tr("Second period, from"),
    "END_2": tr("Second period, to"),
}


def noted_periods(layer: QgsVectorLayer) -> two.TwoPeriods | None:
    """The periods that a layer's gauges were last compared in."""
    ends = recall(layer, "periods")
    return two.TwoPeriods.checked(*ends) if ends else None


class Comparison:
    """Every gauge has its own source and area, and all have the commonest run's settings."""

    def __init__(self, order: Order) -> None:
        self._periods = two.TwoPeriods.checked(*map(order.values.get, ENDS))
        self._flows = FreshFlows(order)
        self._gauges = self._flows.gauges

    def run(self, monitor: Monitor) -> TableProduct:
        rows = self._gauges.rows(monitor)
        chosen, runs = self._flows.chosen(monitor)
        settings, periods = runs[0].settings, self._periods
        method = METHODS[settings["method"]].label
        compared, tested = self._compare(chosen, settings, monitor)
        marked = sum(values.get("bfi_change") in (two.RISE, two.FALL) for values in compared)
        chance = None
        if marked:
            chance = Chance.of(marked, len(tested), changes_by_chance(tested, monitor.checkpoint))

        notes = left_out_notes(rows)
        for note in unasked_notes(rows):
            monitor.warn(note)
        if len({periods.each(run.settings)[0] for run in runs}) > 1:
            notes.append(
                tr(
                    "The layer mixes runs. All gauges were compared with the commonest one's "
                    "settings."
                )
            )
            monitor.warn(notes[-1])
        if two.has_estimated_filter(settings):
            notes.append(
                tr(
                    "Each period estimates Eckhardt's parameters for itself, and that alone moves "
                    "its BFI. The test of a clear change takes the first period's for both."
                )
            )
            monitor.warn(notes[-1])
        if failed := [values["notes"] for values in compared if values.get("d_bfi") is None]:
            text = tr("{0:,} gauge(s) (lacks|lack) a BFI in a period. {1}")
            notes.append(text.format(len(failed), failed[0]))
            monitor.warn(notes[-1])
        paragraphs = [
            _tally(compared, chance),
            " ".join(
                [tr("Baseflow is by {0}.").format(method), *two.method_sentences(periods), *notes]
            ),
        ]
        caption = [method, *(f"{n}: {label}" for n, label in enumerate(periods.labels, start=1))]
        if tested:
            caption.append(tr("{0:,} of {1:,} clear").format(marked, len(tested)))
        caption += [chance.verdict] if chance else []
        product = TableProduct(
            title=tr("Change in BFI between two periods"),
            paragraphs=paragraphs,
            news=paragraphs[0],
            finding=tr("Between the periods {0} and {1}: {2}").format(
                *periods.labels, paragraphs[0]
            ),
            gauge_notes={"periods": [*periods.first, *periods.second]},
            shape=self._gauges.shape,
            crs=self._gauges.crs,
            declared=two.COMPARISON_FIELDS,
            flow_unit=settings["unit"],
            style=partial(show_change, caption=caption),
            caption=caption,
        )
        shared = {"method": settings["method"]}
        shared |= {f"period_{n}": label for n, label in enumerate(periods.labels, start=1)}
        for member, values in zip(chosen, compared, strict=True):
            own = {"site_no": member.row.site, "name": member.row.name}
            own["agency"] = member.row.agency
            product.add(shared | own | values, member.feature.geometry())
        return product

    def _compare(
        self, chosen: list[Member], settings: Settings, monitor: Monitor
    ) -> tuple[list[Values], list[tuple[Yearly, Yearly]]]:
        """The values of each gauge; and the yearly BFIs of those that could be tested."""
        found: dict[int, Values] = {}
        tested = []
        for places, loaded in self._flows.load(chosen, self._periods.spanning(settings), monitor):
            if isinstance(loaded, Failure):
                values: Values = {"notes": loaded.reason}
            else:
                both = two.in_both(loaded.record, settings, self._periods)
                values = two.compare_gauge(*both)
                if "rank_p" in values:
                    tested += [two.yearly_indices(*both)] * len(places)
            found |= dict.fromkeys(places, values)
            monitor.progress(100 * len(found) / len(chosen))
        unknown: Values = {"notes": NOT_REPEATABLE}
        return [found.get(place, unknown) for place in range(len(chosen))], tested


def _tally(compared: list[Values], chance: Chance | None) -> str:
    counts = Counter(values.get("bfi_change") for values in compared)
    tested = len(compared) - counts[None]
    if not tested:
        return tr("No gauge could be tested, and their notes say why.")
    if chance:
        text = tr("Of {0:,} gauge(s) tested, BFI clearly rose at {1:,} and fell at {2:,}.")
        said = f"{text.format(tested, counts[two.RISE], counts[two.FALL])} {chance.sentence}"
    else:
        said = tr("BFI changed clearly at none of the {0:,} gauge(s) tested.").format(tested)
    untested = tr("{0:,} could not be tested, and their notes say why.").format(counts[None])
    return f"{said} {untested}" if counts[None] else said


def _settings_used(config: RunConfig) -> str:
    """All but the run's own period, and the topics that are not compared."""
    settings = two.TwoPeriods.checked(2000, 2000, 2001, 2001).each(config.settings)[0]
    used = settings_of(topics_on(settings))
    return str([config.source, {k: v for k, v in settings.changes().items() if k in used}])


def _clear_changes(layer: QgsVectorLayer, units: Units) -> Listing:
    gauges = Snapshot(layer).members(Monitor())
    changed = [gauge for gauge in gauges if gauge["bfi_change"] in (two.RISE, two.FALL)]
    changed.sort(key=lambda gauge: -abs(gauge["d_bfi"]))
    rows = [[tr("Clear changes"), tr("Quality"), tr("Period 1"), tr("Period 2"), tr("Change"), "p"]]
    for gauge in changed[:MOST_LISTED]:
        indices = (f"{gauge[name]:.3f}" for name in ("bfi_1", "bfi_2"))
        change, p = f"{gauge['d_bfi']:+.3f}", figure(gauge["rank_p"], "bfi_p")
        rows.append([gauge.title, gauge["bf_quality"] or "", *indices, change, p])
    return Listing(rows, (100, *[16] * 5), range(2, 6), cut_note(len(changed)))


def _parameters() -> list[QgsProcessingParameterDefinition]:
    return [
        gauges_parameter(),
        *(QgsProcessingParameterString(name, label) for name, label in ENDS.items()),
        QgsProcessingParameterFeatureSink(OUTPUT, tr("Two periods")),
    ]


KIND = ProductKind(
    name="comparison",
    algorithm="compareperiods",
    label=tr("Compare two periods"),
    help=tr(
        "Analyses each gauge in use for two periods, with the layer's own source and settings. "
        "Gives each period's BFI, flows, class shares and coverage, their change, and a rank "
        "test on the annual BFIs.\n\nAn end is a date such as 1990-10-01, or a year. The first "
        "period's thresholds class the days of both."
    ),
    menu=tr("Compare periods…"),
    place=11,
    layer_name=tr("Change in BFI"),
    parameters=_parameters,
    prepare=lambda order: Comparison(order).run,
    tables={OUTPUT: two.COMPARISON_FIELDS},
    reads_of_run=_settings_used,
    stands_for_gauges=True,
    covers_gauges=True,
    listing=_clear_changes,
    view="periods",
)
