"""Whom the flows are owed to, and what their terms ask."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from ...i18n import tr
from .catalogue import AGENCIES, SOURCES
from .download.agency import Agency
from .download.reader import OWNER_AFTER

_BY_SERVER = {agency.server.name: agency for agency in AGENCIES.values()}


def agency_behind(source: str | None) -> Agency | None:
    """From a value of bf_source."""
    return _BY_SERVER.get((source or "").partition(OWNER_AFTER)[0])


def agencies_behind(sources: Iterable[str | None]) -> list[Agency]:
    behind = {agency.name for source in sources if (agency := agency_behind(source))}
    return [agency for name, agency in AGENCIES.items() if name in behind]


def owners_of(agency: Agency, sources: Iterable[str | None]) -> list[str]:
    """Those whose data the agency passed on, which its licence asks us to name."""
    own = (source or "" for source in sources if agency_behind(source) is agency)
    return sorted({source.partition(OWNER_AFTER)[2] for source in own} - {""})


def citations_of(sources: Collection[str | None], retrieved: str) -> list[str]:
    citations = []
    for agency in agencies_behind(sources):
        *others, last = SOURCES[agency.name].citations(retrieved)
        if owners := owners_of(agency, sources):
            last += " " + tr("Data owners: {0}.").format("; ".join(owners))
        citations += [*others, last]
    return citations


def picture_credits(sources: Iterable[str | None], retrieved: str | None = None) -> list[str]:
    when = " " + tr("(retrieved {0})").format(retrieved) if retrieved else ""
    return [
        f"{agency.credit}{when}" + (f". {terms.mark}" if (terms := agency.server.terms) else "")
        for agency in agencies_behind(sources)
    ]


def terms_warnings(agencies: Iterable[Agency]) -> list[str]:
    """For whatever is made of these agencies' data and can be passed on."""
    return [agency.server.terms.warning for agency in agencies if agency.server.terms]
