"""Short records, each adjusted to the study's period."""

from __future__ import annotations

import statistics
from collections.abc import Sequence
from functools import partial

import numpy as np
from qgis.core import (
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterString,
    QgsVectorLayer,
)

from ...core.declare.topic import Values
from ...core.errors import BaseflowError, NotComputableError
from ...core.monitor import Monitor
from ...core.regional.adjustment import LEAST_COVER, STATISTICS, LongPeriod, PeriodDays
from ...core.regional.flow_fields import ADJUSTMENT_FIELDS, adjusted_fields
from ...core.run.batch import Failure
from ...core.run.settings import Settings, period_text
from ...core.topics.baseflow.methods import METHODS
from ...core.topics.catalogue import FIELDS
from ...i18n import tr
from ..figures import Units, figure
from ..layers.in_use import left_out_notes
from ..maps.regional_styles import show_adjusted
from ..report.figures import MOST_LISTED, cut_note
from ..study.fresh_flows import NOT_REPEATABLE, FreshFlows
from ..study.kind import OUTPUT, Listing, ProductKind, gauges_parameter
from ..study.order import Order
from ..study.product import TableProduct
from ..study.snapshot import Member, Snapshot

_METHOD = tr(
    "Each short record is moved by the difference between its days and the whole period at the "
    "three long records that correlate best with it. The 90% interval comes from doing the same to "
    "the donors. An adjusted figure is an estimate, and the measured one stays as it is."
)
_NO_UNIT = tr("Its flows have no unit, so only the BFI is given.")


class Adjusting:
    """All gauges take the commonest run's settings."""

    def __init__(self, order: Order) -> None:
        self._flows = FreshFlows(order)
        self._asked = {end.lower(): order.values.get(end) or None for end in ("START", "END")}
        Settings(**self._asked)  # so that a wrong date is refused at once

    def run(self, monitor: Monitor) -> TableProduct:
        gauges, (chosen, runs) = self._flows.gauges, self._flows.chosen(monitor)
        settings = self._settings(runs[0].settings, chosen)
        found, donors = self._adjust(chosen, settings, monitor)
        period, method = period_text(settings), METHODS[settings["method"]].label
        if not found:
            text = tr(
                "Every gauge in use covers {0:.0%} of the period {1}, so none needs adjusting. "
                "Bring back any short records that you set aside."
            )
            raise BaseflowError(text.format(LEAST_COVER, period))

        failed = [values["notes"] for values in found.values() if "donors" not in values]
        doubts = []
        if failed:
            doubts.append(tr("{0:,} could not be adjusted. {1}").format(len(failed), failed[0]))
        if len({str(run.settings.changes()) for run in runs}) > 1:
            doubts.append(
                tr("The layer mixes runs. All took the commonest one's settings and unit.")
            )
        for doubt in doubts:
            monitor.warn(doubt)
        text = tr("{0:,} short record(s) (was|were) adjusted to {1}, from {2:,} long one(s).")
        news = text.format(len(found) - len(failed), period, donors)
        caption = [tr("Adjusted, not measured"), period, method]
        notes = [tr("Baseflow is by {0}.").format(method), *left_out_notes(gauges.rows(monitor))]
        product = TableProduct(
            title=tr("Short records, adjusted to {0}").format(period),
            paragraphs=[" ".join([news, *doubts]), " ".join([_METHOD, *notes])],
            news=news,
            finding=news,
            shape=gauges.shape,
            crs=gauges.crs,
            declared=ADJUSTMENT_FIELDS,
            flow_unit=settings["unit"],
            style=partial(show_adjusted, caption=caption),
            caption=caption,
        )
        for place, values in sorted(found.items()):
            row = chosen[place].row
            own = {"site_no": row.site, "name": row.name, "agency": row.agency}
            own |= {"period": period, "method": settings["method"]}
            product.add(own | values, chosen[place].feature.geometry())
        return product

    def _settings(self, run: Settings, chosen: Sequence[Member]) -> Settings:
        ends = {key: asked or run[key] for key, asked in self._asked.items()}
        if None in ends.values():
            usual = _span_of_long_records(chosen)
            ends = {key: end or usual[key] for key, end in ends.items()}
        return run.replace(**ends)

    def _adjust(
        self, chosen: list[Member], settings: Settings, monitor: Monitor
    ) -> tuple[dict[int, Values], int]:
        """The values of each gauge that is no donor, by its place; and the number of donors."""
        period, donors = LongPeriod(settings["start"], settings["end"]), 0
        found: dict[int, Values] = {n: {"notes": NOT_REPEATABLE} for n in range(len(chosen))}
        short: list[tuple[list[int], PeriodDays, str | None]] = []
        for done, (places, loaded) in enumerate(self._flows.load(chosen, settings, monitor)):
            if isinstance(loaded, Failure):
                found |= {place: {"notes": loaded.reason} for place in places}
            elif (days := period.days_of(loaded)).is_long:
                period.add_donor(chosen[places[0]].title, days)
                donors += 1
                for place in places:
                    del found[place]
            else:
                short.append((places, days, loaded.unit))
            monitor.progress(60 * done / len(chosen))
        if not donors:
            text = tr(
                "No gauge in use covers {0:.0%} of {1}. Choose a period that long records share."
            )
            raise BaseflowError(text.format(LEAST_COVER, period_text(settings)))
        for done, (places, days, unit) in enumerate(short):
            monitor.checkpoint()
            found |= dict.fromkeys(places, _values(period, days, unit))
            monitor.progress(60 + 40 * done / len(short))
        return found, donors


