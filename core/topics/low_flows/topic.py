"""The low flows topic."""

from __future__ import annotations

import datetime

import numpy as np

from ....i18n import tr
from ...analysis.analysis import Analysis, computed_once
from ...analysis.coverage import thin_months
from ...analysis.settings import SettingValues
from ...daily import units
from ...daily.spells import days_in_spells
from ...declare.fields import FLOW, N_DAYS, Field
from ...declare.parameters import MONTHS, Group, Parameter
from ...declare.tables import Columns, Table
from ...declare.topic import Draft, Topic, Values
from ...errors import NotComputableError
from ...monitor import Checkpoint
from ..quality.damage import suspect_days
from .frequency import Frequency
from .minima import Minima, annual_minima, centred_minima, harmonic_mean
from .parameters import DAYS, MAM_RULE, SEASON, SERIAL, YEAR_START, YEARS, check_season, season_of
from .public import LowFlow, estimate, year_notes
from .year_start import doubt_about_year

RETURN_YEARS = (100, 50, 20, 10, 5, 3, 2, 1.5, 1.25, 1.1, 1.05, 1.02, 1.01)
_USUAL = {"q7_10": (7, 10), "q7_2": (7, 2), "q30_5": (30, 5), "q1_10": (1, 10)}
_INTERVAL = tr("Covers sampling error only. NULL if the minimum is 0 in any year.")


@computed_once
def minima_of(analysis: Analysis, days: int) -> Minima:
    season = season_of(analysis.settings.group("low_flows"))
    if days > season.fewest_days:
        raise NotComputableError(tr("The low-flow season is shorter than {0} days.").format(days))
    return annual_minima(analysis.flow, analysis.first, days, season)


@computed_once
def frequency_of(analysis: Analysis, days: int) -> Frequency:
    return Frequency(minima_of(analysis, days).series, days, analysis.settings["low_flows_serial"])


@computed_once
def estimate_of(analysis: Analysis, days: int, years: float, with_limits: bool) -> LowFlow:
    try:
        return estimate(frequency_of(analysis, days), years, with_limits)
    except NotComputableError as error:
        return LowFlow(None, None, None, (str(error),))


def _return_flows(analysis: Analysis, draft: Draft) -> Values:
    own, values = analysis.settings.group("low_flows"), {}
    minima = minima_of(analysis, own["days"])
    draft.notes.extend(year_notes(minima))
    if not own["season"] and (doubt := doubt_about_year(analysis, own["year_start"])):
        draft.doubts.append(doubt)
    for name, (days, years) in (_USUAL | {"q_nt": (own["days"], own["years"])}).items():
        with_limits = name in ("q7_10", "q_nt")
        found = estimate_of(analysis, days, years, with_limits)
        draft.notes.extend(found.notes)
        values[name] = found.flow
        if with_limits:
            values |= {f"{name}_lo": found.lower, f"{name}_hi": found.upper}
    if doubtful := _years_on_suspect_days(analysis):
        draft.notes.append(
            tr("The low flow of {0} year(s) falls on suspect days.").format(doubtful)
        )
    if own["season"]:
        draft.notes.append(tr("Low flows are of the season {0}.").format(own["season"]))
    return values | {"n_lf_years": len(minima.known)}


def _years_on_suspect_days(analysis: Analysis) -> int:
    years: set[int] = set()
    for length in _lengths(analysis, analysis.settings["low_flows_days"]):
        minima = minima_of(analysis, length)
        starts = minima.first_day[minima.is_complete]
        days, year = days_in_spells(starts, starts + length)
        years.update(year[suspect_days(analysis)[days]])
    return len(years)


def _harmonic_mean(analysis: Analysis, draft: Draft) -> Values:
    if len(thin_months(analysis)):
        draft.notes.append(
            tr("Some months are scarce, so the harmonic mean is not that of a year.")
        )
    return {"q_harm": harmonic_mean(analysis.flow)}


def _per_area(analysis: Analysis, draft: Draft) -> Values:
    area, flow = analysis.record.area_sqmi, draft.values["q7_10"]
    if flow is None or analysis.unit is None:
        return {}
    if area is None:
        raise NotComputableError(tr("7Q10 for each km² needs the drainage area."))
    return {"q7_10_km2": flow * units.factor(analysis.unit, "L/s") / (area * units.KM2_PER_SQMI)}


def _mean_minimum(analysis: Analysis, draft: Draft) -> Values:
    own = analysis.settings.group("low_flows")
    if own["mam_rule"] == "lfstat":
        minima = centred_minima(analysis.flow, analysis.first, 7, own["year_start"])
        if (whole := len(minima_of(analysis, 7).known)) < len(minima):
            text = tr("The mean annual minimum is of {0} year(s), of which {1} (is|are) complete.")
            draft.notes.append(text.format(len(minima), whole))
    else:
        minima = minima_of(analysis, 7).known
    if not len(minima):
        raise NotComputableError(tr("No year is complete enough for a mean annual minimum."))
    return {"mam7": minima.mean()}


def _minima_columns(analysis: Analysis, checkpoint: Checkpoint) -> Columns:
    own = analysis.settings["low_flows_days"]
    tables = [(days, minima_of(analysis, days)) for days in _lengths(analysis, own)]
    return {
        "days": np.concatenate([np.full(len(m.years), days) for days, m in tables]),
        "year": np.concatenate([m.years for _, m in tables]),
        "n_days": np.concatenate([m.days_with_flow for _, m in tables]),
        "q_min": np.concatenate([m.flow for _, m in tables]),
        "start": np.concatenate(
            [analysis.index[m.first_day].where(m.is_complete) for _, m in tables]
        ),
    }


