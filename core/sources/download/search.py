"""Which gauges a search is for."""

from __future__ import annotations

import datetime
import re
from dataclasses import dataclass

from ....i18n import tr
from ...errors import BaseflowError
from ..files.vocabulary import plain
from ..gauge import GaugeInfo
from .holdings import ACTIVE_WITHIN_DAYS

Box = tuple[float, float, float, float]  # west, south, east, north in WGS 84


@dataclass(frozen=True)
class Search:
    bbox: Box | None = None
    state: str | None = None
    huc: str | None = None
    least_years: float = 0
    active_only: bool = False
    with_tidal: bool = False  # and canals
    text: str = ""  # an id, or words of a name

    def __post_init__(self) -> None:
        if self.huc and not re.fullmatch(r"([0-9]{2}){1,6}", self.huc):
            raise BaseflowError(
                tr(
                    "'{0}' is not a hydrologic unit code. Give 2, 4, 6, 8, 10 or 12 digits, with "
                    "the leading zero."
                ).format(self.huc)
            )
        if self.text and not self.words:
            raise BaseflowError(tr("Give a gauge's id, or some words of its name."))

    @property
    def words(self) -> list[str]:
        return plain(self.text).split()

    @property
    def place(self) -> str:
        """What the cache knows it by."""
        place = repr((self.bbox, self.state, self.huc)) + " tidal" * self.with_tidal
        return " ".join([place, *self.words])

    def holds(self, gauge: GaugeInfo) -> bool:
        """By its position alone."""
        if self.bbox is None or gauge.position is None:
            return self.bbox is None
        return overlap(self.bbox, (*gauge.position, *gauge.position))

    def names(self, gauge: GaugeInfo) -> bool:
        """Whether each word begins a word of its name, whatever the case and accents."""
        name = " " + plain(gauge.name or "") if self.text else ""
        return all(f" {word}" in name for word in self.words)

    def admits(self, gauge: GaugeInfo) -> bool:
        """By its record. One whose agency does not tell the length is let through."""
        recent = (datetime.date.today() - datetime.timedelta(ACTIVE_WITHIN_DAYS)).isoformat()
        is_active = (gauge.rec_end or "") >= recent if gauge.is_open is None else gauge.is_open
        is_long = gauge.rec_years is None or gauge.rec_years >= self.least_years
        return is_long and (is_active or not self.active_only)


def overlap(one: Box, other: Box) -> bool:
    return one[0] <= other[2] and other[0] <= one[2] and one[1] <= other[3] and other[1] <= one[3]
