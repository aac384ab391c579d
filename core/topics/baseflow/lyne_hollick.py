"""The Lyne-Hollick filter in four variants.

The published step is for quickflow k. Written for b = x − k it is
b[t] = α·b[t−1] + ½(1 − α)(x[t] + x[t−1]), which has no subtraction to lose digits in.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ....i18n import tr
from ...daily.recursion import recurse
from ...daily.spells import Array, by_stretch
from ...errors import SettingsError

_DEFAULT_REFLECTION = 30
_LACKING = {"averaged": ("passes", "reflect"), "two_pass": ("reflect",)}


def check_variant(values: dict[str, Any]) -> None:
    for name in _LACKING.get(values["variant"], ()):
        if values[name] is not None:
            raise SettingsError(
                tr(
                    "The Lyne-Hollick variant '{variant}' has no '{name}'. Leave that unset, or "
                    "choose another variant."
                ).format(variant=values["variant"], name=name)
            )


def lyne_hollick(
    flow: Array, alpha: float, variant: str, passes: int | None, reflect: int | None
) -> Array:
    def one_stretch(q: Array) -> Array:
        if variant == "averaged":
            return (_pass(q, alpha, capped=True) + _pass(q[::-1], alpha, capped=True)[::-1]) / 2
        if variant == "two_pass":
            return _chain(q, alpha, passes or 2, capped=True)
        days = min(_DEFAULT_REFLECTION if reflect is None else reflect, len(q) - 1)
        if variant == "adc":
            padded = np.pad(q, (days, days + 1), mode="symmetric")
        else:
            padded = np.pad(q, days, mode="reflect")
        return _chain(padded, alpha, passes or 3, capped=False)[days : days + len(q)]

    return by_stretch(flow, one_stretch)


def _chain(x: Array, alpha: float, passes: int, capped: bool) -> Array:
    for number in range(passes):
        direction = -1 if number % 2 else 1
        x = _pass(x[::direction], alpha, capped)[::direction]
    return x


def _pass(x: Array, alpha: float, capped: bool) -> Array:
    """A capped pass starts at the flow and carries its cap on; a free pass starts at zero."""
    first = float(x[0]) if capped else 0.0
    rest = recurse(alpha, (1 - alpha) / 2 * (x[1:] + x[:-1]), first, x[1:] if capped else None)
    return np.minimum(np.concatenate(([first], rest)), x)
