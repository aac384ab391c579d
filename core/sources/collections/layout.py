"""How a collection's layout is declared. A pattern is matched against the end of a file's path."""

from __future__ import annotations

import enum
from collections.abc import Mapping
from dataclasses import dataclass, field

from ...errors import BaseflowError

DEPTH = "mm/day"


class CollectionError(BaseflowError):
    pass


class Form(enum.Enum):
    TEXT = enum.auto()  # a table for each gauge, or one with a column for each
    NETCDF = enum.auto()
    HYDAT = enum.auto()
    STATED = enum.auto()  # a file for each gauge, which says all that the file reader needs


@dataclass(frozen=True)
class FlowFiles:
    pattern: str  # with the group `id` if each file is of one gauge
    unit: str
    column: str = ""  # empty if the columns are named for the gauges
    dates: tuple[str, ...] = ("date",)  # one column, or those of year, month and day
    form: Form = Form.TEXT
    headings: tuple[str, ...] = ()  # for a table without any
    flags: Mapping[str, Mapping[str, int]] = field(default_factory=dict)  # by column and code
    missing: float | None = None  # a marker; other negative flows count as invalid
    lists_gauges: bool = False  # so that no table of stations is needed


@dataclass(frozen=True, kw_only=True)
class Layout:
    label: str  # stored in bf_source, so it is never translated and never changes
    credit: str
    licence: str
    flows: tuple[FlowFiles, ...]  # a gauge takes the first kind that it has
    stations: str = ""  # the tables with positions and names
    key: str = "gauge_id"
    # The columns of those tables that give name, river, lat, lon and area_km2. The first that is
    # there stands.
    about: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    grid: tuple[str, str, str] | None = None  # the columns of a finer x and y, and their CRS
    descriptors: str = ""  # further tables, which hold nothing made from flow
    not_descriptors: str = ""  # columns to pass over
    outlines: str = ""
    outline_keys: tuple[str, ...] = ("gauge_id",)
    warning: str = ""  # for whatever is exported
