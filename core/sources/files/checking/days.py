"""From dates as written to calendar days, with every doubt about them asked or noted."""

from __future__ import annotations

import numpy as np

from .....i18n import tr
from ....daily.record import FIRST_YEAR, LAST_YEAR
from ....daily.spells import Array, as_list
from .. import vocabulary as words
from ..cells.dates import NO_DAY, clock_minutes, date_of, day_numbers, year_month_day
from ..finding.table import FileTable, Rows
from ..options import AmbiguousFileError, FileError, NoFlowsError, Options
from .water_years import calendar_days

_HOUR = 60
# Midnight in Europe, in UTC. Earlier hours are as likely to be a morning or noon in the Americas.
_LOCAL_MIDNIGHTS = {hour * _HOUR for hour in (21, 22, 23)}


def read_days(table: FileTable, options: Options) -> tuple[Array, list[str]]:
    """Each row's day, counted from 1970; and notes on anything that was put right or assumed."""
    stamps = table.stamps
    by_water_year = calendar_days(table, options) if len(table.dialect.date_columns) > 1 else None
    if by_water_year:
        return by_water_year
    days = _in_their_order(table, options["date_order"])
    notes = []
    if (stamps["digits"].max(axis=1) <= 2).any():
        notes.append(
            tr("Two-digit years were read as {0} to {1}.").format(
                date_of(days.min()), date_of(days.max())
            )
        )
    days = _unswapped(table, days, options, notes)
    days = _in_local_time(table, days, notes)
    by_row: Array = days[table.stamp_of]
    _refuse_stray_year(table, by_row)
    return by_row, notes


def minutes_of(table: FileTable, rows: Rows) -> Array:
    """Each row's minute of the day, from its date or from columns of their own; −1 without one."""
    minutes: Array = table.stamps["minute"][table.stamp_of[rows]].astype(np.int64)
    if (minutes > 0).any():
        return minutes
    for column in table.named(words.CLOCK):
        texts, is_minute = table.texts(column), table.headings[column].matches(words.MINUTE)
        own = np.array(clock_minutes(texts.distinct, is_minute), np.int64)[texts.codes[rows]]
        minutes = np.maximum(minutes, 0) + own if is_minute else np.maximum(minutes, own)
    return minutes


def _first_row(table: FileTable, is_meant: Array) -> int:
    return int(is_meant[table.stamp_of].argmax())


def _in_their_order(table: FileTable, chosen: str | None) -> Array:
    digits = table.stamps["digits"]
    if (digits[:, 0] > 2).all():
        orders = ["ymd"]
    else:
        orders = ["dmy", "mdy"] if (digits[:, 2] > 2).any() else ["dmy", "mdy", "ymd"]
    readings = {
        order: day_numbers(*year_month_day(table.stamps, order))
        for order in {*orders, chosen or orders[0]}
    }
    _refuse_first_days_of_months(list(readings.values()))
    faults = {
        order: (readings[order] == NO_DAY).sum() for order in ([chosen] if chosen else orders)
    }
    best = [readings[order] for order, count in faults.items() if count == min(faults.values())]
    if min(faults.values()):
        row = _first_row(table, best[0] == NO_DAY)
        text = tr(
            "Line {line}: {date} is not a date between {first} and {last} in the order of the "
            "others. Correct it."
        )
        raise FileError(
            text.format(
                line=table.line_number(row),
                date=table.date_text(row),
                first=FIRST_YEAR,
                last=LAST_YEAR,
            )
        )
    if "ymd" in faults and len(best) > 1:
        # Of 01-02-03, the part that moves from row to row is the day.
        best = [
            days for days in best if len(days) > 2 and daily_steps(days) > (len(days) - 1) / 2
        ] or best
    for other in best[1:]:
        if (other != best[0]).any():
            row = _first_row(table, other != best[0])
            problem = tr("Line {0}: in {1}, is the day or the month first?")
            raise AmbiguousFileError(
                problem.format(table.line_number(row), table.date_text(row)), "date_order"
            )
    return best[0]


def daily_steps(days: Array) -> int:
    return int((np.abs(np.diff(days.astype(np.int64))) <= 1).sum())


