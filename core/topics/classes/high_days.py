"""Which days are high flows, by IHA-EFC and by MBFIT, on one unbroken stretch."""

from __future__ import annotations

import itertools

import numpy as np

from ...daily.spells import Array, window_minimum

LOW, RISING, FALLING = 0, 1, 2  # Code0 is −1, −2 and −3

# A day's rule says what today's state is after each of the three states of yesterday. Its code is
# those answers as the digits of one number: after LOW + 3 · after RISING + 9 · after FALLING.
_RULE_ANSWERS = np.array(list(itertools.product(range(3), repeat=3)))[:, ::-1]  # by code
_DIGITS = np.array([1, 3, 9])
# The rule for two days in a row, at 27 · the later day's code + the earlier day's.
_CHAINED = (_RULE_ANSWERS[:, _RULE_ANSWERS] @ _DIGITS).ravel()
# A rule with three equal answers ignores yesterday. Its code is 13 times that answer.
_SAME_ANSWERS = int(_DIGITS.sum())
_NEEDS_YESTERDAY = np.arange(27) % _SAME_ANSWERS != 0


def exceeds(left: Array | float, right: Array | float) -> Array:
    """left > right for flows, where a relative difference of 1e-9 counts as equal."""
    return np.greater(left * (1 - 1e-9), right)


def iha_states(q: Array, upper: float, lower: float, rise_rate: float, fall_rate: float) -> Array:
    """Each day's state by the rules of IHA-EFC. Plainly, day by day, the first match wins:

        q ≤ lower       LOW
        the first day   RISING if q > upper, else FALLING
        after LOW       RISING if q > upper or q > (1 + rise_rate) · yesterday, else LOW
        after RISING    FALLING if q < (1 − fall_rate) · yesterday, else RISING
        after FALLING   FALLING if q > upper; RISING if q > (1 + rise_rate) · yesterday;
                        LOW if q > (1 − fall_rate) · yesterday; else FALLING

    That loop is slow in Python. But its tests read only flows, so every day's rule can be worked
    out at once, for all three yesterdays. Chaining a day's rule to those before it gives the same
    as applying them in turn. Once the chain reaches a rule that ignores yesterday, as the first
    day's does, its answer is the day's state. A test holds this against the loop.
    """
    yesterday = np.concatenate((q[:1], q[:-1]))
    high = exceeds(q, upper)
    fast_rise = exceeds(q, (1 + rise_rate) * yesterday)
    fall_limit = (1 - fall_rate) * yesterday

    after_low = (high | fast_rise).view(np.uint8)  # LOW or RISING
    after_rising = RISING + exceeds(fall_limit, q).view(np.uint8)  # or FALLING
    still_falling = high | ~(fast_rise | exceeds(q, fall_limit))
    # FALLING where it still falls, else RISING on a fast rise, else LOW.
    after_falling = np.maximum(FALLING * still_falling.view(np.uint8), fast_rise)
    rules = (after_low + 3 * after_rising + 9 * after_falling).astype(np.int16)
    rules[0] = _SAME_ANSWERS * (RISING if high[0] else FALLING)
    rules *= exceeds(q, lower)  # rule 0 is LOW after any day

    # A pending rule covers the `reach` days up to its own. Each round doubles that.
    pending, reach = np.flatnonzero(_NEEDS_YESTERDAY.take(rules)), 1
    while len(pending):
        joined = _CHAINED.take(27 * rules[pending] + rules[pending - reach])
        rules[pending] = joined
        pending, reach = pending[_NEEDS_YESTERDAY.take(joined)], 2 * reach
    return rules // _SAME_ANSWERS


def mbfit_points(q: Array, window: int, factor: float) -> tuple[Array, Array]:
    """Each day's sliding minimum, and whether the day is a turning point."""
    least = window_minimum(np.pad(q, window // 2, mode="edge"), window)
    turning = np.zeros(len(q), dtype=bool)
    if len(q) > 2 * window:
        scaled = factor * least[window:-window]
        turning[window:-window] = exceeds(least[: -2 * window], scaled) & exceeds(
            least[2 * window :], scaled
        )
    return least, turning


def mbfit_high(
    q: Array, upper: float, lower: float, window: int, factor: float, runoff_fraction: float
) -> Array:
    least, turning = mbfit_points(q, window, factor)
    runoff = ~turning | exceeds(q, (1 + runoff_fraction) * least)
    return (q > 0) & (exceeds(q, upper) | (~exceeds(lower, q) & runoff))