def _span_of_long_records(gauges: Sequence[Member]) -> dict[str, str]:
    spans = [
        (str(first)[:10], str(last)[:10])
        for first, last in ((one["date_first"], one["date_last"]) for one in gauges)
        if first and last
    ]
    if not spans:
        raise BaseflowError(tr("No gauge in use has flows. Run, or put some back in use."))
    days = np.diff(np.array(spans, "datetime64[D]")).ravel().astype(int)
    # A few very long records would leave too few donors.
    least = LEAST_COVER * np.sort(days)[-min(max(4, len(days) // 4), len(days))]
    least = max(least, days.max() / 4)
    firsts, lasts = zip(
        *(s for s, own in zip(spans, days, strict=True) if own >= least), strict=True
    )
    return {"start": statistics.median_high(firsts), "end": statistics.median_low(lasts)}


def _values(period: LongPeriod, days: PeriodDays, unit: str | None) -> Values:
    values: Values = {"adj_cover": 100 * days.cover, "flow_unit": unit}
    given = STATISTICS if unit else STATISTICS[:1]
    for name, measured in zip(given, days.measured, strict=False):
        values[adjusted_fields(name)["measured"].name] = measured
    try:
        adjusted = period.adjust(days, [] if unit else [_NO_UNIT])
    except NotComputableError as error:
        return values | {"notes": str(error)}
    rows = adjusted.table.to_dict("index")
    for name in given:
        values |= {field.name: rows[name][end] for end, field in adjusted_fields(name).items()}
    if adjusted.donors:
        pairs = zip(adjusted.donors, adjusted.correlations, strict=True)
        values["donors"] = "; ".join(f"{name} ({likeness:.2f})" for name, likeness in pairs)
    return values | {"adj_check": adjusted.check, "notes": " ".join(adjusted.notes)}


def _listing(layer: QgsVectorLayer, units: Units) -> Listing:
    gauges = Snapshot(layer, sorted(layer.allFeatureIds())[:MOST_LISTED]).members(Monitor())
    rows, notes = [["", tr("Gauge"), "", tr("Measured"), tr("Adjusted"), tr("90% interval")]], []
    for number, gauge in enumerate(gauges, start=1):
        for name in STATISTICS:
            measured, adjusted, low, high = (
                figure(gauge[field.name], name) for field in adjusted_fields(name).values()
            )
            opening = [str(number), gauge.title] if name == STATISTICS[0] else [str(number), ""]
            label = FIELDS[name].alias(gauge["flow_unit"])
            rows.append([*opening, label, measured, adjusted, f"{low} to {high}" * (low != "–")])
        donors = gauge["donors"] and tr("Donors: {0}.").format(gauge["donors"])
        notes.append(" ".join(filter(None, (f"{number}.", donors, gauge["notes"]))))
    return Listing(
        rows, (9, 70, 33, 19, 19, 30), range(3, 6), notes + cut_note(layer.featureCount())
    )


def _parameters() -> list[QgsProcessingParameterDefinition]:
    return [
        gauges_parameter(),
        QgsProcessingParameterString("START", tr("From (unless the study's)"), optional=True),
        QgsProcessingParameterString("END", tr("To (unless the study's)"), optional=True),
        QgsProcessingParameterFeatureSink(OUTPUT, tr("Adjusted records")),
    ]


KIND = ProductKind(
    name="adjustment",
    algorithm="adjustperiod",
    label=tr("Adjust short records to the period"),
    help=tr(
        "Estimates the BFI, mean flow, Q50 and Q95 that each short record would show over the "
        "period, from the long records that correlate best. Without dates, the period is that of "
        "the run, or else the one that the long records share.\n\nAn end is a date such as "
        "1990-10-01, or a year. The measured fields never change."
    ),
    menu=tr("Adjust short records…"),
    place=12,
    layer_name=tr("Adjusted short records"),
    parameters=_parameters,
    prepare=lambda order: Adjusting(order).run,
    tables={OUTPUT: ADJUSTMENT_FIELDS},
    reads_of_run=lambda config: str([config.source, config.settings.changes()]),
    listing=_listing,
    offers_table=True,
)
