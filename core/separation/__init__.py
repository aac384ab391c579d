"""Baseflow separation on pandas Series."""

from __future__ import annotations

from typing import Any

import pandas as pd

from ..days import Calendar
from ..parameters import WATER_YEAR_START, resolve
from ..record import first_day, on_calendar
from ..statistics import index_of
from .methods import AREA, METHOD, METHODS
from .minima import ukih_points

_ASKED_FOR = {"area_sqmi": AREA, "calendar": WATER_YEAR_START}


def separate(flow: pd.Series, method: str = "ukih", **parameters: Any) -> pd.Series:
    """Daily baseflow in the unit of `flow`; NaN on days for which the method gives none."""
    chosen = METHODS[METHOD.check(method)]
    values = resolve((*chosen.parameters, *(_ASKED_FOR[need] for need in chosen.needs)), parameters)
    if chosen.check:
        chosen.check(values)
    index, q = on_calendar(flow)
    if "calendar" in chosen.needs:
        values["calendar"] = Calendar(first_day(index), len(q), values.pop("water_year_start"))
    return pd.Series(chosen.compute(q, **values), index=index, name="baseflow")


def baseflow_index(flow: pd.Series, baseflow: pd.Series) -> float | None:
    """Σ baseflow / Σ flow over the days that have both; None if no flow is left to divide by."""
    index, q = on_calendar(flow)
    other_index, b = on_calendar(baseflow, keep_negative=True)
    if not index.equals(other_index):
        b = pd.Series(b, index=other_index).reindex(index).to_numpy()
    return index_of(q, b)


def smoothed_minima_points(flow: pd.Series, **parameters: Any) -> pd.DataFrame:
    """The block minima of `ukih` by date: their `flow`, and whether each is a `turning_point`."""
    index, q = on_calendar(flow)
    minima, points = ukih_points(q, **resolve(METHODS["ukih"].parameters, parameters))
    return pd.DataFrame(
        {"flow": q[minima], "turning_point": pd.Index(minima).isin(points)}, index=index[minima]
    )
