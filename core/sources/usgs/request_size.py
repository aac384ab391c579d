"""How much to ask for at once: little at first, and less when that was too much."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import TypeVar

from ..download.cache import CacheError, FlowCache
from ..download.holdings import EVER, FRESH_SECONDS, NOW
from .batches import SITES_PER_REQUEST, Batch
from .library import TooMuchError

T = TypeVar("T")

ALL_DAYS = NOW - EVER + 1
FEWEST_DAYS = 366
_PATIENCE = 20


class RequestSize:
    """The most sites and days for one kind of request. A size that worked is kept for a day."""

    def __init__(self, cache: FlowCache, name: str, first_sites: int) -> None:
        self._cache, self._name = cache, name
        self._worked = None
        with suppress(CacheError):
            self._worked = cache.size_that_worked(name, time.time() - FRESH_SECONDS)
        self._first = min(first_sites, SITES_PER_REQUEST), ALL_DAYS
        self.sites, self.days = self._worked or self._first
        # The answers in a row that it takes to try more. Each setback doubles it.
        self._patience, self._streak = _PATIENCE if self._worked else 0, 0

    def answered(self, sites: int) -> None:
        if self._patience and self._worked != (self.sites, self.days):
            self._worked = self.sites, self.days
            with suppress(CacheError):
                self._cache.store_size(self._name, self._worked)
        self._streak += 1
        if self._streak > self._patience:
            self.sites, self.days = min(max(self.sites, 2 * sites), SITES_PER_REQUEST), ALL_DAYS

    def too_many_sites(self, sites: int) -> None:
        self._set_back(max(sites // 2, 1), self.days)

    def too_many_days(self, days: int) -> int:
        """Gives the number to try next."""
        half = max(math.ceil(days / 2), FEWEST_DAYS)
        self._set_back(1, min(half, self.days))
        return half

    def requests_for(self, batch: Batch) -> int:
        stretches = sum(max(math.ceil(part.rows / self.days), 1) for part in batch.parts)
        return max(batch.requests, math.ceil(stretches / self.sites) if self._patience else 0)

    def start_afresh(self) -> None:
        """After the smallest request has failed too, so that size was not the trouble."""
        self.sites, self.days = self._first

    def _set_back(self, sites: int, days: int) -> None:
        if self._streak or not self._patience:
            self._patience = max(2 * self._patience, _PATIENCE)
        self.sites, self.days, self._streak = sites, days, 0


def in_parts(
    sites: Sequence[str], ask: Callable[[Sequence[str]], T], size: RequestSize
) -> Iterator[tuple[Sequence[str], T]]:
    """Some of the sites at a time, with the answer for them."""
    while sites:
        some = sites[: size.sites]
        try:
            answer = ask(some)
        except TooMuchError:
            if len(some) == 1:
                raise
            size.too_many_sites(len(some))
        else:
            size.answered(len(some))
            sites = sites[len(some) :]
            yield some, answer
