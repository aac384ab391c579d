"""Whether the low-flow year suits a river. April suits the north, and is dry in the south."""

from __future__ import annotations

import numpy as np

from ....i18n import tr
from ...analysis.analysis import Analysis
from ...declare.parameters import MONTHS

_FEWEST_DAYS_A_MONTH = 100
_LEAST_CONTRAST = 0.2  # between the wettest and the driest month's mean share of lower flows
_REMEDY = tr("Start the low-flow year in {0}, its wettest month.")


def doubt_about_year(analysis: Analysis, first_month: int) -> str:
    """A doubt if the year turns in the dry season, so that one drought can count in two years."""
    order = analysis.order
    months = analysis.calendar.month[order] - 1
    days = np.bincount(months, minlength=12)
    if days.min() < _FEWEST_DAYS_A_MONTH:
        return ""
    flows = analysis.flow[order]
    wetness = np.bincount(months, np.searchsorted(flows, flows) / len(flows)) / days
    either_side = wetness[[first_month - 2, first_month - 1]]
    is_dry = either_side.mean() < wetness.min() + 0.2 * np.ptp(wetness)
    if np.ptp(wetness) < _LEAST_CONTRAST or not is_dry:
        return ""
    text = tr("The low-flow year turns in {0}, which cuts this river's dry season in two.")
    return f"{text.format(MONTHS[first_month])} {_REMEDY.format(MONTHS[int(wetness.argmax()) + 1])}"


def advised_start(notes: str | None) -> int | None:
    """The month that a gauge's notes advise, if they do."""
    return next((n for n, name in MONTHS.items() if _REMEDY.format(name) in (notes or "")), None)
