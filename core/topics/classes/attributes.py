"""The flow-class fields of a gauge, and their values."""

from __future__ import annotations

import numpy as np

from ....i18n import tr
from ...analysis.analysis import Analysis
from ...analysis.coverage import thin_months
from ...daily.calendar import DAYS_PER_YEAR, USABLE_YEAR_DAYS
from ...daily.seasons import SEASON_LABELS
from ...daily.statistics import QUARTILES, medians_by_group
from ...declare.fields import DAYS, FLOW, Field
from ...declare.topic import Draft, Values
from . import hefr
from .codes import CLASS_KEYS, CLASS_LABELS, classes_of
from .events import events_of


def _per_class(prefix: str, label: str, meaning: str, unit: str) -> list[Field]:
    return [
        Field(f"{prefix}_{key}", float, f"{name}: {label}", meaning, unit)
        for key, name in zip(CLASS_KEYS, CLASS_LABELS, strict=True)
    ]


def _base_flow(prefix: str, label: str) -> list[Field]:
    meaning = tr("Percentile of the flows on low-flow days (class 1).")
    return [
        Field(
            f"{prefix}_p{level}",
            float,
            tr("{0}: base flow P{1}").format(label, level),
            meaning,
            FLOW,
        )
        for level in QUARTILES
    ]


FIELDS = (
    *_per_class("pct", tr("share of days"), tr("Of the days with a flow."), "%"),
    Field("thr_upper", float, tr("Upper threshold"), tr("Above it, every day is high."), FLOW),
    Field("thr_lower", float, tr("Lower threshold"), tr("Below it, every day is low."), FLOW),
    Field(
        "thr_xlow",
        float,
        tr("Extreme low threshold"),
        tr("At or below it, a low day is extreme."),
        FLOW,
    ),
    Field(
        "thr_sflood",
        float,
        tr("Small flood threshold"),
        tr("An event that reaches it is a small flood."),
        FLOW,
    ),
    Field(
        "thr_lflood",
        float,
        tr("Large flood threshold"),
        tr("An event that reaches it is a large flood."),
        FLOW,
    ),
    *_per_class(
        "frq", tr("events"), tr("Mean over the water years with 330 days of flow."), tr("per year")
    ),
    *_per_class("dur", tr("duration"), tr("Median over all events."), DAYS),
    *_per_class(
        "pk",
        tr("peak"),
        tr("Median over all events; an extreme low peaks at its least flow."),
        FLOW,
    ),
    *_base_flow("low", tr("Year")),
    *(field for key, label in SEASON_LABELS.items() for field in _base_flow(key, label)),
)


def shares_and_events(analysis: Analysis, draft: Draft) -> Values:
    classes, events, calendar = classes_of(analysis), events_of(analysis), analysis.calendar
    draft.notes.extend(classes.notes)
    values: Values = {f"thr_{name}": flow for name, flow in classes.thresholds.items()}
    days = calendar.days_by_year(~np.isnan(analysis.flow))
    usable = days >= USABLE_YEAR_DAYS
    is_a_year = days.sum() >= USABLE_YEAR_DAYS and len(thin_months(analysis)) <= 2
    if not (usable.any() or is_a_year):
        draft.notes.append(tr("Events per year need a year with flows in all months."))
    durations, peaks = (
        medians_by_group(measure, events.flow_class, len(CLASS_KEYS))
        for measure in (events.duration, events.peak)
    )
    for flow_class, key in enumerate(CLASS_KEYS):
        if not classes.is_defined(flow_class):
            continue
        chosen = events.flow_class == flow_class
        values[f"pct_{key}"] = 100 * events.duration[chosen].sum() / days.sum()
        values[f"dur_{key}"], values[f"pk_{key}"] = durations[flow_class], peaks[flow_class]
        if usable.any():
            values[f"frq_{key}"] = calendar.days_by_year(events.peak_day[chosen])[usable].mean()
        elif is_a_year:  # of flow that straddles two water years
            values[f"frq_{key}"] = chosen.sum() * DAYS_PER_YEAR / days.sum()
    if absent := [
        label
        for flow_class, label in enumerate(CLASS_LABELS)
        if classes.is_defined(flow_class) and np.isnan(durations[flow_class])
    ]:
        text = tr("No day is of the class {0}, which therefore has no duration or peak.")
        draft.notes.append(text.format(", ".join(absent)))
    return values


def base_flows(analysis: Analysis, draft: Draft) -> Values:
    classes = classes_of(analysis)
    values: Values = {}
    year, seasons, _ = hefr.periods(analysis.calendar, analysis.seasons)
    rows = [
        row
        for names, period in (year, seasons)
        for row in hefr.base_flow_quartiles(analysis.flow, classes, period, len(names))
    ]
    lacking = [name for name, row in zip(seasons[0], rows[1:], strict=True) if np.isnan(row[0])]
    if lacking:
        text = tr("No day is a low flow in {0}, so there are no base-flow percentiles.")
        draft.notes.append(
            text.format(tr("any season") if np.isnan(rows[0][0]) else ", ".join(lacking))
        )
    for number, row in enumerate(rows):
        prefix = f"s{number}" if number else "low"
        values |= {f"{prefix}_p{level}": flow for level, flow in zip(QUARTILES, row, strict=True)}
    return values
