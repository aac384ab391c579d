"""Agencies as a source of flows. Each gauge goes to its own, and none waits for another."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from ....i18n import tr
from ...errors import BaseflowError
from ...monitor import Monitor
from ..kind import Outcome, Purpose, Request, SourceKind
from .agency import Agency
from .background import Background
from .reader import AgencyReader

_RECORDS_WAITING = 4


@dataclass(frozen=True)
class Router:
    readers: Mapping[str, AgencyReader]
    agencies: Mapping[str, Agency]  # all that there are
    otherwise: str  # for a gauge that names none
    is_field_ours: bool  # or else the layer's `agency` is the user's own, with other words in it

    def site_key(self, site: str, agency: str = "") -> str:
        if agency not in self.agencies:
            likely = [name for name, one in self.agencies.items() if one.may_have(site)]
            if agency and self.is_field_ours and likely != [self.otherwise]:
                text = tr("The agency '{0}' is not known. Write one of these: {1}.")
                raise BaseflowError(text.format(agency, ", ".join(self.agencies)))
            agency = self.otherwise
        if agency not in self.readers:
            raise BaseflowError(tr("The gauge's agency was changed meanwhile. Run again."))
        return f"{agency}:{self.readers[agency].site_key(site)}"

    def records(
        self, keys: Sequence[str], start: str | None, end: str | None, monitor: Monitor
    ) -> Iterator[tuple[str, Outcome]]:
        sites: dict[str, list[str]] = {}
        for agency, _, site in (key.partition(":") for key in keys):
            sites.setdefault(agency, []).append(site)

        def of(agency: str, own: Monitor) -> Iterator[tuple[str, Outcome]]:
            for site, outcome in self.readers[agency].records(sites[agency], start, end, own):
                yield f"{agency}:{site}", outcome

        def whatever_fails(agency: str, own: Monitor) -> Iterator[tuple[str, Outcome]]:
            owed = {f"{agency}:{site}" for site in sites[agency]}
            try:
                for key, outcome in of(agency, own):
                    owed.discard(key)
                    yield key, outcome
            except BaseflowError as error:  # such as a cache that cannot be opened
                yield from ((key, str(error)) for key in owed)

        if len(sites) == 1:
            yield from of(next(iter(sites)), monitor)
            return
        producers = [partial(whatever_fails, agency) for agency in sites]
        with Background(monitor, *producers, room=_RECORDS_WAITING) as background:
            yield from background.items()


def source_of(agency: Agency, agencies: Mapping[str, Agency]) -> SourceKind:
    """For gauges that are this agency's, unless their layer says otherwise."""
    return SourceKind(
        agency.name,
        agency.label,
        open=partial(_open, agency.name, agencies),
        origin=lambda path: agency.origin,
        citations=agency.citations or partial(_cited, agency),
        downloads=True,
        names_suppliers=True,
    )


def _open(otherwise: str, agencies: Mapping[str, Agency], request: Request) -> Router:
    host, is_for_run = request.host, request.purpose is not Purpose.VIEW
    named = set(request.layer_agencies())
    readers = {
        name: AgencyReader(
            agencies[name],
            host.home(),
            host.connection(agencies[name].server, may_prompt=is_for_run),
            refresh=request.purpose is Purpose.REFRESH,
            update=is_for_run,
            with_peaks=request.with_peaks,
        )
        for name in {name if name in agencies else otherwise for name in named or {""}}
    }
    # Layers from the United States often have a field of that name, with USGS among others.
    is_field_ours = bool(named & set(list(agencies)[1:]))
    return Router(readers, agencies, otherwise, is_field_ours)


def _cited(agency: Agency, retrieved: str) -> list[str]:
    when = ", " + tr("as retrieved {0}").format(retrieved) if retrieved else ""
    licence = "" if agency.licence.partition(" (")[0] in agency.credit else f" {agency.licence}."
    return [f"{agency.credit}{when}.{licence}"]
