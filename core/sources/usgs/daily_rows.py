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
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ...daily.spells import Array
from ..site_ids import bare_id
from ..usgs_codes import usgs_flags

SITE = "monitoring_location_id"
COLUMNS = [SITE, "time_series_id", "time", "value", "approval_status", "qualifier"]
_ROWS_AT_A_GO = 100


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows of one time series. Days count from 1970-01-01."""

    days: Array
    flow: Array
    flags: Array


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
        flags = usgs_flags(f"{row.get('approval_status')} {row.get('qualifier')}")
        numbers = self._numbers[row[SITE], str(row.get("time_series_id") or "")]
        numbers.extend((self._day(row["time"]), _flow(row.get("value")), flags))
        return None


def _flow(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        return np.nan
