"""From one gauge's dated rows to one flow a day."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .....i18n import tr
from ....daily.record import check_span
from ....daily.spells import Array, as_list
from ..cells.dates import date_of
from ..options import AmbiguousFileError, Options
from .daily_means import daily_means
from .days import coarse_error

_READINGS_OF_A_STORM, _FEWEST_SUMMED = 4, 6
_NANOSECONDS_PER_DAY = 86_400 * 10**9


@dataclass(frozen=True, eq=False)
class Readings:
    days: Array  # counted from 1970
    flow: Array
    flags: Array
    minutes: Callable[[], Array]  # of the day; −1 without a time
    line: Callable[[int], int]  # of a reading, in the file


def one_flow_a_day(readings: Readings, options: Options) -> tuple[Array, Array, Array, list[str]]:
    """The days in order, their flows and flags, and notes."""
    if _ends_in_its_total(readings.flow):
        text = tr("Line {0} is the total of the others, and was left out.")
        days, flow, flags, notes = one_flow_a_day(_without_the_last(readings), options)
        return days, flow, flags, [text.format(readings.line(len(readings.flow) - 1)), *notes]
    days, flow, flags, notes = readings.days, readings.flow, readings.flags, list[str]()
    if not (days[1:] > days[:-1]).all():
        days, day = np.unique(days, return_inverse=True)
        flags, flow = np.zeros(len(days), dtype=np.uint8), np.full(len(days), np.nan)
        for flag in as_list(np.unique(readings.flags)):
            flags[day[readings.flags == flag]] |= flag
        if len(days) == len(day):
            flow[day] = readings.flow
        else:
            valid = pd.Series(readings.flow).where(readings.flow >= 0)
            moments = np.bincount(pd.unique(readings.minutes() * len(days) + day) % len(days))
            if moments.mean() >= 1.5 or moments.max() >= _READINGS_OF_A_STORM:
                flow, notes = _daily_means(valid, days, readings, options)
            else:
                flow, notes = _without_repeats(valid, day, readings, options)
    _refuse_coarse_steps(days)
    kept = _without_dated_captions(days, flow)
    return days[kept], flow[kept], flags[kept], notes


def index_of(days: Array) -> pd.DatetimeIndex:
    check_span(date_of(days[0]), date_of(days[-1]))
    if days[-1] - days[0] == len(days) - 1:
        return pd.date_range(str(date_of(days[0])), periods=len(days))
    return pd.DatetimeIndex((days.astype(np.int64) * _NANOSECONDS_PER_DAY).view("datetime64[ns]"))


def _without_dated_captions(days: Array, flow: Array) -> slice:
    """A lone date without a flow, far from the rest, comes from a title or a footer."""
    if len(days) < 2:
        return slice(None)
    first = np.isnan(flow[0]) and days[1] - days[0] > 31
    last = np.isnan(flow[-1]) and days[-1] - days[-2] > 31
    return slice(int(first), len(days) - int(last))


def _refuse_coarse_steps(days: Array) -> None:
    steps = np.diff(days)
    if len(steps) < 2 or steps[0] < 2 or steps.min() < 2:
        return
    usual = np.median(steps)
    if 28 <= usual <= 31 and steps.min() >= 28:
        raise coarse_error(tr("monthly"))
    if 365 <= usual <= 366 and steps.min() > 300:
        raise coarse_error(tr("yearly"))
    if len(steps) >= 5 and np.mean(steps == usual) > 0.8:
        raise coarse_error(tr("{0:g} days apart").format(usual))


def _daily_means(
    flow: pd.Series, days: Array, readings: Readings, options: Options
) -> tuple[Array, list[str]]:
    if options["sub_daily"] is None:
        counts = np.bincount(readings.days - days[0])
        problem = tr("These are sub-daily readings, not daily means: {0} has {1}.")
        raise AmbiguousFileError(
            problem.format(date_of(days[0] + counts.argmax()), counts.max()), "sub_daily"
        )
    minutes = np.maximum(readings.minutes(), 0)
    timed = pd.DataFrame({"day": readings.days, "minute": minutes, "flow": flow}).drop_duplicates()
    if timed.duplicated(["day", "minute"]).mean() > 0.2:
        by_day = flow.groupby(readings.days)
        means = np.array(by_day.mean().where(by_day.count() >= 0.8 * by_day.count().median()))
        note = tr(
            "The times of the readings could not be told apart, so each day has their plain mean, "
            "which is right only for even steps; {0} incomplete day(s) (counts|count) as missing."
        )
        return means, [note.format(np.isnan(means).sum())]
    means = daily_means(readings.days, minutes, flow.to_numpy(), days)
    note = tr(
        "Sub-daily readings were averaged by day, each weighed by its time; {0} incomplete day(s) "
        "(counts|count) as missing."
    )
    return means, [note.format(np.isnan(means).sum())]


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
            readings.line(first),
            flow[other],
            readings.line(other),
            date=date_of(readings.days[first]),
        )
        raise AmbiguousFileError(problem, "duplicates")
    settled = np.nan if rule == "missing" else getattr(by_day, rule)().to_numpy()
    note = tr("{0} date(s) had different flows; the rule '{1}' was applied.").format(
        clashes.sum(), rule
    )
    return np.where(clashes, settled, by_day.first().to_numpy()), [note]


def _ends_in_its_total(flow: Array) -> bool:
    """To the digits that a total is given in."""
    if len(flow) < _FEWEST_SUMMED or flow[-1] <= 2 * flow[-2]:
        return False
    others = flow[:-1][flow[:-1] > 0]
    is_of_many = others.sum() > _FEWEST_SUMMED / 2 * others.max(initial=0)
    return bool(is_of_many and abs(flow[-1] / others.sum() - 1) < 1e-3)


def _without_the_last(readings: Readings) -> Readings:
    days, flow, flags = readings.days[:-1], readings.flow[:-1], readings.flags[:-1]
    return Readings(days, flow, flags, lambda: readings.minutes()[:-1], readings.line)
