"""How much to ask for at once: little at first, and never again what was too much."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import TypeVar

from .batches import SITES_PER_REQUEST
from .cache import CacheError, FlowCache
from .failures import TooMuchError
from .holdings import EVER, FRESH_SECONDS, NOW

T = TypeVar("T")

ALL_DAYS = NOW - EVER + 1
FEWEST_DAYS = 366


class RequestSize:
    """The most sites and days for one kind of request. A size that worked is kept for a day."""

    def __init__(self, cache: FlowCache, name: str, first_sites: int) -> None:
        self._cache, self._name = cache, name
        self._worked = None
        with suppress(CacheError):
            self._worked = cache.size_that_worked(name, time.time() - FRESH_SECONDS)
        self._first = min(first_sites, SITES_PER_REQUEST), ALL_DAYS
        self.sites, self.days = self._worked or self._first
        self._may_grow = self._worked is None

    def answered(self, sites: int) -> None:
        if self._may_grow:
            self.sites = min(max(self.sites, 2 * sites), SITES_PER_REQUEST)
        elif self._worked != (self.sites, self.days):
            self._worked = self.sites, self.days
            with suppress(CacheError):
                self._cache.store_size(self._name, self._worked)

    def too_many_sites(self, sites: int) -> None:
        self.sites, self._may_grow = max(sites // 2, 1), False

    def too_many_days(self, days: int) -> int:
        """Gives the number to try next."""
        half = max(math.ceil(days / 2), FEWEST_DAYS)
        self.sites, self.days, self._may_grow = 1, min(half, self.days), False
        return half

    def start_afresh(self) -> None:
        """After the smallest request has failed too, so that size was not the trouble."""
        self.sites, self.days = self._first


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