def _lengths(analysis: Analysis, own: int) -> list[int]:
    longest = season_of(analysis.settings.group("low_flows")).fewest_days
    return sorted(days for days in {1, 7, 30, own} if days <= longest)


def _frequency_columns(analysis: Analysis, checkpoint: Checkpoint) -> Columns:
    own, rows = analysis.settings.group("low_flows"), []
    for days in _lengths(analysis, own["days"]):
        for years in sorted({*RETURN_YEARS, own["years"]}, reverse=True):
            checkpoint()
            found = estimate_of(analysis, days, years, days == own["days"])
            if found.flow is not None:
                rows.append((days, years, found.flow, found.lower, found.upper))
    table = np.array(rows, float).reshape(-1, 5)
    return dict(zip(("days", "years", "q", "q_lo", "q_hi"), table.T, strict=True))


def _sentences(settings: SettingValues) -> list[str]:
    own = settings.group("low_flows")
    years = (
        tr("the season {0}").format(own["season"])
        if own["season"]
        else tr("climatic years from {0}").format(MONTHS[own["year_start"]])
    )
    return [
        tr(
            "Low flows are quantiles of log-Pearson III, fitted by moments to the n-day minima of "
            "{0} without a missing day; dry years shift the probability."
        ).format(years),
        tr("Their 95% intervals follow Cohn and others (2001), and cover sampling error only."),
        tr("They are widened for the correlation between the minima of consecutive years.")
        if own["serial"]
        else tr("They take the years as independent."),
        tr("The chosen low flow is {0}Q{1:g}.").format(own["days"], own["years"]),
        tr("The mean annual minimum takes centred windows in all years, as lfstat does.")
        if own["mam_rule"] == "lfstat"
        else tr("The mean annual minimum is of the same years."),
        tr("The harmonic mean is of all days, and is adjusted for dry ones."),
    ]


_CITATIONS = (
    "Kiang, J.E., Flynn, K.M., Zhai, T., Hummel, P. and Granato, G. (2018). SWToolbox: a "
    "surface-water toolbox for statistical analysis of streamflow time series. USGS Techniques and "
    "Methods 4–A11.",
    "Cohn, T.A., Lane, W.L. and Stedinger, J.R. (2001). Confidence intervals for Expected Moments "
    "Algorithm flood quantile estimates. Water Resources Research.",
    "Rossman, L.A. (1990). DFLOW user's manual. US Environmental Protection Agency, Cincinnati.",
)


def _flow(name: str, label: str, meaning: str) -> Field:
    return Field(name, float, label, meaning, FLOW)


def _usual(name: str) -> Field:
    text = tr(
        "The {0}-day mean flow that a year's lowest falls below once in {1} years. With a low-flow "
        "season, the season's lowest."
    )
    return _flow(name, "{}Q{}".format(*_USUAL[name]), text.format(*_USUAL[name]))


_DAYS = Field("days", int, tr("Days (n)"), tr("The length of the window."))
TOPIC = Topic(
    label=tr("Low flows"),
    headline=("q7_10", "q7_10_km2"),
    switch=Parameter(
        "low_flows",
        tr("Low flows"),
        bool,
        False,
        tr("Adds 7Q10 and its kin, the mean annual minimum and the harmonic mean."),
    ),
    groups={
        "low_flows": Group(
            tr("Low flows"),
            "low_flows_",
            (DAYS, YEARS, YEAR_START, SEASON, MAM_RULE, SERIAL),
            check_season,
        )
    },
    fields=(
        _usual("q7_10"),
        _flow("q7_10_lo", tr("7Q10, lower 95%"), _INTERVAL),
        _flow("q7_10_hi", tr("7Q10, upper 95%"), _INTERVAL),
        Field(
            "q7_10_km2", float, tr("7Q10 by area"), tr("7Q10 over the drainage area."), "L/s/km²"
        ),
        *map(_usual, ("q7_2", "q30_5", "q1_10")),
        _flow("q_nt", tr("Chosen low flow"), tr("For the days and return period in the settings.")),
        _flow("q_nt_lo", tr("Chosen low flow, lower 95%"), _INTERVAL),
        _flow("q_nt_hi", tr("Chosen low flow, upper 95%"), _INTERVAL),
        _flow(
            "mam7",
            tr("Mean annual minimum"),
            tr("Of the 7-day mean flow, within any low-flow season."),
        ),
        _flow("q_harm", tr("Harmonic mean flow"), tr("Of all days, adjusted for dry ones.")),
        Field(
            "n_lf_years", int, tr("Years behind the low flows"), tr("Those without a missing day.")
        ),
    ),
    statistics=(
        _return_flows,
        _per_area,
        _mean_minimum,
        _harmonic_mean,
    ),
    tables={
        "minima": Table(
            tr("Low flows: annual minima"),
            (
                _DAYS,
                Field(
                    "year", int, tr("Year"), tr("The climatic year or season, named for its end.")
                ),
                N_DAYS,
                _flow("q_min", tr("Minimum"), tr("NULL if the year lacks a day.")),
                Field("start", datetime.date, tr("Start"), tr("The lowest window's first day.")),
            ),
            _minima_columns,
        ),
        "frequency": Table(
            tr("Low flows: frequency curve"),
            (
                _DAYS,
                Field("years", float, tr("Return period"), tr("In years.")),
                _flow("q", tr("Low flow"), tr("From log-Pearson III.")),
                _flow("q_lo", tr("Lower 95%"), tr("Only for the days in the settings.")),
                _flow("q_hi", tr("Upper 95%"), tr("Only for the days in the settings.")),
            ),
            _frequency_columns,
        ),
    },
    sentences=_sentences,
    citations=lambda settings: _CITATIONS,
)
