"""A service that lists all its gauges in one reply, and gives flows a gauge at a time.

The list is searched here, and not on the server: the servers' own filters miss gauges in silence.
"""

from __future__ import annotations

import dataclasses
import random
import time
from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress

import numpy as np

from ....i18n import tr
from ...errors import BaseflowError
from ..gauge import GaugeInfo
from .cache import CacheError
from .failures import Outage, PassingError, ServiceError, SilenceError, WrongReplyError, explained
from .holdings import FRESH_SECONDS, Window
from .search import Search
from .service import Answers, Reply, Rows, Service, SiteWindow

_SITES_PER_REQUEST = 100
_chance = random.SystemRandom()


class ListingService(Service):
    @abstractmethod
    def stations(self) -> list[GaugeInfo]:
        """All of them."""

    @abstractmethod
    def daily(self, gauge: GaugeInfo, window: Window, series: str | None) -> Reply:
        """`series` is the one whose cached flows these are to join."""

    def completed(self, gauges: list[GaugeInfo]) -> list[GaugeInfo]:
        """With what the list does not tell, and without those that turn out to have no flows."""
        return gauges

    def named(self, site: str, listed: Mapping[str, GaugeInfo]) -> list[GaugeInfo]:
        """The gauges that an id can mean."""
        return [listed[site]] if site in listed else []

    def search(self, search: Search) -> list[GaugeInfo]:
        if search.state or search.huc:
            raise BaseflowError(tr("Only USGS can be searched by state or hydrologic unit."))
        listed = self._listed()
        found = {site: gauge for site, gauge in listed.items() if search.names(gauge)}
        with suppress(BaseflowError):
            found |= {one.site_no: one for one in self.named(self.site_key(search.text), listed)}
        return self._described([found[site] for site in sorted(found) if search.holds(found[site])])

    def describe(self, sites: Sequence[str]) -> Iterator[tuple[Sequence[str], list[GaugeInfo]]]:
        if not sites:
            return
        try:
            listed = self._listed()
            meant = {site: self.named(site, listed) for site in sites}
            known = [_as_typed(site, gauges) for site, gauges in meant.items() if gauges]
            yield sites, self._described(known)
        except ServiceError as error:  # flows cannot be asked for without it
            raise ServiceError(str(error)) from None

    def flows(self, parts: list[SiteWindow], gauges: Mapping[str, GaugeInfo]) -> Iterator[Answers]:
        outage, waiting = Outage(), parts[::-1]
        while waiting:
            part = waiting.pop()
            answer: Reply | BaseflowError
            try:
                answer = self._answer(part, gauges[part.site])
                outage.answered()
            except (PassingError, SilenceError) as error:
                if outage.is_shown_by(error):
                    raise
                answer = error
                _chance.shuffle(waiting)  # or a few that always fail would block the rest for good
            except BaseflowError as error:
                if isinstance(error, ServiceError) and error.is_general:
                    raise
                answer = error
            yield [(part, answer)]

    def _answer(self, part: SiteWindow, gauge: GaugeInfo) -> Reply:
        name = self._client.server.name
        if not gauge.is_listed:
            text = tr("{0} lists no daily flows under the id {1}. Check the id and the agency.")
            raise BaseflowError(text.format(name, part.site))
        if len(gauge.codes) > 1:
            text = tr("{0} stands for several {1} gauges: {2}. Give the id of one.")
            raise BaseflowError(text.format(part.site, name, ", ".join(gauge.codes)))
        held = self._cache.load(part.site) if part.extends_cache else None
        with self._checked():
            reply = self.daily(gauge, part.window, held.series if held else None)
        offered = {series: _without_blanks(rows) for series, rows in reply.offered.items()}
        return dataclasses.replace(reply, offered={s: r for s, r in offered.items() if len(r.days)})

    def _listed(self) -> dict[str, GaugeInfo]:
        gauges = None
        with suppress(CacheError):
            gauges = self._cache.stations(since=time.time() - FRESH_SECONDS)
        if gauges is None:
            with self._checked():
                if not (gauges := self.stations()):
                    raise WrongReplyError(tr("its list of gauges is empty"))
            with suppress(CacheError):
                self._cache.store_stations(gauges)
        return {gauge.site_no: gauge for gauge in gauges}

    def _described(self, gauges: list[GaugeInfo]) -> list[GaugeInfo]:
        found = []
        for start in range(0, len(gauges), _SITES_PER_REQUEST):
            with self._checked():
                found += self.completed(gauges[start : start + _SITES_PER_REQUEST])
        return [dataclasses.replace(gauge, described=time.time()) for gauge in found]

    @contextmanager
    def _checked(self) -> Iterator[None]:
        """A reply of another layout trips the code that reads it."""
        try:
            yield
        except BaseflowError:
            raise
        except WrongReplyError as error:
            raise explained(error, self._client.server.name) from None
        except (AttributeError, LookupError, TypeError, ValueError, OverflowError) as error:
            cause = tr("it is not laid out as expected ({0})").format(repr(error)[:80])
            raise explained(WrongReplyError(cause), self._client.server.name) from None


def _without_blanks(rows: Rows) -> Rows:
    """Services pad a record with them, which would move its first day and the methods' blocks."""
    kept = np.isfinite(rows.flow) | (rows.flags > 0)
    return Rows(rows.days[kept], rows.flow[kept], rows.flags[kept])


def _as_typed(site: str, meant: list[GaugeInfo]) -> GaugeInfo:
    codes = tuple(code for gauge in meant for code in gauge.codes or [gauge.site_no])
    return dataclasses.replace(meant[0], site_no=site, codes=codes)
