"""Eckhardt's filter, with its two parameters estimated from the record."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...i18n import tr
from ..days import Array, by_stretch, runs, spans
from ..errors import NotComputableError, SettingsError
from .kernel import recurse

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
    """One constant for each recession, in date order."""
    usable = by_stretch(flow, np.asarray)
    starts, stops = runs((usable[1:] > 0) & (usable[1:] <= usable[:-1]))
    long_enough = stops - starts >= recession_days
    starts, stops = starts[long_enough] + 1 + skipped_days, stops[long_enough] + 1
    falling = flow[starts] != flow[stops - 1]
    starts, stops = starts[falling], stops[falling]

    days, owner = spans(starts, stops)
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
    """Σc / ΣQ for c[t] = min(Q[t], c[t+1] / α), restarted at each gap and dry day."""
    wet = np.flatnonzero(by_stretch(flow, np.asarray) > 0)[::-1]
    if not len(wet):
        raise NotComputableError(
            tr("BFImax cannot be estimated without an unbroken month of flow. You can enter it.")
        )
    # In logarithms the filter is a running minimum. Complex numbers order by their real part
    # first, so a real part that falls at each restart makes that minimum forget.
    drift = wet * np.log(alpha)
    keyed = -np.cumsum(np.diff(wet, prepend=0) != -1) + 1j * (np.log(flow[wet]) - drift)
    recession = np.exp(np.minimum.accumulate(keyed).imag + drift)
    return min(1.0, float(recession.sum() / flow[wet].sum()))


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
