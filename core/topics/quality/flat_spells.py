"""Finds the spells on which a sensor was stuck, or missing days were written as 0.

Ice, springs, dams and coarse figures all hold a sound record still for weeks. They do so again and
again, at the same flows and in the same season, and that is how they are told from a fault.
"""

from __future__ import annotations

import numpy as np

from ...daily.calendar import DAYS_PER_YEAR
from ...daily.spells import Array, as_list, days_in_spells, spells

_YEAR = 365
_STILL = 0.01  # of a day's flow
_STILL_TIMES = 4  # as long as a straight line may be
_LIKE_FLOW, _LIKE_SEASON = 2, 75  # a factor, and days either way
_FEW_STEPS = 2.5  # of the figures; a change within them may be rounding
# How many times longer than the river's like spells a spell may be.
_BEYOND_HABIT, _IF_IT_ENDS_IN_A_DROP, _AT_THE_LEAST_FIGURE = 2.5, 1.7, 5.0
_OF_A_DRY_SPELL = 0.5
_DROP = 0.6
_DAYS_AROUND = 10
_LONG_DRY_SPELL = 45  # days
_ORDINARY_STEPS = 10


def flat_days(
    flow: Array, is_estimated: Array, longest: int, has_gates: bool
) -> tuple[Array, Array]:
    """The days on a straight line that the river does not explain; and those that the agency does.

    A stuck sensor gives a level line, and a gap that someone has bridged a sloping one. Rounding
    and jitter bend such a line, so much longer spells count if they are nearly still.
    """
    known = np.flatnonzero(~np.isnan(flow))  # a missing day does not free a sensor
    flow = flow[known]
    middle, change = flow[1:-1], np.diff(flow)
    is_straight = np.abs(np.diff(change)) <= 1e-9 * middle
    is_still = np.maximum(np.abs(change[:-1]), np.abs(change[1:])) <= _STILL * middle
    is_stuck, is_marked = np.zeros((2, len(flow)), dtype=bool)
    for is_flat, most in ((is_straight, longest), (is_still, _STILL_TIMES * longest)):
        starts, stops = spells(is_flat)
        stops = stops + 2
        is_habit = (stops - starts <= most) | (flow[starts + 1] == 0)
        suspects = np.flatnonzero(~is_habit)
        # The shortest first: one that passes joins the habit, and one that fails does not.
        for spell in as_list(suspects[np.argsort((stops - starts)[suspects])]):
            days = slice(starts[spell], stops[spell])
            if is_estimated[known[days]].mean() > 0.5:
                is_marked[days] = True
            elif _is_usual(flow, known, days, starts[is_habit], stops[is_habit], has_gates):
                is_habit[spell] = True
            else:
                is_stuck[days] = True
    return known[is_stuck], known[is_marked]


def _is_usual(
    flow: Array, dates: Array, days: slice, starts: Array, stops: Array, has_gates: bool
) -> bool:
    """Whether the river's other flat spells, at such a flow and season, last nearly as long."""
    level, length = flow[(days.start + days.stop) // 2], days.stop - days.start
    # Agencies add a decimal now and then, so the figures of those days may be coarser than most.
    lately = flow[max(days.start - _LIKE_SEASON, 0) : days.stop]
    step = min(
        _step_of_figures(lately, level),
        10 * _step_of_figures(flow[np.abs(flow - level) < level / 2], level),
    )
    levels, rounding = flow[(starts + stops) // 2], _FEW_STEPS * step
    apart = (dates[(starts + stops) // 2] - dates[days.start + length // 2]) % DAYS_PER_YEAR
    is_alike = (np.minimum(apart, DAYS_PER_YEAR - apart) <= _LIKE_SEASON) & (
        (np.abs(levels - level) < rounding)
        | ((levels > level / _LIKE_FLOW) & (levels < level * _LIKE_FLOW))
    )
    if has_gates:  # they hold any flow in any season, and end it at once
        return bool(
            length <= _BEYOND_HABIT * (stops - starts)[is_alike | (levels > 0)].max(initial=0)
        )
    last, after = flow[days.stop - 1], flow[min(days.stop, len(flow) - 1)]
    if level < 1.5 * step:  # any trickle is written so
        allowed = _AT_THE_LEAST_FIGURE
    elif after < min(_DROP * last, last - rounding):  # as when a sensor comes free
        allowed = _IF_IT_ENDS_IN_A_DROP
    else:
        allowed = _BEYOND_HABIT
    # A trickle may last where the bed is otherwise dry, but not as long.
    longest = (stops - starts) * np.where(levels > 0, allowed, _OF_A_DRY_SPELL)
    return bool(length <= longest[is_alike].max(initial=0))


def _step_of_figures(flow: Array, level: float) -> float:
    """The least difference between the figures near `level`: how finely they are written."""
    figures = np.unique(np.append(flow, 0))
    place = int(np.searchsorted(figures, level))
    return float(np.diff(figures[max(place - 3, 0) : place + 4]).min())


def false_dry_days(flow: Array, order: Array) -> Array:
    """Spells of zero that cut into an ordinary flow, as missing days do that were written as 0.

    A river that dries up sinks to its least figures first.
    """
    starts, stops = spells(flow == 0)
    if not len(starts) or flow[order[-1]] == 0:
        return starts[:0]
    wet = flow[order[flow[order] > 0]]
    # No fall can be seen at the start, but a river that dries up for weeks does so more than once.
    if len(starts) == 1 and starts[0] == 0 and len(wet) > 3 * _YEAR:
        return np.arange(stops[0] if stops[0] > _LONG_DRY_SPELL else 0)

    is_inside = starts >= _DAYS_AROUND
    starts, stops = starts[is_inside], stops[is_inside]
    before = flow[starts[:, None] - np.arange(1, _DAYS_AROUND + 1)]
    after = flow[np.minimum(stops[:, None] + np.arange(_DAYS_AROUND), len(flow) - 1)]
    after[stops == len(flow)] = np.inf
    edge = np.minimum(before.min(axis=1), 2 * after.min(axis=1))
    lengths, low = stops - starts, wet[len(wet) // 20]
    other_longest = np.sort(np.append(lengths, [_LONG_DRY_SPELL] * 2))[-2]
    is_unheard_of = lengths > _BEYOND_HABIT * other_longest
    is_sudden = before[:, 0] > before[:, 1] / 2
    if (before[:, 0] <= low).any():  # it does dry up, so a low flow proves nothing
        is_sudden &= edge > wet[len(wet) // 2]
        low = max(low, _ORDINARY_STEPS * wet[0])
    is_false = (is_sudden | is_unheard_of) & (edge > low)
    return days_in_spells(starts[is_false], stops[is_false])[0]
