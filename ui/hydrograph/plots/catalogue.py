"""The views on offer, and the slow parts that some of them ask for."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ....core.analysis.analysis import Analysis
from ....core.topics.catalogue import TABLES
from ....core.topics.uncertainty.topic import band_of
from .alteration import AlterationView
from .antecedent import AntecedentView
from .classes import ClassesView
from .hydrograph import HydrographView, MethodsView
from .low_flows import LowFlowView
from .periods import PeriodsView
from .recharge import RechargeView
from .summaries import AnnualView, DurationView, RecessionView, RegimeView
from .view import View

VIEWS: dict[str, type[View]] = {
    "hydrograph": HydrographView,
    "methods": MethodsView,
    "annual": AnnualView,
    "regime": RegimeView,
    "duration": DurationView,
    "recessions": RecessionView,
    "classes": ClassesView,
    "antecedent": AntecedentView,
    "low_flows": LowFlowView,
    "recharge": RechargeView,
    "alteration": AlterationView,
    "periods": PeriodsView,
}

SLOW_PARTS: dict[str, Callable[[Analysis, Callable[[], None]], Any]] = {
    "band": band_of,
    "antecedent": TABLES["antecedent"].frame,
}
