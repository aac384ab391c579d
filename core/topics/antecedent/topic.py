"""The antecedent conditions topic: a table, and no attributes."""

from __future__ import annotations

import pandas as pd

from ....i18n import tr
from ...analysis.analysis import Analysis
from ...declare.fields import DAILY_FLOW, DATE, FLOW, FLOW_PER_DAY, Field
from ...declare.parameters import Group, Parameter
from ...declare.tables import Columns, Table
from ...declare.topic import Topic
from ...monitor import Checkpoint
from .public import (
    ANOMALY_PRESETS,
    DELTA,
    PERIOD_HELP,
    TRANSFORM,
    check_periods,
    clean_flows,
    flow_anomaly,
    rate_of_change,
    smooth_discounted_flow,
)

_PARAMETERS = (
    Parameter("recent", tr("Anomaly: recent period"), str, "1 week", PERIOD_HELP),
    Parameter(
        "reference",
        tr("Anomaly: longer period"),
        str,
        "1 quarter",
        PERIOD_HELP + " " + tr("'period' is the whole record."),
    ),
    TRANSFORM,
    DELTA,
)
_ANOMALY = tr("Mean transformed flow over {0} before the day, less that over {1}.")


def _columns(analysis: Analysis, checkpoint: Checkpoint) -> Columns:
    values = analysis.settings.group("antecedent")
    flow = pd.Series(analysis.flow, index=analysis.index)
    # Cleaning lifts zero to 0.001, which has to be the same flow in every unit.
    cleaned = clean_flows(flow, 0.001 * analysis.from_cfs)
    periods = ANOMALY_PRESETS | {"own": (values["recent"], values["reference"])}
    series = {
        f"fa_{name}": flow_anomaly(cleaned, *pair, transform=values["transform"])
        for name, pair in periods.items()
    } | {
        "sdf": smooth_discounted_flow(flow, values["delta"]),
        "roc": rate_of_change(flow),
        "roc_smooth": rate_of_change(flow, smooth=True),
    }
    return {"date": analysis.index, "flow": analysis.flow} | {
        k: v.to_numpy() for k, v in series.items()
    }


_TABLE = Table(
    tr("Daily antecedent conditions"),
    (
        DATE,
        DAILY_FLOW,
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
        Field("fa_own", float, tr("Chosen anomaly"), tr("For the two periods in the settings.")),
        Field("sdf", float, tr("Smooth discounted flow"), tr("Exponentially smoothed flow."), FLOW),
        Field("roc", float, tr("Rate of change"), tr("Since the day before."), FLOW_PER_DAY),
        Field(
            "roc_smooth",
            float,
            tr("Smoothed rate of change"),
            tr("Slope of a smoothing spline."),
            FLOW_PER_DAY,
        ),
    ),
    _columns,
)
TOPIC = Topic(
    label=tr("Antecedent conditions"),
    groups={
        "antecedent": Group(tr("Antecedent conditions"), "antecedent_", _PARAMETERS, check_periods)
    },
    tables={"antecedent": _TABLE},
)
