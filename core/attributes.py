"""From a study to its attributes. A statistic that fails leaves a note and spoils no other."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..i18n import tr
from . import uncertainty, units
from .classes import hefr
from .classes.codes import CLASS_KEYS
from .days import DAYS_PER_YEAR, SECONDS_PER_DAY, USABLE_YEAR_DAYS
from .errors import NotComputableError
from .fields import FIELDS, FLOW, OK
from .record import Flag
from .separation import eckhardt
from .separation.methods import HEADLINE
from .statistics import QUARTILES, index_by_group, medians_by_group, percentiles
from .study import FEWEST_TREND_YEARS, Study

Values = dict[str, Any]

_FLAG_COUNTS = {
    "n_invalid": Flag.INVALID,
    "n_filled": Flag.FILLED,
    "n_prov": Flag.PROVISIONAL,
    "n_estim": Flag.ESTIMATED,
    "n_ice": Flag.ICE,
}


def failed_attributes(site_no: str | None, reason: str) -> Values:
    return dict.fromkeys(FIELDS) | {"site_no": site_no, "bf_status": reason}


def gauge_attributes(study: Study, checkpoint: Callable[[], None] = lambda: None) -> Values:
    notes = list(study.record.notes)
    values = failed_attributes(study.record.site_no, OK) | _record(study, notes)
    try:
        values["bfi"] = study.bfi()
    except NotComputableError as error:
        values["bf_status"] = str(error)

    def attempt(part: Callable[[Study, list[str]], Values]) -> None:
        try:
            values.update(part(study, notes))
        except NotComputableError as error:
            notes.append(str(error))

    if values["n_days"]:
        for part in (_flows, class_attributes, _headline, _eckhardt):
            attempt(part)
        if values["bfi"] is not None:
            attempt(_chosen_baseflow)
        if study.settings["uncertainty"] and values["bfi_eck"] is not None:
            values |= _interval(study, notes, checkpoint)
    distinct = (note for note in dict.fromkeys(notes) if note != values["bf_status"])
    values["bf_notes"] = " ".join(distinct) or None
    return {name: _plain(name, value, study.unit) for name, value in values.items()}


def _plain(name: str, value: Any, unit: str | None) -> Any:
    """A built-in value or None: QGIS would silently store a numpy number as NULL."""
    field = FIELDS[name]
    if value is None or (field.unit == FLOW and unit is None):
        return None
    return field.kind(value) if field.kind is str or math.isfinite(value) else None


def _record(study: Study, notes: list[str]) -> Values:
    record, dates = study.record, study.calendar.dates
    missing = int(np.isnan(study.flow).sum())
    values: Values = {
        name: np.count_nonzero(study.flags & flag) for name, flag in _FLAG_COUNTS.items()
    }
    if study.unit is None:
        notes.append(
            tr(
                "The flow unit is unknown, so fields that hold flows are NULL. Choose the file's "
                "unit."
            )
        )
    if values["n_invalid"]:
        notes.append(
            tr("{0} negative or marked flow(s) count as missing.").format(values["n_invalid"])
        )
    if values["n_filled"]:
        notes.append(tr("{0} day(s) in short gaps were filled.").format(values["n_filled"]))
    if 0 < len(dates) - missing < USABLE_YEAR_DAYS:
        notes.append(tr("Less than a year of flow: the results describe this period only."))
    return values | {
        "bfi_method": study.settings["method"],
        "bf_area": record.area_sqmi,
        "flow_unit": study.unit,
        "n_days": len(dates) - missing,
        "n_missing": missing,
        "date_first": dates[0] if len(dates) else None,
        "date_last": dates[-1] if len(dates) else None,
        "bf_source": record.source or None,
        "bf_fetched": record.retrieved,
    }


def _flows(study: Study, notes: list[str]) -> Values:
    ordered = study.flow[study.order]
    q10, q50, q95 = percentiles(ordered, [90, 50, 5], is_sorted=True)
    return {"q_mean": ordered.mean(), "q10": q10, "q50": q50, "q95": q95}


def _headline(study: Study, notes: list[str]) -> Values:
    values: Values = {}
    for field, method in HEADLINE.items():
        try:
            values[field] = study.bfi(method.name)
        except NotComputableError as error:
            notes.append(str(error))
    if len(values) > 1:
        values["bfi_spread"] = max(values.values()) - min(values.values())
    return values | {"eck_n": len(study.recessions)}


def _eckhardt(study: Study, notes: list[str]) -> Values:
    study.bfi("eckhardt")
    if study.settings["eckhardt_alpha"] is None:
        notes += eckhardt.sample_warnings(study.recessions)
    return {"eck_alpha": study.eckhardt_fit.alpha, "eck_bfimax": study.eckhardt_fit.bfi_max}


def _interval(study: Study, notes: list[str], checkpoint: Callable[[], None]) -> Values:
    values = study.uncertainty_values
    notes += uncertainty.caveats(values)
    if values["alpha"] is not None:
        return {}
    low, high = uncertainty.bfi_interval(study.flow, study.recessions, values, checkpoint)
    return {"eck_lo": low, "eck_hi": high}


def _chosen_baseflow(study: Study, notes: list[str]) -> Values:
    baseflow, seasons, annual = study.baseflow(), study.seasons, study.annual
    by_season = index_by_group(
        study.flow, baseflow, seasons.of(study.calendar.month), len(seasons.names)
    )
    values: Values = {f"bfi_s{number}": bfi for number, bfi in enumerate(by_season, start=1)}
    values["bf_mean"] = np.nanmean(baseflow)
    if study.unit and study.record.area_sqmi:
        yearly_m3 = (
            values["bf_mean"] * units.factor(study.unit, "m3/s") * SECONDS_PER_DAY * DAYS_PER_YEAR
        )
        values["bf_mm_yr"] = yearly_m3 / (study.record.area_sqmi * units.KM2_PER_SQMI * 1000)

    yearly = annual.bfi[annual.complete]
    values["n_years"] = len(yearly)
    if len(yearly) > 1:
        values["bfi_sd"] = yearly.std(ddof=1)
        values["bfi_cv"] = values["bfi_sd"] / yearly.mean() if yearly.any() else None
    if annual.trend:
        values |= {"bfi_trend": 10 * annual.trend.slope, "bfi_p": annual.trend.p}
    else:
        notes.append(
            tr("A trend needs {0} complete water years; there are {1}.").format(
                FEWEST_TREND_YEARS, len(yearly)
            )
        )
    return values


def class_attributes(study: Study, notes: list[str]) -> Values:
    classes, events, calendar = study.classes(), study.events, study.calendar
    notes += classes.notes
    values: Values = {f"thr_{name}": flow for name, flow in classes.thresholds.items()}
    days = calendar.days_by_year(~np.isnan(study.flow))
    usable = days >= USABLE_YEAR_DAYS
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
        elif days.sum() >= USABLE_YEAR_DAYS:  # a year of flow that straddles two water years
            values[f"frq_{key}"] = chosen.sum() * DAYS_PER_YEAR / days.sum()

    year, seasons, _ = hefr.periods(calendar, study.seasons)
    rows = [
        row
        for names, period in (year, seasons)
        for row in hefr.base_flow_quartiles(study.flow, classes, period, len(names))
    ]
    for number, row in enumerate(rows):
        prefix = f"s{number}" if number else "low"
        values |= {f"{prefix}_p{level}": flow for level, flow in zip(QUARTILES, row, strict=True)}
    return values
