"""A short record, adjusted to a long period by the neighbours that saw the same years."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...i18n import tr
from ..analysis.analysis import Analysis
from ..daily.record import FlowRecord
from ..daily.spells import Array
from ..daily.statistics import index_of, percentiles
from ..errors import BaseflowError, NotComputableError
from ..run.settings import Settings
from ..topics.baseflow.index import baseflow_or_blank
from .estimates.check import Z_90

STATISTICS = ("bfi", "q_mean", "q50", "q95")
LEAST_COVER = 0.9
_DONORS, _CHECKED_DONORS, _FEWEST_CHECKED = 3, 30, 4
_GOOD_LIKENESS, _LEAST_LIKENESS = 0.7, 0.5
_FEWEST_DAYS, _TESTED_DAYS = 180, 700
_OFFSET_SHARE, _FLOOR_SHARE = 0.01, 0.001


@dataclass(frozen=True, eq=False)
class Adjustment:
    table: pd.DataFrame  # measured, estimate, lower and upper, for each of STATISTICS
    donors: tuple[Hashable, ...] = ()  # the best first
    correlations: tuple[float, ...] = ()
    notes: tuple[str, ...] = ()
    check: str = ""  # what the same adjustment gains at the donors


def adjust_to_period(flow: pd.Series, donors: pd.DataFrame) -> Adjustment:
    """Estimate what a short record would show over a long period.

    The three donors that correlate best say how its years differ from the whole period.

    Parameters
    ----------
    flow : pandas.Series
        The short record of daily flows.
    donors : pandas.DataFrame
        Daily flows, a column for each gauge, in any units. Its span is the long period.

    Returns
    -------
    Adjustment
        `table` has the rows `bfi` (by smoothed minima), `q_mean`, `q50` and `q95`, and the columns
        `measured`, `estimate`, `lower` and `upper` (90%). An estimate that cannot be made is NaN,
        and `notes` says why. Also `donors`, their `correlations`, and a `check` in words.

    Raises
    ------
    BaseflowError
        If no donor covers the period, or the record has under 180 days in it.

    References
    ----------
    docs/ungauged.md gives the method.

    Examples
    --------
    >>> from baseflow_mapper import core
    >>> creek = core.demo_records()[-1].flow
    >>> table = core.adjust_to_period(creek["1958":"1959"], creek.to_frame("twin") * 3).table
    >>> bool(table["measured"]["q_mean"] < 0.8 * creek.mean())
    True
    >>> round(float(table["estimate"]["q_mean"] / creek.mean()), 3)
    1.0
    """
    if not isinstance(donors, pd.DataFrame) or donors.empty:
        raise BaseflowError(tr("Give the donors as a DataFrame of daily flows, a column for each."))
    records = [FlowRecord(str(name), column, None) for name, column in donors.items()]
    first, last = (f"{day:%Y-%m-%d}" for day in records[0].flow.index[[0, -1]])
    period = LongPeriod(first, last)
    for name, record in zip(donors, records, strict=True):
        if (days := period.days_of(Analysis(record, Settings()))).is_long:
            period.add_donor(name, days)
    own = Analysis(FlowRecord("", flow, None), Settings())
    days = period.days_of(own)
    outside = np.count_nonzero(~np.isnan(own.flow)) - days.count
    text = tr("{0:,} day(s) outside the donors' period (is|are) left out.")
    return period.adjust(days, [text.format(outside)] * bool(outside))


@dataclass(frozen=True, eq=False)
class PeriodDays:
    """One gauge's flow and baseflow on each day of the period, in single precision."""

    flow: Array
    baseflow: Array
    count: int
    measured: Array  # STATISTICS, in full precision

    @property
    def cover(self) -> float:
        return self.count / len(self.flow)

    @property
    def is_long(self) -> bool:
        return self.cover >= LEAST_COVER


