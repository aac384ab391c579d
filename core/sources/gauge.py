"""What a source knows about a gauge, apart from its flows."""

from __future__ import annotations

import datetime
from dataclasses import dataclass, field

from ...i18n import tr
from ..daily.calendar import DAYS_PER_YEAR
from ..daily.record import FlowRecord
from ..daily.units import KM2_PER_SQMI
from ..declare.fields import AGENCY, SITE_NO, Field

# What the gauge search, and files with positions, put on a new layer.
GAUGE_FIELDS = (
    SITE_NO,
    Field("name", str, tr("Name"), tr("The gauge's name.")),
    Field("area_sqmi", float, tr("Drainage area"), tr("As the source states it."), "mi²"),
    Field("huc", str, tr("Hydrologic unit"), tr("The USGS hydrologic unit code.")),
    Field("rec_begin", str, tr("Record begins"), tr("The source's first day of daily flow.")),
    Field("rec_end", str, tr("Record ends"), tr("The source's last day of daily flow.")),
    Field(
        "rec_years",
        float,
        tr("Record length"),
        tr("From first to last day, gaps included."),
        tr("years"),
    ),
    AGENCY,
    Field("area_km2", float, tr("Area"), tr("The drainage area again."), "km²"),
)
COLLECTION_PATH = Field(
    "bf_collect", str, tr("Collection"), tr("Its folder or file, from which a run takes the flows.")
)
# What a collection puts on a new layer, before its descriptors.
COLLECTION_FIELDS = (
    *GAUGE_FIELDS[:2],
    Field("river", str, tr("River"), tr("Where the collection names it apart.")),
    GAUGE_FIELDS[-1],
    GAUGE_FIELDS[2],
    Field("has_flows", int, tr("Has flows"), tr("0 if this copy has no file or rows for it.")),
    COLLECTION_PATH,
)


@dataclass(frozen=True)
class GaugeInfo:
    site_no: str
    name: str | None = None
    area_sqmi: float | None = None
    huc: str | None = None
    rec_begin: str | None = None
    rec_end: str | None = None
    position: tuple[float, float] | None = None
    position_crs: str = "EPSG:4326"
    agency: str | None = None
    is_open: bool | None = None  # where the agency says so
    owner: str | None = None  # of the data, if the agency has them from another
    regulation: tuple[bool, str] | None = None  # as in FlowRecord
    codes: tuple[str, ...] = ()  # as the agency's requests spell it; several if it is ambiguous
    primary_series: tuple[str, ...] = ()
    used_series: tuple[str, ...] = ()
    unused_series: tuple[str, ...] = ()
    described: float = field(default=0, compare=False)  # when, in Unix time

    @property
    def is_listed(self) -> bool:
        """False for an id that its agency does not know."""
        return bool(self.rec_end or self.codes)

    @property
    def area_km2(self) -> float | None:
        return self.area_sqmi and float(f"{self.area_sqmi * KM2_PER_SQMI:.12g}")

    @property
    def rec_years(self) -> float | None:
        if not (self.rec_begin and self.rec_end):
            return None
        begin, end = map(datetime.date.fromisoformat, (self.rec_begin, self.rec_end))
        return round(((end - begin).days + 1) / DAYS_PER_YEAR, 2)

    @classmethod
    def of(cls, record: FlowRecord) -> GaugeInfo:
        begin, end = (day.date().isoformat() for day in record.flow.index[[0, -1]])
        return cls(
            record.site_no,
            record.name,
            record.area_sqmi,
            rec_begin=begin,
            rec_end=end,
            position=record.position,
            position_crs=record.position_crs,
        )
