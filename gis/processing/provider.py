"""The Processing provider. Its ids and parameter names are public."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..icons import icon
from .analyse_gauges import AnalyseGauges
from .bfi_surface import BfiSurface
from .compare_periods import ComparePeriods
from .estimate_ungauged import EstimateUngauged
from .find_catchments import FindCatchments
from .find_gauges import FindGauges
from .make_report import MakeReport
from .summarise import SummariseByPolygons


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "baseflow"

    def name(self) -> str:
        return "Baseflow Mapper"

    def icon(self) -> QIcon:
        return icon("baseflow")

    def loadAlgorithms(self) -> None:
        for algorithm in (
            FindGauges,
            AnalyseGauges,
            SummariseByPolygons,
            ComparePeriods,
            EstimateUngauged,
            BfiSurface,
            FindCatchments,
            MakeReport,
        ):
            self.addAlgorithm(algorithm())
