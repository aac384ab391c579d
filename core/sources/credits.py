"""Whom the flows are owed to, and what their terms ask. `sources` are values of bf_source."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from ...i18n import tr
from .catalogue import AGENCIES, SOURCES
from .collections.layout import Layout
from .collections.layouts import LAYOUTS
from .download.agency import Agency
from .download.reader import OWNER_AFTER

Supplier = Agency | Layout

_BY_SERVER = {agency.server.name: agency for agency in AGENCIES.values()}


def agency_behind(source: str | None) -> Agency | None:
    return _BY_SERVER.get((source or "").partition(OWNER_AFTER)[0])


def agencies_behind(sources: Iterable[str | None]) -> list[Agency]:
    behind = {agency.name for source in sources if (agency := agency_behind(source))}
    return [agency for name, agency in AGENCIES.items() if name in behind]


def suppliers_of(sources: Iterable[str | None]) -> list[Supplier]:
    listed = set(sources)
    return [*agencies_behind(listed), *(one for name, one in LAYOUTS.items() if name in listed)]


def owners_of(supplier: Supplier, sources: Iterable[str | None]) -> list[str]:
    """Those whose data an agency passed on, which its licence asks us to name."""
    own = (source or "" for source in sources if agency_behind(source) is supplier)
    return sorted({source.partition(OWNER_AFTER)[2] for source in own} - {""})


def citations_of(sources: Collection[str | None], retrieved: str) -> list[str]:
    citations = []
    for one in suppliers_of(sources):
        *others, last = (
            SOURCES[one.name].citations(retrieved)
            if isinstance(one, Agency)
            else [f"{one.credit}. {one.licence}."]
        )
        if owners := owners_of(one, sources):
            last += " " + tr("Data owners: {0}.").format("; ".join(owners))
        citations += [*others, last]
    return citations


def picture_credits(sources: Iterable[str | None], retrieved: str | None = None) -> list[str]:
    when = " " + tr("(retrieved {0})").format(retrieved) if retrieved else ""
    mark = ". " + tr("Not open data: see its terms before passing it on.")
    return [f"{one.credit}{when}" + mark * bool(one.warning) for one in suppliers_of(sources)]


def terms_warnings(suppliers: Iterable[Supplier]) -> list[str]:
    """For whatever is made of their data and can be passed on."""
    return [one.warning for one in suppliers if one.warning]
