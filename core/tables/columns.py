"""Computes the columns of each table."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from ...i18n import tr
from .. import antecedent
from ..classes.codes import CLASS_LABELS
from ..classes.hefr import hefr_statistics
from ..classes.iha import iha_parameters
from ..days import SECONDS_PER_DAY, Array
from ..errors import NotComputableError
from ..record import Flag
from ..separation.methods import HEADLINE
from ..statistics import index_by_group, mean_by_group
from ..study import Study

Checkpoint = Callable[[], None]
Columns = dict[str, Any]

FLAG_COLUMNS = {
    "provision": (Flag.PROVISIONAL, tr("Provisional")),
    "estimated": (Flag.ESTIMATED, tr("Estimated")),
    "ice": (Flag.ICE, tr("Ice")),
    "filled": (Flag.FILLED, tr("Filled")),
}


def daily_columns(study: Study, checkpoint: Checkpoint) -> Columns:
    columns: Columns = {
        "date": study.index,
        "flow": study.flow,
        "baseflow": study.baseflow_or_blank(),
    }
    columns |= {
        baseflow_name(field): study.baseflow_or_blank(m.name) for field, m in HEADLINE.items()
    }
    columns |= {
        name: (study.flags & flag > 0).astype(int) for name, (flag, _) in FLAG_COLUMNS.items()
    }
    with suppress(NotComputableError):
        columns |= study.classes().codes
    if study.settings["uncertainty"]:
        with suppress(NotComputableError):
            daily = study.band(checkpoint).daily
            columns |= {f"eck_{name}": daily[name].to_numpy() for name in ("sd", "lower", "upper")}
    return columns


def antecedent_columns(study: Study, checkpoint: Checkpoint) -> Columns:
    values = study.settings.group("antecedent")
    flow = pd.Series(study.flow, index=study.index)
    # Cleaning lifts zero to 0.001, which has to be the same flow in every unit.
    cleaned = antecedent.clean_flows(flow, 0.001 * study.from_cfs)
    periods = antecedent.ANOMALY_PRESETS | {"own": (values["recent"], values["reference"])}
    series = {
        f"fa_{name}": antecedent.flow_anomaly(cleaned, *pair, transform=values["transform"])
        for name, pair in periods.items()
    } | {
        "sdf": antecedent.smooth_discounted_flow(flow, values["delta"]),
        "roc": antecedent.rate_of_change(flow),
        "roc_smooth": antecedent.rate_of_change(flow, smooth=True),
    }
    return {"date": study.index, "flow": study.flow} | {k: v.to_numpy() for k, v in series.items()}


def _totals(study: Study, group: Array, lengths: Array) -> Columns:
    baseflow, count = study.baseflow_or_blank(), len(lengths)
    days = np.bincount(group[~np.isnan(study.flow)], minlength=count)
    return {
        "n_days": days,
        "n_missing": lengths - days,
        "q_mean": mean_by_group(study.flow, group, count),
        "bf_mean": mean_by_group(baseflow, group, count),
        "bfi": index_by_group(study.flow, baseflow, group, count),
    }


def monthly_columns(study: Study, checkpoint: Checkpoint) -> Columns:
    calendar = study.calendar
    year, month = np.divmod(calendar.months.astype(int), 12)
    totals = _totals(study, calendar.month_index, calendar.month_lengths)
    return {"year": year + 1970, "month": month + 1} | totals


def annual_columns(study: Study, checkpoint: Checkpoint) -> Columns:
    calendar = study.calendar
    columns = {"water_year": calendar.years, "complete": study.annual.complete.astype(int)}
    return columns | _totals(study, calendar.year_index, calendar.year_lengths)


def iha_columns(study: Study, checkpoint: Checkpoint) -> Columns:
    calendar = study.calendar
    parameters = iha_parameters(study.flow, calendar, study.classes(), study.events)
    return {
        "water_year": calendar.years,
        "n_days": calendar.days_by_year(~np.isnan(study.flow)),
    } | parameters


def events_columns(study: Study, checkpoint: Checkpoint) -> Columns:
    events = study.events
    return {
        "class": events.flow_class,
        "label": np.array(CLASS_LABELS)[events.flow_class],
        "start": study.index[events.start],
        "end": study.index[events.start + events.duration - 1],
        "peak_date": study.index[events.peak_day],
        "water_year": study.calendar.water_year[events.peak_day],
        "peak": events.peak,
        "duration": events.duration,
        "volume": events.flow_days * _steps_per_day(study),
        "rise_rate": events.rise_rate,
        "fall_rate": events.fall_rate,
    }


def hefr_columns(study: Study, checkpoint: Checkpoint) -> Columns:
    return hefr_statistics(
        study.flow,
        study.classes(),
        study.events,
        study.calendar,
        study.seasons,
        _steps_per_day(study),
    )


def _steps_per_day(study: Study) -> int:
    return 1 if study.unit == "ML/day" else SECONDS_PER_DAY


def baseflow_name(bfi_field: str) -> str:
    return bfi_field.replace("bfi_", "bf_")
