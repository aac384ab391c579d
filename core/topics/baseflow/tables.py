"""Baseflow by day, month and water year."""

from __future__ import annotations

import numpy as np

from ....i18n import tr
from ...analysis.analysis import Analysis
from ...daily.spells import Array
from ...daily.statistics import index_by_group, mean_by_group
from ...declare.fields import FLOW, N_DAYS, Q_MEAN, WATER_YEAR, Field
from ...declare.tables import Columns, ExtraColumns, Table
from ...monitor import Checkpoint
from .attributes import BF_MEAN, BFI
from .index import annual_index, baseflow_or_blank
from .methods import HEADLINE

_DAILY_METHODS = {field.replace("bfi_", "bf_"): method for field, method in HEADLINE.items()}
_TOTALS = (
    N_DAYS,
    Field("n_missing", int, tr("Missing days"), tr("Days of this month or year without a flow.")),
    Q_MEAN,
    BF_MEAN,
    BFI,
)


def _daily_columns(analysis: Analysis, checkpoint: Checkpoint) -> Columns:
    by_method = {name: baseflow_or_blank(analysis, m.name) for name, m in _DAILY_METHODS.items()}
    baseflow = baseflow_or_blank(analysis)
    return {"baseflow": baseflow, "quickflow": np.maximum(analysis.flow - baseflow, 0)} | by_method


def _totals(analysis: Analysis, group: Array, lengths: Array) -> Columns:
    baseflow, count = baseflow_or_blank(analysis), len(lengths)
    days = np.bincount(group[~np.isnan(analysis.flow)], minlength=count)
    return {
        "n_days": days,
        "n_missing": lengths - days,
        "q_mean": mean_by_group(analysis.flow, group, count),
        "bf_mean": mean_by_group(baseflow, group, count),
        "bfi": index_by_group(analysis.flow, baseflow, group, count),
    }


def _monthly_columns(analysis: Analysis, checkpoint: Checkpoint) -> Columns:
    calendar = analysis.calendar
    year, month = np.divmod(calendar.months.astype(int), 12)
    totals = _totals(analysis, calendar.month_index, calendar.month_lengths)
    return {"year": year + 1970, "month": month + 1} | totals


def _annual_columns(analysis: Analysis, checkpoint: Checkpoint) -> Columns:
    calendar = analysis.calendar
    columns = {
        "water_year": calendar.years,
        "complete": annual_index(analysis).complete.astype(int),
    }
    return columns | _totals(analysis, calendar.year_index, calendar.year_lengths)


DAILY_COLUMNS = ExtraColumns(
    (
        Field("baseflow", float, tr("Baseflow"), tr("By the chosen method."), FLOW),
        Field(
            "quickflow",
            float,
            tr("Quickflow"),
            tr("Flow less that baseflow, and never below 0."),
            FLOW,
        ),
        *(
            Field(name, float, tr("Baseflow, {0}").format(m.label), tr("By this method."), FLOW)
            for name, m in _DAILY_METHODS.items()
        ),
    ),
    _daily_columns,
)
TABLES = {
    "monthly": Table(
        tr("Monthly baseflow"),
        (
            Field("year", int, tr("Year"), tr("Calendar year.")),
            Field("month", int, tr("Month"), tr("1 to 12.")),
            *_TOTALS,
        ),
        _monthly_columns,
    ),
    "annual": Table(
        tr("Annual baseflow"),
        (
            WATER_YEAR,
            Field("complete", int, tr("Complete"), tr("1 if the year counts for the trend.")),
            *_TOTALS,
        ),
        _annual_columns,
    ),
}
