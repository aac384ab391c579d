"""The daily codes, the events, and the IHA and HEFR tables."""

from __future__ import annotations

import datetime
from contextlib import suppress

import numpy as np

from ....i18n import tr
from ...analysis.analysis import Analysis
from ...daily.calendar import SECONDS_PER_DAY
from ...daily.seasons import MONTH_CODES
from ...daily.statistics import QUARTILES
from ...declare.fields import DAYS, FLOW, FLOW_PER_DAY, N_DAYS, VOLUME, WATER_YEAR, Field
from ...declare.tables import Columns, ExtraColumns, Table
from ...errors import NotComputableError
from ...monitor import Checkpoint
from .codes import CLASS_KEYS, CLASS_LABELS, EXTREME_LOW, LOW_FLOW, annual_maxima, classes_of
from .events import events_of
from .hefr import hefr_statistics
from .high_days import exceeds
from .iha import iha_parameters
from .parameters import SCHEMES

_CLASS_CODES = tr("0 extreme low, 1 low, 2 pulse, 3 small flood, 4 large flood.")
_YEARLY_MEDIAN = tr("Median over the events that peak in the year.")
_IHA_MEASURES = {
    "pk": (tr("peak"), _YEARLY_MEDIAN, FLOW),
    "dur": (tr("duration"), _YEARLY_MEDIAN, DAYS),
    "day": (tr("timing"), tr("Median day of the peak in a 366-day year."), ""),
    "frq": (tr("frequency"), tr("Events that peak in the year."), ""),
    "up": (tr("rise rate"), _YEARLY_MEDIAN, FLOW_PER_DAY),
    "dn": (tr("fall rate"), _YEARLY_MEDIAN, FLOW_PER_DAY),
}
_HEFR_MEASURES = {
    "base": (tr("Base flow"), tr("Percentile of the flows on class 1 days."), FLOW),
    "peak": (tr("Pulse peak"), tr("Percentile over the pulses."), FLOW),
    "vol": (tr("Pulse volume"), tr("Percentile over the pulses."), VOLUME),
    "dur": (tr("Pulse duration"), tr("Percentile over the pulses."), DAYS),
}


def _iha_columns(analysis: Analysis, checkpoint: Checkpoint) -> Columns:
    calendar = analysis.calendar
    parameters = iha_parameters(analysis.flow, calendar, classes_of(analysis), events_of(analysis))
    return {
        "water_year": calendar.years,
        "n_days": calendar.days_by_year(~np.isnan(analysis.flow)),
    } | parameters


def _events_columns(analysis: Analysis, checkpoint: Checkpoint) -> Columns:
    events = events_of(analysis)
    return {
        "class": events.flow_class,
        "label": np.array(CLASS_LABELS)[events.flow_class],
        "start": analysis.index[events.start],
        "end": analysis.index[events.start + events.duration - 1],
        "peak_date": analysis.index[events.peak_day],
        "water_year": analysis.calendar.water_year[events.peak_day],
        "peak": events.peak,
        "duration": events.duration,
        "volume": events.flow_days * _volume_per_flow_day(analysis),
        "rise_rate": events.rise_rate,
        "fall_rate": events.fall_rate,
    }


def _hefr_columns(analysis: Analysis, checkpoint: Checkpoint) -> Columns:
    return hefr_statistics(
        analysis.flow,
        classes_of(analysis),
        events_of(analysis),
        analysis.calendar,
        analysis.seasons,
        _volume_per_flow_day(analysis),
    )


def _daily_columns(analysis: Analysis, checkpoint: Checkpoint) -> Columns:
    columns: Columns = {}
    for name in SCHEMES:
        with suppress(NotComputableError):  # one method's thresholds do not blank the others
            classes = classes_of(analysis, name)
            columns[f"cls_{name}"] = classes.final
            columns |= classes.codes if name == analysis.settings["class_method"] else {}
    return columns


def _maxima_columns(analysis: Analysis, checkpoint: Checkpoint) -> Columns:
    flow, calendar = analysis.flow, analysis.calendar
    maxima, usable = annual_maxima(flow, calendar)
    at_peak = np.flatnonzero(flow == maxima[calendar.year_index])
    years, firsts = np.unique(calendar.year_index[at_peak], return_index=True)
    periods = np.full(len(maxima), np.nan)
    ranks = (~exceeds(maxima[usable, None], maxima[usable])).sum(axis=1)
    periods[usable] = (usable.sum() + 1) / ranks
    return {
        "water_year": calendar.years[years],
        "n_days": calendar.days_by_year(~np.isnan(flow))[years],
        "peak": maxima[years],
        "peak_date": analysis.index[at_peak[firsts]],
        "years": periods[years],
    }


