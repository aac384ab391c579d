"""The baseflow fields of a gauge, and their values."""

from __future__ import annotations

import numpy as np

from ....i18n import tr
from ...analysis.analysis import Analysis
from ...analysis.coverage import thin_months
from ...daily import units
from ...daily.calendar import USABLE_YEAR_DAYS
from ...daily.seasons import SEASON_LABELS
from ...daily.statistics import index_by_group
from ...declare.fields import FLOW, Field
from ...declare.topic import Draft, Values
from ...errors import NotComputableError
from . import eckhardt
from .index import (
    FEWEST_TREND_YEARS,
    annual_index,
    baseflow_of,
    bfi_of,
    comparable_indices,
    eckhardt_fit,
    recessions_of,
)
from .interval import FEWEST_INTERVAL_YEARS, bfi_interval
from .methods import HEADLINE

_RATIO = tr("Σ baseflow / Σ flow over the days that have both.")
_INTERVAL = tr(
    "How far the long-term BFI may lie from that of these years, from four or more complete ones. "
    "It does not cover the choice of method, or errors of gauging."
)
BFI = Field("bfi", float, tr("Baseflow index"), tr("By the chosen method.") + " " + _RATIO)
BF_MEAN = Field("bf_mean", float, tr("Mean baseflow"), tr("Over all days with a baseflow."), FLOW)
FIELDS = (
    BFI,
    Field("bfi_method", str, tr("Method"), tr("The chosen method.")),
    *(Field(name, float, tr("BFI, {0}").format(m.label), _RATIO) for name, m in HEADLINE.items()),
    Field(
        "bfi_spread",
        float,
        tr("BFI spread"),
        tr(
            "The largest less the smallest headline BFI; on their shared days, where gaps part "
            "them."
        ),
    ),
    Field("eck_alpha", float, tr("Recession constant"), tr("As used by Eckhardt's filter.")),
    Field("eck_bfimax", float, tr("BFImax"), tr("As used by Eckhardt's filter.")),
    Field("eck_n", int, tr("Recessions"), tr("Recessions long enough to be fitted.")),
    BF_MEAN,
    Field(
        "bf_mm_yr",
        float,
        tr("Baseflow depth"),
        tr("Mean baseflow over the drainage area. NULL if some months are thinly covered."),
        tr("mm/year"),
    ),
    *(
        Field(
            f"bfi_{key}",
            float,
            tr("{0}: BFI").format(label),
            tr("Seasons are numbered as listed in the settings."),
        )
        for key, label in SEASON_LABELS.items()
    ),
    Field(
        "n_years",
        int,
        tr("Complete water years"),
        tr("With an annual BFI, and no more missing days than the settings allow."),
    ),
    Field(
        "bfi_sd",
        float,
        tr("Annual BFI: standard deviation"),
        tr("From two or more complete years."),
    ),
    Field(
        "bfi_cv",
        float,
        tr("Annual BFI: coefficient of variation"),
        tr("Standard deviation over mean."),
    ),
    Field(
        "bfi_trend",
        float,
        tr("Annual BFI: trend"),
        tr("Sen's slope, from ten or more complete years."),
        tr("per decade"),
    ),
    Field(
        "bfi_p",
        float,
        tr("Annual BFI: p of trend"),
        tr("Mann-Kendall, two-sided, allowing for ties. It takes the years as independent."),
    ),
    Field("bfi_lo", float, tr("BFI, lower 95%"), _INTERVAL),
    Field("bfi_hi", float, tr("BFI, upper 95%"), _INTERVAL),
    Field(
        "bfi_p_ser",
        float,
        tr("Annual BFI: p of trend, allowing for runs"),
        tr("As bfi_p, allowing for runs of wet and dry years. The trend map uses it."),
    ),
)


def chosen_index(analysis: Analysis, draft: Draft) -> Values:
    """The one statistic whose failure is the gauge's status, rather than a note."""
    values = {"bfi_method": analysis.settings["method"]}
    try:
        return values | {"bfi": bfi_of(analysis)}
    except NotComputableError as error:
        return values | {"bf_status": str(error)}


