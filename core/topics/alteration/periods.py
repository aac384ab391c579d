"""A gauge's indicators by year, and the two periods that the settings name."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ....i18n import tr
from ...analysis.analysis import Analysis, computed_once
from ...daily.spells import Array, as_list
from ...daily.statistics import percentiles
from ...errors import NotComputableError
from .comparison import Change, compare
from .indicators import DATES, complete_years, indicators

FEWEST_YEARS, ADVISED_YEARS = 5, 20
Years = tuple[float, float]  # the first and the last


@dataclass(frozen=True, eq=False)
class YearlyIndicators:
    years: Array  # the complete ones
    values: dict[str, Array]
    thresholds: tuple[float, float]  # of low and high pulses
    # Which years are of each period; None unless the settings name two.
    before: Array | None
    after: Array | None


def periods(values: dict[str, Any]) -> tuple[Years, Years] | None:
    """Either of the two inner years is enough to part them."""
    last_before, first_after = values["before_to"], values["after_from"]
    if not (last_before or first_after):
        return None
    before = values["before_from"] or -np.inf, last_before or first_after - 1
    return before, (first_after or last_before + 1, values["after_to"] or np.inf)


@computed_once
def yearly_of(analysis: Analysis) -> YearlyIndicators:
    calendar, flow = analysis.calendar, analysis.flow
    years = calendar.years[complete_years(flow, calendar)]
    if not len(years):
        raise NotComputableError(tr("IHA's parameters need a water year without a missing day."))
    before = after = None
    if named := periods(analysis.settings.group("alteration")):
        before, after = ((years >= first) & (years <= last) for first, last in named)
    # A first period sets the thresholds for both.
    counted = years[before] if before is not None and before.sum() >= FEWEST_YEARS else years
    is_counted = np.isin(calendar.years, counted)[calendar.year_index]
    ordered = flow[analysis.order[is_counted[analysis.order]]]
    low, high = as_list(percentiles(ordered, (25, 75), is_sorted=True))
    return YearlyIndicators(
        years, indicators(flow, analysis.order, calendar, low, high), (low, high), before, after
    )


@computed_once
def changes_of(analysis: Analysis) -> dict[str, Change]:
    yearly = yearly_of(analysis)
    if yearly.before is None or yearly.after is None:
        raise NotComputableError(
            tr("To compare two periods by IHA, give the last year before the change.")
        )
    if min(yearly.before.sum(), yearly.after.sum()) < FEWEST_YEARS:
        text = tr(
            "Comparing periods by IHA needs {0} complete years in each, and there are {1} and {2}."
        )
        raise NotComputableError(text.format(FEWEST_YEARS, yearly.before.sum(), yearly.after.sum()))
    return {
        name: compare(values[yearly.before], values[yearly.after], name in DATES)
        for name, values in yearly.values.items()
    }


def most_altered(changes: dict[str, Change]) -> list[str]:
    """By the loss of years from the range of variability, and then by the median's deviation."""
    measures = [[-one.alteration[1], one.median_deviation] for one in changes.values()]
    loss = dict(zip(changes, as_list(np.nan_to_num(measures).round(9)), strict=True))
    return sorted(changes, key=loss.__getitem__, reverse=True)
