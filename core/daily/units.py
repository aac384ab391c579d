"""Flow and area units."""

from __future__ import annotations

import numpy as np

from ...i18n import tr
from ..errors import BaseflowError
from .calendar import DAYS_PER_YEAR, SECONDS_PER_DAY
from .spells import Array

CFS = "ft3/s"
CUBIC_METRES_PER_SECOND = {CFS: 0.028316846592, "m3/s": 1.0, "L/s": 0.001, "ML/day": 1 / 86.4}
FLOW_UNITS = {unit: unit.replace("3", "³") for unit in CUBIC_METRES_PER_SECOND}
KM2_PER_SQMI = 2.589988110336

# Agencies publish at most this many digits; a conversion leaves far more.
_PUBLISHED_DIGITS = 7
_TRUSTED_DIGITS = 12


def check_unit(unit: str | None) -> None:
    if unit is not None and unit not in FLOW_UNITS:
        raise BaseflowError(
            tr("The flow unit '{unit}' is not known. Use one of: {units}.").format(
                unit=unit, units=", ".join(FLOW_UNITS)
            )
        )


def factor(source: str, target: str) -> float:
    return CUBIC_METRES_PER_SECOND[source] / CUBIC_METRES_PER_SECOND[target]


def mm_a_year(flow: float, unit: str, area_sqmi: float) -> float:
    """A mean flow as a yearly depth over the drainage area."""
    yearly_m3 = flow * factor(unit, "m3/s") * SECONDS_PER_DAY * DAYS_PER_YEAR
    return yearly_m3 / (area_sqmi * KM2_PER_SQMI * 1000)


def round_to_digits(values: Array, digits: int = _TRUSTED_DIGITS) -> Array:
    """Rounds to significant digits, which undoes the dust that a unit conversion leaves."""
    magnitude = np.floor(np.log10(np.clip(np.nan_to_num(values), 1e-200, None)))
    scale = 10.0 ** (digits - 1 - magnitude)
    return np.rint(values * scale) / scale


def as_published(flow: Array, unit: str) -> tuple[Array, str]:
    """The flows in the unit in which they are round numbers, and that unit.

    Rounded flows often sit exactly on a method's threshold, where the last bit decides. Going
    back to the published numbers settles those ties alike in every unit, and as a tool that was
    given the agency's file settles them.
    """
    positive = flow[flow > 0]
    sample = positive[:: max(1, len(positive) // 64)]
    if unit == CFS and np.array_equal(sample, round_to_digits(sample, _PUBLISHED_DIGITS)):
        return flow, CFS
    for candidate in (CFS, "m3/s", "ML/day"):
        converted = sample * factor(unit, candidate)
        if np.array_equal(
            round_to_digits(converted, _PUBLISHED_DIGITS), round_to_digits(converted)
        ):
            break
    else:
        candidate = CFS
    return round_to_digits(flow * factor(unit, candidate)), candidate
