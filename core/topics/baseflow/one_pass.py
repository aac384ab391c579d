"""One-pass filters, b[t] = min(Q[t], p·b[t−1] + r·Q[t] + s·Q[t−1]), as rows of (p, r, s)."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ....i18n import tr
from ...daily.recursion import recurse
from ...daily.spells import Array, by_stretch
from ...errors import SettingsError

Coefficients = tuple[float, float, float]


def chapman(alpha: float) -> Coefficients:
    gain = (1 - alpha) / (3 - alpha)
    return (3 * alpha - 1) / (3 - alpha), gain, gain


def chapman_maxwell(alpha: float) -> Coefficients:
    return alpha / (2 - alpha), (1 - alpha) / (2 - alpha), 0


def boughton(alpha: float, c: float) -> Coefficients:
    return alpha / (1 + c), c / (1 + c), 0


def furey(alpha: float, g: float) -> Coefficients:
    return alpha - g * (1 - alpha), 0, g * (1 - alpha)


def check_furey(values: dict[str, Any]) -> None:
    if furey(**values)[0] <= -1:
        raise SettingsError(
            tr("Furey's filter is unstable unless g is below (1 + alpha) / (1 − alpha). Lower g.")
        )


def ewma(e: float) -> Coefficients:
    return 1 - e, e, 0


def willems(alpha: float, w: float) -> Coefficients:
    v = (1 - w) * (1 - alpha) / (2 * w)
    return (alpha - v) / (1 + v), v / (1 + v), v / (1 + v)


def with_coefficients(coefficients: Callable[..., Coefficients]) -> Callable[..., Array]:
    """Makes a separation method from a function that turns its parameters into (p, r, s)."""

    def separate(flow: Array, **parameters: float) -> Array:
        p, r, s = coefficients(**parameters)

        def one_stretch(q: Array) -> Array:
            return np.concatenate((q[:1], recurse(p, r * q[1:] + s * q[:-1], float(q[0]), q[1:])))

        return by_stretch(flow, one_stretch)

    return separate
