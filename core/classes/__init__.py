"""Daily flow classes on pandas Series."""

from __future__ import annotations

from typing import Any

import pandas as pd

from ..days import Calendar
from ..parameters import WATER_YEAR_START, resolve
from ..record import first_day, on_calendar
from ..statistics import ascending
from .codes import class_days
from .parameters import CLASS_METHOD, SCHEMES, SHARED, check_order


def classify(flow: pd.Series, method: str = "iha", **parameters: Any) -> pd.DataFrame:
    """Each day's codes, NaN without a flow. Thresholds given as flows are in the unit of `flow`.

    The frame's `attrs` hold the `thresholds` used and any `notes`.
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
