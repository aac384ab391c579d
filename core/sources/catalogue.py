"""The list of sources, in the order in which the panel offers them."""

from __future__ import annotations

from .demo import DEMO
from .files.kinds import FILES, TABLE
from .usgs.source import USGS

SOURCES = {kind.name: kind for kind in (USGS, FILES, TABLE, DEMO)}
DEFAULT_SOURCE = USGS
