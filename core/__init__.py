"""Hydrology on numpy and pandas, without Qt or QGIS.

The names in `__all__` are the public interface. Everything else may change between releases.
"""

from .daily.record import FlowRecord
from .errors import BaseflowError
from .regional.adjustment import adjust_to_period
from .regional.estimates.flows import regional_flow_model
from .regional.estimates.model import regional_model
from .run.result import analyse
from .run.settings import Settings
from .sources.collections.collection import read_collection
from .sources.demo import demo_records
from .sources.files.read import read_flows
from .topics.antecedent.public import (
    clean_flows,
    flow_anomaly,
    rate_of_change,
    smooth_discounted_flow,
)
from .topics.baseflow.public import baseflow_index, separate, smoothed_minima_points
from .topics.classes.public import classify
from .topics.low_flows.public import low_flow
from .topics.uncertainty.public import eckhardt_uncertainty

__all__ = [
    "BaseflowError",
    "FlowRecord",
    "Settings",
    "adjust_to_period",
    "analyse",
    "baseflow_index",
    "classify",
    "clean_flows",
    "demo_records",
    "eckhardt_uncertainty",
    "flow_anomaly",
    "low_flow",
    "rate_of_change",
    "read_collection",
    "read_flows",
    "regional_flow_model",
    "regional_model",
    "separate",
    "smooth_discounted_flow",
    "smoothed_minima_points",
]
