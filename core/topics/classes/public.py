"""Daily flow classes on pandas Series."""

from __future__ import annotations

from typing import Any

import pandas as pd

from ...daily.calendar import Calendar
from ...daily.record import first_day, on_calendar
from ...daily.statistics import ascending
from ...declare.parameters import WATER_YEAR_START, resolve
from .codes import class_days
from .parameters import CLASS_METHOD, SCHEMES, SHARED, check_order


def classify(flow: pd.Series, method: str = "iha", **parameters: Any) -> pd.DataFrame:
    """Put each day in an environmental flow class.

    The classes are 0 extreme low flow, 1 low flow, 2 high flow pulse, 3 small flood and
    4 large flood.

    Parameters
    ----------
    flow : pandas.Series
        Daily mean flows on dates. Absent days, NaN and negative flows count as missing.
    method : {"iha", "mbfit", "single"}
        How low and high days are told apart.
    **parameters
        The method's settings without its prefix, the settings of the group "Flow classes", and
        `water_year_start`. Thresholds that are given as flows are in the unit of `flow`.

    Returns
    -------
    pandas.DataFrame
        `code1` (1 low, 2 high), `code2` (the day's own class) and `code3` (the class of its event,
        and the final answer). "iha" adds `code0` (−1 low, −2 rising, −3 falling). All are NaN on
        days without a flow. `attrs` holds the `thresholds` used and any `notes`.

    References
    ----------
    docs/flow-classes.md gives the rules, which are those of IHA 7.1 and the HEFR spreadsheet.

    Examples
    --------
    >>> import pandas as pd
    >>> from baseflow_mapper import core
    >>> flow = pd.Series([5, 20, 60, 150, 20], pd.date_range("2020-01-01", periods=5))
    >>> floods = {"small_flood_flow": 100, "large_flood_flow": 300}
    >>> codes = core.classify(flow, "single", upper_flow=50, extreme_flow=10, **floods)
    >>> codes["code2"].tolist(), codes["code3"].tolist()
    ([0.0, 1.0, 2.0, 3.0, 1.0], [0.0, 1.0, 3.0, 3.0, 1.0])
    """
    scheme = SCHEMES[CLASS_METHOD.check(method)]
    values = resolve((*scheme.parameters, *SHARED, WATER_YEAR_START), parameters)
    check_order(values)
    index, q = on_calendar(flow)
    calendar = Calendar(first_day(index), len(q), values["water_year_start"])
    classes = class_days(q, ascending(q), calendar, method, values)
    frame = pd.DataFrame(classes.codes, index=index)
    frame.attrs = {"thresholds": classes.thresholds, "notes": classes.notes}
    return frame
