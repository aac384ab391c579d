"""A low-flow statistic of a pandas Series."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import pandas as pd

from ....i18n import tr
from ...daily.record import first_day, on_calendar
from ...declare.parameters import resolve
from ...errors import NotComputableError
from .frequency import ADVISED_YEARS, FEWEST_YEARS, Frequency
from .minima import Minima, annual_minima
from .parameters import DAYS, SEASON, SERIAL, YEAR_START, YEARS, check_season, season_of

_EXTREME_SKEW = 2
_MUCH_WIDER = 1.5


@dataclass(frozen=True)
class LowFlow:
    flow: float | None
    lower: float | None
    upper: float | None
    notes: tuple[str, ...]


def low_flow(flow: pd.Series, days: int = 7, years: float = 10, **parameters: Any) -> LowFlow:
    """Estimate the n-day mean flow that a year's lowest falls below once in T years.

    Log-Pearson III is fitted to the minima of the complete climatic years, as the USGS
    Surface-Water Toolbox does it.

    Parameters
    ----------
    flow : pandas.Series
        Daily mean flows on dates. Absent days, NaN and negative flows count as missing.
    days, years : int, float
        n and T. The defaults give 7Q10.
    **parameters
        `year_start`, the climatic year's first month (4); or a `season` such as "Jun-Sep".
        `serial=True` widens the interval for runs of dry years.

    Returns
    -------
    LowFlow
        `flow`, and the `lower` and `upper` ends of its 95% interval, in the unit of the input.
        Each is None where there is none, and `notes` says why. A flow of 0 is a result.

    References
    ----------
    docs/low-flows.md gives the rules.

    Examples
    --------
    >>> from baseflow_mapper import core
    >>> estimate = core.low_flow(core.demo_records()[-1].flow)
    >>> [round(flow, 1) for flow in (estimate.lower, estimate.flow, estimate.upper)]
    [13.4, 15.4, 16.8]
    """
    values = resolve(
        (DAYS, YEARS, YEAR_START, SEASON, SERIAL), parameters | {"days": days, "years": years}
    )
    check_season(values)
    index, q = on_calendar(flow)
    minima = annual_minima(q, first_day(index), values["days"], season_of(values))
    found = estimate(Frequency(minima.series, values["days"], values["serial"]), values["years"])
    return LowFlow(found.flow, found.lower, found.upper, (*year_notes(minima), *found.notes))


def estimate(frequency: Frequency, years: float, with_limits: bool = True) -> LowFlow:
    flow = lower = upper = None
    notes = []
    try:
        flow = frequency.flow(years)
        if years > 2 * frequency.years and flow:
            text = tr("The {0:g}-year low flow lies far beyond the {1} years of record.")
            notes.append(text.format(years, frequency.years))
        if flow and abs(skew := frequency.moments[2]) > _EXTREME_SKEW:
            text = tr(
                "The {0}-day minima have a skew of {1:.1f}: a year or two bend the curve, which "
                "may fit the others badly. Look at the Low flows view."
            )
            notes.append(text.format(frequency.days, skew))
        if with_limits:
            lower, upper = frequency.limits(years)
            if frequency.widening >= _MUCH_WIDER:
                notes.append(_note_on_runs(frequency))
    except NotComputableError as error:
        notes.append(str(error))
    return LowFlow(flow, lower, upper, tuple(notes))


def _note_on_runs(frequency: Frequency) -> str:
    text = (
        tr("Dry years come in runs here, so the {0}-day intervals were made {1:.1f} times as wide.")
        if frequency.is_serial
        else tr(
            "Dry years come in runs here, so the {0}-day intervals are too narrow. '{2}' makes "
            "them {1:.1f} times as wide."
        )
    )
    return text.format(frequency.days, frequency.widening, SERIAL.label)


def year_notes(minima: Minima) -> list[str]:
    used, left_out = len(minima.known), int((~minima.is_complete).sum())
    notes = []
    if FEWEST_YEARS <= used < ADVISED_YEARS:
        text = tr("Low flows rest on only {0} complete years; {1} are advised.")
        notes.append(text.format(used, ADVISED_YEARS))
    if used and left_out:
        text = tr(
            "Low flows use {0} complete low-flow year(s), and leave out {1} that (lacks|lack) days."
        )
        notes.append(text.format(used, left_out))
    return notes
