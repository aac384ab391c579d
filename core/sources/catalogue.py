"""The lists of agencies and of sources, in the order in which the panel offers them."""

from __future__ import annotations

from .agencies.australia import AUSTRALIA
from .agencies.canada import CANADA
from .agencies.france import FRANCE
from .agencies.uk import UK
from .collections.source import COLLECTION
from .demo import DEMO
from .download.router import source_of
from .files.kinds import FILES, TABLE
from .usgs.agency import USGS

# Processing knows them by their place here, so a new one goes last.
AGENCIES = {agency.name: agency for agency in (USGS, CANADA, FRANCE, UK, AUSTRALIA)}
DEFAULT_AGENCY = USGS

_DOWNLOADED = [source_of(agency, AGENCIES) for agency in AGENCIES.values()]
SOURCES = {kind.name: kind for kind in (*_DOWNLOADED, FILES, TABLE, COLLECTION, DEMO)}
DEFAULT_SOURCE = SOURCES[DEFAULT_AGENCY.name]
