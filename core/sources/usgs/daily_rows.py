"""Takes daily flows out of a reply as it is parsed.

A page holds 50,000 features. Kept as dictionaries, they cost 200 MB and set off Python's full
garbage collection, which stops the interface. Here each is dropped as soon as it is read.
"""

from __future__ import annotations

import json
import time
from array import array
from collections import defaultdict
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from ....i18n import tr
from ..download.checks import expect, expect_whole
from ..download.service import Rows
from ..site_ids import bare_id
from ..usgs_codes import usgs_flags

SITE = "monitoring_location_id"
# A row that states neither is taken for what was asked.
_DISCHARGE, _CFS = ("00060", None), ("ft^3/s", "ft3/s", None)
COLUMNS = [
    SITE,
    "time_series_id",
    "time",
    "value",
    "approval_status",
    "qualifier",
    "parameter_code",
    "unit_of_measure",
]
_ROWS_AT_A_GO = 100


class DailyRows:
    """Gathers any number of pages. A page that comes twice does no harm."""

    def __init__(self, checkpoint: Callable[[], None]) -> None:
        self._checkpoint = checkpoint
        # For each site and series: day, flow and flags, row after row.
        self._numbers: dict[tuple[str, str], array[float]] = defaultdict(lambda: array("d"))
        self.empty_pages = self._taken = 0
        self._day = cache(lambda text: int(np.datetime64(text[:10], "D").astype(int)))

    def take_page(self, response: Any) -> None:
        """Leaves the library the links, and one feature so that it follows them."""
        page = json.loads(response.content, object_hook=self._take)
        expect_whole(len(page["features"]), page.get("numberReturned") or 0)
        if page["features"]:
            page["features"] = [{"id": "taken", "properties": dict.fromkeys(COLUMNS)}]
        else:
            self.empty_pages += 1
        response.json = lambda: page

    def by_site(self) -> dict[str, dict[str, Rows]]:
        """And then by time series."""
        found: dict[str, dict[str, Rows]] = {}
        for (site, series), numbers in self._numbers.items():
            days, flow, flags = np.frombuffer(numbers).reshape(-1, 3).T
            rows = Rows(days.astype(np.int64), flow, flags.astype(np.uint8))
            found.setdefault(bare_id(site), {})[series] = rows
        return found

    def _take(self, item: dict[str, Any]) -> dict[str, Any] | None:
        if "properties" not in item or "features" in item:
            return item
        self._taken += 1
        if self._taken % _ROWS_AT_A_GO == 0:
            self._checkpoint()
            time.sleep(0)  # or each step of the interface would wait 5 ms for Python's lock
        row = item["properties"]
        if not (row[SITE] and row["time"]):
            raise ValueError("A row has no site or no date.")
        quantity, unit = row.get("parameter_code"), row.get("unit_of_measure")
        if quantity not in _DISCHARGE:
            expect(tr("quantity"), quantity, _DISCHARGE[0])
        if unit not in _CFS:
            expect(tr("unit"), unit, _CFS[0])
        flags = usgs_flags(f"{row.get('approval_status')} {row.get('qualifier')}")
        numbers = self._numbers[row[SITE], str(row.get("time_series_id") or "")]
        numbers.extend((self._day(row["time"]), _flow(row.get("value")), flags))
        return None


def _flow(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        return np.nan