class LongPeriod:
    """Add every donor, and then adjust any number of records."""

    def __init__(self, first: str, last: str) -> None:
        self._first = np.datetime64(first, "D")
        self._length = int((np.datetime64(last, "D") - self._first).astype(int)) + 1
        self._names: list[Hashable] = []
        self._donors: list[PeriodDays] = []
        # A row for each donor, with 0 in both on a day that it lacks.
        self._logarithms: Array = np.empty((0, self._length), np.float32)
        self._is_known: Array = np.empty((0, self._length), np.float32)

    def days_of(self, analysis: Analysis) -> PeriodDays:
        series = np.full((2, self._length), np.nan)
        place = np.arange(len(analysis.flow)) + (analysis.first - self._first).astype(int)
        is_inside = (place >= 0) & (place < self._length)
        if is_inside.any():
            series[:, place[is_inside]] = (
                analysis.flow[is_inside],
                baseflow_or_blank(analysis)[is_inside],
            )
        flow, baseflow = series.astype(np.float32)
        count = int(np.count_nonzero(~np.isnan(flow)))
        return PeriodDays(flow, baseflow, count, _statistics(*series))

    def add_donor(self, name: Hashable, days: PeriodDays) -> None:
        if days.measured[1] > 0:
            self._names.append(name)
            self._donors.append(days)

    def adjust(self, own: PeriodDays, notes: Sequence[str] = ()) -> Adjustment:
        """Raises NotComputableError if there is nothing to adjust, or no donor to do it by."""
        if own.count < _FEWEST_DAYS:
            text = tr("It has {0:,} day(s) in the period, and needs {1}. Choose another period.")
            raise NotComputableError(text.format(own.count, _FEWEST_DAYS))
        if not own.measured[1] > 0:
            raise NotComputableError(tr("Every flow is zero, so there is nothing to adjust."))
        days = np.flatnonzero(~np.isnan(own.flow))
        best, likeness, logarithms = self._best_donors(own, days)
        table = pd.DataFrame(np.nan, STATISTICS, ["measured", "estimate", "lower", "upper"])
        table["measured"] = own.measured
        if not likeness[0] >= _LEAST_LIKENESS:
            text = tr("No donor is like it: the best correlation is {0:.2f}, and {1} is needed.")
            return Adjustment(table, notes=(*notes, text.format(likeness[0], _LEAST_LIKENESS)))

        shifts = np.array([_shift(self._donors[donor], days) for donor in best])
        errors = _errors_at_donors(shifts, logarithms)
        centre = _transformed(own.measured, own.measured[1]) + _mean(shifts[:_DONORS])
        reach = _student_90(len(errors)) * _rms(errors)
        ends = np.array([centre, centre - reach, centre + reach])
        table.iloc[:, 1:] = _turned_back(ends, own.measured[1]).T
        return Adjustment(
            table,
            tuple(self._names[donor] for donor in best[:_DONORS]),
            tuple(map(float, likeness[:_DONORS])),
            (*notes, *_doubts(own, likeness)),
            _gain(shifts, errors),
        )

    def _best_donors(self, own: PeriodDays, days: Array) -> tuple[Array, Array, Array]:
        """Their numbers, correlations, and logarithms over the record's span; the best first."""
        if len(self._logarithms) != len(self._donors):
            self._logarithms, self._is_known = np.empty(
                (2, len(self._donors), self._length), np.float32
            )
            for row, donor in enumerate(self._donors):
                self._logarithms[row] = np.nan_to_num(_logarithms_of(donor))
                self._is_known[row] = ~np.isnan(donor.flow)
        span = slice(days[0], days[-1] + 1)
        shared, likeness = _correlations(
            self._logarithms[:, span], self._is_known[:, span], _logarithms_of(own)[span]
        )
        covering = np.flatnonzero(shared >= LEAST_COVER * own.count)
        if not len(covering):
            text = tr(
                "No gauge covers {0:.0%} of the period and of this record's days. Choose a period "
                "that the long records share."
            )
            raise NotComputableError(text.format(LEAST_COVER))
        best = covering[np.argsort(-likeness[covering], kind="stable")][:_CHECKED_DONORS]
        cells = np.ix_(best, days)
        theirs = np.where(self._is_known[cells], self._logarithms[cells], np.float32(np.nan))
        return best, likeness[best], theirs


def _statistics(flow: Array, baseflow: Array) -> Array:
    known = flow[~np.isnan(flow)]
    if not len(known):
        return np.full(len(STATISTICS), np.nan)
    bfi = index_of(flow, baseflow)
    return np.array(
        [np.nan if bfi is None else min(bfi, 1), known.mean(), *percentiles(known, [50, 5])], float
    )


def _transformed(statistics: Array, mean: float) -> Array:
    """The BFI as it is, and the flows as logarithms."""
    return np.array([statistics[0], *np.log(np.maximum(statistics[1:], _FLOOR_SHARE * mean))])


