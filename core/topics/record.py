"""The record itself: its period, gaps, flags and flow statistics."""

from __future__ import annotations

import datetime
from typing import Any

import numpy as np

from ...i18n import tr
from ..analysis.analysis import Analysis
from ..analysis.settings import SettingValues
from ..daily.calendar import USABLE_YEAR_DAYS
from ..daily.record import Flag
from ..daily.seasons import SEASONS, parse_seasons
from ..daily.statistics import percentiles
from ..daily.units import CFS, FLOW_UNITS
from ..declare.fields import DAILY_FLOW, DATE, FLOW, FLOW_UNIT, N_DAYS, Q_MEAN, Field
from ..declare.parameters import MONTHS, WATER_YEAR_START, Group, Parameter
from ..declare.tables import Columns, Table
from ..declare.topic import Draft, Topic, Values
from ..errors import SettingsError
from ..monitor import Checkpoint

_PERIOD_AND_UNIT = (
    Parameter(
        "start",
        tr("From"),
        datetime.date,
        None,
        tr("The first day to use, as YYYY-MM-DD. A year alone starts on 1 January."),
        unset=tr("first day"),
    ),
    Parameter(
        "end",
        tr("To"),
        datetime.date,
        None,
        tr("The last day to use, as YYYY-MM-DD. A year alone ends on 31 December."),
        unset=tr("last day"),
        day_of_bare_year="12-31",
    ),
    Parameter(
        "unit", tr("Report in"), str, CFS, tr("The unit of flows in results."), choices=FLOW_UNITS
    ),
)
_YEARS_AND_GAPS = (
    WATER_YEAR_START,
    SEASONS,
    Parameter(
        "fill_gap_days",
        tr("Fill gaps up to (days)"),
        int,
        0,
        tr("Gaps this short are bridged by a straight line and counted. 0 fills none."),
        0,
        30,
    ),
    Parameter(
        "year_missing_days",
        tr("Missing days in a complete year"),
        int,
        0,
        tr("A water year with at most this many still counts for the trend."),
        0,
        35,
    ),
    Parameter(
        "approved_only",
        tr("Leave out provisional days"),
        bool,
        False,
        tr("Days that the agency may still revise count as missing."),
    ),
)

_FIELDS = (
    Field(
        "bf_area",
        float,
        tr("Drainage area used"),
        tr("From the area field, or else the source."),
        "mi²",
    ),
    FLOW_UNIT,
    Q_MEAN,
    *(
        Field(
            f"q{share}",
            float,
            f"Q{share}",
            tr("The flow exceeded on {0}% of days.").format(share),
            FLOW,
        )
        for share in (10, 50, 95)
    ),
    Field("date_first", str, tr("First day analysed"), tr("As YYYY-MM-DD.")),
    Field("date_last", str, tr("Last day analysed"), tr("As YYYY-MM-DD.")),
    N_DAYS,
    Field(
        "n_missing",
        int,
        tr("Missing days"),
        tr("Days without a flow between the first and the last."),
    ),
    Field(
        "n_invalid",
        int,
        tr("Invalid days"),
        tr("Negative flows and numeric missing-value markers."),
    ),
    Field("n_filled", int, tr("Filled days"), tr("Days in short gaps that were filled.")),
    Field("n_prov", int, tr("Provisional days"), tr("Counted even when they are left out.")),
    Field("n_estim", int, tr("Estimated days"), tr("As flagged by the agency.")),
    Field("n_ice", int, tr("Ice days"), tr("As flagged by the agency, with or without a flow.")),
    Field(
        "bf_source",
        str,
        tr("Source"),
        tr("The agency and any other owner of the data; the demo; or the file or table."),
    ),
    Field("bf_fetched", str, tr("Retrieved on"), tr("When the flows were downloaded or read.")),
    Field(
        "bf_hash",
        str,
        tr("Flows' fingerprint"),
        tr("Of the dates, flows and flags analysed. It is the same in every unit."),
    ),
)
_FLAG_COUNTS = {
    "n_invalid": Flag.INVALID,
    "n_filled": Flag.FILLED,
    "n_prov": Flag.PROVISIONAL,
    "n_estim": Flag.ESTIMATED,
    "n_ice": Flag.ICE,
}
_FLAG_COLUMNS = {
    "provision": (Flag.PROVISIONAL, tr("Provisional")),
    "estimated": (Flag.ESTIMATED, tr("Estimated")),
    "ice": (Flag.ICE, tr("Ice")),
    "filled": (Flag.FILLED, tr("Filled")),
}


