"""Packs the missing windows of many gauges into few, full requests."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..gauge import GaugeInfo
from .holdings import Window, day_number

PAGE_ROWS = 50_000
SITES_PER_REQUEST = 200  # keeps the address under the service's 8,000 bytes
_PAGES_PER_BATCH = 4  # bounds memory, and what one failure loses
# Updates that start within about a year share a request: requests are scarcer than rows.
_SHARED_START_DAYS = 400
_ROWS_IF_UNKNOWN = 10_000


@dataclass(frozen=True)
class Job:
    site: str
    window: Window
    extends_cache: bool
    rows: int  # expected


@dataclass
class Batch:
    jobs: list[Job]

    @property
    def window(self) -> Window:
        return min(job.window[0] for job in self.jobs), max(job.window[1] for job in self.jobs)

    @property
    def requests(self) -> int:
        return max(1, math.ceil(sum(job.rows for job in self.jobs) / PAGE_ROWS))

    def halves(self) -> list[Batch]:
        middle = len(self.jobs) // 2
        return [Batch(self.jobs[:middle]), Batch(self.jobs[middle:])]


def expected_rows(gauge: GaugeInfo | None, window: Window, today: int) -> int:
    first, last = window[0], min(window[1], today)
    if not (gauge and gauge.rec_begin and gauge.rec_end):
        return min(_ROWS_IF_UNKNOWN, max(0, last - first + 1))
    return max(
        0, min(last, day_number(gauge.rec_end, 0)) - max(first, day_number(gauge.rec_begin, 0)) + 1
    )


def pack(jobs: list[Job]) -> list[Batch]:
    """First fit: each job joins the first batch with its end, a near start and room to spare."""
    batches: list[Batch] = []
    room: list[int] = []
    for job in sorted(jobs, key=lambda job: (job.window[1], job.window[0], -job.rows)):
        for number, batch in enumerate(batches):
            start, end = batch.jobs[0].window
            if (
                job.rows <= room[number]
                and end == job.window[1]
                and job.window[0] - start <= _SHARED_START_DAYS
                and len(batch.jobs) < SITES_PER_REQUEST
            ):
                batch.jobs.append(job)
                room[number] -= job.rows
                break
        else:
            batches.append(Batch([job]))
            room.append(_PAGES_PER_BATCH * PAGE_ROWS - job.rows)
    return batches
