"""The tables of one gauge, each declared with its columns."""

from __future__ import annotations

import datetime
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ...i18n import tr
from .. import antecedent as antecedent
from ..classes.codes import CLASS_KEYS, CLASS_LABELS, EXTREME_LOW, LOW_FLOW
from ..classes.hefr import hefr_statistics as hefr_statistics
from ..classes.iha import iha_parameters as iha_parameters
from ..days import SECONDS_PER_DAY as SECONDS_PER_DAY
from ..days import Array as Array
from ..errors import NotComputableError
from ..fields import DAYS, FIELDS, FLOW, FLOW_PER_DAY, SITE_NO, VOLUME, Field
from ..record import Flag as Flag
from ..seasons import MONTH_CODES
from ..separation.methods import HEADLINE
from ..statistics import QUARTILES
from ..statistics import index_by_group as index_by_group
from ..statistics import mean_by_group as mean_by_group
from ..study import Study
from . import columns
from .columns import Checkpoint, Columns


@dataclass(frozen=True)
class Table:
    label: str
    fields: tuple[Field, ...]
    columns: Callable[[Study, Checkpoint], Columns]

    @property
    def long_fields(self) -> tuple[Field, ...]:
        """The fields where many gauges share one table."""
        return (SITE_NO, *self.fields, FIELDS["flow_unit"])

    def rows(self, study: Study, site: str, checkpoint: Checkpoint) -> list[list[Any]]:
        """Built-in values for `long_fields`, with dates as YYYY-MM-DD and None where unknown."""
        frame = self.frame(study, checkpoint)
        cells = [_built_in(field, frame[field.name]) for field in self.fields]
        return [[site, *row, study.unit] for row in zip(*cells, strict=True)]

    def frame(self, study: Study, checkpoint: Checkpoint = lambda: None) -> pd.DataFrame:
        """Every declared column, NaN where unknown. No rows if the gauge cannot give the table."""
        names = [field.name for field in self.fields]
        try:
            study.require_flow()
            return pd.DataFrame(self.columns(study, checkpoint)).reindex(columns=names)
        except NotComputableError:
            return pd.DataFrame(columns=names)


def _built_in(field: Field, column: pd.Series) -> list[Any]:
    if field.kind is datetime.date:
        return list(column.to_numpy().astype("datetime64[D]").astype(str).tolist())
    return [None if value != value else field.kind(value) for value in column.tolist()]


_CLASS_CODES = tr("0 extreme low, 1 low, 2 pulse, 3 small flood, 4 large flood.")
_DATE = Field("date", datetime.date, tr("Date"), tr("The local calendar day."))
_FLOW = Field("flow", float, tr("Flow"), tr("Daily mean."), FLOW)
_WATER_YEAR = Field("water_year", int, tr("Water year"), tr("Named for the year in which it ends."))
_TOTALS = (
    FIELDS["n_days"],
    Field("n_missing", int, tr("Missing days"), tr("Days of this month or year without a flow.")),
    *(FIELDS[name] for name in ("q_mean", "bf_mean", "bfi")),
)
_BAND = tr("Of Eckhardt baseflow. Needs the uncertainty option.")
_ANOMALY = tr("Mean transformed flow over {0} before the day, less that over {1}.")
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

TABLES = {
    "daily": Table(
        tr("Daily flow, baseflow and classes"),
        (
            _DATE,
            _FLOW,
            Field("baseflow", float, tr("Baseflow"), tr("By the chosen method."), FLOW),
            *(
                Field(
                    columns.baseflow_name(field),
                    float,
                    tr("Baseflow, {0}").format(m.label),
                    tr("By this method."),
                    FLOW,
                )
                for field, m in HEADLINE.items()
            ),
            Field("eck_sd", float, tr("Standard deviation"), _BAND, FLOW),
            Field("eck_lower", float, tr("Lower 95%"), _BAND, FLOW),
            Field("eck_upper", float, tr("Upper 95%"), _BAND, FLOW),
            Field("code0", int, "Code0", tr("IHA-EFC only: −1 low, −2 rising, −3 falling.")),
            Field("code1", int, "Code1", tr("1 low, 2 high.")),
            Field("code2", int, "Code2", tr("The day's own class.") + " " + _CLASS_CODES),
            Field("code3", int, "Code3", tr("The class of the day's event: the final answer.")),
            *(
                Field(name, int, label, tr("1 if so, else 0."))
                for name, (_, label) in columns.FLAG_COLUMNS.items()
            ),
        ),
        columns.daily_columns,
    ),
    "monthly": Table(
        tr("Monthly baseflow"),
        (
            Field("year", int, tr("Year"), tr("Calendar year.")),
            Field("month", int, tr("Month"), tr("1 to 12.")),
            *_TOTALS,
        ),
        columns.monthly_columns,
    ),
    "annual": Table(
        tr("Annual baseflow"),
        (
            _WATER_YEAR,
            Field("complete", int, tr("Complete"), tr("1 if the year counts for the trend.")),
            *_TOTALS,
        ),
        columns.annual_columns,
    ),
    "events": Table(
        tr("Events"),
        (
            Field("class", int, tr("Class"), _CLASS_CODES),
            Field("label", str, tr("Class name"), tr("The class in words.")),
            Field("start", datetime.date, tr("Start"), tr("The event's first day.")),
            Field("end", datetime.date, tr("End"), tr("The event's last day.")),
            Field("peak_date", datetime.date, tr("Peak date"), tr("The first, if tied.")),
            _WATER_YEAR,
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
        columns.events_columns,
    ),
    "iha": Table(
        tr("IHA parameters by water year"),
        (
            _WATER_YEAR,
            FIELDS["n_days"],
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
        columns.iha_columns,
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
        columns.hefr_columns,
    ),
    "antecedent": Table(
        tr("Daily antecedent conditions"),
        (
            _DATE,
            _FLOW,
            Field(
                "fa_long",
                float,
                tr("Long-term anomaly"),
                _ANOMALY.format(tr("a year"), tr("the whole record")),
            ),
            Field(
                "fa_mid",
                float,
                tr("Mid-term anomaly"),
                _ANOMALY.format(tr("a month"), tr("a year")),
            ),
            Field(
                "fa_short",
                float,
                tr("Short-term anomaly"),
                _ANOMALY.format(tr("a day"), tr("a month")),
            ),
            Field(
                "fa_own", float, tr("Chosen anomaly"), tr("For the two periods in the settings.")
            ),
            Field(
                "sdf", float, tr("Smooth discounted flow"), tr("Exponentially smoothed flow."), FLOW
            ),
            Field("roc", float, tr("Rate of change"), tr("Since the day before."), FLOW_PER_DAY),
            Field(
                "roc_smooth",
                float,
                tr("Smoothed rate of change"),
                tr("Slope of a smoothing spline."),
                FLOW_PER_DAY,
            ),
        ),
        columns.antecedent_columns,
    ),
}