def _volume_per_flow_day(analysis: Analysis) -> int:
    return 1 if analysis.unit == "ML/day" else SECONDS_PER_DAY


DAILY_COLUMNS = ExtraColumns(
    (
        Field("code0", int, "Code0", tr("IHA-EFC only: −1 low, −2 rising, −3 falling.")),
        Field("code1", int, "Code1", tr("1 low, 2 high.")),
        Field("code2", int, "Code2", tr("The day's own class.") + " " + _CLASS_CODES),
        Field("code3", int, "Code3", tr("The class of the day's event: the final answer.")),
        *(
            Field(f"cls_{name}", int, tr("Class by {0}").format(scheme.label), tr("Its Code3."))
            for name, scheme in SCHEMES.items()
        ),
    ),
    _daily_columns,
)
TABLES = {
    "events": Table(
        tr("Events"),
        (
            Field("class", int, tr("Class"), _CLASS_CODES),
            Field("label", str, tr("Class name"), tr("The class in words.")),
            Field("start", datetime.date, tr("Start"), tr("The event's first day.")),
            Field("end", datetime.date, tr("End"), tr("The event's last day.")),
            Field("peak_date", datetime.date, tr("Peak date"), tr("The first, if tied.")),
            WATER_YEAR,
            Field(
                "peak",
                float,
                tr("Peak"),
                tr("The largest flow; for an extreme low, the least."),
                FLOW,
            ),
            Field("duration", int, tr("Duration"), tr("First and last day included."), DAYS),
            Field("volume", float, tr("Volume"), tr("Of total flow."), VOLUME),
            Field(
                "rise_rate",
                float,
                tr("Rise rate"),
                tr("From the day before a high event to its peak."),
                FLOW_PER_DAY,
            ),
            Field(
                "fall_rate",
                float,
                tr("Fall rate"),
                tr("From the peak to the day after; negative."),
                FLOW_PER_DAY,
            ),
        ),
        _events_columns,
    ),
    "iha": Table(
        tr("Flow classes by water year (IHA-EFC)"),
        (
            WATER_YEAR,
            N_DAYS,
            *(
                Field(
                    f"low_{month.lower()}",
                    float,
                    tr("Low flow, {0}").format(month),
                    tr("Median of the month's class 1 days."),
                    FLOW,
                )
                for month in MONTH_CODES[9:] + MONTH_CODES[:9]
            ),
            *(
                Field(f"{name}_{key}", float, f"{CLASS_LABELS[flow_class]}: {label}", meaning, unit)
                for flow_class, key in enumerate(CLASS_KEYS)
                for name, (label, meaning, unit) in _IHA_MEASURES.items()
                if flow_class != LOW_FLOW and (flow_class != EXTREME_LOW or unit != FLOW_PER_DAY)
            ),
        ),
        _iha_columns,
    ),
    "hefr": Table(
        tr("HEFR statistics by season and month"),
        (
            Field("period", str, tr("Period"), tr("The year, a season or a month.")),
            Field(
                "subsist", float, tr("Subsistence flow"), tr("Median of the class 0 days."), FLOW
            ),
            Field(
                "n_pulses",
                int,
                tr("Pulses"),
                tr("Class 2 events that peak in the period, over the whole record."),
            ),
            *(
                Field(f"{name}_p{level}", float, f"{label} P{level}", meaning, unit)
                for name, (label, meaning, unit) in _HEFR_MEASURES.items()
                for level in QUARTILES
            ),
        ),
        _hefr_columns,
    ),
    "maxima": Table(
        tr("Annual maxima behind the floods"),
        (
            WATER_YEAR,
            N_DAYS,
            Field("peak", float, tr("Peak"), tr("The largest daily flow."), FLOW),
            Field("peak_date", datetime.date, tr("Peak date"), tr("The first, if tied.")),
            Field(
                "years",
                float,
                tr("Return period"),
                tr(
                    "(n + 1) / the years that reach it. NULL for one of under 330 days, which does "
                    "not count."
                ),
            ),
        ),
        _maxima_columns,
    ),
}
