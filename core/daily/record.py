"""One gauge's daily flows, laid on the full calendar."""

from __future__ import annotations

import enum
import math
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...i18n import tr
from ..errors import BaseflowError
from .spells import Array
from .units import check_unit

FIRST_YEAR, LAST_YEAR = 1700, 2250
LONGEST_RECORD_YEARS = 400


class Flag(enum.IntEnum):
    """Bits of `FlowRecord.flags`. The cache stores these numbers."""

    PROVISIONAL = 1
    ESTIMATED = 2
    ICE = 4
    INVALID = 8  # a negative flow or a missing-value marker
    FILLED = 16
    DOUBTFUL = 32  # in the agency's own view


@dataclass(frozen=True, eq=False)
class FlowRecord:
    """Daily mean flows at one gauge, laid on the full calendar.

    Absent days become NaN. So do negative and infinite flows, which are flagged as invalid.

    Parameters
    ----------
    site_no : str
        The gauge's id.
    flow : pandas.Series
        On dates, with at most one flow for each.
    unit : {"ft3/s", "m3/s", "L/s", "ML/day"} or None
        None if it is unknown. Results that are flows are then None too.
    area_sqmi : float, optional
        The drainage area in mi², which PART, HYSEP and depths need.
    name, position, position_crs : optional
        The gauge's name, and its x and y in that CRS.
    flags : sequence of int, optional
        For each row of `flow`, the sum of 1 (provisional), 2 (estimated) and 4 (ice).
    source, retrieved, notes : optional
        They are passed on to the fields `bf_source`, `bf_fetched` and `bf_notes`.
    peaks : sequence of (str, bool), optional
        For `quality_regulation`: each annual peak's ISO date, and whether it was regulated.
    urban_peaks : sequence of str, optional
        The dates of those peaks that urban growth has changed, for a note.
    regulation : (bool, str), optional
        In place of `peaks`: whether the agency takes the river for regulated, and a note on that.

    Examples
    --------
    >>> import pandas as pd
    >>> from baseflow_mapper import core
    >>> flow = pd.Series([2.5, 3.0], pd.to_datetime(["2020-01-01", "2020-01-03"]))
    >>> core.FlowRecord("39001", flow, "m3/s").flow.tolist()
    [2.5, nan, 3.0]
    """

    site_no: str
    flow: pd.Series
    unit: str | None
    area_sqmi: float | None = None
    _: KW_ONLY
    name: str | None = None
    position: tuple[float, float] | None = None  # x and y
    position_crs: str = "EPSG:4326"
    flags: Any = None  # one set of `Flag` bits for each row of `flow`
    source: str = ""
    retrieved: str | None = None
    notes: tuple[str, ...] = ()
    # The date of each annual peak, and whether it was regulated; or why that is not known.
    peaks: tuple[tuple[str, bool], ...] | str | None = None
    urban_peaks: tuple[str, ...] = ()
    regulation: tuple[bool, str] | None = None

    def __post_init__(self) -> None:
        check_unit(self.unit)
        index, places, values = _placed(self.flow)
        flags = np.zeros(len(index), dtype=np.uint8)
        if self.flags is not None:
            flags[places] = self.flags
        invalid = _invalid(values)
        flags[invalid] |= Flag.INVALID.value
        values[invalid] = np.nan
        object.__setattr__(self, "flow", pd.Series(values, index=index, name="flow"))
        object.__setattr__(self, "flags", flags)
        object.__setattr__(self, "area_sqmi", positive_number(self.area_sqmi))


def positive_number(value: Any) -> float | None:
    """None unless `value` is, or spells, a finite number above 0."""
    try:
        number = float(value)
    except (TypeError, ValueError):
        return None
    return number if 0 < number < math.inf else None


def on_calendar(flow: pd.Series, keep_negative: bool = False) -> tuple[pd.DatetimeIndex, Array]:
    """The full daily index of `flow` and a fresh array of its values, NaN where missing."""
    index, _, values = _placed(flow)
    values[np.isinf(values) if keep_negative else _invalid(values)] = np.nan
    return index, values


def daily_series(first: np.datetime64, values: Array) -> pd.Series:
    return pd.Series(values, index=daily_index(first, len(values)), name="flow")


def daily_index(first: np.datetime64, length: int) -> pd.DatetimeIndex:
    return pd.date_range(str(first), periods=length, freq="D", name="date")


def first_day(index: pd.DatetimeIndex) -> np.datetime64:
    day: np.datetime64 = np.datetime64(index[0].date() if len(index) else "1970-01-01", "D")
    return day


def check_span(first: np.datetime64, last: np.datetime64) -> None:
    start, end = (np.array([first, last], "datetime64[Y]").astype(int) + 1970).tolist()
    if start < FIRST_YEAR or end > LAST_YEAR or end - start > LONGEST_RECORD_YEARS:
        raise BaseflowError(
            tr(
                "The dates run from {first} to {last}, but a record may span at most {limit} "
                "years, between {earliest} and {latest}. Look for a mistyped year."
            ).format(
                first=first,
                last=last,
                limit=LONGEST_RECORD_YEARS,
                earliest=FIRST_YEAR,
                latest=LAST_YEAR,
            )
        )


def _invalid(values: Array) -> Array:
    return (values < 0) | (values == np.inf)


def _placed(flow: pd.Series) -> tuple[pd.DatetimeIndex, Array | slice, Array]:
    """The full index, the place of each row of `flow` in it, and the values in those places."""
    if isinstance(flow, pd.Series) and flow.empty:
        return pd.DatetimeIndex([], name="date"), slice(None), np.empty(0)
    if not isinstance(flow, pd.Series) or not isinstance(flow.index, pd.DatetimeIndex):
        raise BaseflowError(tr("The flow must be a pandas Series with dates as its index."))
    try:
        values = flow.to_numpy(dtype=float, na_value=np.nan, copy=True)
    except (TypeError, ValueError):
        raise BaseflowError(tr("The flow holds text. Give numbers, with NaN for gaps.")) from None
    # Dropping the zone keeps the local calendar day.
    index = flow.index if flow.index.tz is None else flow.index.tz_localize(None)
    if index.hasnans:
        raise BaseflowError(tr("A flow has no date. Remove that row or give it its date."))
    days = index.to_numpy().astype("datetime64[D]")
    numbers = days.view(np.int64)
    first, last = days[numbers.argmin()], days[numbers.argmax()]
    check_span(first, last)
    if index.to_numpy()[0] == days[0] and (numbers[1:] - numbers[:-1] == 1).all():
        return index, slice(None), values
    places = numbers - numbers.min()
    counts = np.bincount(places)
    if counts.max() > 1:
        raise BaseflowError(
            tr("{date} has more than one flow. Give one daily mean for each date.").format(
                date=first + np.timedelta64(int(counts.argmax()), "D")
            )
        )
    full = np.full(len(counts), np.nan)
    full[places] = values
    return daily_index(first, len(full)), places, full
