"""Says why positions could not be moved from one CRS to another."""

from __future__ import annotations

from osgeo import osr
from qgis.core import QgsCoordinateReferenceSystem

from ..core.errors import BaseflowError
from ..i18n import tr


def may_lack_a_grid() -> bool:
    """Where PROJ may download datum grids, as under conda, it fails if they are out of reach."""
    return bool(osr.GetPROJEnableNetwork())


def not_transformed(crs: QgsCoordinateReferenceSystem) -> BaseflowError:
    text = tr("Positions in {0} could not be transformed.")
    advice = (
        tr(
            "QGIS may have failed to download a datum grid. Check the network, or start QGIS with "
            "the environment variable PROJ_NETWORK set to OFF."
        )
        if may_lack_a_grid()
        else tr("Check that this is their CRS.")
    )
    return BaseflowError(f"{text.format(crs.authid() or crs.description())} {advice}")
