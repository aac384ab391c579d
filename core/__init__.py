"""Hydrology on numpy and pandas, without Qt or QGIS.

The names in `__all__` are the public interface. Everything else may change between releases.
"""

from .analysis import analyse
from .antecedent import clean_flows, flow_anomaly, rate_of_change, smooth_discounted_flow
from .classes import classify
from .errors import BaseflowError
from .record import FlowRecord
from .separation import baseflow_index, separate, smoothed_minima_points
from .settings import Settings
from .sources.demo import demo_records
from .sources.files import read_flows
from .uncertainty import eckhardt_uncertainty

__all__ = [
    "BaseflowError",
    "FlowRecord",
    "Settings",
    "analyse",
    "baseflow_index",
    "classify",
    "clean_flows",
    "demo_records",
    "eckhardt_uncertainty",
    "flow_anomaly",
    "rate_of_change",
    "read_flows",
    "separate",
    "smooth_discounted_flow",
    "smoothed_minima_points",
]
