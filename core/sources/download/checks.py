"""Turns an agency's values into ours, and refuses those that are not what was asked for."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....i18n import tr
from ...daily.record import positive_number
from ...daily.units import KM2_PER_SQMI
from .failures import WrongReplyError
from .holdings import Window, day_number, iso_date
from .service import Rows

_LEAST_KM2 = 0.01  # less stands for an area that is not known

Day = tuple[str, Any, int]  # its date, its flow or None, and its flags


@dataclass(frozen=True)
class Page:
    days: list[Day]
    matched: int  # the rows from its first day on, as the server counts them
    has_more: bool  # it is full, or links to a next one


def expect(what: str, found: Any, wanted: Any) -> None:
    if found != wanted:
        raise WrongReplyError(tr("its {0} is {1!r}, not {2!r}").format(what, found, wanted))


def expect_whole(count: int, promised: int) -> None:
    if count < promised:
        raise WrongReplyError(
            tr("it was cut short, at {0:,} of {1:,} rows").format(count, promised)
        )


def rows_of(days: Sequence[Day]) -> Rows:
    if any(type(flow) not in (int, float, type(None)) for _, flow, _ in days):
        raise WrongReplyError(tr("a flow in it is not a number"))
    dates = [datetime.date.fromisoformat(date[:10]).toordinal() for date, _, _ in days]
    if len(set(dates)) < len(dates):
        raise WrongReplyError(tr("it has several flows for one day"))
    return Rows(
        np.array(dates, np.int64) - datetime.date(1970, 1, 1).toordinal(),
        np.array([flow for _, flow, _ in days], float),
        np.array([flags for _, _, flags in days], np.uint8),
    )


def whole_record(ask: Callable[[str, str], Page], window: Window, limits: Window) -> Rows:
    """Asks again from the day after each page's last, for as long as there may be more.

    The servers' own paging is not used, as it stops or miscounts at some depth without a word.
    """
    days: list[Day] = []
    start, end, owed = max(window[0], limits[0]), min(window[1], limits[1]), 0
    while start <= end:
        page = ask(iso_date(start) or "", iso_date(end) or "")
        expect_whole(len(days) + page.matched, len(days) + owed)
        numbers = rows_of(page.days).days
        if len(numbers) and (numbers.min() < start or numbers.max() > end):
            raise WrongReplyError(tr("it has days that were not asked for"))
        if not (page.has_more and page.days):
            expect_whole(len(days) + len(page.days), len(days) + page.matched)
            return rows_of(days + page.days)
        if (np.diff(numbers) < 0).any():
            raise WrongReplyError(tr("its days are not in order"))
        days += page.days
        start, owed = day_number(page.days[-1][0][:10], 0) + 1, page.matched - len(page.days)
    expect_whole(len(days), len(days) + owed)
    return rows_of(days)


def square_miles(km2: Any) -> float | None:
    """Six digits undo the noise of a number that was kept in 32 bits."""
    area = positive_number(km2)
    return float(f"{area:.6g}") / KM2_PER_SQMI if area and area >= _LEAST_KM2 else None


def position_within(
    longitude: Any, latitude: Any, limits: Collection[float] = (-180, -90, 180, 90)
) -> tuple[float, float] | None:
    """None if it is blank, or outside west, south, east and north."""
    west, south, east, north = limits
    try:
        x, y = float(longitude), float(latitude)
    except (TypeError, ValueError):
        return None
    return (x, y) if west <= x <= east and south <= y <= north and (x or y) else None
