"""Axis ticks. Time is days since 1970 and never a timestamp, so no time zone can shift it."""

from __future__ import annotations

import datetime
import math
from collections.abc import Callable, Sequence

from ....core.daily.axes import multiples, round_step
from ....core.declare.parameters import MONTHS
from ...common.numbers import number_text

Ticks = list[tuple[float, str]]
# From the two ends of an axis and its length in pixels.
Ticker = Callable[[float, float, float], Ticks]

_EPOCH = datetime.date(1970, 1, 1)


def date_of(day: float) -> datetime.date:
    return _EPOCH + datetime.timedelta(round(day))


def day_text(day: float) -> str:
    date = date_of(day)
    return f"{date.day} {MONTHS[date.month]} {date.year}"


def linear_ticks(spacing: int) -> Ticker:
    def ticks(low: float, high: float, pixels: float) -> Ticks:
        step = round_step((high - low) / max(pixels / spacing, 2.5))
        return [(value, number_text(value)) for value in multiples(low, high, step)]

    return ticks


def log_ticks(low: float, high: float, pixels: float) -> Ticks:
    """For an axis that runs in powers of ten."""
    per_decade = pixels / (high - low)
    if high - low < 0.6:
        return [
            (math.log10(value), text) for value, text in linear_ticks(30)(10**low, 10**high, pixels)
        ]
    factors = (1, 2, 5) if per_decade > 70 else (1, 3) if high - low < 2 else (1,)
    powers = range(math.floor(low), math.ceil(high) + 1, math.ceil(18 / max(per_decade, 1)))
    values = (factor * 10.0**power for power in powers for factor in factors)
    return [(math.log10(v), number_text(v)) for v in values if low <= math.log10(v) <= high]


def year_ticks(low: float, high: float, pixels: float) -> Ticks:
    step = max(1, round_step((high - low) / max(pixels / 48, 1)))
    return [(year, f"{year:.0f}") for year in multiples(low, high, step)]


def named_ticks(names: Sequence[str]) -> Ticker:
    def ticks(low: float, high: float, pixels: float) -> Ticks:
        return [(n, name[: 3 if pixels / len(names) > 32 else 1]) for n, name in enumerate(names)]

    return ticks


def date_ticks(low: float, high: float, pixels: float) -> Ticks:
    days_apart = (high - low) / max(pixels / 85, 1)
    if days_apart <= 14:
        step = next(step for step in (1, 2, 3, 7, 14, 28) if step >= days_apart * 1.2)
        dates = [date_of(day) for day in multiples(low, high, step)]
        return [((d - _EPOCH).days, f"{d.day} {MONTHS[d.month][:3]} {d.year}") for d in dates]
    months = next((n for n in (1, 2, 3, 6) if n * 30 >= days_apart), 0)
    months = months or 12 * int(max(1, round_step(days_apart / 365)))
    first, last = (12 * date.year + date.month - 1 for date in (date_of(low), date_of(high)))
    dates = [
        datetime.date(int(n) // 12, int(n) % 12 + 1, 1) for n in multiples(first, last, months)
    ]
    return [
        (day, str(date.year) if months >= 12 else f"{MONTHS[date.month][:3]} {date.year}")
        for date in dates
        if (day := (date - _EPOCH).days) >= low
    ]