def _refuse_first_days_of_months(readings: list[Array]) -> None:
    """Read the other way round, these would be twelve days of each January."""
    for days in readings if len(readings) > 1 else ():
        dates = days[days != NO_DAY].astype("datetime64[D]")
        if (
            len(dates) == len(days)
            and len(set(as_list(days[:1000]))) > 12
            and (dates == dates.astype("datetime64[M]")).all()
        ):
            raise coarse_error(tr("monthly"))


def coarse_error(what: str) -> NoFlowsError:
    text = tr("These values are {0}, and baseflow needs daily flows. Get the daily series.")
    return NoFlowsError(text.format(what))


def _unswapped(table: FileTable, days: Array, options: Options, notes: list[str]) -> Array:
    """A spreadsheet that expects the other order swaps those dates that it can."""
    dates = days.astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    year, month = np.divmod(months.astype(int), 12)
    day = (dates - months).astype(int) + 1
    if (day <= 12).all():
        return days
    swapped = np.where(day <= 12, day_numbers(year + 1970, day, month + 1), days)
    as_written = daily_steps(days)
    if daily_steps(swapped) < as_written + max(5, (len(days) - as_written) / 2):
        return days
    row = _first_row(table, swapped != days)
    if not options["date_order"]:
        problem = tr(
            "Day and month seem swapped in the first twelve days of each month, as a spreadsheet "
            "does it: line {0} has {1} where {2} belongs. To swap them back, say which came first "
            "in the original."
        )
        right = date_of(swapped[table.stamp_of[row]])
        raise AmbiguousFileError(
            problem.format(table.line_number(row), table.date_text(row), right), "date_order"
        )
    notes.append(tr("Day and month were swapped back in the first twelve days of each month."))
    return swapped


def _in_local_time(table: FileTable, days: Array, notes: list[str]) -> Array:
    """East of Greenwich, local midnight falls on the day before in UTC."""
    minutes = table.stamps["minute"]
    times = set(as_list(np.unique(minutes)))
    late = sorted(time for time in times if time >= 12 * _HOUR + 30)
    is_summer_time = len(times) == 2 and (max(times) - min(times)) in (_HOUR, 23 * _HOUR)
    if not late or (len(times) > 1 and not is_summer_time) or any(time % 15 for time in times):
        return days
    heading = table.headings[table.dialect.date_columns[0]]
    is_utc = table.stamps["is_utc"].all() or heading.matches(words.UTC)
    is_unzoned = not table.stamps["has_zone"].any()
    if not is_utc and not (is_unzoned and is_summer_time and min(late) >= 22 * _HOUR):
        return days
    clock = "/".join(f"{time // _HOUR}:{time % _HOUR:02}" for time in late)
    if not _LOCAL_MIDNIGHTS.issuperset(late):
        text = tr(
            "Each flow is stamped {0} UTC, and its day was kept as written. If that is local "
            "midnight, the flows are a day early."
        )
        notes.append(text.format(clock))
        return days
    notes.append(tr("Flows stamped {0} UTC were taken to start the next local day.").format(clock))
    return days + (minutes >= late[0]).astype(days.dtype)


def _refuse_stray_year(table: FileTable, days: Array) -> None:
    """A row that would follow on from the row beside it, were it not for its year."""
    steps = np.abs(np.diff(days))
    leaps = np.flatnonzero(steps > 360) if len(days) > 3 else np.empty(0, int)
    between = leaps[leaps + 2 < len(days)]
    suspects = {
        *as_list(between[np.abs(days[between + 2] - days[between]) == 2][:100]),
        *({0, len(steps) - 1} & set(as_list(leaps[:1]) + as_list(leaps[-1:]))),
    }
    for row in sorted(suspects):
        a, b = as_list(days[row : row + 2].astype("datetime64[D]"))
        if abs((a.replace(year=2000) - b.replace(year=2000)).days) not in (1, 365):
            continue
        if row + 2 < len(days) and abs(days[row + 2] - days[row]) == 2:
            stray = row + 1
        elif steps[row] > 3650 and np.median(steps) == 1:
            stray = 0 if row == 0 else row + 1
        else:
            continue
        text = tr("Line {0}: {1} lies far from the dates beside it. Correct its year.")
        raise FileError(text.format(table.line_number(stray), date_of(days[stray])))
