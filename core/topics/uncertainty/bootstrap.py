"""Uncertainty of Eckhardt baseflow: a bootstrap of the recession constant, and gauge error."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ....i18n import tr
from ...daily.spells import Array
from ...daily.statistics import index_of
from ...errors import NotComputableError
from ..baseflow import eckhardt
from .ensemble import Ensemble
from .medians import drawn_medians, exact_medians, interval

_Z_95 = 1.96
_DELTA_STEP = 1e-4

LEFT_OUT = tr(
    "The band covers sampling error in the recession constant and, if set, gauge error. It leaves "
    "out the choice of method and of recession rule, which often matter more."
)


@dataclass(frozen=True, eq=False)
class Uncertainty:
    alpha: float
    bfi_max: float
    bfi: float
    bfi_interval: tuple[float, float]
    alpha_interval: tuple[float, float]
    alpha_se: float
    recessions: Array  # one constant for each recession, in date order
    daily: pd.DataFrame
    notes: tuple[str, ...]


def bfi_interval(
    flow: Array, sample: Array, values: dict[str, Any], checkpoint: Callable[[], None]
) -> tuple[float, float]:
    """The interval alone, which is all that a regional run needs."""
    medians, weights = _medians(sample, values)
    return interval(Ensemble(flow, medians, values["bfi_max"], True, checkpoint).bfi(), weights)


def estimate(
    index: pd.DatetimeIndex,
    flow: Array,
    values: dict[str, Any],
    checkpoint: Callable[[], None] = lambda: None,
    sample: Array | None = None,
) -> Uncertainty:
    """`sample` replaces the record's own recession constants."""
    clamp, fixed_bfi_max, sigma = (
        values.get("clamp", True),
        values["bfi_max"],
        values["gauge_error"],
    )
    if values["alpha"] is None:
        if sample is None:
            sample = eckhardt.recession_constants(
                flow, values["recession_days"], values["skipped_days"]
            )
        alpha = eckhardt.median_alpha(sample)
        medians, weights = _medians(sample, values)
    else:
        sample, alpha = np.empty(0), values["alpha"]
        medians, weights = np.array([alpha]), np.ones(1)
    fit = eckhardt.run_filter(flow, alpha, fixed_bfi_max, clamp)
    bfi = index_of(flow, fit.baseflow)
    if bfi is None:
        raise NotComputableError(tr("The record has no unbroken month with any flow."))

    ensemble = Ensemble(flow, medians, fixed_bfi_max, clamp, checkpoint)
    bfis, spread = ensemble.spread(
        weights, sigma, values["gauge_correlation"], values.get("initial_variance")
    )
    sd = np.sqrt(spread.variance + spread.gauge_variance)
    upper = fit.baseflow + _Z_95 * sd
    alpha_se = float(np.sqrt(np.average((medians - medians @ weights) ** 2, weights=weights)))

    def slope(at: float) -> Array:
        step = min(_DELTA_STEP, (1 - at) / 2, at / 2)
        low, high = (
            eckhardt.run_filter(flow, a, fixed_bfi_max, clamp) for a in (at - step, at + step)
        )
        return np.abs(high.baseflow - low.baseflow) / (2 * step)

    daily = {
        "baseflow": fit.baseflow,
        "sd": sd,
        "lower": np.maximum(fit.baseflow - _Z_95 * sd, 0),
        "upper": np.minimum(upper, flow) if clamp and not sigma else upper,
        "boot_mean": spread.mean,
        "boot_sd": np.sqrt(spread.variance),
        "delta_sd": slope(alpha) * alpha_se,
        "between_recessions_sd": (
            slope(float(sample.mean())) * sample.std(ddof=1) if len(sample) else np.nan
        ),
    }
    return Uncertainty(
        alpha,
        fit.bfi_max,
        bfi,
        interval(bfis, weights),
        interval(medians, weights),
        alpha_se,
        sample,
        pd.DataFrame(daily, index=index),
        (LEFT_OUT, *eckhardt.sample_warnings(sample), *caveats(values)),
    )


def caveats(values: dict[str, Any]) -> list[str]:
    if values["alpha"] is not None:
        return [tr("The recession constant was entered, so there is no sample to bootstrap.")]
    if values["bfi_max"] is not None:
        return [tr("BFImax was entered and is held fixed, which makes the interval narrower.")]
    return []


def _medians(sample: Array, values: dict[str, Any]) -> tuple[Array, Array]:
    if values["draws"] is None:
        return exact_medians(sample)
    return drawn_medians(sample, values["draws"], values["seed"])
