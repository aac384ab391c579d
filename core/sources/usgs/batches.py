"""Packs the missing windows of many gauges into few, full requests."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..download.holdings import Window, day_number
from ..download.service import SiteWindow
from ..gauge import GaugeInfo

PAGE_ROWS = 50_000
SITES_PER_REQUEST = 200  # keeps the address under the service's 8,000 bytes
_PAGES_PER_BATCH = 4  # bounds memory, and what one failure loses
# Updates that start within about a year share a request: requests are scarcer than rows.
_SHARED_START_DAYS = 400
_ROWS_IF_UNKNOWN = 10_000


@dataclass
class Batch:
    parts: list[SiteWindow]

    @property
    def window(self) -> Window:
        return min(part.window[0] for part in self.parts), max(
            part.window[1] for part in self.parts
        )

    @property
    def requests(self) -> int:
        return max(1, math.ceil(sum(part.rows for part in self.parts) / PAGE_ROWS))

    def split(self, count: int) -> list[Batch]:
        """The first `count` sites, and any others."""
        return [Batch(parts) for parts in (self.parts[:count], self.parts[count:]) if parts]


def expected_rows(gauge: GaugeInfo | None, window: Window, today: int) -> int:
    first, last = window[0], min(window[1], today)
    if not (gauge and gauge.rec_begin and gauge.rec_end):
        return min(_ROWS_IF_UNKNOWN, max(0, last - first + 1))
    return max(
        0, min(last, day_number(gauge.rec_end, 0)) - max(first, day_number(gauge.rec_begin, 0)) + 1
    )


def pack(parts: list[SiteWindow]) -> list[Batch]:
    """First fit: each window joins the first batch with its end, a near start and room to spare."""
    batches: list[Batch] = []
    room: list[int] = []
    for part in sorted(parts, key=lambda part: (part.window[1], part.window[0], -part.rows)):
        for number, batch in enumerate(batches):
            start, end = batch.parts[0].window
            if (
                part.rows <= room[number]
                and end == part.window[1]
                and part.window[0] - start <= _SHARED_START_DAYS
                and len(batch.parts) < SITES_PER_REQUEST
            ):
                batch.parts.append(part)
                room[number] -= part.rows
                break
        else:
            batches.append(Batch([part]))
            room.append(_PAGES_PER_BATCH * PAGE_ROWS - part.rows)
    return batches