def headline_indices(analysis: Analysis, draft: Draft) -> Values:
    values: Values = {}
    for field, method in HEADLINE.items():
        try:
            values[field] = bfi_of(analysis, method.name)
        except NotComputableError as error:
            draft.notes.append(str(error))
    indices, shared_days = comparable_indices(analysis)
    if len(indices) > 1:
        values["bfi_spread"] = max(indices.values()) - min(indices.values())
    if shared_days is not None:
        text = (
            tr(
                "Gaps leave the methods different days, so their spread is over the {0:,} that "
                "they share."
            )
            if indices
            else tr("Gaps leave the methods only {0:,} days in common, too few for their spread.")
        )
        draft.notes.append(text.format(shared_days))
    return values | {"eck_n": len(recessions_of(analysis))}


def eckhardt_parameters(analysis: Analysis, draft: Draft) -> Values:
    if draft.values["bfi_eck"] is None:
        return {}
    if analysis.settings["eckhardt_alpha"] is None:
        draft.notes.extend(eckhardt.sample_warnings(recessions_of(analysis)))
    fit = eckhardt_fit(analysis)
    return {"eck_alpha": fit.alpha, "eck_bfimax": fit.bfi_max}


def means_and_seasons(analysis: Analysis, draft: Draft) -> Values:
    if draft.values["bfi"] is None:
        return {}
    baseflow, seasons = baseflow_of(analysis), analysis.seasons
    by_season = index_by_group(
        analysis.flow, baseflow, seasons.of(analysis.calendar.month), len(seasons.names)
    )
    values: Values = {f"bfi_s{number}": bfi for number, bfi in enumerate(by_season, start=1)}
    values["bf_mean"] = np.nanmean(baseflow)
    if lacking := [
        name for name, bfi in zip(seasons.names, by_season, strict=True) if np.isnan(bfi)
    ]:
        draft.notes.append(
            tr("No BFI for {0}, which has no baseflow day with a flow above 0.").format(
                ", ".join(lacking)
            )
        )
    if len(thin_months(analysis)):
        draft.notes.append(tr("A yearly depth of baseflow needs flows from all months alike."))
    elif analysis.unit and analysis.record.area_sqmi:
        values["bf_mm_yr"] = units.mm_a_year(
            values["bf_mean"], analysis.unit, analysis.record.area_sqmi
        )
    return values


def change_between_years(analysis: Analysis, draft: Draft) -> Values:
    if draft.values["bfi"] is None:
        return {}
    annual = annual_index(analysis)
    yearly = annual.series.values
    values: Values = {"n_years": len(yearly)}
    if len(yearly) > 1:
        values["bfi_sd"] = yearly.std(ddof=1)
        values["bfi_cv"] = values["bfi_sd"] / yearly.mean() if yearly.any() else None
        if not yearly.any():
            draft.notes.append(tr("Every annual BFI is 0, so it has no coefficient of variation."))
    if interval := bfi_interval(analysis):
        values["bfi_lo"], values["bfi_hi"] = interval
    if trend := annual.trend:
        values |= {"bfi_trend": 10 * trend.slope, "bfi_p": trend.p, "bfi_p_ser": trend.p_serial}
    else:
        text = (
            tr("A trend needs {0} complete water years; there are {1}.")
            if interval
            else tr(
                "A trend needs {0} complete water years, and the BFI's interval {2}; there are {1}."
            )
        )
        draft.notes.append(text.format(FEWEST_TREND_YEARS, len(yearly), FEWEST_INTERVAL_YEARS))
        if (
            np.count_nonzero(
                analysis.calendar.days_by_year(~np.isnan(analysis.flow)) >= USABLE_YEAR_DAYS
            )
            >= FEWEST_TREND_YEARS
        ):
            draft.notes.append(
                tr("To count more years, allow some missing days in a complete year.")
            )
    return values
