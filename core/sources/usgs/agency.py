"""USGS as an agency."""

from __future__ import annotations

from ....i18n import tr
from ...daily.units import CFS
from ..download.agency import Agency
from ..download.client import Server
from ..usgs_codes import usgs_citations
from .regulation import annual_peaks
from .service import UsgsService

CONTIGUOUS_STATES = (-125, 24, -66.5, 49.5)

USGS = Agency(
    "usgs",
    tr("USGS"),
    tr("the USGS Water Data service"),
    Server("USGS", "https://api.waterdata.usgs.gov", "BASEFLOW_MAPPER_USGS_URL", takes_key=True),
    UsgsService,
    CFS,
    reach=(
        CONTIGUOUS_STATES,
        (-180, 51, -129.5, 71.5),  # Alaska
        (172, 51, 180, 53.5),
        (-161, 18.5, -154.5, 22.5),  # Hawaii
        (-68, 17.5, -64.5, 18.7),  # Puerto Rico and the Virgin Islands
        (134, 5, 163.5, 15.5),  # the Marianas, Micronesia and Palau
        (-171, -14.6, -169, -14),  # American Samoa
    ),
    country="US",
    first_view=CONTIGUOUS_STATES,
    usual_id=r"(USGS[-_: ]*)?\d{7,15}|(?!WSC-)[A-Z][A-Z0-9]{2,4}-\d{5,15}",
    credit="U.S. Geological Survey, USGS Water Data for the Nation",
    licence="Public domain (U.S. Geological Survey)",
    citations=usgs_citations,
    peaks=annual_peaks,
)
