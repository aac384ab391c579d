"""Baseflow separation on pandas Series."""

from __future__ import annotations

from typing import Any

import pandas as pd

from ...daily.calendar import Calendar
from ...daily.record import first_day, on_calendar
from ...daily.statistics import index_of
from ...declare.parameters import WATER_YEAR_START, resolve
from .methods import AREA, METHOD, METHODS
from .minima import ukih_points

_ASKED_FOR = {"area_sqmi": AREA, "calendar": WATER_YEAR_START}


def separate(flow: pd.Series, method: str = "ukih", **parameters: Any) -> pd.Series:
    """Separate daily baseflow from total flow.

    `ukih` bridges gaps. The other methods run on each unbroken stretch of 31 days or more.

    Parameters
    ----------
    flow : pandas.Series
        Daily mean flows on dates. Absent days, NaN and negative flows count as missing.
        PART, HYSEP and `usgs_bfi` have constants in ft³/s, so give them flows in that unit.
    method : str
        One of the choices of the setting `method`, such as "ukih", "lyne_hollick" or "eckhardt".
    **parameters
        The method's settings without its prefix: `block_days` for `ukih_block_days`. PART and
        HYSEP need `area_sqmi`, and `usgs_bfi` takes `water_year_start`.

    Returns
    -------
    pandas.Series
        Baseflow on the full calendar, in the unit of `flow`. NaN where the method gives none.

    Raises
    ------
    BaseflowError
        If a parameter is unknown or out of bounds, or one that is needed cannot be estimated.

    References
    ----------
    docs/methods.md gives each method's formula and source.

    Examples
    --------
    >>> from baseflow_mapper import core
    >>> flow = core.demo_records()[-1].flow
    >>> baseflow = core.separate(flow, "lyne_hollick", alpha=0.98)
    >>> float(flow["1993-07-06"]), round(float(baseflow["1993-07-06"]), 1)
    (733.0, 53.9)
    """
    chosen = METHODS[METHOD.check(method)]
    values = resolve((*chosen.parameters, *(_ASKED_FOR[need] for need in chosen.needs)), parameters)
    if chosen.check:
        chosen.check(values)
    index, q = on_calendar(flow)
    if "calendar" in chosen.needs:
        values["calendar"] = Calendar(first_day(index), len(q), values.pop("water_year_start"))
    return pd.Series(chosen.compute(q, **values), index=index, name="baseflow")


def baseflow_index(flow: pd.Series, baseflow: pd.Series) -> float | None:
    """Compute the baseflow index: Σ baseflow / Σ flow over the days that have both.

    Parameters
    ----------
    flow : pandas.Series
        Daily mean flows on dates. Absent days, NaN and negative flows count as missing.
    baseflow : pandas.Series
        In the same unit, such as `separate` gives.

    Returns
    -------
    float or None
        None if no flow is left to divide by.

    Examples
    --------
    >>> import pandas as pd
    >>> from baseflow_mapper import core
    >>> flow = pd.Series([10, 30, 10], pd.date_range("2020-01-01", periods=3))
    >>> core.baseflow_index(flow, flow.clip(upper=10))
    0.6
    """
    index, q = on_calendar(flow)
    other_index, b = on_calendar(baseflow, keep_negative=True)
    if not index.equals(other_index):
        b = pd.Series(b, index=other_index).reindex(index).to_numpy()
    return index_of(q, b)


def smoothed_minima_points(flow: pd.Series, **parameters: Any) -> pd.DataFrame:
    """Find the block minima of the method `ukih`, and the turning points among them.

    Parameters
    ----------
    flow : pandas.Series
        Daily mean flows on dates. Absent days, NaN and negative flows count as missing.
    **parameters
        `block_days` (5) and the turning `factor` (0.9).

    Returns
    -------
    pandas.DataFrame
        A row for each block, on the date of its minimum: `flow`, and `turning_point`, which is
        true if `factor` times that flow is at most the minima of both neighbouring blocks.

    References
    ----------
    Institute of Hydrology (1980). Low flow studies, report 1.

    Examples
    --------
    >>> import pandas as pd
    >>> from baseflow_mapper import core
    >>> flow = pd.Series([9, 8, 5, 6, 7, 9], pd.date_range("2020-01-01", periods=6))
    >>> core.smoothed_minima_points(flow, block_days=2).to_dict("list")
    {'flow': [8.0, 5.0, 7.0], 'turning_point': [False, True, False]}
    """
    index, q = on_calendar(flow)
    minima, points = ukih_points(q, **resolve(METHODS["ukih"].parameters, parameters))
    return pd.DataFrame(
        {"flow": q[minima], "turning_point": pd.Index(minima).isin(points)}, index=index[minima]
    )