def _turned_back(rows: Array, mean: float) -> Array:
    flows = np.exp(rows[:, 1:])
    flows[flows <= 1.000001 * _FLOOR_SHARE * mean] = 0
    flows[:, 2] = np.minimum(flows[:, 2], flows[:, 1])  # Q95 and Q50 are shifted apart
    return np.column_stack([np.clip(rows[:, 0], 0, 1), flows])


def _shift(donor: PeriodDays, days: Array) -> Array:
    """The long period less those days. Its baseflow is cut to them, and not separated again."""
    mean, short = donor.measured[1], _statistics(donor.flow[days], donor.baseflow[days])
    return _transformed(donor.measured, mean) - _transformed(short, mean)


def _logarithms_of(gauge: PeriodDays) -> Array:
    """Near 0, which keeps their sums exact enough in single precision."""
    return np.log(gauge.flow / np.float32(gauge.measured[1]) + np.float32(_OFFSET_SHARE))


def _correlations(x: Array, is_known: Array, own: Array) -> tuple[Array, Array]:
    """For each row of `x`, the number of days that it shares with `own`, and their correlation."""
    has_own = ~np.isnan(own)
    y = np.where(has_own, own - np.nanmean(own), 0)
    powers = np.array([has_own, y, y * y], np.float32)

    def sums(rows: Array, weights: Array) -> Array:
        # With @ in place of einsum, adjusting takes half as long again in the desktop.
        return np.asarray(np.einsum("rd,wd->wr", rows, weights), float)

    count, sum_y, sum_yy = sums(is_known, powers)
    sum_x, sum_xy = sums(x, powers[:2])
    spread_x = count * sums(x * x, powers[:1])[0] - sum_x**2
    spread = spread_x * (count * sum_yy - sum_y**2)
    varies = (spread > 0) & (spread_x > 1e-4 * count**2)
    scale = np.sqrt(np.where(varies, spread, np.inf))
    return count, np.clip((count * sum_xy - sum_x * sum_y) / scale, -1, 1)


def _errors_at_donors(shifts: Array, logarithms: Array) -> Array:
    """Of adjusting each donor from the best three of the others."""
    if len(shifts) < _FEWEST_CHECKED:
        return np.empty((0, len(STATISTICS)))
    centred = np.nan_to_num(logarithms - np.nanmean(logarithms, axis=1, keepdims=True))
    centred /= np.maximum(np.linalg.norm(centred, axis=1, keepdims=True), 1e-9)
    likeness = centred @ centred.T
    np.fill_diagonal(likeness, -np.inf)
    others = np.argsort(-likeness, axis=1)[:, :_DONORS]
    return np.asarray(_mean(shifts[others.T]) - shifts)


def _mean(values: Array) -> Array:
    """Along the first axis, of those that exist."""
    count = np.count_nonzero(~np.isnan(values), axis=0)
    return np.asarray(np.nansum(values, axis=0) / np.where(count, count, np.nan))


def _rms(errors: Array) -> Array:
    return np.sqrt(_mean(errors**2))


def _student_90(count: int) -> float:
    """By Fisher's expansion. A few errors say less about the next one than many do."""
    z, n = Z_90, max(count, 1)
    return z + (z**3 + z) / (4 * n) + (5 * z**5 + 16 * z**3 + 3 * z) / (96 * n**2)


def _gain(shifts: Array, errors: Array) -> str:
    if not len(errors):
        return ""
    text = tr(
        "At {0} donors, cut to the same days, adjusting takes the error of the BFI from {1:.3f} to "
        "{2:.3f}, of the mean from {3:.0%} to {4:.0%}, of Q50 from {5:.0%} to {6:.0%}, and of Q95 "
        "from {7:.0%} to {8:.0%}."
    )
    return text.format(len(errors), *np.column_stack([_rms(shifts), _rms(errors)]).ravel())


def _doubts(own: PeriodDays, likeness: Array) -> list[str]:
    notes = []
    if (weakest := likeness[:_DONORS].min()) < _GOOD_LIKENESS:
        text = tr("A donor's correlation is only {0:.2f}, so the interval may be too narrow.")
        notes.append(text.format(weakest))
    if len(likeness) < _FEWEST_CHECKED:
        text = tr("It has only {0} donor(s), and an interval needs {1}. Add long records.")
        notes.append(text.format(len(likeness), _FEWEST_CHECKED))
    if own.count < _TESTED_DAYS:
        notes.append(tr("The method was tested on records of two years or more."))
    if own.measured[3] <= _FLOOR_SHARE * own.measured[1]:
        notes.append(tr("The river dries, so its adjusted low flows say little."))
    return notes
