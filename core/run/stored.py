"""Whether a stored result still stands for a gauge and its flows."""

from __future__ import annotations

import math

from ..analysis.analysis import Analysis
from ..declare.topic import Values
from .result import attributes_of

# Results of release 1.0 have no fingerprint, and are known by these.
_TELLING = ("n_days", "date_first", "date_last", "q_mean", "bfi")
EVIDENCE = ("bf_hash", "bf_area", *_TELLING)


def is_made_from(stored: Values, analysis: Analysis) -> bool:
    """Whether `analysis` has the flows and area behind `stored`, which holds some of EVIDENCE."""
    if "bf_area" in stored and not is_same_value(stored["bf_area"], analysis.record.area_sqmi):
        return False
    if stored.get("bf_hash"):
        return bool(stored["bf_hash"] == analysis.fingerprint)
    quick = Analysis(analysis.record, analysis.settings.replace(uncertainty=False))
    now = attributes_of(quick)
    return all(is_same_value(stored[name], now[name]) for name in _TELLING if name in stored)


def is_same_value(stored: object, computed: object) -> bool:
    """Allows for the decimals that a shapefile drops, and for a layer that holds only text."""
    if stored is None or not isinstance(computed, int | float):
        return stored == computed
    try:
        return math.isclose(float(str(stored)), computed, rel_tol=1e-9, abs_tol=1e-9)
    except ValueError:
        return False
