"""Finds every part of a record that lies at one other level."""

from __future__ import annotations

import numpy as np

from ....daily.spells import Array
from .lasting import lasting_shift
from .levels import Shift
from .passing import passing_shift

_MOST_SHIFTS = 20
_LIKE_STEP = 0.4  # how far a later step may be from the first, as a share of it


def shifts_in(level: Array, has_gates: bool) -> list[Shift]:
    """The best proved first. Each is then blanked, and the search repeated for the same fault."""
    level, found = level.copy(), list[Shift]()
    while len(found) < _MOST_SHIFTS and (shift := _best_shift(level, has_gates)):
        if found and abs(shift.step / found[0].step - 1) > _LIKE_STEP:
            break
        found.append(shift)
        level[shift.start : shift.stop] = np.nan
    return found


def _best_shift(level: Array, has_gates: bool) -> Shift | None:
    lasting = lasting_shift(level)
    if lasting and lasting.is_certain:
        return lasting
    found = filter(None, (lasting, passing_shift(level, has_gates)))
    return max(found, key=lambda shift: shift.proof, default=None)
