"""Tells a position that lies outside a CRS from one that a failed download kept from it."""

from __future__ import annotations

from osgeo import osr
from qgis.core import QgsCoordinateTransform, QgsDatumTransform

from ..core.errors import BaseflowError
from ..i18n import tr


def rule_out_a_lost_grid(failed: QgsCoordinateTransform) -> None:
    """Call this before a position that could not be transformed is passed over.

    Where PROJ may download datum grids, as under conda, it fails while they are out of reach.
    """
    ends = failed.sourceCrs(), failed.destinationCrs()
    if osr.GetPROJEnableNetwork() and any(way.grids for way in QgsDatumTransform.operations(*ends)):
        text = tr(
            "Positions could not be transformed from {0} to {1}. QGIS may have failed to download "
            "a datum grid. Check the network, or start QGIS with the environment variable "
            "PROJ_NETWORK set to OFF."
        )
        raise BaseflowError(text.format(*(crs.authid() or crs.description() for crs in ends)))
