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
_NEEDS_YESTERDAY = np.arange(27) % _ALWAYS != 0


def above(left: Array | float, right: Array | float) -> Array:
    """left > right for flows, where a relative difference of 1e-9 counts as equal."""
    return np.greater(left * (1 - 1e-9), right)


def iha_states(q: Array, upper: float, lower: float, rise_rate: float, fall_rate: float) -> Array:
    yesterday = np.concatenate((q[:1], q[:-1]))
    high = above(q, upper)
    fast_rise = above(q, (1 + rise_rate) * yesterday)
    fall_limit = (1 - fall_rate) * yesterday

    after_low = (high | fast_rise).view(np.uint8)  # LOW or RISING
    after_rising = RISING + above(fall_limit, q).view(np.uint8)
    still_falling = high | ~(fast_rise | above(q, fall_limit))
    after_falling = np.maximum(FALLING * still_falling.view(np.uint8), fast_rise)
    rules = (after_low + 3 * after_rising + 9 * after_falling).astype(np.int16)
    rules[0] = _ALWAYS * (RISING if high[0] else FALLING)
    rules *= above(q, lower)  # rule 0 is LOW after any day

    # Each round joins a day's rule to the one `reach` days back, until none needs a yesterday.
    pending, reach = np.flatnonzero(_NEEDS_YESTERDAY.take(rules)), 1
    while len(pending):
        joined = _ONE_AFTER_ANOTHER.take(27 * rules[pending] + rules[pending - reach])
        rules[pending] = joined
        pending, reach = pending[_NEEDS_YESTERDAY.take(joined)], 2 * reach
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
