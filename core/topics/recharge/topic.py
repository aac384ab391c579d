"""The recharge topic."""

from __future__ import annotations

import datetime
from contextlib import suppress

import numpy as np

from ....i18n import tr
from ...analysis.analysis import Analysis
from ...analysis.settings import SettingValues
from ...daily.record import Flag
from ...daily.seasons import month_index
from ...daily.spells import Array, days_in_spells
from ...declare.fields import DAYS, FLOW, WATER_YEAR, Field
from ...declare.parameters import MONTHS, Group, Parameter, in_brackets
from ...declare.tables import Columns, Table
from ...declare.topic import Draft, Topic, Values
from ...errors import NotComputableError
from ...monitor import Checkpoint
from ..quality.damage import suspect_days
from .estimates import (
    ADVISED_SEGMENTS,
    curve_of,
    index_of,
    measured_index,
    recharge_of,
    segments_of,
)

ASSUMES = tr(
    "RORA assumes that groundwater leaves by the stream, with no regulation, diversion or snowmelt."
)
OUR_RULE = tr(
    "Recession segments are picked by a rule of Baseflow Mapper, not by eye as in RECESS."
)
_CURVE_POINTS = 25
_LONGEST_INDEX = 1000  # days
_MONTHS_HELP = tr(
    "Only recessions that peak in these months give K. Cool months avoid evaporation."
)


_GROUP = Group(
    tr("Recharge"),
    "recharge_",
    (
        Parameter(
            "k",
            tr("K (days)"),
            float,
            None,
            tr("The recession index: the days in which groundwater flow falls to a tenth."),
            1,
            _LONGEST_INDEX,
            unset=tr("from the record"),
        ),
        Parameter("first_month", tr("Recessions from"), int, 1, _MONTHS_HELP, choices=MONTHS),
        Parameter("last_month", tr("Recessions to"), int, 12, _MONTHS_HELP, choices=MONTHS),
        Parameter(
            "period_days",
            tr("Shortest recession (days)"),
            int,
            10,
            tr("Counted from the day after its peak."),
            5,
            60,
        ),
        Parameter(
            "first_day",
            tr("Segments start on day"),
            int,
            5,
            tr("The days before it still hold quickflow."),
            1,
            30,
        ),
        Parameter(
            "extra_days",
            tr("Further days of recession"),
            int,
            0,
            tr("Added to those that RORA requires for the area."),
            0,
            3,
        ),
    ),
)


def _index(analysis: Analysis, draft: Draft) -> Values:
    k, found = index_of(analysis), segments_of(analysis)
    if analysis.settings["recharge_k"]:
        draft.notes.append(tr("The recession index was entered as {0:g} days.").format(k))
        with suppress(NotComputableError):
            if not 0.5 < (own := measured_index(analysis)) / k < 2:
                draft.doubts.append(
                    tr("The record's own is far from that: {0:.0f} days.").format(own)
                )
        return {"k_days": k}
    if len(found) < ADVISED_SEGMENTS:
        text = tr("The recession index rests on only {0} segments.")
        draft.notes.append(text.format(len(found)))
    days, segment = days_in_spells(found.start, found.stop)
    is_doubtful = suspect_days(analysis) | (analysis.flags & Flag.FILLED > 0)
    if doubtful := len(set(segment[is_doubtful[days]])):
        text = tr("{0} of the {1} recession segments hold filled or suspect days.")
        draft.notes.append(text.format(doubtful, len(found)))
    if k > _LONGEST_INDEX:
        draft.doubts.append(tr("The flow hardly recedes, so the recession index means little."))
    return {"k_days": k, "n_segments": len(found)}


def _recharge(analysis: Analysis, draft: Draft) -> Values:
    recharge = recharge_of(analysis)
    draft.doubts.extend(recharge.notes)
    if (suspect_days(analysis) & ~np.isnan(recharge.mm)).any():
        draft.notes.append(tr("Recharge includes the suspect days."))
    return {"rch_mm_yr": recharge.mm_a_year}


def _segment_columns(analysis: Analysis, checkpoint: Checkpoint) -> Columns:
    found = segments_of(analysis)
    return {
        "peak_date": analysis.index[found.peak],
        "start": analysis.index[found.start],
        "end": analysis.index[found.stop - 1],
        "flow": 10**found.mean_log,
        "k_days": found.k,
    }


def curve_points(analysis: Analysis) -> tuple[Array, Array]:
    """Days and flows along the master recession curve."""
    curve = curve_of(analysis)
    logs = np.linspace(curve.high, curve.low, _CURVE_POINTS)
    return np.maximum(curve.days_at(logs).round(9), 0), 10**logs


def yearly_recharge(analysis: Analysis) -> Columns:
    calendar = analysis.calendar
    mm, events = recharge_of(analysis).totals(calendar.year_index, calendar.year_lengths)
    is_whole = ~np.isnan(mm)
    return {
        "water_year": calendar.years[is_whole],
        "rch_mm": mm[is_whole],
        "n_events": events[is_whole],
    }


