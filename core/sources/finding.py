"""Looks for gauges at several agencies at once. One that fails stops no other."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from ...i18n import tr
from ..errors import BaseflowError
from ..monitor import Monitor
from .catalogue import AGENCIES, DEFAULT_AGENCY
from .download.agency import Agency
from .download.background import Background
from .download.reader import AgencyReader
from .download.search import Box, Search
from .gauge import GaugeInfo
from .identity import split_key

Ask = Callable[[AgencyReader, Monitor], list[GaugeInfo]]

_MOST_NAMED = 10
_SECONDS_AMONG_OTHERS = 65  # USGS takes a minute to give up on a query
_SAME_PLACE_DEGREES, _SAME_AREA = 0.01, 0.05


def agencies_for(search: Search, boxes: Sequence[Box]) -> list[Agency]:
    """Those that can have what is searched for. Without boxes, it is searched for anywhere."""
    if search.state or search.huc:
        return [DEFAULT_AGENCY]
    near = [one for one in AGENCIES.values() if not boxes or any(map(one.reaches, boxes))]
    if not near:
        raise BaseflowError(no_agency_there())
    return [one for one in near if one.may_have(search.text.strip())] or near


def no_agency_there() -> str:
    text = tr(
        "No agency that the plugin knows reaches there. It downloads from {0}. Elsewhere, "
        "choose 'From flow files' under Find gauges, or 'From a collection' such as Caravan, "
        "CAMELS or the GRDC's."
    )
    return text.format(", ".join(agency.label for agency in AGENCIES.values()))


def ask_all(readers: Sequence[AgencyReader], ask: Ask, monitor: Monitor) -> list[GaugeInfo]:
    """Warns of each agency that fails, and raises if that leaves no gauge."""

    def answer(reader: AgencyReader, own: Monitor) -> Iterator[tuple[str, list[GaugeInfo] | str]]:
        if len(readers) > 1:  # the others' gauges wait for it
            timeout = min(reader.connection.timeout, _SECONDS_AMONG_OTHERS)
            reader = replace(reader, connection=replace(reader.connection, timeout=timeout))
        try:
            yield reader.agency.name, ask(reader, own)
        except BaseflowError as error:
            yield reader.agency.name, str(error)

    with Background(monitor, *(partial(answer, reader) for reader in readers)) as background:
        answers = dict(background.items())
    gauges: list[GaugeInfo] = []
    failures = {}
    for agency in (reader.agency for reader in readers):
        if isinstance(found := answers[agency.name], str):
            failures[agency.label] = found
        else:
            gauges += found
    if failures and not gauges:
        raise BaseflowError(" ".join(dict.fromkeys(failures.values())))
    for label, reason in failures.items():
        monitor.warn(tr("The gauges of {0} are missing. {1}").format(label, reason))
    return gauges


def sites_by_agency(sites: Sequence[str], chosen: Agency | None) -> dict[str, dict[str, str]]:
    """For each agency that is to be asked, its spelling of each of these ids that it may have."""
    asked: dict[str, dict[str, str]] = {}
    for typed in sites:
        named, site = split_key(typed)
        sure = AGENCIES.get(named, chosen)
        for agency in [sure] if sure else (one for one in AGENCIES.values() if one.may_have(site)):
            with suppress(BaseflowError):
                key = agency.service.site_key(site)
                asked.setdefault(agency.name, {})[typed] = key
    return asked


def described(
    readers: Sequence[AgencyReader],
    sites: Sequence[str],
    asked: Mapping[str, Mapping[str, str]],
    monitor: Monitor,
) -> list[GaugeInfo]:
    """`asked` is from `sites_by_agency`. An id that two agencies list gives both gauges."""
    answered = []

    def ask(reader: AgencyReader, own: Monitor) -> list[GaugeInfo]:
        gauges = reader.describe(list(dict.fromkeys(asked[reader.agency.name].values())), own)
        answered.append(reader.agency.name)
        return gauges

    gauges = ask_all(readers, ask, monitor)
    found = {(gauge.agency, gauge.site_no) for gauge in gauges}
    counts = Counter(
        typed for name, keys in asked.items() for typed, key in keys.items() if (name, key) in found
    )
    if shared := [site for site in sites if counts[site] > 1]:
        text = tr(
            "Several agencies have a gauge with the id {0}, and the layer has them all. Delete "
            "those that you did not mean, or choose the agency."
        )
        monitor.warn(text.format(_first_few(shared)))
    unanswered = {site for name, keys in asked.items() if name not in answered for site in keys}
    if lacking := [site for site in sites if not counts[site] and site not in unanswered]:
        names = [agency.server.name for name, agency in AGENCIES.items() if name in answered]
        text = tr("No daily flows are listed for {0:,} of the sites: {1}.")
        text = text.format(len(lacking), _first_few(lacking))
        if any(":" in site and not split_key(site)[0] for site in lacking):
            text += " " + tr("Before a colon, write one of: {0}.").format(", ".join(AGENCIES))
        text += " " + (
            tr("Asked: {0}.").format(", ".join(names)) if names else tr("Choose their agency.")
        )
        if not gauges:
            raise BaseflowError(text)
        monitor.warn(text)
    return gauges


def doubts_about(gauges: Sequence[GaugeInfo], search: Search) -> list[str]:
    """What a search could not settle."""
    doubts = []
    unmeasured = Counter(gauge.agency or "" for gauge in gauges if gauge.rec_years is None)
    for name, count in unmeasured.items() if search.least_years else ():
        text = tr(
            "{0} does not list the length of its records, so {1:,} gauge(s) (is|are) kept whatever "
            "the length. After a run, set aside the short ones."
        )
        doubts.append(text.format(AGENCIES[name].server.name, count))
    if twins := _published_twice(gauges):
        text = tr(
            "{0:,} gauge(s) (seems|seem) to be published by two agencies: {1}. Set one of each "
            "pair aside, or the river counts twice."
        )
        doubts.append(text.format(len(twins), _first_few(twins)))
    return doubts


def _published_twice(gauges: Sequence[GaugeInfo]) -> list[str]:
    """Gauges on a border: within about a kilometre, and with much the same area."""
    known = [gauge for gauge in gauges if gauge.position and gauge.area_sqmi]
    agencies = np.array([gauge.agency for gauge in known])
    places = np.array([gauge.position for gauge in known]).reshape(-1, 2)
    order = np.argsort(places[:, 0])
    ends = np.searchsorted(places[order, 0], places[order, 0] + _SAME_PLACE_DEGREES)
    pairs = []
    for place, first in enumerate(order if len(set(agencies)) > 1 else ()):
        for second in order[place + 1 : ends[place]]:
            one, other = known[min(first, second)], known[max(first, second)]
            if (
                one.agency != other.agency
                and abs(places[first, 1] - places[second, 1]) < _SAME_PLACE_DEGREES
                and abs((one.area_sqmi or 0) / (other.area_sqmi or 1) - 1) < _SAME_AREA
            ):
                pairs.append(tr("{0} and {1}").format(one.site_no, other.site_no))
    return pairs


def _first_few(items: Sequence[str]) -> str:
    more = tr("{0:,} more").format(len(items) - _MOST_NAMED)
    return ", ".join([*items[:_MOST_NAMED], *[more] * (len(items) > _MOST_NAMED)])
