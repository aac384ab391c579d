"""From one gauge's dated rows to one flow a day."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....i18n import tr
from ...daily.spells import Array, as_list
from .options import AmbiguousFileError, NoFlowsError, Options

_FULL_DAY_SHARE = 0.8


@dataclass(frozen=True, eq=False)
class Readings:
    dates: Array
    flow: Array
    flags: Array
    times: Sequence[str]  # whatever tells readings of one date apart
    lines: Sequence[int]


def one_flow_a_day(readings: Readings, options: Options) -> tuple[pd.Series, Array, list[str]]:
    """Flows by date, their flags, and notes."""
    dates, day = np.unique(readings.dates, return_inverse=True)
    _refuse_coarse_steps(dates)
    flags = np.zeros(len(dates), dtype=np.uint8)
    np.bitwise_or.at(flags, day, readings.flags)
    flow = np.full(len(dates), np.nan)
    notes: list[str] = []
    if len(dates) == len(day):
        flow[day] = readings.flow
    else:
        valid = pd.Series(readings.flow).where(readings.flow >= 0)
        moments = len(set(zip(as_list(day), readings.times, strict=True)))
        combine = _daily_means if moments >= 1.5 * len(dates) else _without_repeats
        flow, notes = combine(valid, day, readings, options)
    kept = _without_dated_captions(dates, flow)
    index = pd.DatetimeIndex(dates[kept].astype("datetime64[ns]"))
    return pd.Series(flow[kept], index=index), flags[kept], notes


def _without_dated_captions(dates: Array, flow: Array) -> slice:
    """A lone date without a flow, far from the rest, comes from a title or a footer."""
    if len(dates) < 2:
        return slice(None)
    first, last = (np.isnan(flow[end]) and np.diff(dates)[end].astype(int) > 31 for end in (0, -1))
    return slice(int(first), len(dates) - int(last))


def _refuse_coarse_steps(dates: Array) -> None:
    steps = np.diff(dates).astype(int)
    if len(steps) < 2 or steps.min() < 2:
        return
    usual = np.median(steps)
    if 28 <= usual <= 31 and steps.min() >= 28:
        what = tr("monthly")
    elif 365 <= usual <= 366 and steps.min() > 300:
        what = tr("yearly")
    elif len(steps) >= 5 and np.mean(steps == usual) > 0.8:
        what = tr("{0:g} days apart").format(usual)
    else:
        return
    raise NoFlowsError(
        tr("These values are {0}, and baseflow needs daily flows. Get the daily series.").format(
            what
        )
    )


def _daily_means(
    flow: pd.Series, day: Array, readings: Readings, options: Options
) -> tuple[Array, list[str]]:
    if options["sub_daily"] is None:
        busiest = int(np.bincount(day).argmax())
        problem = tr("These are sub-daily readings, not daily means: {0} has {1}.")
        raise AmbiguousFileError(
            problem.format(readings.dates[day == busiest][0], (day == busiest).sum()), "sub_daily"
        )
    counts, means = (getattr(flow.groupby(day), name)().to_numpy() for name in ("count", "mean"))
    # The usual count is local, since loggers change their interval over the years.
    usual = pd.Series(np.bincount(day)).rolling(15, center=True, min_periods=1).median().to_numpy()
    thin = counts < _FULL_DAY_SHARE * usual
    note = tr("Sub-daily readings were averaged by day; {0} incomplete day(s) count as missing.")
    return np.where(thin, np.nan, means), [note.format(thin.sum())]


def _without_repeats(
    flow: pd.Series, day: Array, readings: Readings, options: Options
) -> tuple[Array, list[str]]:
    by_day, rule = flow.groupby(day), options["duplicates"]
    clashes = (by_day.max() > by_day.min()).to_numpy()
    if not clashes.any():
        return by_day.first().to_numpy(), []
    if rule is None:
        rows = as_list(np.flatnonzero((day == clashes.argmax()) & flow.notna().to_numpy()))
        first, other = rows[0], next(row for row in rows if flow[row] != flow[rows[0]])
        problem = tr(
            "{date} has two different flows: {0:g} on line {1} and {2:g} on line {3}."
        ).format(
            flow[first],
            readings.lines[first],
            flow[other],
            readings.lines[other],
            date=readings.dates[first],
        )
        raise AmbiguousFileError(problem, "duplicates")
    settled = np.nan if rule == "missing" else getattr(by_day, rule)().to_numpy()
    note = tr("{0} date(s) had different flows; the rule '{1}' was applied.").format(
        clashes.sum(), rule
    )
    return np.where(clashes, settled, by_day.first().to_numpy()), [note]
