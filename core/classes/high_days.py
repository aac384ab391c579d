"""Which days are high flows, by IHA-EFC and by MBFIT, on one unbroken stretch."""

from __future__ import annotations

import itertools

import numpy as np

from ..days import Array, window_minimum

LOW, RISING, FALLING = 0, 1, 2  # Code0 is −1, −2 and −3

# A day's rule maps yesterday's three states to today's: three base-3 digits, so 27 rules.
_RULES = np.array(list(itertools.product(range(3), repeat=3)))[:, ::-1]
_DIGITS = np.array([1, 3, 9])
_ONE_AFTER_ANOTHER = (_RULES[:, _RULES] @ _DIGITS).ravel()  # at 27·later + earlier
_ALWAYS = int(_DIGITS.sum())  # times a state: the rule that ignores yesterday


def above(left: Array | float, right: Array | float) -> Array:
    """left > right for flows, where a relative difference of 1e-9 counts as equal."""
    return np.greater(left * (1 - 1e-9), right)


def iha_states(q: Array, upper: float, lower: float, rise_rate: float, fall_rate: float) -> Array:
    yesterday = np.concatenate((q[:1], q[:-1]))
    high = above(q, upper)
    fast_rise = above(q, (1 + rise_rate) * yesterday)
    fall_limit = (1 - fall_rate) * yesterday

    after_low = np.where(high | fast_rise, RISING, LOW)
    after_rising = np.where(above(fall_limit, q), FALLING, RISING)
    after_falling = np.select(
        [high, fast_rise, above(q, fall_limit)], [FALLING, RISING, LOW], FALLING
    )
    rules = after_low + 3 * after_rising + 9 * after_falling
    rules[0] = _ALWAYS * (RISING if high[0] else FALLING)
    rules[~above(q, lower)] = _ALWAYS * LOW

    # Each round joins a day's rule to the one `reach` days back, until none needs a yesterday.
    reach = 1
    while len(pending := np.flatnonzero(rules % _ALWAYS)):
        rules[pending] = _ONE_AFTER_ANOTHER[27 * rules[pending] + rules[pending - reach]]
        reach *= 2
    return rules // _ALWAYS


def mbfit_points(q: Array, window: int, factor: float) -> tuple[Array, Array]:
    """Each day's sliding minimum, and whether the day is a turning point."""
    least = window_minimum(np.pad(q, window // 2, mode="edge"), window)
    turning = np.zeros(len(q), dtype=bool)
    if len(q) > 2 * window:
        scaled = factor * least[window:-window]
        turning[window:-window] = above(least[: -2 * window], scaled) & above(
            least[2 * window :], scaled
        )
    return least, turning


def mbfit_high(
    q: Array, upper: float, lower: float, window: int, factor: float, runoff_fraction: float
) -> Array:
    least, turning = mbfit_points(q, window, factor)
    runoff = ~turning | above(q, (1 + runoff_fraction) * least)
    return (q > 0) & (above(q, upper) | (~above(lower, q) & runoff))
