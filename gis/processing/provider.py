"""The Processing provider. Its ids and parameter names are public."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..icons import icon
from ..study.kind import kinds
from .analyse_gauges import AnalyseGauges
from .descriptors import AddDescriptors
from .find_gauges import FindGauges
from .make_product import algorithm_for
from .open_collection import OpenCollection


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "baseflow"

    def name(self) -> str:
        return "Baseflow Mapper"

    def icon(self) -> QIcon:
        return icon("baseflow")

    def loadAlgorithms(self) -> None:
        for algorithm in (
            FindGauges(),
            OpenCollection(),
            AnalyseGauges(),
            AddDescriptors(),
            *map(algorithm_for, kinds().values()),
        ):
            self.addAlgorithm(algorithm)
