"""Eckhardt's filter, with its two parameters estimated from the record."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ....i18n import tr
from ...daily.recursion import recurse
from ...daily.spells import Array, by_stretch, days_in_spells, spells
from ...errors import NotComputableError, SettingsError

_FEWEST_RECESSIONS = 10
_RELIABLE_RECESSIONS = 30
_FEWEST_FITTED_DAYS = 3


@dataclass(frozen=True)
class EckhardtFit:
    alpha: float
    bfi_max: float
    baseflow: Array


def check_recession_rule(values: dict[str, Any]) -> None:
    if values["recession_days"] - values["skipped_days"] < _FEWEST_FITTED_DAYS:
        raise SettingsError(
            tr(
                "The shortest recession (recession_days) must be at least 3 days longer than "
                "the days skipped (skipped_days), to leave something to fit."
            )
        )


def recession_constants(flow: Array, recession_days: int, skipped_days: int) -> Array:
    """One constant for each recession, in date order: e to the slope of log flow against time."""
    usable = by_stretch(flow, np.asarray)
    starts, stops = spells((usable[1:] > 0) & (usable[1:] <= usable[:-1]))
    long_enough = stops - starts >= recession_days
    starts, stops = starts[long_enough] + 1 + skipped_days, stops[long_enough] + 1
    falling = flow[starts] != flow[stops - 1]
    starts, stops = starts[falling], stops[falling]

    days, owner = days_in_spells(starts, stops)
    centred = days - ((starts + stops - 1) / 2)[owner]
    log_flow = np.log(flow[days] / flow[starts][owner])
    slopes = np.bincount(owner, centred * log_flow) / np.bincount(owner, centred**2)
    return np.exp(slopes)


def median_alpha(alphas: Array) -> float:
    if len(alphas) < _FEWEST_RECESSIONS:
        raise NotComputableError(
            tr(
                "Eckhardt needs {needed} recessions to estimate its parameters and this record "
                "has {found}. You can enter the recession constant and BFImax yourself."
            ).format(needed=_FEWEST_RECESSIONS, found=len(alphas))
        )
    return float(np.median(alphas))


def sample_warnings(alphas: Array) -> list[str]:
    if not 0 < len(alphas) < _RELIABLE_RECESSIONS:
        return []
    return [tr("Eckhardt's parameters rest on only {0} recessions.").format(len(alphas))]


def backward_bfi_max(flow: Array, alpha: float) -> float:
    """BFImax by Collischonn and Fan's backward filter, as Σc / ΣQ.

    Plainly, c is the flow on the last day of each wet spell, and going back from there,
    c[t] = min(Q[t], c[t+1] / α). A test holds this against that loop.
    """
    wet = np.flatnonzero(by_stretch(flow, np.asarray) > 0)[::-1]
    if not len(wet):
        raise NotComputableError(
            tr("BFImax cannot be estimated without an unbroken month of flow. You can enter it.")
        )
    # Unrolled, c[t] is the least Q[u] / α^(u − t) over the days u from t to the end of t's wet
    # spell. So log c[t] − t·log α is the running minimum of log Q[u] − u·log α, going backwards.
    drift = wet * np.log(alpha)
    spell = np.cumsum(np.diff(wet, prepend=0) != -1)
    recession = np.exp(_running_minimum(np.log(flow[wet]) - drift, spell) + drift)
    return min(1.0, float(recession.sum() / flow[wet].sum()))


def _running_minimum(values: Array, spell: Array) -> Array:
    """`np.minimum.accumulate` on each spell by itself. `spell` numbers them in rising order.

    A loop over spells is slow on a river that dries often. numpy orders complex numbers as it
    would pairs, by the real part first. With −spell as that part, any value of a later spell is
    less than all before it, so one pass starts afresh in each spell.
    """
    if spell[0] == spell[-1]:
        return np.minimum.accumulate(values)
    return np.minimum.accumulate(-spell + 1j * values).imag


def coefficients(alpha: Any, bfi_max: Any) -> tuple[Any, Any]:
    """The weights of yesterday's baseflow and today's flow, for numbers or arrays of them."""
    divisor = 1 - alpha * bfi_max
    return (1 - bfi_max) * alpha / divisor, (1 - alpha) * bfi_max / divisor


def run_filter(flow: Array, alpha: float, bfi_max: float | None, clamp: bool = True) -> EckhardtFit:
    if bfi_max is None:
        bfi_max = backward_bfi_max(flow, alpha)
    memory, gain = coefficients(alpha, bfi_max)
    baseflow = by_stretch(
        flow, lambda q: recurse(memory, gain * q, float(q[0]), q if clamp else None)
    )
    return EckhardtFit(alpha, bfi_max, baseflow)


def eckhardt(
    flow: Array, alpha: float | None, bfi_max: float | None, recession_days: int, skipped_days: int
) -> Array:
    if alpha is None:
        alpha = median_alpha(recession_constants(flow, recession_days, skipped_days))
    return run_filter(flow, alpha, bfi_max).baseflow