def _seasonal_columns(analysis: Analysis, checkpoint: Checkpoint) -> Columns:
    # A year's months are added at each end, so that a season is known in full there too.
    calendar, margin = analysis.calendar, 12
    months = calendar.months[0] + np.arange(-margin, len(calendar.months) + margin).astype(
        "timedelta64[M]"
    )
    season = analysis.seasons.of(months.astype(int) % 12 + 1)
    is_first = np.diff(season, prepend=-1) != 0
    if len(analysis.seasons.names) == 1:
        is_first = months.astype(int) % 12 == month_index(analysis.seasons.names[0])
    first_days = months[is_first].astype("datetime64[D]")
    group = np.searchsorted(first_days, calendar.dates, "right") - 1
    mm, events = recharge_of(analysis).totals(
        group, np.append(np.diff(first_days).astype(int), 999)
    )
    is_whole = ~np.isnan(mm)
    return {
        "season": np.array(analysis.seasons.names)[season[is_first][is_whole]],
        "start": first_days[is_whole],
        "rch_mm": mm[is_whole],
        "n_events": events[is_whole],
    }


def _sentences(settings: SettingValues) -> list[str]:
    if settings["recharge_k"]:
        index = tr("The recession index was entered as {0:g} days.").format(settings["recharge_k"])
    else:
        rules = {key: p for key, p in _GROUP.keyed.items() if p.name not in ("k", "extra_days")}
        text = tr("The recession index is the median over recession segments, as in RECESS{0}.")
        index = f"{text.format(in_brackets(rules, settings))} {OUR_RULE}"
    extra = {"recharge_extra_days": _GROUP.keyed["recharge_extra_days"]}
    text = tr(
        "Recharge was estimated by RORA{0}, with negative events kept. Running it on each unbroken "
        "stretch of a year or more is a rule of Baseflow Mapper."
    )
    return [index, text.format(in_brackets(extra, settings)), ASSUMES]


_CITATIONS = (
    "Rutledge, A.T. (1998). Computer programs for describing the recession of ground-water "
    "discharge and for estimating mean ground-water recharge and discharge from streamflow "
    "records: update. USGS Water-Resources Investigations Report 98-4148.",
    "Rutledge, A.T. (2000). Considerations for use of the RORA program to estimate ground-water "
    "recharge from streamflow records. USGS Open-File Report 00-156.",
)
_K = Field(
    "k_days",
    float,
    tr("Recession index"),
    tr("The days in which groundwater flow falls to a tenth."),
    DAYS,
)
_START = Field("start", datetime.date, tr("Start"), tr("Its first day."))
_TOTAL = (
    Field("rch_mm", float, tr("Recharge"), tr("Of the events that peak in it."), "mm"),
    Field("n_events", int, tr("Events"), tr("Rises that are followed by a recession.")),
)
TOPIC = Topic(
    label=tr("Recharge"),
    headline=("rch_mm_yr", "k_days"),
    switch=Parameter(
        "recharge",
        tr("Recharge"),
        bool,
        False,
        tr("Adds the recession index, and recharge by RORA, which needs the drainage area."),
    ),
    groups={"recharge": _GROUP},
    fields=(
        _K,
        Field("n_segments", int, tr("Segments behind the index"), tr("NULL if it was entered.")),
        Field(
            "rch_mm_yr",
            float,
            tr("Recharge"),
            tr("The mean by RORA.") + " " + ASSUMES,
            tr("mm a year"),
        ),
    ),
    statistics=(_index, _recharge),
    tables={
        "segments": Table(
            tr("Recharge: recession segments"),
            (
                Field("peak_date", datetime.date, tr("Peak date"), tr("Of the rise before it.")),
                _START,
                Field("end", datetime.date, tr("End"), tr("Its last day.")),
                Field("flow", float, tr("Flow"), tr("Its geometric mean."), FLOW),
                _K,
            ),
            _segment_columns,
        ),
        "master_curve": Table(
            tr("Recharge: master recession curve"),
            (
                Field("days", float, tr("Time"), tr("Since the curve's highest flow."), DAYS),
                Field("flow", float, tr("Flow"), tr("On the curve."), FLOW),
            ),
            lambda analysis, checkpoint: dict(
                zip(("days", "flow"), curve_points(analysis), strict=True)
            ),
        ),
        "recharge_years": Table(
            tr("Recharge by water year"),
            (WATER_YEAR, *_TOTAL),
            lambda analysis, checkpoint: yearly_recharge(analysis),
        ),
        "recharge_seasons": Table(
            tr("Recharge by season"),
            (Field("season", str, tr("Season"), tr("As in the settings.")), _START, *_TOTAL),
            _seasonal_columns,
        ),
    },
    sentences=_sentences,
    citations=lambda settings: _CITATIONS,
)
