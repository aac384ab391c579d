"""Eckhardt's uncertainty on a pandas Series."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ....i18n import tr
from ...daily.record import on_calendar
from ...daily.spells import Array
from ...declare.parameters import Parameter, resolve
from ...errors import SettingsError
from ..baseflow import eckhardt
from ..baseflow.methods import METHODS
from .bootstrap import Uncertainty, estimate
from .topic import PARAMETERS

_CLAMP = Parameter("clamp", tr("Clamp"), bool, True, tr("Holds baseflow at or below the flow."))
_INITIAL = Parameter(
    "initial_variance",
    tr("Initial variance"),
    float,
    None,
    tr("Of the baseflow that the filter starts from."),
    unset=tr("that of the first flow"),
)


def eckhardt_uncertainty(flow: pd.Series, **parameters: Any) -> Uncertainty:
    """Estimate Eckhardt baseflow with a daily 95% band, and an interval for its BFI.

    The median recession constant is bootstrapped, and gauge error is added if it is given. The
    choice of method is not covered, and often matters more.

    Parameters
    ----------
    flow : pandas.Series
        Daily mean flows on dates. Absent days, NaN and negative flows count as missing.
    **parameters
        The Eckhardt and uncertainty settings without their prefixes, such as `bfi_max` and
        `gauge_error`. `clamp=False` lets baseflow exceed the flow. `recessions` is your own sample
        of ten or more recession constants. `initial_variance` is the variance of the baseflow that
        each unbroken stretch starts from, in the square of the flow's unit.

    Returns
    -------
    Uncertainty
        `alpha`, `alpha_interval`, `alpha_se`, `bfi_max`, `bfi`, `bfi_interval`, `recessions` and
        `notes`. `daily` is a DataFrame of `baseflow`, `sd`, `lower`, `upper`, `boot_mean`,
        `boot_sd`, `delta_sd` and `between_recessions_sd`.

    Raises
    ------
    BaseflowError
        If `alpha` is not given and the record has fewer than ten recessions.

    References
    ----------
    docs/methods.md gives the formulas.

    Examples
    --------
    >>> from baseflow_mapper import core
    >>> flow = core.demo_records()[-1].flow
    >>> estimate = core.eckhardt_uncertainty(flow["1990":"1999"])
    >>> round(estimate.bfi, 3), [round(end, 3) for end in estimate.bfi_interval]
    (0.832, [0.823, 0.842])
    """
    given = parameters.pop("recessions", None)
    values = resolve((*METHODS["eckhardt"].parameters, *PARAMETERS, _CLAMP, _INITIAL), parameters)
    eckhardt.check_recession_rule(values)
    if given is not None and values["alpha"] is not None:
        raise SettingsError(tr("Give either alpha or recessions, since one is the other's median."))
    return estimate(*on_calendar(flow), values, sample=None if given is None else _sample(given))


def _sample(given: Any) -> Array:
    try:
        sample = np.array(given, float)
    except (TypeError, ValueError):
        sample = np.empty(0)
    if sample.ndim != 1 or len(sample) < 10 or not ((sample > 0) & (sample < 1)).all():
        raise SettingsError(
            tr("The sample (recessions) must be a list of ten or more numbers above 0 and below 1.")
        )
    return sample