def _check_period(values: dict[str, Any]) -> None:
    if values["start"] and values["end"] and values["start"] > values["end"]:
        raise SettingsError(
            tr("The period starts ({start}) after it ends ({end}). Swap the dates.").format(
                **values
            )
        )


def _coverage(analysis: Analysis, draft: Draft) -> Values:
    record, dates, notes = analysis.record, analysis.calendar.dates, draft.notes
    missing = int(np.isnan(analysis.flow).sum())
    values: Values = {
        name: np.count_nonzero(analysis.flags & flag) for name, flag in _FLAG_COUNTS.items()
    }
    if analysis.unit is None:
        draft.doubts.append(
            tr(
                "The flow unit is unknown, so fields that hold flows are NULL. Choose the file's "
                "unit."
            )
        )
    if values["n_invalid"]:
        notes.append(
            tr("{0} negative or marked flow(s) (counts|count) as missing.").format(
                values["n_invalid"]
            )
        )
    if doubtful := np.count_nonzero(analysis.flags & Flag.DOUBTFUL):
        text = tr("The agency marks {0:,} day(s) as doubtful. (It is|They are) used as given.")
        notes.append(text.format(doubtful))
    if values["n_filled"]:
        notes.append(tr("{0} day(s) in short gaps (was|were) filled.").format(values["n_filled"]))
    if 0 < len(dates) - missing < USABLE_YEAR_DAYS:
        notes.append(tr("Less than a year of flow: the results describe this period only."))
    return values | {
        "bf_area": record.area_sqmi,
        "flow_unit": analysis.unit,
        "n_days": len(dates) - missing,
        "n_missing": missing,
        "date_first": dates[0] if len(dates) else None,
        "date_last": dates[-1] if len(dates) else None,
        "bf_source": record.source or None,
        "bf_fetched": record.retrieved,
        "bf_hash": analysis.fingerprint,
    }


def _flow_statistics(analysis: Analysis, draft: Draft) -> Values:
    ordered = analysis.flow[analysis.order]
    q10, q50, q95 = percentiles(ordered, [90, 50, 5], is_sorted=True)
    return {"q_mean": ordered.mean(), "q10": q10, "q50": q50, "q95": q95}


def _daily_columns(analysis: Analysis, checkpoint: Checkpoint) -> Columns:
    flags = {
        name: (analysis.flags & flag > 0).astype(int) for name, (flag, _) in _FLAG_COLUMNS.items()
    }
    return {"date": analysis.index, "flow": analysis.flow} | flags


def _sentences(settings: SettingValues) -> list[str]:
    return [
        tr("Gaps of up to {0} days were filled linearly.").format(settings["fill_gap_days"])
        if settings["fill_gap_days"]
        else tr("Gaps were not filled."),
        tr("Provisional days were left out.")
        if settings["approved_only"]
        else tr("Provisional days were included."),
        tr("Water years start in {0}, seasons are {1}, and flows are given in {2}.").format(
            MONTHS[settings["water_year_start"]], settings["seasons"], FLOW_UNITS[settings["unit"]]
        ),
    ]


TOPIC = Topic(
    label=tr("Flows and record"),
    headline=("q_mean", "q95"),
    main_settings=_PERIOD_AND_UNIT,
    check_main=_check_period,
    groups={
        "record": Group(
            tr("Years, seasons and gaps"),
            "",
            _YEARS_AND_GAPS,
            lambda values: parse_seasons(values["seasons"]),
        )
    },
    fields=_FIELDS,
    even_without_flow=(_coverage,),
    statistics=(_flow_statistics,),
    tables={
        "daily": Table(
            tr("Daily flow, baseflow and classes"),
            (
                DATE,
                DAILY_FLOW,
                *(
                    Field(name, int, label, tr("1 if so, else 0."))
                    for name, (_, label) in _FLAG_COLUMNS.items()
                ),
            ),
            _daily_columns,
        )
    },
    sentences=_sentences,
)
